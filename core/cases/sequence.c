/* Plays a history whose rows are in order. */
#include "cases/cases.h"

#include <stdlib.h>

int wsp_compare_sequences(wsp_sequence a, wsp_sequence b) {
  return a.value != b.value ? (a.value > b.value) - (a.value < b.value)
                            : (a.rest > b.rest) - (a.rest < b.rest);
}

static int compare_by_sequence(const void *left, const void *right) {
  return wsp_compare_sequences(((const wsp_record *)left)->sequence,
                               ((const wsp_record *)right)->sequence);
}

static bool is_finished(const wsp_act *act) {
  return act && (act->state == WSP_DONE || act->state == WSP_SKIPPED);
}

/* Returns the step's current act after one more row. Other acts go straight to the workflow. */
static const wsp_act *play_row(wsp_arena *arena, wsp_workflow *workflow, const wsp_act *current,
                               const wsp_act *row) {
  if (row->state == WSP_REOPENED && current && current->state == WSP_DONE)
    wsp_add_act(arena, workflow,
                (wsp_act){WSP_REOPENED, current->step, current->user, current->principal});
  if (row->state == WSP_REOPENED)
    return NULL;
  if (!is_finished(current))
    return row->state == WSP_RELEASED ? NULL : row;
  if (row->state != WSP_RELEASED && (row->state != WSP_SKIPPED || current->state != WSP_SKIPPED))
    wsp_add_act(arena, workflow, (wsp_act){WSP_OUT_OF_TURN, row->step, row->user, row->principal});
  return current;
}

void wsp_play_history(wsp_arena *arena, wsp_case *facts, wsp_clashes *clashes) {
  wsp_record *records = facts->records.items;
  const wsp_act **current = WSP_NEW(arena, const wsp_act *, facts->workflow.step_count);
  if (!current || facts->records.count == 0)
    return;
  qsort(records, (size_t)facts->records.count, sizeof *records, compare_by_sequence);
  for (int i = 0; i < facts->records.count; i++) {
    const wsp_act *row = &records[i].act;
    bool tied = i > 0 && compare_by_sequence(&records[i - 1], &records[i]) == 0;
    if (tied && wsp_compare_acts(&records[i - 1].act, row) != 0)
      (void)WSP_PUSH(arena, clashes, (wsp_clash){&records[i - 1], &records[i]});
    if (!tied && (!facts->before || wsp_compare_sequences(records[i].sequence, *facts->before) < 0))
      current[row->step] = play_row(arena, &facts->workflow, current[row->step], row);
  }
  for (int step = 0; step < facts->workflow.step_count; step++)
    if (current[step])
      wsp_add_act(arena, &facts->workflow, *current[step]);
}

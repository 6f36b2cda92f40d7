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

/* The rows of a step that stand so far. Only on a loop can it have both. */
typedef struct {
  const wsp_act *done, *current;
} step_rows;

/* A step of a flow is done again when that comes round to it, which progress.c checks. */
static void play_flow_row(wsp_arena *arena, wsp_case *the_case, step_rows *rows,
                          const wsp_act *row) {
  wsp_workflow *workflow = &the_case->workflow;
  bool loops = the_case->flow->points[row->step].loops;
  if (row->state == WSP_REOPENED && !loops && rows->current && rows->current->state == WSP_DONE) {
    wsp_add_act(arena, workflow,
                (wsp_act){WSP_WRONGLY_REOPENED, row->step, WSP_NOBODY, WSP_NOBODY});
    return;
  }
  rows->current = play_row(arena, workflow, rows->current, row);
  if (rows->current != row || row->state != WSP_DONE || !WSP_PUSH(arena, &the_case->played, *row) ||
      !loops)
    return;
  if (rows->done)
    wsp_add_act(arena, workflow,
                (wsp_act){WSP_REOPENED, row->step, rows->done->user, rows->done->principal});
  *rows = (step_rows){row, NULL};
}

void wsp_play_history(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  wsp_record *records = the_case->records.items;
  step_rows *steps = WSP_NEW(arena, step_rows, the_case->workflow.step_count);
  if (!steps || the_case->records.count == 0)
    return;
  qsort(records, (size_t)the_case->records.count, sizeof *records, compare_by_sequence);
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_act *row = &records[i].act;
    step_rows *rows = &steps[row->step];
    bool tied = i > 0 && compare_by_sequence(&records[i - 1], &records[i]) == 0;
    if (tied && wsp_compare_acts(&records[i - 1].act, row) != 0)
      (void)WSP_PUSH(arena, clashes, (wsp_clash){&records[i - 1], &records[i]});
    if (tied ||
        (the_case->before && wsp_compare_sequences(records[i].sequence, *the_case->before) >= 0))
      continue;
    if (the_case->flow && the_case->flow->points[row->step].named)
      play_flow_row(arena, the_case, rows, row);
    else
      rows->current = play_row(arena, &the_case->workflow, rows->current, row);
  }
  for (int step = 0; step < the_case->workflow.step_count; step++) {
    if (steps[step].done)
      wsp_add_act(arena, &the_case->workflow, *steps[step].done);
    if (steps[step].current)
      wsp_add_act(arena, &the_case->workflow, *steps[step].current);
  }
}

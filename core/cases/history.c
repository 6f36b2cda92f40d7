/* From a case's records to its acts. */
#include "cases/cases.h"

#include <stdlib.h>

/* Earlier rounds go last. Within a step, done comes before claimed and that before skipped. */
int wsp_compare_acts(const wsp_act *a, const wsp_act *b) {
  int rounds = (a->state == WSP_REOPENED) - (b->state == WSP_REOPENED);
  if (rounds || a->step != b->step)
    return rounds ? rounds : a->step - b->step;
  if (a->state != b->state)
    return (int)a->state - (int)b->state;
  return a->user != b->user ? a->user - b->user : a->principal - b->principal;
}

static int compare_records(const void *left, const void *right) {
  return wsp_compare_acts(&((const wsp_record *)left)->act, &((const wsp_record *)right)->act);
}

const wsp_record *wsp_only_record(const wsp_case *the_case) {
  for (int i = 1; i < the_case->records.count; i++)
    if (compare_records(&the_case->records.items[0], &the_case->records.items[i]) != 0)
      return NULL;
  return the_case->records.count ? the_case->records.items : NULL;
}

static void sort_records(wsp_case *the_case) {
  wsp_record *records = the_case->records.items;
  int sorted = 1;
  while (sorted < the_case->records.count &&
         compare_records(&records[sorted - 1], &records[sorted]) <= 0)
    sorted++;
  if (sorted < the_case->records.count)
    qsort(records, (size_t)the_case->records.count, sizeof *records, compare_records);
}

static void merge_records(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  const wsp_record *last = NULL;
  sort_records(the_case);
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_record *record = &the_case->records.items[i];
    if (last && compare_records(last, record) == 0)
      continue;
    if (!last || last->act.step != record->act.step || record->act.state == WSP_REOPENED) {
      last = record;
      wsp_add_act(arena, &the_case->workflow, record->act);
    } else if (last->act.state != WSP_DONE || record->act.state != WSP_CLAIMED) {
      /* A claim is over once the step is done, whoever did it. Nothing else may differ. */
      (void)WSP_PUSH(arena, clashes, (wsp_clash){last, record});
    }
  }
}

/* A waived constraint keeps its number, and loses its steps. */
static void waive_constraints(wsp_arena *arena, wsp_case *the_case) {
  int count = the_case->workflow.constraints.count;
  wsp_constraint *own =
      WSP_COPY(arena, wsp_constraint, the_case->workflow.constraints.items, count);
  if (!own)
    return;
  for (int i = 0; i < the_case->waivers.count; i++)
    own[the_case->waivers.items[i]].size = 0;
  the_case->workflow.constraints.items = own;
  wsp_apply_forgetting(arena, own, count);
}

bool wsp_apply_case(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  (the_case->ordered ? wsp_play_history : merge_records)(arena, the_case, clashes);
  if (the_case->waivers.count)
    waive_constraints(arena, the_case);
  return wsp_adjust_rights(arena, &the_case->policy, &the_case->workflow) && wsp_ok(arena->context);
}

bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against) {
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    bool settles = wsp_act_pins(act) || act->state == WSP_SKIPPED;
    if (wsp_act_spoils(act) ||
        (settles && plan[act->step] != WSP_NOBODY && !wsp_plan_keeps(workflow, plan, act)))
      (void)WSP_PUSH(arena, against, i);
    if (settles)
      wsp_assign_step(workflow, plan, act->step, act->user, act->principal);
  }
  return wsp_ok(arena->context);
}

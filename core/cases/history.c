/* From a case's records to its acts. */
#include "cases/cases.h"

#include <stdlib.h>

/* Earlier rounds go last. Within a step, done comes before claimed and that before skipped. */
static int compare_records(const void *left, const void *right) {
  const wsp_act *a = &((const wsp_record *)left)->act, *b = &((const wsp_record *)right)->act;
  int rounds = (a->state == WSP_REOPENED) - (b->state == WSP_REOPENED);
  if (rounds || a->step != b->step)
    return rounds ? rounds : a->step - b->step;
  return a->state != b->state ? (int)a->state - (int)b->state : a->user - b->user;
}

const wsp_record *wsp_only_record(const wsp_case *facts) {
  for (int i = 1; i < facts->records.count; i++)
    if (compare_records(&facts->records.items[0], &facts->records.items[i]) != 0)
      return NULL;
  return facts->records.count ? facts->records.items : NULL;
}

static void sort_records(wsp_case *facts, int (*compare)(const void *, const void *)) {
  wsp_record *records = facts->records.items;
  int sorted = 1;
  while (sorted < facts->records.count && compare(&records[sorted - 1], &records[sorted]) <= 0)
    sorted++;
  if (sorted < facts->records.count)
    qsort(records, (size_t)facts->records.count, sizeof *records, compare);
}

static void merge_records(wsp_arena *arena, wsp_case *facts, wsp_clashes *clashes) {
  const wsp_record *last = NULL;
  sort_records(facts, compare_records);
  for (int i = 0; i < facts->records.count; i++) {
    const wsp_record *record = &facts->records.items[i];
    if (last && compare_records(last, record) == 0)
      continue;
    if (!last || last->act.step != record->act.step || record->act.state == WSP_REOPENED) {
      last = record;
      (void)WSP_PUSH(arena, &facts->workflow.acts, record->act);
    } else if (last->act.state != WSP_DONE || record->act.state != WSP_CLAIMED) {
      /* A claim is over once the step is done, whoever did it. Nothing else may differ. */
      (void)WSP_PUSH(arena, clashes, (wsp_clash){last, record});
    }
  }
}

bool wsp_apply_case(wsp_arena *arena, wsp_case *facts, wsp_clashes *clashes) {
  merge_records(arena, facts, clashes);
  return wsp_adjust_rights(arena, &facts->policy, &facts->workflow) && wsp_ok(arena->context);
}

/* The order in which a case's records are reviewed. Those of wsp_assignments have none, so this
 * takes the one in which a guard settled them, then earlier rounds, and then the flow's. */
#include "audit/review.h"

#include <stdlib.h>

typedef struct {
  const wsp_record *record;
  int stage, place;
} ranked_record;

enum { SETTLED_STAGE, EARLIER_STAGE, SKIPPED_STAGE, DONE_STAGE };

static int compare_by_act(const void *left, const void *right) {
  const ranked_record *a = left, *b = right;
  int order = wsp_compare_acts(&a->record->act, &b->record->act);
  return order                  ? order
         : a->stage != b->stage ? a->stage - b->stage
                                : !a->record->at - !b->record->at;
}

static int compare_by_stage(const void *left, const void *right) {
  const ranked_record *a = left, *b = right;
  if (a->stage != b->stage)
    return a->stage - b->stage;
  return a->place != b->place ? a->place - b->place : compare_by_act(a, b);
}

static ranked_record rank_record(const wsp_case *the_case, int index) {
  const wsp_record *record = &the_case->records.items[index];
  const wsp_act *act = &record->act;
  if (act->settled)
    return (ranked_record){record, SETTLED_STAGE, index};
  int place = act->step == wsp_opening_step(the_case->policy.terms) ? -1
              : the_case->flow ? the_case->flow->points[act->step].rank
                               : act->step;
  return (ranked_record){record,
                         act->state == WSP_REOPENED  ? EARLIER_STAGE
                         : act->state == WSP_SKIPPED ? SKIPPED_STAGE
                                                     : DONE_STAGE,
                         place};
}

static bool order_assignments(wsp_review *review, wsp_clashes *clashes) {
  const wsp_case *the_case = review->the_case;
  wsp_case trial = *review->stated;
  int count = the_case->records.count;
  ranked_record *ranked = WSP_NEW(review->arena, ranked_record, count);
  trial.records.items = WSP_COPY(review->arena, wsp_record, trial.records.items, count);
  if (!trial.records.items || !wsp_apply_case(review->arena, &trial, clashes))
    return false;
  for (int i = 0; i < count; i++)
    ranked[i] = rank_record(the_case, i);
  qsort(ranked, (size_t)count, sizeof *ranked, compare_by_act);
  int kept = 0;
  for (int i = 0; i < count; i++)
    if (kept == 0 || wsp_compare_acts(&ranked[kept - 1].record->act, &ranked[i].record->act) != 0)
      ranked[kept++] = ranked[i];
  qsort(ranked, (size_t)kept, sizeof *ranked, compare_by_stage);
  for (int i = 0; i < kept; i++)
    (void)WSP_PUSH(review->arena, &review->events, ranked[i].record);
  return wsp_ok(review->arena->context);
}

bool wsp_order_events(wsp_review *review, wsp_clashes *clashes) {
  wsp_case *the_case = review->the_case;
  if (!(the_case->ordered ? wsp_list_events(review->arena, the_case, &review->events, clashes)
                          : order_assignments(review, clashes)))
    return false;
  for (int i = 0; review->auditor->again && i < the_case->records.count; i++)
    the_case->records.items[i].act.settled = false;
  return true;
}

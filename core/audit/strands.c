/* Finds the first act after which a case had no plan left. Whoever was going to come back counts as
 * present, as for a claim. */
#include "audit/review.h"

static bool recall_case(wsp_arena *arena, const wsp_review *review, int event, wsp_company *company,
                        wsp_case *then) {
  const wsp_timetable *timetable = review->auditor->timetable;
  double seconds;
  then->policy.company = company;
  then->ended = then->facts_differ = false;
  then->records.items = NULL;
  then->records.count = then->records.capacity = 0;
  for (int i = 0; i <= event; i++)
    if (review->events.items[i]->act.state != WSP_CLAIMED)
      (void)WSP_PUSH(arena, &then->records, *review->events.items[i]);
  const double *time = timetable->absences.count + timetable->stand_ins.count > 0
                           ? wsp_time_of_event(review, event, &seconds)
                           : NULL;
  if (!wsp_add_stand_ins(arena, timetable, time, WSP_NOBODY, company) ||
      !wsp_add_leavers(arena, timetable, time, company))
    return false;
  if (company->absent || company->delegations.count + company->deputies.pairs.count > 0)
    wsp_settle_rights(arena, &(wsp_policy){.company = company}, &then->workflow);
  return wsp_apply_case(arena, then, &(wsp_clashes){0}) &&
         wsp_excuse_the_absent(arena, review, time, &then->workflow);
}

static void add_stranding(wsp_review *review, int event, wsp_case *then) {
  wsp_arena *arena = review->arena;
  wsp_finding *finding = wsp_add_finding(review, event, WSP_STRANDS, -1);
  wsp_text branches = wsp_text_in(arena);
  if (!finding || !review->auditor->explains || !wsp_choose_routes(arena, then, WSP_ANY_ROUTES))
    return;
  wsp_risk *risk = &finding->refusal->risk;
  wsp_explain_case(arena, then, risk, &branches);
  /* The sentence starts with the act, so it need not tell it again. */
  for (int i = 0; i < risk->workflow.acts.count; i++) {
    wsp_act *act = &risk->workflow.acts.items[i], as_claim = wsp_act_as(WSP_FIXED, *act);
    if ((act->state == WSP_DONE || act->state == WSP_SIGNED) &&
        wsp_compare_acts(&as_claim, &finding->refusal->act) == 0)
      *act = as_claim;
  }
}

void wsp_review_stranding(wsp_review *review) {
  wsp_arena *arena = review->arena;
  wsp_case stretch = *review->stated;
  bool knows_facts = true;
  for (int event = 0; event < review->events.count && wsp_ok(arena->context); event++) {
    wsp_act_state state = review->events.items[event]->act.state;
    if (event == 0 || state == WSP_CHANGED) {
      stretch.facts = review->stated->facts;
      knows_facts = wsp_recall_facts(review, event, &stretch);
    }
    if (!knows_facts || (state != WSP_DONE && state != WSP_SKIPPED && state != WSP_CHANGED))
      continue;
    const wsp_arena mark = *arena;
    wsp_company company = *stretch.policy.company;
    wsp_case then = stretch;
    if (recall_case(arena, review, event, &company, &then) && !then.fact_fault.message &&
        wsp_audit_case(arena, &then, NULL) == WSP_CASE_STUCK && wsp_ok(arena->context)) {
      add_stranding(review, event, &then);
      return;
    }
    wsp_arena_rewind(arena, &mark);
  }
}

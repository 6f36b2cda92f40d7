/* What all parts of a review need. */
#include "audit/review.h"

/* An act that needs a right is told as a claim is. */
wsp_finding *wsp_add_finding(wsp_review *review, int event, wsp_cause cause, int person) {
  const wsp_record *record = review->events.items[event];
  wsp_refusal *refusal = record->act.settled ? NULL : WSP_NEW(review->arena, wsp_refusal, 1);
  if (!refusal ||
      !WSP_PUSH(review->arena, review->findings, (wsp_finding){event, record, NULL, -1, refusal}))
    return NULL;
  wsp_act act = record->act;
  if (act.state == WSP_REOPENED && !review->the_case->ordered)
    act.state = WSP_DONE;
  bool is_say = (act.state == WSP_DONE && !act.anonymous) || wsp_is_a_no(act.state);
  refusal->intent = is_say ? act.state : WSP_DONE;
  refusal->act = is_say ? wsp_claim_of(act.step, act.user, act.principal) : act;
  wsp_refuse_act(refusal, &review->the_case->workflow, cause, person);
  refusal->is_past = true;
  return &review->findings->items[review->findings->count - 1];
}

const double *wsp_time_of_event(const wsp_review *review, int event, double *seconds) {
  const wsp_auditor *auditor = review->auditor;
  return auditor->time_of(auditor->data, review->events.items[event], seconds) ? seconds : NULL;
}

bool wsp_recall_facts(const wsp_review *review, int event, wsp_case *the_case) {
  const wsp_auditor *auditor = review->auditor;
  if (wsp_fact_count(the_case->policy.terms, WSP_OF_CASE) == 0)
    return true;
  int next = event + 1;
  while (next < review->events.count && review->events.items[next]->act.state != WSP_CHANGED)
    next++;
  bool is_last = next >= review->events.count;
  if (is_last && !review->stated->facts_differ)
    return true;
  const wsp_value *facts = auditor->facts_at(auditor->data, review->events.items[event]);
  if (facts)
    the_case->facts.of_case = facts;
  return facts || is_last;
}

/* Whether the people of an act had the right to it at the time. */
#include "audit/review.h"
#include "cases/vacancy.h"
#include "model/loads.h"

/* As for a claim, in a company that has only the stand-ins that could help this actor. */
static void review_borrowed_right(wsp_review *review, const wsp_act *act, const double *time) {
  wsp_arena scratch = wsp_arena_on(review->arena->context);
  wsp_company company = *review->the_case->policy.company;
  wsp_vacancy vacancy = {.policy = review->the_case->policy, .present = review->the_case->workflow};
  wsp_refusal refusal = {0};
  vacancy.policy.company = &company;
  bool is_unowned = wsp_is_a_no(act->state) && review->steps[act->step].latest == 0 &&
                    act->step == wsp_opening_step(vacancy.policy.terms);
  vacancy.policy.has_owner &= !is_unowned;
  if (wsp_add_stand_ins(&scratch, review->auditor->timetable, time, act->user, &company) &&
      (is_unowned || company.delegations.count + company.deputies.pairs.count > 0))
    wsp_settle_rights(&scratch, &vacancy.policy, &vacancy.present);
  if (wsp_ok(scratch.context) && !wsp_has_the_right(&vacancy, *act, &refusal))
    wsp_add_finding(review, review->event, refusal.cause, refusal.person);
  wsp_arena_free(&scratch);
}

void wsp_review_rights(wsp_review *review) {
  const wsp_act *act = &wsp_event_in_hand(review)->act;
  const wsp_timetable *timetable = review->auditor->timetable;
  double seconds;
  if (act->settled || act->anonymous)
    return;
  bool is_timed = timetable->absences.count + timetable->stand_ins.count > 0 &&
                  wsp_is_in_timetable(timetable, act->user);
  const double *time = is_timed ? wsp_time_of_event(review, review->event, &seconds) : NULL;
  if (!wsp_has_right(&review->the_case->workflow, act->step, act->user, act->principal))
    review_borrowed_right(review, act, time);
  const wsp_absence *absence =
      is_timed && act->step != wsp_opening_step(review->the_case->policy.terms)
          ? wsp_absence_at(timetable, act->user, time)
          : NULL;
  wsp_finding *finding =
      absence ? wsp_add_finding(review, review->event, WSP_ON_LEAVE, act->user) : NULL;
  if (finding && absence->ends < DBL_MAX)
    finding->refusal->until = absence->until;
}

bool wsp_excuse_the_absent(wsp_arena *arena, const wsp_review *review, const double *time,
                           wsp_workflow *workflow) {
  const wsp_timetable *timetable = review->auditor->timetable;
  if (!workflow->takers || timetable->absences.count == 0)
    return true;
  uint64_t *absent = WSP_NEW(arena, uint64_t, workflow->user_words);
  return absent && wsp_add_absent(arena->context, timetable, time, absent) &&
         wsp_excuse_takers(arena, workflow, absent);
}

bool wsp_recall_takers(wsp_arena *arena, const wsp_review *review, wsp_workflow *then) {
  const wsp_timetable *timetable = review->auditor->timetable;
  wsp_company company = *review->the_case->policy.company;
  wsp_policy policy = review->the_case->policy;
  double seconds;
  const double *time = timetable->absences.count + timetable->stand_ins.count > 0
                           ? wsp_time_of_event(review, review->event, &seconds)
                           : NULL;
  policy.company = &company;
  *then = review->the_case->workflow;
  /* With no time, a loan is not held against the borrower. */
  if (time && !wsp_add_stand_ins(arena, timetable, time, WSP_NOBODY, &company))
    return false;
  return (company.delegations.count == 0 || wsp_settle_rights(arena, &policy, then)) &&
         wsp_find_takers(arena, then) && wsp_excuse_the_absent(arena, review, time, then);
}

/* A step that is up for claims. What is found out about it serves for all of its claimants. */
#ifndef WSP_VACANCY_H
#define WSP_VACANCY_H

#include "cases/status.h"

typedef struct {
  wsp_arena *arena;
  wsp_case *the_case;
  int step;
  bool is_claimed; /* in all the seats that are left */
  bool finishes;   /* one more yes is all that it needs */
  wsp_policy policy;
  /* With those who are present, and with those who will be back too. They share their acts, which
   * leave a seat of the step unclaimed and have room for one more. */
  wsp_workflow present, later;
  int act_count;
  bool could_wait, wait_judged, wait_avoidable;
  bool has_allowed; /* some claimant so far */

  /* The rest is for a flow. */
  wsp_lookahead *lookahead;
  wsp_routes direct;        /* those on which a claimant must leave a plan, to fit */
  wsp_routes live;          /* none until they are needed */
  wsp_outcome live_covered; /* after some claimant */
} wsp_vacancy;

static inline wsp_workflow *wsp_with_claim(const wsp_vacancy *vacancy, wsp_workflow *workflow,
                                           wsp_act claim) {
  workflow->acts.items[vacancy->act_count] = claim;
  workflow->acts.count = vacancy->act_count + 1;
  return workflow;
}

/* What the rule for claims asks of the future. Only the second counts on anyone's return. */
typedef struct {
  bool (*leaves_case_open)(wsp_vacancy *vacancy, wsp_act claim);
  bool (*does_no_harm)(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal);
  bool (*leaves_some_plan)(wsp_vacancy *vacancy, wsp_act claim); /* NULL if that is the first */
  bool (*someone_spares_the_wait)(wsp_vacancy *vacancy);
  bool (*refuse_delay)(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal);
} wsp_claim_tests;

/* vacancy.c. False if nobody can take the step now, unless only the flow says so. A `claim` that is
 * not NULL takes the place of its holder's own. */
bool wsp_open_vacancy(wsp_vacancy *vacancy, wsp_arena *arena, wsp_case *the_case, int step,
                      const wsp_act *claim, wsp_refusal *refusal);
bool wsp_has_the_right(const wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal);
bool wsp_has_a_say_left(const wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal);
bool wsp_refuse_finished(const wsp_workflow *workflow, const wsp_act *act, wsp_refusal *refusal);
/* Whether a claim is judged with no look-ahead: one that opens the case, or says no. */
bool wsp_is_judged_alone(const wsp_vacancy *vacancy);

/* records.c. For an act that needs no right. */
bool wsp_judge_record(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal);
/* For a case that is rejected or cancelled. */
bool wsp_refuse_closed(const wsp_case *the_case, wsp_refusal *refusal);

/* claimants.c */
extern const wsp_claim_tests wsp_tests_on_routes;
/* readiness.c. Sets `lookahead` and `direct`. False if the step cannot be taken now. */
bool wsp_open_routes(wsp_vacancy *vacancy);
void wsp_explain_unready(wsp_arena *arena, wsp_case *the_case, int step, wsp_refusal *refusal);

#endif

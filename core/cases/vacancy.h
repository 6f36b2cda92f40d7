/* A step that is up for claims. What is found out about it serves for all of its claimants. */
#ifndef WSP_VACANCY_H
#define WSP_VACANCY_H

#include "cases/status.h"

typedef struct {
  wsp_arena *arena;
  wsp_case *the_case;
  int step;
  bool is_claimed;
  /* With those who are present, and with those who will be back too. They share their acts, which
   * leave out any claim on the step and have room for one. */
  wsp_workflow present, later;
  int act_count;
  bool could_wait, wait_judged, wait_avoidable;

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

/* claimants.c */
extern const wsp_claim_tests wsp_tests_on_routes;
/* readiness.c. Sets `lookahead` and `direct`. False if the step cannot be taken now. */
bool wsp_open_routes(wsp_vacancy *vacancy);
void wsp_explain_unready(wsp_arena *arena, wsp_case *the_case, int step, wsp_refusal *refusal);

#endif

/* A step that is up for claims. What is found out about it serves for all of its claimants. */
#ifndef WSP_OPENING_H
#define WSP_OPENING_H

#include "cases/cases.h"

typedef struct {
  wsp_arena *arena;
  wsp_case *the_case;
  const wsp_settings *settings;
  int step;
  bool is_claimed;
  /* With those who are present, and with those who will be back too. They share their acts, which
   * leave out any claim on the step and have room for one. */
  wsp_workflow present, later;
  int act_count;
  bool could_wait, wait_judged, wait_avoidable;

  /* The rest is for a flow; see claimants.c. */
  wsp_lookahead *lookahead;
  wsp_routes direct;        /* those on which a claimant must leave a plan, to fit */
  wsp_routes live;          /* none until they are needed */
  wsp_outcome live_covered; /* after some claimant */
} wsp_opening;

/* claims.c. Sets `later`. */
bool wsp_prepare_for_returns(wsp_opening *opening);

/* Whether the acts leave the workflow violated. Then that is the refusal. */
bool wsp_refuse_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_refusal *refusal);

/* readiness.c. Sets `lookahead` and `direct`. False if the step cannot be taken now. */
bool wsp_open_routes(wsp_opening *opening);
void wsp_explain_unready(wsp_arena *arena, wsp_case *the_case, int step, wsp_refusal *refusal);

/* claimants.c */
bool wsp_judge_on_routes(wsp_opening *opening, wsp_act claim, wsp_refusal *refusal);

#endif

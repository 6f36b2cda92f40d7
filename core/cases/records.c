/* The verdict on a row that needs no right to a step. */
#include "cases/vacancy.h"

bool wsp_refuse_closed(const wsp_case *the_case, wsp_refusal *refusal) {
  bool rejected = wsp_closed_status(the_case) == WSP_CASE_REJECTED;
  return wsp_refuse_act(refusal, &the_case->workflow, rejected ? WSP_IS_REJECTED : WSP_IS_CANCELLED,
                        -1);
}

bool wsp_opening_qualifies(const wsp_case *the_case, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  const wsp_act *act = wsp_find_act(workflow, wsp_opening_step(the_case->policy.terms), WSP_DONE);
  WSP_EACH(constraint, &workflow->constraints) {
    if (!act || !constraint->condition || constraint->soft ||
        !wsp_in_scope(constraint, act->step) || wsp_qualifies(workflow, constraint, act->principal))
      continue;
    wsp_refuse_act(refusal, workflow, WSP_OPENER_UNQUALIFIED, act->principal);
    if (refusal)
      refusal->condition = constraint->condition;
    return false;
  }
  return true;
}

static bool refuse_misdeed(wsp_arena *arena, const wsp_case *the_case, wsp_act act,
                           wsp_refusal *refusal) {
  const wsp_acts *misdeeds = &the_case->rounds->misdeeds;
  if (misdeeds->count == 0)
    return false;
  const wsp_act *misdeed = &misdeeds->items[misdeeds->count - 1];
  if (misdeed->state != WSP_UNDOES_FINAL)
    return wsp_refuse_act(refusal, &the_case->workflow,
                          misdeed->state == WSP_NO_SAY ? WSP_HAS_NOT_ACTED : WSP_NOT_THE_OWNER,
                          act.principal);
  wsp_refuse_act(refusal, &the_case->workflow, WSP_IS_FINAL, -1);
  (void)WSP_PUSH(arena, &refusal->risk.conflict.steps, misdeed->step);
  return false;
}

/* The row is played on the case's rounds, which are of no further use. */
static bool judge_going_back(wsp_arena *arena, wsp_case *the_case, wsp_act act,
                             wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  bool is_recorded = act.state == WSP_CHANGED && the_case->facts_differ && !the_case->ended;
  if (!is_recorded && wsp_has_run_out(arena, the_case))
    return wsp_refuse_act(refusal, workflow, WSP_IS_COMPLETE, -1);
  if (act.user != act.principal &&
      !wsp_linked(&the_case->policy.company->deputies, act.user, act.principal)) {
    if (act.state == WSP_CANCELLED)
      return wsp_refuse_act(refusal, workflow, WSP_NO_DEPUTY, act.principal);
    act.principal = act.user;
  }
  if (!wsp_go_back(the_case->rounds, &act))
    return refuse_misdeed(arena, the_case, act, refusal);
  return act.state != WSP_CHANGED || wsp_opening_qualifies(the_case, refusal);
}

bool wsp_judge_record(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  if (wsp_is_closed(the_case))
    return wsp_refuse_closed(the_case, refusal);
  if (the_case->ordered && (act.state == WSP_REOPENED || act.state > WSP_RETURNED))
    return judge_going_back(arena, the_case, act, refusal);
  if (the_case->ended && the_case->is_new && act.state != WSP_RELEASED)
    return wsp_refuse_act(refusal, workflow, WSP_CASE_OVER, -1);
  if (act.state == WSP_REOPENED && wsp_terms_of(the_case->policy.terms, act.step).final) {
    wsp_refuse_act(refusal, workflow, WSP_IS_FINAL, -1);
    (void)WSP_PUSH(arena, &refusal->risk.conflict.steps, act.step);
    return false;
  }
  if (act.state != WSP_SKIPPED)
    return true;
  wsp_lookahead *lookahead = wsp_look_ahead(arena, the_case);
  if (!lookahead)
    return !wsp_refuse_violation(arena, workflow, refusal);
  wsp_refuse_act(refusal, workflow, WSP_BREAKS_RULE, -1);
  return !wsp_find_route_violation(lookahead, lookahead->routes, &refusal->risk);
}

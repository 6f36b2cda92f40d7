/* The verdict on a claim. */
#include "cases/opening.h"

bool wsp_refuse_act(wsp_refusal *refusal, const wsp_workflow *workflow, wsp_cause cause,
                    int person) {
  if (refusal)
    *refusal = (wsp_refusal){cause, refusal->act, person, -1, NULL, {.workflow = *workflow}};
  return false;
}

static bool refuse_finished(const wsp_workflow *workflow, const wsp_act *act,
                            wsp_refusal *refusal) {
  return wsp_refuse_act(refusal, workflow, act->state == WSP_SKIPPED ? WSP_IS_SKIPPED : WSP_DONE_BY,
                        act->user);
}

bool wsp_refuse_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_refusal *refusal) {
  wsp_conflict conflict;
  if (!wsp_find_violation(arena, workflow, &conflict))
    return false;
  wsp_refuse_act(refusal, workflow, conflict.constraints.count ? WSP_BREAKS_RULE : WSP_SPOILT, -1);
  refusal->risk.conflict = conflict;
  return true;
}

/* An unordered row for the same step and user may be the claim's own, seen from an AFTER trigger.
 */
bool wsp_make_way_for(wsp_case *the_case, wsp_act claim, wsp_refusal *refusal) {
  if (the_case->ordered)
    return true;
  int kept = 0;
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_act *act = &the_case->records.items[i].act;
    if (act->step != claim.step || act->state == WSP_REOPENED)
      the_case->records.items[kept++] = the_case->records.items[i];
    else if (act->state == WSP_SKIPPED || (act->state == WSP_DONE && act->user != claim.user))
      return refuse_finished(&the_case->workflow, act, refusal);
    else
      the_case->set_aside |= act->state == WSP_DONE;
  }
  the_case->records.count = kept;
  return true;
}

/* Only an ordered history can hold a step twice, and then the flow says whether it comes round. */
static bool free_the_step(wsp_opening *opening, wsp_refusal *refusal) {
  const wsp_case *the_case = opening->the_case;
  wsp_workflow *workflow = &opening->present;
  int step = opening->step, count = workflow->acts.count;
  bool may_repeat = the_case->ordered && the_case->flow && the_case->flow->points[step].loops;
  wsp_act *acts = WSP_NEW(opening->arena, wsp_act, count + 1);
  for (int i = 0; acts && i < count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (act->step == step && ((act->state == WSP_DONE && !may_repeat) || act->state == WSP_SKIPPED))
      return refuse_finished(workflow, act, refusal);
    if (act->step != step || act->state != WSP_CLAIMED)
      acts[opening->act_count++] = *act;
  }
  opening->is_claimed = opening->act_count < count;
  workflow->acts.items = acts;
  workflow->acts.count = workflow->acts.capacity = opening->act_count;
  return acts != NULL;
}

static const wsp_cause denial_causes[] = {[WSP_ELIGIBLE] = WSP_NO_RIGHT,
                                          [WSP_NOT_LISTED] = WSP_UNKNOWN_PERSON,
                                          [WSP_DENIED_ALWAYS] = WSP_BARRED,
                                          [WSP_DENIED_IN_CASE] = WSP_BARRED_HERE,
                                          [WSP_AWAY] = WSP_ON_LEAVE};

/* For a deputy who is not hindered. The principal may be absent. */
static wsp_cause what_the_principal_lacks(const wsp_case *the_case, wsp_act claim) {
  wsp_denial_reason denial =
      wsp_find_denial_reason(&the_case->policy, &the_case->workflow, claim.step, claim.principal);
  if (denial != WSP_ELIGIBLE && denial != WSP_AWAY)
    return denial_causes[denial];
  return wsp_linked(&the_case->policy.company->deputies, claim.user, claim.principal)
             ? WSP_NO_RIGHT
             : WSP_NO_DEPUTY;
}

static bool has_the_right(const wsp_case *the_case, wsp_act claim, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  if (claim.user >= 0 && wsp_has_right(workflow, claim.step, claim.user, claim.principal))
    return true;
  if (!refusal)
    return false;
  wsp_denial_reason denial =
      wsp_find_denial_reason(&the_case->policy, workflow, claim.step, claim.user);
  if (denial == WSP_ELIGIBLE && claim.principal != claim.user)
    return wsp_refuse_act(refusal, workflow, what_the_principal_lacks(the_case, claim),
                          claim.principal);
  wsp_refuse_act(refusal, workflow, denial_causes[denial], claim.user);
  int count = 0;
  const wsp_link *pair =
      workflow->deputies ? wsp_links_of(&workflow->deputies[claim.step], claim.user, &count) : NULL;
  refusal->could_act_for = pair ? pair->target : -1;
  const wsp_absences *returns = &the_case->policy.company->returns;
  for (int i = 0; i < returns->count; i++)
    refusal->until =
        returns->items[i].user == claim.user ? returns->items[i].until : refusal->until;
  return false;
}

static bool leaves_a_plan(const wsp_opening *opening, const wsp_workflow *workflow, int *hint) {
  wsp_arena scratch = wsp_arena_on(opening->arena->context);
  wsp_case_status status;
  bool judged = wsp_judge_case(&scratch, workflow, opening->settings, hint, &status, NULL);
  wsp_arena_free(&scratch);
  return judged && status <= WSP_CASE_OPEN;
}

static bool refuse_planless(const wsp_opening *opening, const wsp_workflow *workflow,
                            wsp_cause cause, wsp_refusal *refusal) {
  if (refusal && !wsp_refuse_violation(opening->arena, workflow, refusal)) {
    wsp_refuse_act(refusal, workflow, cause, -1);
    wsp_explain(opening->arena, workflow, opening->settings, &refusal->risk.conflict);
  }
  return false;
}

bool wsp_prepare_for_returns(wsp_opening *opening) {
  const wsp_absences *returns = &opening->the_case->policy.company->returns;
  if (!opening->later.rights && opening->could_wait)
    wsp_count_on_returns(opening->arena, opening->the_case, returns->items, returns->count,
                         &opening->later);
  if (!opening->could_wait)
    opening->later = opening->present;
  opening->later.acts = opening->present.acts;
  return wsp_ok(opening->arena->context);
}

/* The claim, which is the last act, leaves no plan among those who are present. It stands if
 * waiting for others would do, and no other claimant would spare the case that wait. */
static bool may_make_wait(wsp_opening *opening, wsp_refusal *refusal) {
  if (!wsp_prepare_for_returns(opening))
    return false;
  if (!opening->could_wait || !leaves_a_plan(opening, &opening->later, NULL))
    return refuse_planless(opening, &opening->later, WSP_STRANDS, refusal);
  if (!opening->wait_judged) {
    wsp_workflow unclaimed = opening->present;
    unclaimed.acts.count--;
    opening->wait_avoidable = leaves_a_plan(opening, &unclaimed, NULL);
    opening->wait_judged = true;
  }
  return !opening->wait_avoidable ||
         refuse_planless(opening, &opening->present, WSP_DELAYS, refusal);
}

/* For a claimant who has the right. */
static bool judge_claimant(wsp_opening *opening, wsp_act claim, int *hint, wsp_refusal *refusal) {
  if (opening->lookahead)
    return wsp_judge_on_routes(opening, claim, refusal) && wsp_ok(opening->arena->context);
  opening->present.acts.items[opening->act_count] = claim;
  opening->present.acts.count = opening->act_count + 1;
  return (leaves_a_plan(opening, &opening->present, hint) || may_make_wait(opening, refusal)) &&
         wsp_ok(opening->arena->context);
}

static bool open_step(wsp_opening *opening, wsp_arena *arena, wsp_case *the_case, int step,
                      const wsp_settings *settings, wsp_refusal *refusal) {
  *opening = (wsp_opening){.arena = arena,
                           .the_case = the_case,
                           .settings = settings,
                           .step = step,
                           .present = the_case->workflow,
                           .could_wait = the_case->policy.company->returns.count > 0};
  return (wsp_keeps_to_route(the_case) ||
          wsp_refuse_act(refusal, &the_case->workflow, WSP_NO_SUCH_ROUTE, -1)) &&
         free_the_step(opening, refusal);
}

bool wsp_judge_claim(wsp_arena *arena, wsp_case *the_case, wsp_act claim,
                     const wsp_settings *settings, int *hint, wsp_refusal *refusal) {
  wsp_opening opening;
  if (!open_step(&opening, arena, the_case, claim.step, settings, refusal) ||
      !has_the_right(the_case, claim, refusal))
    return false;
  if (!the_case->flow || wsp_open_routes(&opening))
    return judge_claimant(&opening, claim, hint, refusal);
  /* With its own row set aside, later acts no longer fit. */
  const wsp_act *misfit = the_case->set_aside ? wsp_spoiling_act(&the_case->workflow) : NULL;
  if (misfit && wsp_leads_to(the_case->flow, claim.step, misfit->step))
    return refuse_finished(&the_case->workflow, &claim, refusal);
  if (refusal)
    wsp_explain_unready(arena, the_case, claim.step, refusal);
  return false;
}

bool wsp_judge_fact(wsp_arena *arena, wsp_case *the_case, wsp_act fact,
                    const wsp_settings *settings, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  const wsp_act *wrong = wsp_find_act(workflow, fact.step, WSP_WRONGLY_REOPENED);
  if (fact.state == WSP_REOPENED && wrong) {
    wsp_refuse_act(refusal, workflow, WSP_SPOILT, -1);
    (void)WSP_PUSH(arena, &refusal->risk.conflict.acts, (int)(wrong - workflow->acts.items));
    return false;
  }
  if (fact.state != WSP_SKIPPED)
    return true;
  wsp_lookahead *lookahead = wsp_look_ahead(arena, the_case, settings);
  if (!lookahead)
    return !wsp_refuse_violation(arena, workflow, refusal);
  wsp_refuse_act(refusal, workflow, WSP_BREAKS_RULE, -1);
  return !wsp_find_route_violation(lookahead, lookahead->routes, &refusal->risk);
}

static void try_claimant(wsp_opening *opening, int user, int principal, int *hint,
                         wsp_acts *claims) {
  wsp_act claim = {WSP_FIXED, opening->step, user, principal};
  if (judge_claimant(opening, claim, hint, NULL))
    (void)WSP_PUSH(opening->arena, claims, claim);
}

bool wsp_list_claims(wsp_arena *arena, wsp_case *the_case, int step, int only_user,
                     const wsp_settings *settings, int *hint, wsp_acts *claims) {
  const wsp_workflow *workflow = &the_case->workflow;
  const uint64_t *rights = wsp_rights_of(workflow, step);
  wsp_link_list deputies = workflow->deputies ? workflow->deputies[step].pairs : (wsp_link_list){0};
  const wsp_link *pairs = deputies.items;
  if (only_user >= 0 && deputies.count)
    pairs = wsp_links_of(&workflow->deputies[step], only_user, &deputies.count);
  wsp_opening opening;
  if ((only_user >= 0 && !wsp_has(rights, only_user) && deputies.count == 0) ||
      !open_step(&opening, arena, the_case, step, settings, NULL) || opening.is_claimed ||
      (the_case->flow && !wsp_open_routes(&opening)))
    return wsp_ok(arena->context);
  for (int user = wsp_next(rights, workflow->user_words, only_user < 0 ? 0 : only_user);
       user >= 0 && (only_user < 0 || user == only_user) && wsp_ok(arena->context);
       user = wsp_next(rights, workflow->user_words, user + 1))
    try_claimant(&opening, user, user, hint, claims);
  for (int i = 0; i < deputies.count && wsp_ok(arena->context); i++)
    try_claimant(&opening, pairs[i].user, pairs[i].target, hint, claims);
  return wsp_ok(arena->context);
}

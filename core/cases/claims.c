/* The verdict on a claim. */
#include "cases/vacancy.h"
#include "flow/risks.h"

static bool refuse_finished(const wsp_workflow *workflow, const wsp_act *act,
                            wsp_refusal *refusal) {
  return wsp_refuse_act(refusal, workflow, act->state == WSP_SKIPPED ? WSP_IS_SKIPPED : WSP_DONE_BY,
                        act->user);
}

/* An unordered record of the same step and user may be the claim's own, already stored. */
bool wsp_make_way_for(wsp_case *the_case, wsp_act claim, wsp_refusal *refusal) {
  bool is_claim = claim.state == WSP_FIXED;
  if (the_case->ordered || !(is_claim || (claim.state == WSP_SKIPPED && the_case->is_new)))
    return true;
  int kept = 0;
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_act *act = &the_case->records.items[i].act;
    if (act->step != claim.step || act->state == WSP_REOPENED ||
        (!is_claim && act->state != WSP_CLAIMED))
      the_case->records.items[kept++] = the_case->records.items[i];
    else if (act->state == WSP_SKIPPED ||
             (act->state == WSP_DONE && (act->user != claim.user || the_case->is_new)))
      return refuse_finished(&the_case->workflow, act, refusal);
    else
      the_case->set_aside |= act->state == WSP_DONE;
  }
  the_case->records.count = kept;
  return true;
}

/* Only an ordered history can hold a step twice, and then the flow says whether it comes round. */
static bool free_the_step(wsp_vacancy *vacancy, wsp_refusal *refusal) {
  const wsp_case *the_case = vacancy->the_case;
  wsp_workflow *workflow = &vacancy->present;
  int step = vacancy->step, count = workflow->acts.count;
  bool may_repeat = the_case->ordered && the_case->flow && the_case->flow->points[step].loops;
  wsp_act *acts = WSP_NEW(vacancy->arena, wsp_act, count + 1);
  for (int i = 0; acts && i < count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (act->step == step && ((act->state == WSP_DONE && !may_repeat) || act->state == WSP_SKIPPED))
      return refuse_finished(workflow, act, refusal);
    if (act->step != step || act->state != WSP_CLAIMED)
      acts[vacancy->act_count++] = *act;
  }
  vacancy->is_claimed = vacancy->act_count < count;
  workflow->acts.items = acts;
  workflow->acts.count = workflow->acts.capacity = vacancy->act_count;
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

static bool has_plan(const wsp_vacancy *vacancy, const wsp_workflow *workflow, int *hint) {
  wsp_arena scratch = wsp_arena_on(vacancy->arena->context);
  wsp_case_status status;
  bool judged =
      wsp_judge_case(&scratch, workflow, vacancy->the_case->settings, hint, &status, NULL);
  wsp_arena_free(&scratch);
  return judged && status <= WSP_CASE_OPEN;
}

static bool refuse_planless(const wsp_vacancy *vacancy, const wsp_workflow *workflow,
                            wsp_cause cause, wsp_refusal *refusal) {
  if (refusal && !wsp_refuse_violation(vacancy->arena, workflow, refusal)) {
    wsp_refuse_act(refusal, workflow, cause, -1);
    wsp_explain(vacancy->arena, workflow, vacancy->the_case->settings, &refusal->risk.conflict);
  }
  return false;
}

static bool leaves_a_plan_now(wsp_vacancy *vacancy, wsp_act claim) {
  return has_plan(vacancy, wsp_with_claim(vacancy, &vacancy->present, claim),
                  vacancy->the_case->hint);
}

static bool leaves_a_plan_later(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  const wsp_workflow *later = wsp_with_claim(vacancy, &vacancy->later, claim);
  return (vacancy->could_wait && has_plan(vacancy, later, NULL)) ||
         refuse_planless(vacancy, later, WSP_STRANDS, refusal);
}

static bool has_plan_unclaimed(wsp_vacancy *vacancy) {
  vacancy->present.acts.count = vacancy->act_count;
  return has_plan(vacancy, &vacancy->present, NULL);
}

static bool refuse_delay(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  return refuse_planless(vacancy, wsp_with_claim(vacancy, &vacancy->present, claim), WSP_DELAYS,
                         refusal);
}

static const wsp_claim_tests tests_without_flow = {leaves_a_plan_now, leaves_a_plan_later, NULL,
                                                   has_plan_unclaimed, refuse_delay};

static bool prepare_for_returns(wsp_vacancy *vacancy) {
  const wsp_absences *returns = &vacancy->the_case->policy.company->returns;
  if (!vacancy->could_wait)
    vacancy->later = vacancy->present;
  else if (!vacancy->later.rights)
    wsp_count_on_returns(vacancy->arena, vacancy->the_case, returns->items, returns->count,
                         &vacancy->later);
  vacancy->later.acts = vacancy->present.acts;
  return wsp_ok(vacancy->arena->context);
}

/* For a claimant who has the right. A claim that leaves no plan among those who are present stands
 * if waiting for others would do, and no other claimant would spare the case that wait. */
static bool judge_claimant(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  const wsp_claim_tests *tests = vacancy->lookahead ? &wsp_tests_on_routes : &tests_without_flow;
  if (tests->leaves_case_open(vacancy, claim))
    return true;
  if (!prepare_for_returns(vacancy) || !tests->does_no_harm(vacancy, claim, refusal))
    return false;
  if (!vacancy->could_wait || (tests->leaves_some_plan && tests->leaves_some_plan(vacancy, claim)))
    return true;
  if (!vacancy->wait_judged)
    vacancy->wait_avoidable = tests->someone_spares_the_wait(vacancy);
  vacancy->wait_judged = true;
  return !vacancy->wait_avoidable || tests->refuse_delay(vacancy, claim, refusal);
}

static bool open_vacancy(wsp_vacancy *vacancy, wsp_arena *arena, wsp_case *the_case, int step,
                         wsp_refusal *refusal) {
  *vacancy = (wsp_vacancy){.arena = arena,
                           .the_case = the_case,

                           .step = step,
                           .present = the_case->workflow,
                           .could_wait = the_case->policy.company->returns.count > 0};
  return (wsp_keeps_to_route(the_case, NULL) ||
          wsp_refuse_act(refusal, &the_case->workflow, WSP_NO_SUCH_ROUTE, -1)) &&
         free_the_step(vacancy, refusal);
}

static bool judge_claim(wsp_arena *arena, wsp_case *the_case, wsp_act claim, wsp_refusal *refusal) {
  wsp_vacancy vacancy;
  if (!open_vacancy(&vacancy, arena, the_case, claim.step, refusal) ||
      !has_the_right(the_case, claim, refusal))
    return false;
  if (!the_case->flow || wsp_open_routes(&vacancy))
    return judge_claimant(&vacancy, claim, refusal);
  /* With its own row set aside, later acts no longer fit. */
  const wsp_act *misfit = the_case->set_aside ? wsp_spoiling_act(&the_case->workflow) : NULL;
  if (misfit && wsp_leads_to(the_case->flow, claim.step, misfit->step))
    return refuse_finished(&the_case->workflow, &claim, refusal);
  if (refusal)
    wsp_explain_unready(arena, the_case, claim.step, refusal);
  return false;
}

static bool judge_record(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  const wsp_act *wrong = wsp_find_act(workflow, act.step, WSP_WRONGLY_REOPENED);
  if (the_case->ended && the_case->is_new && act.state != WSP_RELEASED)
    return wsp_refuse_act(refusal, workflow, WSP_CASE_OVER, -1);
  if (act.state == WSP_REOPENED && wrong) {
    wsp_refuse_act(refusal, workflow, WSP_SPOILT, -1);
    (void)WSP_PUSH(arena, &refusal->risk.conflict.acts, (int)(wrong - workflow->acts.items));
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

wsp_verdict wsp_judge_act(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal,
                          wsp_needs *needs) {
  wsp_context *context = arena->context;
  WSP_ASSERT(!the_case->workflow.sample == !needs && (refusal || act.state == WSP_FIXED));
  context->needs = needs;
  bool allowed = act.state == WSP_FIXED ? judge_claim(arena, the_case, act, refusal)
                                        : judge_record(arena, the_case, act, refusal);
  context->needs = NULL;
  if (needs && needs->any)
    return WSP_NEEDS_PEOPLE;
  return allowed && wsp_ok(context) ? WSP_ALLOWED : WSP_REFUSED;
}

static void try_claimant(wsp_vacancy *vacancy, int user, int principal, wsp_acts *claims) {
  wsp_act claim = wsp_claim_of(vacancy->step, user, principal);
  if (judge_claimant(vacancy, claim, NULL) && wsp_ok(vacancy->arena->context))
    (void)WSP_PUSH(vacancy->arena, claims, claim);
}

bool wsp_list_claims(wsp_arena *arena, wsp_case *the_case, int step, int only_user,
                     wsp_acts *claims) {
  const wsp_workflow *workflow = &the_case->workflow;
  const uint64_t *rights = wsp_rights_of(workflow, step);
  wsp_link_list deputies = workflow->deputies ? workflow->deputies[step].pairs : (wsp_link_list){0};
  const wsp_link *pairs = deputies.items;
  if (only_user >= 0 && deputies.count)
    pairs = wsp_links_of(&workflow->deputies[step], only_user, &deputies.count);
  wsp_vacancy vacancy;
  if ((only_user >= 0 && !wsp_has(rights, only_user) && deputies.count == 0) ||
      !open_vacancy(&vacancy, arena, the_case, step, NULL) || vacancy.is_claimed ||
      (the_case->flow && !wsp_open_routes(&vacancy)))
    return wsp_ok(arena->context);
  for (int user = wsp_next(rights, workflow->user_words, only_user < 0 ? 0 : only_user);
       user >= 0 && (only_user < 0 || user == only_user) && wsp_ok(arena->context);
       user = wsp_next(rights, workflow->user_words, user + 1))
    try_claimant(&vacancy, user, user, claims);
  for (int i = 0; i < deputies.count && wsp_ok(arena->context); i++)
    try_claimant(&vacancy, pairs[i].user, pairs[i].target, claims);
  return wsp_ok(arena->context);
}

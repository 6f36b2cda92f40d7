/* The verdict on a claim. */
#include "cases/vacancy.h"
#include "flow/risks.h"
#include "model/meaning.h"

/* An application's own trigger asks about a reopening once it is stored. */
static void set_aside_reopening(wsp_case *the_case, wsp_act *act) {
  wsp_record *records = the_case->records.items, *newest = NULL;
  for (wsp_record *record = records; record && record < records + the_case->records.count; record++)
    if (!newest || wsp_compare_sequences(record->sequence, newest->sequence) > 0)
      newest = record;
  if (!newest || newest->act.state != WSP_REOPENED || newest->act.step != act->step)
    return;
  *act = newest->act;
  *newest = records[--the_case->records.count];
}

/* An unordered record of the same step and user may be the claim's own, already stored. */
static bool make_way_unordered(wsp_case *the_case, wsp_act claim, wsp_refusal *refusal) {
  bool is_claim = claim.state == WSP_FIXED;
  bool by_several = is_claim && wsp_needs_several(the_case->policy.terms, claim.step);
  int kept = 0;
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_act *act = &the_case->records.items[i].act;
    bool is_own = act->user == claim.user && !the_case->is_new;
    if (act->step != claim.step || act->state == WSP_REOPENED ||
        (!is_claim && act->state != WSP_CLAIMED) || (by_several && !is_own))
      the_case->records.items[kept++] = the_case->records.items[i];
    else if (act->state == WSP_SKIPPED || (act->state == WSP_DONE && !is_own))
      return wsp_refuse_finished(&the_case->workflow, act, refusal);
    else
      the_case->set_aside |= act->state == WSP_DONE;
  }
  the_case->records.count = kept;
  return true;
}

bool wsp_make_way_for(wsp_case *the_case, wsp_act *act, wsp_refusal *refusal) {
  bool is_claim = act->state == WSP_FIXED;
  the_case->next = is_claim ? act : NULL;
  if (the_case->ordered && act->state == WSP_REOPENED && !the_case->is_new)
    set_aside_reopening(the_case, act);
  return the_case->ordered || !(is_claim || (act->state == WSP_SKIPPED && the_case->is_new)) ||
         make_way_unordered(the_case, *act, refusal);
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

static bool is_still_to_run(const wsp_vacancy *vacancy, int step) {
  if (vacancy->lookahead)
    return wsp_routes_holding(vacancy->lookahead->store, vacancy->direct, step, true) !=
           WSP_NO_ROUTE;
  const wsp_workflow *workflow = &vacancy->the_case->workflow;
  return step != vacancy->step && !wsp_find_act(workflow, step, WSP_DONE) &&
         !wsp_find_act(workflow, step, WSP_SKIPPED);
}

/* The act that opens a case may be the last that a minimum gets. It would then settle it. */
static void restore_last_minimums(wsp_vacancy *vacancy) {
  const wsp_workflow *whole = &vacancy->the_case->workflow;
  for (int i = 0; i < whole->constraints.count; i++) {
    const wsp_constraint *constraint = &whole->constraints.items[i];
    bool is_last = !wsp_holds_for_fewer(constraint) && wsp_in_scope(constraint, vacancy->step);
    for (int at = 0; is_last && at < constraint->size; at++)
      is_last = !is_still_to_run(vacancy, constraint->steps[at]);
    if (is_last)
      vacancy->present.constraints.items[i] = *constraint;
  }
}

static bool breaks_nothing(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  if (!wsp_is_a_no(vacancy->the_case->intent))
    restore_last_minimums(vacancy);
  const wsp_workflow *workflow = wsp_with_claim(vacancy, &vacancy->present, claim);
  wsp_risk risk = {0};
  if (!vacancy->lookahead)
    return !wsp_refuse_violation(vacancy->arena, workflow, refusal);
  vacancy->lookahead->workflow = workflow;
  if (!wsp_find_route_violation(vacancy->lookahead, vacancy->direct, &risk))
    return true;
  wsp_refuse_act(refusal, workflow, WSP_BREAKS_RULE, -1);
  if (refusal)
    refusal->risk = risk;
  return false;
}

/* For a claimant who has the right. A claim that leaves no plan among those who are present stands
 * if waiting for others would do, and no other claimant would spare the case that wait. */
static bool judge_claimant(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  const wsp_claim_tests *tests = vacancy->lookahead ? &wsp_tests_on_routes : &tests_without_flow;
  claim.may_be_no = vacancy->the_case->intent != WSP_DONE;
  if (!wsp_has_a_say_left(vacancy, claim, refusal))
    return false;
  if (wsp_is_judged_alone(vacancy))
    return breaks_nothing(vacancy, claim, refusal);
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

static bool judge_claim(wsp_arena *arena, wsp_case *the_case, wsp_act claim, wsp_refusal *refusal) {
  wsp_vacancy vacancy;
  if (!wsp_open_vacancy(&vacancy, arena, the_case, claim.step, &claim, refusal) ||
      !wsp_has_the_right(&vacancy, claim, refusal))
    return false;
  if (!the_case->flow || wsp_open_routes(&vacancy))
    return judge_claimant(&vacancy, claim, refusal);
  /* With its own row set aside, later acts no longer fit. */
  const wsp_act *misfit = the_case->set_aside ? wsp_spoiling_act(&the_case->workflow) : NULL;
  if (misfit && wsp_leads_to(the_case->flow, claim.step, misfit->step))
    return wsp_refuse_finished(&the_case->workflow, &claim, refusal);
  if (refusal)
    wsp_explain_unready(arena, the_case, claim.step, refusal);
  return false;
}

wsp_verdict wsp_judge_act(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal,
                          wsp_needs *needs) {
  wsp_context *context = arena->context;
  WSP_ASSERT(!the_case->workflow.sample == !needs && (refusal || act.state == WSP_FIXED));
  context->needs = needs;
  bool allowed = act.state == WSP_FIXED ? judge_claim(arena, the_case, act, refusal)
                                        : wsp_judge_record(arena, the_case, act, refusal);
  context->needs = NULL;
  if (needs && needs->any)
    return WSP_NEEDS_PEOPLE;
  return allowed && wsp_ok(context) ? WSP_ALLOWED : WSP_REFUSED;
}

static bool has_claimed(const wsp_vacancy *vacancy, wsp_act claim) {
  for (int i = 0; i < vacancy->act_count; i++) {
    const wsp_act *act = &vacancy->present.acts.items[i];
    if (act->state == WSP_CLAIMED && act->step == claim.step && wsp_share_a_person(act, &claim))
      return true;
  }
  return false;
}

/* Where a step needs all and nobody has a deputy, each plan has a yes from each of them. So it
 * makes no difference who says it first. */
static bool are_claimants_alike(const wsp_vacancy *vacancy) {
  const wsp_links *deputies = vacancy->present.deputies;
  return wsp_terms_of(vacancy->the_case->policy.terms, vacancy->step).needs_all &&
         vacancy->the_case->intent == WSP_DONE &&
         !(deputies && deputies[vacancy->step].pairs.count);
}

static void try_claimant(wsp_vacancy *vacancy, int user, int principal, wsp_acts *claims) {
  wsp_act claim = wsp_claim_of(vacancy->step, user, principal);
  if (has_claimed(vacancy, claim))
    return;
  bool follows_suit = vacancy->has_allowed && are_claimants_alike(vacancy);
  bool allowed = follows_suit ? wsp_has_a_say_left(vacancy, claim, NULL)
                              : judge_claimant(vacancy, claim, NULL);
  vacancy->has_allowed |= allowed;
  if (allowed && wsp_ok(vacancy->arena->context))
    (void)WSP_PUSH(vacancy->arena, claims, claim);
}

static wsp_link_list deputies_among(const wsp_workflow *workflow, int step, int only_user) {
  wsp_link_list pairs = workflow->deputies ? workflow->deputies[step].pairs : (wsp_link_list){0};
  if (only_user >= 0 && pairs.count)
    pairs.items = (wsp_link *)wsp_links_of(&workflow->deputies[step], only_user, &pairs.count);
  return pairs;
}

bool wsp_list_claims(wsp_arena *arena, wsp_case *the_case, int step, int only_user,
                     wsp_acts *claims) {
  const wsp_workflow *workflow = &the_case->workflow;
  bool is_hopeless = only_user >= 0 && step != wsp_opening_step(the_case->policy.terms) &&
                     !wsp_has(wsp_rights_of(workflow, step), only_user) &&
                     deputies_among(workflow, step, only_user).count == 0;
  wsp_vacancy vacancy;
  if (is_hopeless || !wsp_open_vacancy(&vacancy, arena, the_case, step, NULL, NULL) ||
      vacancy.is_claimed || (the_case->flow && !wsp_open_routes(&vacancy)))
    return wsp_ok(arena->context);
  const uint64_t *rights = wsp_rights_of(&vacancy.present, step);
  const wsp_link_list deputies = deputies_among(&vacancy.present, step, only_user);
  for (int user = wsp_next(rights, workflow->user_words, only_user < 0 ? 0 : only_user);
       user >= 0 && (only_user < 0 || user == only_user) && wsp_ok(arena->context);
       user = wsp_next(rights, workflow->user_words, user + 1))
    try_claimant(&vacancy, user, user, claims);
  for (int i = 0; i < deputies.count && wsp_ok(arena->context); i++)
    try_claimant(&vacancy, deputies.items[i].user, deputies.items[i].target, claims);
  return wsp_ok(arena->context);
}

/* Whether a step is up for claims, and who has the right to it. */
#include "cases/vacancy.h"
#include "model/meaning.h"

bool wsp_refuse_finished(const wsp_workflow *workflow, const wsp_act *act, wsp_refusal *refusal) {
  if (act->state == WSP_SKIPPED && !act->anonymous)
    return wsp_refuse_act(refusal, workflow, WSP_IS_SKIPPED, act->user);
  bool by_several = wsp_people_needed(workflow, act->step) > 1 || act->anonymous;
  return wsp_refuse_act(refusal, workflow, by_several ? WSP_DONE_BY_ENOUGH : WSP_DONE_BY,
                        by_several ? -1 : act->user);
}

/* Only an ordered history can hold a step twice, and then the flow says whether it comes round.
 * Where every seat that is left is claimed, a new claimant takes the place of the latest. */
static bool free_a_seat(wsp_vacancy *vacancy, const wsp_act *claim, wsp_refusal *refusal) {
  const wsp_case *the_case = vacancy->the_case;
  wsp_workflow *workflow = &vacancy->present;
  int step = vacancy->step, seats = wsp_people_needed(workflow, step);
  bool repeats = wsp_step_repeats(the_case, step);
  bool may_repeat = repeats || (the_case->ordered && wsp_is_on_loop(the_case, step));
  wsp_act *acts = WSP_NEW(vacancy->arena, wsp_act, workflow->acts.count + 1);
  if (!acts)
    return false;
  WSP_EACH(act, &workflow->acts)
    seats -= act->step == step && act->state == WSP_SIGNED;
  vacancy->finishes = seats == 1;
  WSP_EACH(act, &workflow->acts) {
    bool is_own = act->step == step;
    if (is_own && repeats && act->anonymous && act->state == WSP_SKIPPED)
      continue;
    if (is_own && ((act->state == WSP_DONE && !may_repeat) || act->state == WSP_SKIPPED))
      return wsp_refuse_finished(workflow, act, refusal);
    if (is_own && act->state == WSP_CLAIMED && claim && wsp_share_a_person(act, claim))
      continue;
    if (is_own && act->state == WSP_CLAIMED && --seats <= 0)
      continue;
    acts[vacancy->act_count++] =
        is_own && repeats && act->state == WSP_DONE ? wsp_act_as(WSP_REOPENED, *act) : *act;
  }
  vacancy->is_claimed = seats <= 0;
  workflow->acts = (wsp_acts){acts, vacancy->act_count, vacancy->act_count};
  return true;
}

bool wsp_is_judged_alone(const wsp_vacancy *vacancy) {
  return wsp_is_a_no(vacancy->the_case->intent) ||
         vacancy->step == wsp_opening_step(vacancy->policy.terms);
}

/* What is wrong elsewhere in the case, or may go wrong later, is not this claimant's doing. */
static bool narrow_to_step(wsp_vacancy *vacancy) {
  wsp_workflow *workflow = &vacancy->present;
  if (!wsp_drop_minimums(vacancy->arena, workflow))
    return false;
  for (int i = 0; i < workflow->constraints.count; i++) {
    wsp_constraint *constraint = &workflow->constraints.items[i];
    if (!wsp_in_scope(constraint, vacancy->step) ||
        (constraint->kind->binds_only_yes && wsp_is_a_no(vacancy->the_case->intent))) {
      constraint->size = 0;
    } else if (constraint->condition) {
      constraint->steps = &vacancy->step;
      constraint->size = 1;
    }
  }
  if (vacancy->step != wsp_opening_step(vacancy->policy.terms) || !vacancy->policy.company->absent)
    return true;
  vacancy->policy.ignores_absences = true;
  return wsp_settle_rights(vacancy->arena, &vacancy->policy, workflow);
}

/* A flow sees to this for the steps that it names. */
static bool awaits_opening(const wsp_case *the_case, int step) {
  int opening = wsp_opening_step(the_case->policy.terms);
  return opening >= 0 && step != opening && !the_case->ahead &&
         !(wsp_is_on_flow(the_case, step) && wsp_is_on_flow(the_case, opening)) &&
         !wsp_find_act(&the_case->workflow, opening, WSP_DONE) &&
         !wsp_find_act(&the_case->workflow, opening, WSP_SKIPPED);
}

static bool meets_terms(wsp_vacancy *vacancy, wsp_refusal *refusal) {
  wsp_case *the_case = vacancy->the_case;
  const wsp_workflow *workflow = &the_case->workflow;
  int step = vacancy->step;
  if (wsp_is_closed(the_case))
    return wsp_refuse_closed(the_case, refusal);
  if (wsp_is_a_no(the_case->intent) && wsp_has_run_out(vacancy->arena, the_case))
    return wsp_refuse_act(refusal, workflow, WSP_IS_COMPLETE, -1);
  if (wsp_is_in(the_case->decisions.passed_over, step)) {
    wsp_refuse_act(refusal, workflow, WSP_NOT_NEEDED, -1);
    if (refusal)
      refusal->condition = the_case->policy.terms->steps[step].condition;
    return false;
  }
  int final = the_case->intent == WSP_RETURNED && the_case->rounds
                  ? wsp_find_final_step(the_case->rounds)
                  : -1;
  if (final < 0 && !awaits_opening(the_case, step))
    return true;
  wsp_refuse_act(refusal, workflow, final < 0 ? WSP_TOO_EARLY : WSP_IS_FINAL, -1);
  if (refusal)
    (void)WSP_PUSH(vacancy->arena, &refusal->risk.conflict.steps,
                   final < 0 ? wsp_opening_step(the_case->policy.terms) : final);
  return false;
}

bool wsp_open_vacancy(wsp_vacancy *vacancy, wsp_arena *arena, wsp_case *the_case, int step,
                      const wsp_act *claim, wsp_refusal *refusal) {
  *vacancy = (wsp_vacancy){.arena = arena,
                           .the_case = the_case,
                           .step = step,
                           .policy = the_case->policy,
                           .could_wait = the_case->policy.company->returns.count > 0};
  if (!wsp_keeps_to_route(the_case, NULL))
    return wsp_refuse_act(refusal, &the_case->workflow, WSP_NO_SUCH_ROUTE, -1);
  if (!meets_terms(vacancy, refusal))
    return false;
  vacancy->present = the_case->workflow;
  return free_a_seat(vacancy, claim, refusal) &&
         (!wsp_is_judged_alone(vacancy) || narrow_to_step(vacancy));
}

static const wsp_cause denial_causes[] = {[WSP_ELIGIBLE] = WSP_NO_RIGHT,
                                          [WSP_NOT_LISTED] = WSP_UNKNOWN_PERSON,
                                          [WSP_DENIED_ALWAYS] = WSP_BARRED,
                                          [WSP_DENIED_IN_CASE] = WSP_BARRED_HERE,
                                          [WSP_AWAY] = WSP_ON_LEAVE};

/* For a deputy who is not hindered. The principal may be absent. */
static wsp_cause what_the_principal_lacks(const wsp_vacancy *vacancy, wsp_act claim) {
  wsp_denial_reason denial =
      wsp_find_denial_reason(&vacancy->policy, &vacancy->present, claim.step, claim.principal);
  if (denial != WSP_ELIGIBLE && denial != WSP_AWAY)
    return denial_causes[denial];
  return wsp_linked(&vacancy->policy.company->deputies, claim.user, claim.principal)
             ? WSP_NO_RIGHT
             : WSP_NO_DEPUTY;
}

bool wsp_has_the_right(const wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &vacancy->present;
  const wsp_policy *policy = &vacancy->policy;
  if (claim.user >= 0 && wsp_has_right(workflow, claim.step, claim.user, claim.principal))
    return true;
  if (!refusal)
    return false;
  wsp_denial_reason denial = wsp_find_denial_reason(policy, workflow, claim.step, claim.user);
  bool is_owned = policy->has_owner && claim.step == wsp_opening_step(policy->terms);
  if (denial == WSP_ELIGIBLE && is_owned && claim.principal != policy->owner)
    return wsp_refuse_act(refusal, workflow, WSP_OWNED_BY, policy->owner);
  if (denial == WSP_ELIGIBLE && claim.principal != claim.user)
    return wsp_refuse_act(refusal, workflow, what_the_principal_lacks(vacancy, claim),
                          claim.principal);
  wsp_refuse_act(refusal, workflow, denial_causes[denial], claim.user);
  int count = 0;
  const wsp_link *pair =
      workflow->deputies ? wsp_links_of(&workflow->deputies[claim.step], claim.user, &count) : NULL;
  refusal->could_act_for = pair ? pair->target : -1;
  WSP_EACH(absence, &policy->company->returns)
    if (absence->user == claim.user)
      refusal->until = absence->until;
  return false;
}

bool wsp_has_a_say_left(const wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  for (int i = 0; i < vacancy->act_count; i++) {
    const wsp_act *say = &vacancy->present.acts.items[i];
    if (say->step != claim.step || (say->state != WSP_SIGNED && say->state != WSP_REJECTED) ||
        !wsp_share_a_person(say, &claim))
      continue;
    bool is_own = say->user == claim.user || say->principal == claim.user;
    return wsp_refuse_act(refusal, &vacancy->present, WSP_HAS_ACTED,
                          is_own ? claim.user : claim.principal);
  }
  return true;
}

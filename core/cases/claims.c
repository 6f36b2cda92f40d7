/* The verdict on a claim. */
#include "cases/opening.h"

static bool refuse_claim(wsp_text *reason, const char *why) {
  if (reason)
    wsp_put(reason, why);
  return false;
}

static bool refuse_finished(const wsp_workflow *workflow, const wsp_act *act, wsp_text *reason) {
  if (act->state == WSP_SKIPPED)
    return refuse_claim(reason, "the step is skipped in this case");
  if (reason)
    wsp_print(reason, "it is already done by '%s'", workflow->user_names[act->user]);
  return false;
}

/* An unordered row for the same step and user may be the claim's own, seen from an AFTER trigger.
 */
bool wsp_make_way_for(wsp_case *facts, wsp_act claim, wsp_text *reason) {
  if (facts->ordered)
    return true;
  int kept = 0;
  for (int i = 0; i < facts->records.count; i++) {
    const wsp_act *act = &facts->records.items[i].act;
    if (act->step != claim.step || act->state == WSP_REOPENED)
      facts->records.items[kept++] = facts->records.items[i];
    else if (act->state == WSP_SKIPPED || (act->state == WSP_DONE && act->user != claim.user))
      return refuse_finished(&facts->workflow, act, reason);
    else
      facts->set_aside |= act->state == WSP_DONE;
  }
  facts->records.count = kept;
  return true;
}

/* Only an ordered history can hold a step twice, and then the flow says whether it comes round. */
static bool free_the_step(wsp_opening *opening, wsp_text *reason) {
  const wsp_case *facts = opening->facts;
  wsp_workflow *workflow = &opening->present;
  int step = opening->step, count = workflow->acts.count;
  bool may_repeat = facts->ordered && facts->flow && facts->flow->points[step].loops;
  wsp_act *acts = WSP_NEW(opening->arena, wsp_act, count + 1);
  for (int i = 0; acts && i < count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (act->step == step && ((act->state == WSP_DONE && !may_repeat) || act->state == WSP_SKIPPED))
      return refuse_finished(workflow, act, reason);
    if (act->step != step || act->state != WSP_CLAIMED)
      acts[opening->act_count++] = *act;
  }
  opening->is_claimed = opening->act_count < count;
  workflow->acts.items = acts;
  workflow->acts.count = workflow->acts.capacity = opening->act_count;
  return acts != NULL;
}

static const char *const hindrances[] = {
    [WSP_UNHINDERED] = "is not authorized for it, directly, through a role or by a delegation",
    [WSP_NOT_LISTED] = "is not in wsp_users",
    [WSP_DENIED_ALWAYS] = "is denied that step in wsp_denials",
    [WSP_DENIED_IN_CASE] = "is denied that step for this case in wsp_case_users",
    [WSP_AWAY] = "is absent, by wsp_absences or the option 'without'"};

/* For a deputy who is not hindered. */
static void say_principal_lacks(wsp_text *reason, const wsp_case *facts, wsp_act claim) {
  const char *name = facts->workflow.user_names[claim.principal];
  wsp_hindrance hindrance =
      wsp_hindrance_of(&facts->policy, &facts->workflow, claim.step, claim.principal);
  if (hindrance != WSP_UNHINDERED && hindrance != WSP_AWAY)
    wsp_print(reason, "'%s' %s", name, hindrances[hindrance]);
  else if (!wsp_linked(&facts->policy.company->deputies, claim.user, claim.principal))
    wsp_print(reason, "this user is not a deputy of '%s' at this time, by wsp_deputies", name);
  else
    wsp_print(reason, "'%s' is not authorized for it, directly or through a role", name);
}

static bool has_the_right(const wsp_case *facts, wsp_act claim, wsp_text *reason) {
  const wsp_workflow *workflow = &facts->workflow;
  if (claim.user >= 0 && wsp_has_right(workflow, claim.step, claim.user, claim.principal))
    return true;
  if (!reason)
    return false;
  wsp_hindrance hindrance = wsp_hindrance_of(&facts->policy, workflow, claim.step, claim.user);
  if (hindrance == WSP_UNHINDERED && claim.principal != claim.user) {
    say_principal_lacks(reason, facts, claim);
    return false;
  }
  int count = 0;
  const wsp_link *pair =
      workflow->deputies ? wsp_links_of(&workflow->deputies[claim.step], claim.user, &count) : NULL;
  wsp_print(reason, "this user %s", hindrances[hindrance]);
  if (pair)
    wsp_print(reason, "; to act as the deputy of '%s', give the option 'on_behalf_of'",
              workflow->user_names[pair->target]);
  return false;
}

static bool leaves_a_plan(const wsp_opening *opening, const wsp_workflow *workflow, int *hint,
                          wsp_text *reason) {
  wsp_arena scratch = wsp_arena_on(opening->arena->context);
  wsp_standing standing;
  bool judged = wsp_judge_case(&scratch, workflow, opening->settings, hint, &standing, reason);
  wsp_arena_free(&scratch);
  return judged && standing <= WSP_CASE_OPEN;
}

bool wsp_prepare_for_returns(wsp_opening *opening) {
  const wsp_absences *returns = &opening->facts->policy.company->returns;
  if (!opening->later.rights && opening->could_wait)
    wsp_count_on_returns(opening->arena, opening->facts, returns->items, returns->count,
                         &opening->later);
  if (!opening->could_wait)
    opening->later = opening->present;
  opening->later.acts = opening->present.acts;
  return wsp_ok(opening->arena->context);
}

/* The claim, which is the last act, leaves no plan among those who are present. It stands if
 * waiting for others would do, and no other claimant would spare the case that wait. */
static bool may_make_wait(wsp_opening *opening, wsp_text *reason) {
  if (!wsp_prepare_for_returns(opening) || !leaves_a_plan(opening, &opening->later, NULL, reason))
    return false;
  if (!opening->wait_judged) {
    wsp_workflow unclaimed = opening->present;
    unclaimed.acts.count--;
    opening->wait_avoidable = leaves_a_plan(opening, &unclaimed, NULL, NULL);
    opening->wait_judged = true;
  }
  if (opening->wait_avoidable && reason) {
    leaves_a_plan(opening, &opening->present, NULL, reason);
    wsp_put(reason, "; another claimant would not make the case wait");
  }
  return !opening->wait_avoidable;
}

/* For a claimant who has the right. */
static bool judge_claimant(wsp_opening *opening, wsp_act claim, int *hint, wsp_text *reason) {
  if (opening->outlook)
    return wsp_judge_on_routes(opening, claim, reason) && wsp_ok(opening->arena->context);
  opening->present.acts.items[opening->act_count] = claim;
  opening->present.acts.count = opening->act_count + 1;
  return (leaves_a_plan(opening, &opening->present, hint, opening->could_wait ? NULL : reason) ||
          (opening->could_wait && may_make_wait(opening, reason))) &&
         wsp_ok(opening->arena->context);
}

static bool open_step(wsp_opening *opening, wsp_arena *arena, wsp_case *facts, int step,
                      const wsp_settings *settings, wsp_text *reason) {
  *opening = (wsp_opening){.arena = arena,
                           .facts = facts,
                           .settings = settings,
                           .step = step,
                           .present = facts->workflow,
                           .could_wait = facts->policy.company->returns.count > 0};
  return (wsp_keeps_to_route(facts) || refuse_claim(reason, wsp_not_a_route)) &&
         free_the_step(opening, reason);
}

bool wsp_judge_claim(wsp_arena *arena, wsp_case *facts, wsp_act claim, const wsp_settings *settings,
                     int *hint, wsp_text *reason) {
  wsp_opening opening;
  if (!open_step(&opening, arena, facts, claim.step, settings, reason) ||
      !has_the_right(facts, claim, reason))
    return false;
  if (!facts->flow || wsp_open_routes(&opening))
    return judge_claimant(&opening, claim, hint, reason);
  /* With its own row set aside, later acts no longer fit. */
  const wsp_act *misfit = facts->set_aside ? wsp_spoiling_act(&facts->workflow) : NULL;
  if (misfit && wsp_leads_to(facts->flow, claim.step, misfit->step))
    return refuse_finished(&facts->workflow, &claim, reason);
  if (reason)
    wsp_say_unready(arena, reason, facts, claim.step);
  return false;
}

static void try_claimant(wsp_opening *opening, int user, int principal, int *hint,
                         wsp_acts *claims) {
  wsp_act claim = {WSP_FIXED, opening->step, user, principal};
  if (judge_claimant(opening, claim, hint, NULL))
    (void)WSP_PUSH(opening->arena, claims, claim);
}

bool wsp_list_claims(wsp_arena *arena, wsp_case *facts, int step, int only_user,
                     const wsp_settings *settings, int *hint, wsp_acts *claims) {
  const wsp_workflow *workflow = &facts->workflow;
  const uint64_t *rights = wsp_rights_of(workflow, step);
  wsp_link_list deputies = workflow->deputies ? workflow->deputies[step].pairs : (wsp_link_list){0};
  const wsp_link *pairs = deputies.items;
  if (only_user >= 0 && deputies.count)
    pairs = wsp_links_of(&workflow->deputies[step], only_user, &deputies.count);
  wsp_opening opening;
  if ((only_user >= 0 && !wsp_has(rights, only_user) && deputies.count == 0) ||
      !open_step(&opening, arena, facts, step, settings, NULL) || opening.is_claimed ||
      (facts->flow && !wsp_open_routes(&opening)))
    return wsp_ok(arena->context);
  for (int user = wsp_next(rights, workflow->user_words, only_user < 0 ? 0 : only_user);
       user >= 0 && (only_user < 0 || user == only_user) && wsp_ok(arena->context);
       user = wsp_next(rights, workflow->user_words, user + 1))
    try_claimant(&opening, user, user, hint, claims);
  for (int i = 0; i < deputies.count && wsp_ok(arena->context); i++)
    try_claimant(&opening, pairs[i].user, pairs[i].target, hint, claims);
  return wsp_ok(arena->context);
}

/* The verdict on a claim. */
#include "cases/cases.h"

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
  }
  facts->records.count = kept;
  return true;
}

static bool free_the_step(wsp_workflow *workflow, int step, wsp_text *reason) {
  int kept = 0;
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (act->step == step && (act->state == WSP_DONE || act->state == WSP_SKIPPED))
      return refuse_finished(workflow, act, reason);
    if (act->step != step || act->state != WSP_CLAIMED)
      workflow->acts.items[kept++] = *act;
  }
  workflow->acts.count = kept;
  return true;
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

static wsp_standing standing_of(wsp_arena *arena, const wsp_workflow *workflow,
                                const wsp_settings *settings, int *hint, wsp_text *reason) {
  wsp_standing standing;
  return wsp_judge_case(arena, workflow, settings, hint, &standing, reason) ? standing
                                                                            : WSP_CASE_VIOLATED;
}

/* The claim, which is the last act, leaves no plan among those who are present. It stands if
 * waiting for others would do, and no other claimant would spare the case that wait. */
static bool may_make_wait(wsp_arena *arena, const wsp_case *facts, const wsp_settings *settings,
                          wsp_text *reason) {
  const wsp_absences *returns = &facts->policy.company->returns;
  wsp_workflow later, unclaimed = facts->workflow;
  unclaimed.acts.count--;
  if (!wsp_count_on_returns(arena, facts, returns->items, returns->count, &later) ||
      standing_of(arena, &later, settings, NULL, reason) > WSP_CASE_OPEN)
    return false;
  if (standing_of(arena, &unclaimed, settings, NULL, NULL) > WSP_CASE_OPEN)
    return wsp_ok(arena->context);
  if (reason) {
    standing_of(arena, &facts->workflow, settings, NULL, reason);
    wsp_put(reason, "; another claimant would not make the case wait");
  }
  return false;
}

bool wsp_judge_claim(wsp_arena *arena, wsp_case *facts, wsp_act claim, const wsp_settings *settings,
                     int *hint, wsp_text *reason) {
  wsp_workflow *workflow = &facts->workflow;
  if (!free_the_step(workflow, claim.step, reason) || !has_the_right(facts, claim, reason) ||
      !wsp_add_act(arena, workflow, claim))
    return false;
  bool could_wait = facts->policy.company->returns.count > 0;
  return standing_of(arena, workflow, settings, hint, could_wait ? NULL : reason) <=
             WSP_CASE_OPEN ||
         (could_wait && may_make_wait(arena, facts, settings, reason));
}

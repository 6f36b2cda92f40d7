/* The principal of each step meets a condition. The acts that are exempt have left the scope by
 * then; see wsp_exempt_from_conditions. */
#include "kinds/kinds.h"

static bool someone_is_unqualified(const wsp_scope *scope) {
  for (int i = 0; i < scope->size; i++)
    if (scope->users[i] != WSP_NOBODY &&
        !wsp_qualifies(scope->workflow, scope->constraint, scope->users[i]))
      return true;
  return false;
}

static int blame_if_unqualified(const wsp_charge *charge) {
  return wsp_qualifies(charge->workflow, charge->constraint, wsp_own_deed(charge)->principal)
             ? WSP_BLAMELESS
             : WSP_BLAMED_ALONE;
}

/* A weight is paid once, so the qualified become one group that should hold everyone. */
static bool lower_as_group(wsp_lowering *lowering) {
  const wsp_problem *problem = lowering->problem;
  wsp_links *group = WSP_NEW(lowering->arena, wsp_links, 1);
  uint64_t *users = WSP_NEW(lowering->arena, uint64_t, problem->user_words);
  if (!users)
    return false;
  for (int i = 0; i < lowering->rule.size; i++)
    wsp_unite(users, wsp_domain(problem, lowering->rule.steps[i]), problem->user_words);
  WSP_EACH_BIT(user, users, problem->user_words) {
    if (wsp_tick(lowering->arena->context, 20) &&
        wsp_qualifies(problem->workflow, lowering->constraint, user))
      (void)WSP_PUSH(lowering->arena, &group->pairs, (wsp_link){user, 0});
  }
  group->group_count = 1;
  lowering->rule.links = group;
  return wsp_emit(lowering, WSP_RULE_ONE_GROUP, 1);
}

static bool lower_qualified(wsp_lowering *lowering) {
  const wsp_problem *problem = lowering->problem;
  if (lowering->rule.soft)
    return lower_as_group(lowering);
  for (int i = 0; i < lowering->rule.size; i++) {
    WSP_EACH_BIT(user, wsp_domain(problem, lowering->rule.steps[i]), problem->user_words) {
      if (!wsp_tick(lowering->arena->context, 20))
        return false;
      if (!wsp_qualifies(problem->workflow, lowering->constraint, user))
        wsp_emit_principal_bar(lowering, i, user);
    }
  }
  return wsp_emit_presence(lowering);
}

static void say_qualified(wsp_text *text, const wsp_constraint *constraint) {
  wsp_print(text, "must have users for whom %s", constraint->condition->text);
}

const wsp_kind wsp_qualified =
    WSP_KIND(.names = WSP_TEXTS("qualified"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = false, .argument = WSP_A_CONDITION,
             .grouping = WSP_NO_GROUPING, .counts_actors = false, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_SINGLE_STEPS, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = someone_is_unqualified,
             .blame = blame_if_unqualified, .lower = lower_qualified, .say = say_qualified,
             .needs = WSP_TEXTS("must hold"));

const wsp_kind wsp_limit =
    WSP_KIND(.names = WSP_TEXTS("limit"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = false, .argument = WSP_A_CONDITION,
             .grouping = WSP_NO_GROUPING, .counts_actors = false, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = true, .between_rounds = NULL,
             .parts = WSP_SINGLE_STEPS, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = someone_is_unqualified,
             .blame = blame_if_unqualified, .lower = lower_qualified, .say = say_qualified,
             .needs = WSP_TEXTS("must hold"));

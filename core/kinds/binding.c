/* Binding of duty: one user, or users whom one group holds. */
#include "kinds/kinds.h"

static bool group_holds_all(const wsp_scope *scope, int group) {
  for (int i = 0; i < scope->size; i++)
    if (scope->users[i] != WSP_NOBODY &&
        !wsp_linked(scope->constraint->grouping, scope->users[i], group))
      return false;
  return true;
}

static bool binding_violated(const wsp_scope *scope) {
  if (!scope->constraint->grouping)
    return scope->distinct > 1;
  for (int i = 0; i < scope->size; i++) {
    if (scope->users[i] == WSP_NOBODY)
      continue;
    int count;
    const wsp_link *groups = wsp_links_of(scope->constraint->grouping, scope->users[i], &count);
    for (int g = 0; g < count; g++)
      if (group_holds_all(scope, groups[g].target))
        return false;
    return true;
  }
  return false;
}

static bool lower_binding(wsp_lowering *lowering) {
  return wsp_emit(lowering, lowering->rule.links ? WSP_RULE_ONE_GROUP : WSP_RULE_SAME, 1);
}

static void say_binding(wsp_text *text, const wsp_constraint *constraint) {
  if (constraint->grouping)
    wsp_print(text, "must have users from one group of '%s'", constraint->grouping->name);
  else
    wsp_put(text, "must have the same user");
}

const wsp_kind wsp_binding =
    WSP_KIND(.names = WSP_TEXTS("binding", "bod", "binding_of_duty", "equals", "=", "same"),
             .min_steps = 1, .max_steps = WSP_MAX_STEPS, .ordered = false, .takes_bound = false,
             .argument = WSP_NO_ARGUMENT, .grouping = WSP_OVERLAPPING_GROUPS,
             .counts_actors = false, .counts_rounds = false, .only_for_rounds = false,
             .binds_only_yes = false, .between_rounds = NULL, .parts = WSP_PAIRS_TOGETHER,
             .stand_in = WSP_OVER_ALL_COPIES, .points = WSP_TO_THE_SAME_PERSON,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = binding_violated, .lower = lower_binding,
             .say = say_binding,
             .needs = WSP_TEXTS("needs the same person", "needs people from one group"));

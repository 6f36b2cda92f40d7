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

static bool share_a_group(const wsp_links *grouping, int user, int other) {
  int count = 0;
  const wsp_link *groups = grouping ? wsp_links_of(grouping, user, &count) : NULL;
  for (int i = 0; i < count; i++)
    if (wsp_linked(grouping, other, groups[i].target))
      return true;
  return !grouping && user == other;
}

/* Whether some group holds the principals of the first `count` deeds. */
static bool one_group_holds(const wsp_charge *charge, int count) {
  const wsp_links *grouping = charge->constraint->grouping;
  int group_count = 0;
  const wsp_link *groups = wsp_links_of(grouping, charge->deeds[0].principal, &group_count);
  for (int g = 0; groups && g < group_count; g++) {
    int held = 1;
    while (held < count && wsp_linked(grouping, charge->deeds[held].principal, groups[g].target))
      held++;
    if (held == count)
      return true;
  }
  return false;
}

/* Once it is broken, only someone who is close to nobody before them adds to that. */
static int blame_for_binding(const wsp_charge *charge) {
  const wsp_links *grouping = charge->constraint->grouping;
  int count = charge->earlier_count, own = wsp_own_deed(charge)->principal;
  int first = WSP_BLAMED_ALONE, first_apart = WSP_BLAMED_ALONE;
  bool joins_someone = false;
  WSP_EACH_EARLIER(deed, charge) {
    bool joins = share_a_group(grouping, own, deed->principal);
    joins_someone |= joins;
    first = wsp_earliest(first, deed);
    first_apart = joins ? first_apart : wsp_earliest(first_apart, deed);
  }
  bool holds = grouping ? one_group_holds(charge, count + 1) : first_apart < 0;
  if (holds || (joins_someone && !(grouping && one_group_holds(charge, count))))
    return WSP_BLAMELESS;
  return first_apart < 0 ? first : first_apart;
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
             .relax = WSP_HOLDS_FOR_FEWER, .violated = binding_violated, .blame = blame_for_binding,
             .lower = lower_binding, .say = say_binding,
             .needs = WSP_TEXTS("needs the same person", "needs people from one group"));

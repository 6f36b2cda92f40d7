/* Separation of duty: different users, or different groups. */
#include "kinds/kinds.h"

static bool too_close(const wsp_links *grouping, int user, int other) {
  int count;
  const wsp_link *group = grouping ? wsp_links_of(grouping, user, &count) : NULL;
  return user == other || (group && wsp_linked(grouping, other, group->target));
}

/* Whether someone who had a part in the step at `own` is too close to either person of another. */
static bool clashes_with_others(const wsp_scope *scope, int own, int user) {
  const wsp_links *grouping = scope->constraint->grouping;
  int groups;
  bool clashes = grouping && !wsp_links_of(grouping, user, &groups);
  for (int at = 0; at < scope->size; at++)
    clashes |= at != own && scope->users[at] != WSP_NOBODY &&
               (too_close(grouping, user, scope->users[at]) ||
                too_close(grouping, user, scope->actors[at]));
  return clashes;
}

static bool earlier_round_clashes(const wsp_scope *scope, const wsp_act *act) {
  for (int at = 0; at < scope->size; at++)
    if (scope->constraint->steps[scope->positions[at]] == act->step)
      return clashes_with_others(scope, at, act->user) ||
             clashes_with_others(scope, at, act->principal);
  return false;
}

static bool separation_violated(const wsp_scope *scope) {
  const wsp_workflow *workflow = scope->workflow;
  for (int at = 0; workflow->deputies && at < scope->size; at++)
    if (scope->actors[at] != scope->users[at] && clashes_with_others(scope, at, scope->actors[at]))
      return true;
  WSP_EACH(act, &workflow->acts) {
    if (wsp_round_counts(scope->constraint, act) && earlier_round_clashes(scope, act))
      return true;
  }
  return scope->distinct + scope->unused < scope->size;
}

static bool bar_from_others(wsp_lowering *lowering, int own, int user) {
  for (int i = 0; i < lowering->rule.size; i++)
    if (i != own && !wsp_emit_bar(lowering, i, user))
      return false;
  return true;
}

static bool bar_earlier_round(wsp_lowering *lowering, int step, int user) {
  const wsp_rule *rule = &lowering->rule;
  int own = 0, count;
  while (own < rule->size && lowering->actors[own] != step)
    own++;
  if (own == rule->size || !rule->links)
    return own == rule->size || bar_from_others(lowering, own, user);
  const wsp_link *group = wsp_links_of(rule->links, user, &count);
  if (!group) /* which breaks the constraint, so this asks for the impossible */
    return wsp_emit(lowering, WSP_RULE_GROUPS_AT_LEAST, rule->size + 1);
  WSP_EACH(member, &rule->links->pairs) {
    if (member->target == group->target && !bar_from_others(lowering, own, member->user))
      return false;
  }
  return wsp_tick(lowering->arena->context, rule->links->pairs.count);
}

static bool lower_separation(wsp_lowering *lowering) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  WSP_EACH(act, &workflow->acts) {
    if (wsp_round_counts(lowering->constraint, act) &&
        !(bar_earlier_round(lowering, act->step, act->user) &&
          (act->principal == act->user || bar_earlier_round(lowering, act->step, act->principal))))
      return false;
  }
  return wsp_emit_across_sides(lowering,
                               lowering->rule.links ? WSP_RULE_GROUPS_AT_LEAST : WSP_RULE_APART,
                               lowering->rule.size);
}

static void say_separation(wsp_text *text, const wsp_constraint *constraint) {
  if (constraint->grouping)
    wsp_print(text, "must have users from different groups of '%s'", constraint->grouping->name);
  else
    wsp_put(text, "must have different users");
}

const wsp_kind wsp_separation =
    WSP_KIND(.names = WSP_TEXTS("separation", "sod", "separation_of_duty", "not_equals",
                                "!=", "different"),
             .min_steps = 2, .max_steps = WSP_MAX_STEPS, .ordered = false, .takes_bound = false,
             .argument = WSP_NO_ARGUMENT, .grouping = WSP_DISJOINT_GROUPS, .counts_actors = false,
             .counts_rounds = true, .only_for_rounds = false, .between_rounds = NULL,
             .parts = WSP_PAIRS_APART, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = separation_violated,
             .lower = lower_separation, .say = say_separation,
             .needs = WSP_TEXTS("needs different people", "needs people from different groups"));

/* Separation of duty: different users, or different groups. */
#include "model/meaning.h"

static bool too_close(const wsp_links *grouping, int user, int other) {
  int count;
  const wsp_link *group = grouping ? wsp_links_of(grouping, user, &count) : NULL;
  return user == other || (group && wsp_linked(grouping, other, group->target));
}

/* Whether someone who had a part in the step at `own` is too close to either person of another. */
static bool clashes_with_others(const wsp_view *view, int own, int user) {
  const wsp_links *grouping = view->constraint->grouping;
  int groups;
  bool clashes = grouping && !wsp_links_of(grouping, user, &groups);
  for (int at = 0; at < view->size; at++)
    clashes |=
        at != own && view->users[at] != WSP_NOBODY &&
        (too_close(grouping, user, view->users[at]) || too_close(grouping, user, view->actors[at]));
  return clashes;
}

static bool earlier_round_clashes(const wsp_view *view, const wsp_act *act) {
  for (int at = 0; at < view->size; at++)
    if (view->constraint->steps[view->positions[at]] == act->step)
      return clashes_with_others(view, at, act->user) ||
             clashes_with_others(view, at, act->principal);
  return false;
}

static bool separation_violated(const wsp_view *view) {
  const wsp_workflow *workflow = view->workflow;
  for (int at = 0; workflow->deputies && at < view->size; at++)
    if (view->actors[at] != view->users[at] && clashes_with_others(view, at, view->actors[at]))
      return true;
  for (int i = 0; i < workflow->acts.count; i++)
    if (wsp_round_counts(view->constraint, &workflow->acts.items[i]) &&
        earlier_round_clashes(view, &workflow->acts.items[i]))
      return true;
  return view->distinct + view->unused < view->size;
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
  for (int i = 0; i < rule->links->pairs.count; i++) {
    wsp_link member = rule->links->pairs.items[i];
    if (member.target == group->target && !bar_from_others(lowering, own, member.user))
      return false;
  }
  return wsp_tick(lowering->arena->context, rule->links->pairs.count);
}

static bool lower_separation(wsp_lowering *lowering) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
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

static const wsp_meaning separation_meaning = {
    separation_violated,
    lower_separation,
    say_separation,
    {"needs different people", "needs people from different groups"}};

const wsp_kind wsp_separation = {
    {"separation", "sod", "separation_of_duty", "not_equals", "!=", "different"},
    WSP_TAKES_GROUPING | WSP_COUNTS_ROUNDS,
    2,
    WSP_MAX_STEPS,
    &separation_meaning};

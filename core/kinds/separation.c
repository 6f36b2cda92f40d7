/* Separation of duty: different users, or different groups. */
#include "model/meaning.h"

static bool too_close(const wsp_links *grouping, int user, int other) {
  int count;
  const wsp_link *group = grouping ? wsp_links_of(grouping, user, &count) : NULL;
  return user == other || (group && wsp_linked(grouping, other, group->target));
}

/* Whether someone who did an earlier round of one step is too close to the user of another. */
static bool earlier_round_clashes(const wsp_view *view) {
  const wsp_workflow *workflow = view->workflow;
  const wsp_links *grouping = view->constraint->grouping;
  for (int i = 0, groups; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (act->state != WSP_REOPENED)
      continue;
    bool in_scope = false, clashes = grouping && !wsp_links_of(grouping, act->user, &groups);
    for (int at = 0; at < view->size; at++) {
      if (view->constraint->steps[view->positions[at]] == act->step)
        in_scope = true;
      else if (view->users[at] != WSP_NOBODY)
        clashes |= too_close(grouping, act->user, view->users[at]);
    }
    if (in_scope && clashes)
      return true;
  }
  return false;
}

static bool separation_violated(const wsp_view *view) {
  return view->distinct + view->unused < view->size || earlier_round_clashes(view);
}

static bool bar_from_others(wsp_lowering *lowering, int own, int user) {
  for (int i = 0; i < lowering->rule.size; i++)
    if (i != own && !wsp_emit_bar(lowering, &lowering->rule.steps[i], user))
      return false;
  return true;
}

static bool bar_earlier_round(wsp_lowering *lowering, const wsp_act *act) {
  const wsp_rule *rule = &lowering->rule;
  int own = 0, count;
  while (own < rule->size && rule->steps[own] != act->step)
    own++;
  if (own == rule->size || !rule->links)
    return own == rule->size || bar_from_others(lowering, own, act->user);
  const wsp_link *group = wsp_links_of(rule->links, act->user, &count);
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
    if (act->state == WSP_REOPENED && !bar_earlier_round(lowering, act))
      return false;
  }
  return wsp_emit(lowering, lowering->rule.links ? WSP_RULE_GROUPS_AT_LEAST : WSP_RULE_APART,
                  lowering->rule.size);
}

static void say_separation(wsp_text *text, const wsp_constraint *constraint) {
  if (constraint->grouping)
    wsp_print(text, "must have users from different groups of '%s'", constraint->grouping->name);
  else
    wsp_put(text, "must have different users");
}

static const wsp_meaning separation_meaning = {separation_violated, lower_separation,
                                               say_separation};

const wsp_kind wsp_separation = {{"separation", "sod", "separation_of_duty", "not_equals", "!="},
                                 WSP_TAKES_GROUPING | WSP_COUNTS_ROUNDS,
                                 2,
                                 WSP_MAX_STEPS,
                                 &separation_meaning};

/* Separation of duty: different users, or different groups.
 *
 * A settled act is treated as an earlier round is: its people are kept from the other steps. It is
 * not held against another settled act, and its people need no longer be in any group. */
#include "kinds/kinds.h"

static bool too_close(const wsp_links *grouping, int user, int other) {
  int count;
  const wsp_link *group = grouping ? wsp_links_of(grouping, user, &count) : NULL;
  return user == other || (group && wsp_linked(grouping, other, group->target));
}

static bool is_past(const wsp_constraint *constraint, const wsp_act *act) {
  return (act->settled && act->state == WSP_DONE) || wsp_round_counts(constraint, act);
}

/* Whether someone who had a part in the act is too close to either person of another step. */
static bool clashes_with_others(const wsp_scope *scope, const wsp_act *act, int user) {
  const wsp_constraint *constraint = scope->constraint;
  const wsp_links *grouping = constraint->grouping;
  int groups;
  if (grouping && !act->settled && !wsp_links_of(grouping, user, &groups))
    return true;
  for (int at = 0; at < scope->size; at++) {
    int step = constraint->steps[scope->positions[at]];
    if (wsp_is_own_seat(scope->workflow, act, step) || scope->users[at] == WSP_NOBODY ||
        (act->settled && wsp_is_settled(scope->workflow, step)))
      continue;
    if (too_close(grouping, user, scope->users[at]) || too_close(grouping, user, scope->actors[at]))
      return true;
  }
  return false;
}

static bool past_act_clashes(const wsp_scope *scope, const wsp_act *act) {
  for (int at = 0; at < scope->size; at++)
    if (scope->constraint->steps[scope->positions[at]] == act->step)
      return clashes_with_others(scope, act, act->user) ||
             clashes_with_others(scope, act, act->principal);
  return false;
}

static bool separation_violated(const wsp_scope *scope) {
  const wsp_workflow *workflow = scope->workflow;
  /* Against a settled act a deputy is judged below, from that act's side. */
  for (int at = 0; workflow->deputies && at < scope->size; at++) {
    int actor = scope->actors[at], groups;
    const wsp_act own = {.step = scope->constraint->steps[scope->positions[at]], .settled = true};
    if (actor == scope->users[at] || wsp_is_settled(workflow, own.step))
      continue;
    if ((scope->constraint->grouping &&
         !wsp_links_of(scope->constraint->grouping, actor, &groups)) ||
        clashes_with_others(scope, &own, actor))
      return true;
  }
  WSP_EACH(act, &workflow->acts)
    if (is_past(scope->constraint, act) && past_act_clashes(scope, act))
      return true;
  return scope->distinct + scope->unused < scope->size - scope->settled;
}

static bool deeds_too_close(const wsp_links *grouping, const wsp_deed *a, const wsp_deed *b) {
  return too_close(grouping, a->user, b->user) || too_close(grouping, a->user, b->principal) ||
         too_close(grouping, a->principal, b->user) ||
         too_close(grouping, a->principal, b->principal);
}

static int blame_for_separation(const wsp_charge *charge) {
  const wsp_links *grouping = charge->constraint->grouping;
  const wsp_deed *own = wsp_own_deed(charge);
  int groups, blame = WSP_BLAMELESS;
  if (grouping && !(wsp_links_of(grouping, own->user, &groups) &&
                    wsp_links_of(grouping, own->principal, &groups)))
    blame = WSP_BLAMED_ALONE;
  WSP_EACH_EARLIER(deed, charge)
  if ((deed->position != own->position || deed->current) && deeds_too_close(grouping, own, deed))
    blame = wsp_earliest(blame, deed);
  return blame;
}

static bool bar_from_others(wsp_lowering *lowering, const wsp_act *act, int user) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  for (int i = 0; i < lowering->rule.size; i++) {
    int step = lowering->actors[i];
    if (!wsp_is_own_seat(workflow, act, step) &&
        !(act->settled && wsp_is_settled(workflow, step)) && !wsp_emit_bar(lowering, i, user))
      return false;
  }
  return true;
}

/* `user` is one of the act's two people. */
static bool bar_past_person(wsp_lowering *lowering, const wsp_act *act, int user) {
  const wsp_rule *rule = &lowering->rule;
  int count;
  const wsp_link *group = rule->links ? wsp_links_of(rule->links, user, &count) : NULL;
  if (!group && (!rule->links || act->settled))
    return bar_from_others(lowering, act, user);
  if (!group) /* which breaks the constraint, so this asks for the impossible */
    return wsp_emit(lowering, WSP_RULE_GROUPS_AT_LEAST, rule->size + 1);
  WSP_EACH(member, &rule->links->pairs)
    if (member->target == group->target && !bar_from_others(lowering, act, member->user))
      return false;
  return wsp_tick(lowering->arena->context, rule->links->pairs.count);
}

static bool leave_out_settled_steps(wsp_lowering *lowering) {
  wsp_rule *rule = &lowering->rule;
  int *steps = WSP_NEW(lowering->arena, int, rule->size), kept = 0;
  int *actors = lowering->actors == rule->steps ? steps : WSP_NEW(lowering->arena, int, rule->size);
  if (!actors)
    return false;
  for (int i = 0; i < rule->size; i++) {
    if (wsp_is_settled(lowering->problem->workflow, lowering->actors[i]))
      continue;
    steps[kept] = rule->steps[i];
    actors[kept++] = lowering->actors[i];
  }
  rule->steps = steps;
  rule->size = kept;
  lowering->actors = actors;
  return true;
}

static bool lower_separation(wsp_lowering *lowering) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  bool unsettled_rounds = false;
  WSP_EACH(act, &workflow->acts) {
    if (!is_past(lowering->constraint, act) ||
        !wsp_among(lowering->actors, lowering->rule.size, act->step))
      continue;
    unsettled_rounds |= !act->settled;
    if (!bar_past_person(lowering, act, act->user) ||
        (act->principal != act->user && !bar_past_person(lowering, act, act->principal)))
      return false;
  }
  if (workflow->settled &&
      ((unsettled_rounds && !wsp_emit_presence(lowering)) || !leave_out_settled_steps(lowering)))
    return false;
  return lowering->rule.size == 0 ||
         wsp_emit_across_sides(lowering,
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
             .counts_rounds = true, .only_for_rounds = false, .binds_only_yes = false,
             .between_rounds = NULL, .parts = WSP_PAIRS_APART, .stand_in = WSP_NO_STAND_IN,
             .points = WSP_TO_ANYONE, .relax = WSP_HOLDS_FOR_FEWER, .violated = separation_violated,
             .blame = blame_for_separation, .lower = lower_separation, .say = say_separation,
             .needs = WSP_TEXTS("needs different people", "needs people from different groups"));

/* The users of two ordered steps are, or are not, in a relation. With one of the steps skipped
 * there is no pair to judge, and the constraint lapses. */
#include "kinds/kinds.h"

/* Whether an open step could go to `user`: someone listed, or the other step's user. */
static bool could_take(const wsp_scope *scope, int position, int user) {
  int own = scope->users[position];
  if (own != WSP_NOBODY)
    return user == own;
  return user < scope->workflow->listed_count || user == scope->users[1 - position];
}

/* How many of the pairs that an extension could make are in the relation. */
static int64_t related_extensions(const wsp_scope *scope) {
  const wsp_links *relation = scope->constraint->relation;
  if (scope->open == 0)
    return wsp_linked(relation, scope->users[0], scope->users[1]);
  int64_t count = 0;
  for (int i = 0; i < relation->pairs.count; i++)
    count += could_take(scope, 0, relation->pairs.items[i].user) &&
             could_take(scope, 1, relation->pairs.items[i].target);
  return count;
}

static int64_t all_extensions(const wsp_scope *scope) {
  int64_t listed = scope->workflow->listed_count, count = 1;
  for (int position = 0; position < 2; position++)
    if (scope->users[position] == WSP_NOBODY)
      count *= listed + (scope->users[1 - position] >= listed);
  return count;
}

/* Whether someone who had a part in the step at `own` is related to either person of the other. */
static bool related_to_other(const wsp_scope *scope, int own, int user) {
  const wsp_links *relation = scope->constraint->relation;
  int principal = scope->users[1 - own], actor = scope->actors[1 - own];
  return own == 0 ? wsp_linked(relation, user, principal) || wsp_linked(relation, user, actor)
                  : wsp_linked(relation, principal, user) || wsp_linked(relation, actor, user);
}

static bool are_both_settled(const wsp_workflow *workflow, const wsp_constraint *constraint) {
  return wsp_is_settled(workflow, constraint->steps[0]) &&
         wsp_is_settled(workflow, constraint->steps[1]);
}

/* Whether the act is an earlier round of the step at `own` that counts against the other step. */
static bool counts_against_other(const wsp_workflow *workflow, const wsp_constraint *constraint,
                                 int own, const wsp_act *act) {
  return act->step == wsp_step_of(workflow, constraint->steps[own]) &&
         wsp_round_counts(constraint, act) &&
         !(act->settled && wsp_is_settled(workflow, constraint->steps[1 - own]));
}

static bool anyone_related(const wsp_scope *scope) {
  for (int own = 0; own < 2; own++) {
    if (scope->actors[own] != scope->users[own] &&
        !are_both_settled(scope->workflow, scope->constraint) &&
        related_to_other(scope, own, scope->actors[own]))
      return true;
    WSP_EACH(act, &scope->workflow->acts)
      if (counts_against_other(scope->workflow, scope->constraint, own, act) &&
          (related_to_other(scope, own, act->user) || related_to_other(scope, own, act->principal)))
        return true;
  }
  return false;
}

static bool pair_violated(const wsp_scope *scope) {
  if (scope->size == 2 && scope->constraint->kind == &wsp_unrelated && anyone_related(scope))
    return true;
  if (scope->size < 2 || (scope->open > 0 && scope->anyone) ||
      are_both_settled(scope->workflow, scope->constraint))
    return false;
  int64_t related = related_extensions(scope);
  return scope->constraint->kind == &wsp_related ? related == 0 : related == all_extensions(scope);
}

static bool deeds_break_pair(const wsp_constraint *constraint, const wsp_deed *a,
                             const wsp_deed *b) {
  const wsp_links *relation = constraint->relation;
  if (constraint->kind == &wsp_related)
    return !wsp_linked(relation, a->principal, b->principal);
  return wsp_linked(relation, a->principal, b->principal) ||
         wsp_linked(relation, a->principal, b->user) ||
         wsp_linked(relation, a->user, b->principal) || wsp_linked(relation, a->user, b->user);
}

static int blame_for_pair(const wsp_charge *charge) {
  const wsp_deed *own = wsp_own_deed(charge);
  int blame = WSP_BLAMELESS;
  WSP_EACH_EARLIER(deed, charge)
  if (deed->position != own->position &&
      deeds_break_pair(charge->constraint, own->position ? deed : own, own->position ? own : deed))
    blame = wsp_earliest(blame, deed);
  return blame;
}

/* Keeps the relatives of someone who did an earlier round of one step from the other. */
static bool bar_relatives(wsp_lowering *lowering, const wsp_act *act) {
  const wsp_rule *rule = &lowering->rule;
  bool first = wsp_step_of(lowering->problem->workflow, lowering->actors[0]) == act->step;
  if (!counts_against_other(lowering->problem->workflow, lowering->constraint, !first, act))
    return true;
  WSP_EACH(link, &rule->links->pairs) {
    int own = first ? link->user : link->target;
    if ((own == act->user || own == act->principal) &&
        !wsp_emit_bar(lowering, first, first ? link->target : link->user))
      return false;
  }
  return wsp_tick(lowering->arena->context, rule->links->pairs.count);
}

static int pinned_principal(const wsp_workflow *workflow, int step) {
  WSP_EACH(act, &workflow->acts)
    if (act->step == step && wsp_act_pins(act))
      return act->principal;
  return WSP_NOBODY;
}

/* With both people known, one lookup spares each search the whole relation. */
static bool lower_related(wsp_lowering *lowering) {
  const wsp_constraint *constraint = lowering->constraint;
  int first = pinned_principal(lowering->problem->workflow, constraint->steps[0]);
  int second = pinned_principal(lowering->problem->workflow, constraint->steps[1]);
  if (lowering->rule.soft || first == WSP_NOBODY || second == WSP_NOBODY)
    return wsp_emit(lowering, WSP_RULE_RELATED, 0);
  return (wsp_linked(constraint->relation, first, second) ||
          wsp_emit_principal_bar(lowering, 0, first)) &&
         wsp_emit_presence(lowering);
}

static bool lower_pair(wsp_lowering *lowering) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  bool related = lowering->constraint->kind == &wsp_related;
  if (lowering->rule.size < 2)
    return true;
  for (int i = 0; !related && i < workflow->acts.count; i++)
    if (!bar_relatives(lowering, &workflow->acts.items[i]))
      return false;
  if (are_both_settled(workflow, lowering->constraint))
    return wsp_emit_presence(lowering);
  return related ? lower_related(lowering) : wsp_emit_across_sides(lowering, WSP_RULE_UNRELATED, 0);
}

static void say_pair(wsp_text *text, const wsp_constraint *constraint) {
  wsp_print(text, "must have users who are%s in the relation '%s', in that order",
            constraint->kind == &wsp_related ? "" : " not", constraint->relation->name);
}

const wsp_kind wsp_related =
    WSP_KIND(.names = WSP_TEXTS("related"), .min_steps = 2, .max_steps = 2, .ordered = true,
             .takes_bound = false, .argument = WSP_A_RELATION, .grouping = WSP_NO_GROUPING,
             .counts_actors = false, .counts_rounds = false, .only_for_rounds = false,
             .binds_only_yes = false, .between_rounds = NULL, .parts = WSP_WHOLE_SCOPE,
             .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_RELATIVES, .relax = WSP_HOLDS_FOR_FEWER,
             .violated = pair_violated, .blame = blame_for_pair, .lower = lower_pair,
             .say = say_pair, .needs = WSP_TEXTS("must hold"));

const wsp_kind wsp_unrelated =
    WSP_KIND(.names = WSP_TEXTS("unrelated"), .min_steps = 2, .max_steps = 2, .ordered = true,
             .takes_bound = false, .argument = WSP_A_RELATION, .grouping = WSP_NO_GROUPING,
             .counts_actors = false, .counts_rounds = true, .only_for_rounds = false,
             .binds_only_yes = false, .between_rounds = NULL, .parts = WSP_WHOLE_SCOPE,
             .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_NON_RELATIVES,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = pair_violated, .blame = blame_for_pair,
             .lower = lower_pair, .say = say_pair, .needs = WSP_TEXTS("must hold"));

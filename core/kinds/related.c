/* The users of two ordered steps are, or are not, in a relation. With one of the steps skipped
 * there is no pair to judge, and the constraint lapses. */
#include "model/meaning.h"

/* Whether an open step could go to `user`: someone listed, or the other step's user. */
static bool could_take(const wsp_view *view, int position, int user) {
  int own = view->users[position];
  if (own != WSP_NOBODY)
    return user == own;
  return user < view->workflow->listed_count || user == view->users[1 - position];
}

/* How many of the pairs that an extension could make are in the relation. */
static int64_t related_extensions(const wsp_view *view) {
  const wsp_links *relation = view->constraint->relation;
  if (view->open == 0)
    return wsp_linked(relation, view->users[0], view->users[1]);
  int64_t count = 0;
  for (int i = 0; i < relation->pairs.count; i++)
    count += could_take(view, 0, relation->pairs.items[i].user) &&
             could_take(view, 1, relation->pairs.items[i].target);
  return count;
}

static int64_t all_extensions(const wsp_view *view) {
  int64_t listed = view->workflow->listed_count, count = 1;
  for (int position = 0; position < 2; position++)
    if (view->users[position] == WSP_NOBODY)
      count *= listed + (view->users[1 - position] >= listed);
  return count;
}

/* Whether someone who had a part in the step at `own` is related to either person of the other. */
static bool related_to_other(const wsp_view *view, int own, int user) {
  const wsp_links *relation = view->constraint->relation;
  int principal = view->users[1 - own], actor = view->actors[1 - own];
  return own == 0 ? wsp_linked(relation, user, principal) || wsp_linked(relation, user, actor)
                  : wsp_linked(relation, principal, user) || wsp_linked(relation, actor, user);
}

static bool anyone_related(const wsp_view *view) {
  for (int own = 0; own < 2; own++) {
    if (view->actors[own] != view->users[own] && related_to_other(view, own, view->actors[own]))
      return true;
    for (int i = 0; i < view->workflow->acts.count; i++) {
      const wsp_act *act = &view->workflow->acts.items[i];
      if (act->step == view->constraint->steps[own] && wsp_round_counts(view->constraint, act) &&
          (related_to_other(view, own, act->user) || related_to_other(view, own, act->principal)))
        return true;
    }
  }
  return false;
}

static bool pair_violated(const wsp_view *view) {
  if (view->size == 2 && view->constraint->kind == &wsp_unrelated && anyone_related(view))
    return true;
  if (view->size < 2 || (view->open > 0 && view->anyone))
    return false;
  int64_t related = related_extensions(view);
  return view->constraint->kind == &wsp_related ? related == 0 : related == all_extensions(view);
}

/* Keeps the relatives of someone who did an earlier round of one step from the other. */
static bool bar_relatives(wsp_lowering *lowering, const wsp_act *act) {
  const wsp_rule *rule = &lowering->rule;
  bool first = lowering->actors[0] == act->step;
  if (!wsp_round_counts(lowering->constraint, act) || (!first && lowering->actors[1] != act->step))
    return true;
  for (int i = 0; i < rule->links->pairs.count; i++) {
    wsp_link link = rule->links->pairs.items[i];
    int own = first ? link.user : link.target;
    if ((own == act->user || own == act->principal) &&
        !wsp_emit_bar(lowering, first, first ? link.target : link.user))
      return false;
  }
  return wsp_tick(lowering->arena->context, rule->links->pairs.count);
}

static bool lower_pair(wsp_lowering *lowering) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  bool related = lowering->constraint->kind == &wsp_related;
  if (lowering->rule.size < 2)
    return true;
  for (int i = 0; !related && i < workflow->acts.count; i++)
    if (!bar_relatives(lowering, &workflow->acts.items[i]))
      return false;
  return related ? wsp_emit(lowering, WSP_RULE_RELATED, 0)
                 : wsp_emit_across_sides(lowering, WSP_RULE_UNRELATED, 0);
}

static void say_pair(wsp_text *text, const wsp_constraint *constraint) {
  wsp_print(text, "must have users who are%s in the relation '%s', in that order",
            constraint->kind == &wsp_related ? "" : " not", constraint->relation->name);
}

static const wsp_meaning pair_meaning = {pair_violated, lower_pair, say_pair, {"must hold"}};

const wsp_kind wsp_related = {{"related"}, WSP_NEEDS_RELATION | WSP_ORDERED, 2, 2, &pair_meaning};
const wsp_kind wsp_unrelated = {
    {"unrelated"}, WSP_NEEDS_RELATION | WSP_ORDERED | WSP_COUNTS_ROUNDS, 2, 2, &pair_meaning};

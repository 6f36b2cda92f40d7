/* Every round of each step is for the same principal. */
#include "kinds/kinds.h"

enum { SEVERAL_OWNERS = -2 };

/* For whom the step's earlier rounds were. WSP_NOBODY if there were none, or if they and the step
 * are all settled. */
static int earlier_owner(const wsp_workflow *workflow, const wsp_constraint *constraint, int step) {
  int owner = WSP_NOBODY;
  bool settled = wsp_is_settled(workflow, step);
  WSP_EACH(act, &workflow->acts) {
    if (act->step != step || !wsp_round_counts(constraint, act))
      continue;
    owner = owner == WSP_NOBODY || owner == act->principal ? act->principal : SEVERAL_OWNERS;
    settled &= act->settled;
  }
  return settled ? WSP_NOBODY : owner;
}

static bool owner_changes(const wsp_scope *scope) {
  for (int i = 0; i < scope->size; i++) {
    int step = scope->constraint->steps[scope->positions[i]];
    int owner = earlier_owner(scope->workflow, scope->constraint, step);
    if (owner == SEVERAL_OWNERS ||
        (owner != WSP_NOBODY && scope->users[i] != WSP_NOBODY && scope->users[i] != owner))
      return true;
  }
  return false;
}

static int blame_new_owner(const wsp_charge *charge) {
  const wsp_deed *own = wsp_own_deed(charge);
  int blame = WSP_BLAMELESS;
  WSP_EACH_EARLIER(deed, charge) {
    if (deed->position != own->position)
      continue;
    if (deed->principal == own->principal)
      return WSP_BLAMELESS;
    blame = wsp_earliest(blame, deed);
  }
  return blame;
}

/* The step's principal must be in a group that holds the owner alone, or nobody. */
static bool keep_owner(const wsp_lowering *lowering, int position, int owner) {
  wsp_links *group = WSP_NEW(lowering->arena, wsp_links, 1);
  if (!group || (owner >= 0 && !WSP_PUSH(lowering->arena, &group->pairs, (wsp_link){owner, 0})))
    return false;
  group->group_count = 1;
  wsp_lowering one = *lowering;
  one.rule.steps += position;
  one.rule.size = 1;
  one.rule.links = group;
  return wsp_emit(&one, WSP_RULE_ONE_GROUP, 1);
}

static bool lower_same_owner(wsp_lowering *lowering) {
  int owned = 0;
  for (int i = 0; i < lowering->rule.size; i++) {
    int owner =
        earlier_owner(lowering->problem->workflow, lowering->constraint, lowering->actors[i]);
    if (owner != WSP_NOBODY && !keep_owner(lowering, i, owner))
      return false;
    owned += owner != WSP_NOBODY;
  }
  return owned < 2 || !lowering->rule.soft || wsp_emit_presence(lowering);
}

static void say_same_owner(wsp_text *text, const wsp_constraint *constraint) {
  wsp_print(text, "must%s be done for the same person in every round",
            constraint->size > 1 ? " each" : "");
}

const wsp_kind wsp_same_owner =
    WSP_KIND(.names = WSP_TEXTS("same_owner"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = false, .argument = WSP_NO_ARGUMENT,
             .grouping = WSP_NO_GROUPING, .counts_actors = false, .counts_rounds = true,
             .only_for_rounds = true, .binds_only_yes = false, .between_rounds = &wsp_binding,
             .parts = WSP_SINGLE_STEPS, .stand_in = WSP_NO_STAND_IN,
             .points = WSP_TO_THE_EARLIER_OWNER, .relax = WSP_HOLDS_FOR_FEWER,
             .violated = owner_changes, .blame = blame_new_owner, .lower = lower_same_owner,
             .say = say_same_owner, .needs = WSP_TEXTS("needs the same person as before"));

/* Separation of duty: different users, or different groups. */
#include "model/meaning.h"

/* Whether someone who did an earlier round of one step has another step of the scope. */
static bool earlier_round_clashes(const wsp_view *view) {
  const wsp_workflow *workflow = view->workflow;
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (act->state != WSP_REOPENED)
      continue;
    bool in_scope = false, elsewhere = false;
    for (int at = 0; at < view->size; at++) {
      if (view->constraint->steps[view->positions[at]] == act->step)
        in_scope = true;
      else if (view->users[at] == act->user)
        elsewhere = true;
    }
    if (in_scope && elsewhere)
      return true;
  }
  return false;
}

static bool separation_violated(const wsp_view *view) {
  return view->distinct + view->unused < view->size || earlier_round_clashes(view);
}

static bool bar_earlier_round(wsp_lowering *lowering, const wsp_act *act) {
  const wsp_rule *rule = &lowering->rule;
  int own = 0;
  while (own < rule->size && rule->steps[own] != act->step)
    own++;
  for (int i = 0; own < rule->size && i < rule->size; i++)
    if (i != own && !wsp_emit_bar(lowering, &rule->steps[i], act->user))
      return false;
  return true;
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
                                 WSP_TAKES_GROUPING,
                                 2,
                                 WSP_MAX_STEPS,
                                 &separation_meaning};

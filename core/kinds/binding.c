/* Binding of duty: one user, or users whom one group holds. */
#include "model/meaning.h"

static bool group_holds_all(const wsp_view *view, int group) {
  for (int i = 0; i < view->size; i++)
    if (view->users[i] != WSP_NOBODY &&
        !wsp_linked(view->constraint->grouping, view->users[i], group))
      return false;
  return true;
}

static bool binding_violated(const wsp_view *view) {
  if (!view->constraint->grouping)
    return view->distinct > 1;
  for (int i = 0; i < view->size; i++) {
    if (view->users[i] == WSP_NOBODY)
      continue;
    int count;
    const wsp_link *groups = wsp_links_of(view->constraint->grouping, view->users[i], &count);
    for (int g = 0; g < count; g++)
      if (group_holds_all(view, groups[g].target))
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

static const wsp_meaning binding_meaning = {
    binding_violated,
    lower_binding,
    say_binding,
    {"needs the same person", "needs people from one group"}};

const wsp_kind wsp_binding = {{"binding", "bod", "binding_of_duty", "equals", "=", "same"},
                              WSP_TAKES_GROUPING | WSP_GROUPS_MAY_OVERLAP,
                              1,
                              WSP_MAX_STEPS,
                              &binding_meaning};

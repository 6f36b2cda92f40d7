/* No user does more than so many steps of the scope. */
#include "model/meaning.h"

static bool max_load_violated(const wsp_view *view) {
  int64_t bound = view->constraint->bound;
  return view->heaviest > bound || (view->distinct + view->unused) * bound < view->size;
}

static bool lower_max_load(wsp_lowering *lowering) {
  return wsp_emit_for_each_side(lowering, WSP_RULE_MAX_LOAD, lowering->constraint->bound);
}

static void say_max_load(wsp_text *text, const wsp_constraint *constraint) {
  wsp_print(text, "must be shared out with no more than %d to one user", constraint->bound);
}

static const wsp_meaning max_load_meaning = {max_load_violated,
                                             lower_max_load,
                                             say_max_load,
                                             {"allows one person no more than %d of its steps"}};

const wsp_kind wsp_max_load = {
    {"max_load"}, WSP_NEEDS_BOUND | WSP_COUNTS_ACTORS, 1, WSP_MAX_STEPS, &max_load_meaning};

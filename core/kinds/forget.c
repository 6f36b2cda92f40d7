/* In another constraint, only the current act of each of these steps counts. It asks nothing of a
 * plan itself; wsp_apply_forgetting tells the other constraint. */
#include "model/meaning.h"

static bool never_violated(const wsp_view *view) {
  (void)view;
  return false;
}

static bool lower_to_nothing(wsp_lowering *lowering) {
  (void)lowering;
  return true;
}

static void say_forget(wsp_text *text, const wsp_constraint *constraint) {
  (void)constraint;
  wsp_put(text, "must count in their current round only");
}

static const wsp_meaning forget_meaning = {
    never_violated, lower_to_nothing, say_forget, {"must hold"}};

const wsp_kind wsp_forget = {
    {"forget"}, WSP_NEEDS_CONSTRAINT | WSP_ONLY_FOR_ROUNDS, 1, WSP_MAX_STEPS, &forget_meaning};

bool wsp_apply_forgetting(wsp_arena *arena, wsp_constraint *constraints, int count) {
  for (int i = 0; i < count; i++)
    constraints[i].forgotten = (wsp_ints){0};
  for (const wsp_constraint *one = constraints; one < constraints + count; one++)
    for (int i = 0; one->kind == &wsp_forget && i < one->size; i++)
      (void)WSP_PUSH(arena, &constraints[one->target].forgotten, one->steps[i]);
  return wsp_ok(arena->context);
}

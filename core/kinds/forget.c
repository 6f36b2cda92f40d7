/* In another constraint, only the current act of each of these steps counts. It asks nothing of a
 * plan itself; wsp_apply_forgetting tells the other constraint. */
#include "kinds/kinds.h"

static bool never_violated(const wsp_scope *scope) {
  (void)scope;
  return false;
}

static int blame_nobody(const wsp_charge *charge) {
  (void)charge;
  return WSP_BLAMELESS;
}

static bool lower_to_nothing(wsp_lowering *lowering) {
  (void)lowering;
  return true;
}

static void say_forget(wsp_text *text, const wsp_constraint *constraint) {
  (void)constraint;
  wsp_put(text, "must count in their current round only");
}

const wsp_kind wsp_forget =
    WSP_KIND(.names = WSP_TEXTS("forget"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = false, .argument = WSP_A_TARGET,
             .grouping = WSP_NO_GROUPING, .counts_actors = false, .counts_rounds = false,
             .only_for_rounds = true, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_NO_PARTS, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = never_violated, .blame = blame_nobody,
             .lower = lower_to_nothing, .say = say_forget, .needs = WSP_TEXTS("must hold"));

bool wsp_apply_forgetting(wsp_arena *arena, wsp_constraint *constraints, int count) {
  for (int i = 0; i < count; i++)
    constraints[i].forgotten = (wsp_ints){0};
  for (const wsp_constraint *one = constraints; one < constraints + count; one++)
    for (int i = 0; one->kind == &wsp_forget && i < one->size; i++)
      (void)WSP_PUSH(arena, &constraints[one->target].forgotten, one->steps[i]);
  return wsp_ok(arena->context);
}

bool wsp_forgets_in_vain(const wsp_workflow *workflow, const wsp_constraint *constraint, int step) {
  const wsp_constraint *target = &workflow->constraints.items[constraint->target];
  return constraint->kind == &wsp_forget &&
         !(target->kind->counts_rounds && wsp_in_scope(target, step));
}

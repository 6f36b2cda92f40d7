/* Where a case stands, and why. */
#include "analysis/decide.h"
#include "cases/cases.h"

#include <string.h>

/* A sentence says who may do at most this many steps; wsp_explain gives them all. */
enum { STEPS_IN_A_SENTENCE = 6 };

static bool in_scope(const wsp_constraint *constraint, int step) {
  for (int i = 0; i < constraint->size; i++)
    if (constraint->steps[i] == step)
      return true;
  return false;
}

static bool counts_in(const wsp_constraint *constraint, const wsp_act *act) {
  return (wsp_act_pins(act) || wsp_round_counts(constraint, act)) &&
         in_scope(constraint, act->step);
}

/* The first hard constraint that the acts break whoever takes the open steps, or -1. One that no
 * act touches is not the case's doing: if it cannot be met, the case is stuck. */
static int broken_constraint(wsp_checker *checker, const int *pinned) {
  const wsp_workflow *workflow = checker->workflow;
  int found = -1;
  checker->anyone = true;
  for (int i = 0; found < 0 && i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    bool touched = false;
    for (int at = 0; at < constraint->size; at++)
      touched |= pinned[constraint->steps[at]] != WSP_NOBODY;
    bool by_rounds = constraint->grouping || (constraint->kind->traits & WSP_ONLY_FOR_ROUNDS);
    for (int at = 0; !touched && by_rounds && at < workflow->acts.count; at++)
      touched = counts_in(constraint, &workflow->acts.items[at]);
    if (touched && !constraint->soft && wsp_violates(checker, pinned, i))
      found = i;
  }
  checker->anyone = false;
  return found;
}

static void say_violation(wsp_text *text, const wsp_workflow *workflow, int index) {
  const wsp_constraint *constraint = &workflow->constraints.items[index];
  const char *joint = ", but ";
  wsp_say_constraint(text, workflow, index);
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (counts_in(constraint, act)) {
      wsp_put(text, joint);
      wsp_say_act(text, workflow, act);
      joint = " and ";
    }
  }
}

bool wsp_case_violated(wsp_arena *arena, const wsp_workflow *workflow, wsp_text *reason) {
  for (int i = 0; i < workflow->acts.count; i++) {
    if (workflow->acts.items[i].state != WSP_OUT_OF_TURN)
      continue;
    if (reason)
      wsp_say_act(reason, workflow, &workflow->acts.items[i]);
    return true;
  }
  wsp_checker checker;
  const int *pinned = wsp_pinned_plan(arena, workflow);
  int broken =
      wsp_checker_init(&checker, arena, workflow) ? broken_constraint(&checker, pinned) : -1;
  if (broken >= 0 && reason)
    say_violation(reason, workflow, broken);
  return broken >= 0;
}

static void say_obstruction(wsp_arena *arena, wsp_text *text, const wsp_workflow *workflow,
                            const wsp_settings *settings) {
  wsp_conflict conflict;
  if (wsp_explain(arena, workflow, settings, &conflict) != WSP_UNSAT)
    return;
  const char *joint = "no valid plan can complete the case: ";
  for (int i = 0; i < conflict.constraints.count; i++, joint = "; ") {
    wsp_put(text, joint);
    wsp_say_constraint(text, workflow, conflict.constraints.items[i]);
  }
  for (int i = 0; i < conflict.acts.count; i++, joint = "; ") {
    wsp_put(text, joint);
    wsp_say_act(text, workflow, &workflow->acts.items[conflict.acts.items[i]]);
  }
  if (conflict.short_steps.count > 0) {
    wsp_put(text, joint);
    wsp_say_shortage(text, workflow, &conflict);
    return;
  }
  for (int i = 0; i < conflict.steps.count && i < STEPS_IN_A_SENTENCE; i++, joint = "; ") {
    wsp_put(text, joint);
    wsp_say_rights(text, workflow, conflict.steps.items[i]);
  }
}

static bool all_done(const wsp_workflow *workflow) {
  int finished = 0;
  for (int i = 0; i < workflow->acts.count; i++)
    finished +=
        workflow->acts.items[i].state == WSP_DONE || workflow->acts.items[i].state == WSP_SKIPPED;
  return finished == workflow->step_count;
}

/* In a lightly constrained workflow the last plan, with this case's users written over it, is
 * often valid as it is, and checking that is far cheaper than a search. */
static bool hint_fits(const wsp_checker *checker, const int *hint, int *plan) {
  const wsp_workflow *workflow = checker->workflow;
  for (int step = 0; step < workflow->step_count; step++)
    if (plan[step] == WSP_NOBODY && !checker->skipped[step])
      wsp_assign_step(workflow, plan, step, hint[step], wsp_principal(workflow, hint, step));
  return wsp_plan_valid(checker, plan);
}

bool wsp_judge_case(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                    int *hint, wsp_standing *standing, wsp_text *reason) {
  wsp_checker checker;
  int *pinned = wsp_pinned_plan(arena, workflow);
  int *plan = pinned ? WSP_COPY(arena, int, pinned, wsp_plan_size(workflow)) : NULL;
  if (!plan || !wsp_checker_init(&checker, arena, workflow))
    return false;
  *standing = all_done(workflow) ? WSP_CASE_COMPLETE : WSP_CASE_OPEN;
  if (hint && hint_fits(&checker, hint, plan))
    return wsp_tick(arena->context, 1000);
  if (wsp_case_violated(arena, workflow, reason)) {
    *standing = WSP_CASE_VIOLATED;
    return wsp_ok(arena->context);
  }
  wsp_verdict verdict =
      wsp_plan_in_own_names(arena->context, workflow, settings, plan)
          ? WSP_SAT
          : wsp_decide_workflow(arena->context, workflow, settings, (wsp_effort){0}, plan);
  for (int step = 0; hint && verdict == WSP_SAT && step < workflow->step_count; step++)
    if (pinned[step] == WSP_NOBODY && plan[step] != WSP_NOBODY)
      wsp_assign_step(workflow, hint, step, plan[step], wsp_principal(workflow, plan, step));
  if (verdict == WSP_UNSAT) {
    *standing = WSP_CASE_STUCK;
    if (reason)
      say_obstruction(arena, reason, workflow, settings);
  }
  return wsp_ok(arena->context);
}

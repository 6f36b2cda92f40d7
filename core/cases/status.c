#include "cases/status.h"

#include "analysis/decide.h"

#include <string.h>

const char *const wsp_case_status_names[] = {"complete", "open",     "at_risk",  "stuck",
                                             "violated", "rejected", "cancelled"};

static bool counts_in(const wsp_constraint *constraint, const wsp_act *act) {
  return (wsp_act_pins(act) || wsp_round_counts(constraint, act)) &&
         wsp_in_scope(constraint, act->step);
}

/* One that no act touches is not the case's doing: if it cannot be met, the case is stuck. */
int wsp_broken_constraint(wsp_arena *arena, const wsp_workflow *workflow) {
  wsp_checker checker;
  const int *pinned = wsp_pinned_plan(arena, workflow);
  int found = -1;
  if (!wsp_checker_init(&checker, arena, workflow))
    return found;
  checker.anyone = true;
  for (int i = 0; found < 0 && i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    bool touched = false;
    for (int at = 0; at < constraint->size; at++)
      touched |= pinned[constraint->steps[at]] != WSP_NOBODY;
    bool by_rounds = constraint->grouping || constraint->kind->only_for_rounds;
    for (int at = 0; !touched && by_rounds && at < workflow->acts.count; at++)
      touched = counts_in(constraint, &workflow->acts.items[at]);
    if (touched && !constraint->soft && wsp_violates(&checker, pinned, i))
      found = i;
  }
  return found;
}

static wsp_ints acts_that_count(wsp_arena *arena, const wsp_workflow *workflow, int constraint) {
  wsp_ints acts = {0};
  for (int i = 0; i < workflow->acts.count; i++)
    if (counts_in(&workflow->constraints.items[constraint], &workflow->acts.items[i]))
      (void)WSP_PUSH(arena, &acts, i);
  return acts;
}

/* Keeps only acts without which the constraint would not be broken, and earlier ones for choice. */
static void leave_out_bystanders(wsp_arena *arena, const wsp_workflow *workflow, int broken,
                                 wsp_ints *acts) {
  enum { MOST_ACTS_SIFTED = 50 };
  wsp_workflow trial = *workflow;
  trial.constraints.items += broken;
  trial.constraints.count = 1;
  trial.acts.items = WSP_NEW(arena, wsp_act, workflow->acts.count);
  for (int out = acts->count - 1; trial.acts.items && acts->count <= MOST_ACTS_SIFTED && out >= 0;
       out--) {
    trial.acts.count = 0;
    for (int i = 0; i < workflow->acts.count; i++)
      if (workflow->acts.items[i].state == WSP_SKIPPED)
        trial.acts.items[trial.acts.count++] = workflow->acts.items[i];
    for (int i = 0; i < acts->count; i++)
      if (i != out)
        trial.acts.items[trial.acts.count++] = workflow->acts.items[acts->items[i]];
    if (wsp_broken_constraint(arena, &trial) == 0)
      memmove(acts->items + out, acts->items + out + 1,
              (size_t)(--acts->count - out) * sizeof(int));
  }
}

bool wsp_find_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_conflict *conflict) {
  if (!(workflow = wsp_seated(arena, workflow)))
    return false;
  const wsp_act *spoiling = wsp_spoiling_act(workflow);
  int broken = spoiling ? -1 : wsp_broken_constraint(arena, workflow);
  *conflict = (wsp_conflict){0};
  if (broken < 0)
    return spoiling && WSP_PUSH(arena, &conflict->acts, (int)(spoiling - workflow->acts.items));
  conflict->acts = acts_that_count(arena, workflow, broken);
  leave_out_bystanders(arena, workflow, broken, &conflict->acts);
  return WSP_PUSH(arena, &conflict->constraints, broken);
}

static void say_acts_that_break(wsp_text *text, const wsp_workflow *workflow,
                                const wsp_ints *acts) {
  for (int i = 0; i < acts->count && text->length <= WSP_LONGEST_REASON; i++) {
    wsp_put(text, i ? " and " : ", but ");
    wsp_say_act(text, workflow, &workflow->acts.items[acts->items[i]]);
  }
}

/* What does not fit loses first the acts that make no difference, and then the constraint's steps.
 */
static void say_violation(wsp_arena *arena, wsp_text *text, const wsp_workflow *workflow,
                          int broken) {
  wsp_ints acts = acts_that_count(arena, workflow, broken);
  size_t start = text->length;
  wsp_say_constraint(text, workflow, broken);
  size_t stated = text->length;
  say_acts_that_break(text, workflow, &acts);
  if (text->length <= WSP_LONGEST_REASON)
    return;
  leave_out_bystanders(arena, workflow, broken, &acts);
  text->length = stated;
  say_acts_that_break(text, workflow, &acts);
  if (text->length <= WSP_LONGEST_REASON)
    return;
  text->length = start;
  wsp_print(text, "constraint '%s' must hold", workflow->constraints.items[broken].name);
  say_acts_that_break(text, workflow, &acts);
}

bool wsp_case_violated(wsp_arena *arena, const wsp_workflow *workflow, wsp_text *reason) {
  const wsp_act *spoiling = wsp_spoiling_act(workflow);
  if (spoiling && reason)
    wsp_say_act(reason, workflow, spoiling);
  if (spoiling)
    return true;
  int broken = wsp_broken_constraint(arena, workflow);
  if (broken >= 0 && reason)
    say_violation(arena, reason, workflow, broken);
  return broken >= 0;
}

void wsp_add_to_reason(wsp_text *reason, const wsp_workflow *workflow,
                       const wsp_conflict *conflict) {
  size_t start = reason->length;
  wsp_say_conflict(reason, workflow, conflict);
  if (reason->length <= WSP_LONGEST_REASON)
    return;
  reason->length = start;
  wsp_sketch_conflict(reason, workflow, conflict);
}

bool wsp_refuse_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_refusal *refusal) {
  wsp_conflict conflict;
  if (!wsp_find_violation(arena, workflow, &conflict))
    return false;
  wsp_refuse_act(refusal, workflow, conflict.constraints.count ? WSP_BREAKS_RULE : WSP_SPOILT, -1);
  if (refusal)
    refusal->risk.conflict = conflict;
  return true;
}

static void say_obstruction(wsp_arena *arena, wsp_text *text, const wsp_workflow *workflow,
                            const wsp_settings *settings) {
  wsp_conflict conflict;
  if (wsp_explain(arena, workflow, settings, &conflict) != WSP_UNSAT)
    return;
  wsp_put(text, "no valid plan can complete the case: ");
  wsp_add_to_reason(text, workflow, &conflict);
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
                    int *hint, wsp_case_status *status, wsp_text *reason) {
  if (!(workflow = wsp_seated(arena, workflow)))
    return false;
  if (workflow->seating)
    hint = NULL;
  wsp_checker checker;
  int *pinned = wsp_pinned_plan(arena, workflow);
  int *plan = pinned ? WSP_COPY(arena, int, pinned, wsp_plan_size(workflow)) : NULL;
  if (!plan || !wsp_checker_init(&checker, arena, workflow))
    return false;
  *status = all_done(workflow) ? WSP_CASE_COMPLETE : WSP_CASE_OPEN;
  if (hint && hint_fits(&checker, hint, plan))
    return wsp_tick(arena->context, 1000);
  if (wsp_case_violated(arena, workflow, reason)) {
    *status = WSP_CASE_VIOLATED;
    return wsp_ok(arena->context);
  }
  wsp_outcome outcome =
      wsp_plan_in_own_names(arena->context, workflow, settings, plan)
          ? WSP_SAT
          : wsp_decide_workflow(arena->context, workflow, settings, (wsp_effort){0}, plan);
  for (int step = 0; hint && outcome == WSP_SAT && step < workflow->step_count; step++)
    if (pinned[step] == WSP_NOBODY && plan[step] != WSP_NOBODY)
      wsp_assign_step(workflow, hint, step, plan[step], wsp_principal(workflow, plan, step));
  if (outcome == WSP_UNSAT) {
    *status = WSP_CASE_STUCK;
    wsp_check_refutation(arena->context, workflow, settings);
    if (reason)
      say_obstruction(arena, reason, workflow, settings);
  }
  return wsp_ok(arena->context);
}

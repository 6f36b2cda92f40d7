/* From a workflow to a problem. */
#include "model/meaning.h"
#include "model/seats.h"

#include <string.h>

bool wsp_emit(wsp_lowering *lowering, wsp_rule_type type, int bound) {
  wsp_rule rule = lowering->rule;
  rule.type = type;
  rule.bound = bound;
  return WSP_PUSH(lowering->arena, &lowering->problem->rules, rule);
}

bool wsp_emit_for_each_side(wsp_lowering *lowering, wsp_rule_type type, int bound) {
  wsp_lowering actors = *lowering;
  actors.rule.steps = lowering->actors;
  return wsp_emit(lowering, type, bound) &&
         (lowering->actors == lowering->rule.steps || wsp_emit(&actors, type, bound));
}

bool wsp_emit_presence(wsp_lowering *lowering) {
  wsp_lowering plain = *lowering;
  plain.rule.links = NULL;
  return wsp_emit_for_each_side(&plain, WSP_RULE_AT_MOST, plain.rule.size);
}

bool wsp_emit_across_sides(wsp_lowering *lowering, wsp_rule_type type, int bound) {
  const wsp_rule *rule = &lowering->rule;
  int doubled = 0;
  for (int i = 0; lowering->actors != rule->steps && i < rule->size; i++)
    doubled += lowering->actors[i] != rule->steps[i];
  for (int i = 0; doubled > 1 && i < rule->size; i++) {
    if (lowering->actors[i] == rule->steps[i])
      continue;
    wsp_lowering mixed = *lowering;
    int *steps = WSP_COPY(lowering->arena, int, rule->steps, rule->size);
    if (!steps || !wsp_tick(lowering->arena->context, rule->size))
      return false;
    steps[i] = lowering->actors[i];
    mixed.rule.steps = steps;
    wsp_emit(&mixed, type, bound);
  }
  return wsp_emit_for_each_side(lowering, type, bound);
}

static bool bar_user(wsp_lowering *lowering, const int *step, int user) {
  if (!lowering->rule.soft) {
    wsp_remove(wsp_domain(lowering->problem, *step), user);
    lowering->problem->has_bars = true;
    return true;
  }
  if (!wsp_has(wsp_domain(lowering->problem, *step), user))
    return true;
  wsp_lowering bar = *lowering;
  bar.rule.steps = step;
  bar.rule.size = 1;
  bar.rule.links = NULL;
  return wsp_emit(&bar, WSP_RULE_BARRED, user);
}

bool wsp_emit_bar(wsp_lowering *lowering, int position, int user) {
  const int *principal = &lowering->rule.steps[position], *actor = &lowering->actors[position];
  return bar_user(lowering, principal, user) &&
         (*actor == *principal || bar_user(lowering, actor, user));
}

bool wsp_emit_principal_bar(wsp_lowering *lowering, int position, int user) {
  return bar_user(lowering, &lowering->rule.steps[position], user);
}

/* A done act is applied before any claim, since it makes up for a right that has gone. */
static void apply_acts(wsp_problem *problem) {
  const wsp_workflow *workflow = problem->workflow;
  WSP_EACH(act, &workflow->acts) {
    if (act->state == WSP_DONE)
      wsp_add(wsp_domain(problem, act->step), act->user);
  }
  WSP_EACH(act, &workflow->acts) {
    if (!wsp_act_pins(act) && act->state != WSP_SKIPPED)
      continue;
    uint64_t *domain = wsp_domain(problem, act->step);
    bool allowed = wsp_act_pins(act) && wsp_has(domain, act->user);
    wsp_clear(domain, problem->user_words);
    if (allowed)
      wsp_add(domain, act->user);
  }
}

static bool drop_skipped_steps(wsp_arena *arena, const bool *skipped, wsp_rule *rule) {
  int kept = 0;
  for (int i = 0; i < rule->size; i++)
    kept += !skipped[rule->steps[i]];
  if (kept == rule->size)
    return true;
  int *steps = WSP_NEW(arena, int, kept);
  if (!steps)
    return false;
  kept = 0;
  for (int i = 0; i < rule->size; i++)
    if (!skipped[rule->steps[i]])
      steps[kept++] = rule->steps[i];
  rule->steps = steps;
  rule->size = kept;
  return true;
}

static bool turn_to_principals(wsp_arena *arena, const wsp_problem *problem, wsp_rule *rule) {
  int *steps = NULL;
  for (int i = 0; problem->workflow->deputies && i < rule->size; i++) {
    int step = wsp_principal_step(problem, rule->steps[i]);
    if (step == rule->steps[i])
      continue;
    if (!steps && !(steps = WSP_COPY(arena, int, rule->steps, rule->size)))
      return false;
    steps[i] = step;
    rule->steps = steps;
  }
  return true;
}

/* Nobody can have a step that has been taken out of turn, not even if it is skipped. */
static void spoil_steps(wsp_problem *problem, bool *skipped) {
  WSP_EACH(act, &problem->workflow->acts) {
    if (wsp_act_spoils(act)) {
      skipped[act->step] = false;
      wsp_clear(wsp_domain(problem, act->step), problem->user_words);
    }
  }
}

/* False if none of the rule's steps runs, and on failure. */
static bool start_lowering(wsp_lowering *lowering) {
  if (!drop_skipped_steps(lowering->arena, lowering->problem->skipped, &lowering->rule))
    return false;
  lowering->actors = lowering->rule.steps;
  return lowering->rule.size > 0 &&
         turn_to_principals(lowering->arena, lowering->problem, &lowering->rule);
}

static bool lower_scope(wsp_arena *arena, wsp_problem *problem, const wsp_constraint *constraint,
                        int index) {
  wsp_lowering lowering = {arena, problem, constraint, {0}, NULL};
  lowering.rule = (wsp_rule){
      .size = constraint->size,
      .steps = constraint->steps,
      .links = constraint->grouping ? constraint->grouping : constraint->relation,
      .origin = index,
      .soft = constraint->soft,
  };
  return start_lowering(&lowering) ? constraint->kind->lower(&lowering) : wsp_ok(arena->context);
}

static bool lower_constraint(wsp_arena *arena, wsp_problem *problem, int index) {
  const wsp_constraint *constraint = &problem->workflow->constraints.items[index];
  if (!constraint->first_side)
    return lower_scope(arena, problem, constraint, index);
  for (int i = 0; i < wsp_pair_count(constraint); i++) {
    int *steps = WSP_NEW(arena, int, 2);
    if (!steps || !wsp_tick(arena->context, 100))
      return false;
    wsp_constraint pair = wsp_pair_of(constraint, i, steps);
    lower_scope(arena, problem, &pair, index);
  }
  return wsp_ok(arena->context);
}

/* A person has one say on a step: its seats go to different people, none of whom has said no. */
static void lower_says(wsp_arena *arena, wsp_problem *problem, int step) {
  const wsp_workflow *workflow = problem->workflow;
  wsp_ints seats = {0};
  WSP_EACH_SEAT(seat, workflow, step)
    (void)WSP_PUSH(arena, &seats, seat);
  wsp_lowering lowering = {arena, problem,
                           .rule = {.size = seats.count, .steps = seats.items, .origin = -1}};
  if (!start_lowering(&lowering))
    return;
  if (lowering.rule.size > 1)
    wsp_emit_across_sides(&lowering, WSP_RULE_APART, lowering.rule.size);
  WSP_EACH(act, &workflow->acts) {
    for (int i = 0; act->state == WSP_REJECTED && act->step == step && i < lowering.rule.size; i++)
      if (wsp_emit_bar(&lowering, i, act->user))
        wsp_emit_bar(&lowering, i, act->principal);
  }
}

wsp_problem *wsp_lower(wsp_arena *arena, const wsp_workflow *workflow, bool priced) {
  int capacity = workflow->constraints.count;
  uint64_t *domains =
      WSP_NEW(arena, uint64_t, wsp_rights_size(workflow) * (workflow->deputies ? 2 : 1));
  bool *skipped = wsp_skipped_steps(arena, workflow);
  wsp_rule *rules = WSP_NEW(arena, wsp_rule, capacity);
  wsp_problem *problem = WSP_NEW(arena, wsp_problem, 1);
  if (!problem)
    return NULL;
  *problem = (wsp_problem){
      .workflow = workflow,
      .step_count = wsp_plan_size(workflow),
      .user_words = workflow->user_words,
      .domains = domains,
      .skipped = skipped,
      .rules = {rules, 0, capacity},
      .costs = priced ? workflow->costs : NULL,
  };
  memcpy(domains, workflow->rights, wsp_rights_size(workflow) * sizeof *domains);
  apply_acts(problem);
  if (workflow->deputies && !wsp_add_principals(arena, problem, skipped))
    return NULL;
  for (int i = 0; i < workflow->constraints.count; i++)
    if ((priced || !workflow->constraints.items[i].soft) && !lower_constraint(arena, problem, i))
      return NULL;
  for (int step = 0; workflow->needs && step < wsp_stated_steps(workflow); step++)
    if (wsp_next_seat(workflow, step) >= 0 || wsp_find_act(workflow, step, WSP_REJECTED))
      lower_says(arena, problem, step);
  spoil_steps(problem, skipped);
  return wsp_ok(arena->context) ? problem : NULL;
}

wsp_problem *wsp_with_rules(wsp_arena *arena, const wsp_problem *problem, const wsp_rule *rules,
                            int count) {
  int own = problem->rules.count;
  wsp_rule *all = WSP_NEW(arena, wsp_rule, own + count);
  wsp_problem *wider = WSP_COPY(arena, wsp_problem, problem, 1);
  if (!wider)
    return NULL;
  if (own)
    memcpy(all, problem->rules.items, (size_t)own * sizeof *all);
  if (count)
    memcpy(all + own, rules, (size_t)count * sizeof *all);
  wider->rules = (wsp_rules){all, own + count, own + count};
  return wider;
}

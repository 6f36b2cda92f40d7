/* From a workflow to a problem. */
#include "model/meaning.h"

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

static bool lower_constraint(wsp_arena *arena, wsp_problem *problem, int index) {
  const wsp_constraint *constraint = &problem->workflow->constraints.items[index];
  wsp_lowering lowering = {arena, problem, constraint, {0}, NULL};
  lowering.rule = (wsp_rule){
      .size = constraint->size,
      .steps = constraint->steps,
      .links = constraint->grouping ? constraint->grouping : constraint->relation,
      .origin = index,
      .soft = constraint->soft,
  };
  if (!drop_skipped_steps(arena, problem->skipped, &lowering.rule))
    return false;
  lowering.actors = lowering.rule.steps;
  return lowering.rule.size == 0 ||
         (turn_to_principals(arena, problem, &lowering.rule) && constraint->kind->lower(&lowering));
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
  spoil_steps(problem, skipped);
  return problem;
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

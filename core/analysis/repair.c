/* The fewest changes, found as the cheapest plan of a workflow in which each change has a price. */
#include "analysis/decide.h"

/* Every change costs a unit. On top of that a drop costs more than all grants to newcomers can add
 * up to, and the unit more than all of both, so the three aims rank strictly. */
typedef struct {
  double newcomer, drop, unit;
} tariff;

static bool price_grants(wsp_arena *arena, wsp_workflow *priced, const wsp_remedies *remedies,
                         tariff prices) {
  int words = priced->user_words;
  uint64_t *rights = WSP_COPY(arena, uint64_t, priced->rights, wsp_rights_size(priced));
  double *costs = WSP_NEW(arena, double, (size_t)priced->step_count *(size_t)priced->user_count);
  if (!costs)
    return false;
  priced->rights = rights;
  priced->costs = costs;
  for (int i = 0; i < priced->acts.count; i++)
    if (priced->acts.items[i].state == WSP_DONE)
      wsp_add(wsp_rights_of(priced, priced->acts.items[i].step), priced->acts.items[i].user);
  for (int step = 0; step < priced->step_count && wsp_tick(arena->context, 100L * words); step++) {
    WSP_EACH_BIT(user, WSP_ROW(remedies->grantable, step, words), words) {
      double *cost = WSP_ROW(costs, step, priced->user_count) + user;
      if (!wsp_has(wsp_rights_of(priced, step), user))
        *cost = prices.unit + (wsp_has(remedies->active, user) ? 0 : prices.newcomer);
      wsp_add(wsp_rights_of(priced, step), user);
    }
  }
  return wsp_ok(arena->context);
}

static bool price_drops(wsp_arena *arena, wsp_workflow *priced, bool drops, tariff prices) {
  const wsp_constraint *stated = priced->constraints.items;
  int count = priced->constraints.count;
  priced->constraints.items = NULL;
  priced->constraints.count = priced->constraints.capacity = 0;
  for (int i = 0; i < count; i++) {
    wsp_constraint constraint = stated[i];
    constraint.soft = drops;
    constraint.weight = prices.unit + prices.drop;
    if (!stated[i].soft && !WSP_PUSH(arena, &priced->constraints, constraint))
      return false;
  }
  return true;
}

wsp_answer wsp_repair(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                      const wsp_remedies *remedies, wsp_faults *changes) {
  wsp_context *context = arena->context;
  if (settings->engine == WSP_ENGINE_ITERATIVE)
    wsp_fail(context, WSP_INVALID, "the iterative engine cannot repair; use engine 'auto'");
  wsp_answer answer = {.plan = WSP_NEW(arena, int, workflow->step_count)};
  if (!answer.plan)
    return (wsp_answer){0};
  answer.verdict = wsp_decide_workflow(context, workflow, settings, (wsp_effort){0}, answer.plan);
  if (answer.verdict != WSP_UNSAT)
    return answer;
  tariff prices = {1, workflow->step_count + 1, 0};
  prices.unit = prices.drop * (workflow->constraints.count + 2);
  wsp_workflow priced = *workflow;
  priced.costs = NULL;
  if (!price_drops(arena, &priced, remedies->drops, prices) ||
      (remedies->grantable && !price_grants(arena, &priced, remedies, prices)))
    return (wsp_answer){0};
  answer.verdict = wsp_decide_workflow(context, &priced, settings, (wsp_effort){0}, answer.plan);
  if (answer.verdict != WSP_SAT)
    return answer;
  wsp_minimize_cost(arena, &priced, settings, NULL, prices.unit, &answer);
  return wsp_ok(context) && wsp_check(arena, workflow, answer.plan, changes) ? answer
                                                                             : (wsp_answer){0};
}

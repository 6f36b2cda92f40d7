/* The fewest changes, found as the cheapest plan of a workflow in which each change has a price. */
#include "analysis/repair.h"

/* Every change costs a unit. On top of that a drop costs more than all grants to newcomers can add
 * up to, and the unit more than all of both, so the three aims rank strictly. */
typedef struct {
  double newcomer, drop, unit;
} tariff;

/* A grant also lets the user's deputies act. This comes before the grants are added. */
static void add_deputies_of_grantees(wsp_arena *arena, wsp_workflow *priced,
                                     const wsp_remedies *remedies, int step) {
  const uint64_t *grantable = WSP_ROW(remedies->grantable, step, priced->user_words);
  WSP_EACH(pair, &remedies->deputies) {
    if (wsp_has(grantable, pair->user) && wsp_has(grantable, pair->target) &&
        !wsp_has(wsp_rights_of(priced, step), pair->target))
      (void)WSP_PUSH(arena, &priced->deputies[step].pairs, *pair);
  }
  wsp_tick(arena->context, 50L * remedies->deputies.count);
  wsp_links_finish(&priced->deputies[step]);
}

static bool price_grants(wsp_arena *arena, wsp_workflow *priced, const wsp_remedies *remedies,
                         tariff prices) {
  int words = priced->user_words;
  wsp_costs *costs = WSP_NEW(arena, wsp_costs, 1);
  if (!costs || !wsp_add_past_rights(arena, priced))
    return false;
  priced->costs = costs;
  for (int step = 0; step < priced->step_count && wsp_tick(arena->context, 100L * words); step++) {
    if (priced->deputies)
      add_deputies_of_grantees(arena, priced, remedies, step);
    WSP_EACH_BIT(user, WSP_ROW(remedies->grantable, step, words), words) {
      double cost = prices.unit + (wsp_has(remedies->active, user) ? 0 : prices.newcomer);
      if (!wsp_has(wsp_rights_of(priced, step), user))
        (void)WSP_PUSH(arena, &costs->list, (wsp_cost){step, user, cost});
      wsp_add(wsp_rights_of(priced, step), user);
    }
  }
  return wsp_costs_finish(arena, costs, priced->step_count);
}

static bool price_drops(wsp_arena *arena, wsp_workflow *priced, const wsp_remedies *remedies,
                        tariff prices) {
  const wsp_constraint *stated = priced->constraints.items;
  int count = priced->constraints.count;
  priced->constraints.items = NULL;
  priced->constraints.count = priced->constraints.capacity = 0;
  for (int i = 0; i < count; i++) {
    wsp_constraint constraint = stated[i];
    constraint.soft = remedies->drops && !(remedies->kept && remedies->kept[i]);
    constraint.weight = prices.unit + prices.drop;
    if (!stated[i].soft && !WSP_PUSH(arena, &priced->constraints, constraint))
      return false;
  }
  return true;
}

static tariff tariff_for(const wsp_workflow *workflow) {
  tariff prices = {1, workflow->step_count + 1, 0};
  prices.unit = prices.drop * (workflow->constraints.count + 2);
  return prices;
}

bool wsp_price_changes(wsp_arena *arena, const wsp_workflow *workflow, const wsp_remedies *remedies,
                       wsp_workflow *priced) {
  *priced = *workflow;
  priced->costs = NULL;
  return price_drops(arena, priced, remedies, tariff_for(workflow)) &&
         (!remedies->grantable || price_grants(arena, priced, remedies, tariff_for(workflow)));
}

/* Of the constraints that had a part in a refutation, the one over most steps; -1 if there is none.
 */
static int widest_culprit(const wsp_workflow *workflow, const float *blame) {
  int widest = -1;
  for (int i = 0; i < workflow->constraints.count; i++)
    if (blame[i] >= 0 && (widest < 0 || workflow->constraints.items[i].size >
                                            workflow->constraints.items[widest].size))
      widest = i;
  return widest;
}

/* An overloaded workflow is usually mended by dropping its widest cap. With such a plan to beat, no
 * drop is affordable, and what is left of the search is over grants alone. */
static bool try_quick_drops(wsp_arena *arena, const wsp_workflow *workflow,
                            const wsp_settings *settings, float *blame, int *plan) {
  enum { MOST_QUICK_DROPS = 3, NODES_PER_TRY = 1000 };
  wsp_workflow trial = *workflow;
  trial.constraints.items =
      WSP_COPY(arena, wsp_constraint, workflow->constraints.items, workflow->constraints.count);
  wsp_outcome outcome = trial.constraints.items ? WSP_UNSAT : WSP_UNKNOWN;
  for (int drops = 0, culprit; outcome == WSP_UNSAT && drops < MOST_QUICK_DROPS &&
                               (culprit = widest_culprit(workflow, blame)) >= 0;
       drops++) {
    trial.constraints.items[culprit].soft = true;
    outcome = wsp_decide_workflow(arena->context, &trial, settings,
                                  (wsp_effort){.max_nodes = NODES_PER_TRY, .blame = blame}, plan);
  }
  return outcome == WSP_SAT;
}

wsp_answer wsp_cheapest_repair(wsp_arena *arena, const wsp_workflow *workflow,
                               const wsp_settings *settings, const wsp_remedies *remedies,
                               wsp_faults *changes) {
  wsp_context *context = arena->context;
  if (settings->engine == WSP_ENGINE_ITERATIVE)
    wsp_fail(context, WSP_INVALID, "the iterative engine cannot repair; use engine 'auto'");
  wsp_answer answer = {.plan = WSP_NEW(arena, int, wsp_plan_size(workflow))};
  float *blame = WSP_NEW(arena, float, workflow->constraints.count);
  if (!blame)
    return (wsp_answer){0};
  answer.outcome =
      wsp_decide_workflow(context, workflow, settings, (wsp_effort){.blame = blame}, answer.plan);
  if (answer.outcome != WSP_UNSAT)
    return answer;
  wsp_workflow priced;
  if (!wsp_price_changes(arena, workflow, remedies, &priced))
    return (wsp_answer){0};
  answer.outcome =
      remedies->drops && !remedies->kept &&
              try_quick_drops(arena, workflow, settings, blame, answer.plan)
          ? WSP_SAT
          : wsp_decide_workflow(context, &priced, settings, (wsp_effort){0}, answer.plan);
  if (answer.outcome != WSP_SAT)
    return answer;
  wsp_minimize_cost(arena, &priced, settings, NULL, tariff_for(workflow).unit, &answer);
  return wsp_ok(context) && wsp_check(arena, workflow, answer.plan, changes) ? answer
                                                                             : (wsp_answer){0};
}

/* Minimizes cost, component by component. The two searches share the best plan and the bound. */
#include "search/budget.h"
#include "search/engine.h"

#include "model/check.h"

/* Enough to get near the best plan, so that a time limit leaves something good. */
enum { NODES_FROM_ABOVE = 300 };

/* What the plan costs within one component. */
static double component_cost(const wsp_component *component, const wsp_checker *checker,
                             const int *plan) {
  const wsp_workflow *workflow = component->problem->workflow;
  double cost = 0;
  for (int i = 0; i < component->step_count; i++)
    cost += wsp_cost_of(component->problem->costs, component->steps[i], plan[component->steps[i]]);
  for (int i = 0; i < component->rules.count; i++) {
    const wsp_rule *rule = &component->rules.items[i];
    bool first = i == 0 || rule[-1].origin != rule->origin;
    if (rule->soft && first && wsp_violates(checker, plan, rule->origin))
      cost += workflow->constraints.items[rule->origin].weight;
  }
  return cost;
}

/* Iterative deepening on cost: each *probe* looks for the plans within a limit. A tight limit
 * prunes so much that it pays to start too low and raise it: the probes that find nothing are
 * short, and each proves a bound. */
typedef struct {
  double unit, floor, reach;
  double limit;  /* of the probe under way; negative if there is none */
  int64_t nodes; /* left for the first probe, which works from above */
} deepening;

static double next_limit(deepening *probe, const wsp_cost_bounds *bounds) {
  if (probe->reach == 0) {
    probe->floor = bounds->lower;
    probe->reach = (bounds->best - bounds->lower) / 64;
  }
  if (probe->unit > 0)
    return (double)(int64_t)((bounds->lower + 1) / probe->unit + 1) * probe->unit - 1;
  while (probe->floor + probe->reach <= bounds->lower)
    probe->reach *= 1.3;
  return probe->floor + probe->reach;
}

/* Returns whether the probe has seen all its plans. */
static bool search_within(wsp_search *search, deepening *probe, int64_t work,
                          const wsp_cost_bounds *bounds) {
  double most = wsp_below(bounds->best);
  if (probe->limit < 0) {
    probe->limit = probe->nodes > 0 ? most : next_limit(probe, bounds);
    search->budget->limit = WSP_MIN(probe->limit, most);
    wsp_backtrack(search, 0);
    wsp_restart(search);
    if (!wsp_propagate(search))
      return true;
  }
  search->budget->limit = WSP_MIN(search->budget->limit, most);
  int64_t before = search->context->counters.nodes;
  wsp_outcome outcome = wsp_explore_tree(search, probe->nodes, work);
  if (probe->nodes > 0 && outcome != WSP_UNSAT &&
      (probe->nodes -= search->context->counters.nodes - before) == 0)
    probe->limit = -1;
  return outcome == WSP_UNSAT;
}

static bool minimize_by_patterns(wsp_turns *turns, deepening *probe, int64_t work,
                                 const wsp_checker *checker, wsp_cost_bounds *bounds) {
  const wsp_component *component = turns->component;
  if (!turns->search) {
    if (!(turns->search = wsp_search_new(turns->arena, component)))
      return true;
    double least = wsp_least_cost(turns->search);
    bounds->lower = WSP_MAX(least, bounds->lower);
  }
  wsp_search *search = turns->search;
  if (bounds->best <= bounds->lower)
    return true;
  search->has_plan = false;
  bool finished = search_within(search, probe, work, bounds) && wsp_ok(search->context);
  /* It may have stopped just short of a plan that the other search has since beaten. */
  if (search->has_plan && search->budget->found < bounds->best) {
    wsp_copy_plan(search, bounds->plan);
    WSP_ASSERT(component_cost(component, checker, bounds->plan) <= bounds->best);
    bounds->best = component_cost(component, checker, bounds->plan);
    WSP_ASSERT(bounds->lower <= bounds->best * (1 + 1e-9) /* but for rounding */);
  }
  if (!finished)
    return false;
  bool proven = probe->limit >= wsp_below(bounds->best);
  if (!proven)
    bounds->lower = WSP_MAX(probe->limit, bounds->lower);
  WSP_ASSERT(proven || bounds->lower <= bounds->best * (1 + 1e-9));
  probe->limit = -1;
  return proven;
}

/* No plan that beats `best` can pay for a constraint that weighs as much, so that one is as good as
 * hard, and then it counts in max flows and in counting arguments. Returns the least weight that is
 * left, or 0 for none. */
static double harden_rules(wsp_component *component, double best) {
  double lightest = 0;
  for (int i = 0; i < component->rules.count; i++) {
    wsp_rule *rule = &component->rules.items[i];
    if (!rule->soft)
      continue;
    double weight = component->problem->workflow->constraints.items[rule->origin].weight;
    rule->soft = weight < best;
    if (rule->soft && (lightest == 0 || weight < lightest))
      lightest = weight;
  }
  return lightest;
}

/* Returns whether the best is proven; if not, it has come down so far that more rules harden. */
static bool minimize_by_turns(wsp_context *context, wsp_component *component,
                              const wsp_checker *checker, double unit, wsp_cost_bounds *bounds) {
  double enough = harden_rules(component, bounds->best);
  wsp_arena arena = wsp_arena_on(context);
  wsp_turns turns = wsp_turns_on(&arena, component, NULL);
  deepening probe = {.unit = unit, .limit = -1, .nodes = NODES_FROM_ABOVE};
  bool proven = false;
  while (!proven && bounds->best > enough && wsp_ok(context)) {
    int64_t work, start = wsp_work(context);
    bool by_staffing = wsp_staffing_is_next(&turns, &work);
    if (!by_staffing)
      proven = minimize_by_patterns(&turns, &probe, work, checker, bounds);
    else if (turns.staffing || (turns.staffing = wsp_staffing_new(&arena, component, NULL)))
      proven = wsp_staffing_minimize(turns.staffing, work, bounds);
    wsp_end_turn(&turns, by_staffing, start);
  }
  wsp_staffing_end(turns.staffing);
  wsp_arena_free(&arena);
  return proven && wsp_ok(context);
}

/* Returns a lower bound, which is the least cost unless the context has failed. */
static double minimize_component(wsp_context *context, wsp_component *component,
                                 const wsp_checker *checker, double unit, int *plan) {
  wsp_cost_bounds bounds = {0, component_cost(component, checker, plan), plan};
  component->priced = true;
  while (bounds.best > 0 && wsp_ok(context))
    if (minimize_by_turns(context, component, checker, unit, &bounds))
      return bounds.best;
  return WSP_MIN(bounds.lower, bounds.best);
}

double wsp_search_minimize(wsp_context *context, const wsp_problem *problem,
                           const wsp_settings *settings, double unit, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_components components = {0};
  wsp_checker checker;
  double bound = 0;
  if (wsp_checker_init(&checker, &arena, problem->workflow))
    wsp_cut_components(&arena, problem, settings->disabled, false, &components);
  for (int i = 0; i < components.count && wsp_ok(context); i++)
    bound += minimize_component(context, &components.items[i], &checker, unit, plan);
  wsp_arena_free(&arena);
  return bound;
}

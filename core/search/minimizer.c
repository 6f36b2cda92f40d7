#include "search/minimizer.h"

#include "search/budget.h"

#ifdef WSP_TESTING
enum { WORK_PER_PATTERN = 1000, HEAD_START_OF_PROOF = 0 };
#else
enum { WORK_PER_PATTERN = 300000, HEAD_START_OF_PROOF = 30000000 };
#endif
/* Enough to get near the best plan, so that a time limit leaves something good. */
enum { NODES_FROM_ABOVE = 300 };

double wsp_component_cost(const wsp_component *component, const wsp_checker *checker,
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

void wsp_minimizer_start(wsp_minimizer *minimizer, wsp_context *context,
                         const wsp_component *component, const wsp_checker *checker, double unit,
                         int helper) {
  *minimizer = (wsp_minimizer){
      wsp_arena_on(context), checker,
      .probe = {.unit = unit, .limit = -1, .nodes = helper ? INT64_MAX / 2 : NODES_FROM_ABOVE},
      .pace = wsp_pace_for(component->step_count, WORK_PER_PATTERN, HEAD_START_OF_PROOF, helper)};
  minimizer->turns = wsp_turns_on(&minimizer->arena, component, NULL);
}

void wsp_minimizer_end(wsp_minimizer *minimizer) {
  wsp_staffing_end(minimizer->turns.staffing);
  wsp_arena_free(&minimizer->arena);
}

static double next_limit(wsp_deepening *probe, const wsp_cost_bounds *bounds) {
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
static bool search_within(wsp_search *search, wsp_deepening *probe, int64_t work,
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

bool wsp_take_found_plan(wsp_minimizer *minimizer, const wsp_search *search,
                         wsp_cost_bounds *bounds) {
  /* It may have stopped just short of a plan that another search has since beaten. */
  if (!search->has_plan || search->budget->found >= bounds->best)
    return false;
  wsp_copy_plan(search, bounds->plan);
  double cost = wsp_component_cost(search->component, minimizer->checker, bounds->plan);
  WSP_ASSERT(cost <= bounds->best && bounds->lower <= cost * (1 + 1e-9) /* but for rounding */);
  bounds->best = cost;
  return true;
}

static bool deepen(wsp_minimizer *minimizer, int64_t work, wsp_cost_bounds *bounds) {
  wsp_turns *turns = &minimizer->turns;
  wsp_deepening *probe = &minimizer->probe;
  if (!turns->search) {
    if (!(turns->search = wsp_search_new(turns->arena, turns->component)))
      return true;
    double least = wsp_least_cost(turns->search);
    bounds->lower = WSP_MAX(least, bounds->lower);
  }
  wsp_search *search = turns->search;
  if (bounds->best <= bounds->lower)
    return true;
  search->has_plan = false;
  bool finished = search_within(search, probe, work, bounds) && wsp_ok(search->context);
  wsp_take_found_plan(minimizer, search, bounds);
  if (!finished)
    return false;
  bool proven = probe->limit >= wsp_below(bounds->best);
  if (!proven)
    bounds->lower = WSP_MAX(probe->limit, bounds->lower);
  WSP_ASSERT(proven || bounds->lower <= bounds->best * (1 + 1e-9));
  probe->limit = -1;
  return proven;
}

/* The neighbourhoods get a search of their own, and only once the other has shown that it fits. */
static bool may_improve(const wsp_minimizer *minimizer) {
  const wsp_context *context = minimizer->arena.context;
  return minimizer->turns.suits_patterns && minimizer->turns.search &&
         (minimizer->improver || context->memory_used < context->memory_limit / 3);
}

static void proving_turn(wsp_minimizer *minimizer, wsp_cost_bounds *bounds) {
  wsp_turns *turns = &minimizer->turns;
  wsp_context *context = turns->arena->context;
  int64_t work, start = wsp_work(context);
  bool by_staffing = wsp_staffing_is_next(turns, &work), proven = false;
  if (!by_staffing)
    proven = deepen(minimizer, work, bounds);
  else if (turns->staffing ||
           (turns->staffing = wsp_staffing_new(turns->arena, turns->component, NULL)))
    proven = wsp_staffing_minimize(turns->staffing, work, minimizer->pace.helper, bounds);
  if (proven && wsp_ok(context))
    bounds->lower = bounds->best;
  minimizer->pace.lead += wsp_work(context) - start;
  wsp_end_turn(turns, by_staffing, start);
}

void wsp_minimizer_turn(wsp_minimizer *minimizer, wsp_cost_bounds *bounds) {
  if (minimizer->pace.lead > 0 && may_improve(minimizer))
    wsp_improve_pattern(minimizer, bounds);
  else
    proving_turn(minimizer, bounds);
}

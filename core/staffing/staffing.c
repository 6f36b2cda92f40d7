/* Looks for any plan: by max flow, and then by turns of local search, CDCL and the dual bound. */
#include "staffing/staffing.h"

#include "staffing/invariants.h"
#include "staffing/network.h"

/* Some rule may be impossible by itself. */
static bool plainly_impossible(const wsp_formula *formula) {
  for (int l = 0; l < formula->linears.count; l++) {
    if (formula->linears.items[l].bound < 0) {
      wsp_blame_rule(formula, formula->linears.items[l].rule);
      return true;
    }
  }
  return false;
}

static const double *arc_costs(wsp_arena *scratch, const wsp_formula *formula,
                               const uint64_t *stale) {
  if (!stale)
    return formula->costs.items;
  double *costs = WSP_NEW(scratch, double, formula->assignment_count);
  if (!costs)
    return NULL;
  const int *steps = formula->component->steps, words = formula->component->problem->user_words;
  for (int x = 0; x < formula->assignment_count; x++)
    costs[x] = wsp_has(WSP_ROW(stale, steps[formula->step_of[x]], words), formula->user_of[x]);
  return costs;
}

static bool solve_network(wsp_staffing *staffing, const uint64_t *stale) {
  wsp_arena scratch = wsp_arena_on(staffing->arena->context);
  wsp_network network;
  const double *costs = arc_costs(&scratch, staffing->formula, stale);
  bool feasible = wsp_build_network(&scratch, staffing->formula, costs, &network) &&
                  wsp_min_cost_flow(&scratch, &network, &staffing->network_bound, NULL);
  if (feasible)
    wsp_read_network(&network, staffing->choices);
  wsp_arena_free(&scratch);
  return feasible;
}

wsp_staffing *wsp_staffing_new(wsp_arena *arena, const wsp_component *component,
                               const uint64_t *stale) {
  wsp_staffing start = {.arena = arena,
                        .formula = wsp_formula_new(arena, component, true),
                        .choices = WSP_NEW(arena, int, component->step_count),
                        .low.arena = wsp_arena_on(arena->context),
                        .high.arena = wsp_arena_on(arena->context)};
  wsp_staffing *staffing = WSP_COPY(arena, wsp_staffing, &start, 1);
  if (!staffing)
    return NULL;
  if (!solve_network(staffing, stale) || plainly_impossible(staffing->formula))
    staffing->outcome = WSP_UNSAT;
  else if ((staffing->local = wsp_local_search_new(arena, staffing->formula, staffing->choices)) &&
           staffing->formula->only_loads && wsp_local_search_run(staffing->local, 0))
    staffing->outcome = WSP_SAT;
  return wsp_ok(arena->context) ? staffing : NULL;
}

static wsp_outcome cdcl_turn(wsp_staffing *staffing, int64_t work) {
  if (!staffing->cdcl) {
    staffing->cdcl = wsp_cdcl_new(staffing->arena, staffing->formula, 0);
    if (!staffing->cdcl || !wsp_cdcl_start(staffing->cdcl, staffing->choices))
      return WSP_UNKNOWN;
  }
  wsp_outcome outcome = wsp_cdcl_run(staffing->cdcl, work, staffing->choices);
  if (outcome == WSP_UNSAT)
    wsp_blame_rule(staffing->formula, -1);
  return outcome;
}

static wsp_outcome dual_turn(wsp_staffing *staffing, int64_t work) {
  const wsp_formula *formula = staffing->formula;
  WSP_ASSERT(!formula->component->priced);
  if (!staffing->dual.pdhg && !wsp_dual_start(staffing->arena, formula, &staffing->dual))
    return WSP_UNKNOWN;
  wsp_dual_improve(&staffing->dual, work, 0);
  if (staffing->dual.bound <= 0)
    return WSP_UNKNOWN;
  for (int l = 0; l < formula->linears.count; l++)
    if (staffing->dual.multipliers[l] > 0)
      wsp_blame_rule(formula, formula->linears.items[l].rule);
  return WSP_UNSAT;
}

wsp_outcome wsp_staffing_turn(wsp_staffing *staffing, int64_t work) {
  int turn = staffing->turns++;
  /* With other constraints beside the capacities, local search only gives CDCL its start. */
  int64_t local_work = staffing->formula->only_loads || turn == 0 ? work / 2 : 0;
  if (staffing->outcome == WSP_UNKNOWN && wsp_local_search_run(staffing->local, local_work) &&
      staffing->formula->only_loads)
    staffing->outcome = WSP_SAT;
  if (staffing->outcome == WSP_UNKNOWN)
    staffing->outcome = cdcl_turn(staffing, work / 2);
  if (staffing->outcome == WSP_UNKNOWN && turn > 0)
    staffing->outcome = dual_turn(staffing, work / 5);
  WSP_ASSERT(staffing->outcome != WSP_SAT || staffing->dual.bound <= 0);
  return wsp_ok(staffing->arena->context) ? staffing->outcome : WSP_UNKNOWN;
}

void wsp_staffing_plan(const wsp_staffing *staffing, int *plan) {
  const wsp_formula *formula = staffing->formula;
  WSP_ASSERT(wsp_choices_keep_capacities(formula, staffing->choices));
  for (int step = 0; step < formula->step_count; step++)
    plan[formula->component->steps[step]] = formula->user_of[staffing->choices[step]];
}

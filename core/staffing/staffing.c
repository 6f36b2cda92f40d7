/* Looks for any plan: by flow, and then by turns of the walk, the learner and the prices. */
#include "staffing/staffing.h"

#include "staffing/network.h"

/* Some rule may be impossible by itself, or have left a step with no offer. */
static bool plainly_impossible(const wsp_formula *formula) {
  for (int step = 0; step < formula->step_count; step++)
    if (formula->starts[step] == formula->starts[step + 1])
      return true;
  for (int r = 0; r < formula->linears.count; r++) {
    if (formula->linears.items[r].bound < 0) {
      wsp_blame_rule(formula, formula->linears.items[r].rule);
      return true;
    }
  }
  return false;
}

static const double *flow_costs(wsp_arena *scratch, const wsp_formula *formula,
                                const uint64_t *stale) {
  const wsp_component *component = formula->component;
  double *costs = stale ? WSP_NEW(scratch, double, formula->assignment_count) : NULL;
  for (int x = 0; costs && x < formula->assignment_count; x++)
    costs[x] = wsp_has(
        WSP_ROW(stale, component->steps[formula->step_of[x]], component->problem->user_words),
        formula->user_of[x]);
  return stale ? costs : formula->costs.items;
}

static bool flow_exists(wsp_staffing *staffing, const uint64_t *stale) {
  wsp_arena scratch = wsp_arena_on(staffing->arena->context);
  wsp_network network;
  bool exists = wsp_build_network(&scratch, staffing->formula,
                                  flow_costs(&scratch, staffing->formula, stale), &network) &&
                wsp_min_cost_flow(&scratch, &network, &staffing->floor, NULL);
  if (exists)
    wsp_read_network(&network, staffing->choices);
  wsp_arena_free(&scratch);
  return exists;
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
  if (!flow_exists(staffing, stale) || plainly_impossible(staffing->formula))
    staffing->outcome = WSP_UNSAT;
  else if ((staffing->local = wsp_local_search_new(arena, staffing->formula, staffing->choices)) &&
           staffing->formula->only_capacities && wsp_local_search_run(staffing->local, 0))
    staffing->outcome = WSP_SAT;
  return wsp_ok(arena->context) ? staffing : NULL;
}

void wsp_take_choices(wsp_staffing *staffing, const wsp_cdcl *cdcl) {
  const wsp_formula *formula = staffing->formula;
  for (int x = 0; x < formula->assignment_count; x++)
    if (cdcl->values[wsp_yes(x)] > 0)
      staffing->choices[formula->step_of[x]] = x;
}

static wsp_outcome learn(wsp_staffing *staffing, int64_t work) {
  if (!staffing->cdcl) {
    staffing->cdcl = wsp_cdcl_new(staffing->arena, staffing->formula, 0);
    if (!staffing->cdcl || !wsp_cdcl_start(staffing->cdcl))
      return WSP_UNKNOWN;
    wsp_cdcl_suggest(staffing->cdcl, staffing->choices);
  }
  wsp_outcome outcome = wsp_cdcl_run(staffing->cdcl, work);
  if (outcome == WSP_SAT)
    wsp_take_choices(staffing, staffing->cdcl);
  for (int rule = 0; outcome == WSP_UNSAT && rule < staffing->formula->component->rules.count;
       rule++)
    staffing->formula->blamed[rule] = true;
  return outcome;
}

static wsp_outcome count_places(wsp_staffing *staffing, int64_t work) {
  const wsp_formula *formula = staffing->formula;
  wsp_dual_bound *dual = &staffing->dual;
  if (!dual->pdhg && !wsp_dual_start(staffing->arena, formula, dual))
    return WSP_UNKNOWN;
  wsp_dual_improve(dual, work, 0);
  for (int r = 0; dual->bound > 0 && r < formula->linears.count; r++)
    if (dual->multipliers[r] > 0)
      wsp_blame_rule(formula, formula->linears.items[r].rule);
  return dual->bound > 0 ? WSP_UNSAT : WSP_UNKNOWN;
}

wsp_outcome wsp_staffing_turn(wsp_staffing *staffing, int64_t work) {
  int turn = staffing->turns++;
  /* With other rules beside the caps, the walk only gives the learner its start. */
  int64_t walk_work = staffing->formula->only_capacities || turn == 0 ? work / 2 : 0;
  if (staffing->outcome == WSP_UNKNOWN && wsp_local_search_run(staffing->local, walk_work) &&
      staffing->formula->only_capacities)
    staffing->outcome = WSP_SAT;
  if (staffing->outcome == WSP_UNKNOWN)
    staffing->outcome = learn(staffing, work / 2);
  if (staffing->outcome == WSP_UNKNOWN && turn > 0)
    staffing->outcome = count_places(staffing, work / 5);
  return wsp_ok(staffing->arena->context) ? staffing->outcome : WSP_UNKNOWN;
}

void wsp_staffing_plan(const wsp_staffing *staffing, int *plan) {
  const wsp_formula *formula = staffing->formula;
  for (int step = 0; step < formula->step_count; step++)
    plan[formula->component->steps[step]] = formula->user_of[staffing->choices[step]];
}

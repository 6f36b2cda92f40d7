/* Looks for the cheapest plan, where the min-cost flow is not one. Branch and bound takes turns
 * with the *probes* of this file, which are CDCL searches with reduced-cost fixing.
 *
 * A plan costs at least the dual bound plus the reduced costs of its literals. Under a limit near
 * the bound most literals are too dear, and what is left is a small search. So the low probe works
 * up from the bound, and the first plan that it finds leads straight to the best. The high probe
 * works down from the best plan so far, so that a time limit leaves something good. */
#include "integer/granularity.h"
#include "staffing/invariants.h"
#include "staffing/staffing.h"

/* Test builds give even a tiny workflow to both searches. */
#ifdef WSP_TESTING
enum { BRANCHING_PER_PROBING = 1, SETUP_PER_TERM = 0 };
#else
enum { BRANCHING_PER_PROBING = 12, SETUP_PER_TERM = 100 };
#endif
enum { PROBING_PER_BRANCHING = 3, MANY_GROUPS = 1500, SLOW_RELAXATION = 400000000 };

/* A probe's slack is this many units. Weights are rounded down, which loses no plan. */
#define SLACK_UNITS 1073741824.0

static double limit_below(const wsp_staffing *staffing, double cost) {
  return wsp_limit_below(staffing->granularity, cost);
}

static double cost_of_choices(const wsp_staffing *staffing) {
  double cost = 0;
  for (int step = 0; step < staffing->formula->step_count; step++)
    cost += staffing->formula->costs.items[staffing->choices[step]];
  return cost;
}

static void keep_if_cheaper(const wsp_staffing *staffing, double cost, wsp_cost_bounds *bounds) {
  WSP_ASSERT(wsp_bound_admits(staffing->network_bound, cost));
  WSP_ASSERT(wsp_bound_admits(staffing->dual.bound, cost));
  if (cost < bounds->best) {
    bounds->best = cost;
    wsp_staffing_plan(staffing, bounds->plan);
  }
}

static void close_probe(wsp_probe *probe) {
  wsp_arena_free(&probe->arena);
  probe->cdcl = NULL;
}

/* Adds a term unless its weight rounds to 0, and returns the new count. */
static int put_weight(wsp_term *terms, int count, int literal, double weight) {
  if (weight > SLACK_UNITS + 1)
    weight = SLACK_UNITS + 2;
  if (weight >= 1)
    terms[count++] = (wsp_term){literal, (int)weight};
  return count;
}

static void limit_cost(const wsp_formula *formula, wsp_probe *probe) {
  double scale = probe->cost.scale = SLACK_UNITS / WSP_MAX(probe->limit, 1e-200);
  int count = 0;
  for (int v = 0; v < formula->variable_count; v++)
    count = put_weight(probe->terms, count, wsp_yes(v), formula->costs.items[v] * scale);
  probe->cost.linear = wsp_cdcl_add(probe->cdcl, probe->terms, count, (int)SLACK_UNITS + 1, true);
}

/* A constraint with slack also adds its multiplier, so each with one has a slack variable. */
static void limit_reduced_cost(const wsp_formula *formula, const wsp_dual_bound *dual,
                               wsp_probe *probe) {
  wsp_term *terms = probe->terms;
  double scale = SLACK_UNITS / WSP_MAX(probe->limit - dual->bound, 1e-200);
  int count = 0;
  for (int literal = 0; literal < 2 * formula->variable_count; literal++)
    count = put_weight(terms, count, literal, dual->reduced_costs[literal] * scale);
  for (int l = 0, slack = formula->variable_count; l < formula->linears.count; l++)
    if (dual->multipliers[l] > 0)
      count = put_weight(terms, count, wsp_yes(slack++), dual->multipliers[l] * scale);
  probe->reduced_cost = (wsp_scaled_limit){
      wsp_cdcl_add(probe->cdcl, terms, count, (int)SLACK_UNITS + 1, true), scale};
}

/* Where a slack variable is false, its constraint's sum must reach the bound. */
static void define_slacks(const wsp_formula *formula, const double *multipliers, wsp_probe *probe) {
  for (int l = 0, slack = formula->variable_count; l < formula->linears.count; l++) {
    if (multipliers[l] <= 0)
      continue;
    const wsp_linear *linear = &formula->linears.items[l];
    const wsp_term *terms = wsp_terms(formula, linear);
    int64_t total = 0;
    for (int i = 0; i < linear->count; i++) {
      probe->terms[i] = (wsp_term){terms[i].literal ^ 1, terms[i].weight};
      total += terms[i].weight;
    }
    probe->terms[linear->count] = (wsp_term){wsp_no(slack++), linear->bound};
    if (linear->bound > 0)
      wsp_cdcl_add(probe->cdcl, probe->terms, linear->count + 1, total, false);
  }
}

/* CDCL starts from the relaxation, rounded, and decides its surest variables first. */
static void start_from_primal(wsp_staffing *staffing, wsp_cdcl *cdcl) {
  const wsp_formula *formula = staffing->formula;
  const double *primal = staffing->dual.primal;
  for (int step = 0; step < formula->step_count; step++) {
    int best = formula->starts[step];
    for (int x = best; x < formula->starts[step + 1]; x++)
      if (primal[x] > primal[best])
        best = x;
    staffing->choices[step] = best;
  }
  if (!wsp_cdcl_start(cdcl, staffing->choices))
    return;
  for (int v = formula->assignment_count; v < formula->variable_count; v++)
    cdcl->phase[v] = primal[v] > 0.5;
  for (int v = 0; v < formula->variable_count; v++)
    wsp_vsids_bump(&cdcl->vsids, v, (float)primal[v]);
  cdcl->reduced_costs = staffing->dual.reduced_costs;
}

static void open_probe(wsp_staffing *staffing, wsp_probe *probe, double limit) {
  const wsp_formula *formula = staffing->formula;
  int slacks = 0;
  for (int l = 0; l < formula->linears.count; l++)
    if (staffing->dual.multipliers[l] > 0)
      slacks++;
  close_probe(probe);
  probe->limit = limit;
  probe->terms = WSP_NEW(&probe->arena, wsp_term, formula->variable_count + slacks + 1);
  if (!(probe->cdcl = wsp_cdcl_new(&probe->arena, formula, slacks)))
    return;
  limit_reduced_cost(formula, &staffing->dual, probe);
  WSP_STAFFING_HOOK(formula, WSP_PROBE_OPENED, probe->cdcl);
  /* Under the high probe's wide limit, slack variables would only hinder. */
  if (probe == &staffing->low)
    define_slacks(formula, staffing->dual.multipliers, probe);
  limit_cost(formula, probe);
  start_from_primal(staffing, probe->cdcl);
  probe->cdcl->greedy = probe == &staffing->high;
}

static void tighten_limit(wsp_cdcl *cdcl, wsp_scaled_limit limit, double by) {
  if (by > 0 && !cdcl->refuted)
    wsp_cdcl_tighten(cdcl, limit.linear, (int64_t)WSP_MIN(by * limit.scale, 2 * SLACK_UNITS));
}

/* Rounding may let the plan pass under the next limit too, so what it pays for is ruled out. */
static void take_plan(wsp_staffing *staffing, const wsp_probe *probe, wsp_cost_bounds *bounds) {
  const wsp_formula *formula = staffing->formula;
  double cost = 0;
  int count = 0;
  for (int v = 0; v < formula->variable_count; v++) {
    if (probe->cdcl->values[wsp_yes(v)] > 0 && formula->costs.items[v] > 0) {
      cost += formula->costs.items[v];
      probe->terms[count++] = (wsp_term){wsp_yes(v), 1};
    }
  }
  keep_if_cheaper(staffing, cost, bounds);
  wsp_cdcl_add(probe->cdcl, probe->terms, count, count - 1, false);
}

/* Returns whether the probe has seen all its plans. */
static bool run_probe(wsp_staffing *staffing, wsp_probe *probe, double limit, int64_t end,
                      wsp_cost_bounds *bounds) {
  wsp_context *context = staffing->arena->context;
  /* A probe begun with a much wider slack holds many literals that are now too dear. */
  if (!probe->cdcl || (limit - staffing->dual.bound) * probe->reduced_cost.scale < SLACK_UNITS / 2)
    open_probe(staffing, probe, limit);
  wsp_outcome outcome = WSP_SAT;
  while (outcome == WSP_SAT && wsp_ok(context)) {
    double most = limit_below(staffing, bounds->best);
    tighten_limit(probe->cdcl, probe->cost, probe->limit - most);
    tighten_limit(probe->cdcl, probe->reduced_cost, probe->limit - most);
    probe->limit = WSP_MIN(most, probe->limit);
    outcome = wsp_cdcl_run(probe->cdcl, end - wsp_work(context), staffing->choices);
    if (outcome == WSP_SAT)
      take_plan(staffing, probe, bounds);
  }
  if (outcome != WSP_UNSAT)
    return false;
  WSP_ASSERT(probe->cdcl->refuted);
  WSP_STAFFING_HOOK(staffing->formula, WSP_PROBE_EXHAUSTED, probe->cdcl);
  bool optimal = probe->limit >= limit_below(staffing, bounds->best);
  bounds->lower = optimal ? bounds->best : WSP_MAX(probe->limit, bounds->lower);
  close_probe(probe);
  return true;
}

static bool is_proven(const wsp_staffing *staffing, wsp_cost_bounds *bounds) {
  if (bounds->lower > limit_below(staffing, bounds->best))
    bounds->lower = bounds->best;
  return bounds->lower >= bounds->best;
}

static void run_probes(wsp_staffing *staffing, int64_t work, wsp_cost_bounds *bounds) {
  wsp_context *context = staffing->arena->context;
  wsp_probe *low = &staffing->low, *high = &staffing->high;
  int64_t end = wsp_work(context) + work;
  if (staffing->reach == 0)
    staffing->reach = (bounds->lower > 0 ? bounds->lower : bounds->best) / 1000;
  if (low->cdcl && low->limit <= bounds->lower)
    close_probe(low);
  bool apart = true; /* the high probe would have another limit than the low one */
  while (!is_proven(staffing, bounds) && wsp_ok(context)) {
    double limit = low->cdcl
                       ? low->limit
                       : wsp_limit_above(staffing->granularity, bounds->lower + staffing->reach);
    double most = limit_below(staffing, bounds->best);
    apart = limit < most;
    if (!run_probe(staffing, low, WSP_MIN(limit, most), apart ? end - work / 3 : end, bounds))
      break;
    staffing->reach = (bounds->lower - staffing->dual.bound) / 4;
  }
  if (apart && !is_proven(staffing, bounds) && wsp_ok(context))
    run_probe(staffing, high, limit_below(staffing, bounds->best), wsp_work(context) + work / 3,
              bounds);
}

static void probing_turn(wsp_staffing *staffing, int64_t work, wsp_cost_bounds *bounds) {
  wsp_dual_bound *dual = &staffing->dual;
  if (!dual->pdhg && !wsp_dual_start(staffing->arena, staffing->formula, dual))
    return;
  double before = dual->bound;
  wsp_dual_improve(dual, work, limit_below(staffing, bounds->best));
  bounds->lower = WSP_MAX(dual->bound, bounds->lower);
  /* Probes are of little use while the bound is still climbing. */
  if (!is_proven(staffing, bounds) &&
      (dual->converged || dual->bound - before < dual->bound / 100 + 1e-9 || dual->bound <= 0))
    run_probes(staffing, work, bounds);
}

/* Branching nearly always wins where the program is all groups, unless it is so large that its
 * relaxation takes long. Under rules that need auxiliary variables the relaxation says less, and
 * the probes mostly win by what they learn. */
static int64_t owed_to_probes(const wsp_staffing *staffing, int64_t work) {
  const wsp_optimizer *optimizer = staffing->branching.optimizer;
  if (!optimizer)
    return 0;
  const wsp_program *program = optimizer->program;
  if (optimizer->root_status == WSP_LP_STALLED ||
      program->row_starts[program->group_count] < program->column_count)
    return PROBING_PER_BRANCHING * work;
  bool is_slow = program->group_count > MANY_GROUPS || staffing->branched > SLOW_RELAXATION;
  return is_slow && optimizer->root_status == WSP_LP_UNFINISHED ? work
                                                                : work / BRANCHING_PER_PROBING;
}

/* Only the rules that a job's crews keep need no auxiliary variables in the program. */
static int64_t first_lead(const wsp_formula *formula) {
  int64_t setup = (int64_t)SETUP_PER_TERM * formula->terms.count;
  WSP_EACH(linear, &formula->linears)
    for (int i = 0; linear->rule >= 0 && i < linear->count; i++)
      if (wsp_terms(formula, linear)[i].literal >> 1 >= formula->assignment_count &&
          !wsp_joins_a_job(&formula->component->rules.items[linear->rule]))
        return 1 + 10 * setup;
  return -setup;
}

static void share_turn(wsp_staffing *staffing, int64_t work, int helper, wsp_cost_bounds *bounds) {
  wsp_branching *branching = &staffing->branching;
  int64_t start = wsp_work(staffing->arena->context);
  if (staffing->lead > 0 || (!branching->form && !wsp_branching_fits(staffing->formula))) {
    probing_turn(staffing, work, bounds);
    staffing->lead -= wsp_work(staffing->arena->context) - start;
  } else if (branching->form || wsp_start_branching(branching, staffing->arena, staffing->formula,
                                                    staffing->granularity, helper)) {
    wsp_branching_turn(branching, work, bounds);
    work = wsp_work(staffing->arena->context) - start;
    staffing->branched += work;
    staffing->lead += helper ? 0 : owed_to_probes(staffing, work);
  }
}

bool wsp_staffing_minimize(wsp_staffing *staffing, int64_t work, int helper,
                           wsp_cost_bounds *bounds) {
  WSP_ASSERT(staffing->formula->component->priced);
  if (staffing->outcome == WSP_UNSAT)
    return true;
  if (staffing->turns++ == 0) {
    staffing->granularity =
        wsp_find_granularity(staffing->formula->costs.items, staffing->formula->costs.count);
    staffing->lead = helper ? 0 : first_lead(staffing->formula);
    bounds->lower = WSP_MAX(staffing->network_bound, bounds->lower);
    if (staffing->formula->only_loads && wsp_local_search_run(staffing->local, work))
      keep_if_cheaper(staffing, cost_of_choices(staffing), bounds);
  }
  if (!is_proven(staffing, bounds))
    share_turn(staffing, work, helper, bounds);
  return is_proven(staffing, bounds) && wsp_ok(staffing->arena->context);
}

void wsp_staffing_end(wsp_staffing *staffing) {
  if (!staffing)
    return;
  close_probe(&staffing->low);
  close_probe(&staffing->high);
  wsp_optimizer_end(staffing->branching.optimizer);
}

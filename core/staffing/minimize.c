/* Looks for the cheapest plan, where the cheapest flow is not one.
 *
 * The prices bound the cost, and say how much each literal adds to that bound. Under a limit near
 * the bound most literals are too dear, and what is left is a small search. So one round works up
 * from the bound, and the first plan that it finds leads straight to the best. Another works down
 * from the best plan so far, so that a time limit leaves something good. */
#include "staffing/staffing.h"

/* A round's slack is this many units. Weights are rounded down, which loses no plan. */
#define SLACK_UNITS 1073741824.0

static double whole_part(double value) {
  return value < 4e18 ? (double)(int64_t)value : value;
}

/* The largest multiple of `unit` of which every cost is a multiple; 0 if there is none. */
static double grain_in(const wsp_formula *formula, double unit) {
  int64_t common = 0;
  for (int v = 0; v < formula->costs.count; v++) {
    double units = formula->costs.items[v] / unit, nearest = whole_part(units + 0.5);
    if (units >= 4e18 || (units > nearest ? units - nearest : nearest - units) > 1e-15 * nearest)
      return 0;
    for (int64_t other = (int64_t)nearest, rest; other; common = other, other = rest)
      rest = common % other;
  }
  return (double)common * unit;
}

/* Tries decimals, and then fractions of the least cost: 720720 is a multiple of 1 to 16. */
static double common_grain(const wsp_formula *formula) {
  double grain = grain_in(formula, 1e-6), least = 0;
  for (int v = 0; grain == 0 && v < formula->costs.count; v++)
    if (formula->costs.items[v] > 1e-200 && (least == 0 || formula->costs.items[v] < least))
      least = formula->costs.items[v];
  return least > 0 ? grain_in(formula, least / 720720) : grain;
}

/* The limit under which only plans cheaper than `cost` count. That cost need not be a multiple of
 * the grain: its plan may pay for a rule that has since been made hard. */
static double limit_below(const wsp_staffing *staffing, double cost) {
  double grain = staffing->grain;
  if (cost <= 0 || grain <= cost * 1e-12)
    return cost <= 0 ? -1 : cost - cost * 1e-9;
  double grains = cost / grain, noise = grains < 1e8 ? grains * 1e-11 : 0.001;
  double below = whole_part(grains - noise), room = (grains - below) / 1000;
  return (below + room) * grain;
}

static double cost_of_choices(const wsp_staffing *staffing) {
  double cost = 0;
  for (int step = 0; step < staffing->formula->step_count; step++)
    cost += staffing->formula->costs.items[staffing->choices[step]];
  return cost;
}

static void bid(const wsp_staffing *staffing, double cost, wsp_cost_bounds *bounds) {
  if (cost < bounds->best) {
    bounds->best = cost;
    wsp_staffing_plan(staffing, bounds->plan);
  }
}

static void close_round(wsp_probe *probe) {
  wsp_arena_free(&probe->arena);
  probe->cdcl = NULL;
}

static wsp_term scaled_term(int literal, double cost, double scale) {
  double weight = cost * scale;
  return (wsp_term){literal, weight > SLACK_UNITS + 1 ? (int)SLACK_UNITS + 2 : (int)weight};
}

static double scale_for(double slack) {
  return SLACK_UNITS / (slack > 1e-200 ? slack : 1e-200);
}

static void limit_cost(const wsp_staffing *staffing, wsp_probe *probe) {
  const wsp_formula *formula = staffing->formula;
  wsp_term *terms = probe->terms;
  int count = 0;
  probe->scales[0] = scale_for(probe->limit);
  for (int v = 0; v < formula->variable_count; v++)
    count +=
        (terms[count] = scaled_term(wsp_yes(v), formula->costs.items[v], probe->scales[0])).weight >
        0;
  probe->sums[0] = wsp_cdcl_add(probe->cdcl, terms, count, (int64_t)SLACK_UNITS + 1, true);
}

/* A row that is not full also adds its price, so each priced row has a variable that says so.
 * Under a wide limit those would only get in the way, so the high round leaves them free. */
static void limit_extras(const wsp_staffing *staffing, wsp_probe *probe) {
  const wsp_formula *formula = staffing->formula;
  wsp_term *terms = probe->terms;
  const wsp_dual_bound *dual = &staffing->dual;
  double scale = probe->scales[1] = scale_for(probe->limit - probe->base);
  int count = 0, variable = formula->variable_count;
  for (int literal = 0; literal < 2 * formula->variable_count; literal++)
    count += (terms[count] = scaled_term(literal, dual->reduced_costs[literal], scale)).weight > 0;
  for (int r = 0; r < formula->linears.count; r++)
    if (dual->multipliers[r] > 0)
      count +=
          (terms[count] = scaled_term(wsp_yes(variable++), dual->multipliers[r], scale)).weight > 0;
  probe->sums[1] = wsp_cdcl_add(probe->cdcl, terms, count, (int64_t)SLACK_UNITS + 1, true);
  variable = formula->variable_count;
  for (int r = 0; r < formula->linears.count; r++) {
    const wsp_linear *linear = &formula->linears.items[r];
    int64_t total = 0;
    if (dual->multipliers[r] <= 0 || probe == &staffing->high)
      continue;
    for (int i = 0; i < linear->count; i++) {
      terms[i] = wsp_terms(formula, linear)[i];
      terms[i].literal ^= 1;
      total += terms[i].weight;
    }
    terms[linear->count] = (wsp_term){wsp_no(variable++), linear->bound};
    if (linear->bound > 0)
      wsp_cdcl_add(probe->cdcl, terms, linear->count + 1, total, false);
  }
}

/* The learner starts from the relaxation, rounded, and decides its surest variables first. */
static void follow_shares(wsp_staffing *staffing, wsp_cdcl *cdcl) {
  const wsp_formula *formula = staffing->formula;
  const double *primal = staffing->dual.primal;
  for (int step = 0; step < formula->step_count; step++) {
    int *best = &staffing->choices[step];
    for (int x = *best = formula->starts[step]; x < formula->starts[step + 1]; x++)
      *best = primal[x] > primal[*best] ? x : *best;
  }
  wsp_cdcl_suggest(cdcl, staffing->choices);
  for (int v = 0; v < formula->variable_count; v++) {
    cdcl->phase[v] |= v >= formula->assignment_count && primal[v] > 0.5;
    cdcl->bump = (float)primal[v];
    wsp_order_bump(cdcl, v);
  }
  cdcl->bump = 1;
  cdcl->reduced_costs = staffing->dual.reduced_costs;
}

static void open_round(wsp_staffing *staffing, wsp_probe *probe, double limit) {
  const wsp_formula *formula = staffing->formula;
  int priced_rows = 0;
  for (int r = 0; r < formula->linears.count; r++)
    priced_rows += staffing->dual.multipliers[r] > 0;
  close_round(probe);
  probe->limit = limit;
  probe->base = staffing->dual.bound;
  probe->terms = WSP_NEW(&probe->arena, wsp_term, formula->variable_count + priced_rows + 1);
  if (!(probe->cdcl = wsp_cdcl_new(&probe->arena, formula, priced_rows)))
    return;
  limit_extras(staffing, probe);
  limit_cost(staffing, probe);
  if (wsp_cdcl_start(probe->cdcl))
    follow_shares(staffing, probe->cdcl);
  probe->cdcl->greedy = probe == &staffing->high;
}

static void lower_limit(wsp_probe *probe, double limit) {
  for (int i = 0; i < 2 && limit < probe->limit && !probe->cdcl->refuted; i++) {
    double by = (probe->limit - limit) * probe->scales[i];
    wsp_cdcl_tighten(probe->cdcl, probe->sums[i],
                     (int64_t)(by < 2 * SLACK_UNITS ? by : 2 * SLACK_UNITS));
  }
  probe->limit = limit < probe->limit ? limit : probe->limit;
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
  wsp_take_choices(staffing, probe->cdcl);
  bid(staffing, cost, bounds);
  wsp_cdcl_backtrack(probe->cdcl, 0);
  wsp_cdcl_add(probe->cdcl, probe->terms, count, count - 1, false);
}

/* Returns whether the round has seen all its plans. */
static bool play_round(wsp_staffing *staffing, wsp_probe *probe, double limit, int64_t end,
                       wsp_cost_bounds *bounds) {
  wsp_context *context = staffing->arena->context;
  /* A round begun with a much wider slack holds many literals that are now too dear. */
  if (!probe->cdcl || (limit - staffing->dual.bound) * probe->scales[1] < SLACK_UNITS / 2)
    open_round(staffing, probe, limit);
  wsp_outcome outcome = WSP_SAT;
  while (outcome == WSP_SAT && wsp_ok(context)) {
    lower_limit(probe, limit_below(staffing, bounds->best));
    outcome = wsp_cdcl_run(probe->cdcl, end - wsp_work(context));
    if (outcome == WSP_SAT)
      take_plan(staffing, probe, bounds);
  }
  if (outcome != WSP_UNSAT)
    return false;
  bounds->bound = probe->limit >= limit_below(staffing, bounds->best) ? bounds->best
                  : probe->limit > bounds->bound                      ? probe->limit
                                                                      : bounds->bound;
  close_round(probe);
  return true;
}

static bool is_proven(const wsp_staffing *staffing, wsp_cost_bounds *bounds) {
  if (bounds->bound > limit_below(staffing, bounds->best))
    bounds->bound = bounds->best;
  return bounds->bound >= bounds->best;
}

/* The least cost that a plan could still have, and then `reach` more. */
static double low_limit(const wsp_staffing *staffing, const wsp_cost_bounds *bounds) {
  double limit = bounds->bound + staffing->reach, grain = staffing->grain;
  return grain > 0 ? (whole_part(limit / grain) + 1.001) * grain : limit;
}

static void play_rounds(wsp_staffing *staffing, int64_t work, wsp_cost_bounds *bounds) {
  wsp_context *context = staffing->arena->context;
  wsp_probe *low = &staffing->low, *high = &staffing->high;
  int64_t end = wsp_work(context) + work;
  if (staffing->reach == 0)
    staffing->reach = (bounds->bound > 0 ? bounds->bound : bounds->best) / 1000;
  if (low->cdcl && low->limit <= bounds->bound)
    close_round(low);
  bool apart = true;
  for (bool seen = true; seen && !is_proven(staffing, bounds) && wsp_ok(context);) {
    double limit = low->cdcl ? low->limit : low_limit(staffing, bounds),
           most = limit_below(staffing, bounds->best);
    apart = limit < most;
    seen = play_round(staffing, low, apart ? limit : most, end - (apart ? work / 3 : 0), bounds);
    if (seen)
      staffing->reach = (bounds->bound - staffing->dual.bound) / 4;
  }
  if (apart && !is_proven(staffing, bounds) && wsp_ok(context))
    play_round(staffing, high, limit_below(staffing, bounds->best), wsp_work(context) + work / 3,
               bounds);
}

bool wsp_staffing_minimize(wsp_staffing *staffing, int64_t work, wsp_cost_bounds *bounds) {
  wsp_dual_bound *dual = &staffing->dual;
  if (staffing->outcome == WSP_UNSAT)
    return true;
  if (staffing->turns++ == 0) {
    staffing->grain = common_grain(staffing->formula);
    bounds->bound = staffing->floor > bounds->bound ? staffing->floor : bounds->bound;
    if (staffing->formula->only_capacities && wsp_local_search_run(staffing->local, work))
      bid(staffing, cost_of_choices(staffing), bounds);
  }
  if (is_proven(staffing, bounds))
    return true;
  if (!dual->pdhg && !wsp_dual_start(staffing->arena, staffing->formula, dual))
    return false;
  double before = dual->bound;
  wsp_dual_improve(dual, work, limit_below(staffing, bounds->best));
  bounds->bound = dual->bound > bounds->bound ? dual->bound : bounds->bound;
  /* Rounds are of little use while the bound is still climbing. */
  if (!is_proven(staffing, bounds) &&
      (dual->converged || dual->bound - before < dual->bound / 100 + 1e-9 || dual->bound <= 0))
    play_rounds(staffing, work, bounds);
  return is_proven(staffing, bounds) && wsp_ok(staffing->arena->context);
}

void wsp_staffing_end(wsp_staffing *staffing) {
  if (!staffing)
    return;
  close_round(&staffing->low);
  close_round(&staffing->high);
}

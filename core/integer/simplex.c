/* Every column has two limits, so any basis is dual feasible once each column is at the limit that
 * its reduced cost favours. Then each pivot mends one broken limit, and the bound rises. */
#include "integer/simplex.h"

#include <float.h>
#include <string.h>

#define BROKEN_BY 1e-7
#define UNLIMITED 1e30
/* Between looks at the rows that are not active. */
enum { PIVOTS_PER_LOOK = 20 };

static void shade_costs(wsp_simplex *simplex, double granularity) {
  const wsp_program *program = simplex->program;
  double chosen = 1, total = 0;
  for (int group = 0; group < program->group_count; group++)
    chosen += (double)program->bounds[group];
  for (int column = 0; column < program->column_count; column++) {
    double share =
        (double)(wsp_mix((uint64_t)program->column_origins[column] + 1) >> 44) / (1 << 20);
    simplex->costs[column] = program->costs[column] - share * granularity / 30 / chosen;
    total += program->costs[column];
  }
  double typical = total / (program->column_count + 1);
  simplex->tolerance = 1e-13 * typical + 1e-9 * granularity;
}

bool wsp_simplex_start(wsp_simplex *simplex, wsp_arena *arena, const wsp_program *program,
                       double granularity) {
  int columns = program->column_count, variables = columns + program->row_count;
  *simplex = (wsp_simplex){arena->context,
                           program,
                           .least = WSP_NEW(arena, double, variables),
                           .most = WSP_NEW(arena, double, variables),
                           .values = WSP_NEW(arena, double, variables),
                           .reduced_costs = WSP_NEW(arena, double, variables),
                           .costs = WSP_NEW(arena, double, columns),
                           .sides = WSP_NEW(arena, signed char, variables),
                           .is_cold = true,
                           .rates = WSP_NEW(arena, double, variables),
                           .sums = WSP_NEW(arena, double, program->row_count),
                           .entrants = WSP_NEW(arena, wsp_entrant, variables + 1),
                           .candidates = WSP_NEW(arena, wsp_entrant, variables + 1)};
  if (!wsp_basis_init(&simplex->basis, arena, program) ||
      !wsp_new_sparse_vector(arena, program->row_count, &simplex->row) ||
      !wsp_new_sparse_vector(arena, program->row_count, &simplex->column))
    return false;
  for (int variable = 0; variable < variables; variable++)
    simplex->most[variable] = variable < columns                          ? program->most[variable]
                              : variable - columns < program->group_count ? 0
                                                                          : UNLIMITED;
  shade_costs(simplex, granularity);
  return wsp_tick(arena->context, 15L * variables);
}

/* The Lagrangian bound, less a margin for rounding. `charges` has the active rows' multipliers
 * after the columns, and receives the columns' reduced costs. */
static double bound_under(const wsp_simplex *simplex, double *charges) {
  const wsp_program *program = simplex->program;
  int columns = program->column_count;
  double bound = program->fixed_cost, scale = bound;
  int64_t work = 2L * columns;
  memcpy(charges, simplex->costs, (size_t)columns * sizeof *charges);
  for (int slot = 0; slot < simplex->basis.size; slot++) {
    int row = simplex->basis.rows[slot],
        length = program->row_starts[row + 1] - program->row_starts[row];
    if (row >= program->group_count && !(charges[columns + row] > 0))
      charges[columns + row] = 0;
    const double multiplier = charges[columns + row];
    if (multiplier == 0)
      continue;
    WSP_EACH_IN_ROW(entry, program, row)
      charges[entry->at] += multiplier * entry->coefficient;
    bound -= multiplier * (double)program->bounds[row];
    scale += __builtin_fabs(multiplier) * (length + __builtin_fabs((double)program->bounds[row]));
    work += length;
  }
  for (int column = 0; column < columns; column++) {
    double charge =
        charges[column] * (charges[column] > 0 ? simplex->least : simplex->most)[column];
    bound += charge;
    scale += __builtin_fabs(charge);
  }
  wsp_tick(simplex->context, work);
  bound -= scale * 1e-13;
  return bound >= -DBL_MAX && bound <= DBL_MAX ? bound : -DBL_MAX;
}

/* The column at which a group's bound is reached, when they are taken from the cheapest up. */
static int marginal_column(const wsp_simplex *simplex, int group) {
  const double *costs = simplex->costs;
  double wanted = (double)simplex->program->bounds[group];
  int last = simplex->program->by_row[simplex->program->row_starts[group]].at;
  WSP_EACH_IN_ROW(entry, simplex->program, group)
    wanted -= simplex->least[entry->at];
  for (double floor = -DBL_MAX; wanted > 0 && wsp_tick(simplex->context, 50);) {
    int next = -1;
    WSP_EACH_IN_ROW(entry, simplex->program, group)
      if (costs[entry->at] > floor && simplex->most[entry->at] > simplex->least[entry->at] &&
          (next < 0 || costs[entry->at] < costs[next]))
        next = entry->at;
    if (next < 0)
      break;
    wanted -= simplex->most[next] - simplex->least[next];
    floor = costs[last = next];
  }
  return last;
}

/* Starts from the best solution of the groups alone. */
static void warm_up(wsp_simplex *simplex) {
  const wsp_program *program = simplex->program;
  double *multipliers = simplex->reduced_costs + program->column_count;
  wsp_basis_clear(&simplex->basis);
  memset(multipliers, 0, (size_t)program->row_count * sizeof *multipliers);
  memset(simplex->values, 0, (size_t)(program->column_count + program->row_count) * sizeof(double));
  for (int group = 0; group < program->group_count; group++) {
    int column = marginal_column(simplex, group);
    wsp_activate_row(&simplex->basis, group, column);
    multipliers[group] = -simplex->costs[column];
  }
  simplex->bound = bound_under(simplex, simplex->reduced_costs);
  simplex->is_cold = false;
}

/* Sets `sums` to what the columns' values leave of each row's bound. */
static void find_slacks(wsp_simplex *simplex) {
  const wsp_program *program = simplex->program;
  for (int row = 0; row < program->row_count; row++)
    simplex->sums[row] = (double)program->bounds[row];
  for (int column = 0; column < program->column_count; column++)
    if (simplex->values[column] != 0)
      WSP_EACH_IN_COLUMN(entry, program, column)
        simplex->sums[entry->at] -= simplex->values[column] * entry->coefficient;
  wsp_tick(simplex->context, program->column_count + program->row_count + 8L * simplex->basis.size);
}

/* Moves the basic variables so that they take up `column`, which is by slot. */
static void take_up(wsp_simplex *simplex) {
  wsp_sparse_vector *change = &simplex->column;
  wsp_apply_inverse(&simplex->basis, change, change);
  for (int i = 0; i < change->count; i++)
    simplex->values[simplex->basis.basic[change->at[i]]] += change->values[i];
}

static void put_nonzero(wsp_sparse_vector *vector, int at, double value) {
  vector->at[vector->count] = at;
  vector->values[vector->count] = value;
  vector->count += __builtin_fabs(value) > 1e-10;
}

/* This also clears the errors that the values have gathered. Returns the values' cost. */
static double place_variables(wsp_simplex *simplex) {
  const wsp_program *program = simplex->program;
  const wsp_basis *basis = &simplex->basis;
  int columns = program->column_count;
  double cost = program->fixed_cost;
  for (int column = 0; column < columns; column++) {
    /* One that may be at either limit stays, or short runs would undo each other's pivots. */
    bool is_low = simplex->reduced_costs[column] >=
                  (simplex->sides[column] < 0 ? simplex->tolerance : -simplex->tolerance);
    int side = simplex->most[column] > simplex->least[column] ? 2 * is_low - 1 : 0;
    bool is_basic = basis->place_of[column] >= 0;
    simplex->sides[column] = (signed char)(is_basic ? 0 : side);
    if (!is_basic)
      simplex->values[column] = (is_low ? simplex->least : simplex->most)[column];
  }
  find_slacks(simplex);
  simplex->column.count = 0;
  for (int slot = 0; slot < basis->size; slot++) {
    int row = basis->rows[slot], slack = columns + row;
    simplex->sides[slack] =
        (signed char)(basis->place_of[slack] < 0 && row >= program->group_count);
    put_nonzero(&simplex->column, slot, simplex->sums[row] - simplex->values[slack]);
  }
  take_up(simplex);
  for (int column = 0; column < columns; column++)
    cost += simplex->values[column] * simplex->costs[column];
  wsp_tick(simplex->context, 3L * columns);
  return cost;
}

static void retire_slack_rows(wsp_simplex *simplex) {
  wsp_basis *basis = &simplex->basis;
  int columns = simplex->program->column_count, idle = 0;
  for (int place = 0; place < basis->size; place++)
    idle += basis->basic[place] >= columns;
  if (idle < 8 + basis->size / 10)
    return;
  for (int place = basis->size - 1; place >= 0; place--) {
    int variable = basis->basic[place];
    if (variable >= columns + simplex->program->group_count &&
        simplex->values[variable] > -BROKEN_BY)
      wsp_retire_row(basis, variable - columns);
  }
}

/* Returns how many. */
static int activate_broken_rows(wsp_simplex *simplex) {
  const wsp_program *program = simplex->program;
  int count = 0;
  find_slacks(simplex);
  for (int row = program->group_count; row < program->row_count; row++) {
    int slack = program->column_count + row;
    if (simplex->sums[row] > -10 * BROKEN_BY || simplex->basis.slot_of[row] >= 0)
      continue;
    if (count == 0)
      retire_slack_rows(simplex);
    wsp_activate_row(&simplex->basis, row, slack);
    simplex->values[slack] = simplex->sums[row];
    simplex->reduced_costs[slack] = simplex->sides[slack] = 0;
    count++;
  }
  return count;
}

/* Above its most, or below its least if negative. */
WSP_INLINE double excess_of(const wsp_simplex *simplex, int variable) {
  double over = simplex->values[variable] - simplex->most[variable],
         under = simplex->values[variable] - simplex->least[variable];
  return WSP_MAX(over, 0) + WSP_MIN(under, 0);
}

/* By dual steepest edge; -1 if no limit is broken. */
static int choose_leaving_place(const wsp_simplex *simplex) {
  const wsp_basis *basis = &simplex->basis;
  int best = -1;
  double steepest = 0;
  for (int place = 0; place < basis->size; place++) {
    double excess = excess_of(simplex, basis->basic[place]), square = excess * excess;
    if (square > steepest * basis->weights[place] && square > BROKEN_BY * BROKEN_BY) {
      steepest = square / basis->weights[place];
      best = place;
    }
  }
  wsp_tick(simplex->context, 2L * basis->size);
  return best;
}

WSP_INLINE int note_entrant(wsp_simplex *simplex, int count, int column) {
  double rate = simplex->rates[column];
  simplex->rates[column] = 0;
  simplex->entrants[count] = (wsp_entrant){column, rate};
  return count + ((rate != 0) & (simplex->sides[column] != 0));
}

/* The pivot row, turned so that the leaving variable is to fall. It has the slacks first, and then
 * only the columns that can move. Returns its length. */
static int list_entrants(wsp_simplex *simplex, double sign) {
  const wsp_program *program = simplex->program;
  const wsp_sparse_vector *slots = &simplex->row;
  int count = 0, entries = 0;
  for (int i = 0; i < slots->count; i++) {
    int row = simplex->basis.rows[slots->at[i]];
    const double factor = sign * slots->values[i];
    simplex->entrants[count++] = (wsp_entrant){program->column_count + row, factor};
    WSP_EACH_IN_ROW(entry, program, row)
      simplex->rates[entry->at] += factor * entry->coefficient;
    entries += program->row_starts[row + 1] - program->row_starts[row];
  }
  if (entries > program->column_count)
    for (int column = 0; column < program->column_count; column++)
      count = note_entrant(simplex, count, column);
  else
    for (int i = 0; i < slots->count; i++)
      WSP_EACH_IN_ROW(entry, program, simplex->basis.rows[slots->at[i]])
        count = note_entrant(simplex, count, entry->at);
  wsp_tick(simplex->context, entries + 2L * WSP_MIN(entries, program->column_count) + 4L * count);
  return count;
}

typedef struct {
  int entering;  /* -1 if no variable can mend the leaving one */
  int flips;     /* the first candidates, which go over to their other limit */
  double step;   /* of the multipliers */
  double gain;   /* in the bound */
  double excess; /* that the flips leave */
} dual_step;

/* The ratio test. It passes a candidate if flipping that cannot mend all of the excess. Among those
 * that tie it prefers a large pivot, as Harris does. */
static dual_step choose_dual_step(wsp_simplex *simplex, int entrants, double excess) {
  wsp_entrant *candidates = simplex->candidates;
  const double *costs = simplex->reduced_costs;
  dual_step step = {-1, 0, 0, 0, excess};
  int count = 0;
  for (int i = 0; i < entrants; i++) {
    candidates[count] = simplex->entrants[i];
    count +=
        candidates[count].rate * simplex->sides[candidates[count].variable] > 2 * WSP_LEAST_PIVOT;
  }
  while (step.flips < count && wsp_tick(simplex->context, 3L * count)) {
    double reach = DBL_MAX, room = 0;
    int end = step.flips, best = end;
    for (int i = step.flips; i < count; i++) {
      double cost = __builtin_fabs(costs[candidates[i].variable]) + simplex->tolerance,
             rate = __builtin_fabs(candidates[i].rate);
      if (cost < reach * rate)
        reach = cost / rate;
    }
    for (int i = step.flips; i < count; i++) {
      wsp_entrant own = candidates[i];
      double rate = __builtin_fabs(own.rate);
      if (__builtin_fabs(costs[own.variable]) > reach * rate * (1 + 1e-15))
        continue;
      candidates[i] = candidates[end];
      candidates[end] = own;
      room += rate * (simplex->most[own.variable] - simplex->least[own.variable]);
      best = rate > __builtin_fabs(candidates[best].rate) ? end : best;
      end++;
    }
    double length = WSP_MAX(costs[candidates[best].variable] / candidates[best].rate, step.step);
    step.gain += (length - step.step) * step.excess;
    step.step = length;
    if (room > step.excess - BROKEN_BY || end == step.flips) {
      step.entering = candidates[best].variable;
      break;
    }
    step.excess -= room;
    step.flips = end;
  }
  return step;
}

/* Whether the bound is above the limit after a step along the pivot row, which is not taken. */
static bool step_proves_too_dear(wsp_simplex *simplex, double length, double limit) {
  const wsp_basis *basis = &simplex->basis;
  int columns = simplex->program->column_count;
  double *charges = simplex->rates;
  for (int slot = 0; slot < basis->size; slot++)
    charges[columns + basis->rows[slot]] = simplex->reduced_costs[columns + basis->rows[slot]];
  for (int i = 0; i < simplex->row.count; i++)
    charges[simplex->entrants[i].variable] -= length * simplex->entrants[i].rate;
  bool is_proof = bound_under(simplex, charges) > limit;
  memset(charges, 0, (size_t)(columns + simplex->program->row_count) * sizeof *charges);
  return is_proof;
}

static void flip_candidates(wsp_simplex *simplex, int count) {
  const wsp_basis *basis = &simplex->basis;
  double *by_slot = memset(simplex->sums, 0, (size_t)basis->size * sizeof(double));
  for (int i = 0; i < count; i++) {
    int column = simplex->candidates[i].variable;
    double change = simplex->sides[column] * (simplex->most[column] - simplex->least[column]);
    simplex->values[column] += change;
    simplex->sides[column] = (signed char)-simplex->sides[column];
    WSP_EACH_IN_COLUMN(entry, simplex->program, column)
      if (basis->slot_of[entry->at] >= 0)
        by_slot[basis->slot_of[entry->at]] -= change * entry->coefficient;
  }
  simplex->column.count = 0;
  for (int slot = 0; slot < basis->size; slot++)
    put_nonzero(&simplex->column, slot, by_slot[slot]);
  take_up(simplex);
}

static void load_entering_column(wsp_simplex *simplex, int variable) {
  const wsp_basis *basis = &simplex->basis;
  wsp_sparse_vector *column = &simplex->column;
  column->count = 0;
  if (variable >= simplex->program->column_count)
    put_nonzero(column, basis->slot_of[variable - simplex->program->column_count], 1);
  else
    WSP_EACH_IN_COLUMN(entry, simplex->program, variable)
      if (basis->slot_of[entry->at] >= 0)
        put_nonzero(column, basis->slot_of[entry->at], entry->coefficient);
}

static bool take_dual_step(wsp_simplex *simplex, int place, double sign, int entrants,
                           dual_step step) {
  wsp_basis *basis = &simplex->basis;
  int leaving = basis->basic[place];
  if (step.flips)
    flip_candidates(simplex, step.flips);
  load_entering_column(simplex, step.entering);
  double pivot = wsp_pivot(basis, place, step.entering, &simplex->row, &simplex->column);
  if (pivot == 0)
    return false;
  for (int i = 0; i < entrants; i++)
    simplex->reduced_costs[simplex->entrants[i].variable] -= step.step * simplex->entrants[i].rate;
  simplex->reduced_costs[leaving] = -sign * step.step;
  simplex->reduced_costs[step.entering] = 0;
  double target = (sign > 0 ? simplex->most : simplex->least)[leaving];
  double rise = (simplex->values[leaving] - target) / pivot;
  for (int i = 0; i < simplex->column.count; i++)
    if (simplex->column.at[i] != place)
      simplex->values[basis->basic[simplex->column.at[i]]] -= rise * simplex->column.values[i];
  simplex->values[step.entering] += rise;
  simplex->values[leaving] = target;
  simplex->sides[step.entering] = 0;
  simplex->sides[leaving] =
      (signed char)(simplex->most[leaving] > simplex->least[leaving] ? -sign : 0);
  return true;
}

static wsp_lp_status pivot_until_done(wsp_simplex *simplex, double limit, int64_t end) {
  const wsp_program *program = simplex->program;
  int64_t most_pivots = 1000 + 20L * (program->row_count + program->column_count);
  if (!wsp_refresh_basis(&simplex->basis))
    return WSP_LP_STALLED;
  double cost = place_variables(simplex);
  for (bool is_first = true; wsp_ok(simplex->context); is_first = false) {
    int place = choose_leaving_place(simplex);
    if ((place < 0 || simplex->pivots % PIVOTS_PER_LOOK == PIVOTS_PER_LOOK - 1) &&
        activate_broken_rows(simplex) > 0)
      place = choose_leaving_place(simplex);
    if (place < 0)
      return WSP_LP_OPTIMAL;
    if (!is_first && wsp_work(simplex->context) >= end)
      break;
    if (!wsp_refresh_basis(&simplex->basis))
      return WSP_LP_STALLED;
    double excess = excess_of(simplex, simplex->basis.basic[place]), sign = excess > 0 ? 1 : -1;
    wsp_inverse_row(&simplex->basis, place, &simplex->row);
    int entrants = list_entrants(simplex, sign);
    dual_step step = choose_dual_step(simplex, entrants, sign * excess);
    cost += step.gain;
    double further = step.entering < 0 ? (2 * __builtin_fabs(limit - cost) +
                                          __builtin_fabs(limit) / 100 + simplex->tolerance) /
                                             step.excess
                                       : 0;
    if ((cost > limit || step.entering < 0) &&
        step_proves_too_dear(simplex, step.step + further, limit))
      return WSP_LP_TOO_DEAR;
    if (step.entering < 0 || ++simplex->pivots > most_pivots ||
        !take_dual_step(simplex, place, sign, entrants, step))
      return WSP_LP_STALLED;
  }
  return WSP_LP_UNFINISHED;
}

/* A basic column's reduced cost is 0, but for the errors in the inverse. */
static bool has_drifted(const wsp_simplex *simplex) {
  for (int place = 0; place < simplex->basis.size; place++)
    if (!(__builtin_fabs(simplex->reduced_costs[simplex->basis.basic[place]]) <=
          1e4 * simplex->tolerance))
      return true;
  return false;
}

wsp_lp_status wsp_simplex_run(wsp_simplex *simplex, double limit, int64_t end) {
  if (simplex->is_cold)
    warm_up(simplex);
  wsp_lp_status status = pivot_until_done(simplex, limit, end);
  simplex->bound = bound_under(simplex, simplex->reduced_costs);
  if (!wsp_ok(simplex->context))
    return WSP_LP_UNFINISHED;
  if (status != WSP_LP_UNFINISHED) {
    simplex->is_cold = status == WSP_LP_STALLED || has_drifted(simplex);
    simplex->pivots = 0;
  }
  return simplex->bound > limit ? WSP_LP_TOO_DEAR : status;
}

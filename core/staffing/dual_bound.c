/* The linear relaxation is solved roughly, by the primal-dual hybrid gradient method (PDHG): primal
 * values move against their charges, and multipliers with their constraints' excess. Each run is
 * drawn back towards its start (Halpern's iteration) and then restarted, which damps the circling
 * that the plain method does. Nothing here need converge for a bound to be true. */
#include "staffing/dual_bound.h"
#include "staffing/invariants.h"

#include <string.h>

enum { MOVES_PER_LOOK = 16 };

/* A point has the primal values first, then the constraints' multipliers, then the steps'. */
typedef struct wsp_pdhg {
  const wsp_formula *formula;
  int size;
  double *point, *anchor, *next;
  double *strides;         /* per coordinate: 1 over the weight of its variable or constraint */
  double *charges, *ahead; /* per variable */
  double balance;          /* how far multipliers move, against primal values */
  double first_motion;
  int64_t moves, run;
} wsp_pdhg;

/* By Newton's method, to do without the maths library. */
static double square_root(double value) {
  double root = 1;
  for (int i = 0; i < 200 && __builtin_fabs(root * root - value) > value / 1024; i++)
    root = (root + value / root) / 2;
  return root;
}

/* Sets each variable's charge, and returns the part that no choice changes. */
static double charge_variables(const wsp_pdhg *state, const double *multipliers, double *scale) {
  const wsp_formula *formula = state->formula;
  double fixed = 0;
  for (int variable = 0; variable < formula->variable_count; variable++)
    state->charges[variable] = formula->costs.count ? formula->costs.items[variable] : 0;
  for (int l = 0; l < formula->linears.count; l++) {
    if (!(multipliers[l] > 0))
      continue;
    const wsp_linear *linear = &formula->linears.items[l];
    const wsp_term *terms = wsp_terms(formula, linear);
    double multiplier = multipliers[l];
    int64_t refund = linear->bound;
    for (int i = 0; i < linear->count; i++) {
      int weight = terms[i].literal & 1 ? -terms[i].weight : terms[i].weight;
      state->charges[terms[i].literal >> 1] += multiplier * weight;
      refund += WSP_MIN(weight, 0);
    }
    fixed -= multiplier * (double)refund;
    *scale += multiplier * (linear->count + __builtin_fabs((double)refund));
  }
  return fixed;
}

static void move_once(wsp_pdhg *state) {
  const wsp_formula *formula = state->formula;
  int variables = formula->variable_count, steps = variables + formula->linears.count;
  const double *point = state->point, *strides = state->strides;
  double *next = state->next, *ahead = state->ahead, unused = 0, pace = 1 / state->balance;
  charge_variables(state, point + variables, &unused);
  for (int v = 0; v < variables; v++) {
    double charge = state->charges[v];
    if (v < formula->assignment_count)
      charge += point[steps + formula->step_of[v]];
    double value = point[v] - charge * strides[v] * pace;
    next[v] = WSP_MAX(0, WSP_MIN(1, value));
    ahead[v] = 2 * next[v] - point[v];
  }
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    const wsp_term *terms = wsp_terms(formula, linear);
    double excess = -linear->bound;
    for (int i = 0; i < linear->count; i++) {
      double value = ahead[terms[i].literal >> 1];
      excess += terms[i].weight * (terms[i].literal & 1 ? 1 - value : value);
    }
    double multiplier = point[variables + l] + excess * strides[variables + l] * state->balance;
    next[variables + l] = WSP_MAX(multiplier, 0);
  }
  for (int step = 0; step < formula->step_count; step++) {
    double excess = -1;
    for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++)
      excess += ahead[x];
    next[steps + step] = point[steps + step] + excess * strides[steps + step] * state->balance;
  }
}

/* How far apart two points are in the coordinates from `first` to `end`, squared. */
static double spread(const wsp_pdhg *state, const double *a, const double *b, int first, int end) {
  double sum = 0;
  for (int i = first; i < end; i++)
    sum += (a[i] - b[i]) * (a[i] - b[i]) / state->strides[i];
  return sum;
}

static void note_bound(wsp_dual_bound *dual) {
  const wsp_pdhg *state = dual->pdhg;
  const wsp_formula *formula = state->formula;
  const double *multipliers = state->next + formula->variable_count;
  double scale = 0, bound = charge_variables(state, multipliers, &scale), *charges = state->charges;
  for (int step = 0; step < formula->step_count; step++) {
    WSP_ASSERT(formula->starts[step] < formula->starts[step + 1]);
    double least = charges[formula->starts[step]];
    for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++)
      least = WSP_MIN(charges[x], least);
    for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++)
      charges[x] -= least;
    bound += least;
  }
  for (int v = formula->assignment_count; v < formula->variable_count; v++)
    bound += WSP_MIN(charges[v], 0);
  bound -= (scale + __builtin_fabs(bound)) * 1e-11;
  memcpy(dual->primal, state->next, (size_t)formula->variable_count * sizeof *dual->primal);
  if (!(bound > dual->bound))
    return;
  dual->bound = bound;
  memcpy(dual->multipliers, multipliers, (size_t)formula->linears.count * sizeof *multipliers);
  for (int v = 0; v < formula->variable_count; v++) {
    dual->reduced_costs[wsp_yes(v)] = WSP_MAX(charges[v], 0);
    dual->reduced_costs[wsp_no(v)] = WSP_MAX(-charges[v], 0);
  }
  WSP_ASSERT(wsp_dual_is_feasible(formula, dual));
  WSP_STAFFING_HOOK(formula, WSP_DUAL_BOUND_RAISED, NULL);
}

/* A run ends once the moves have shrunk enough, or it has been long. The balance then goes half-way
 * to the ratio of how far multipliers and primal values have come. */
static void review_run(wsp_dual_bound *dual) {
  wsp_pdhg *state = dual->pdhg;
  int variables = state->formula->variable_count;
  double motion = spread(state, state->next, state->point, 0, variables) * state->balance +
                  spread(state, state->next, state->point, variables, state->size) / state->balance;
  if (state->run == 1)
    state->first_motion = motion;
  if (state->run == 1 || (motion > state->first_motion / 25 && 3 * state->run < state->moves))
    return;
  double primal = spread(state, state->next, state->anchor, 0, variables);
  double multipliers = spread(state, state->next, state->anchor, variables, state->size);
  if (primal > 1e-12 && multipliers > 1e-12 * state->balance * state->balance &&
      state->formula->costs.count)
    state->balance = square_root(state->balance * square_root(multipliers / primal));
  dual->converged = motion < 1e-7 * state->balance;
  memcpy(state->anchor, state->next, (size_t)state->size * sizeof *state->next);
  memcpy(state->point, state->next, (size_t)state->size * sizeof *state->next);
  state->run = 0;
}

void wsp_dual_improve(wsp_dual_bound *dual, int64_t work, double enough) {
  wsp_pdhg *state = dual->pdhg;
  wsp_context *context = state->formula->arena->context;
  int64_t end = wsp_work(context) + work;
  while (!dual->converged && dual->bound <= enough && wsp_work(context) < end &&
         wsp_tick(context, 2L * state->formula->terms.count + 4L * state->size)) {
    move_once(state);
    state->moves++;
    state->run++;
    if (state->run % MOVES_PER_LOOK == 0)
      note_bound(dual);
    if (state->run % MOVES_PER_LOOK == 0 || state->run == 1)
      review_run(dual);
    if (state->run == 0)
      continue;
    double pull = 1 / (double)(state->run + 1);
    for (int i = 0; i < state->size; i++)
      state->point[i] =
          (1 - pull) * (2 * state->next[i] - state->point[i]) + pull * state->anchor[i];
  }
}

static void set_strides(wsp_pdhg *state) {
  const wsp_formula *formula = state->formula;
  int variables = formula->variable_count;
  double *weights = state->strides, total_cost = 0;
  for (int l = 0; l < formula->linears.count; l++) {
    for (int i = 0; i < formula->linears.items[l].count; i++) {
      wsp_term term = wsp_terms(formula, &formula->linears.items[l])[i];
      weights[term.literal >> 1] += term.weight;
      weights[variables + l] += term.weight;
    }
  }
  for (int x = 0; x < formula->assignment_count; x++) {
    weights[x]++;
    weights[variables + formula->linears.count + formula->step_of[x]]++;
  }
  for (int i = 0; i < state->size; i++)
    state->strides[i] = weights[i] > 0 ? 1 / weights[i] : 1;
  for (int v = 0; v < formula->costs.count; v++)
    total_cost += formula->costs.items[v];
  state->balance = total_cost > 0 ? total_cost / variables : 1;
}

bool wsp_dual_start(wsp_arena *arena, const wsp_formula *formula, wsp_dual_bound *dual) {
  int variables = formula->variable_count;
  int size = variables + formula->linears.count + formula->step_count;
  wsp_pdhg start = {.formula = formula,
                    .size = size,
                    .point = WSP_NEW(arena, double, size),
                    .anchor = WSP_NEW(arena, double, size),
                    .next = WSP_NEW(arena, double, size),
                    .strides = WSP_NEW(arena, double, size),
                    .charges = WSP_NEW(arena, double, variables),
                    .ahead = WSP_NEW(arena, double, variables)};
  *dual = (wsp_dual_bound){.bound = -1,
                           .multipliers = WSP_NEW(arena, double, formula->linears.count),
                           .reduced_costs = WSP_NEW(arena, double, 2 * variables),
                           .primal = WSP_NEW(arena, double, variables)};
  if (!(dual->pdhg = WSP_COPY(arena, wsp_pdhg, &start, 1)))
    return false;
  set_strides(dual->pdhg);
  note_bound(dual);
  return true;
}

/* The slow checking mode of the staffing search: brute force confirms each pruning as it is made.
 *
 * Clauses also speak of auxiliary variables, so they are held against every solution of the
 * formula. Those in turn are held against every plan that the checker accepts. */
#include "mixed_workflows.h"
#include "random_loads.h"

#include "model/check.h"
#include "staffing/invariants.h"
#include "staffing/staffing.h"

#include <string.h>

enum { MOST_VARIABLES = 64, MOST_SOLUTIONS = 20000, MOST_NODES = 200000, MOST_TURNS = 100000 };
static const double ROUNDING = 1e-6;

typedef struct {
  uint64_t values; /* a bit per variable */
  double cost;
} solution;

typedef struct {
  int presolved, network_refutations, network_bounds, dual_refutations, dual_bounds;
  int clauses, probe_clauses, cdcl_refutations, fixings, exhausted_probes, lower_bounds, optima;
} confirmations;

typedef struct {
  wsp_arena *arena;
  const wsp_formula *formula;
  wsp_staffing *staffing;
  wsp_cost_bounds bounds;
  WSP_LIST(solution) solutions;
  double least;              /* of their costs; -1 if there are none */
  int nodes;                 /* visited while listing them */
  wsp_ints slack_linears[2]; /* per probe, the constraint of each slack variable */
  confirmations *confirmed;
} oracle;

static bool holds(uint64_t values, int literal) {
  return (int)(values >> (literal >> 1) & 1) != (literal & 1);
}

/* The sum of the constraint's true terms, among the first `known` variables. */
static int sum_of(const wsp_formula *formula, const wsp_linear *linear, uint64_t values,
                  int known) {
  int sum = 0;
  for (int i = 0; i < linear->count; i++) {
    wsp_term term = wsp_terms(formula, linear)[i];
    if (term.literal >> 1 < known && holds(values, term.literal))
      sum += term.weight;
  }
  return sum;
}

/* Gives the next step each of its users, or the next auxiliary variable each value. False if the
 * formula is too large. */
static bool list_solutions(oracle *truth, uint64_t values, int known) {
  const wsp_formula *formula = truth->formula;
  if (++truth->nodes > MOST_NODES || truth->solutions.count > MOST_SOLUTIONS)
    return false;
  for (int l = 0; l < formula->linears.count; l++)
    if (sum_of(formula, &formula->linears.items[l], values, known) >
        formula->linears.items[l].bound)
      return true;
  if (known < formula->assignment_count) {
    int end = formula->starts[formula->step_of[known] + 1];
    for (int x = known; x < end; x++)
      if (!list_solutions(truth, values | wsp_bit(x), end))
        return false;
    return true;
  }
  if (known < formula->variable_count)
    return list_solutions(truth, values, known + 1) &&
           list_solutions(truth, values | wsp_bit(known), known + 1);
  double cost = 0;
  for (int v = 0; v < formula->costs.count; v++)
    if (holds(values, wsp_yes(v)))
      cost += formula->costs.items[v];
  if (truth->least < 0 || cost < truth->least)
    truth->least = cost;
  return WSP_PUSH(truth->arena, &truth->solutions, (solution){values, cost});
}

/* The formula, as presolved, has each valid plan at its own cost, and no other. The dearest one is
 * left in `bounds`, as a start for minimizing. */
static void confirm_formula(oracle *truth, const wsp_workflow *workflow) {
  const wsp_formula *formula = truth->formula;
  int steps = workflow->step_count, plan_count = 1;
  for (int step = 0; step < steps; step++)
    plan_count *= workflow->user_count;
  double *costs = WSP_NEW(truth->arena, double, plan_count); /* 1 + the least, or 0 */
  for (int i = 0; i < truth->solutions.count; i++) {
    solution found = truth->solutions.items[i];
    int number = 0;
    for (int x = formula->assignment_count - 1; x >= 0; x--)
      if (holds(found.values, wsp_yes(x)))
        number = number * workflow->user_count + formula->user_of[x];
    if (costs[number] == 0 || 1 + found.cost < costs[number])
      costs[number] = 1 + found.cost;
  }
  wsp_checker checker;
  assert_true(wsp_checker_init(&checker, truth->arena, workflow));
  int *plan = WSP_NEW(truth->arena, int, steps);
  truth->bounds = (wsp_cost_bounds){0, 0, WSP_NEW(truth->arena, int, steps)};
  for (int number = 0; number < plan_count; number++) {
    for (int step = 0, rest = number; step < steps; step++, rest /= workflow->user_count)
      plan[step] = rest % workflow->user_count;
    assert_int_equal(wsp_plan_valid(&checker, plan), costs[number] > 0);
    if (costs[number] == 0 || !formula->component->priced)
      continue;
    double cost = wsp_plan_cost(&checker, plan);
    assert_true(1 + cost > costs[number] - ROUNDING && 1 + cost < costs[number] + ROUNDING);
    if (cost >= truth->bounds.best) {
      truth->bounds.best = cost;
      memcpy(truth->bounds.plan, plan, (size_t)steps * sizeof *plan);
    }
  }
}

/* 0 for the low probe, 1 for the high one, and -1 for the search for any plan. */
static int probe_number(const oracle *truth, const wsp_cdcl *cdcl) {
  if (cdcl == truth->staffing->cdcl)
    return -1;
  return cdcl == truth->staffing->high.cdcl;
}

/* Every solution that this search is still looking for satisfies the clause. */
static void confirm_clause(const oracle *truth, const wsp_cdcl *cdcl, const int *literals,
                           int count) {
  const wsp_formula *formula = truth->formula;
  int probe = probe_number(truth, cdcl), variables = formula->variable_count;
  double limit = probe == 1 ? truth->staffing->high.limit : truth->staffing->low.limit;
  for (int i = 0; i < truth->solutions.count; i++) {
    solution found = truth->solutions.items[i];
    if (probe >= 0 && (found.cost > limit || found.cost > truth->bounds.best - ROUNDING))
      continue;
    bool satisfied = false;
    for (int at = 0; at < count; at++) {
      int literal = literals[at], slack = (literal >> 1) - variables;
      if (slack < 0) {
        satisfied |= holds(found.values, literal);
        continue;
      }
      const wsp_linear *linear = &formula->linears.items[truth->slack_linears[probe].items[slack]];
      bool has_slack = sum_of(formula, linear, found.values, variables) < linear->bound;
      satisfied |= has_slack != (literal & 1);
    }
    assert_true(satisfied);
  }
}

/* Each solution costs at least the bound and its literals' reduced costs. */
static void confirm_dual_bound(const oracle *truth) {
  const wsp_dual_bound *dual = &truth->staffing->dual;
  for (int i = 0; i < truth->solutions.count; i++) {
    solution found = truth->solutions.items[i];
    double least = dual->bound;
    for (int v = 0; v < truth->formula->variable_count; v++)
      least += dual->reduced_costs[holds(found.values, wsp_yes(v)) ? wsp_yes(v) : wsp_no(v)];
    assert_true(least <= found.cost + ROUNDING);
  }
}

static void confirm_fixings(oracle *truth, const wsp_cdcl *cdcl) {
  wsp_ints *linears = &truth->slack_linears[probe_number(truth, cdcl)];
  linears->count = 0;
  for (int l = 0; l < truth->formula->linears.count; l++)
    if (truth->staffing->dual.multipliers[l] > 0)
      assert_true(WSP_PUSH(truth->arena, linears, l));
  for (int at = 0; at < cdcl->trail_count; at++)
    confirm_clause(truth, cdcl, &cdcl->trail[at], 1);
  truth->confirmed->fixings += cdcl->trail_count;
}

static void confirm_pruning(void *data, wsp_staffing_pruning pruning, const wsp_cdcl *cdcl) {
  oracle *truth = data;
  switch (pruning) {
  case WSP_CLAUSE_LEARNED:
    confirm_clause(truth, cdcl, cdcl->learned.items, cdcl->learned.count);
    if (probe_number(truth, cdcl) >= 0)
      truth->confirmed->probe_clauses++;
    else if (truth->solutions.count > 0) /* with none, any clause is right */
      truth->confirmed->clauses++;
    break;
  case WSP_DUAL_BOUND_RAISED:
    confirm_dual_bound(truth);
    truth->confirmed->dual_bounds++;
    break;
  case WSP_PROBE_OPENED:
    confirm_fixings(truth, cdcl);
    break;
  case WSP_PROBE_EXHAUSTED:
    confirm_clause(truth, cdcl, NULL, 0);
    truth->confirmed->exhausted_probes++;
    break;
  }
}

/* The dual bound gets the first word, since on so small a formula CDCL would leave it nothing. */
static void confirm_deciding(oracle *truth) {
  wsp_staffing *staffing = truth->staffing;
  assert_true(wsp_dual_start(truth->arena, truth->formula, &staffing->dual));
  wsp_dual_improve(&staffing->dual, 200000, 0);
  if (staffing->dual.bound > 0) {
    assert_int_equal(truth->solutions.count, 0);
    truth->confirmed->dual_refutations++;
  }
  for (int turn = 0; wsp_staffing_turn(staffing, 2000) == WSP_UNKNOWN; turn++)
    assert_in_range(turn, 0, MOST_TURNS);
  assert_int_equal(staffing->outcome, truth->solutions.count > 0 ? WSP_SAT : WSP_UNSAT);
  if (staffing->cdcl && staffing->cdcl->refuted)
    truth->confirmed->cdcl_refutations++;
}

/* Short turns start the probes under a weak bound, and long ones under a strong one. */
static void confirm_minimizing(oracle *truth, int64_t work) {
  assert_true(truth->staffing->network_bound <= truth->least + ROUNDING);
  truth->confirmed->network_bounds++;
  for (int turn = 0; !wsp_staffing_minimize(truth->staffing, work, 0, &truth->bounds); turn++) {
    assert_in_range(turn, 0, MOST_TURNS);
    assert_true(truth->bounds.lower <= truth->least + ROUNDING);
    truth->confirmed->lower_bounds++;
  }
  assert_true(truth->bounds.best < truth->least + ROUNDING);
  truth->confirmed->optima++;
}

static void confirm_search(wsp_arena *arena, const wsp_workflow *workflow, bool priced,
                           int64_t work, confirmations *confirmed) {
  const wsp_problem *problem = wsp_lower(arena, workflow, priced);
  wsp_components components = {0};
  assert_true(wsp_cut_components(arena, problem, 0, true, &components));
  components.items[0].priced = priced;
  wsp_staffing *staffing = wsp_staffing_new(arena, components.items, NULL);
  assert_non_null(staffing);
  wsp_formula *formula = staffing->formula;
  oracle truth = {arena, formula, staffing, .least = -1, .confirmed = confirmed};
  bool all_have_users = true;
  int rights = 0;
  for (int step = 0; step < formula->step_count; step++) {
    all_have_users &= formula->starts[step] < formula->starts[step + 1];
    rights += wsp_count(wsp_domain(problem, step), problem->user_words);
  }
  if (formula->variable_count > MOST_VARIABLES || (all_have_users && !list_solutions(&truth, 0, 0)))
    return;
  confirm_formula(&truth, workflow);
  confirmed->presolved += rights - formula->assignment_count;
  wsp_staffing_hook hook = {confirm_pruning, &truth};
#ifdef WSP_ASSERTS
  formula->hook = &hook;
#else
  (void)hook;
  skip();
#endif
  if (staffing->outcome == WSP_UNSAT) {
    assert_int_equal(truth.solutions.count, 0);
    if (all_have_users)
      confirmed->network_refutations++;
  } else if (!priced) {
    confirm_deciding(&truth);
  } else if (truth.solutions.count > 0) {
    confirm_minimizing(&truth, work);
  }
  wsp_staffing_end(staffing);
}

/* Separations and loads that cross, with few places to spare. */
static void crowd(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed) {
  int steps = workflow->step_count, size = steps - draw(seed, 3);
  constrain_randomly(arena, workflow, seed, draw(seed, 2 * steps), &wsp_separation, 0, 2, steps);
  constrain_randomly(arena, workflow, seed, draw(seed, 3), &wsp_max_load,
                     (size - draw(seed, 3)) / workflow->user_count + 1, size, steps);
}

static void confirm_many(wsp_arena *arena, bool priced, int trials, confirmations *confirmed) {
  wsp_arena mark = *arena;
  uint64_t seed = priced;
  for (int trial = 0; trial < trials; trial++) {
    int users = 3 + draw(&seed, 2), steps = 8 - users + draw(&seed, 4);
    wsp_workflow *workflow = mixed_workflow(arena, &seed, steps, users);
    if (trial % 2) {
      workflow->constraints.count = draw(&seed, 2);
      crowd(arena, workflow, &seed);
    }
    confirm_search(arena, workflow, priced, 500 << draw(&seed, 10), confirmed);
    assert_string_equal(arena->context->message, "");
    wsp_arena_rewind(arena, &mark);
  }
}

static void assert_many(const char *what, int count, int least) {
  print_message("%8d %s\n", count, what);
  assert_in_range(count, least, INT32_MAX);
}

static void deciding_loses_no_plan(void **state) {
  confirmations confirmed = {0};
  confirm_many(*state, false, 2000, &confirmed);
  assert_many("variables dropped by presolving", confirmed.presolved, 100);
  assert_many("refutations by max flow", confirmed.network_refutations, 50);
  assert_many("refutations by the dual bound", confirmed.dual_refutations, 25);
  assert_many("refutations by CDCL", confirmed.cdcl_refutations, 50);
  assert_many("learned clauses", confirmed.clauses, 100);
}

static void minimizing_loses_no_cheaper_plan(void **state) {
  confirmations confirmed = {0};
  confirm_many(*state, true, 800, &confirmed);
  assert_many("bounds by min-cost flow", confirmed.network_bounds, 300);
  assert_many("dual bounds", confirmed.dual_bounds, 500);
  assert_many("variables fixed by reduced cost", confirmed.fixings, 1000);
  assert_many("learned clauses", confirmed.probe_clauses, 300);
  assert_many("exhausted probes", confirmed.exhausted_probes, 300);
  assert_many("lower bounds between turns", confirmed.lower_bounds, 300);
  assert_many("optima", confirmed.optima, 300);
}

static void loads_lose_no_plan(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  confirmations confirmed = {0};
  for (uint64_t trial = 0, seed = 2; trial < 500; trial++, wsp_arena_rewind(arena, &mark)) {
    int users = 3 + draw(&seed, 2), steps = 8 - users + draw(&seed, 3);
    wsp_workflow *workflow = mixed_workflow(arena, &seed, steps, users);
    workflow->constraints.count = 0;
    constrain_randomly(arena, workflow, &seed, draw(&seed, steps), &wsp_separation, 0, 2, steps);
    add_random_loads(arena, workflow, &seed, 1 + 3 * draw(&seed, 2), true, true);
    confirm_search(arena, workflow, trial % 2, 500 << draw(&seed, 10), &confirmed);
    assert_string_equal(arena->context->message, "");
  }
  assert_many("refutations by max flow", confirmed.network_refutations, 25);
  assert_many("learned clauses", confirmed.clauses + confirmed.probe_clauses, 25);
  assert_many("optima", confirmed.optima, 100);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(deciding_loses_no_plan),
      ARENA_TEST(loads_lose_no_plan),
      ARENA_TEST(minimizing_loses_no_cheaper_plan),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

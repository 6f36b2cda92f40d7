/* The staffing search alone, against the search over patterns and against trying every plan. */
#include "mixed_workflows.h"
#include "random_loads.h"

#include "model/check.h"
#include "staffing/staffing.h"

static const wsp_settings by_staffing = {.disabled = WSP_PATTERN_SEARCH};
static const wsp_settings by_patterns = {.disabled = WSP_STAFFING_SEARCH};

/* -1 if there is no plan. */
static double least_cost(wsp_arena *arena, const wsp_workflow *workflow, wsp_settings settings) {
  settings.goal = WSP_LEAST_COST;
  wsp_answer answer = wsp_solve(arena, workflow, &settings);
  assert_string_equal(arena->context->message, "");
  return answer.outcome == WSP_SAT ? answer.objective : -1;
}

static double least_of_all_plans(wsp_arena *arena, const wsp_workflow *workflow) {
  wsp_checker checker;
  assert_true(wsp_checker_init(&checker, arena, workflow));
  int *plan = WSP_NEW(arena, int, workflow->step_count + 1);
  double least = -1;
  while (plan[workflow->step_count] == 0) {
    if (wsp_plan_valid(&checker, plan) && (least < 0 || wsp_plan_cost(&checker, plan) < least))
      least = wsp_plan_cost(&checker, plan);
    for (int step = 0; ++plan[step] == workflow->user_count && step < workflow->step_count; step++)
      plan[step] = 0;
  }
  return least;
}

static void assert_same_cost(double found, double expected) {
  assert_true(found > expected - 1e-6 && found < expected + 1e-6);
}

static void agrees_with_trying_every_plan(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, trials = 1500;
  for (uint64_t trial = 0, seed = 1; trial < (uint64_t)trials; trial++) {
    const wsp_workflow *workflow =
        mixed_workflow(arena, &seed, 3 + draw(&seed, 4), 3 + draw(&seed, 2));
    double expected = least_of_all_plans(arena, workflow);
    assert_same_cost(least_cost(arena, workflow, by_staffing), expected);
    satisfiable += expected >= 0;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, trials / 5, trials * 9 / 10);
}

static void agrees_with_the_patterns_alone_and_by_turns(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, trials = 300;
  for (uint64_t trial = 0, seed = 2; trial < (uint64_t)trials; trial++) {
    const wsp_workflow *workflow =
        mixed_workflow(arena, &seed, 9 + draw(&seed, 5), 4 + draw(&seed, 4));
    double expected = least_cost(arena, workflow, by_patterns);
    assert_same_cost(least_cost(arena, workflow, by_staffing), expected);
    assert_same_cost(least_cost(arena, workflow, (wsp_settings){0}), expected);
    satisfiable += expected >= 0;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, trials / 5, trials * 9 / 10);
}

/* Threes of steps, each a job or a panel of twins, under rules that cross them. */
static wsp_workflow *jobs_and_panels(wsp_arena *arena, uint64_t *seed) {
  int steps = 9 + 3 * draw(seed, 2), users = 4 + draw(seed, 3);
  wsp_workflow *workflow = mixed_workflow(arena, seed, steps, users);
  wsp_cost *costs = ((wsp_costs *)workflow->costs)->list.items;
  int kept = draw(seed, 3);
  workflow->constraints.count = WSP_MIN(workflow->constraints.count, kept);
  for (int first = 0; first < steps; first += 3) {
    int sort = draw(seed, 4);
    constrain_range(arena, workflow, sort ? &wsp_at_most : &wsp_separation, 2, first, 3);
    if (sort == 1)
      constrain_pair(arena, workflow, &wsp_separation, first, first + 2);
    if (sort == 2 && first > 0)
      constrain_pair(arena, workflow, &wsp_binding, first - 1, first);
    for (int step = first + 1; sort == 0 && step < first + 3; step++) {
      *wsp_rights_of(workflow, step) = *wsp_rights_of(workflow, first);
      for (int user = 0; user < users; user++)
        costs[step * users + user].cost = costs[first * users + user].cost;
    }
  }
  constrain_range(arena, workflow, &wsp_max_load, (steps - 1) / users + 1 + draw(seed, 2), 0,
                  steps);
  return workflow;
}

/* `sorts` counts the groups that are jobs, and those that are twins. */
static double least_by_branching(wsp_arena *arena, const wsp_workflow *workflow, int sorts[2]) {
  wsp_components whole = {0};
  wsp_checker checker;
  wsp_branching branching;
  wsp_cost_bounds bounds = {.plan = wsp_solve(arena, workflow, &by_patterns).plan};
  assert_true(wsp_checker_init(&checker, arena, workflow));
  assert_true(wsp_cut_components(arena, wsp_lower(arena, workflow, true), 0, true, &whole));
  whole.items->priced = true;
  bounds.best = wsp_plan_cost(&checker, bounds.plan);
  const wsp_formula *formula = wsp_formula_new(arena, whole.items, true);
  assert_true(wsp_start_branching(&branching, arena, formula, 0, 0));
  while (bounds.lower < bounds.best) {
    wsp_branching_turn(&branching, 3000, &bounds);
    assert_true(wsp_plan_valid(&checker, bounds.plan));
    assert_true(wsp_plan_cost(&checker, bounds.plan) <= bounds.best + 1e-6);
  }
  WSP_EACH(group, &branching.form->groups)
    sorts[group->width == 1] += group->step_count > 1;
  wsp_optimizer_end(branching.optimizer);
  return bounds.best;
}

static void branching_alone_agrees_with_the_patterns(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int sorts[2] = {0};
  for (uint64_t trial = 0, seed = 4; trial < 500; trial++, wsp_arena_rewind(arena, &mark)) {
    const wsp_workflow *workflow =
        trial % 3 ? jobs_and_panels(arena, &seed) : mixed_workflow(arena, &seed, 7, 4);
    double expected = least_cost(arena, workflow, by_patterns);
    if (expected >= 0)
      assert_same_cost(least_by_branching(arena, workflow, sorts), expected);
  }
  assert_in_range(sorts[0], 200, 2000);
  assert_in_range(sorts[1], 30, 2000);
}

/* A refutation says which constraints it needed, and explanations trust that. */
static void what_an_explanation_keeps_is_unsatisfiable(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int explained = 0;
  for (uint64_t trial = 0, seed = 3; trial < 600; trial++, wsp_arena_rewind(arena, &mark)) {
    wsp_workflow *workflow = mixed_workflow(arena, &seed, 6 + draw(&seed, 8), 3 + draw(&seed, 3));
    wsp_conflict conflict;
    if (wsp_explain(arena, workflow, &by_staffing, &conflict) != WSP_UNSAT)
      continue;
    for (int i = 0; i < workflow->constraints.count; i++)
      workflow->constraints.items[i].soft = true;
    for (int i = 0; i < conflict.constraints.count; i++)
      workflow->constraints.items[conflict.constraints.items[i]].soft = false;
    assert_int_equal(outcome_of(arena, workflow, by_patterns), WSP_UNSAT);
    explained++;
  }
  assert_in_range(explained, 100, 600);
}

/* Enough conflicts for CDCL to forget clauses more than once. */
static void a_long_refutation(void **state) {
  wsp_arena *arena = *state;
  int64_t most = 0;
  for (uint64_t seed = 1; most < 10000; seed++) {
    assert_in_range(seed, 1, 40);
    uint64_t draws = seed;
    int steps = 70 + 3 * (int)seed;
    wsp_workflow *workflow = random_rights(arena, &draws, steps, 5, 100);
    constrain_randomly(arena, workflow, &draws, steps * 13 / 2, &wsp_separation, 0, 2, steps);
    wsp_outcome expected = outcome_of(arena, workflow, by_patterns);
    assert_int_equal(outcome_of(arena, workflow, by_staffing), expected);
    most = arena->context->counters.conflicts;
  }
}

/* Three days, with a capacity of 4 on each two in a row. Of 12 users, half cannot do the first day
 * and half the last, so each can take 4 steps in all. Either alone leaves plenty of room. */
static void capacities_that_cross_are_counted_together(void **state) {
  enum { DAY = 16, USERS = 12 };
  wsp_arena *arena = *state;
  for (int middle = DAY; middle <= DAY + 1; middle++) {
    uint64_t seed = 1;
    wsp_workflow *workflow = random_rights(arena, &seed, 2 * DAY + middle, USERS, 100);
    for (int step = 0; step < DAY; step++) {
      wsp_rights_of(workflow, step)[0] = wsp_low_bits(USERS / 2);
      wsp_rights_of(workflow, DAY + middle + step)[0] = wsp_low_bits(USERS / 2) << USERS / 2;
    }
    constrain_range(arena, workflow, &wsp_max_load, 4, 0, DAY + middle);
    constrain_range(arena, workflow, &wsp_max_load, 4, DAY, DAY + middle);
    assert_int_equal(outcome_of(arena, workflow, by_staffing), middle == DAY ? WSP_SAT : WSP_UNSAT);
  }
}

static wsp_workflow *loaded_workflow(wsp_arena *arena, uint64_t *seed, int steps, int users) {
  wsp_workflow *workflow = mixed_workflow(arena, seed, steps, users);
  workflow->constraints.count = WSP_MIN(workflow->constraints.count, 1) * draw(seed, 2);
  constrain_randomly(arena, workflow, seed, draw(seed, 4), &wsp_separation, 0, 2, steps);
  add_random_loads(arena, workflow, seed, 1 + 3 * draw(seed, 2), true, true);
  return workflow;
}

static void both_searches_agree_with_every_plan_under_loads(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, trials = 600;
  for (uint64_t trial = 0, seed = 4; trial < (uint64_t)trials; trial++) {
    int steps = 3 + draw(&seed, 4);
    const wsp_workflow *workflow = loaded_workflow(arena, &seed, steps, 2 + draw(&seed, 3));
    double expected = least_of_all_plans(arena, workflow);
    assert_same_cost(least_cost(arena, workflow, by_staffing), expected);
    assert_same_cost(least_cost(arena, workflow, by_patterns), expected);
    satisfiable += expected >= 0;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, trials / 5, trials * 9 / 10);
}

static void explanations_under_loads_are_unsatisfiable(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int explained = 0;
  for (uint64_t trial = 0, seed = 5; trial < 1000; trial++, wsp_arena_rewind(arena, &mark)) {
    int steps = 6 + draw(&seed, 4);
    wsp_workflow *workflow = loaded_workflow(arena, &seed, steps, 3 + draw(&seed, 3));
    wsp_conflict conflict;
    if (wsp_explain(arena, workflow, &by_staffing, &conflict) != WSP_UNSAT)
      continue;
    for (int i = 0; i < workflow->constraints.count; i++)
      workflow->constraints.items[i].soft =
          !wsp_among(conflict.constraints.items, conflict.constraints.count, i);
    assert_int_equal(outcome_of(arena, workflow, by_patterns), WSP_UNSAT);
    explained++;
  }
  assert_in_range(explained, 100, 1000);
}

/* No search makes a single decision, and yet the cost is the least. */
static void nested_loads_of_one_size_are_a_flow(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, trials = 400;
  for (uint64_t trial = 0, seed = 6; trial < (uint64_t)trials; trial++) {
    int steps = 6 + draw(&seed, 5);
    wsp_workflow *workflow = mixed_workflow(arena, &seed, steps, 3 + draw(&seed, 2));
    workflow->constraints.count = 0;
    constrain_pair(arena, workflow, &wsp_separation, 0, 1);
    add_random_loads(arena, workflow, &seed, 1, false, false);
    double expected = least_cost(arena, workflow, by_patterns);
    arena->context->counters = (wsp_counters){0};
    assert_same_cost(least_cost(arena, workflow, by_staffing), expected);
    assert_int_equal(arena->context->counters.nodes + arena->context->counters.conflicts, 0);
    satisfiable += expected >= 0;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, trials / 5, trials * 19 / 20);
}

/* The searches keep only as many like users as there are steps, but a minimum binds them all. */
static void a_minimum_binds_the_users_who_are_set_aside(void **state) {
  wsp_arena *arena = *state;
  uint64_t seed = 1;
  wsp_workflow *workflow = random_rights(arena, &seed, 3, 600, 100);
  constrain_range(arena, workflow, &wsp_min_load, 1, 0, 3);
  assert_true(wsp_find_takers(arena, workflow));
  assert_int_equal(outcome_of(arena, workflow, by_staffing), WSP_UNSAT);
  assert_int_equal(outcome_of(arena, workflow, by_patterns), WSP_UNSAT);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(agrees_with_trying_every_plan),
      ARENA_TEST(agrees_with_the_patterns_alone_and_by_turns),
      ARENA_TEST(branching_alone_agrees_with_the_patterns),
      ARENA_TEST(what_an_explanation_keeps_is_unsatisfiable),
      ARENA_TEST(a_long_refutation),
      ARENA_TEST(both_searches_agree_with_every_plan_under_loads),
      ARENA_TEST(explanations_under_loads_are_unsatisfiable),
      ARENA_TEST(nested_loads_of_one_size_are_a_flow),
      ARENA_TEST(a_minimum_binds_the_users_who_are_set_aside),
      ARENA_TEST(capacities_that_cross_are_counted_together),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

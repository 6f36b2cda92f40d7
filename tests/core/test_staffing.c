/* The staffing search alone, against the search over patterns and against trying every plan. */
#include "fixture.h"

#include "model/check.h"

static const wsp_settings by_staffing = {.disabled = WSP_PATTERN_SEARCH};
static const wsp_settings by_patterns = {.disabled = WSP_STAFFING_SEARCH};

static const wsp_links *random_links(wsp_arena *arena, uint64_t *seed, int users, int groups) {
  wsp_links *links = WSP_NEW(arena, wsp_links, 1);
  links->group_count = groups;
  for (int user = 0; user < users; user++) {
    if (groups && draw(seed, 12))
      assert_true(WSP_PUSH(arena, &links->pairs, (wsp_link){user, draw(seed, groups)}));
    for (int other = 0; !groups && other < users; other++)
      if (draw(seed, 2))
        assert_true(WSP_PUSH(arena, &links->pairs, (wsp_link){user, other}));
  }
  return links;
}

static void add_any_constraint(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed,
                               const wsp_links *grouping, const wsp_links *relation) {
  static const wsp_kind *const kinds[] = {
      &wsp_separation, &wsp_separation, &wsp_max_load, &wsp_max_load, &wsp_binding,  &wsp_at_most,
      &wsp_at_least,   &wsp_exactly,    &wsp_patterns, &wsp_related,  &wsp_unrelated};
  static const int patterns[] = {1, 1, 2, 1, 2, 3, 1, 2, 1};
  const wsp_kind *kind = kinds[draw(seed, WSP_COUNT_OF(kinds))];
  int size = kind == &wsp_patterns ? 3
             : kind->takes_bound   ? 3 + draw(seed, workflow->step_count - 2)
                                   : 2 + (kind == &wsp_separation && draw(seed, 2));
  int bound = kind == &wsp_max_load ? (size - 1) / workflow->user_count + 1 + draw(seed, 2)
                                    : 2 + draw(seed, 2);
  constrain_randomly(arena, workflow, seed, 1, kind, bound, size, workflow->step_count);
  wsp_constraint *constraint = &workflow->constraints.items[workflow->constraints.count - 1];
  constraint->grouping = kind->grouping != WSP_NO_GROUPING && draw(seed, 3) == 0 ? grouping : NULL;
  constraint->relation = kind->argument == WSP_A_RELATION ? relation : NULL;
  constraint->patterns = patterns;
  constraint->pattern_count = 1 + draw(seed, 3);
  constraint->soft = draw(seed, 4) == 0;
  constraint->weight = draw(seed, 30);
}

/* Costs are whole, coarser than the weights, decimals, thirds, or without any common measure. */
static wsp_workflow *mixed_workflow(wsp_arena *arena, uint64_t *seed, int steps, int users) {
  wsp_workflow *workflow = random_rights(arena, seed, steps, users, 65 + draw(seed, 35));
  const wsp_links *grouping = random_links(arena, seed, users, 3 + draw(seed, 2)),
                  *relation = random_links(arena, seed, users, 0);
  for (int count = 1 + draw(seed, steps); count > 0; count--)
    add_any_constraint(arena, workflow, seed, grouping, relation);
  wsp_costs *costs = WSP_NEW(arena, wsp_costs, 1);
  double unit = draw(seed, 3) ? 1 + 24 * draw(seed, 2) : draw(seed, 2) ? 0.05 : 1 / 3.0;
  double odd = draw(seed, 5) ? 0 : 0.7071067811865476;
  for (int pair = 0; pair < steps * users; pair++) {
    double cost = unit * draw(seed, unit > 1 ? 2 : 20) + odd * draw(seed, 2);
    assert_true(WSP_PUSH(arena, &costs->list, (wsp_cost){pair / users, pair % users, cost}));
  }
  assert_true(wsp_costs_finish(arena, costs, steps));
  workflow->costs = costs;
  return workflow;
}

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
  int satisfiable = 0, rounds = 1500;
  for (uint64_t round = 0, seed = 1; round < (uint64_t)rounds; round++) {
    const wsp_workflow *workflow =
        mixed_workflow(arena, &seed, 3 + draw(&seed, 4), 3 + draw(&seed, 2));
    double expected = least_of_all_plans(arena, workflow);
    assert_same_cost(least_cost(arena, workflow, by_staffing), expected);
    satisfiable += expected >= 0;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, rounds / 5, rounds * 9 / 10);
}

static void agrees_with_the_patterns_alone_and_by_turns(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, rounds = 300;
  for (uint64_t round = 0, seed = 2; round < (uint64_t)rounds; round++) {
    const wsp_workflow *workflow =
        mixed_workflow(arena, &seed, 9 + draw(&seed, 5), 4 + draw(&seed, 4));
    double expected = least_cost(arena, workflow, by_patterns);
    assert_same_cost(least_cost(arena, workflow, by_staffing), expected);
    assert_same_cost(least_cost(arena, workflow, (wsp_settings){0}), expected);
    satisfiable += expected >= 0;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, rounds / 5, rounds * 9 / 10);
}

/* A refutation says which constraints it needed, and explanations trust that. */
static void what_an_explanation_keeps_is_unsatisfiable(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int explained = 0;
  for (uint64_t round = 0, seed = 3; round < 600; round++, wsp_arena_rewind(arena, &mark)) {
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

/* Enough conflicts for the learner to forget clauses more than once. */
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

/* Three days, with a cap of 4 on each two in a row. Of 12 users, half cannot do the first day and
 * half the last, so each can take 4 steps in all. Either cap alone leaves plenty of room. */
static void caps_that_cross_are_counted_together(void **state) {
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

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(agrees_with_trying_every_plan),
      ARENA_TEST(agrees_with_the_patterns_alone_and_by_turns),
      ARENA_TEST(what_an_explanation_keeps_is_unsatisfiable),
      ARENA_TEST(a_long_refutation),
      ARENA_TEST(caps_that_cross_are_counted_together),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

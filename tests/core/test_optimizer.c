/* Integer programs, against trying every solution. */
#include "fixture.h"

#include "integer/granularity.h"
#include "integer/optimizer.h"

enum { MOST_COLUMNS = 60, MOST_ROWS = 20, NO_SOLUTION = 1000000 };

/* Groups that take one or two columns, a few columns in no group, and rows of three sorts. */
static wsp_program *draw_program(wsp_arena *arena, uint64_t *seed) {
  int groups = 3 + draw(seed, 4), width = 3 + draw(seed, 2), rows = groups + 2 + draw(seed, 8);
  int columns = groups * width + draw(seed, 3), heaviest = 1 + 2 * draw(seed, 3), entries = 0;
  double unit = draw(seed, 3) ? 1 : 0.05, odd = draw(seed, 4) ? 0 : 0.7071067811865476;
  wsp_program program = {columns,
                         rows,
                         groups,
                         rows,
                         WSP_NEW(arena, double, columns),
                         .most = WSP_NEW(arena, int, columns),
                         .bounds = WSP_NEW(arena, int64_t, rows),
                         .column_starts = WSP_NEW(arena, int, columns + 1),
                         .by_column = WSP_NEW(arena, wsp_coefficient, columns * rows)};
  for (int row = 0; row < rows; row++)
    program.bounds[row] = row < groups   ? 1 + (draw(seed, 5) == 0)
                          : row % 5 == 0 ? -draw(seed, 2)
                                         : heaviest + draw(seed, heaviest + 1);
  for (int column = 0; column < columns; column++) {
    int group = column / width < groups && column < groups * width ? column / width : -1;
    program.costs[column] = unit * draw(seed, 30) + odd * draw(seed, 3);
    program.most[column] = group < 0 ? 1 : (int)program.bounds[group];
    if (group >= 0)
      program.by_column[entries++] = (wsp_coefficient){group, 1};
    for (int row = groups; row < rows; row++)
      if (draw(seed, 3) == 0)
        program.by_column[entries++] =
            (wsp_coefficient){row, (1 + draw(seed, heaviest)) *
                                       (group < 0 || (row % 5 == 0 && draw(seed, 3)) ? -1 : 1)};
    program.column_starts[column + 1] = entries;
  }
  return WSP_COPY(arena, wsp_program, &program, 1);
}

static double least_from(const wsp_program *program, int column, int64_t *sums, double cost) {
  double least = NO_SOLUTION;
  int last = column ? wsp_group_of_column(program, column - 1) : -1;
  bool is_end = column == program->column_count;
  if (last >= 0 && (is_end || wsp_group_of_column(program, column) != last) &&
      sums[last] != program->bounds[last])
    return least;
  for (int row = 0; row < (is_end ? program->row_count : program->group_count); row++)
    if (sums[row] > program->bounds[row])
      return least;
  if (is_end)
    return cost;
  for (int value = 0; value <= program->most[column]; value++) {
    double own = least_from(program, column + 1, sums, cost + value * program->costs[column]);
    least = WSP_MIN(own, least);
    WSP_EACH_IN_COLUMN(entry, program, column)
      sums[entry->at] += entry->coefficient;
  }
  WSP_EACH_IN_COLUMN(entry, program, column)
    sums[entry->at] -= (int64_t)(program->most[column] + 1) * entry->coefficient;
  return least;
}

/* Every turn's bound must hold, and every solution that it reports must be one. */
static double optimize(wsp_arena *arena, const wsp_program *source, int helper, double expected) {
  const wsp_program *program = wsp_restrict_program(arena, source, NULL, source->most);
  if (!program)
    return NO_SOLUTION;
  wsp_optimizer *optimizer = wsp_optimizer_new(
      arena, program, wsp_find_granularity(source->costs, source->column_count), helper);
  optimizer->best = NO_SOLUTION;
  for (int turn = 0; optimizer->lower < optimizer->best; turn++) {
    assert_in_range(turn, 0, 100000);
    if (wsp_optimizer_turn(optimizer, 500)) {
      int values[MOST_COLUMNS];
      wsp_widen_solution(program, optimizer->solution, values);
      assert_true(wsp_solves_program(source, values, (int64_t[MOST_ROWS]){0}));
      assert_float_equal(wsp_solution_cost(source, values), optimizer->best, 1e-4);
    }
    assert_true(optimizer->lower <= expected + 1e-9);
  }
  wsp_optimizer_end(optimizer);
  return optimizer->best;
}

static void finds_the_least_cost_or_that_there_is_no_solution(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int solvable = 0, trials = 2500;
  for (uint64_t trial = 0, seed = 1; trial < (uint64_t)trials; trial++) {
    const wsp_program *program = draw_program(arena, &seed);
    double expected = least_from(program, 0, (int64_t[MOST_ROWS]){0}, 0);
    assert_true(__builtin_fabs(optimize(arena, program, (int)trial % 2, expected) - expected) <
                1e-9);
    solvable += expected < NO_SOLUTION;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(solvable, trials / 3, trials - trials / 20);
  assert_true(arena->context->counters.nodes > trials);
}

/* By dynamic programming: the most that the items of a full knapsack come to under the cut. */
static void a_cut_keeps_every_way_to_fill_its_row(void **state) {
  (void)state;
  for (int bound = 1; bound <= 60; bound++) {
    for (int parts = 2; parts <= 16; parts++) {
      int most[61] = {0};
      for (int load = 1; load <= bound; load++)
        for (int weight = 1; weight <= load; weight++)
          most[load] =
              WSP_MAX(most[load], most[load - weight] + wsp_cut_coefficient(weight, bound, parts));
      assert_int_equal(most[bound], wsp_cut_bound(parts));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(finds_the_least_cost_or_that_there_is_no_solution),
      cmocka_unit_test(a_cut_keeps_every_way_to_fill_its_row),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

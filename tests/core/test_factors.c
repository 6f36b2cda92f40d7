/* The factors of sparse matrices, checked by multiplying back. */
#include "fixture.h"

#include "integer/factors.h"

enum { MOST_SIZE = 90 };

typedef struct {
  int size;
  double cells[MOST_SIZE][MOST_SIZE];
  wsp_factors factors;
  wsp_sparse_vector given, product;
} matrix;

static bool factor(matrix *own) {
  wsp_clear_matrix(&own->factors, own->size);
  for (int row = 0; row < own->size; row++)
    for (int column = 0; column < own->size; column++)
      if (own->cells[row][column] != 0)
        wsp_add_cell(&own->factors, row, column, own->cells[row][column]);
  return wsp_factor_matrix(&own->factors);
}

static void solve_and_check(matrix *own, int side) {
  double rest[MOST_SIZE] = {0}, scale = 1;
  wsp_solve_factors(&own->factors, side, &own->given, &own->product);
  for (int i = 0; i < own->given.count; i++)
    rest[own->given.at[i]] = own->given.values[i];
  for (int i = 0; i < own->product.count; i++) {
    int at = own->product.at[i];
    scale += __builtin_fabs(own->product.values[i]);
    for (int other = 0; other < own->size; other++)
      rest[other] -= own->product.values[i] *
                     (side == WSP_ROWS ? own->cells[other][at] : own->cells[at][other]);
  }
  for (int i = 0; i < own->size; i++)
    assert_true(__builtin_fabs(rest[i]) < 1e-7 * scale);
}

/* Returns whether the factors took it in without being made anew. */
static bool replace_a_column(matrix *own, uint64_t *seed) {
  int column = draw(seed, own->size);
  double pivot = 0, cells[MOST_SIZE] = {0};
  own->given.count = 1;
  own->given.at[0] = column;
  own->given.values[0] = 1;
  solve_and_check(own, WSP_COLUMNS);
  own->given.count = 0;
  for (int row = draw(seed, own->size); row < own->size; row += 1 + draw(seed, own->size / 2 + 1)) {
    own->given.at[own->given.count] = row;
    own->given.values[own->given.count++] = cells[row] = draw(seed, 4) ? 1 : -2;
  }
  solve_and_check(own, WSP_ROWS);
  for (int i = 0; i < own->product.count; i++)
    pivot = own->product.at[i] == column ? own->product.values[i] : pivot;
  if (__builtin_fabs(pivot) < 0.1)
    return false;
  for (int row = 0; row < own->size; row++)
    own->cells[row][column] = cells[row];
  if (wsp_replace_column(&own->factors, column, pivot))
    return true;
  assert_true(factor(own));
  return false;
}

static matrix *identity(wsp_arena *arena, int size) {
  matrix *own = WSP_NEW(arena, matrix, 1);
  assert_true(wsp_factors_init(&own->factors, arena, own->size = size));
  assert_true(wsp_new_sparse_vector(arena, size, &own->given));
  assert_true(wsp_new_sparse_vector(arena, size, &own->product));
  for (int i = 0; i < size; i++)
    own->cells[i][i] = 1;
  return own;
}

static void solves_hold_as_columns_are_replaced(void **state) {
  int updates = 0, lower_triangles = 0;
  for (uint64_t size = 1, seed = 1; size <= MOST_SIZE; size += 4) {
    matrix *own = identity(*state, (int)size);
    assert_true(factor(own));
    for (int round = 0; round < 1500; round++)
      updates += replace_a_column(own, &seed);
    lower_triangles += !wsp_empty(own->factors.has_lower[WSP_ROWS], wsp_words_for(own->size));
  }
  assert_in_range(updates, 3000, 35000);
  assert_in_range(lower_triangles, 10, MOST_SIZE);
}

static void a_singular_matrix_is_refused(void **state) {
  matrix *own = identity(*state, 3);
  own->cells[0][1] = own->cells[1][0] = 1;
  assert_false(factor(own));
  own->cells[1][0] = 2;
  assert_true(factor(own));
  own->cells[2][2] = 0;
  assert_false(factor(own));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(solves_hold_as_columns_are_replaced),
      ARENA_TEST(a_singular_matrix_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

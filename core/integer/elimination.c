/* Gaussian elimination. It takes the pivots that cause least fill first, as Markowitz does.
 *
 * Until the end, cells are by row and column, in the upper lists. A cell is *live* while neither
 * its row nor its column has a position. The rows and columns that have none are in rings, by their
 * count of live cells. */
#include "integer/factors.h"

#include <string.h>

enum { RINGS = 24 };
#define LEAST_SHARE_OF_PIVOT 0.1

/* NOLINTBEGIN(bugprone-macro-parentheses): `cell` is declared, and cannot be bracketed */
#define EACH_LIVE_CELL(cell, factors, side, index)                                                 \
  for (int cell = (factors)->upper[side][index]; cell;                                             \
       cell = (factors)->cells.items[cell].next[side])                                             \
    if ((factors)->position_of[!(side)][(factors)->cells.items[cell].at[!(side)]] < 0)
/* NOLINTEND(bugprone-macro-parentheses) */

void wsp_clear_matrix(wsp_factors *factors, int size) {
  factors->size = size;
  factors->cells.count = factors->multipliers.count = factors->updates = 0;
  (void)WSP_PUSH(factors->arena, &factors->cells, (wsp_matrix_cell){.value = 0});
  for (int side = 0; side < 2; side++) {
    memset(factors->upper[side], 0, (size_t)size * sizeof(int));
    memset(factors->counts[side], 0, (size_t)size * sizeof(int));
    memset(factors->position_of[side], -1, (size_t)size * sizeof(int));
  }
}

WSP_INLINE void link_cell(wsp_matrix_cell *cells, int cell, int *const firsts[2]) {
  for (int side = 0; side < 2; side++) {
    cells[cell].next[side] = firsts[side][cells[cell].at[side]];
    firsts[side][cells[cell].at[side]] = cell;
  }
}

/* Returns it, or 0 on failure. */
int wsp_add_cell(wsp_factors *factors, int row, int column, double value) {
  if (!WSP_PUSH(factors->arena, &factors->cells, (wsp_matrix_cell){{row, column}, .value = value}))
    return 0;
  link_cell(factors->cells.items, factors->cells.count - 1, factors->upper);
  factors->counts[WSP_ROWS][row]++;
  factors->counts[WSP_COLUMNS][column]++;
  return factors->cells.count - 1;
}

WSP_INLINE void leave_ring(wsp_factors *factors, int side, int index) {
  int *before = factors->before[side], *after = factors->after[side];
  after[before[index]] = after[index];
  before[after[index]] = before[index];
}

WSP_INLINE void enter_ring(wsp_factors *factors, int side, int index) {
  int *before = factors->before[side], *after = factors->after[side];
  int ring = factors->size + WSP_MIN(factors->counts[side][index], RINGS - 1);
  before[after[index] = after[ring]] = index;
  after[before[index] = ring] = index;
}

/* The one with that count, or -1. */
WSP_INLINE int first_in_ring(const wsp_factors *factors, int side, int count) {
  int first = factors->after[side][factors->size + count];
  return first < factors->size ? first : -1;
}

/* Of the column's cells that are large enough, the one with the shortest row; or 0. */
static int choose_in_column(const wsp_factors *factors, int column) {
  const wsp_matrix_cell *cells = factors->cells.items;
  const int *counts = factors->counts[WSP_ROWS];
  double largest = 1e-8;
  int best = 0;
  EACH_LIVE_CELL(cell, factors, WSP_COLUMNS, column)
    largest = WSP_MAX(__builtin_fabs(cells[cell].value), largest);
  EACH_LIVE_CELL(cell, factors, WSP_COLUMNS, column)
    if (__builtin_fabs(cells[cell].value) >= LEAST_SHARE_OF_PIVOT * largest &&
        (!best || counts[cells[cell].at[WSP_ROWS]] < counts[cells[best].at[WSP_ROWS]]))
      best = cell;
  return best;
}

/* 0 if the matrix is singular. */
static int choose_pivot(const wsp_factors *factors) {
  const wsp_matrix_cell *cells = factors->cells.items;
  int column = -1, row = first_in_ring(factors, WSP_ROWS, 1);
  for (int count = 0; count < RINGS && column < 0; count++) {
    if (count == 2 && row >= 0)
      EACH_LIVE_CELL(cell, factors, WSP_ROWS, row)
        return __builtin_fabs(cells[cell].value) > 1e-9 ? cell : 0;
    column = first_in_ring(factors, WSP_COLUMNS, count);
  }
  return choose_in_column(factors, column);
}

/* Takes the pivot's column, times `factor`, from another one. */
static void subtract_column(wsp_factors *factors, int source, int target, double factor) {
  EACH_LIVE_CELL(cell, factors, WSP_COLUMNS, target)
    factors->cell_in_row[factors->cells.items[cell].at[WSP_ROWS]] = cell;
  EACH_LIVE_CELL(cell, factors, WSP_COLUMNS, source) {
    int row = factors->cells.items[cell].at[WSP_ROWS], own = factors->cell_in_row[row];
    double change = -factor * factors->cells.items[cell].value;
    if (own > 0 && own < factors->cells.count && factors->cells.items[own].at[WSP_ROWS] == row &&
        factors->cells.items[own].at[WSP_COLUMNS] == target)
      factors->cells.items[own].value += change;
    else
      wsp_add_cell(factors, row, target, change);
  }
  wsp_tick(factors->arena->context,
           6L * (factors->counts[WSP_COLUMNS][source] + factors->counts[WSP_COLUMNS][target]));
}

static void eliminate(wsp_factors *factors, wsp_matrix_cell pivot, int position) {
  factors->reciprocals[position] = 1 / pivot.value;
  for (int side = 0; side < 2; side++) {
    leave_ring(factors, side, pivot.at[side]);
    factors->position_of[side][factors->index_at[side][position] = pivot.at[side]] = position;
  }
  if (factors->counts[WSP_COLUMNS][pivot.at[WSP_COLUMNS]] > 1)
    EACH_LIVE_CELL(cell, factors, WSP_ROWS, pivot.at[WSP_ROWS])
      if (__builtin_fabs(factors->cells.items[cell].value) > 1e-13)
        subtract_column(factors, pivot.at[WSP_COLUMNS], factors->cells.items[cell].at[WSP_COLUMNS],
                        factors->cells.items[cell].value / pivot.value);
  for (int side = 0; side < 2; side++) {
    EACH_LIVE_CELL(cell, factors, !side, pivot.at[!side]) {
      int index = factors->cells.items[cell].at[side];
      leave_ring(factors, side, index);
      factors->counts[side][index]--;
      enter_ring(factors, side, index);
    }
  }
}

static void sort_into_triangles(wsp_factors *factors) {
  wsp_matrix_cell *cells = factors->cells.items;
  int kept = 1;
  for (int side = 0; side < 2; side++) {
    memset(factors->upper[side], 0, (size_t)factors->size * sizeof(int));
    memset(factors->lower[side], 0, (size_t)factors->size * sizeof(int));
    wsp_clear(factors->has_lower[side], wsp_words_for(factors->size + WSP_MOST_UPDATES));
  }
  for (int cell = 1; cell < factors->cells.count; cell++) {
    int row = factors->position_of[WSP_ROWS][cells[cell].at[WSP_ROWS]],
        column = factors->position_of[WSP_COLUMNS][cells[cell].at[WSP_COLUMNS]];
    if (row == column || !(__builtin_fabs(cells[cell].value) > 1e-13))
      continue;
    cells[kept] = (wsp_matrix_cell){{row, column}, .value = cells[cell].value};
    if (row > column) {
      cells[kept].value *= factors->reciprocals[column];
      wsp_add(factors->has_lower[WSP_ROWS], row);
      wsp_add(factors->has_lower[WSP_COLUMNS], column);
    }
    link_cell(cells, kept++, row > column ? factors->lower : factors->upper);
  }
  factors->fresh_cells = factors->cells.count = kept;
}

/* The list of cells may double twice more, and must still leave most of the memory free. */
static bool has_room_for_fill(const wsp_factors *factors) {
  const wsp_context *context = factors->arena->context;
  return wsp_ok(context) &&
         (size_t)factors->cells.count <
             (context->memory_limit - context->memory_used) / 16 / sizeof(wsp_matrix_cell);
}

bool wsp_factor_matrix(wsp_factors *factors) {
  wsp_context *context = factors->arena->context;
  int64_t start = wsp_work(context);
  for (int side = 0; side < 2; side++) {
    for (int ring = factors->size; ring < factors->size + RINGS; ring++)
      factors->before[side][ring] = factors->after[side][ring] = ring;
    for (int index = 0; index < factors->size; index++)
      enter_ring(factors, side, index);
  }
  for (int position = 0; position < factors->size; position++) {
    int pivot = has_room_for_fill(factors) ? choose_pivot(factors) : 0;
    if (!pivot)
      return false;
    eliminate(factors, factors->cells.items[pivot], position);
  }
  if (!wsp_tick(context, 40L * factors->size + 20L * factors->cells.count))
    return false;
  sort_into_triangles(factors);
  factors->patience = wsp_work(context) - start;
  return true;
}

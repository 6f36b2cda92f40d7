/* Solves with the factors and updates them, in time that follows the numbers that are not 0. */
#include "integer/factors.h"

#define NEGLIGIBLE 1e-11

bool wsp_new_sparse_vector(wsp_arena *arena, int most, wsp_sparse_vector *vector) {
  *vector = (wsp_sparse_vector){0, WSP_NEW(arena, int, most + 1), WSP_NEW(arena, double, most + 1)};
  return wsp_ok(arena->context);
}

bool wsp_factors_init(wsp_factors *factors, wsp_arena *arena, int most) {
  int positions = most + WSP_MOST_UPDATES, words = wsp_words_for(positions);
  *factors = (wsp_factors){arena, .reciprocals = WSP_NEW(arena, double, positions),
                           .dense = WSP_NEW(arena, double, positions),
                           .touched = WSP_NEW(arena, uint64_t, words),
                           .cell_in_row = WSP_NEW(arena, int, most)};
  for (int side = 0; side < 2; side++) {
    int **lists[] = {factors->lower,  factors->upper,  factors->position_of, factors->index_at,
                     factors->counts, factors->before, factors->after};
    for (int i = 0; i < WSP_COUNT_OF(lists); i++)
      lists[i][side] = WSP_NEW(arena, int, positions);
    factors->has_lower[side] = WSP_NEW(arena, uint64_t, words);
    wsp_new_sparse_vector(arena, positions, &factors->halfway[side]);
  }
  return wsp_ok(arena->context);
}

WSP_INLINE void add_at(wsp_factors *factors, int position, double value) {
  factors->dense[position] += value;
  wsp_add(factors->touched, position);
}

/* Substitution in one triangle, through its lists on one side. */
WSP_INLINE void substitute(wsp_factors *factors, bool is_upper, int side) {
  const bool ascends = is_upper == (side == WSP_ROWS);
  const int *firsts = (is_upper ? factors->upper : factors->lower)[side];
  const wsp_matrix_cell *cells = factors->cells.items;
  int words = wsp_words_for(factors->size + factors->updates), work = words;
  for (int i = 0; i < words; i++) {
    int w = ascends ? i : words - 1 - i;
    uint64_t open = is_upper ? ~(uint64_t)0 : factors->has_lower[side][w];
    for (uint64_t rest; (rest = factors->touched[w] & open); work += 4) {
      int position = 64 * w + (ascends ? wsp_lowest(rest) : 63 - __builtin_clzll(rest));
      double value = factors->dense[position];
      open &= ~wsp_bit(position);
      if (!(__builtin_fabs(value) > NEGLIGIBLE))
        continue;
      if (is_upper)
        factors->dense[position] = value *= factors->reciprocals[position];
      for (int cell = firsts[position]; cell; cell = cells[cell].next[side], work += 2)
        add_at(factors, cells[cell].at[!side], -cells[cell].value * value);
    }
  }
  wsp_tick(factors->arena->context, work);
}

/* With `index_at` it also clears the scratch. Without, the vector is by position. */
WSP_INLINE void list_touched(wsp_factors *factors, const int *index_at, wsp_sparse_vector *vector) {
  int count = 0, words = wsp_words_for(factors->size + factors->updates);
  for (int w = 0; w < words; w++) {
    WSP_EACH_IN_WORD(position, factors->touched[w], 64 * w) {
      double value = vector->values[count] = factors->dense[position.at];
      vector->at[count] = index_at ? index_at[position.at] : position.at;
      count += __builtin_fabs(value) > NEGLIGIBLE;
      if (index_at)
        factors->dense[position.at] = 0;
    }
    if (index_at)
      factors->touched[w] = 0;
  }
  vector->count = count;
  wsp_tick(factors->arena->context, words + 2L * count);
}

static void move_rows(wsp_factors *factors) {
  const wsp_multiplier *multipliers = factors->multipliers.items;
  for (int update = 0; update < factors->updates; update++) {
    const wsp_moved_row *move = &factors->moves[update];
    double sum = 0;
    for (int i = move->first; i < move->end; i++)
      sum += multipliers[i].value * factors->dense[multipliers[i].at];
    factors->dense[move->from] = 0;
    if (sum != 0)
      add_at(factors, factors->size + update, sum);
  }
  wsp_tick(factors->arena->context, factors->multipliers.count + 3L * factors->updates);
}

static void move_rows_back(wsp_factors *factors) {
  const wsp_multiplier *multipliers = factors->multipliers.items;
  for (int update = factors->updates - 1; update >= 0; update--) {
    const wsp_moved_row *move = &factors->moves[update];
    double value = factors->dense[factors->size + update];
    factors->dense[factors->size + update] = 0;
    for (int i = move->first; __builtin_fabs(value) > NEGLIGIBLE && i < move->end; i++)
      add_at(factors, multipliers[i].at, multipliers[i].value * value);
  }
  wsp_tick(factors->arena->context, factors->multipliers.count / 2 + factors->updates);
}

void wsp_solve_factors(wsp_factors *factors, int side, const wsp_sparse_vector *vector,
                       wsp_sparse_vector *product) {
  for (int i = 0; i < vector->count; i++)
    add_at(factors, factors->position_of[side][vector->at[i]], vector->values[i]);
  if (side == WSP_ROWS) {
    substitute(factors, false, WSP_COLUMNS);
    move_rows(factors);
    list_touched(factors, NULL, &factors->halfway[side]);
    substitute(factors, true, WSP_COLUMNS);
  } else {
    substitute(factors, true, WSP_ROWS);
    list_touched(factors, NULL, &factors->halfway[side]);
    move_rows_back(factors);
    substitute(factors, false, WSP_ROWS);
  }
  list_touched(factors, factors->index_at[!side], product);
}

/* The cells stay in the lists that cross these, where they add nothing. */
static void vacate_position(wsp_factors *factors, int position) {
  wsp_matrix_cell *cells = factors->cells.items;
  for (int side = 0; side < 2; side++) {
    for (int cell = factors->upper[side][position]; cell; cell = cells[cell].next[side])
      cells[cell].value = 0;
    factors->upper[side][position] = 0;
  }
}

/* Returns the pivot that the moved row gives the new column, which must be in the scratch. */
static double note_moved_row(wsp_factors *factors, int from) {
  const wsp_sparse_vector *row = &factors->halfway[WSP_COLUMNS];
  int first = factors->multipliers.count;
  double scale = 1 / factors->reciprocals[from], pivot = 0;
  for (int i = 0; i < row->count; i++) {
    (void)WSP_PUSH(factors->arena, &factors->multipliers,
                   (wsp_multiplier){row->at[i], row->values[i] * scale});
    pivot += row->values[i] * scale * factors->dense[row->at[i]];
  }
  factors->moves[factors->updates++] = (wsp_moved_row){from, first, factors->multipliers.count};
  return pivot;
}

bool wsp_replace_column(wsp_factors *factors, int column, double pivot) {
  const wsp_sparse_vector *spike = &factors->halfway[WSP_ROWS];
  int from = factors->position_of[WSP_COLUMNS][column], to = factors->size + factors->updates;
  factors->patience -=
      4L * (factors->cells.count - factors->fresh_cells + factors->multipliers.count);
  if (factors->updates == WSP_MOST_UPDATES || factors->patience < 0)
    return false;
  vacate_position(factors, from);
  factors->upper[WSP_ROWS][to] = factors->upper[WSP_COLUMNS][to] = 0;
  for (int i = 0; i < spike->count; i++) {
    factors->dense[spike->at[i]] = spike->values[i];
    if (spike->at[i] != from)
      wsp_add_cell(factors, spike->at[i], to, spike->values[i]);
  }
  double own = note_moved_row(factors, from);
  for (int i = 0; i < spike->count; i++)
    factors->dense[spike->at[i]] = 0;
  factors->index_at[WSP_COLUMNS][factors->position_of[WSP_COLUMNS][column] = to] = column;
  if (!(__builtin_fabs(own * factors->reciprocals[from] - pivot) <= 1e-8 * __builtin_fabs(pivot)))
    return false;
  factors->reciprocals[to] = 1 / own;
  return wsp_tick(factors->arena->context,
                  6L * (spike->count + factors->halfway[WSP_COLUMNS].count));
}

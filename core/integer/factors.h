/* A sparse square matrix as the product of a lower and an upper triangle, kept up to date by
 * Forrest and Tomlin's method as its columns are replaced.
 *
 * Each pivot has a *position*, and the factors are triangles in that order. A *side* is the rows or
 * the columns, so that one piece of code serves the matrix and its transpose. */
#ifndef WSP_FACTORS_H
#define WSP_FACTORS_H

#include "base/arena.h"
#include "base/bits.h"

enum { WSP_ROWS, WSP_COLUMNS };
enum { WSP_MOST_UPDATES = 150 };

/* The numbers of a vector that are not 0. */
typedef struct {
  int count, *at;
  double *values;
} wsp_sparse_vector;

/* It is in a linked list on each side. Cell 0 ends them all. */
typedef struct {
  int at[2], next[2];
  double value;
} wsp_matrix_cell;

typedef struct {
  int at;
  double value;
} wsp_multiplier;

/* A row has moved to the end, and became a sum of the multipliers' rows there. */
typedef struct {
  int from, first, end;
} wsp_moved_row;

typedef struct {
  wsp_arena *arena;
  int size;
  WSP_LIST(wsp_matrix_cell) cells;
  int *lower[2], *upper[2]; /* per position, the first cell */
  uint64_t *has_lower[2];   /* the positions that have one */
  double *reciprocals;      /* per position, of its pivot */
  int *position_of[2], *index_at[2];
  int updates;
  wsp_moved_row moves[WSP_MOST_UPDATES];
  WSP_LIST(wsp_multiplier) multipliers;
  int fresh_cells;
  int64_t patience; /* how much more work the updates may add before it pays to factor anew */

  /* Scratch. The first two are by position, and all 0 between uses. */
  double *dense;
  uint64_t *touched;
  wsp_sparse_vector halfway[2]; /* the last solve from each side, between the triangles */
  int *counts[2], *before[2], *after[2], *cell_in_row;
} wsp_factors;

/* For up to `most` rows. */
bool wsp_factors_init(wsp_factors *factors, wsp_arena *arena, int most);
bool wsp_new_sparse_vector(wsp_arena *arena, int most, wsp_sparse_vector *vector);

/* elimination.c. The first starts an empty matrix, and the second fills it. The third is false if
 * it is singular, or too large for the memory that is left. */
void wsp_clear_matrix(wsp_factors *factors, int size);
int wsp_add_cell(wsp_factors *factors, int row, int column, double value);
bool wsp_factor_matrix(wsp_factors *factors);

/* Multiplies by the inverse: a vector that is indexed by one side gives one by the other. They may
 * be the same. */
void wsp_solve_factors(wsp_factors *factors, int side, const wsp_sparse_vector *vector,
                       wsp_sparse_vector *product);
/* The last solve from the columns must have been of that column's unit vector, and the last from
 * the rows of what replaces it, with `pivot` as its number there. False means that the matrix is to
 * be factored anew. */
bool wsp_replace_column(wsp_factors *factors, int column, double pivot);

#endif

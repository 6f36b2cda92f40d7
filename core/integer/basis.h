/* The basis of the simplex method.
 *
 * A *variable* is a column, or after those a row's slack. Only the rows that have been broken of
 * late are *active*. Each has a *slot*, and there is a *place* for as many basic variables. So the
 * matrix to be factored, with a row for each slot and a column for each place, stays small.
 *
 * An inverse written out in full is as fast up to 400 rows, and slower beyond. Devex weights save a
 * solve for each pivot, and cost as much in further pivots. */
#ifndef WSP_BASIS_H
#define WSP_BASIS_H

#include "integer/factors.h"
#include "integer/program.h"

typedef struct {
  const wsp_program *program;
  int size;
  int *rows, *slot_of;   /* per slot, and per row; -1 for one that is not active */
  int *basic, *place_of; /* per place, and per variable; -1 for one that is not basic */
  double *weights; /* per place: the squared length of its row of the inverse, for steepest edge */
  wsp_factors factors;
  bool is_factored;
  /* Per place, the product of its row of the inverse with the leaving one. All 0 between pivots. */
  double *overlaps;
  wsp_sparse_vector product;
} wsp_basis;

/* It has no active row yet. */
bool wsp_basis_init(wsp_basis *basis, wsp_arena *arena, const wsp_program *program);
void wsp_basis_clear(wsp_basis *basis);

/* `variable` becomes basic: the row's slack, or a column that is in no active row and has 1 in this
 * one. */
void wsp_activate_row(wsp_basis *basis, int row, int variable);
/* Its slack must be basic. */
void wsp_retire_row(wsp_basis *basis, int row);

/* Must come between any change and the next use of the inverse. False if there is none. */
bool wsp_refresh_basis(wsp_basis *basis);
/* By slot. */
void wsp_inverse_row(wsp_basis *basis, int place, wsp_sparse_vector *row);
/* From a vector by slot, to one by place. They may be the same. */
void wsp_apply_inverse(wsp_basis *basis, const wsp_sparse_vector *vector,
                       wsp_sparse_vector *product);
/* `row` is the place's, and the last that was asked for. `column` is the entering variable's, by
 * slot, and receives the inverse. Returns the pivot; or 0 if it is too small, and then nothing has
 * changed. */
double wsp_pivot(wsp_basis *basis, int place, int entering, const wsp_sparse_vector *row,
                 wsp_sparse_vector *column);

#define WSP_LEAST_PIVOT 5e-8

#endif

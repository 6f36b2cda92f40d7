/* The linear relaxation of a program, by the dual simplex method.
 *
 * Nothing rests on its accuracy. It only proposes a multiplier for each row. The bound and the
 * reduced costs are then worked out afresh from those, and hold whatever they are. */
#ifndef WSP_SIMPLEX_H
#define WSP_SIMPLEX_H

#include "integer/basis.h"

/* A variable that could enter the basis, and how the leaving one depends on it. */
typedef struct {
  int variable;
  double rate;
} wsp_entrant;

typedef struct {
  wsp_context *context;
  const wsp_program *program;
  /* Per variable. The caller may change a column's limits between runs. */
  double *least, *most, *values;
  double *reduced_costs; /* a slack's is its row's multiplier */
  double bound;          /* no solution within the limits costs less */

  wsp_basis basis;
  double *costs;        /* a little under the true ones, by different amounts, to break ties */
  double tolerance;     /* for reduced costs */
  signed char *sides;   /* per variable: 1 if it can rise, -1 if it can fall, 0 if basic or fixed */
  bool is_cold;         /* the basis is to be made anew */
  int64_t pivots;       /* since it last ended a run */
  double *rates, *sums; /* scratch: per variable, all 0 between uses; and per row */
  wsp_entrant *entrants, *candidates;
  wsp_sparse_vector row, column;
} wsp_simplex;

typedef enum {
  WSP_LP_UNFINISHED, /* the work ran out, or the context failed */
  WSP_LP_OPTIMAL,
  WSP_LP_TOO_DEAR, /* the bound is above the limit */
  WSP_LP_STALLED   /* the bound holds, but the values mean little */
} wsp_lp_status;

/* Costs that differ do so by `granularity` at least, or that is 0. */
bool wsp_simplex_start(wsp_simplex *simplex, wsp_arena *arena, const wsp_program *program,
                       double granularity);

/* Goes on from the last basis, until wsp_work reaches `end`. */
wsp_lp_status wsp_simplex_run(wsp_simplex *simplex, double limit, int64_t end);

#endif

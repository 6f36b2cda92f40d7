/* A price for each row, from the formula's linear relaxation.
 *
 * Charge each literal the prices of its rows, and refund each row its bound. No valid plan gains by
 * that, so whatever the prices are, the cheapest choice with no rows at all bounds the cost of
 * every plan. With no costs, a bound above 0 proves that there is no plan: that is a counting
 * argument across any number of rules. */
#ifndef WSP_DUAL_BOUND_H
#define WSP_DUAL_BOUND_H

#include "staffing/formula.h"

typedef struct wsp_pdhg wsp_pdhg;

typedef struct {
  double bound;          /* the best so far, less a margin for rounding */
  double *multipliers;   /* the prices that gave it */
  double *reduced_costs; /* per literal: what it costs above that bound, under those prices */
  double *primal;        /* per variable: its value in the relaxation so far, from 0 to 1 */
  bool converged;        /* more work would gain little */
  wsp_pdhg *pdhg;
} wsp_dual_bound;

bool wsp_dual_start(wsp_arena *arena, const wsp_formula *formula, wsp_dual_bound *dual);

/* Stops early once the bound is above `enough`. */
void wsp_dual_improve(wsp_dual_bound *dual, int64_t work, double enough);

#endif

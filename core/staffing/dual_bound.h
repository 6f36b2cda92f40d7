/* The Lagrangian dual bound, with a multiplier for each linear constraint.
 *
 * Charge each literal the multipliers of its constraints, and refund each constraint its bound. No
 * valid plan pays more for that, so with any multipliers of 0 or more, the cheapest choice with no
 * constraints at all bounds the cost of every plan. With no costs, a bound above 0 proves that
 * there is no plan: that is a counting argument across any number of rules. */
#ifndef WSP_DUAL_BOUND_H
#define WSP_DUAL_BOUND_H

#include "staffing/formula.h"

typedef struct {
  double bound;          /* the best so far, less a margin for rounding */
  double *multipliers;   /* those that gave it */
  double *reduced_costs; /* per literal: what it costs above that bound, under those multipliers */
  double *primal;        /* per variable: its value in the linear relaxation so far, from 0 to 1 */
  bool converged;        /* more work would gain little */
  struct wsp_pdhg *pdhg; /* NULL until it is started */
} wsp_dual_bound;

bool wsp_dual_start(wsp_arena *arena, const wsp_formula *formula, wsp_dual_bound *dual);
/* Stops early once the bound is above `enough`. */
void wsp_dual_improve(wsp_dual_bound *dual, int64_t work, double enough);

#endif

/* A price for each row, from the formula's linear relaxation.
 *
 * Charge each literal the prices of its rows, and refund each row its bound. No valid plan gains by
 * that, so whatever the prices are, the cheapest choice with no rows at all bounds the cost of
 * every plan. With no costs, a bound above 0 proves that there is no plan: that is a counting
 * argument across any number of rules. */
#ifndef WSP_PRICES_H
#define WSP_PRICES_H

#include "staffing/formula.h"

typedef struct wsp_relaxation wsp_relaxation;

typedef struct {
  double bound;    /* the best so far, less a margin for rounding */
  double *of_rows; /* the prices that gave it */
  double *extras;  /* per literal: what it costs above that bound, under those prices */
  double *shares;  /* per variable: its value in the relaxation so far, from 0 to 1 */
  bool settled;    /* more work would gain little */
  wsp_relaxation *relaxation;
} wsp_prices;

bool wsp_prices_start(wsp_arena *arena, const wsp_formula *formula, wsp_prices *prices);

/* Stops early once the bound is above `enough`. */
void wsp_prices_improve(wsp_prices *prices, int64_t work, double enough);

#endif

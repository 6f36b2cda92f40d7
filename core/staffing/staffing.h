/* The search that gives out users directly. It suits components whose people are scarce or capped,
 * and components of any size. It works in turns, each of about so much `work`, as wsp_tick counts
 * it. */
#ifndef WSP_STAFFING_H
#define WSP_STAFFING_H

#include "staffing/cdcl.h"
#include "staffing/dual_bound.h"
#include "staffing/local_search.h"

/* A learner that looks only for plans within a limit. */
typedef struct {
  wsp_arena arena;
  wsp_cdcl *cdcl;     /* NULL if there is none at present */
  wsp_term *terms;    /* scratch */
  double limit, base; /* `base` is the prices' bound when it began */
  int sums[2];        /* the cost, and the cost above `base` */
  double scales[2];
} wsp_probe;

typedef struct {
  wsp_arena *arena;
  wsp_formula *formula;
  wsp_outcome outcome;
  int *choices; /* per step, an offer */
  double floor; /* the cheapest flow's cost */
  int turns;
  wsp_local_search *local;
  wsp_dual_bound dual;
  wsp_cdcl *cdcl;

  /* cheapen.c */
  double grain, reach;
  wsp_probe low, high;
} wsp_staffing;

/* Does what a flow can do, which may settle the outcome. It would rather use no pair of `stale`,
 * which is NULL or has a user set for each of the problem's steps. NULL on failure. */
wsp_staffing *wsp_staffing_new(wsp_arena *arena, const wsp_component *component,
                               const uint64_t *stale);
wsp_outcome wsp_staffing_turn(wsp_staffing *staffing, int64_t work);

/* Writes the choices into a plan for the problem. */
void wsp_staffing_plan(const wsp_staffing *staffing, int *plan);

/* cheapen.c. For a priced component. Returns whether the best is proven. */
bool wsp_staffing_minimize(wsp_staffing *staffing, int64_t work, wsp_cost_bounds *bounds);
/* Must follow, whatever has happened. `staffing` may be NULL. */
void wsp_staffing_end(wsp_staffing *staffing);

/* For the files of this folder: takes the choices from a learner's plan. */
void wsp_take_choices(wsp_staffing *staffing, const wsp_cdcl *cdcl);

#endif

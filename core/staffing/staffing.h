/* The search that gives out users directly. It suits components whose people are scarce or loaded,
 * and those of any size. It works in turns, each of about so much `work`, as wsp_tick counts it. */
#ifndef WSP_STAFFING_H
#define WSP_STAFFING_H

#include "staffing/branching.h"
#include "staffing/cdcl.h"
#include "staffing/dual_bound.h"
#include "staffing/local_search.h"

/* A limit on a sum of costs, as one of CDCL's linear constraints. */
typedef struct {
  int linear;
  double scale; /* from costs to weights */
} wsp_scaled_limit;

/* A CDCL search for the plans that cost no more than `limit`. */
typedef struct {
  wsp_arena arena;
  wsp_cdcl *cdcl;  /* NULL if there is none at present */
  wsp_term *terms; /* scratch */
  double limit;
  wsp_scaled_limit cost, reduced_cost;
} wsp_probe;

typedef struct {
  wsp_arena *arena;
  wsp_formula *formula;
  wsp_outcome outcome;
  int *choices;         /* per step, an assignment variable */
  double network_bound; /* what the min-cost flow costs */
  int turns;
  wsp_local_search *local;
  wsp_dual_bound dual;
  wsp_cdcl *cdcl;

  /* minimize.c */
  double granularity; /* every cost is a multiple of it; 0 if there is no such number */
  double reach;       /* how far above the lower bound the next low probe looks */
  wsp_probe low, high;
  wsp_branching branching;
  int64_t branched, lead; /* the work that branching has had, and that it owes the probes */
} wsp_staffing;

/* Solves the network, which may settle the outcome. It would rather use no pair of `stale`, which
 * is NULL or has a user set for each of the problem's steps. NULL on failure. */
wsp_staffing *wsp_staffing_new(wsp_arena *arena, const wsp_component *component,
                               const uint64_t *stale);
wsp_outcome wsp_staffing_turn(wsp_staffing *staffing, int64_t work);

/* Writes the choices into a plan for the problem. */
void wsp_staffing_plan(const wsp_staffing *staffing, int *plan);

/* minimize.c. For a priced component. Returns whether the best is proven. `helper` is the thread's
 * number. */
bool wsp_staffing_minimize(wsp_staffing *staffing, int64_t work, int helper,
                           wsp_cost_bounds *bounds);
/* Must follow, whatever has happened. `staffing` may be NULL. */
void wsp_staffing_end(wsp_staffing *staffing);

#endif

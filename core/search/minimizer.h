/* One thread's search for a component's cheapest plan. The searches take turns, and share the best
 * plan and the bound. */
#ifndef WSP_MINIMIZER_H
#define WSP_MINIMIZER_H

#include "base/pace.h"
#include "model/check.h"
#include "search/turns.h"

/* Iterative deepening on cost: each *probe* looks for the plans within a limit. A tight limit
 * prunes so much that it pays to start too low and raise it: the probes that find nothing are
 * short, and each proves a bound. */
typedef struct {
  double unit, floor, reach;
  double limit;  /* of the probe under way; negative if there is none */
  int64_t nodes; /* left for the first probe, which works from above */
} wsp_deepening;

typedef struct {
  wsp_arena arena;
  const wsp_checker *checker;
  wsp_turns turns;
  wsp_deepening probe;

  /* improve.c */
  wsp_pace pace;
  wsp_search *improver; /* made at its first turn */
  bool in_neighbourhood;
  int *walk; /* the plan whose neighbourhoods it searches */
  double walk_cost;
  double known_best; /* the best cost when it last looked */
  int *freed;
  uint64_t *is_freed;
} wsp_minimizer;

double wsp_component_cost(const wsp_component *component, const wsp_checker *checker,
                          const int *plan);

/* `unit` is as for wsp_search_minimize, and `helper` is the thread's number. wsp_minimizer_end must
 * follow, whatever happens. */
void wsp_minimizer_start(wsp_minimizer *minimizer, wsp_context *context,
                         const wsp_component *component, const wsp_checker *checker, double unit,
                         int helper);
void wsp_minimizer_end(wsp_minimizer *minimizer);
/* Once the best is proven, the bounds meet. */
void wsp_minimizer_turn(wsp_minimizer *minimizer, wsp_cost_bounds *bounds);

/* Takes the plan that the search has found since `has_plan` was cleared, if it is better. */
bool wsp_take_found_plan(wsp_minimizer *minimizer, const wsp_search *search,
                         wsp_cost_bounds *bounds);

/* improve.c. Searches a neighbourhood of the best plan for a while. */
void wsp_improve_pattern(wsp_minimizer *minimizer, wsp_cost_bounds *bounds);

#endif

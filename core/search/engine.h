/* The default engine, as the rest of the library sees it. */
#ifndef WSP_ENGINE_H
#define WSP_ENGINE_H

#include "search/turns.h"

/* What a caller of wsp_search_plan may ask beyond the settings. */
typedef struct {
  int64_t max_nodes; /* per component, or 0; when they run out the outcome is WSP_UNKNOWN */
  float *blame;      /* NULL, or per constraint: receives its part in a refutation, -1 for none */
  const uint64_t *stale; /* NULL, or per step: users whom the plan had better not give it */
} wsp_effort;

/* engine.c. Looks for any plan. */
wsp_outcome wsp_search_plan(wsp_context *context, const wsp_problem *problem,
                            const wsp_settings *settings, wsp_effort effort, int *plan);

/* minimize.c. Improves a valid plan of a priced problem to the cheapest, or as far as the limits
 * allow, and returns a lower bound. It keeps the context's progress, which must start at the plan's
 * cost, up to date. A `unit` that is not 0 says that each cost is a whole number of units plus a
 * remainder, and that remainders never add up to a unit. */
double wsp_search_minimize(wsp_context *context, const wsp_problem *problem,
                           const wsp_settings *settings, double unit, int *plan);

/* cubes.c. A cube is a list of decisions about pairs of steps. */
typedef struct {
  wsp_choice pair;
  bool together;
} wsp_pairing;

typedef struct {
  wsp_pairing *pairings;
  int count;
  float size; /* a guess at the logarithm of the work inside it */
} wsp_cube;

typedef WSP_LIST(wsp_cube) wsp_cubes;

/* Fills an empty list with up to `wanted` cubes, largest first. Each plan is in exactly one. */
bool wsp_cut_cubes(wsp_search *search, int wanted, wsp_cubes *cubes);
bool wsp_enter_cube(wsp_search *search, const wsp_cube *cube);

/* The cubes of the settings' slice, each as rules to add to the problem. */
typedef WSP_LIST(wsp_rules) wsp_slice;
bool wsp_cut_slice(wsp_arena *arena, const wsp_problem *problem, const wsp_settings *settings,
                   wsp_slice *slice);

/* parallel.c. Starts the component afresh on several threads. WSP_SAT writes its part of `plan`. */
wsp_outcome wsp_explore_in_parallel(wsp_turns *turns, int threads, int *plan);

#endif

/* Sets of routes, far too many to list, as zero-suppressed decision diagrams (Minato, 1993). A
 * route is a set of steps. */
#ifndef WSP_ROUTES_H
#define WSP_ROUTES_H

#include "flow/flow.h"

/* Equal sets have equal numbers. After a failure every operation gives WSP_NO_ROUTE. */
typedef int wsp_routes;
enum { WSP_NO_ROUTE, WSP_EMPTY_ROUTE };

/* The routes of `without`, and those of `with` with the step added. */
typedef struct {
  int step, rank;
  wsp_routes without, with;
  int next, visit;
  int64_t count; /* stops growing far short of overflow */
} wsp_fork;

typedef struct {
  wsp_arena *arena;
  const wsp_flow *flow;
  int words; /* of a set of steps */
  WSP_LIST(wsp_fork) forks;
  int *buckets;
  struct wsp_memo *memos;
  int table_size, stamp;
  struct wsp_frame *frames;
  uint64_t *spare; /* a set of ranks */
} wsp_route_store;

wsp_route_store *wsp_new_route_store(wsp_arena *arena, const wsp_flow *flow);

static inline int64_t wsp_route_count(const wsp_route_store *store, wsp_routes routes) {
  return store->forks.items[routes].count;
}

wsp_routes wsp_one_route(wsp_route_store *store, const uint64_t *steps);
bool wsp_has_route(const wsp_route_store *store, wsp_routes routes, const uint64_t *steps);
/* Writes route number `index`. Routes that leave out an earlier step come first. */
void wsp_get_route(const wsp_route_store *store, wsp_routes routes, int64_t index, uint64_t *steps);

wsp_routes wsp_routes_in_either(wsp_route_store *store, wsp_routes a, wsp_routes b);
wsp_routes wsp_routes_except(wsp_route_store *store, wsp_routes a, wsp_routes b);
wsp_routes wsp_add_step_to_routes(wsp_route_store *store, wsp_routes routes, int step);
/* What is left of each route among the `seen` steps. */
wsp_routes wsp_project_routes(wsp_route_store *store, wsp_routes routes, const uint64_t *seen);
/* The routes whose projection is one of `views`. */
wsp_routes wsp_routes_projecting_to(wsp_route_store *store, wsp_routes routes, const uint64_t *seen,
                                    wsp_routes views);
/* The routes that hold the step, or those that do not. */
wsp_routes wsp_routes_holding(wsp_route_store *store, wsp_routes routes, int step, bool holding);

/* The steps that are on some route, and those that are on all. */
bool wsp_survey_routes(wsp_route_store *store, wsp_routes routes, uint64_t *some, uint64_t *all);

#endif

/* Sets of routes, far too many to list, as zero-suppressed decision diagrams (ZDDs; Minato, 1993).
 * A route is a set of steps. Nodes are ordered by rank and shared, so choices in sequence add their
 * nodes where they multiply the routes. */
#ifndef WSP_ROUTES_H
#define WSP_ROUTES_H

#include "flow/flow.h"

/* Equal sets have equal numbers. After a failure every operation gives WSP_NO_ROUTE. */
typedef int wsp_routes;
enum { WSP_NO_ROUTE, WSP_EMPTY_ROUTE };
#define WSP_MOST_ROUTES ((int64_t)1 << 60)

/* The routes of `without`, and those of `with` with the step added. */
typedef struct {
  int step, rank;
  wsp_routes without, with;
  int next, visit; /* in its bucket of the unique table; the stamp of its last survey */
  int64_t count;   /* of its routes, up to WSP_MOST_ROUTES */
} wsp_zdd_node;

typedef struct {
  wsp_arena *arena;
  const wsp_flow *flow;
  int words; /* of a set of steps */
  WSP_LIST(wsp_zdd_node) nodes;
  int *buckets;
  struct wsp_memo *memos;
  int table_size, stamp;
  struct wsp_frame *frames;
  const uint64_t *bygone; /* NULL, or the steps that a case's settled acts have ruled out */
  uint64_t *spare;        /* a set of steps */
} wsp_route_store;

wsp_route_store *wsp_new_route_store(wsp_arena *arena, const wsp_flow *flow);

static inline int64_t wsp_route_count(const wsp_route_store *store, wsp_routes routes) {
  return store->nodes.items[routes].count;
}

wsp_routes wsp_one_route(wsp_route_store *store, const uint64_t *steps);
bool wsp_has_route(const wsp_route_store *store, wsp_routes routes, const uint64_t *steps);
/* Writes route number `index`. Routes that leave out an earlier step come first. */
void wsp_get_route(const wsp_route_store *store, wsp_routes routes, int64_t index, uint64_t *steps);

wsp_routes wsp_routes_in_either(wsp_route_store *store, wsp_routes a, wsp_routes b);
wsp_routes wsp_routes_except(wsp_route_store *store, wsp_routes a, wsp_routes b);
wsp_routes wsp_add_step_to_routes(wsp_route_store *store, wsp_routes routes, int step);
/* The *projections*: what is left of each route among the steps in `onto`. */
wsp_routes wsp_project_routes(wsp_route_store *store, wsp_routes routes, const uint64_t *onto);
/* The routes whose projection is one of those, which may hold only steps in `onto`. */
wsp_routes wsp_routes_projecting_to(wsp_route_store *store, wsp_routes routes, const uint64_t *onto,
                                    wsp_routes projections);
/* The routes that hold the step, or those that do not. */
wsp_routes wsp_routes_holding(wsp_route_store *store, wsp_routes routes, int step, bool holding);

/* The steps that are on some route, and those that are on all. */
bool wsp_survey_routes(wsp_route_store *store, wsp_routes routes, uint64_t *some, uint64_t *all);
/* Those that are on some but not all. NULL on failure. */
uint64_t *wsp_optional_steps(wsp_arena *arena, wsp_route_store *store, wsp_routes routes);

#endif

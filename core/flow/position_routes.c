/* From the markings that can follow a position to the routes that they make. */
#include "flow/position.h"
#include "flow/reachability.h"

/* A least fixed point: each sweep adds one more lap of the loops, until that adds no route. */
static void gather_routes(wsp_route_store *store, const wsp_reachability *graph, const int *order,
                          wsp_routes *routes) {
  int *changed = routes + graph->vertices.count, *reckoned = changed + graph->vertices.count,
      clock = 0;
  for (int start = -1; start != clock && wsp_ok(store->arena->context);) {
    start = clock;
    for (int i = 0; i < graph->vertices.count; i++) {
      const wsp_vertex *vertex = &graph->vertices.items[order[i]];
      wsp_routes all = vertex->is_end ? WSP_EMPTY_ROUTE : routes[order[i]];
      for (int t = vertex->first; t < vertex->first + vertex->count; t++) {
        wsp_transition move = graph->transitions.items[t];
        if (changed[move.to] > reckoned[order[i]])
          all = wsp_routes_in_either(
              store, all,
              move.step < 0 ? routes[move.to]
                            : wsp_add_step_to_routes(store, routes[move.to], move.step));
      }
      reckoned[order[i]] = clock;
      if (all != routes[order[i]])
        changed[order[i]] = ++clock;
      routes[order[i]] = all;
    }
  }
}

wsp_routes wsp_routes_from(wsp_route_store *store, const wsp_semantics *semantics,
                           const wsp_row_set *position) {
  wsp_arena scratch = wsp_arena_on(semantics->context);
  wsp_reachability graph;
  wsp_routes all = WSP_NO_ROUTE;
  if (wsp_explore(&scratch, semantics, position, &graph) && graph.doubled >= 0)
    wsp_fail(semantics->context, WSP_INVALID,
             "the flow can carry two tokens at once to '%s'; join the parallel branches before it",
             semantics->flow->points[semantics->flow->arcs.items[graph.doubled].target].name);
  const int *order = wsp_postorder(&scratch, &graph);
  wsp_routes *routes = WSP_NEW(&scratch, wsp_routes, 3 * graph.vertices.count);
  if (routes)
    gather_routes(store, &graph, order, routes);
  for (int i = 0; routes && i < position->count; i++)
    all = wsp_routes_in_either(store, all, routes[i]);
  wsp_arena_free(&scratch);
  return wsp_ok(semantics->context) ? all : WSP_NO_ROUTE;
}

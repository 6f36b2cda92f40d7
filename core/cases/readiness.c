/* Whether a step of a flow can be taken now, and if not, why. */
#include "cases/opening.h"

enum { MOST_READY_STEPS_LISTED = 10 };

/* Those of the routes after the step that make the chosen route with it. */
static wsp_routes keep_to_route(wsp_route_store *store, wsp_routes after, wsp_routes chosen,
                                int step) {
  uint64_t *route = WSP_NEW(store->arena, uint64_t, store->words);
  if (route)
    wsp_get_route(store, chosen, 0, route);
  if (!route || !wsp_has(route, step))
    return WSP_NO_ROUTE;
  wsp_remove(route, step);
  wsp_routes both = wsp_routes_in_either(store, chosen, wsp_one_route(store, route));
  return wsp_routes_except(store, both, wsp_routes_except(store, both, after));
}

static wsp_routes routes_if_next(wsp_arena *arena, wsp_case *the_case, int step) {
  wsp_case_progress *progress = the_case->progress;
  wsp_routes after =
      wsp_has(progress->skipped, step) ? WSP_NO_ROUTE : wsp_routes_after(the_case, step);
  wsp_routes chosen;
  if (after && the_case->route && wsp_find_routes(arena, the_case, &chosen))
    after = keep_to_route(progress->store, after, chosen, step);
  return after;
}

bool wsp_open_routes(wsp_opening *opening) {
  wsp_arena *arena = opening->arena;
  wsp_case *the_case = opening->the_case;
  if (!wsp_locate_case(arena, the_case))
    return false;
  wsp_route_store *store = the_case->progress->store;
  wsp_routes routes = routes_if_next(arena, the_case, opening->step);
  bool ahead = !routes && the_case->ahead && wsp_find_routes(arena, the_case, &routes);
  opening->direct = wsp_routes_holding(store, routes, opening->step, ahead);
  /* A step that is sure to come round again must still be open to someone. */
  opening->direct = opening->direct || ahead ? opening->direct : routes;
  if (opening->direct &&
      (opening->lookahead = wsp_new_lookahead(store, routes, &opening->present, opening->settings)))
    opening->lookahead->pending = (wsp_pending){.step = opening->step, .ahead = ahead};
  return opening->lookahead != NULL;
}

bool wsp_is_ready(wsp_arena *arena, wsp_case *the_case, int step) {
  return routes_if_next(arena, the_case, step) != WSP_NO_ROUTE;
}

void wsp_explain_unready(wsp_arena *arena, wsp_case *the_case, int step, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  wsp_routes routes;
  if (!wsp_find_routes(arena, the_case, &routes)) {
    wsp_refuse_violation(arena, workflow, refusal);
    return;
  }
  const wsp_act *done = wsp_find_act(workflow, step, WSP_DONE);
  if (routes == WSP_NO_ROUTE)
    wsp_refuse_act(refusal, workflow, WSP_NO_SUCH_ROUTE, -1);
  else if (done && wsp_routes_holding(the_case->progress->store, routes, step, false))
    wsp_refuse_act(refusal, workflow, WSP_DONE_BY, done->user);
  else if (wsp_routes_holding(the_case->progress->store, routes, step, true))
    wsp_refuse_act(refusal, workflow, WSP_TOO_EARLY, -1);
  else
    wsp_refuse_act(refusal, workflow, routes == WSP_EMPTY_ROUTE ? WSP_CASE_OVER : WSP_OTHER_WAY,
                   -1);
  wsp_ints *ready = &refusal->risk.conflict.steps;
  for (int other = 0; refusal->cause == WSP_TOO_EARLY && other < workflow->step_count &&
                      ready->count < MOST_READY_STEPS_LISTED;
       other++)
    if (wsp_leads_to(the_case->flow, other, step) && wsp_is_ready(arena, the_case, other))
      (void)WSP_PUSH(arena, ready, other);
}

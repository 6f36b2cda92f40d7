/* The option `route`, and which routes a function gets. */
#include "read/stored_case.h"

typedef struct {
  wsp_catalog *catalog;
  uint64_t *steps;
} route_reading;

static bool read_route_member(wsp_call *call, const wsp_member *member, void *state) {
  route_reading *reading = state;
  wsp_id id;
  if (member->type != 'v')
    return wsp_refuse(call, "option 'route' must be an array of steps, such as [\"ask\",\"pay\"]");
  int step = wsp_argument_id(call, member->value, "step in option 'route'", false, &id)
                 ? wsp_named_step(reading->catalog, id, "option 'route'")
                 : -1;
  if (step >= 0)
    wsp_add(reading->steps, step);
  return step >= 0;
}

bool wsp_read_route(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  route_reading reading = {
      stored->catalog,
      WSP_NEW(&call->arena, uint64_t, wsp_words_for(stored->the_case.workflow.step_count))};
  stored->the_case.route = reading.steps;
  return reading.steps && wsp_each_member(call, call->options.route, read_route_member, &reading);
}

wsp_stored_case *wsp_load_lookahead(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_stored_case *stored = wsp_load(call, workflow, strangers);
  if (!stored)
    return NULL;
  stored->lookahead = wsp_look_ahead(&call->arena, &stored->the_case, &call->options.settings);
  if (stored->lookahead ? stored->lookahead->routes == WSP_NO_ROUTE
                        : !wsp_keeps_to_route(&stored->the_case))
    wsp_refuse(call, "%s", wsp_not_a_route);
  return wsp_call_ok(call) ? stored : NULL;
}

static bool refuse_several_routes(wsp_call *call, const char *what) {
  return wsp_refuse(call,
                    "the flow has several routes, and %s takes one; give the option 'route', with "
                    "steps as wsp_routes lists them",
                    what);
}

wsp_stored_case *wsp_load_routes(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_stored_case *stored = wsp_load_lookahead(call, workflow, strangers);
  const wsp_lookahead *lookahead = stored ? stored->lookahead : NULL;
  if (!lookahead)
    return stored;
  if (wsp_route_count(lookahead->store, lookahead->routes) > 1)
    return call->options.settings.parts <= 1 || refuse_several_routes(call, "a slice") ? stored
                                                                                       : NULL;
  uint64_t *route = WSP_NEW(&call->arena, uint64_t, lookahead->store->words);
  if (!route)
    return NULL;
  wsp_get_route(lookahead->store, lookahead->routes, 0, route);
  stored->lookahead = NULL;
  return wsp_follow_route(&call->arena, stored->the_case.flow, route, &stored->the_case.workflow)
             ? stored
             : NULL;
}

wsp_stored_case *wsp_load_one_route(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_stored_case *stored = wsp_load_routes(call, workflow, strangers);
  return stored && (!stored->lookahead || refuse_several_routes(call, "this function")) ? stored
                                                                                        : NULL;
}

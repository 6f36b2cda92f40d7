/* Whether a step of a flow can be taken now, and if not, why. */
#include "cases/opening.h"

enum { AWAITED_STEPS_NAMED = 4 };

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

static wsp_routes routes_if_next(wsp_arena *arena, wsp_case *facts, int step) {
  wsp_headway *progress = facts->progress;
  wsp_routes after =
      wsp_has(progress->skipped, step) ? WSP_NO_ROUTE : wsp_routes_after(facts, step);
  wsp_routes chosen;
  if (after && facts->route && wsp_find_routes(arena, facts, &chosen))
    after = keep_to_route(progress->store, after, chosen, step);
  return after;
}

bool wsp_open_routes(wsp_opening *opening) {
  wsp_arena *arena = opening->arena;
  wsp_case *facts = opening->facts;
  if (!wsp_locate_case(arena, facts))
    return false;
  wsp_route_store *store = facts->progress->store;
  wsp_routes routes = routes_if_next(arena, facts, opening->step);
  bool ahead = !routes && facts->ahead && wsp_find_routes(arena, facts, &routes);
  opening->direct = wsp_routes_holding(store, routes, opening->step, ahead);
  /* A step that is sure to come round again must still be open to someone. */
  opening->direct = opening->direct || ahead ? opening->direct : routes;
  if (opening->direct &&
      (opening->outlook = wsp_new_outlook(store, routes, &opening->present, opening->settings)))
    opening->outlook->pending = (wsp_pending){.step = opening->step, .ahead = ahead};
  return opening->outlook != NULL;
}

bool wsp_is_ready(wsp_arena *arena, wsp_case *facts, int step) {
  return routes_if_next(arena, facts, step) != WSP_NO_ROUTE;
}

static void say_what_comes_first(wsp_arena *arena, wsp_text *text, wsp_case *facts, int step) {
  wsp_ints ready = {0};
  for (int other = 0; other < facts->workflow.step_count && ready.count <= AWAITED_STEPS_NAMED;
       other++)
    if (wsp_leads_to(facts->flow, other, step) && wsp_is_ready(arena, facts, other))
      (void)WSP_PUSH(arena, &ready, other);
  wsp_put(text, "it is not ready");
  for (int i = 0; i < ready.count; i++) {
    wsp_put(text, i ? "" : ready.count > 1 ? "; the case is at steps " : "; the case is at step ");
    wsp_put_joint(text, i, ready.count);
    if (i < AWAITED_STEPS_NAMED)
      wsp_print(text, "'%s'", facts->workflow.step_names[ready.items[i]]);
    else
      wsp_put(text, "more");
  }
}

void wsp_say_unready(wsp_arena *arena, wsp_text *text, wsp_case *facts, int step) {
  const wsp_workflow *workflow = &facts->workflow;
  wsp_routes routes;
  if (!wsp_find_routes(arena, facts, &routes)) {
    wsp_case_violated(arena, workflow, text);
    return;
  }
  if (routes == WSP_NO_ROUTE)
    wsp_put(text, wsp_not_a_route);
  else if (wsp_routes_holding(facts->progress->store, routes, step, true))
    say_what_comes_first(arena, text, facts, step);
  else
    wsp_put(text,
            routes == WSP_EMPTY_ROUTE ? "the case has ended" : "the case does not go that way");
  bool must_repeat = routes && !wsp_routes_holding(facts->progress->store, routes, step, false);
  for (int i = 0; !must_repeat && i < workflow->acts.count; i++)
    if (workflow->acts.items[i].step == step && workflow->acts.items[i].state == WSP_DONE)
      wsp_print(text, "; it is already done by '%s'",
                workflow->user_names[workflow->acts.items[i].user]);
}

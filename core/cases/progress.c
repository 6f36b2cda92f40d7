#include "cases/progress.h"
#include "flow/position.h"

static bool add_misfit(wsp_arena *arena, wsp_case *the_case, wsp_act act) {
  wsp_add_act(arena, &the_case->workflow, wsp_act_as(WSP_OFF_FLOW, act));
  return false;
}

/* Moves the case on, unless the steps do not fit. Then `misfit` is one that does not. */
static bool play_steps(wsp_arena *arena, wsp_case_progress *progress, const int *steps, int count,
                       int *misfit) {
  wsp_row_set after = {.arena = arena, .words = progress->semantics.words};
  wsp_play_steps(&progress->semantics, &progress->position, steps, count, false, &after, misfit);
  if (after.count > 0)
    progress->position = after;
  return after.count > 0;
}

/* The flow may have changed since a settled act was made. Steps that are now before it are passed
 * over, and if it has no place left at all, it stands and moves nothing. `judged` is set to where
 * the last settled act left the case. */
static bool play_in_order(wsp_arena *arena, wsp_case *the_case, const wsp_acts *acts,
                          wsp_row_set *judged) {
  wsp_case_progress *progress = the_case->progress;
  int last_settled = acts->count - 1, misfit;
  while (last_settled >= 0 && !acts->items[last_settled].settled)
    last_settled--;
  bool all_settled = true;
  for (int i = 0; i < acts->count; i++) {
    const wsp_act *act = &acts->items[i];
    wsp_row_set after = {.arena = arena, .words = progress->semantics.words};
    all_settled &= act->settled;
    bool fits = play_steps(arena, progress, &act->step, 1, &misfit);
    if (!fits && i <= last_settled)
      wsp_play_step_passing_over(&progress->semantics, &progress->position, act->step, &after);
    if (after.count > 0)
      progress->position = after;
    else if (!fits && !all_settled)
      return add_misfit(arena, the_case, *act);
    if (i == last_settled)
      *judged = progress->position;
  }
  return wsp_ok(arena->context);
}

/* In any order that fits. If there is none and some act is settled, in the flow's own order. */
static bool play_unordered(wsp_arena *arena, wsp_case *the_case, wsp_row_set *judged) {
  const wsp_flow *flow = the_case->flow;
  wsp_ints steps = {0};
  wsp_acts ranked = {0};
  int settled = 0, misfit;
  WSP_EACH(act, &the_case->workflow.acts) {
    if (act->state == WSP_DONE && flow->points[act->step].named &&
        WSP_PUSH(arena, &steps, act->step))
      settled += act->settled;
  }
  if (steps.count == 0 ||
      play_steps(arena, the_case->progress, steps.items, steps.count, &misfit) ||
      !wsp_ok(arena->context)) {
    if (settled > 0 && settled == steps.count)
      *judged = the_case->progress->position;
    return wsp_ok(arena->context);
  }
  if (settled == 0)
    return add_misfit(arena, the_case, *wsp_find_act(&the_case->workflow, misfit, WSP_DONE));
  for (int rank = 0; rank < flow->point_count; rank++)
    if (wsp_among(steps.items, steps.count, flow->by_rank[rank]))
      (void)WSP_PUSH(arena, &ranked,
                     *wsp_find_act(&the_case->workflow, flow->by_rank[rank], WSP_DONE));
  return play_in_order(arena, the_case, &ranked, judged);
}

/* A step is bygone once a settled skip or act has left no way to it. */
static bool find_bygone_steps(wsp_arena *arena, const wsp_case *the_case,
                              const wsp_row_set *judged) {
  wsp_route_store *store = the_case->progress->store;
  bool any = judged->count > 0;
  WSP_EACH(act, &the_case->workflow.acts)
    any |= act->settled;
  if (!any)
    return true;
  uint64_t *ahead = WSP_NEW(arena, uint64_t, store->words),
           *bygone = WSP_NEW(arena, uint64_t, store->words);
  if (!bygone)
    return false;
  wsp_find_steps_ahead(the_case->flow, judged, ahead);
  for (int step = 0; judged->count > 0 && step < the_case->flow->step_count; step++)
    if (the_case->flow->points[step].named && !wsp_has(ahead, step))
      wsp_add(bygone, step);
  WSP_EACH(act, &the_case->workflow.acts)
    if (act->settled && act->state == WSP_SKIPPED)
      wsp_add(bygone, act->step);
  store->bygone = bygone;
  return true;
}

/* Sets `done` and `skipped`, and returns the steps that no flow names and that are still to run. */
static const uint64_t *sort_steps(wsp_arena *arena, const wsp_case *the_case) {
  wsp_case_progress *progress = the_case->progress;
  int words = progress->store->words;
  progress->done = WSP_NEW(arena, uint64_t, words);
  progress->skipped = WSP_NEW(arena, uint64_t, words);
  uint64_t *unnamed = WSP_NEW(arena, uint64_t, words);
  for (int step = 0; unnamed && step < the_case->workflow.step_count; step++)
    if (!the_case->flow->points[step].named)
      wsp_add(unnamed, step);
  for (int i = 0; unnamed && i < the_case->workflow.acts.count; i++) {
    const wsp_act *act = &the_case->workflow.acts.items[i];
    if (act->state != WSP_DONE && act->state != WSP_SKIPPED)
      continue;
    wsp_add(act->state == WSP_DONE ? progress->done : progress->skipped, act->step);
    wsp_remove(unnamed, act->step);
  }
  return unnamed;
}

/* At the start, or with no tokens at all. */
static bool place_case(wsp_arena *arena, wsp_case_progress *progress, bool at_start) {
  uint64_t *marking = WSP_NEW(arena, uint64_t, progress->semantics.words);
  if (!marking)
    return false;
  if (at_start)
    wsp_place_starts(&progress->semantics, marking);
  progress->position = (wsp_row_set){.arena = arena, .words = progress->semantics.words};
  return wsp_intern_row(&progress->position, marking) == 0;
}

static bool play_acts(wsp_arena *arena, wsp_case *the_case) {
  wsp_row_set judged = {0};
  if (!place_case(arena, the_case->progress, true))
    return false;
  bool fits = the_case->ordered ? play_in_order(arena, the_case, &the_case->played, &judged)
                                : play_unordered(arena, the_case, &judged);
  return fits && find_bygone_steps(arena, the_case, &judged);
}

bool wsp_locate_case(wsp_arena *arena, wsp_case *the_case) {
  if (!the_case->flow || wsp_spoiling_act(&the_case->workflow))
    return false;
  if (the_case->progress)
    return wsp_ok(arena->context);
  wsp_case_progress *progress = the_case->progress = WSP_NEW(arena, wsp_case_progress, 1);
  if (!progress ||
      !wsp_init_semantics(&progress->semantics, arena, the_case->flow, the_case->decisions) ||
      !(progress->store = wsp_new_route_store(arena, the_case->flow)))
    return false;
  const uint64_t *unnamed = sort_steps(arena, the_case);
  bool is_judged = !the_case->ended || the_case->amended;
  if (is_judged && !play_acts(arena, the_case))
    return false;
  return the_case->ended ? place_case(arena, progress, false)
                         : wsp_settle_position(&progress->semantics, &progress->position, unnamed);
}

static wsp_routes unskipped(const wsp_case_progress *progress, wsp_routes routes) {
  return wsp_empty(progress->skipped, progress->store->words)
             ? routes
             : wsp_routes_projecting_to(progress->store, routes, progress->skipped,
                                        WSP_EMPTY_ROUTE);
}

/* With `afresh`, as the case will stand once the step is done, when its decisions are heeded anew.
 */
static wsp_routes routes_after(const wsp_case *the_case, int step, bool afresh) {
  wsp_case_progress *progress = the_case->progress;
  wsp_arena scratch = wsp_arena_on(progress->semantics.context);
  wsp_row_set after = {.arena = &scratch, .words = progress->semantics.words};
  int misfit;
  wsp_play_steps(&progress->semantics, &progress->position, &step, 1, true, &after, &misfit);
  const uint64_t *none = afresh ? WSP_NEW(&scratch, uint64_t, progress->store->words) : NULL;
  if (none)
    wsp_settle_position(&progress->semantics, &after, none);
  wsp_routes routes =
      after.count ? wsp_routes_from(progress->store, &progress->semantics, &after) : WSP_NO_ROUTE;
  wsp_arena_free(&scratch);
  return unskipped(progress, routes);
}

bool wsp_case_ends_with(const wsp_case *the_case, wsp_act act) {
  const wsp_case_progress *progress = the_case->progress;
  if (!progress || the_case->ended)
    return false;
  wsp_routes left = act.state == WSP_FIXED ? progress->after_claim : progress->routes;
  bool may_end = wsp_routes_except(progress->store, WSP_EMPTY_ROUTE, left) == WSP_NO_ROUTE;
  return left == WSP_EMPTY_ROUTE || (may_end && act.state == WSP_FIXED &&
                                     routes_after(the_case, act.step, true) == WSP_EMPTY_ROUTE);
}

/* Blames the skip that takes the last route away. */
static void blame_a_skip(wsp_arena *arena, wsp_case *the_case, wsp_routes routes) {
  wsp_case_progress *progress = the_case->progress;
  WSP_EACH_BIT(step, progress->skipped, progress->store->words) {
    if ((routes = wsp_routes_holding(progress->store, routes, step, false)) == WSP_NO_ROUTE) {
      add_misfit(arena, the_case, wsp_userless_act(WSP_SKIPPED, step));
      return;
    }
  }
}

/* It may be given with the steps that are done, or without. */
static wsp_routes chosen_route(wsp_arena *arena, const wsp_case *the_case, wsp_routes routes) {
  wsp_route_store *store = the_case->progress->store;
  uint64_t *route = WSP_COPY(arena, uint64_t, the_case->route, store->words);
  if (route && !wsp_has_route(store, routes, route))
    wsp_subtract(route, the_case->progress->done, store->words);
  return route && wsp_has_route(store, routes, route) ? wsp_one_route(store, route) : WSP_NO_ROUTE;
}

bool wsp_find_routes(wsp_arena *arena, wsp_case *the_case, wsp_routes *routes) {
  if (!wsp_locate_case(arena, the_case))
    return false;
  wsp_case_progress *progress = the_case->progress;
  if (progress->routes == WSP_NO_ROUTE) {
    wsp_routes all = wsp_routes_from(progress->store, &progress->semantics, &progress->position);
    if ((progress->routes = unskipped(progress, all)) == WSP_NO_ROUTE)
      blame_a_skip(arena, the_case, all);
  }
  *routes = the_case->route ? chosen_route(arena, the_case, progress->routes) : progress->routes;
  return progress->routes != WSP_NO_ROUTE && wsp_ok(arena->context);
}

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

wsp_routes wsp_routes_if_next(wsp_arena *arena, wsp_case *the_case, int step) {
  wsp_case_progress *progress = the_case->progress;
  wsp_routes after =
      wsp_has(progress->skipped, step) ? WSP_NO_ROUTE : routes_after(the_case, step, false);
  wsp_routes chosen;
  if (after && the_case->route && wsp_find_routes(arena, the_case, &chosen))
    after = keep_to_route(progress->store, after, chosen, step);
  return after;
}

wsp_lookahead *wsp_look_ahead(wsp_arena *arena, wsp_case *the_case) {
  wsp_routes routes;
  return wsp_find_routes(arena, the_case, &routes)
             ? wsp_new_lookahead(the_case->progress->store, routes, &the_case->workflow,
                                 the_case->settings)
             : NULL;
}

const char wsp_not_a_route[] = "the option 'route' is not a way that the case can go; wsp_routes "
                               "lists those";

bool wsp_keeps_to_route(const wsp_case *the_case, const wsp_lookahead *lookahead) {
  const wsp_workflow *workflow = &the_case->workflow;
  if (lookahead)
    return lookahead->routes != WSP_NO_ROUTE;
  if (!the_case->route || the_case->flow)
    return true;
  int unlisted =
      workflow->step_count - wsp_count(the_case->route, wsp_words_for(workflow->step_count));
  WSP_EACH(act, &workflow->acts) {
    if (act->state == WSP_SKIPPED && wsp_has(the_case->route, act->step))
      return false;
    unlisted -= (act->state == WSP_DONE || act->state == WSP_SKIPPED) &&
                !wsp_has(the_case->route, act->step);
  }
  return unlisted == 0;
}

#include "cases/progress.h"
#include "flow/position.h"

static bool add_misfit(wsp_arena *arena, wsp_case *the_case, wsp_act act) {
  wsp_add_act(arena, &the_case->workflow, wsp_act_as(WSP_OFF_FLOW, act));
  return false;
}

static bool play_in_order(wsp_arena *arena, wsp_case *the_case, const wsp_play_list *plays) {
  const wsp_play *misfit = wsp_make_plays(&the_case->progress->player, plays->items, plays->count);
  return misfit ? add_misfit(arena, the_case, misfit->act) : wsp_ok(arena->context);
}

static wsp_play_list plays_by_rank(wsp_arena *arena, const wsp_case *the_case,
                                   wsp_act_state state) {
  const wsp_flow *flow = the_case->flow;
  wsp_play_list plays = {0};
  for (int rank = 0; rank < flow->point_count; rank++) {
    int point = flow->by_rank[rank];
    const wsp_act *act =
        flow->points[point].named ? wsp_find_act(&the_case->workflow, point, state) : NULL;
    if (act)
      (void)WSP_PUSH(arena, &plays,
                     (wsp_play){state == WSP_DONE ? WSP_PASSES : WSP_APPROACHES, .act = *act});
  }
  return plays;
}

/* In any order that fits. If there is none and some act is settled, in the flow's own order. */
static bool pass_done_steps(wsp_arena *arena, wsp_case *the_case) {
  wsp_player *player = &the_case->progress->player;
  wsp_ints steps = {0};
  bool some_settled = false, all_settled = true;
  int misfit;
  WSP_EACH(act, &the_case->workflow.acts) {
    if (act->state != WSP_DONE || !wsp_is_on_flow(the_case, act->step))
      continue;
    some_settled |= act->settled;
    all_settled &= act->settled;
    if (steps.count == 0 || steps.items[steps.count - 1] != act->step)
      (void)WSP_PUSH(arena, &steps, act->step);
  }
  if (steps.count == 0 || wsp_pass_in_any_order(player, &steps, &misfit) ||
      !wsp_ok(arena->context)) {
    if (some_settled && all_settled)
      player->judged = player->position;
    return wsp_ok(arena->context);
  }
  if (!some_settled && misfit >= 0)
    return add_misfit(arena, the_case, *wsp_find_act(&the_case->workflow, misfit, WSP_DONE));
  wsp_play_list ranked = plays_by_rank(arena, the_case, WSP_DONE);
  return play_in_order(arena, the_case, &ranked);
}

static bool play_unordered(wsp_arena *arena, wsp_case *the_case) {
  if (!pass_done_steps(arena, the_case))
    return false;
  wsp_play_list begun =
      the_case->policy.terms ? plays_by_rank(arena, the_case, WSP_SIGNED) : (wsp_play_list){0};
  return play_in_order(arena, the_case, &begun);
}

/* A step is bygone once a settled skip or act has left no way to it. */
static bool find_bygone_steps(wsp_arena *arena, const wsp_case *the_case) {
  const wsp_row_set *judged = &the_case->progress->player.judged;
  wsp_route_store *store = the_case->progress->store;
  bool any = judged->count > 0;
  WSP_EACH(act, &the_case->workflow.acts)
    any |= act->settled;
  if (!any)
    return true;
  uint64_t *bygone = WSP_NEW(arena, uint64_t, store->words);
  if (!bygone)
    return false;
  for (int step = 0; step < the_case->flow->step_count; step++)
    if (wsp_is_in(the_case->decisions.passed_over, step) ||
        (judged->count > 0 && wsp_is_on_flow(the_case, step) &&
         !wsp_is_ahead(the_case->flow, judged, step)))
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
    if (!wsp_is_on_flow(the_case, step) && !wsp_is_in(the_case->decisions.passed_over, step))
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

/* A skip makes a choice, and only the facts may make this one. */
static bool check_skips_past_waiting(wsp_arena *arena, wsp_case *the_case) {
  const wsp_flow *flow = the_case->flow;
  const wsp_case_progress *progress = the_case->progress;
  WSP_EACH_BIT(step, progress->skipped, progress->store->words) {
    WSP_EACH_BIT(node, the_case->decisions.waiting, flow->point_words) {
      if (wsp_leads_to(flow, node, step) && wsp_is_ahead(flow, &progress->player.position, node) &&
          !wsp_is_in(the_case->decisions.passed_over, step))
        return add_misfit(arena, the_case, wsp_userless_act(WSP_SKIPPED, step));
    }
  }
  return true;
}

static bool play_acts(wsp_arena *arena, wsp_case *the_case) {
  bool fits = the_case->ordered ? play_in_order(arena, the_case, &the_case->rounds->plays)
                                : play_unordered(arena, the_case);
  return fits && find_bygone_steps(arena, the_case) &&
         (!the_case->decisions.waiting || check_skips_past_waiting(arena, the_case));
}

bool wsp_locate_case(wsp_arena *arena, wsp_case *the_case) {
  if (!the_case->flow || wsp_spoiling_act(&the_case->workflow))
    return false;
  if (the_case->progress)
    return wsp_ok(arena->context);
  wsp_case_progress *progress = the_case->progress = WSP_NEW(arena, wsp_case_progress, 1);
  if (!progress ||
      !wsp_start_player(&progress->player, arena, the_case->flow, the_case->decisions) ||
      !(progress->store = wsp_new_route_store(arena, the_case->flow)))
    return false;
  wsp_player *player = &progress->player;
  const uint64_t *unnamed = sort_steps(arena, the_case);
  bool is_judged = !the_case->ended || the_case->amended;
  if (!unnamed || (is_judged && !play_acts(arena, the_case)))
    return false;
  return the_case->ended || wsp_is_closed(the_case)
             ? wsp_end_play(player)
             : wsp_settle_position(&player->semantics, &player->position, unnamed);
}

static wsp_routes unskipped(const wsp_case_progress *progress, wsp_routes routes) {
  return wsp_empty(progress->skipped, progress->store->words)
             ? routes
             : wsp_routes_projecting_to(progress->store, routes, progress->skipped,
                                        WSP_EMPTY_ROUTE);
}

/* With `afresh`, as the case will stand once the step is done, when its decisions are heeded anew.
 */
static wsp_routes routes_after(const wsp_case *the_case, int step, unsigned manner, bool afresh) {
  wsp_case_progress *progress = the_case->progress;
  const wsp_semantics *semantics = &progress->player.semantics;
  wsp_arena scratch = wsp_arena_on(semantics->context);
  wsp_row_set after = {.arena = &scratch, .words = semantics->words};
  int misfit;
  wsp_play_steps(semantics, &progress->player.position, &step, 1, WSP_STRICTLY | manner, &after,
                 &misfit);
  const uint64_t *none = afresh ? WSP_NEW(&scratch, uint64_t, progress->store->words) : NULL;
  if (none)
    wsp_settle_position(semantics, &after, none);
  wsp_routes routes =
      after.count ? wsp_routes_from(progress->store, semantics, &after) : WSP_NO_ROUTE;
  wsp_arena_free(&scratch);
  return unskipped(progress, routes);
}

static bool rejection_ends_case(const wsp_case *the_case, int step) {
  int rejections = 1;
  WSP_EACH(act, &the_case->workflow.acts)
    rejections += act->state == WSP_REJECTED && act->step == step;
  return rejections >= wsp_terms_of(the_case->policy.terms, step).rejections;
}

bool wsp_case_ends_with(const wsp_case *the_case, wsp_act act) {
  const wsp_case_progress *progress = the_case->progress;
  wsp_act_state state = act.state == WSP_FIXED ? the_case->intent : act.state;
  if (state == WSP_CANCELLED || state == WSP_REJECTED)
    return state == WSP_CANCELLED || rejection_ends_case(the_case, act.step);
  if (!progress || the_case->ended || (state != WSP_DONE && state != WSP_SKIPPED))
    return false;
  wsp_routes left = state == WSP_DONE ? progress->after_claim : progress->routes;
  bool may_end = wsp_routes_except(progress->store, WSP_EMPTY_ROUTE, left) == WSP_NO_ROUTE;
  /* Conditions on a loop are heeded only once the case is at them, and may need a skipped step. */
  bool is_sure = state == WSP_SKIPPED || !the_case->decisions.by_facts;
  return (is_sure && left == WSP_EMPTY_ROUTE) ||
         (may_end && state == WSP_DONE &&
          routes_after(the_case, act.step, 0, true) == WSP_EMPTY_ROUTE);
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
    wsp_routes all =
        wsp_routes_from(progress->store, &progress->player.semantics, &progress->player.position);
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

bool wsp_has_run_out(wsp_arena *arena, wsp_case *the_case) {
  wsp_routes routes;
  return the_case->ended || (wsp_find_routes(arena, the_case, &routes) &&
                             the_case->progress->routes == WSP_EMPTY_ROUTE);
}

/* A step that repeats moves no token. */
static wsp_routes routes_after_repeat(wsp_arena *arena, wsp_case *the_case, int step,
                                      bool finishes) {
  wsp_case_progress *progress = the_case->progress;
  if (wsp_has_run_out(arena, the_case))
    return WSP_NO_ROUTE;
  return finishes ? progress->routes
                  : wsp_add_step_to_routes(progress->store, progress->routes, step);
}

wsp_routes wsp_routes_if_next(wsp_arena *arena, wsp_case *the_case, int step, bool finishes) {
  wsp_case_progress *progress = the_case->progress;
  if (wsp_has(progress->skipped, step) || wsp_is_in(the_case->decisions.passed_over, step))
    return WSP_NO_ROUTE;
  wsp_routes chosen,
      after = wsp_has(progress->done, step) && wsp_step_repeats(the_case, step)
                  ? routes_after_repeat(arena, the_case, step, finishes)
                  : routes_after(the_case, step, finishes ? 0 : WSP_ONLY_APPROACH, false);
  if (after && the_case->route && wsp_find_routes(arena, the_case, &chosen))
    after = keep_to_route(progress->store, after, chosen, step);
  return after;
}

int wsp_find_waiting_choice(wsp_arena *arena, const wsp_case *the_case, int step) {
  const wsp_flow *flow = the_case->flow;
  const wsp_player *player = &the_case->progress->player;
  uint64_t *closed =
      the_case->decisions.waiting ? WSP_NEW(arena, uint64_t, flow->point_words) : NULL;
  if (!closed)
    return -1;
  for (int other = 0; other < flow->step_count; other++)
    if (wsp_runs_as_step(&player->semantics, other))
      wsp_add(closed, other);
  for (int i = 0; i < player->position.count; i++) {
    wsp_follow_tokens(&player->semantics, wsp_row_at(&player->position, i), closed);
    for (int rank = 0; rank < flow->point_count; rank++) {
      int node = flow->by_rank[rank];
      if (wsp_has(the_case->decisions.waiting, node) &&
          wsp_has(player->semantics.open_points, node) &&
          (step < 0 || wsp_leads_to(flow, node, step)))
        return node;
    }
  }
  return -1;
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

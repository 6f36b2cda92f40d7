/* Plans for a case's routes, in the workflow's own steps. */
#include "flow/cover.h"
#include "flow/route_analysis.h"

static void take_from_copy(const wsp_lookahead *lookahead, const wsp_copies *copies,
                           const int *found, int copy, int *plan) {
  wsp_assign_step(lookahead->workflow, plan, wsp_copied_step(copies, copy), found[copy],
                  wsp_principal(&copies->workflow, found, copy));
}

/* Asks for each step that may run again to keep its user. False if there is no such step. */
static bool keep_past_users(wsp_arena *arena, const wsp_copies *copies, wsp_workflow *workflow) {
  int count = workflow->acts.capacity = workflow->acts.count;
  for (int i = 0; i < count; i++) {
    wsp_act act = workflow->acts.items[i];
    int copy = wsp_find_copy(copies, wsp_copied_step(copies, act.step), WSP_TO_RUN, NULL);
    if (act.state == WSP_DONE && copy >= 0)
      wsp_add_act(arena, workflow, wsp_claim_of(copy, act.user, act.principal));
  }
  return workflow->acts.count > count;
}

static wsp_answer solve_the_only_route(const wsp_lookahead *lookahead) {
  wsp_workflow followed = *lookahead->workflow;
  wsp_get_route(lookahead->store, lookahead->routes, 0, lookahead->route);
  if (!wsp_follow_route(lookahead->arena, lookahead->store, lookahead->route, &followed))
    return (wsp_answer){0};
  return wsp_solve(lookahead->arena, &followed, lookahead->settings);
}

wsp_answer wsp_solve_routes(wsp_lookahead *lookahead) {
  wsp_arena *arena = lookahead->arena;
  if (wsp_route_count(lookahead->store, lookahead->routes) == 1)
    return solve_the_only_route(lookahead);
  if (lookahead->settings->goal == WSP_LEAST_COST)
    wsp_fail(
        arena->context, WSP_INVALID,
        "the flow has several routes, and each has its own least cost; give the option 'route'");
  wsp_answer answer = {.outcome = wsp_cover(lookahead, WSP_ONE_PLAN, lookahead->routes, NULL)};
  int *plan = wsp_empty_plan(arena, wsp_plan_size(lookahead->workflow));
  wsp_copies copies;
  if (answer.outcome != WSP_SAT)
    return answer;
  if (!wsp_make_copies(arena, lookahead, WSP_ONE_PLAN, lookahead->routes, &lookahead->whole,
                       &copies))
    return (wsp_answer){0};
  wsp_workflow kept = copies.workflow;
  if (lookahead->settings->goal == WSP_ANY_PLAN && keep_past_users(arena, &copies, &kept))
    answer = wsp_solve(arena, &kept, lookahead->settings);
  if (!answer.plan)
    answer = wsp_solve(arena, &copies.workflow, lookahead->settings);
  if (answer.outcome != WSP_SAT || !answer.plan)
    return (wsp_answer){0};
  for (int copy = 0; copy < copies.keys.count; copy++) {
    wsp_copy_role role = wsp_role_of_copy(&copies, copy);
    if (role == WSP_TO_RUN ||
        (role == WSP_HAS_RUN && plan[wsp_copied_step(&copies, copy)] == WSP_NOBODY))
      take_from_copy(lookahead, &copies, answer.plan, copy, plan);
  }
  answer.plan = plan;
  return answer;
}

struct wsp_route_plans {
  wsp_lookahead *lookahead;
  wsp_routes staffable;
  wsp_copies copies;
  const int *cover; /* the plan of the copies; NULL if the staffable routes are not covered */
};

wsp_route_plans *wsp_route_plans_start(wsp_lookahead *lookahead) {
  wsp_arena *arena = lookahead->arena;
  wsp_route_plans *plans = WSP_NEW(arena, wsp_route_plans, 1);
  if (!plans)
    return NULL;
  plans->lookahead = lookahead;
  plans->staffable = lookahead->routes;
  wsp_outcome outcome = wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL);
  if (outcome == WSP_UNSAT &&
      (plans->staffable = wsp_staffable_routes(lookahead, lookahead->routes)))
    outcome = wsp_cover(lookahead, WSP_COVERED, plans->staffable, NULL);
  if (outcome == WSP_SAT &&
      wsp_make_copies(arena, lookahead, WSP_COVERED, plans->staffable, &lookahead->whole,
                      &plans->copies) &&
      plans->copies.keys.count > 0)
    plans->cover = wsp_solve(arena, &plans->copies.workflow, lookahead->settings).plan;
  return wsp_ok(arena->context) ? plans : NULL;
}

/* Also checks the plan against the route as stated, which the copies have no part in. */
static void fill_route_plan(wsp_arena *arena, const wsp_route_plans *plans, const uint64_t *route,
                            int *plan) {
  const wsp_lookahead *lookahead = plans->lookahead;
  wsp_workflow followed = *lookahead->workflow;
  if (!wsp_follow_route(arena, lookahead->store, route, &followed))
    return;
  const int *start = plans->cover ? wsp_pinned_plan(arena, &followed)
                                  : wsp_solve(arena, &followed, lookahead->settings).plan;
  if (start)
    for (int place = 0; place < wsp_plan_size(&followed); place++)
      plan[place] = start[place];
  if (plans->cover) {
    WSP_EACH_BIT(step, route, lookahead->store->words) {
      int copy = wsp_find_copy(&plans->copies, step, WSP_TO_RUN, route);
      WSP_ASSERT(copy >= 0);
      take_from_copy(lookahead, &plans->copies, plans->cover, copy, plan);
    }
  }
  wsp_vouch(arena, &followed, plan);
}

bool wsp_plan_route(wsp_route_plans *plans, int64_t index, uint64_t *route, int *plan) {
  const wsp_lookahead *lookahead = plans->lookahead;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  wsp_get_route(lookahead->store, lookahead->routes, index, route);
  bool staffable = wsp_has_route(lookahead->store, plans->staffable, route);
  if (staffable)
    fill_route_plan(&scratch, plans, route, plan);
  wsp_arena_free(&scratch);
  return wsp_tick(scratch.context, 1000) && staffable;
}

/* Plans for a case's routes, in the workflow's own steps. */
#include "flow/cover.h"
#include "flow/route_analysis.h"

/* Asks for each step that may run again to keep its user. False if there is no such step. */
static bool keep_past_users(wsp_arena *arena, const wsp_copies *copies, wsp_workflow *workflow) {
  int count = workflow->acts.capacity = workflow->acts.count;
  for (int i = 0; i < count; i++) {
    wsp_act act = workflow->acts.items[i];
    int copy = wsp_find_copy(copies, wsp_copied_step(copies, act.step), WSP_TO_RUN, NULL);
    if (act.state == WSP_DONE && copy >= 0 && wsp_people_needed(workflow, copy) == 1)
      wsp_add_act(arena, workflow, wsp_claim_of(copy, act.user, act.principal));
  }
  return workflow->acts.count > count;
}

static wsp_outcome solve_the_only_route(const wsp_lookahead *lookahead, wsp_acts *plan) {
  wsp_workflow followed = *lookahead->workflow;
  wsp_get_route(lookahead->store, lookahead->routes, 0, lookahead->route);
  if (!wsp_follow_route(lookahead->arena, lookahead->store, lookahead->route, &followed))
    return WSP_UNKNOWN;
  return wsp_solve_as_acts(lookahead->arena, &followed, lookahead->settings, plan);
}

wsp_outcome wsp_solve_routes(wsp_lookahead *lookahead, wsp_acts *plan) {
  wsp_arena *arena = lookahead->arena;
  if (wsp_route_count(lookahead->store, lookahead->routes) == 1)
    return solve_the_only_route(lookahead, plan);
  if (lookahead->settings->goal == WSP_LEAST_COST)
    wsp_fail(
        arena->context, WSP_INVALID,
        "the flow has several routes, and each has its own least cost; give the option 'route'");
  wsp_answer answer = {.outcome = wsp_cover(lookahead, WSP_ONE_PLAN, lookahead->routes, NULL)};
  wsp_copies copies;
  if (answer.outcome != WSP_SAT)
    return answer.outcome;
  if (!wsp_make_copies(arena, lookahead, WSP_ONE_PLAN, lookahead->routes, &lookahead->whole,
                       &copies))
    return WSP_UNKNOWN;
  wsp_workflow kept = copies.workflow;
  if (lookahead->settings->goal == WSP_ANY_PLAN && keep_past_users(arena, &copies, &kept))
    answer = wsp_solve(arena, &kept, lookahead->settings);
  if (!answer.plan)
    answer = wsp_solve(arena, &copies.workflow, lookahead->settings);
  if (answer.outcome != WSP_SAT || !answer.plan)
    return WSP_UNKNOWN;
  for (int step = 0; step < lookahead->workflow->step_count; step++) {
    int copy = wsp_find_copy(&copies, step, WSP_TO_RUN, NULL);
    if (copy >= 0 || (copy = wsp_find_copy(&copies, step, WSP_HAS_RUN, NULL)) >= 0)
      wsp_list_seats(arena, &copies.workflow, answer.plan, copy, step, plan);
  }
  return WSP_SAT;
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

/* A step and its copy have the same acts in the same seats. */
static const int *take_from_cover(wsp_arena *arena, const wsp_route_plans *plans,
                                  const wsp_workflow *followed, const uint64_t *route) {
  const wsp_workflow *copied = &plans->copies.workflow;
  int *plan = wsp_pinned_plan(arena, followed);
  if (!plan)
    return NULL;
  WSP_EACH_BIT(step, route, plans->lookahead->store->words) {
    int copy = wsp_find_copy(&plans->copies, step, WSP_TO_RUN, route);
    WSP_EACH_SEAT(seat, followed, step) {
      WSP_ASSERT(copy >= 0);
      wsp_assign_step(followed, plan, seat, plans->cover[copy],
                      wsp_principal(copied, plans->cover, copy));
      copy = wsp_next_seat(copied, copy);
    }
  }
  return plan;
}

/* Also checks the plan against the route as stated, which the copies have no part in. */
static void fill_route_plan(wsp_arena *arena, const wsp_route_plans *plans, const uint64_t *route,
                            wsp_acts *acts) {
  const wsp_lookahead *lookahead = plans->lookahead;
  wsp_workflow followed = *lookahead->workflow;
  if (!wsp_follow_route(arena, lookahead->store, route, &followed))
    return;
  const int *plan = plans->cover ? take_from_cover(arena, plans, &followed, route)
                                 : wsp_solve(arena, &followed, lookahead->settings).plan;
  if (plan && wsp_vouch(arena, &followed, plan))
    wsp_list_plan(lookahead->arena, &followed, plan, acts);
}

bool wsp_plan_route(wsp_route_plans *plans, int64_t index, uint64_t *route, wsp_acts *plan) {
  const wsp_lookahead *lookahead = plans->lookahead;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  wsp_get_route(lookahead->store, lookahead->routes, index, route);
  bool staffable = wsp_has_route(lookahead->store, plans->staffable, route);
  if (staffable)
    fill_route_plan(&scratch, plans, route, plan);
  wsp_arena_free(&scratch);
  return wsp_tick(scratch.context, 1000) && staffable;
}

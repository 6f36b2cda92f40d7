/* Who may take a step of a flow. A claim is refused if it is wrong in itself, or for harm that
 * another claimant would avoid:
 *
 * 1. A claimant *fits* if some route that does not repeat the step then has a plan. Those whose
 *    absence has an end count as available.
 * 2. A route is *live* if it has a plan after some fitting claimant. If any of those leaves the
 *    live routes covered, only such claimants remain.
 * 3. If any that remain leave some route a plan among those who are present, only they do. */
#include "cases/vacancy.h"
#include "flow/cover.h"
#include "flow/risks.h"

/* Claimants who have not been looked at yet. */
typedef struct {
  uint64_t *users;
  wsp_link_list deputies;
} claimant_pool;

static wsp_lookahead *with_claim(wsp_vacancy *vacancy, wsp_workflow *workflow, wsp_act claim) {
  vacancy->lookahead->workflow = wsp_with_claim(vacancy, workflow, claim);
  vacancy->lookahead->pending.users = NULL;
  return vacancy->lookahead;
}

static wsp_lookahead *with_anyone(wsp_vacancy *vacancy, wsp_workflow *workflow,
                                  const claimant_pool *pool) {
  workflow->acts.count = vacancy->act_count;
  vacancy->lookahead->workflow = workflow;
  vacancy->lookahead->pending.users = pool->users;
  vacancy->lookahead->pending.deputies = pool->deputies;
  return vacancy->lookahead;
}

static bool fill_pool(wsp_arena *arena, const wsp_vacancy *vacancy, claimant_pool *pool) {
  const wsp_workflow *workflow = &vacancy->present;
  pool->deputies =
      workflow->deputies ? workflow->deputies[vacancy->step].pairs : (wsp_link_list){0};
  pool->deputies.items = WSP_COPY(arena, wsp_link, pool->deputies.items, pool->deputies.count);
  pool->users =
      WSP_COPY(arena, uint64_t, wsp_rights_of(workflow, vacancy->step), workflow->user_words);
  return pool->users != NULL;
}

/* Takes one from the pool after whom one of the routes has a plan. */
static bool draw_claimant(wsp_vacancy *vacancy, wsp_workflow *workflow, wsp_routes routes,
                          claimant_pool *pool, wsp_act *claim) {
  if (!wsp_find_staffable(with_anyone(vacancy, workflow, pool), routes, NULL, claim) ||
      claim->user == WSP_NOBODY)
    return false;
  if (claim->user == claim->principal)
    wsp_remove(pool->users, claim->user);
  int kept = 0;
  for (int i = 0; i < pool->deputies.count; i++) {
    wsp_link pair = pool->deputies.items[i];
    if (pair.user != claim->user || pair.target != claim->principal)
      pool->deputies.items[kept++] = pair;
  }
  pool->deputies.count = kept;
  return true;
}

/* The routes that have a plan after the claim; none if the claimant does not fit. */
static wsp_routes routes_kept_alive(wsp_vacancy *vacancy, wsp_act claim) {
  wsp_lookahead *lookahead = with_claim(vacancy, &vacancy->later, claim);
  wsp_routes alive = wsp_staffable_routes(lookahead, lookahead->routes);
  return wsp_routes_except(lookahead->store, alive, vacancy->direct) == alive ? WSP_NO_ROUTE
                                                                              : alive;
}

/* Starts from one fitting claimant's routes, and looks only at claimants who would add some. */
static void find_live_routes(wsp_vacancy *vacancy, wsp_routes known) {
  wsp_lookahead *lookahead = vacancy->lookahead;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  claimant_pool pool;
  wsp_act claim;
  for (bool more = fill_pool(&scratch, vacancy, &pool); more;) {
    wsp_routes rest = wsp_routes_except(lookahead->store, lookahead->routes, known);
    if ((more = draw_claimant(vacancy, &vacancy->later, rest, &pool, &claim)))
      known = wsp_routes_in_either(lookahead->store, known, routes_kept_alive(vacancy, claim));
  }
  vacancy->live = known;
  wsp_arena_free(&scratch);
}

static bool someone_covers(wsp_vacancy *vacancy) {
  wsp_arena scratch = wsp_arena_on(vacancy->lookahead->arena->context);
  claimant_pool pool;
  if (vacancy->live_covered == WSP_UNKNOWN && fill_pool(&scratch, vacancy, &pool))
    vacancy->live_covered =
        wsp_cover(with_anyone(vacancy, &vacancy->later, &pool), WSP_COVERED, vacancy->live, NULL);
  wsp_arena_free(&scratch);
  return vacancy->live_covered == WSP_SAT;
}

static bool refuse_on_routes(wsp_lookahead *lookahead, wsp_routes routes, wsp_cause cause,
                             wsp_refusal *refusal) {
  wsp_refuse_act(refusal, lookahead->workflow, cause, -1);
  if (refusal && cause == WSP_STRANDS &&
      wsp_find_route_violation(lookahead, routes, &refusal->risk))
    refusal->cause = WSP_BREAKS_RULE;
  else if (refusal)
    wsp_explain_routes(lookahead, routes, &refusal->risk);
  return false;
}

/* Rules 1 and 2. With `uncovered`, the claim is known not to leave all routes covered. */
static bool does_no_harm(wsp_vacancy *vacancy, wsp_act claim, bool uncovered,
                         wsp_refusal *refusal) {
  wsp_lookahead *lookahead = with_claim(vacancy, &vacancy->later, claim);
  if (!uncovered && wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_SAT)
    return true;
  wsp_routes alive = wsp_route_count(lookahead->store, lookahead->routes) > 1
                         ? routes_kept_alive(vacancy, claim)
                         : WSP_NO_ROUTE;
  if (alive == WSP_NO_ROUTE)
    return refuse_on_routes(lookahead, vacancy->direct, WSP_STRANDS, refusal);
  /* The live routes are those after a yes, and someone over their limit may keep others alive. */
  if (vacancy->live == WSP_NO_ROUTE)
    find_live_routes(vacancy, claim.may_be_no ? WSP_NO_ROUTE : alive);
  if (claim.may_be_no && wsp_routes_except(lookahead->store, alive, vacancy->live) != WSP_NO_ROUTE)
    return true;
  with_claim(vacancy, &vacancy->later, claim);
  if ((alive == vacancy->live && alive != lookahead->routes &&
       wsp_cover(lookahead, WSP_COVERED, alive, NULL) == WSP_SAT) ||
      !someone_covers(vacancy))
    return true;
  return refuse_on_routes(with_claim(vacancy, &vacancy->later, claim), vacancy->live, WSP_RISKS,
                          refusal);
}

static bool leaves_routes_covered(wsp_vacancy *vacancy, wsp_act claim) {
  wsp_lookahead *lookahead = with_claim(vacancy, &vacancy->present, claim);
  return wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_SAT;
}

static bool does_no_harm_later(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  return does_no_harm(vacancy, claim, !vacancy->could_wait, refusal);
}

static bool leaves_some_route(wsp_vacancy *vacancy, wsp_act claim) {
  wsp_lookahead *lookahead = with_claim(vacancy, &vacancy->present, claim);
  return wsp_find_staffable(lookahead, lookahead->routes, NULL, NULL);
}

static bool someone_leaves_a_route(wsp_vacancy *vacancy) {
  wsp_arena scratch = wsp_arena_on(vacancy->arena->context);
  claimant_pool pool;
  wsp_act claim;
  bool found = false;
  if (fill_pool(&scratch, vacancy, &pool))
    while (!found &&
           draw_claimant(vacancy, &vacancy->present, vacancy->lookahead->routes, &pool, &claim))
      found = does_no_harm(vacancy, claim, false, NULL);
  wsp_arena_free(&scratch);
  return found;
}

static bool refuse_delay_on_routes(wsp_vacancy *vacancy, wsp_act claim, wsp_refusal *refusal) {
  return refuse_on_routes(with_claim(vacancy, &vacancy->present, claim), vacancy->direct,
                          WSP_DELAYS, refusal);
}

const wsp_claim_tests wsp_tests_on_routes = {leaves_routes_covered, does_no_harm_later,
                                             leaves_some_route, someone_leaves_a_route,
                                             refuse_delay_on_routes};

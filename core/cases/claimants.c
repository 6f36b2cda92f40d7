/* Who may take a step of a flow. A claim is refused if it is wrong in itself, or for harm that
 * another claimant would avoid:
 *
 * 1. A claimant *fits* if some route that does not repeat the step then has a plan. Those whose
 *    absence has an end count as available.
 * 2. A route is *live* if it has a plan after some fitting claimant. If any of those leaves the
 * live routes covered, only such claimants remain.
 * 3. If any that remain leave some route a plan among those who are present, only they do. */
#include "cases/opening.h"
#include "flow/cover.h"

/* Claimants who have not been looked at yet. */
typedef struct {
  uint64_t *users;
  wsp_link_list deputies;
} claimant_pool;

static wsp_lookahead *with_claim(wsp_opening *opening, wsp_workflow *workflow, wsp_act claim) {
  workflow->acts.items[opening->act_count] = claim;
  workflow->acts.count = opening->act_count + 1;
  opening->lookahead->workflow = workflow;
  opening->lookahead->pending.users = NULL;
  return opening->lookahead;
}

static wsp_lookahead *with_anyone(wsp_opening *opening, wsp_workflow *workflow,
                                  const claimant_pool *pool) {
  workflow->acts.count = opening->act_count;
  opening->lookahead->workflow = workflow;
  opening->lookahead->pending.users = pool->users;
  opening->lookahead->pending.deputies = pool->deputies;
  return opening->lookahead;
}

static bool fill_pool(wsp_arena *arena, const wsp_opening *opening, claimant_pool *pool) {
  const wsp_workflow *workflow = &opening->present;
  pool->deputies =
      workflow->deputies ? workflow->deputies[opening->step].pairs : (wsp_link_list){0};
  pool->deputies.items = WSP_COPY(arena, wsp_link, pool->deputies.items, pool->deputies.count);
  pool->users =
      WSP_COPY(arena, uint64_t, wsp_rights_of(workflow, opening->step), workflow->user_words);
  return pool->users != NULL;
}

/* Takes one from the pool after whom one of the routes has a plan. */
static bool draw_claimant(wsp_opening *opening, wsp_workflow *workflow, wsp_routes routes,
                          claimant_pool *pool, wsp_act *claim) {
  if (!wsp_find_staffable(with_anyone(opening, workflow, pool), routes, NULL, claim) ||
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
static wsp_routes routes_kept_alive(wsp_opening *opening, wsp_act claim) {
  wsp_lookahead *lookahead = with_claim(opening, &opening->later, claim);
  wsp_routes alive = wsp_staffable_routes(lookahead, lookahead->routes);
  return wsp_routes_except(lookahead->store, alive, opening->direct) == alive ? WSP_NO_ROUTE
                                                                              : alive;
}

/* Starts from one fitting claimant's routes, and looks only at claimants who would add some. */
static void find_live_routes(wsp_opening *opening, wsp_routes known) {
  wsp_lookahead *lookahead = opening->lookahead;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  claimant_pool pool;
  wsp_act claim;
  for (bool more = fill_pool(&scratch, opening, &pool); more;) {
    wsp_routes rest = wsp_routes_except(lookahead->store, lookahead->routes, known);
    if ((more = draw_claimant(opening, &opening->later, rest, &pool, &claim)))
      known = wsp_routes_in_either(lookahead->store, known, routes_kept_alive(opening, claim));
  }
  opening->live = known;
  wsp_arena_free(&scratch);
}

static bool someone_covers(wsp_opening *opening) {
  wsp_arena scratch = wsp_arena_on(opening->lookahead->arena->context);
  claimant_pool pool;
  if (opening->live_covered == WSP_UNKNOWN && fill_pool(&scratch, opening, &pool))
    opening->live_covered =
        wsp_cover(with_anyone(opening, &opening->later, &pool), WSP_COVERED, opening->live, NULL);
  wsp_arena_free(&scratch);
  return opening->live_covered == WSP_SAT;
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
static bool does_no_harm(wsp_opening *opening, wsp_act claim, bool uncovered,
                         wsp_refusal *refusal) {
  wsp_lookahead *lookahead = with_claim(opening, &opening->later, claim);
  if (!uncovered && wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_SAT)
    return true;
  wsp_routes alive = wsp_route_count(lookahead->store, lookahead->routes) > 1
                         ? routes_kept_alive(opening, claim)
                         : WSP_NO_ROUTE;
  if (alive == WSP_NO_ROUTE)
    return refuse_on_routes(lookahead, opening->direct, WSP_STRANDS, refusal);
  if (opening->live == WSP_NO_ROUTE)
    find_live_routes(opening, alive);
  with_claim(opening, &opening->later, claim);
  if ((alive == opening->live && alive != lookahead->routes &&
       wsp_cover(lookahead, WSP_COVERED, alive, NULL) == WSP_SAT) ||
      !someone_covers(opening))
    return true;
  return refuse_on_routes(with_claim(opening, &opening->later, claim), opening->live, WSP_RISKS,
                          refusal);
}

static bool someone_spares_the_wait(wsp_opening *opening) {
  wsp_arena scratch = wsp_arena_on(opening->lookahead->arena->context);
  claimant_pool pool;
  wsp_act claim;
  if (!opening->wait_judged && fill_pool(&scratch, opening, &pool))
    while (!opening->wait_avoidable &&
           draw_claimant(opening, &opening->present, opening->lookahead->routes, &pool, &claim))
      opening->wait_avoidable = does_no_harm(opening, claim, false, NULL);
  opening->wait_judged = true;
  wsp_arena_free(&scratch);
  return opening->wait_avoidable;
}

bool wsp_judge_on_routes(wsp_opening *opening, wsp_act claim, wsp_refusal *refusal) {
  wsp_lookahead *lookahead = with_claim(opening, &opening->present, claim);
  if (wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_SAT)
    return true;
  if (!wsp_prepare_for_returns(opening) ||
      !does_no_harm(opening, claim, !opening->could_wait, refusal))
    return false;
  if (!opening->could_wait ||
      wsp_find_staffable(with_claim(opening, &opening->present, claim), lookahead->routes, NULL,
                         NULL) ||
      !someone_spares_the_wait(opening))
    return true;
  return refuse_on_routes(with_claim(opening, &opening->present, claim), opening->direct,
                          WSP_DELAYS, refusal);
}

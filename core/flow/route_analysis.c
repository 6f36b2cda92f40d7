#include "flow/route_analysis.h"
#include "flow/cover.h"
#include "model/loads.h"

/* Gives the workflow rights of its own, with those users taken from the steps in a range. */
static bool take_users_away(wsp_arena *arena, wsp_workflow *workflow, const uint64_t *users,
                            int first, int end) {
  workflow->rights = WSP_COPY(arena, uint64_t, workflow->rights, wsp_rights_size(workflow));
  if (!workflow->rights || (workflow->deputies && !wsp_copy_deputies(arena, workflow)))
    return false;
  for (int step = first; step < end; step++) {
    wsp_link_list left = {0};
    wsp_subtract(wsp_rights_of(workflow, step), users, workflow->user_words);
    if (!workflow->deputies)
      continue;
    for (int i = 0; i < workflow->deputies[step].pairs.count; i++)
      if (!wsp_has(users, workflow->deputies[step].pairs.items[i].user))
        (void)WSP_PUSH(arena, &left, workflow->deputies[step].pairs.items[i]);
    workflow->deputies[step].pairs = left;
  }
  return wsp_ok(arena->context);
}

/* Adds the candidates of one of the routes on which the step has a user not found yet. */
static bool harvest_route(wsp_lookahead *lookahead, wsp_routes routes, int step, bool runs,
                          uint64_t *found) {
  const wsp_workflow *stated = lookahead->workflow;
  wsp_workflow narrowed = *stated, followed = *stated;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  uint64_t *route = lookahead->route;
  bool more = take_users_away(&scratch, &narrowed, WSP_ROW(found, step, stated->user_words), step,
                              step + 1);
  if (more && runs) {
    wsp_pending *pending = &lookahead->pending;
    *pending = (wsp_pending){step, .ahead = true, .users = wsp_rights_of(&narrowed, step)};
    if (narrowed.deputies)
      pending->deputies = narrowed.deputies[step].pairs;
    more = !wsp_empty(pending->users, stated->user_words) || pending->deputies.count > 0;
  }
  more = more &&
         wsp_find_staffable(lookahead, wsp_routes_holding(lookahead->store, routes, step, runs),
                            route, NULL) &&
         wsp_follow_route(&scratch, lookahead->store, route, &followed);
  lookahead->pending = (wsp_pending){.step = -1};
  const uint64_t *own = more ? wsp_candidates(&scratch, &followed, lookahead->settings) : NULL;
  if (own)
    wsp_unite(found, own, (int)wsp_rights_size(stated));
  wsp_arena_free(&scratch);
  return own != NULL;
}

uint64_t *wsp_route_candidates(wsp_lookahead *lookahead) {
  const wsp_workflow *workflow = lookahead->workflow;
  uint64_t *found = WSP_NEW(lookahead->arena, uint64_t, wsp_rights_size(workflow));
  wsp_routes routes = wsp_staffable_routes(lookahead, lookahead->routes);
  if (routes == WSP_NO_ROUTE)
    return wsp_ok(lookahead->arena->context) ? found : NULL;
  for (int step = 0; step < workflow->step_count; step++)
    while (harvest_route(lookahead, routes, step, true, found)) {
    }
  WSP_EACH(act, &workflow->acts) {
    if ((act->state == WSP_DONE || act->state == WSP_SIGNED) &&
        !wsp_has(WSP_ROW(found, act->step, workflow->user_words), act->user))
      harvest_route(lookahead, routes, act->step, false, found);
  }
  return wsp_ok(lookahead->arena->context) ? found : NULL;
}

/* The copies are at least as easy to block as the routes are. If their blockers do not block the
 * routes, finding that out has widened some dependencies, and the next copies are closer. */
static bool find_true_blockers(wsp_arena *arena, wsp_lookahead *lookahead, int most,
                               wsp_ints *users) {
  const wsp_workflow *stated = lookahead->workflow;
  wsp_workflow depleted = *stated;
  uint64_t *absent = WSP_NEW(arena, uint64_t, stated->user_words);
  wsp_copies copies;
  if (!wsp_make_copies(arena, lookahead, WSP_COVERED, lookahead->routes, &lookahead->whole,
                       &copies) ||
      !wsp_blockers(arena, &copies.workflow, lookahead->settings, most, users) || users->count == 0)
    return true;
  for (int i = 0; i < users->count; i++)
    wsp_add(absent, users->items[i]);
  lookahead->workflow = &depleted;
  bool settled = !take_users_away(arena, &depleted, absent, 0, stated->step_count) ||
                 !wsp_excuse_takers(arena, &depleted, absent) ||
                 wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) != WSP_SAT;
  lookahead->workflow = stated;
  return settled;
}

bool wsp_route_blockers(wsp_lookahead *lookahead, int most, wsp_ints *users) {
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  if (wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_UNSAT)
    wsp_fail(scratch.context, WSP_INVALID,
             "the workflow is unsatisfiable with nobody absent; wsp_explain says why");
  wsp_ints found = {0};
  while (!find_true_blockers(&scratch, lookahead, most, &found)) {
    found = (wsp_ints){0};
    wsp_arena_free(&scratch);
  }
  for (int i = 0; i < found.count; i++)
    (void)WSP_PUSH(lookahead->arena, users, found.items[i]);
  wsp_arena_free(&scratch);
  return wsp_ok(scratch.context);
}

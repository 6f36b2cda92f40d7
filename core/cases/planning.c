/* The questions about plans, asked along a case's routes or of its one workflow. */
#include "cases/progress.h"
#include "flow/cover.h"
#include "flow/risks.h"
#include "flow/route_analysis.h"

static bool refuse_several_routes(wsp_context *context, const char *what) {
  return wsp_fail(context, WSP_INVALID,
                  "the flow has several routes, and %s takes one; give the option 'route', with "
                  "steps as wsp_routes lists them",
                  what);
}

bool wsp_choose_routes(wsp_arena *arena, wsp_case *the_case, wsp_route_choice choice) {
  if (wsp_is_closed(the_case)) /* no plan can complete it */
    wsp_add_act(arena, &the_case->workflow, the_case->rounds->closing);
  wsp_lookahead *lookahead = wsp_look_ahead(arena, the_case);
  if (!wsp_keeps_to_route(the_case, lookahead))
    return wsp_fail(arena->context, WSP_INVALID, "%s", wsp_not_a_route);
  if (!lookahead && choice != WSP_KEEP_THE_FLOW && the_case->workflow.needs)
    return wsp_seat_steps(arena, &the_case->workflow);
  if (!lookahead || !wsp_ok(arena->context))
    return wsp_ok(arena->context);
  if (choice != WSP_KEEP_THE_FLOW && wsp_route_count(lookahead->store, lookahead->routes) == 1) {
    uint64_t *route = WSP_NEW(arena, uint64_t, lookahead->store->words);
    if (route)
      wsp_get_route(lookahead->store, lookahead->routes, 0, route);
    return route && wsp_follow_route(arena, lookahead->store, route, &the_case->workflow);
  }
  the_case->progress->chosen = lookahead;
  if (choice != WSP_KEEP_THE_FLOW && the_case->settings->parts > 1)
    return refuse_several_routes(arena->context, "a slice");
  return choice != WSP_ONE_ROUTE || refuse_several_routes(arena->context, "this function");
}

wsp_outcome wsp_cover_case(wsp_arena *arena, wsp_case *the_case) {
  wsp_lookahead *lookahead = wsp_chosen_routes(the_case);
  if (lookahead)
    return wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL);
  const wsp_workflow *seated = wsp_seated(arena, &the_case->workflow);
  return seated ? wsp_solve(arena, seated, the_case->settings).outcome : WSP_UNKNOWN;
}

wsp_outcome wsp_solve_case(wsp_arena *arena, wsp_case *the_case, wsp_acts *plan) {
  if (!wsp_chosen_routes(the_case))
    return wsp_solve_as_acts(arena, &the_case->workflow, the_case->settings, plan);
  wsp_outcome outcome = wsp_solve_routes(wsp_chosen_routes(the_case), plan);
  if (outcome != WSP_SAT && wsp_cover_case(arena, the_case) == WSP_SAT)
    wsp_fail(arena->context, WSP_INVALID,
             "every route can be staffed, but no one plan serves them all, since some user "
             "must follow the branch; wsp_routes gives a plan for each");
  return outcome;
}

uint64_t *wsp_case_candidates(wsp_arena *arena, wsp_case *the_case) {
  if (wsp_chosen_routes(the_case))
    return wsp_route_candidates(wsp_chosen_routes(the_case));
  const wsp_workflow *seated = wsp_seated(arena, &the_case->workflow);
  return seated ? wsp_candidates(arena, seated, the_case->settings) : NULL;
}

bool wsp_case_blockers(wsp_arena *arena, wsp_case *the_case, int most, wsp_ints *users) {
  if (wsp_chosen_routes(the_case))
    return wsp_route_blockers(wsp_chosen_routes(the_case), most, users);
  return wsp_blockers(arena, &the_case->workflow, the_case->settings, most, users);
}

wsp_outcome wsp_explain_case(wsp_arena *arena, wsp_case *the_case, wsp_risk *risk,
                             wsp_text *branches) {
  const wsp_workflow *workflow = &the_case->workflow;
  wsp_lookahead *lookahead = wsp_chosen_routes(the_case);
  const wsp_act *spoiling = the_case->flow ? wsp_spoiling_act(workflow) : NULL;
  *risk = (wsp_risk){.workflow = *workflow};
  if (!spoiling && !lookahead)
    return wsp_explain(arena, workflow, the_case->settings, &risk->conflict);
  if (spoiling) /* then there are no routes for any other conflict to lie on */
    (void)WSP_PUSH(arena, &risk->conflict.acts, (int)(spoiling - workflow->acts.items));
  else if (wsp_explain_routes(lookahead, lookahead->routes, risk) != WSP_UNSAT)
    return WSP_UNKNOWN;
  wsp_say_branches(branches, risk);
  return WSP_UNSAT;
}

/* With no flow, the one route is all the steps that are not over. */
static void plan_the_only_route(wsp_arena *arena, wsp_case *the_case, uint64_t *route,
                                wsp_acts *plan) {
  const wsp_workflow *workflow = &the_case->workflow;
  for (int step = 0; step < workflow->step_count; step++)
    wsp_add(route, step);
  for (int i = 0; i < workflow->acts.count; i++)
    if (workflow->acts.items[i].state == WSP_DONE || workflow->acts.items[i].state == WSP_SKIPPED)
      wsp_remove(route, workflow->acts.items[i].step);
  wsp_solve_as_acts(arena, workflow, the_case->settings, plan);
}

bool wsp_case_route(wsp_arena *arena, wsp_case *the_case, int64_t index, uint64_t *route,
                    wsp_acts *plan) {
  wsp_case_progress *progress = the_case->progress;
  wsp_lookahead *lookahead = wsp_chosen_routes(the_case);
  plan->count = 0;
  if (!the_case->flow && index == 0) {
    plan_the_only_route(arena, the_case, route, plan);
    return true;
  }
  if (!lookahead || index == wsp_route_count(lookahead->store, lookahead->routes))
    return false;
  if (!progress->plans && !(progress->plans = wsp_route_plans_start(lookahead)))
    return false;
  wsp_plan_route(progress->plans, index, route, plan);
  return true;
}

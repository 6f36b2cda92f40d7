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
  wsp_lookahead *lookahead = wsp_look_ahead(arena, the_case);
  if (!wsp_keeps_to_route(the_case, lookahead))
    return wsp_fail(arena->context, WSP_INVALID, "%s", wsp_not_a_route);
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
  return wsp_solve(arena, &the_case->workflow, the_case->settings).outcome;
}

wsp_answer wsp_solve_case(wsp_arena *arena, wsp_case *the_case) {
  if (!wsp_chosen_routes(the_case))
    return wsp_solve(arena, &the_case->workflow, the_case->settings);
  wsp_answer answer = wsp_solve_routes(wsp_chosen_routes(the_case));
  if (answer.outcome != WSP_SAT && wsp_cover_case(arena, the_case) == WSP_SAT)
    wsp_fail(arena->context, WSP_INVALID,
             "every route can be staffed, but no one plan serves them all, since some user "
             "must follow the branch; wsp_routes gives a plan for each");
  return answer;
}

uint64_t *wsp_case_candidates(wsp_arena *arena, wsp_case *the_case) {
  if (wsp_chosen_routes(the_case))
    return wsp_route_candidates(wsp_chosen_routes(the_case));
  return wsp_candidates(arena, &the_case->workflow, the_case->settings);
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
static const int *plan_the_only_route(wsp_arena *arena, wsp_case *the_case, uint64_t *route) {
  const wsp_workflow *workflow = &the_case->workflow;
  for (int step = 0; step < workflow->step_count; step++)
    wsp_add(route, step);
  for (int i = 0; i < workflow->acts.count; i++)
    if (workflow->acts.items[i].state == WSP_DONE || workflow->acts.items[i].state == WSP_SKIPPED)
      wsp_remove(route, workflow->acts.items[i].step);
  return wsp_solve(arena, workflow, the_case->settings).plan;
}

bool wsp_case_route(wsp_arena *arena, wsp_case *the_case, int64_t index, uint64_t *route,
                    const int **plan) {
  wsp_case_progress *progress = the_case->progress;
  wsp_lookahead *lookahead = wsp_chosen_routes(the_case);
  if (!the_case->flow && index == 0) {
    *plan = plan_the_only_route(arena, the_case, route);
    return true;
  }
  if (!lookahead || index == wsp_route_count(lookahead->store, lookahead->routes))
    return false;
  if (!progress->plans) {
    progress->plan = WSP_NEW(arena, int, wsp_plan_size(&the_case->workflow));
    progress->plans = wsp_route_plans_start(lookahead);
  }
  if (!wsp_ok(arena->context))
    return false;
  *plan = wsp_plan_route(progress->plans, index, route, progress->plan) ? progress->plan : NULL;
  return true;
}

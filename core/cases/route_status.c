/* Where a case with a flow stands, and why. */
#include "cases/status.h"
#include "flow/cover.h"
#include "flow/risks.h"

/* Past so many different broken constraints, a case is only called stuck. */
enum { MOST_VIOLATIONS = 1000 };

/* Writes a route on which the acts break no constraint. If there is none, it writes the first. */
static bool find_unbroken_route(const wsp_lookahead *lookahead, wsp_routes routes,
                                uint64_t *route) {
  wsp_route_store *store = lookahead->store;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  wsp_routes left = routes;
  for (int tries = 0, broken = 0; left && broken >= 0 && tries < MOST_VIOLATIONS; tries++) {
    wsp_copies copies;
    wsp_flow_component scope;
    wsp_get_route(store, left, 0, route);
    broken = wsp_copy_route(&scratch, lookahead, route, &lookahead->whole, &copies)
                 ? wsp_broken_constraint(&scratch, &copies.workflow)
                 : -1;
    if (broken >= 0 &&
        wsp_conflict_component(&scratch, lookahead, &copies,
                               &(wsp_conflict){.constraints = {&broken, 1, 1}}, &scope)) {
      wsp_routes view = wsp_project_routes(store, wsp_one_route(store, route), scope.steps);
      left =
          wsp_routes_except(store, left, wsp_routes_projecting_to(store, left, scope.steps, view));
    }
    wsp_arena_free(&scratch);
  }
  wsp_get_route(store, left ? left : routes, 0, route);
  return left != WSP_NO_ROUTE;
}

static bool routes_violated(wsp_lookahead *lookahead, wsp_routes routes, wsp_text *reason) {
  wsp_arena *arena = lookahead->arena;
  uint64_t *route = WSP_NEW(arena, uint64_t, lookahead->store->words);
  wsp_copies copies;
  if (!route || find_unbroken_route(lookahead, routes, route))
    return false;
  if (reason && wsp_copy_route(arena, lookahead, route, &lookahead->whole, &copies))
    wsp_case_violated(arena, &copies.workflow, reason);
  return true;
}

static wsp_case_status judge_planless(wsp_lookahead *lookahead, wsp_routes routes,
                                      wsp_text *reason) {
  wsp_risk risk;
  if (routes_violated(lookahead, routes, reason))
    return WSP_CASE_VIOLATED;
  if (!reason || wsp_explain_routes(lookahead, routes, &risk) != WSP_UNSAT)
    return WSP_CASE_STUCK;
  wsp_put(reason, "no valid plan can complete the case: ");
  wsp_add_to_reason(reason, &risk.workflow, &risk.conflict);
  wsp_text branches = wsp_text_in(reason->arena);
  wsp_say_branches(&branches, &risk);
  static const char around[] = "; so %s, nor can any other";
  if (branches.length > 0 && reason->length + branches.length + sizeof around <= WSP_LONGEST_REASON)
    wsp_print(reason, around, branches.bytes);
  return WSP_CASE_STUCK;
}

void wsp_say_risk(wsp_text *text, wsp_lookahead *lookahead, wsp_routes routes) {
  wsp_risk risk;
  if (wsp_explain_routes(lookahead, routes, &risk) != WSP_UNSAT)
    return;
  wsp_say_branches(text, &risk);
  wsp_put(text, ": ");
  wsp_add_to_reason(text, &risk.workflow, &risk.conflict);
}

wsp_case_status wsp_judge_routes(wsp_lookahead *lookahead, wsp_text *reason) {
  wsp_routes routes = lookahead->routes;
  if (wsp_cover(lookahead, WSP_COVERED, routes, NULL) == WSP_SAT)
    return routes == WSP_EMPTY_ROUTE ? WSP_CASE_COMPLETE : WSP_CASE_OPEN;
  if (wsp_route_count(lookahead->store, routes) == 1 ||
      !wsp_find_staffable(lookahead, routes, NULL, NULL))
    return judge_planless(lookahead, routes, reason);
  if (reason)
    wsp_say_risk(reason, lookahead, routes);
  return WSP_CASE_AT_RISK;
}

static bool breaks_if_redone(wsp_arena *arena, const wsp_lookahead *lookahead,
                             const uint64_t *redone, wsp_text *reason) {
  wsp_workflow current = *lookahead->workflow;
  return wsp_drop_minimums(arena, &current) &&
         wsp_follow_route(arena, lookahead->store, redone, &current) &&
         wsp_case_violated(arena, &current, reason);
}

/* On a loop, rework could mend a breach, but until then it is one. An act stops being current once
 * the flow is sure to come to its step again. Among settled acts alone, the guard has allowed for
 * rework. */
static bool current_acts_break(wsp_arena *arena, const wsp_case *the_case,
                               const wsp_lookahead *lookahead, wsp_text *reason) {
  wsp_route_store *store = lookahead->store;
  bool on_loop = false, unsettled = false;
  WSP_EACH(act, &the_case->workflow.acts) {
    bool is_made = act->state == WSP_DONE || act->state == WSP_SIGNED;
    on_loop |= is_made && wsp_is_on_loop(the_case, act->step);
    unsettled |= is_made && !act->settled;
  }
  uint64_t *sure = on_loop && unsettled ? WSP_NEW(arena, uint64_t, 2 * store->words) : NULL;
  return sure && breaks_if_redone(arena, lookahead, sure, NULL) &&
         wsp_survey_routes(store, wsp_routes_if_undecided(&the_case->progress->player, store),
                           sure + store->words, sure) &&
         breaks_if_redone(arena, lookahead, sure, reason);
}

static wsp_case_status judge_closed(const wsp_case *the_case, wsp_text *reason) {
  if (reason) {
    *reason = wsp_text_in(reason->arena);
    wsp_say_act(reason, &the_case->workflow, &the_case->rounds->closing);
  }
  return wsp_closed_status(the_case);
}

/* Who is awaited matters most, so it is the rest that gives way. */
static void add_awaited(wsp_arena *arena, wsp_text *reason, const wsp_case *the_case,
                        wsp_lookahead *lookahead, wsp_case_status status) {
  wsp_text awaited = wsp_text_in(arena);
  wsp_say_awaited(arena, &awaited, the_case, lookahead, status);
  wsp_cut_text(&awaited, WSP_LONGEST_REASON * 2 / 3);
  wsp_cut_text(reason, WSP_LONGEST_REASON - awaited.length);
  wsp_put(reason, wsp_string(&awaited));
}

static wsp_case_status find_status(wsp_arena *arena, wsp_case *the_case, wsp_text *reason) {
  wsp_lookahead *lookahead = wsp_look_ahead(arena, the_case);
  wsp_case_status status = WSP_CASE_STUCK;
  if (!wsp_keeps_to_route(the_case, lookahead)) {
    if (reason)
      wsp_put(reason, wsp_not_a_route);
    return status;
  }
  if (lookahead && current_acts_break(arena, the_case, lookahead, reason))
    status = WSP_CASE_VIOLATED;
  else if (lookahead)
    status = wsp_judge_routes(lookahead, reason);
  else
    wsp_judge_case(arena, &the_case->workflow, the_case->settings, the_case->hint, &status, reason);
  if (reason && (status == WSP_CASE_STUCK || status == WSP_CASE_AT_RISK))
    add_awaited(arena, reason, the_case, lookahead, status);
  if (wsp_is_closed(the_case) && status != WSP_CASE_VIOLATED)
    return judge_closed(the_case, reason);
  int choice = reason && lookahead && status == WSP_CASE_OPEN
                   ? wsp_find_waiting_choice(arena, the_case, -1)
                   : -1;
  if (choice >= 0) {
    wsp_put(reason, "the case waits at ");
    wsp_say_choice(reason, the_case->flow, choice, '\'');
    wsp_put(reason, " until its conditions say which way to go");
    wsp_say_ways_out(reason, the_case->flow, choice, '\'');
  }
  return status;
}

wsp_case_status wsp_audit_case(wsp_arena *arena, wsp_case *the_case, wsp_text *reason) {
  wsp_case_status status = find_status(arena, the_case, reason);
  if (reason)
    wsp_cut_text(reason, WSP_LONGEST_REASON);
  return status;
}

bool wsp_find_route_violation(wsp_lookahead *lookahead, wsp_routes routes, wsp_risk *risk) {
  wsp_arena *arena = lookahead->arena;
  uint64_t *route = WSP_NEW(arena, uint64_t, lookahead->store->words);
  wsp_copies copies;
  wsp_conflict found;
  if (!route || find_unbroken_route(lookahead, routes, route) ||
      !wsp_copy_route(arena, lookahead, route, &lookahead->whole, &copies) ||
      !wsp_find_violation(arena, &copies.workflow, &found))
    return false;
  wsp_trace_conflict(lookahead, &copies, &found, risk);
  return true;
}

/* Counterexample-guided refinement. Copies that have a plan prove that the routes are covered.
 * Copies that have none point to a conflict, and only its steps get more dependencies. The conflict
 * is a proof once it holds no stand-in and no dependency can be added. */
#include "flow/cover.h"
#include "flow/refinement.h"

enum { NODES_FOR_A_TRY = 500, PASSES_BEFORE_NEIGHBOURS = 3, PROBES_PER_PASS = 16 };
/* A component with no more projections is not narrowed: in the first pass, and in later ones. */
enum { FEW_PROJECTIONS = 16, PROJECTIONS_AFTER_A_MISS = 64 };

wsp_outcome wsp_staff_copies(wsp_copies *copies, wsp_effort effort) {
  wsp_arena *arena = copies->keys.arena;
  const wsp_workflow *workflow = &copies->workflow;
  const wsp_settings *settings = copies->lookahead->settings;
  if (!(copies->plan = WSP_NEW(arena, int, wsp_plan_size(workflow))))
    return WSP_UNKNOWN;
  if (workflow->step_count == 0 ||
      wsp_plan_in_own_names(arena->context, workflow, settings, copies->plan))
    return WSP_SAT;
  return wsp_decide_workflow(arena->context, workflow, settings, effort, copies->plan);
}

/* The same, where finding no plan is going to be relied on. */
static wsp_outcome judge_copies(wsp_copies *copies, int64_t max_nodes) {
  wsp_outcome outcome = wsp_staff_copies(copies, (wsp_effort){.max_nodes = max_nodes});
  if (outcome == WSP_UNSAT)
    wsp_check_refutation(copies->keys.arena->context, &copies->workflow,
                         copies->lookahead->settings);
  return outcome;
}

bool wsp_conflict_component(wsp_arena *arena, const wsp_lookahead *lookahead,
                            const wsp_copies *copies, const wsp_conflict *conflict,
                            wsp_flow_component *component) {
  *component = (wsp_flow_component){.steps = WSP_NEW(arena, uint64_t, lookahead->store->words)};
  if (!component->steps)
    return false;
  for (int i = 0; i < conflict->constraints.count; i++) {
    int index = copies->parts.items[conflict->constraints.items[i]];
    if (i == 0 || index != copies->parts.items[conflict->constraints.items[i - 1]])
      wsp_add_part(arena, lookahead, component, index);
  }
  for (int i = 0; i < conflict->steps.count; i++)
    wsp_add(component->steps, wsp_copied_step(copies, conflict->steps.items[i]));
  for (int i = 0; i < conflict->acts.count; i++)
    wsp_add(component->steps,
            wsp_copied_step(copies, copies->workflow.acts.items[conflict->acts.items[i]].step));
  return wsp_ok(arena->context);
}

/* Staffs the component on one route. `claim`, unless NULL, receives the pending act in the plan. */
static wsp_outcome judge_route(const wsp_lookahead *lookahead, const uint64_t *route,
                               const wsp_flow_component *component, int64_t max_nodes,
                               wsp_act *claim) {
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  wsp_copies copies;
  wsp_outcome outcome = WSP_UNKNOWN;
  if (wsp_copy_route(&scratch, lookahead, route, component, &copies))
    outcome = judge_copies(&copies, max_nodes);
  if (outcome == WSP_SAT && claim) {
    int step = lookahead->pending.step, copy = wsp_find_copy(&copies, step, WSP_PENDING, NULL);
    *claim = wsp_userless_act(WSP_FIXED, step);
    if (copy >= 0) {
      claim->user = copies.plan[copy];
      claim->principal = wsp_principal(&copies.workflow, copies.plan, copy);
    }
  }
  wsp_arena_free(&scratch);
  return outcome;
}

/* Has the candidate's parts that had stand-ins stated exactly from now on. */
static bool drop_stand_ins(const wsp_copies *copies, const wsp_flow_component *candidate) {
  bool dropped = false;
  for (int i = 0; i < copies->stand_ins.count; i++)
    if (wsp_among(candidate->parts.items, candidate->parts.count, copies->stand_ins.items[i]))
      dropped = copies->lookahead->parts.items[copies->stand_ins.items[i]].exact = true;
  return dropped;
}

/* The routes on which the component has a plan. */
static wsp_routes try_each_projection(const wsp_lookahead *lookahead, wsp_routes routes,
                                      const wsp_flow_component *component) {
  wsp_route_store *store = lookahead->store;
  wsp_routes all = wsp_list_projections(lookahead, routes, component->steps), good = all;
  for (int i = 0; i < wsp_route_count(store, all) && wsp_ok(store->arena->context); i++) {
    wsp_get_route(store, all, i, lookahead->route);
    if (judge_route(lookahead, lookahead->route, component, 0, NULL) == WSP_UNSAT)
      good = wsp_routes_except(store, good, wsp_one_route(store, lookahead->route));
  }
  return good == all ? routes : wsp_routes_projecting_to(store, routes, component->steps, good);
}

/* Routes that are not covered mostly have some with no plan at all, and those are quick to try. */
static bool a_probe_has_no_plan(const wsp_cover_goal *goal, const wsp_flow_component *component,
                                int pass) {
  const wsp_lookahead *lookahead = goal->lookahead;
  uint64_t count = (uint64_t)wsp_route_count(lookahead->store, goal->routes);
  WSP_ASSERT(count > 0);
  for (int i = 0; i < PROBES_PER_PASS; i++) {
    uint64_t index = wsp_mix((uint64_t)pass * PROBES_PER_PASS + (uint64_t)i) % count;
    wsp_get_route(lookahead->store, goal->routes, (int64_t)index, lookahead->route);
    if (judge_route(lookahead, lookahead->route, component, NODES_FOR_A_TRY, NULL) == WSP_UNSAT)
      return true;
  }
  return false;
}

/* WSP_UNKNOWN also means that something has changed, and that it is worth another pass. Then
 * `candidate` is what had no plan. Pass 0 does not narrow it. With WSP_EACH_ALONE, routes that have
 * no plan are dropped from the goal. */
static wsp_outcome cover_pass(wsp_arena *arena, wsp_cover_goal *goal, wsp_flow_component *candidate,
                              int pass, wsp_flow_component *core) {
  wsp_lookahead *lookahead = goal->lookahead;
  wsp_route_store *store = lookahead->store;
  wsp_copies copies;
  wsp_outcome outcome = wsp_blame_copies(arena, goal, candidate, &copies);
  if (outcome != WSP_UNSAT || (goal->strategy == WSP_ONE_PLAN && !copies.stand_ins.count))
    return outcome;
  int few = pass == 1 ? FEW_PROJECTIONS : PROJECTIONS_AFTER_A_MISS;
  bool whole = pass == 0 || wsp_route_count(store, wsp_project_routes(store, goal->routes,
                                                                      candidate->steps)) <= few;
  if (!whole && goal->strategy == WSP_COVERED && !core &&
      a_probe_has_no_plan(goal, candidate, pass))
    return WSP_UNSAT;
  if ((!whole && !wsp_narrow_core(arena, goal, &copies, candidate)) ||
      drop_stand_ins(&copies, candidate))
    return WSP_UNKNOWN;
  if (goal->strategy == WSP_EACH_ALONE) {
    wsp_routes before = goal->routes;
    goal->routes = try_each_projection(lookahead, before, candidate);
    WSP_ASSERT(wsp_route_count(store, goal->routes) <= wsp_route_count(store, before));
    if (goal->routes == WSP_NO_ROUTE)
      return WSP_UNSAT;
    if ((whole && pass > 0) || goal->routes != before)
      return whole ? WSP_SAT : WSP_UNKNOWN;
  }
  if (goal->strategy != WSP_ONE_PLAN && wsp_widen_dependencies(goal, candidate))
    return WSP_UNKNOWN;
  if (lookahead->workflow->sample &&
      wsp_make_copies(arena, lookahead, goal->strategy, goal->routes, candidate, &copies))
    wsp_check_refutation(arena->context, &copies.workflow, lookahead->settings);
  if (core) {
    int count = candidate->parts.count;
    core->parts =
        (wsp_ints){WSP_COPY(lookahead->arena, int, candidate->parts.items, count), count, count};
    core->steps = WSP_COPY(lookahead->arena, uint64_t, candidate->steps, store->words);
  }
  return WSP_UNSAT;
}

/* A candidate core is settled first, since it may be a proof by itself. */
static wsp_outcome cover_in_passes(wsp_cover_goal *goal, const wsp_flow_component *component,
                                   wsp_flow_component *core) {
  wsp_arena scratch = wsp_arena_on(goal->lookahead->arena->context);
  wsp_outcome outcome = WSP_UNKNOWN;
  for (int pass = 1; outcome == WSP_UNKNOWN && wsp_ok(scratch.context); pass++) {
    wsp_flow_component candidate = *component;
    outcome = cover_pass(&scratch, goal, &candidate, pass, core);
    if (goal->strategy == WSP_COVERED && candidate.steps != component->steps) {
      while (outcome == WSP_UNKNOWN && wsp_ok(scratch.context))
        outcome = cover_pass(&scratch, goal, &candidate, 0, core);
      if (outcome == WSP_SAT)
        outcome = WSP_UNKNOWN;
    }
    if (pass == PASSES_BEFORE_NEIGHBOURS && outcome == WSP_UNKNOWN &&
        goal->strategy != WSP_ONE_PLAN)
      wsp_depend_on_neighbours(goal, component);
    wsp_arena_free(&scratch);
  }
  return wsp_ok(scratch.context) ? outcome : WSP_UNKNOWN;
}

/* Leaves out each constraint without which the component is still not covered. */
static void shrink_core(wsp_cover_goal *goal, wsp_flow_component *core) {
  const wsp_lookahead *lookahead = goal->lookahead;
  const wsp_constraint_part *parts = lookahead->parts.items;
  wsp_sort_ints(core->parts.items, core->parts.count);
  for (int at = 0; at < core->parts.count && wsp_ok(lookahead->arena->context);) {
    wsp_flow_component trial = {.steps = core->steps};
    int constraint = parts[core->parts.items[at]].constraint;
    for (int i = 0; i < core->parts.count; i++)
      if (parts[core->parts.items[i]].constraint != constraint)
        (void)WSP_PUSH(lookahead->arena, &trial.parts, core->parts.items[i]);
    if (cover_in_passes(goal, &trial, NULL) == WSP_UNSAT)
      *core = trial;
    while (at < core->parts.count && parts[core->parts.items[at]].constraint == constraint)
      at++;
  }
}

/* Most flows are served by the first try, on the whole. For one route, that is exact. */
static wsp_outcome cover_whole(wsp_cover_goal *goal, wsp_flow_component *core) {
  wsp_lookahead *lookahead = goal->lookahead;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  bool several = wsp_route_count(lookahead->store, goal->routes) > 1;
  wsp_copies copies;
  wsp_outcome outcome;
  if (!wsp_make_copies(&scratch, lookahead, WSP_ALL_BRANCHES, goal->routes, &lookahead->whole,
                       &copies))
    outcome = WSP_UNKNOWN;
  else if (several)
    outcome = wsp_staff_copies(&copies, (wsp_effort){.max_nodes = NODES_FOR_A_TRY});
  else
    outcome = judge_copies(&copies, 0);
  wsp_arena_free(&scratch);
  wsp_flow_components components = {0};
  if (outcome != WSP_SAT && (core || several) &&
      wsp_find_flow_components(&scratch, lookahead, goal->routes, &components))
    outcome = WSP_SAT;
  for (int i = 0; i < components.count && outcome == WSP_SAT; i++)
    outcome = cover_in_passes(goal, &components.items[i], core);
  wsp_arena_free(&scratch);
  if (outcome == WSP_UNSAT && core && wsp_ok(scratch.context))
    shrink_core(goal, core);
  return wsp_ok(scratch.context) ? outcome : WSP_UNKNOWN;
}

wsp_outcome wsp_cover(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      wsp_flow_component *core) {
  return cover_whole(&(wsp_cover_goal){lookahead, strategy, routes}, core);
}

wsp_routes wsp_staffable_routes(wsp_lookahead *lookahead, wsp_routes routes) {
  wsp_cover_goal goal = {lookahead, WSP_EACH_ALONE, routes};
  return routes != WSP_NO_ROUTE && cover_whole(&goal, NULL) == WSP_SAT ? goal.routes : WSP_NO_ROUTE;
}

static bool staff_first_route(const wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                              wsp_act *claim) {
  wsp_get_route(lookahead->store, routes, 0, route);
  return routes != WSP_NO_ROUTE &&
         judge_route(lookahead, route, &lookahead->whole, 0, claim) == WSP_SAT;
}

bool wsp_find_staffable(wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                        wsp_act *claim) {
  if (!route)
    route = lookahead->route;
  return staff_first_route(lookahead, routes, route, claim) ||
         (wsp_route_count(lookahead->store, routes) > 1 &&
          staff_first_route(lookahead, wsp_staffable_routes(lookahead, routes), route, claim));
}

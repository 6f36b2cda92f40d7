/* Staffs many routes at once. Copies that have a plan prove that the routes are covered. Copies
 * that have none point to a conflict, and only its steps are given more to see. */
#include "flow/cover.h"
#include "flow/refinement.h"

enum {
  NODES_FOR_A_GLANCE = 500,
  FEW_VIEWS =
      16, /* a component with no more gets all that it could see at once, and is not narrowed */

  ROUNDS_BEFORE_NEIGHBOURS = 3,
  VIEWS_AFTER_A_MISS = 64,
  SAMPLES_PER_ROUND = 16
};

wsp_outcome wsp_staff_copies(wsp_arena *arena, const wsp_lookahead *lookahead,
                             const wsp_copies *copies, wsp_effort effort, const int **plan) {
  const wsp_workflow *workflow = &copies->workflow;
  int *found = WSP_NEW(arena, int, wsp_plan_size(workflow));
  if (plan)
    *plan = found;
  if (!found)
    return WSP_UNKNOWN;
  if (workflow->step_count == 0 ||
      wsp_plan_in_own_names(arena->context, workflow, lookahead->settings, found))
    return WSP_SAT;
  return wsp_decide_workflow(arena->context, workflow, lookahead->settings, effort, found);
}

/* The same, where finding no plan is going to be relied on. */
static wsp_outcome judge_copies(wsp_arena *arena, const wsp_lookahead *lookahead,
                                const wsp_copies *copies, int64_t max_nodes, const int **plan) {
  wsp_outcome outcome =
      wsp_staff_copies(arena, lookahead, copies, (wsp_effort){.max_nodes = max_nodes}, plan);
  if (outcome == WSP_UNSAT)
    wsp_check_refutation(arena->context, &copies->workflow, lookahead->settings);
  return outcome;
}

bool wsp_conflict_component(wsp_arena *arena, const wsp_lookahead *lookahead,
                            const wsp_copies *copies, const wsp_conflict *conflict,
                            wsp_flow_component *component) {
  *component = (wsp_flow_component){.steps = WSP_NEW(arena, uint64_t, lookahead->store->words)};
  for (int i = 0; component->steps && i < conflict->constraints.count; i++) {
    int index = copies->parts.items[conflict->constraints.items[i]];
    if (component->parts.count == 0 || component->parts.items[component->parts.count - 1] != index)
      (void)WSP_PUSH(arena, &component->parts, index);
    for (int at = 0; at < lookahead->parts.items[index].size; at++)
      wsp_add(component->steps, lookahead->parts.items[index].steps[at]);
  }
  for (int i = 0; component->steps && i < conflict->steps.count; i++)
    wsp_add(component->steps, wsp_copied_step(copies, conflict->steps.items[i]));
  for (int i = 0; component->steps && i < conflict->acts.count; i++)
    wsp_add(component->steps,
            wsp_copied_step(copies, copies->workflow.acts.items[conflict->acts.items[i]].step));
  return wsp_ok(arena->context);
}

/* Has the suspects that were stated too strictly stated exactly from now on. */
static bool drop_simplifications(wsp_lookahead *lookahead, const wsp_copies *copies,
                                 const wsp_flow_component *candidate) {
  bool dropped = false;
  for (int i = 0; i < copies->stand_ins.count; i++)
    for (int at = 0; at < candidate->parts.count; at++)
      if (candidate->parts.items[at] == copies->stand_ins.items[i])
        dropped = lookahead->parts.items[candidate->parts.items[at]].exact = true;
  return dropped;
}

/* The routes on which the component has a plan. */
static wsp_routes try_each_view(const wsp_lookahead *lookahead, wsp_routes routes,
                                const wsp_flow_component *component) {
  wsp_route_store *store = lookahead->store;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  wsp_routes projections = wsp_list_projections(lookahead, routes, component->steps),
             good = projections;
  uint64_t *projection = WSP_NEW(&scratch, uint64_t, store->words);
  const wsp_arena mark = scratch;
  for (int i = 0; i < wsp_route_count(store, projections) && wsp_ok(scratch.context); i++) {
    wsp_copies copies;
    wsp_get_route(store, projections, i, projection);
    if (wsp_copy_route(&scratch, lookahead, projection, component, &copies) &&
        judge_copies(&scratch, lookahead, &copies, 0, NULL) == WSP_UNSAT)
      good = wsp_routes_except(store, good, wsp_one_route(store, projection));
    wsp_arena_rewind(&scratch, &mark);
  }
  wsp_arena_free(&scratch);
  return good == projections ? routes
                             : wsp_routes_projecting_to(store, routes, component->steps, good);
}

/* Routes that are not covered mostly have some with no plan at all, and those are quick to try. */
static bool a_sample_has_no_plan(const wsp_lookahead *lookahead, wsp_routes routes,
                                 const wsp_flow_component *component, int round) {
  wsp_route_store *store = lookahead->store;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  uint64_t *route = WSP_NEW(&scratch, uint64_t, store->words);
  uint64_t count = (uint64_t)wsp_route_count(store, routes);
  const wsp_arena mark = scratch;
  bool found = false;
  for (int i = 0; route && !found && i < SAMPLES_PER_ROUND; i++) {
    wsp_copies copies;
    wsp_get_route(store, routes,
                  (int64_t)(wsp_mix((uint64_t)round * SAMPLES_PER_ROUND + (uint64_t)i) % count),
                  route);
    found = wsp_copy_route(&scratch, lookahead, route, component, &copies) &&
            judge_copies(&scratch, lookahead, &copies, NODES_FOR_A_GLANCE, NULL) == WSP_UNSAT;
    wsp_arena_rewind(&scratch, &mark);
  }
  wsp_arena_free(&scratch);
  return found;
}

/* One question on its way. With WSP_EACH_ALONE, routes that have no plan are dropped from it. */
typedef struct {
  wsp_lookahead *lookahead;
  wsp_strategy_class strategy;
  wsp_routes routes;
  wsp_flow_component *core;
} covering;

static void keep_core(const covering *work, const wsp_flow_component *candidate) {
  wsp_arena *arena = work->lookahead->arena;
  int count = candidate->parts.count;
  if (work->core)
    *work->core = (wsp_flow_component){
        {WSP_COPY(arena, int, candidate->parts.items, count), count, count},
        WSP_COPY(arena, uint64_t, candidate->steps, work->lookahead->store->words)};
}

/* WSP_UNKNOWN also means that something has changed, and that it is worth another round. Then
 * `candidate` is the part of the component that had no plan. Round 0 does not narrow it. */
static wsp_outcome cover_round(wsp_arena *arena, covering *work, wsp_flow_component *candidate,
                               int round) {
  wsp_lookahead *lookahead = work->lookahead;
  wsp_copies copies;
  float *blame = wsp_make_copies(arena, lookahead, work->strategy, work->routes, candidate, &copies)
                     ? WSP_NEW(arena, float, copies.parts.count)
                     : NULL;
  wsp_outcome outcome =
      blame ? wsp_staff_copies(arena, lookahead, &copies, (wsp_effort){.blame = blame}, NULL)
            : WSP_UNKNOWN;
  if (outcome != WSP_UNSAT || (work->strategy == WSP_ONE_PLAN && !copies.stand_ins.count))
    return outcome;
  bool whole = !round || wsp_count_projections(lookahead, work->routes, candidate) <=
                             (round == 1 ? FEW_VIEWS : VIEWS_AFTER_A_MISS);
  if (!whole && work->strategy == WSP_COVERED && !work->core &&
      a_sample_has_no_plan(lookahead, work->routes, candidate, round))
    return WSP_UNSAT;
  if ((!whole && !wsp_narrow_core(arena, lookahead, work->strategy, work->routes, &copies, blame,
                                  candidate)) ||
      drop_simplifications(lookahead, &copies, candidate))
    return WSP_UNKNOWN;
  if (work->strategy == WSP_EACH_ALONE) {
    wsp_routes before = work->routes;
    work->routes = try_each_view(lookahead, before, candidate);
    if (work->routes == WSP_NO_ROUTE)
      return WSP_UNSAT;
    if ((whole && round) || work->routes != before)
      return whole ? WSP_SAT : WSP_UNKNOWN;
  }
  if (work->strategy != WSP_ONE_PLAN &&
      wsp_widen_dependencies(lookahead, work->strategy, work->routes, candidate))
    return WSP_UNKNOWN;
  if (lookahead->workflow->sample &&
      wsp_make_copies(arena, lookahead, work->strategy, work->routes, candidate, &copies))
    wsp_check_refutation(arena->context, &copies.workflow, lookahead->settings);
  keep_core(work, candidate);
  return WSP_UNSAT;
}

/* The suspects are settled first, since they may be a proof by themselves. */
static wsp_outcome cover_in_rounds(covering *work, const wsp_flow_component *component) {
  wsp_arena scratch = wsp_arena_on(work->lookahead->arena->context);
  wsp_outcome outcome = WSP_UNKNOWN;
  for (int round = 1; outcome == WSP_UNKNOWN && wsp_ok(scratch.context); round++) {
    wsp_flow_component candidate = *component;
    outcome = cover_round(&scratch, work, &candidate, round);
    bool apart = work->strategy == WSP_COVERED && candidate.steps != component->steps;
    while (apart && outcome == WSP_UNKNOWN && wsp_ok(scratch.context))
      outcome = cover_round(&scratch, work, &candidate, 0);
    outcome = apart && outcome == WSP_SAT ? WSP_UNKNOWN : outcome;
    if (round == ROUNDS_BEFORE_NEIGHBOURS && outcome == WSP_UNKNOWN &&
        work->strategy != WSP_ONE_PLAN)
      wsp_depend_on_neighbours(work->lookahead, work->strategy, work->routes, component);
    wsp_arena_free(&scratch);
  }
  return wsp_ok(scratch.context) ? outcome : WSP_UNKNOWN;
}

/* Most flows are served by the first try, on the whole. For one route, that is exact. */
static wsp_outcome cover_whole(covering *work) {
  wsp_lookahead *lookahead = work->lookahead;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  bool several = wsp_route_count(lookahead->store, work->routes) > 1;
  wsp_copies copies;
  wsp_outcome outcome =
      wsp_make_copies(&scratch, lookahead, WSP_ALL_BRANCHES, work->routes, &lookahead->whole,
                      &copies)
          ? several ? wsp_staff_copies(&scratch, lookahead, &copies,
                                       (wsp_effort){.max_nodes = NODES_FOR_A_GLANCE}, NULL)
                    : judge_copies(&scratch, lookahead, &copies, 0, NULL)
          : WSP_UNKNOWN;
  wsp_arena_free(&scratch);
  wsp_flow_components components = {0};
  if (outcome != WSP_SAT && (work->core || several) &&
      wsp_find_flow_components(&scratch, lookahead, work->routes, &components))
    outcome = WSP_SAT;
  for (int i = 0; i < components.count && outcome == WSP_SAT; i++)
    outcome = cover_in_rounds(work, &components.items[i]);
  wsp_arena_free(&scratch);
  return wsp_ok(scratch.context) ? outcome : WSP_UNKNOWN;
}

wsp_outcome wsp_cover(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      wsp_flow_component *core) {
  return cover_whole(&(covering){lookahead, strategy, routes, core});
}

wsp_outcome wsp_cover_component(wsp_lookahead *lookahead, wsp_routes routes,
                                const wsp_flow_component *component) {
  return cover_in_rounds(&(covering){lookahead, WSP_COVERED, routes, NULL}, component);
}

wsp_routes wsp_staffable_routes(wsp_lookahead *lookahead, wsp_routes routes) {
  covering work = {lookahead, WSP_EACH_ALONE, routes, NULL};
  return routes != WSP_NO_ROUTE && cover_whole(&work) == WSP_SAT ? work.routes : WSP_NO_ROUTE;
}

static bool staff_first_route(const wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                              wsp_act *claim) {
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  wsp_copies copies;
  const int *plan = NULL;
  route = route ? route : WSP_NEW(&scratch, uint64_t, lookahead->store->words);
  if (route)
    wsp_get_route(lookahead->store, routes, 0, route);
  bool staffed = route && routes != WSP_NO_ROUTE &&
                 wsp_copy_route(&scratch, lookahead, route, &lookahead->whole, &copies) &&
                 judge_copies(&scratch, lookahead, &copies, 0, &plan) == WSP_SAT;
  if (staffed && claim) {
    int step = lookahead->pending.step, copy = wsp_find_copy(&copies, step, WSP_PENDING, NULL);
    *claim = (wsp_act){WSP_FIXED, step, copy < 0 ? WSP_NOBODY : plan[copy],
                       copy < 0 ? WSP_NOBODY : wsp_principal(&copies.workflow, plan, copy)};
  }
  wsp_arena_free(&scratch);
  return staffed;
}

bool wsp_find_staffable(wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                        wsp_act *claim) {
  return staff_first_route(lookahead, routes, route, claim) ||
         (wsp_route_count(lookahead->store, routes) > 1 &&
          staff_first_route(lookahead, wsp_staffable_routes(lookahead, routes), route, claim));
}

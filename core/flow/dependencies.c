/* Dependency learning: a step starts with no dependencies, and gains them only in conflicts. They
 * only widen, so this ends: with a plan, or with a conflict that no further one could resolve. */
#include "flow/invariants.h"
#include "flow/refinement.h"

typedef struct {
  const wsp_cover_goal *goal;
  const wsp_flow_component *component;
  wsp_route_store *store;
  uint64_t *dependencies;
  uint64_t *relevant; /* the optional ones among the component's steps and their dependencies */
} widening;

static uint64_t *dependencies_of(const widening *work, int step) {
  return WSP_ROW(work->dependencies, step, work->store->words);
}

static void add_dependency(const widening *work, int step, int other) {
  WSP_ASSERT(!wsp_has(dependencies_of(work, step), other));
  WSP_ASSERT(work->goal->strategy == WSP_EACH_ALONE ||
             wsp_is_before(work->store->flow, other, step));
  wsp_add(dependencies_of(work, step), other);
}

/* The latest choices matter most, and each dependency can double the copies. So a few at a time. */
static bool depend_on_relevant_steps(const widening *work, bool only_earlier) {
  enum { NEW_DEPENDENCIES = 3 };
  const wsp_flow *flow = work->store->flow;
  bool widened = false;
  WSP_EACH_BIT(step, work->component->steps, work->store->words) {
    for (int rank = flow->point_count - 1, added = 0; rank >= 0; rank--) {
      int other = flow->by_rank[rank];
      if (other >= flow->step_count || !wsp_has(work->relevant, other) ||
          wsp_has(dependencies_of(work, step), other) ||
          (only_earlier && !wsp_is_before(flow, other, step)))
        continue;
      add_dependency(work, step, other);
      widened = true;
      if (only_earlier && ++added == NEW_DEPENDENCIES)
        break;
    }
  }
  return widened;
}

/* Lets the step depend on one earlier step that tells the two routes apart, if there is one. */
static bool tell_apart(const widening *work, int step, const uint64_t *a, const uint64_t *b) {
  for (int w = 0; w < work->store->words; w++) {
    WSP_EACH_IN_WORD(other, a[w] ^ b[w], 64 * w) {
      if (wsp_is_before(work->store->flow, other.at, step)) {
        add_dependency(work, step, other.at);
        return true;
      }
    }
  }
  return false;
}

/* A step outside the conflict can give away how the case will go on. So one real route is taken for
 * each projection. If no two of those that share a copy differ before it, they cannot be covered.
 */
static bool depend_on_an_outside_step(wsp_arena *arena, const widening *work) {
  wsp_route_store *store = work->store;
  wsp_routes routes = work->goal->routes;
  wsp_routes projections = wsp_list_projections(work->goal->lookahead, routes, work->relevant);
  int count = (int)wsp_route_count(store, projections), words = store->words;
  if (count < 2)
    return false;
  wsp_row_set pasts = {.arena = arena, .words = words + 1};
  wsp_ints first_with = {0}; /* per past, one of the routes taken */
  uint64_t *taken = WSP_NEW(arena, uint64_t, (size_t)count * (size_t)words);
  uint64_t *key = WSP_NEW(arena, uint64_t, words + 1);
  for (int i = 0; i < count && wsp_ok(arena->context); i++) {
    uint64_t *route = WSP_ROW(taken, i, words);
    wsp_get_route(store, projections, i, route);
    wsp_routes only = wsp_one_route(store, route);
    wsp_get_route(store, wsp_routes_projecting_to(store, routes, work->relevant, only), 0, route);
    WSP_EACH_BIT(step, work->component->steps, words) {
      key[words] = (uint64_t)step;
      wsp_assign(key, route, words);
      wsp_intersect(key, dependencies_of(work, step), words);
      int past = wsp_has(route, step) ? wsp_intern_row(&pasts, key) : -1;
      if (past == first_with.count)
        (void)WSP_PUSH(arena, &first_with, i);
      else if (past >= 0 && past < first_with.count &&
               tell_apart(work, step, route, WSP_ROW(taken, first_with.items[past], words)))
        return true;
    }
  }
  return false;
}

/* `relevant` starts as all the optional steps, and is NULL on failure. */
static widening start_widening(wsp_arena *arena, const wsp_cover_goal *goal,
                               const wsp_flow_component *component) {
  WSP_ASSERT(goal->strategy == WSP_COVERED || goal->strategy == WSP_EACH_ALONE);
  wsp_route_store *store = goal->lookahead->store;
  uint64_t **own = &goal->lookahead->dependencies[goal->strategy];
  if (!*own)
    *own = WSP_NEW(store->arena, uint64_t, store->flow->step_count * store->words);
  return (widening){goal, component, store, *own, wsp_optional_steps(arena, store, goal->routes)};
}

void wsp_depend_on_neighbours(const wsp_cover_goal *goal, const wsp_flow_component *component) {
  enum { FEW_NEIGHBOURS = 2, SMALL_SCOPE = 3 };
  widening work = start_widening(goal->lookahead->arena, goal, component);
  if (!work.relevant)
    return;
  for (int t = 0; t < component->parts.count; t++) {
    const wsp_constraint_part *part = &goal->lookahead->parts.items[component->parts.items[t]];
    if (part->size > SMALL_SCOPE)
      continue;
    for (int pair = 0; pair < part->size * part->size; pair++) {
      int step = part->steps[pair / part->size], other = part->steps[pair % part->size];
      if (wsp_has(work.relevant, other) && wsp_is_before(work.store->flow, other, step) &&
          wsp_count(dependencies_of(&work, step), work.store->words) < FEW_NEIGHBOURS)
        wsp_add(dependencies_of(&work, step), other);
    }
  }
}

bool wsp_widen_dependencies(const wsp_cover_goal *goal, const wsp_flow_component *component) {
  wsp_arena scratch = wsp_arena_on(goal->lookahead->arena->context);
  widening work = start_widening(&scratch, goal, component);
  int words = work.store->words;
  uint64_t *involved = WSP_COPY(&scratch, uint64_t, component->steps, words);
  bool widened = false;
  if (involved && goal->strategy == WSP_COVERED) {
    WSP_EACH_BIT(step, component->steps, words) {
      wsp_unite(involved, dependencies_of(&work, step), words);
    }
    wsp_intersect(work.relevant, involved, words);
    widened = depend_on_relevant_steps(&work, true) || depend_on_an_outside_step(&scratch, &work);
    WSP_ASSERT(widened || wsp_dependencies_are_full(goal->lookahead, component, work.relevant));
  } else if (involved) { /* later steps are the last resort */
    wsp_intersect(work.relevant, involved, words);
    widened = depend_on_relevant_steps(&work, true) || depend_on_relevant_steps(&work, false);
  }
  wsp_arena_free(&scratch);
  return widened;
}

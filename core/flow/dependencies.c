/* What the steps of a conflict must see before that conflict is a proof. */
#include "flow/refinement.h"

typedef struct {
  const wsp_lookahead *lookahead;
  const wsp_flow_component *component;
  wsp_routes routes;
  uint64_t *dependencies;
  uint64_t
      *relevant; /* the component's steps and all that they see, if only some routes hold them */
} widening;

/* The latest choices matter most, and each step seen can double the copies. So a few at a time. */
static bool see_what_is_relevant(const widening *work, bool only_earlier) {
  enum { NEW_STEPS_SEEN = 3 };
  const wsp_route_store *store = work->lookahead->store;
  const wsp_flow *flow = store->flow;
  bool widened = false;
  WSP_EACH_BIT(step, work->component->steps, store->words) {
    uint64_t *depends_on = WSP_ROW(work->dependencies, step, store->words);
    for (int rank = flow->point_count - 1, relevant = 0;
         rank >= 0 && (relevant < NEW_STEPS_SEEN || !only_earlier); rank--) {
      int other = flow->by_rank[rank];
      if (other >= flow->step_count || !wsp_has(work->relevant, other) ||
          wsp_has(depends_on, other) || (only_earlier && !wsp_is_before(flow, other, step)))
        continue;
      wsp_add(depends_on, other);
      widened = ++relevant;
    }
  }
  return widened;
}

/* Lets the step see one earlier step that tells the two routes apart, if there is one. */
static bool tell_apart(const widening *work, int step, const uint64_t *a, const uint64_t *b) {
  const wsp_route_store *store = work->lookahead->store;
  for (int w = 0; w < store->words; w++) {
    WSP_EACH_IN_WORD(other, a[w] ^ b[w], 64 * w) {
      if (wsp_is_before(store->flow, other.at, step)) {
        wsp_add(WSP_ROW(work->dependencies, step, store->words), other.at);
        return true;
      }
    }
  }
  return false;
}

/* A step outside the conflict can give away how the case will go on. So one real route is taken for
 * each projection. If no two of those that share a copy differ before it, they cannot be covered.
 */
static bool see_a_telltale(wsp_arena *arena, const widening *work) {
  wsp_route_store *store = work->lookahead->store;
  int words = store->words;
  wsp_routes projections = wsp_list_projections(work->lookahead, work->routes, work->relevant);
  int count = (int)wsp_route_count(store, projections);
  wsp_row_set pasts = {.arena = arena, .words = words + 1};
  wsp_ints first_with = {0}; /* per past, a sample */
  uint64_t *samples = WSP_NEW(arena, uint64_t, (size_t)count * (size_t)words);
  uint64_t *key = WSP_NEW(arena, uint64_t, words + 1);
  for (int i = 0; i < count && count > 1 && wsp_ok(arena->context); i++) {
    uint64_t *sample = WSP_ROW(samples, i, words);
    wsp_get_route(store, projections, i, sample);
    wsp_routes projection = wsp_one_route(store, sample);
    wsp_get_route(store, wsp_routes_projecting_to(store, work->routes, work->relevant, projection),
                  0, sample);
    WSP_EACH_BIT(step, work->component->steps, words) {
      key[words] = (uint64_t)step;
      wsp_assign(key, sample, words);
      wsp_intersect(key, WSP_ROW(work->dependencies, step, words), words);
      int past = wsp_has(sample, step) ? wsp_intern_row(&pasts, key) : -1;
      if (past == first_with.count)
        (void)WSP_PUSH(arena, &first_with, i);
      else if (past >= 0 && past < first_with.count &&
               tell_apart(work, step, sample, WSP_ROW(samples, first_with.items[past], words)))
        return true;
    }
  }
  return false;
}

static uint64_t *own_sights(wsp_lookahead *lookahead, wsp_strategy_class strategy) {
  size_t size = (size_t)lookahead->workflow->step_count * (size_t)lookahead->store->words;
  if (!lookahead->dependencies[strategy])
    lookahead->dependencies[strategy] = WSP_NEW(lookahead->arena, uint64_t, size);
  return lookahead->dependencies[strategy];
}

void wsp_depend_on_neighbours(wsp_lookahead *lookahead, wsp_strategy_class strategy,
                              wsp_routes routes, const wsp_flow_component *component) {
  enum { FEW_NEIGHBOURS = 2, SMALL_SCOPE = 3 };
  int words = lookahead->store->words;
  uint64_t *dependencies = own_sights(lookahead, strategy);
  uint64_t *optional = WSP_NEW(lookahead->arena, uint64_t, words);
  uint64_t *sure = WSP_NEW(lookahead->arena, uint64_t, words);
  if (!sure || !wsp_survey_routes(lookahead->store, routes, optional, sure))
    return;
  wsp_subtract(optional, sure, words);
  for (int t = 0; t < component->parts.count; t++) {
    const wsp_constraint_part *part = &lookahead->parts.items[component->parts.items[t]];
    for (int pair = 0; part->size <= SMALL_SCOPE && pair < part->size * part->size; pair++) {
      int step = part->steps[pair / part->size], other = part->steps[pair % part->size];
      uint64_t *depends_on = WSP_ROW(dependencies, step, words);
      if (wsp_has(optional, other) && wsp_is_before(lookahead->store->flow, other, step) &&
          wsp_count(depends_on, words) < FEW_NEIGHBOURS)
        wsp_add(depends_on, other);
    }
  }
}

bool wsp_widen_dependencies(wsp_lookahead *lookahead, wsp_strategy_class strategy,
                            wsp_routes routes, const wsp_flow_component *component) {
  int words = lookahead->store->words;
  wsp_arena scratch = wsp_arena_on(lookahead->arena->context);
  uint64_t *optional = WSP_NEW(&scratch, uint64_t, words),
           *sure = WSP_NEW(&scratch, uint64_t, words);
  widening work = {lookahead, component, routes, own_sights(lookahead, strategy),
                   WSP_COPY(&scratch, uint64_t, component->steps, words)};
  bool widened = false;
  if (work.relevant && wsp_survey_routes(lookahead->store, routes, optional, sure)) {
    WSP_EACH_BIT(step, component->steps, strategy == WSP_COVERED ? words : 0) {
      wsp_unite(work.relevant, WSP_ROW(work.dependencies, step, words), words);
    }
    wsp_subtract(optional, sure, words);
    wsp_intersect(work.relevant, optional, words);
    /* Even where steps may see later ones, that is the last resort. */
    widened = see_what_is_relevant(&work, true) ||
              (strategy == WSP_COVERED ? see_a_telltale(&scratch, &work)
                                       : see_what_is_relevant(&work, false));
  }
  wsp_arena_free(&scratch);
  return widened;
}

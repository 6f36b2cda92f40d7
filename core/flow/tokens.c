/* When a point is enabled, and what it does when it fires. */
#include "flow/tokens.h"
#include "flow/invariants.h"

enum { MOST_MARKINGS = 100000, MOST_MARKING_WORDS = 4000000 };
enum { TAKE_THE_ARC, DROP_THE_TOKEN };

bool wsp_init_semantics(wsp_semantics *semantics, wsp_arena *arena, const wsp_flow *flow,
                        wsp_decisions decisions) {
  int words = 2 * flow->arc_words + 3 * flow->point_words + 1;
  *semantics = (wsp_semantics){arena->context, flow, decisions, .words = words};
  semantics->open_arcs = WSP_NEW(arena, uint64_t, flow->arc_words);
  semantics->spare_arcs = WSP_NEW(arena, uint64_t, flow->arc_words);
  semantics->open_points = WSP_NEW(arena, uint64_t, flow->point_words);
  semantics->spare_points = WSP_NEW(arena, uint64_t, flow->point_words);
  semantics->next = WSP_NEW(arena, uint64_t, words);
  semantics->stack = WSP_NEW(arena, int, flow->arcs.count + flow->point_count);
  return semantics->stack != NULL;
}

int wsp_note_marking(const wsp_semantics *semantics, wsp_row_set *markings,
                     const uint64_t *marking) {
  if (markings->count == MOST_MARKINGS || markings->count * semantics->words > MOST_MARKING_WORDS)
    wsp_fail(semantics->context, WSP_INVALID,
             "the flow has too many states to look ahead: the limit is %d; merge the ways of each "
             "choice before parallel branches join",
             markings->count);
  WSP_ASSERT(wsp_marking_is_valid(semantics->flow, marking));
  if (!wsp_tick(semantics->context, 100 + 10L * semantics->words))
    return -1;
  return wsp_intern_row(markings, marking);
}

void wsp_place_starts(const wsp_semantics *semantics, uint64_t *marking) {
  const wsp_flow *flow = semantics->flow;
  for (int i = 0; i < flow->arcs.count; i++) {
    int target = flow->arcs.items[i].target;
    if (wsp_is_start(flow, i) && (target >= flow->step_count || flow->points[target].named))
      wsp_add(marking, i);
  }
}

/* BPMN's inclusive join: it waits for each token that can reach an empty arc and no full one. */
static bool awaits_a_token(const wsp_semantics *semantics, const uint64_t *marking,
                           const wsp_point *join) {
  for (int w = 0; w < semantics->flow->arc_words; w++) {
    uint64_t awaited = marking[w] & join->awaits[w];
    if (!awaited)
      continue;
    for (int i = 0; i < join->in.count; i++)
      if (wsp_has(marking, join->in.items[i]))
        awaited &= ~semantics->flow->feeders[join->in.items[i]][w];
    if (awaited)
      return true;
  }
  return false;
}

static bool has_all_arcs(const uint64_t *set, const wsp_ints *arcs) {
  for (int i = 0; i < arcs->count; i++)
    if (!wsp_has(set, arcs->items[i]))
      return false;
  return true;
}

bool wsp_is_enabled(const wsp_semantics *semantics, const uint64_t *marking, int point) {
  const wsp_point *own = &semantics->flow->points[point];
  if (own->kind == WSP_PARALLEL)
    return has_all_arcs(marking, &own->in);
  if (own->kind == WSP_INCLUSIVE && wsp_arcs_among(&own->out, marking) > 0)
    return false; /* its last choice is not finished */
  return wsp_arcs_among(&own->in, marking) > 0 &&
         !(own->awaits && awaits_a_token(semantics, marking, own));
}

int wsp_first_enabled(const wsp_semantics *semantics, const uint64_t *marking) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *ranks = semantics->spare_points;
  wsp_clear(ranks, flow->point_words);
  WSP_EACH_BIT(arc, marking, flow->arc_words) {
    wsp_add(ranks, flow->points[flow->arcs.items[arc].target].rank);
  }
  WSP_EACH_BIT(rank, ranks, flow->point_words) {
    if (wsp_is_enabled(semantics, marking, flow->by_rank[rank]))
      return flow->by_rank[rank];
  }
  return -1;
}

int wsp_move_count(const wsp_semantics *semantics, uint64_t *marking, int point) {
  const wsp_point *own = &semantics->flow->points[point];
  if (own->kind != WSP_GATE)
    return own->kind == WSP_EXCLUSIVE && own->out.count ? own->out.count : 1;
  bool must_take = wsp_has(wsp_layer(semantics->flow, marking, WSP_OWING), own->node) &&
                   wsp_arcs_among(&semantics->flow->points[own->node].out, marking) == 1;
  return must_take ? 1 : 2;
}

static wsp_ints arcs_taken(const wsp_point *point, int move) {
  if (point->kind == WSP_TERMINATE || (point->kind == WSP_GATE && move == DROP_THE_TOKEN))
    return (wsp_ints){0};
  bool one = point->kind == WSP_EXCLUSIVE && point->out.count;
  return one ? (wsp_ints){point->out.items + move, 1, 1} : point->out;
}

bool wsp_move_terminates(const wsp_semantics *semantics, int point, int move) {
  const wsp_flow *flow = semantics->flow;
  wsp_ints taken = arcs_taken(&flow->points[point], move);
  if (!flow->terminates)
    return false;
  for (int i = 0; i < taken.count; i++) {
    int target = flow->arcs.items[taken.items[i]].target;
    if (target != WSP_OUTSIDE && flow->points[target].kind == WSP_TERMINATE)
      return true;
  }
  return flow->points[point].kind == WSP_TERMINATE;
}

static bool is_decided(const wsp_semantics *semantics, const wsp_point *point) {
  return semantics->decisions.arcs && point->kind != WSP_INCLUSIVE &&
         wsp_has(semantics->decisions.nodes, point->node);
}

bool wsp_goes_against_decision(const wsp_semantics *semantics, int point, int move) {
  const wsp_point *own = &semantics->flow->points[point];
  if (!is_decided(semantics, own))
    return false;
  if (wsp_is_waiting(semantics, point))
    return true;
  if (own->kind == WSP_GATE)
    return wsp_has(semantics->decisions.arcs, own->out.items[0]) != (move == TAKE_THE_ARC);
  return !wsp_has(semantics->decisions.arcs, own->out.items[move]);
}

bool wsp_move_allowed(const wsp_semantics *semantics, uint64_t *marking, int point, int move) {
  const wsp_point *own = &semantics->flow->points[point];
  if (!wsp_goes_against_decision(semantics, point, move) ||
      wsp_move_count(semantics, marking, point) == 1 || wsp_is_waiting(semantics, point))
    return true;
  return semantics->flow->points[own->node].loops &&
         (wsp_has(wsp_layer(semantics->flow, marking, WSP_PASSED), point) ||
          wsp_arcs_among(&own->in, wsp_layer(semantics->flow, marking, WSP_FRESH)) == 0);
}

/* Returns whether all of them were fresh. */
static bool take_tokens(const wsp_semantics *semantics, uint64_t *marking, const wsp_point *point) {
  uint64_t *fresh = wsp_layer(semantics->flow, marking, WSP_FRESH);
  bool all_fresh = true;
  for (int i = 0; i < point->in.count; i++) {
    int arc = point->in.items[i];
    /* A token that has come straight back goes last, so that a second one meets it. */
    if (!wsp_has(marking, arc) ||
        (point->kind == WSP_EXCLUSIVE && semantics->flow->arcs.items[arc].source == point->node &&
         wsp_arcs_among(&point->in, marking) > 1))
      continue;
    all_fresh &= wsp_has(fresh, arc);
    wsp_remove(marking, arc);
    wsp_remove(fresh, arc);
    if (point->kind == WSP_EXCLUSIVE)
      break;
  }
  return all_fresh;
}

/* Once no other token can reach a token's arc, which of a join's arcs that is no longer matters.
 * Forgetting it keeps n optional branches from making 2^n markings. */
static void fill_waiting_arcs(const wsp_semantics *semantics, uint64_t *marking) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *fresh = wsp_layer(flow, marking, WSP_FRESH);
  for (int j = 0; j < flow->joins.count; j++) {
    const wsp_point *join = &flow->points[flow->joins.items[j]];
    if (join->waiting_arc < 0)
      continue;
    WSP_ASSERT(join->waiting_arc == join->in.items[join->in.count - 1]);
    for (int i = 0; i < join->in.count - 1; i++) {
      int arc = join->in.items[i];
      if (!wsp_has(marking, arc) || wsp_meet(marking, flow->feeders[arc], flow->arc_words))
        continue;
      if (!wsp_has(fresh, arc))
        wsp_remove(fresh, join->waiting_arc);
      else if (!wsp_has(marking, join->waiting_arc))
        wsp_add(fresh, join->waiting_arc);
      wsp_remove(marking, arc);
      wsp_remove(fresh, arc);
      wsp_add(marking, join->waiting_arc);
    }
  }
}

int wsp_fire(const wsp_semantics *semantics, uint64_t *marking, int point, int move) {
  const wsp_flow *flow = semantics->flow;
  const wsp_point *own = &flow->points[point];
  uint64_t *fresh = wsp_layer(flow, marking, WSP_FRESH);
  uint64_t *owing = wsp_layer(flow, marking, WSP_OWING);
  WSP_ASSERT(wsp_is_enabled(semantics, marking, point));
  WSP_ASSERT(move >= 0 && move < wsp_move_count(semantics, marking, point));
  bool stays_fresh = take_tokens(semantics, marking, own) && !wsp_runs_as_step(semantics, point);
  if (own->kind == WSP_INCLUSIVE && own->out.count)
    wsp_add(owing, point);
  if (own->kind == WSP_GATE && move == TAKE_THE_ARC)
    wsp_remove(owing, own->node);
  if (stays_fresh && is_decided(semantics, own))
    wsp_add(wsp_layer(flow, marking, WSP_PASSED), point);
  wsp_ints taken = arcs_taken(own, move);
  for (int i = 0; i < taken.count; i++) {
    int arc = taken.items[i];
    if (wsp_has(marking, arc))
      return arc;
    if (flow->arcs.items[arc].target == WSP_OUTSIDE)
      continue;
    wsp_add(marking, arc);
    if (stays_fresh)
      wsp_add(fresh, arc);
  }
  fill_waiting_arcs(semantics, marking);
  return -1;
}

void wsp_follow_tokens(const wsp_semantics *semantics, const uint64_t *marking,
                       const uint64_t *closed) {
  const wsp_flow *flow = semantics->flow;
  int depth = 0;
  wsp_assign(semantics->open_arcs, marking, flow->arc_words);
  wsp_clear(semantics->open_points, flow->point_words);
  WSP_EACH_BIT(arc, marking, flow->arc_words) {
    semantics->stack[depth++] = flow->arcs.items[arc].target;
  }
  while (depth > 0) {
    WSP_ASSERT(depth <= flow->arcs.count + flow->point_count);
    int point = semantics->stack[--depth];
    const wsp_point *own = &flow->points[point];
    if (wsp_has(closed, point) || wsp_has(semantics->open_points, point))
      continue;
    if (own->kind == WSP_PARALLEL && !has_all_arcs(semantics->open_arcs, &own->in))
      continue;
    wsp_add(semantics->open_points, point);
    if (own->kind == WSP_TERMINATE)
      continue;
    for (int i = 0; i < own->out.count; i++) {
      int arc = own->out.items[i], target = flow->arcs.items[arc].target;
      if (target != WSP_OUTSIDE && !wsp_has(semantics->open_arcs, arc))
        semantics->stack[depth++] = target;
      wsp_add(semantics->open_arcs, arc);
    }
  }
  wsp_tick(semantics->context, 5L * flow->arcs.count);
}

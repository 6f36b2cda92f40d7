/* Partial-order reduction: an enabled point mostly stays so until it fires, so only the first of
 * them need fire. A terminate node, though, cuts the other branches off wherever they are. So in a
 * flow that has one, a step may also be held for good, and the move that terminates counts as the
 * last of all while the other tokens play on. */
#include "flow/reachability.h"

/* A held token matters only for the joins that will now wait for ever. */
static void hold_point(const wsp_semantics *semantics, uint64_t *marking, int point) {
  const wsp_flow *flow = semantics->flow;
  const wsp_point *own = &flow->points[point];
  uint64_t *held = wsp_layer(semantics, marking, WSP_HELD);
  for (int i = 0; i < own->in.count; i++) {
    wsp_remove(marking, own->in.items[i]);
    wsp_remove(wsp_layer(semantics, marking, WSP_FRESH), own->in.items[i]);
  }
  for (int j = 0; j < flow->joins.count; j++) {
    int join = flow->joins.items[j];
    if (join == point || wsp_has(flow->points[join].awaits, own->in.items[0]))
      wsp_add(held, join);
  }
  if (own->kind == WSP_GATE)
    wsp_remove(wsp_layer(semantics, marking, WSP_OWING), own->node);
  *wsp_layer(semantics, marking, WSP_FLAGS) |= WSP_CUT_OFF;
}

/* Forgets the tokens that cannot move again, and the held joins that no token can reach. Returns
 * whether the case can end. */
static bool forget_the_cut_off(const wsp_semantics *semantics, uint64_t *marking) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *held = wsp_layer(semantics, marking, WSP_HELD);
  for (bool again = true; again;) {
    again = false;
    wsp_follow_tokens(semantics, marking, held);
    WSP_EACH_BIT(arc, marking, flow->arc_words) {
      int target = flow->arcs.items[arc].target;
      if (!wsp_has(semantics->open_points, target)) {
        hold_point(semantics, marking, target);
        again = true;
      }
    }
  }
  WSP_EACH_BIT(join, held, flow->point_words) {
    bool reached = false;
    for (int i = 0; i < flow->points[join].in.count; i++)
      reached |= wsp_has(semantics->open_arcs, flow->points[join].in.items[i]);
    if (!reached)
      wsp_remove(held, join);
  }
  WSP_EACH_BIT(point, semantics->open_points, flow->point_words) {
    if (flow->points[point].kind == WSP_TERMINATE)
      return true;
  }
  return *wsp_layer(semantics, marking, WSP_FLAGS) & WSP_ENDED;
}

static void add_transition(wsp_arena *arena, const wsp_semantics *semantics,
                           wsp_reachability *graph, uint64_t *next, int step) {
  if (*wsp_layer(semantics, next, WSP_FLAGS) && !forget_the_cut_off(semantics, next))
    return;
  if (wsp_empty(wsp_layer(semantics, next, WSP_FRESH), semantics->flow->arc_words))
    wsp_clear(wsp_layer(semantics, next, WSP_PASSED), semantics->flow->point_words);
  int to = wsp_note_marking(semantics, &graph->markings, next);
  (void)(to >= 0 && WSP_PUSH(arena, &graph->transitions, (wsp_transition){to, step}));
}

static void add_moves(wsp_arena *arena, const wsp_semantics *semantics, wsp_reachability *graph,
                      uint64_t *marking, int point, uint64_t *next) {
  const wsp_point *own = &semantics->flow->points[point];
  int step = own->kind == WSP_STEP ? point : -1, moves = wsp_move_count(semantics, marking, point);
  bool worth_holding = step >= 0 || own->endless;
  for (int move = 0; move < moves && graph->doubled < 0; move++) {
    bool terminates = wsp_move_terminates(semantics, point, move);
    worth_holding |= terminates;
    if (!wsp_move_allowed(semantics, marking, point, move) ||
        (terminates && step >= 0 && (*wsp_layer(semantics, marking, WSP_FLAGS) & WSP_ENDED)))
      continue;
    wsp_assign(next, marking, semantics->words);
    if (terminates) {
      hold_point(semantics, next, point);
      *wsp_layer(semantics, next, WSP_FLAGS) |= WSP_ENDED;
    } else {
      graph->doubled = wsp_fire(semantics, next, point, move);
    }
    add_transition(arena, semantics, graph, next, step);
  }
  if (semantics->flow->terminates && worth_holding) {
    wsp_assign(next, marking, semantics->words);
    hold_point(semantics, next, point);
    add_transition(arena, semantics, graph, next, -1);
  }
}

/* Follows the `moving` tokens while the `waiting` ones stay. False if they might get past a join
 * that a waiting one holds up only while its arc is empty. */
static bool follow_apart(const wsp_semantics *semantics, const uint64_t *moving,
                         const uint64_t *waiting, int closed_point) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *closed = semantics->spare_points;
  wsp_clear(closed, flow->point_words);
  for (int j = 0; j < flow->joins.count; j++)
    if (wsp_meet(flow->points[flow->joins.items[j]].awaits, waiting, flow->arc_words))
      wsp_add(closed, flow->joins.items[j]);
  if (closed_point >= 0)
    wsp_add(closed, closed_point);
  wsp_follow_tokens(semantics, moving, closed);
  WSP_EACH_BIT(at, closed, closed_point >= 0 ? flow->point_words : 0) {
    for (int i = 0; i < flow->points[at].in.count; i++) {
      int arc = flow->points[at].in.items[i];
      if (wsp_has(semantics->open_arcs, arc) &&
          (at == closed_point || wsp_meet(flow->feeders[arc], waiting, flow->arc_words)))
        return false;
    }
  }
  return true;
}

/* Whether it cannot matter if this point fires before the others: none of their tokens can come to
 * it, or go on from where its own could follow. Off a loop, its rank sees to that. */
static bool is_independent(const wsp_semantics *semantics, const uint64_t *marking, int point,
                           uint64_t *scratch) {
  const wsp_flow *flow = semantics->flow;
  const wsp_point *first = &flow->points[point];
  uint64_t *others = scratch, *own = wsp_layer(semantics, scratch, WSP_FRESH);
  uint64_t *passed = wsp_layer(semantics, scratch, WSP_PASSED);
  if (!first->loops)
    return true;
  wsp_assign(others, marking, flow->arc_words);
  for (int i = 0; i < first->in.count; i++)
    wsp_remove(others, first->in.items[i]);
  if (wsp_empty(others, flow->arc_words))
    return true;
  wsp_assign(own, marking, flow->arc_words);
  wsp_subtract(own, others, flow->arc_words);
  if (!follow_apart(semantics, others, own, point))
    return false;
  wsp_assign(passed, semantics->open_points, flow->point_words);
  follow_apart(semantics, own, others, -1);
  WSP_EACH_BIT(arc, semantics->open_arcs, flow->arc_words) {
    int target = flow->arcs.items[arc].target;
    if (target != WSP_OUTSIDE && flow->points[target].awaits && wsp_has(passed, target))
      return false;
  }
  return true;
}

static void add_all_moves(wsp_arena *arena, const wsp_semantics *semantics, wsp_reachability *graph,
                          uint64_t *marking, int first, uint64_t *next) {
  const wsp_flow *flow = semantics->flow;
  int end = is_independent(semantics, marking, first, next) ? flow->points[first].rank + 1
                                                            : flow->point_count;
  for (int rank = flow->points[first].rank; rank < end; rank++)
    if (flow->by_rank[rank] == first || wsp_is_enabled(semantics, marking, flow->by_rank[rank]))
      add_moves(arena, semantics, graph, marking, flow->by_rank[rank], next);
}

bool wsp_explore(wsp_arena *arena, const wsp_semantics *semantics, const wsp_row_set *first,
                 wsp_reachability *graph) {
  uint64_t *next = WSP_NEW(arena, uint64_t, semantics->words);
  *graph =
      (wsp_reachability){.markings = {.arena = arena, .words = semantics->words}, .doubled = -1};
  for (int i = 0; i < first->count; i++)
    wsp_note_marking(semantics, &graph->markings, wsp_row_at(first, i));
  for (int i = 0; i < graph->markings.count && graph->doubled < 0 && wsp_ok(semantics->context);
       i++) {
    uint64_t *marking = wsp_row_at(&graph->markings, i),
             flags = *wsp_layer(semantics, marking, WSP_FLAGS);
    wsp_vertex vertex = {graph->transitions.count, 0, wsp_first_enabled(semantics, marking), false,
                         flags != 0};
    if (vertex.point >= 0)
      add_all_moves(arena, semantics, graph, marking, vertex.point, next);
    else
      vertex.is_end = flags ? flags & WSP_ENDED : wsp_empty(marking, semantics->flow->arc_words);
    vertex.count = graph->transitions.count - vertex.first;
    (void)WSP_PUSH(arena, &graph->vertices, vertex);
  }
  return wsp_ok(semantics->context);
}

int *wsp_postorder(wsp_arena *arena, const wsp_reachability *graph) {
  int count = graph->vertices.count, placed = 0;
  int *stack = WSP_NEW(arena, int, count), *visits = WSP_NEW(arena, int, count);
  int *order = WSP_NEW(arena, int, count);
  for (int root = 0; order && root < count; root++) {
    int depth = visits[root] ? -1 : 0;
    for (stack[0] = root, visits[root]++; depth >= 0;) {
      const wsp_vertex *vertex = &graph->vertices.items[stack[depth]];
      int at = visits[stack[depth]]++ - 1;
      int next = at < vertex->count ? graph->transitions.items[vertex->first + at].to : -1;
      if (next < 0)
        order[placed++] = stack[depth--];
      else if (!visits[next])
        visits[stack[++depth] = next] = 1;
    }
  }
  return order;
}

/* Partial-order reduction: an enabled point mostly stays so until it fires, so only the first of
 * them need fire. A terminate node, though, cuts the other branches off wherever they are. So in a
 * flow that has one, a step may also be held for good, and the move that terminates counts as the
 * last of all while the other tokens play on. */
#include "flow/reachability.h"

/* A held token matters only for the joins that will now wait for ever. */
static void hold_point(const wsp_semantics *semantics, uint64_t *marking, int point) {
  const wsp_flow *flow = semantics->flow;
  const wsp_point *own = &flow->points[point];
  uint64_t *held = wsp_layer(flow, marking, WSP_HELD);
  for (int i = 0; i < own->in.count; i++) {
    wsp_remove(marking, own->in.items[i]);
    wsp_remove(wsp_layer(flow, marking, WSP_FRESH), own->in.items[i]);
  }
  for (int j = 0; j < flow->joins.count; j++) {
    int join = flow->joins.items[j];
    if (join == point || wsp_has(flow->points[join].awaits, own->in.items[0]))
      wsp_add(held, join);
  }
  if (own->kind == WSP_GATE)
    wsp_remove(wsp_layer(flow, marking, WSP_OWING), own->node);
  *wsp_layer(flow, marking, WSP_FLAGS) |= WSP_CUT_OFF;
}

/* Forgets the tokens that cannot move again, and the held joins that no token can reach. Returns
 * whether the case can end. */
static bool forget_the_cut_off(const wsp_semantics *semantics, uint64_t *marking) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *held = wsp_layer(flow, marking, WSP_HELD);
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
    if (wsp_arcs_among(&flow->points[join].in, semantics->open_arcs) == 0)
      wsp_remove(held, join);
  }
  WSP_EACH_BIT(point, semantics->open_points, flow->point_words) {
    if (flow->points[point].kind == WSP_TERMINATE)
      return true;
  }
  return *wsp_layer(flow, marking, WSP_FLAGS) & WSP_ENDED;
}

static void add_transition(const wsp_semantics *semantics, wsp_reachability *graph, uint64_t *next,
                           int step) {
  if (*wsp_layer(semantics->flow, next, WSP_FLAGS) && !forget_the_cut_off(semantics, next))
    return;
  if (wsp_empty(wsp_layer(semantics->flow, next, WSP_FRESH), semantics->flow->arc_words))
    wsp_clear(wsp_layer(semantics->flow, next, WSP_PASSED), semantics->flow->point_words);
  int to = wsp_note_marking(semantics, &graph->markings, next);
  if (to >= 0)
    (void)WSP_PUSH(graph->markings.arena, &graph->transitions, (wsp_transition){to, step});
}

static void add_moves(const wsp_semantics *semantics, wsp_reachability *graph, uint64_t *marking,
                      int point) {
  const wsp_point *own = &semantics->flow->points[point];
  uint64_t *next = semantics->next;
  int step = wsp_runs_as_step(semantics, point) ? point : -1,
      moves = wsp_move_count(semantics, marking, point);
  bool worth_holding = step >= 0 || own->endless;
  for (int move = 0; move < moves && graph->doubled < 0; move++) {
    bool terminates = wsp_move_terminates(semantics, point, move);
    worth_holding |= terminates;
    if (!wsp_move_allowed(semantics, marking, point, move) ||
        (terminates && step >= 0 && (*wsp_layer(semantics->flow, marking, WSP_FLAGS) & WSP_ENDED)))
      continue;
    wsp_assign(next, marking, semantics->words);
    if (terminates) {
      hold_point(semantics, next, point);
      *wsp_layer(semantics->flow, next, WSP_FLAGS) |= WSP_ENDED;
    } else {
      graph->doubled = wsp_fire(semantics, next, point, move);
    }
    add_transition(semantics, graph, next, step);
  }
  if (semantics->flow->terminates && worth_holding) {
    wsp_assign(next, marking, semantics->words);
    hold_point(semantics, next, point);
    add_transition(semantics, graph, next, -1);
  }
}

/* Follows the `moving` tokens while the `waiting` ones stay, and the point `stop`, unless it is -1,
 * does not fire. Returns the points that were closed to them. */
static const uint64_t *follow_apart(const wsp_semantics *semantics, const uint64_t *moving,
                                    const uint64_t *waiting, int stop) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *closed = semantics->spare_points;
  wsp_clear(closed, flow->point_words);
  for (int j = 0; j < flow->joins.count; j++)
    if (wsp_meet(flow->points[flow->joins.items[j]].awaits, waiting, flow->arc_words))
      wsp_add(closed, flow->joins.items[j]);
  if (stop >= 0)
    wsp_add(closed, stop);
  wsp_follow_tokens(semantics, moving, closed);
  return closed;
}

/* Whether it cannot matter if this point fires before the others: none of their tokens can come to
 * it, or go on from where its own could follow. Off a loop, its rank sees to that. */
static bool is_independent(const wsp_semantics *semantics, const uint64_t *marking, int point) {
  const wsp_flow *flow = semantics->flow;
  const wsp_point *first = &flow->points[point];
  uint64_t *others = semantics->next, *own = wsp_layer(flow, semantics->next, WSP_FRESH);
  uint64_t *passed = wsp_layer(flow, semantics->next, WSP_PASSED);
  if (!first->loops)
    return true;
  wsp_assign(others, marking, flow->arc_words);
  for (int i = 0; i < first->in.count; i++)
    wsp_remove(others, first->in.items[i]);
  if (wsp_empty(others, flow->arc_words))
    return true;
  wsp_assign(own, marking, flow->arc_words);
  wsp_subtract(own, others, flow->arc_words);
  const uint64_t *closed = follow_apart(semantics, others, own, point);
  /* They might get past a join that its tokens hold up only while their arc is empty. */
  WSP_EACH_BIT(at, closed, flow->point_words) {
    for (int i = 0; i < flow->points[at].in.count; i++) {
      int arc = flow->points[at].in.items[i];
      if (wsp_has(semantics->open_arcs, arc) &&
          (at == point || wsp_meet(flow->feeders[arc], own, flow->arc_words)))
        return false;
    }
  }
  wsp_assign(passed, semantics->open_points, flow->point_words);
  follow_apart(semantics, own, others, -1);
  WSP_EACH_BIT(arc, semantics->open_arcs, flow->arc_words) {
    int target = flow->arcs.items[arc].target;
    if (target != WSP_OUTSIDE && flow->points[target].awaits && wsp_has(passed, target))
      return false;
  }
  return true;
}

static void add_vertex(const wsp_semantics *semantics, wsp_reachability *graph, uint64_t *marking) {
  const wsp_flow *flow = semantics->flow;
  uint64_t flags = *wsp_layer(flow, marking, WSP_FLAGS);
  wsp_vertex vertex = {.first = graph->transitions.count, .cut_off = flags != 0};
  vertex.point = wsp_first_enabled(semantics, marking);
  if (vertex.point < 0)
    vertex.is_end = flags ? flags & WSP_ENDED : wsp_empty(marking, flow->arc_words);
  else if (is_independent(semantics, marking, vertex.point))
    add_moves(semantics, graph, marking, vertex.point);
  else
    for (int rank = flow->points[vertex.point].rank; rank < flow->point_count; rank++)
      if (wsp_is_enabled(semantics, marking, flow->by_rank[rank]))
        add_moves(semantics, graph, marking, flow->by_rank[rank]);
  vertex.count = graph->transitions.count - vertex.first;
  (void)WSP_PUSH(graph->markings.arena, &graph->vertices, vertex);
}

bool wsp_find_reachability(wsp_arena *arena, const wsp_semantics *semantics,
                           const wsp_row_set *first, wsp_reachability *graph) {
  *graph = (wsp_reachability){{.arena = arena, .words = semantics->words}, .doubled = -1};
  for (int i = 0; i < first->count; i++)
    wsp_note_marking(semantics, &graph->markings, wsp_row_at(first, i));
  WSP_ASSERT(!wsp_ok(arena->context) || graph->markings.count == first->count);
  for (int i = 0; i < graph->markings.count && graph->doubled < 0 && wsp_ok(arena->context); i++)
    add_vertex(semantics, graph, wsp_row_at(&graph->markings, i));
  WSP_ASSERT(!wsp_ok(arena->context) || graph->doubled >= 0 ||
             graph->vertices.count == graph->markings.count);
  return wsp_ok(arena->context);
}

int *wsp_postorder(wsp_arena *arena, const wsp_reachability *graph) {
  int count = graph->vertices.count, placed = 0;
  int *stack = WSP_NEW(arena, int, count), *visits = WSP_NEW(arena, int, count);
  int *order = WSP_NEW(arena, int, count);
  if (!order)
    return NULL;
  WSP_ASSERT(graph->doubled < 0);
  for (int root = 0; root < count; root++) {
    if (visits[root])
      continue;
    stack[0] = root;
    visits[root] = 1;
    for (int depth = 0; depth >= 0;) {
      const wsp_vertex *vertex = &graph->vertices.items[stack[depth]];
      int at = vertex->first + visits[stack[depth]]++ - 1;
      if (at == vertex->first + vertex->count)
        order[placed++] = stack[depth--];
      else if (!visits[graph->transitions.items[at].to])
        visits[stack[++depth] = graph->transitions.items[at].to] = 1;
    }
  }
  WSP_ASSERT(placed == count);
  return order;
}

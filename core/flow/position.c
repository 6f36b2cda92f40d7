/* Plays acts on the flow, passing only the nodes that they need.
 *
 * A history may fit several markings, as when two arcs out of a choice both lead to the step that
 * was done. Then the choice is as good as unmade, and its decision picks among them. */
#include "flow/position.h"
#include "flow/reachability.h"

#include <string.h>

typedef struct {
  const wsp_semantics *semantics;
  bool strict, approaches;
  wsp_row_set markings;
  uint64_t *closed, *seen;
  uint64_t *steps; /* one that is passed over is a node, unless it is to be played all the same */
  int misfit, fewest_left; /* from the dead end that got furthest */
} play_search;

/* Closes the steps that are not to be played, and the joins that wait for a token at a closed
 * point. A node that is held is closed only to the last step, since playing any other frees it. */
static void close_points(const play_search *play, uint64_t *marking, bool last) {
  const wsp_semantics *semantics = play->semantics;
  const wsp_flow *flow = semantics->flow;
  const uint64_t *held = wsp_layer(flow, marking, WSP_HELD);
  for (int w = 0; w < flow->point_words; w++)
    play->closed[w] = (play->steps[w] & ~held[w]) | (last ? held[w] & ~play->steps[w] : 0);
  wsp_clear(semantics->spare_arcs, flow->arc_words);
  WSP_EACH_BIT(arc, marking, flow->arc_words) {
    if (wsp_has(play->closed, flow->arcs.items[arc].target))
      wsp_add(semantics->spare_arcs, arc);
  }
  for (int j = 0; j < flow->joins.count; j++)
    if (wsp_meet(semantics->spare_arcs, flow->points[flow->joins.items[j]].awaits, flow->arc_words))
      wsp_add(play->closed, flow->joins.items[j]);
}

static int visit_node(const play_search *play, int point, int depth) {
  const wsp_semantics *semantics = play->semantics;
  if (point == WSP_OUTSIDE || wsp_has(play->steps, point) || wsp_has(play->seen, point) ||
      !wsp_has(semantics->open_points, point))
    return depth;
  wsp_add(play->seen, point);
  semantics->stack[depth] = point;
  return depth + 1;
}

/* Searches back from the `depth` steps on the stack, for the first enabled node that
 * would bring them a token, or steer an awaited one away. */
static int find_needed_node(const play_search *play, uint64_t *marking, int depth) {
  const wsp_semantics *semantics = play->semantics;
  const wsp_flow *flow = semantics->flow;
  int first = -1;
  wsp_assign(play->seen, wsp_layer(flow, marking, WSP_HELD), flow->point_words);
  while (depth > 0) {
    int point = semantics->stack[--depth];
    const wsp_point *own = &flow->points[point];
    if (!wsp_has(play->steps, point) && wsp_is_enabled(semantics, marking, point)) {
      first = wsp_earlier_point(flow, first, point);
      continue;
    }
    for (int i = 0; i < own->in.count; i++)
      if (!wsp_has(marking, own->in.items[i]))
        depth = visit_node(play, flow->arcs.items[own->in.items[i]].source, depth);
    if (own->kind == WSP_INCLUSIVE)
      for (int i = 0; i < own->out.count; i++)
        if (wsp_has(marking, own->out.items[i]))
          depth = visit_node(play, flow->arcs.items[own->out.items[i]].target, depth);
    if (!own->awaits)
      continue;
    for (int w = 0; w < flow->arc_words; w++) {
      WSP_EACH_IN_WORD(arc, marking[w] & own->awaits[w], 64 * w) {
        depth = visit_node(play, flow->arcs.items[arc.at].target, depth);
      }
    }
  }
  return first;
}

static int next_step_to_play(const play_search *play, uint64_t *marking, int from) {
  const wsp_flow *flow = play->semantics->flow;
  const uint64_t *held = wsp_layer(flow, marking, WSP_HELD);
  int point = wsp_next(held, flow->point_words, from);
  while (point >= 0 && !wsp_has(play->steps, point))
    point = wsp_next(held, flow->point_words, point + 1);
  return point;
}

/* The step or node to fire next, or -1 at a dead end. */
static int choose_point(play_search *play, uint64_t *marking) {
  const wsp_semantics *semantics = play->semantics;
  int first = next_step_to_play(play, marking, 0), left = 0, misfit = -1;
  bool last = next_step_to_play(play, marking, first + 1) < 0;
  for (int step = first; step >= 0; step = next_step_to_play(play, marking, step + 1))
    if (wsp_is_enabled(semantics, marking, step) &&
        (!wsp_move_terminates(semantics, step, 0) || last))
      return step;
  close_points(play, marking, last);
  wsp_follow_tokens(semantics, marking, play->closed);
  for (int step = first; step >= 0; step = next_step_to_play(play, marking, step + 1)) {
    semantics->stack[left++] = step;
    if (!wsp_has(semantics->open_points, step))
      misfit = wsp_earlier_point(semantics->flow, misfit, step);
  }
  int node = misfit < 0 ? find_needed_node(play, marking, left) : -1;
  if (node < 0 && left < play->fewest_left) {
    play->fewest_left = left;
    play->misfit = misfit < 0 ? first : misfit;
  }
  return node;
}

static void end_the_case(const wsp_semantics *semantics, uint64_t *marking) {
  wsp_clear(marking, (int)(wsp_layer(semantics->flow, marking, WSP_PASSED) - marking));
  *wsp_layer(semantics->flow, marking, WSP_FLAGS) = WSP_ENDED;
}

/* No act needs the same choice made twice: that would be a lap of a loop with no act in it. */
static void note_passage(const play_search *play, uint64_t *marking, int point) {
  const wsp_flow *flow = play->semantics->flow;
  const wsp_point *own = &flow->points[point];
  uint64_t *held = wsp_layer(flow, marking, WSP_HELD);
  if (wsp_has(play->steps, point)) {
    wsp_remove(held, point);
    wsp_intersect(held, play->steps, flow->point_words);
  } else if (own->loops &&
             (own->kind == WSP_GATE || (own->kind == WSP_EXCLUSIVE && own->out.count > 1))) {
    wsp_add(held, point);
  }
}

/* To go round again leaves nothing out, and the facts may have been others then. */
static bool counts_against(const wsp_semantics *semantics, int point, int move) {
  const wsp_point *own = &semantics->flow->points[point];
  return wsp_goes_against_decision(semantics, point, move) &&
         !(own->kind == WSP_EXCLUSIVE &&
           wsp_is_in(semantics->decisions.rework, own->out.items[move]));
}

static void try_move(play_search *play, const uint64_t *marking, int point, int move) {
  const wsp_semantics *semantics = play->semantics;
  uint64_t *next = semantics->next, *against = wsp_layer(semantics->flow, next, WSP_PASSED);
  wsp_assign(next, marking, semantics->words);
  if (!wsp_move_terminates(semantics, point, move)) {
    wsp_fire(semantics, next, point, move);
    note_passage(play, next, point);
    if (!play->strict && counts_against(semantics, point, move))
      wsp_add(against, point);
    else if (!play->strict)
      wsp_remove(against, point);
  } else if (wsp_has(play->steps, point)) {
    end_the_case(semantics, next);
  } else { /* no act could follow, so this move is kept for later by leaving the node unpassed */
    wsp_add(wsp_layer(semantics->flow, next, WSP_HELD), point);
  }
  wsp_note_marking(semantics, &play->markings, next);
}

static bool is_subset(const uint64_t *part, const uint64_t *whole, int words) {
  uint64_t extra = 0;
  for (int w = 0; w < words; w++)
    extra |= part[w] & ~whole[w];
  return !extra;
}

/* Whether another marking went against only some of the same decisions. With `alike`, it must have
 * the same tokens too. */
static bool is_outdone(const wsp_semantics *semantics, const wsp_row_set *markings, int number,
                       bool alike) {
  int words = semantics->flow->point_words;
  uint64_t *own = wsp_row_at(markings, number);
  const uint64_t *against = wsp_layer(semantics->flow, own, WSP_PASSED);
  if (wsp_empty(against, words) || !wsp_tick(semantics->context, (int64_t)markings->count * words))
    return false;
  for (int i = 0; i < markings->count; i++) {
    const uint64_t *other = wsp_row_at(markings, i), *others = other + (against - own);
    if (is_subset(others, against, words) && !is_subset(against, others, words) &&
        (!alike || memcmp(own, other, (size_t)(against - own) * sizeof *own) == 0))
      return true;
  }
  return false;
}

static void search_plays(play_search *play, wsp_row_set *found) {
  const wsp_semantics *semantics = play->semantics;
  for (int i = 0; i < play->markings.count && wsp_ok(semantics->context); i++) {
    uint64_t *marking = wsp_row_at(&play->markings, i);
    int step = next_step_to_play(play, marking, 0);
    if (step < 0 || (play->approaches && wsp_is_enabled(semantics, marking, step))) {
      wsp_assign(semantics->next, marking, semantics->words);
      wsp_clear(wsp_layer(semantics->flow, semantics->next, WSP_HELD),
                semantics->flow->point_words);
      wsp_note_marking(semantics, found, semantics->next);
      continue;
    }
    int point = choose_point(play, marking);
    if (point < 0 || (play->strict && wsp_is_waiting(semantics, point)))
      continue;
    for (int move = wsp_move_count(semantics, marking, point) - 1; move >= 0; move--)
      if (!play->strict || wsp_move_allowed(semantics, marking, point, move))
        try_move(play, marking, point, move);
  }
}

static uint64_t *points_as_steps(wsp_arena *arena, const wsp_semantics *semantics,
                                 const int *played, int count) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *steps = WSP_NEW(arena, uint64_t, flow->point_words);
  if (!steps)
    return NULL;
  for (int w = 0; 64 * w < flow->step_count; w++)
    steps[w] = wsp_low_bits(flow->step_count - 64 * w);
  if (semantics->decisions.passed_over)
    wsp_subtract(steps, semantics->decisions.passed_over, wsp_words_for(flow->step_count));
  for (int i = 0; i < count; i++)
    wsp_add(steps, played[i]);
  return steps;
}

bool wsp_play_steps(const wsp_semantics *semantics, const wsp_row_set *before, const int *steps,
                    int count, unsigned manner, wsp_row_set *after, int *misfit) {
  wsp_arena scratch = wsp_arena_on(semantics->context);
  wsp_row_set found = {.arena = &scratch, .words = semantics->words};
  play_search play = {semantics, manner & WSP_STRICTLY,           manner & WSP_ONLY_APPROACH,
                      found,     .misfit = count ? steps[0] : -1, .fewest_left = count + 1};
  play.closed = WSP_NEW(&scratch, uint64_t, semantics->flow->point_words);
  play.seen = WSP_NEW(&scratch, uint64_t, semantics->flow->point_words);
  play.steps = points_as_steps(&scratch, semantics, steps, count);
  for (int i = 0; i < before->count && wsp_ok(semantics->context); i++) {
    wsp_assign(semantics->next, wsp_row_at(before, i), semantics->words);
    for (int at = 0; at < count; at++)
      wsp_add(wsp_layer(semantics->flow, semantics->next, WSP_HELD), steps[at]);
    wsp_note_marking(semantics, &play.markings, semantics->next);
  }
  search_plays(&play, &found);
  for (int i = 0; i < found.count && wsp_ok(semantics->context); i++)
    if (play.strict || !is_outdone(semantics, &found, i, true))
      wsp_note_marking(semantics, after, wsp_row_at(&found, i));
  *misfit = play.misfit;
  wsp_arena_free(&scratch);
  return wsp_ok(semantics->context);
}

/* Breadth first: each level has the markings that are new after one more step passed over. */
bool wsp_play_step_passing_over(const wsp_semantics *semantics, const wsp_row_set *before, int step,
                                unsigned manner, int breadth, wsp_row_set *after) {
  wsp_arena scratch = wsp_arena_on(semantics->context);
  const wsp_row_set none = {.arena = &scratch, .words = semantics->words};
  wsp_row_set level = *before, seen = none;
  int misfit;
  while (level.count > 0 && wsp_play_steps(semantics, &level, &step, 1, manner, after, &misfit) &&
         after->count == 0) {
    int known = seen.count;
    for (int other = 0; other < semantics->flow->step_count; other++)
      if (other != step && wsp_leads_to(semantics->flow, other, step))
        wsp_play_steps(semantics, &level, &other, 1, 0, &seen, &misfit);
    level = none;
    for (int i = known; i < seen.count && level.count < breadth; i++)
      wsp_note_marking(semantics, &level, wsp_row_at(&seen, i));
  }
  wsp_arena_free(&scratch);
  return wsp_ok(semantics->context);
}

/* With `forgive`, it no longer has. */
static bool went_against_facts(const wsp_semantics *semantics, uint64_t *marking, bool on_loops,
                               bool forgive) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *against = wsp_layer(flow, marking, WSP_PASSED);
  bool went = false;
  WSP_EACH_BIT(point, against, flow->point_words) {
    int node = flow->points[point].node;
    if (!wsp_has(semantics->decisions.by_facts, node) || (flow->points[node].loops && !on_loops))
      continue;
    went = true;
    if (forgive)
      wsp_remove(against, point);
  }
  return went;
}

bool wsp_hold_to_conditions(const wsp_semantics *semantics, wsp_row_set *position,
                            wsp_fact_heeding heeding) {
  wsp_row_set kept = {.arena = position->arena, .words = semantics->words};
  if (!semantics->decisions.by_facts)
    return wsp_ok(semantics->context);
  for (int i = 0; i < position->count; i++)
    if (!went_against_facts(semantics, wsp_row_at(position, i), heeding != WSP_OFF_LOOPS, false))
      wsp_note_marking(semantics, &kept, wsp_row_at(position, i));
  bool forgives = kept.count == 0 && heeding == WSP_IF_POSSIBLE;
  for (int i = 0; forgives && i < position->count; i++) {
    wsp_assign(semantics->next, wsp_row_at(position, i), semantics->words);
    went_against_facts(semantics, semantics->next, true, true);
    wsp_note_marking(semantics, &kept, semantics->next);
  }
  *position = kept;
  return wsp_ok(semantics->context);
}

bool wsp_is_ahead(const wsp_flow *flow, const wsp_row_set *position, int point) {
  for (int i = 0; i < position->count; i++) {
    WSP_EACH_BIT(arc, wsp_row_at(position, i), flow->arc_words) {
      int target = flow->arcs.items[arc].target;
      if (target == point || (target != WSP_OUTSIDE && wsp_leads_to(flow, target, point)))
        return true;
    }
  }
  return false;
}

/* Whether a token reaches a terminate node with no step and no open choice before it. */
static bool must_terminate(const wsp_semantics *semantics, const uint64_t *start) {
  const wsp_flow *flow = semantics->flow;
  uint64_t *marking = semantics->next, *gone = wsp_layer(flow, marking, WSP_HELD);
  wsp_assign(marking, start, semantics->words);
  bool moved = flow->terminates;
  while (moved && wsp_tick(semantics->context, 20L * flow->point_count)) {
    moved = false;
    for (int rank = 0; rank < flow->point_count; rank++) {
      int point = flow->by_rank[rank], allowed = 0, only = 0;
      if (wsp_runs_as_step(semantics, point) || wsp_is_waiting(semantics, point) ||
          wsp_has(gone, point) || !wsp_is_enabled(semantics, marking, point))
        continue;
      for (int move = wsp_move_count(semantics, marking, point) - 1; move >= 0; move--)
        if (wsp_move_allowed(semantics, marking, point, move) && allowed++ == 0)
          only = move;
      if (allowed > 1)
        continue;
      if (wsp_move_terminates(semantics, point, only))
        return true;
      wsp_fire(semantics, marking, point, only);
      wsp_add(gone, point);
      moved = true;
    }
  }
  return false;
}

static bool decides_on_a_loop(const wsp_semantics *semantics) {
  WSP_EACH_BIT(node, semantics->decisions.nodes, semantics->flow->point_words) {
    if (semantics->flow->points[node].loops)
      return true;
  }
  return false;
}

bool wsp_settle_position(const wsp_semantics *semantics, wsp_row_set *position,
                         const uint64_t *unnamed) {
  const wsp_flow *flow = semantics->flow;
  wsp_row_set settled = {.arena = position->arena, .words = semantics->words};
  uint64_t *marking = WSP_NEW(position->arena, uint64_t, semantics->words);
  if (!marking)
    return false;
  for (int i = 0; i < position->count; i++) {
    if (is_outdone(semantics, position, i, false))
      continue;
    wsp_assign(marking, wsp_row_at(position, i), semantics->words);
    wsp_clear(wsp_layer(flow, marking, WSP_PASSED), flow->point_words);
    if (semantics->decisions.arcs && decides_on_a_loop(semantics))
      wsp_assign(wsp_layer(flow, marking, WSP_FRESH), marking, flow->arc_words);
    WSP_EACH_BIT(step, unnamed, wsp_words_for(flow->step_count)) {
      wsp_add(marking, flow->points[step].in.items[0]);
    }
    if (*wsp_layer(flow, marking, WSP_FLAGS) || must_terminate(semantics, marking))
      end_the_case(semantics, marking);
    wsp_note_marking(semantics, &settled, marking);
  }
  *position = settled;
  return wsp_ok(semantics->context);
}

/* A least fixed point: each sweep adds one more lap of the loops, until that adds no route. */
static wsp_routes *gather_routes(wsp_arena *arena, wsp_route_store *store,
                                 const wsp_reachability *graph) {
  const int *order = wsp_postorder(arena, graph);
  int count = graph->vertices.count, clock = 0;
  int *changed = WSP_NEW(arena, int, count), *reckoned = WSP_NEW(arena, int, count);
  wsp_routes *routes = WSP_NEW(arena, wsp_routes, count);
  for (int start = -1; start != clock && wsp_ok(arena->context);) {
    start = clock;
    for (int i = 0; i < count; i++) {
      const wsp_vertex *vertex = &graph->vertices.items[order[i]];
      wsp_routes all = vertex->is_end ? WSP_EMPTY_ROUTE : routes[order[i]];
      for (int t = vertex->first; t < vertex->first + vertex->count; t++) {
        wsp_transition move = graph->transitions.items[t];
        if (changed[move.to] <= reckoned[order[i]])
          continue;
        wsp_routes rest = routes[move.to];
        if (move.step >= 0)
          rest = wsp_add_step_to_routes(store, rest, move.step);
        all = wsp_routes_in_either(store, all, rest);
      }
      WSP_ASSERT(!wsp_ok(arena->context) ||
                 wsp_route_count(store, all) >= wsp_route_count(store, routes[order[i]]));
      reckoned[order[i]] = clock;
      if (all != routes[order[i]])
        changed[order[i]] = ++clock;
      routes[order[i]] = all;
    }
  }
  return routes;
}

wsp_routes wsp_routes_from(wsp_route_store *store, const wsp_semantics *semantics,
                           const wsp_row_set *position) {
  wsp_arena scratch = wsp_arena_on(semantics->context);
  wsp_reachability graph;
  wsp_routes all = WSP_NO_ROUTE;
  if (wsp_find_reachability(&scratch, semantics, position, &graph) && graph.doubled >= 0)
    wsp_fail(semantics->context, WSP_INVALID,
             "the flow can carry two tokens at once to '%s'; join the parallel branches before it",
             semantics->flow->points[semantics->flow->arcs.items[graph.doubled].target].name);
  const wsp_routes *routes = gather_routes(&scratch, store, &graph);
  for (int i = 0; i < position->count && wsp_ok(semantics->context); i++)
    all = wsp_routes_in_either(store, all, routes[i]);
  wsp_arena_free(&scratch);
  return wsp_ok(semantics->context) ? all : WSP_NO_ROUTE;
}

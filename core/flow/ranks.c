/* What leads where, and the one order in which parallel parts are played.
 *
 * The order finishes a branch before it starts the next, so that their markings add up and do not
 * multiply. It finishes a loop before all that follows it, and a point before its successors. So
 * tokens that could ever share an arc pile up there, where they are seen. */
#include "flow/flow.h"
#include "flow/invariants.h"

/* The point that a token goes on to by an arc out; a terminate node takes none. */
static int successor(const wsp_flow *flow, int point, int index) {
  const wsp_point *from = &flow->points[point];
  return from->kind == WSP_TERMINATE ? WSP_OUTSIDE
                                     : flow->arcs.items[from->out.items[index]].target;
}

/* Reverse postorder: ranks the unvisited points from `root` on, downwards from `rank`. */
static int rank_from(wsp_flow *flow, int root, int rank, int *stack, int *visits) {
  if (visits[root])
    return rank;
  stack[0] = root;
  visits[root] = 1;
  for (int depth = 0; depth >= 0;) {
    int point = stack[depth], left = flow->points[point].out.count - visits[point]++;
    if (left < 0) {
      flow->points[point].rank = --rank;
      flow->by_rank[rank] = stack[depth--];
      continue;
    }
    int next = successor(flow, point, left);
    if (next != WSP_OUTSIDE && visits[next] == 0) {
      visits[next] = 1;
      stack[++depth] = next;
    }
  }
  return rank;
}

/* `ends` gets the points at which a token can leave the flow, with none going on. */
static bool spread_reach(wsp_context *context, wsp_flow *flow, uint64_t *ends) {
  int words = flow->point_words;
  for (bool grown = true, again = false; grown; grown &= again) {
    grown = false;
    for (int rank = flow->point_count - 1; rank >= 0; rank--) {
      int point = flow->by_rank[rank], count = flow->points[point].out.count;
      uint64_t *row = WSP_ROW(flow->reach, point, words);
      if (count == 0 || flow->points[point].kind == WSP_TERMINATE)
        wsp_add(ends, point);
      for (int i = 0; i < count; i++) {
        int next = successor(flow, point, i);
        if (next == WSP_OUTSIDE && (count == 1 || flow->points[point].kind == WSP_EXCLUSIVE))
          wsp_add(ends, point);
        if (next == WSP_OUTSIDE)
          continue;
        again |= flow->points[next].rank <= rank;
        grown |= !wsp_has(row, next);
        wsp_add(row, next);
        for (int w = 0; w < words; w++) {
          grown |= (WSP_ROW(flow->reach, next, words)[w] & ~row[w]) != 0;
          row[w] |= WSP_ROW(flow->reach, next, words)[w];
        }
      }
    }
    if (!wsp_tick(context, (int64_t)flow->arcs.count * (words + 4)))
      return false;
  }
  return true;
}

static bool always_terminates(const wsp_flow *flow, const wsp_point *point) {
  int count = 0;
  for (int i = 0; i < point->out.count; i++) {
    int target = flow->arcs.items[point->out.items[i]].target;
    count += target != WSP_OUTSIDE && flow->points[target].kind == WSP_TERMINATE;
  }
  return point->kind == WSP_TERMINATE ||
         (count > 0 && point->kind != WSP_GATE &&
          (point->kind != WSP_EXCLUSIVE || count == point->out.count));
}

/* What ends the case goes after the rest, and a loop with no exit goes last of all. */
static bool keep_loops_together(wsp_arena *arena, wsp_flow *flow, const uint64_t *ends) {
  int count = flow->point_count, *keys = WSP_NEW(arena, int, count);
  const int *old = WSP_COPY(arena, int, flow->by_rank, count);
  WSP_ASSERT(3 * (int64_t)count * count <= INT32_MAX);
  if (!old)
    return false;
  bool moved = false;
  for (int rank = 0; rank < count; rank++) {
    int point = flow->by_rank[rank];
    wsp_point *own = &flow->points[point];
    const uint64_t *reach = WSP_ROW(flow->reach, point, flow->point_words);
    own->loops = wsp_has(reach, point);
    own->endless = !wsp_has(ends, point) && !wsp_meet(reach, ends, flow->point_words);
    int head = rank; /* the lowest rank on its loop */
    if (own->loops)
      for (int other = rank - 1; head == rank && other >= 0; other--)
        if (wsp_has(reach, flow->by_rank[other]) && wsp_leads_to(flow, flow->by_rank[other], point))
          head = keys[other] / count % count;
    int tier = own->endless ? 2 : always_terminates(flow, own);
    keys[rank] = (tier * count + head) * count + rank;
    moved |= rank > 0 && keys[rank] < keys[rank - 1];
  }
  if (moved)
    wsp_sort_ints(keys, count);
  for (int rank = 0; rank < count; rank++)
    flow->points[flow->by_rank[rank] = old[keys[rank] % count]].rank = rank;
  return true;
}

/* The arcs from which a token can get to `arc` without passing that arc's target. */
static void find_feeders(const wsp_flow *flow, int arc, uint64_t *feeders, int *stack) {
  int join = flow->arcs.items[arc].target, depth = 0;
  for (stack[depth++] = flow->arcs.items[arc].source; depth > 0;) {
    int point = stack[--depth];
    if (point == WSP_OUTSIDE || point == join || flow->points[point].kind == WSP_TERMINATE ||
        wsp_has(feeders, flow->points[point].in.items[0]))
      continue;
    for (int i = 0; i < flow->points[point].in.count; i++) {
      wsp_add(feeders, flow->points[point].in.items[i]);
      stack[depth++] = flow->arcs.items[flow->points[point].in.items[i]].source;
    }
  }
}

static bool find_awaited_arcs(wsp_arena *arena, wsp_flow *flow, int join, int *stack) {
  wsp_point *point = &flow->points[join];
  int words = flow->arc_words, count = point->in.count - (point->waiting_arc >= 0);
  uint64_t *rows = WSP_NEW(arena, uint64_t, (size_t)(point->in.count + 1) * (size_t)words);
  if (!rows)
    return false;
  for (int i = 0; i < point->in.count; i++) {
    flow->feeders[point->in.items[i]] = WSP_ROW(rows, i, words);
    find_feeders(flow, point->in.items[i], WSP_ROW(rows, i, words), stack);
    if (!wsp_tick(arena->context, flow->arcs.count))
      return false;
  }
  point->awaits = WSP_ROW(rows, point->in.count, words);
  for (int w = 0; w < words; w++)
    for (int i = 1; i < count; i++)
      point->awaits[w] |= WSP_ROW(rows, i, words)[w] ^ rows[w];
  return true;
}

bool wsp_rank_points(wsp_arena *arena, wsp_flow *flow) {
  int count = flow->point_count;
  flow->by_rank = WSP_NEW(arena, int, count);
  flow->reach = WSP_NEW(arena, uint64_t, (size_t)count * (size_t)flow->point_words);
  flow->feeders = WSP_NEW(arena, uint64_t *, flow->arcs.count);
  uint64_t *ends = WSP_NEW(arena, uint64_t, flow->point_words);
  int *visits = WSP_NEW(arena, int, count), *stack = WSP_NEW(arena, int, flow->arcs.count + 1);
  if (!stack)
    return false;
  int rank = count;
  for (int arc = flow->arcs.count - 1; arc >= 0; arc--)
    if (wsp_is_start(flow, arc))
      rank = rank_from(flow, flow->arcs.items[arc].target, rank, stack, visits);
  for (int point = count - 1; point >= 0; point--)
    rank = rank_from(flow, point, rank, stack, visits);
  WSP_ASSERT(rank == 0);
  if (!spread_reach(arena->context, flow, ends) || !keep_loops_together(arena, flow, ends))
    return false;
  WSP_ASSERT(wsp_reach_is_transitive(flow));
  WSP_ASSERT(wsp_ranks_follow_arcs(flow));
  for (int j = 0; j < flow->joins.count; j++)
    if (!find_awaited_arcs(arena, flow, flow->joins.items[j], stack))
      return false;
  return true;
}

/* Walks over a diagram's points and arcs, while those are still being changed. */
#include "bpmn/translation.h"

int wsp_count_arcs(const wsp_diagram *graph, int point, bool into) {
  int count = 0;
  WSP_EACH(arc, &graph->arcs)
    count += (into ? arc->target : arc->source) == point && arc->source != arc->target;
  return count;
}

bool wsp_is_fork(const wsp_diagram *graph, int point) {
  return (point == WSP_OUTSIDE || graph->points.items[point].kind != WSP_EXCLUSIVE) &&
         wsp_count_arcs(graph, point, false) > 1;
}

bool wsp_has_a_step(const wsp_diagram *graph, const bool *points) {
  for (int point = 0; points && point < graph->points.count; point++)
    if (points[point] && graph->points.items[point].kind == WSP_STEP)
      return true;
  return false;
}

static bool stops_walk(const wsp_diagram *graph, int point, wsp_fence fence) {
  return (fence.within && point == fence.within->end) ||
         (fence.joins && graph->points.items[point].kind == WSP_PARALLEL &&
          wsp_count_arcs(graph, point, true) > 1);
}

bool *wsp_walk_diagram(wsp_arena *arena, const wsp_diagram *graph, int from, wsp_fence fence) {
  bool *reached = WSP_NEW(arena, bool, graph->points.count);
  int *first = WSP_NEW(arena, int, graph->points.count),
      *next = WSP_NEW(arena, int, graph->arcs.count);
  wsp_ints ahead = {0};
  if (!next || !wsp_tick(arena->context, 20L * graph->arcs.count))
    return NULL;
  for (int i = 0; i < graph->arcs.count; i++) { /* both hold an arc's number plus 1 */
    int source = graph->arcs.items[i].source;
    if (source != WSP_OUTSIDE &&
        !(fence.within && wsp_among(fence.within->exits.items, fence.within->exits.count, i))) {
      next[i] = first[source];
      first[source] = i + 1;
    }
  }
  for (bool more = WSP_PUSH(arena, &ahead, from); more; more = ahead.count > 0) {
    int point = ahead.items[--ahead.count];
    if (point == WSP_OUTSIDE || point == fence.point || reached[point] ||
        (fence.within && !wsp_is_inside(graph, fence.within, point)))
      continue;
    reached[point] = true;
    for (int arc = stops_walk(graph, point, fence) ? 0 : first[point]; arc; arc = next[arc - 1])
      (void)WSP_PUSH(arena, &ahead, graph->arcs.items[arc - 1].target);
  }
  return wsp_ok(arena->context) ? reached : NULL;
}

/* A point lies between a split and its join if some of the split's branches lead to it, but not
 * all. */
static void add_crowded_after(wsp_context *context, const wsp_diagram *graph, int fork,
                              const wsp_region *within, bool *crowded) {
  wsp_arena scratch = wsp_arena_on(context);
  int *reaching = WSP_NEW(&scratch, int, graph->points.count), branches = 0;
  const wsp_arena mark = scratch;
  WSP_EACH(arc, &graph->arcs) {
    const bool *branch = arc->source == fork ? wsp_walk_diagram(&scratch, graph, arc->target,
                                                                (wsp_fence){fork, within, false})
                                             : NULL;
    bool counts = branch && (within || wsp_has_a_step(graph, branch));
    for (int point = 0; counts && point < graph->points.count; point++)
      reaching[point] += branch[point];
    branches += counts;
    wsp_arena_rewind(&scratch, &mark);
  }
  for (int point = 0; reaching && point < graph->points.count; point++)
    crowded[point] |= reaching[point] > 0 && reaching[point] < branches;
  wsp_arena_free(&scratch);
}

bool *wsp_find_crowded_points(wsp_arena *arena, const wsp_diagram *graph, const wsp_region *region,
                              bool outside) {
  bool *crowded = WSP_NEW(arena, bool, graph->points.count);
  for (int fork = WSP_OUTSIDE;
       fork < graph->points.count && wsp_tick(arena->context, graph->arcs.count); fork++) {
    bool is_inside =
        fork == region->entry || (fork != region->end && wsp_is_inside(graph, region, fork));
    if (is_inside != outside && wsp_is_fork(graph, fork))
      add_crowded_after(arena->context, graph, fork, outside ? NULL : region, crowded);
  }
  return wsp_ok(arena->context) ? crowded : NULL;
}

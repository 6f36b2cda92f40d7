/* From the stated nodes and arcs to the graph that tokens move on. */
#include "flow/flow.h"

#include <stdlib.h>

const char *const wsp_node_kind_names[WSP_NODE_KINDS] = {"automatic", "inclusive", "parallel",
                                                         "exclusive", "terminate"};

static int compare_arcs(const void *left, const void *right) {
  const wsp_arc *a = left, *b = right;
  return a->source != b->source ? a->source - b->source : a->target - b->target;
}

int wsp_find_arc(const wsp_flow *flow, int source, int target) {
  for (int low = 0, high = flow->stated_count; low < high;) {
    int middle = low + (high - low) / 2;
    wsp_arc arc = {wsp_source_of(flow, middle), flow->arcs.items[middle].target};
    int order = compare_arcs(&(wsp_arc){source, target}, &arc);
    if (order == 0)
      return middle;
    if (order < 0)
      high = middle;
    else
      low = middle + 1;
  }
  return -1;
}

bool wsp_start_decisions(wsp_arena *arena, const wsp_flow *flow, wsp_decisions *decisions) {
  if (!decisions->arcs) {
    decisions->nodes = WSP_NEW(arena, uint64_t, flow->point_words);
    decisions->arcs = WSP_NEW(arena, uint64_t, flow->arc_words);
  }
  return decisions->arcs != NULL;
}

int wsp_add_decision(wsp_arena *arena, const wsp_flow *flow, wsp_decisions *decisions, int arc) {
  if (!wsp_start_decisions(arena, flow, decisions))
    return -1;
  const wsp_point *source = &flow->points[flow->arcs.items[arc].source];
  for (int i = 0; i < source->out.count; i++)
    if (source->out.items[i] != arc && wsp_has(decisions->arcs, source->out.items[i]))
      return source->out.items[i];
  wsp_add(decisions->nodes, source->node);
  wsp_add(decisions->arcs, arc);
  return -1;
}

bool wsp_walk_flow(wsp_arena *arena, const wsp_flow *flow, int from, const uint64_t *avoided,
                   uint64_t *reached) {
  wsp_ints ahead = {0};
  bool ends = false;
  wsp_clear(reached, flow->point_words);
  for (bool more = WSP_PUSH(arena, &ahead, from); more; more = ahead.count > 0) {
    int point = ahead.items[--ahead.count];
    ends |= point == WSP_OUTSIDE;
    if (point == WSP_OUTSIDE || wsp_has(avoided, point) || wsp_has(reached, point))
      continue;
    const wsp_point *own = &flow->points[point];
    wsp_add(reached, point);
    ends |= own->out.count == 0 || own->kind == WSP_TERMINATE;
    for (int i = 0; own->kind != WSP_TERMINATE && i < own->out.count; i++)
      (void)WSP_PUSH(arena, &ahead, flow->arcs.items[own->out.items[i]].target);
  }
  wsp_tick(arena->context, 5L * flow->arcs.count);
  return ends;
}

int wsp_find_step_before(wsp_arena *arena, const wsp_flow *flow, int step) {
  uint64_t *avoided = WSP_NEW(arena, uint64_t, flow->point_words);
  uint64_t *reached = WSP_NEW(arena, uint64_t, flow->point_words);
  if (!reached)
    return -1;
  wsp_add(avoided, step);
  for (int arc = 0; arc < flow->arcs.count; arc++) {
    int start = flow->arcs.items[arc].target;
    if (!wsp_is_start(flow, arc) || start == step || !flow->points[start].named)
      continue;
    wsp_walk_flow(arena, flow, start, avoided, reached);
    int first = wsp_next(reached, flow->point_words, 0);
    if (first >= 0 && first < flow->step_count)
      return first;
  }
  return -1;
}

static void add_stated_arcs(wsp_arena *arena, wsp_flow *flow, wsp_arcs *arcs) {
  if (arcs->count > 1)
    qsort(arcs->items, (size_t)arcs->count, sizeof *arcs->items, compare_arcs);
  for (int i = 0; i < arcs->count; i++)
    if (i == 0 || compare_arcs(&arcs->items[i - 1], &arcs->items[i]) != 0)
      (void)WSP_PUSH(arena, &flow->arcs, arcs->items[i]);
  flow->stated_count = flow->arcs.count;
}

static void add_gates_and_starts(wsp_arena *arena, wsp_flow *flow) {
  int stated_points = flow->point_count;
  int *entries = WSP_NEW(arena, int, stated_points);
  if (!entries)
    return;
  for (int i = 0; i < flow->stated_count; i++) {
    wsp_arc arc = flow->arcs.items[i];
    if (arc.target != WSP_OUTSIDE) {
      flow->points[arc.target].named = true;
      entries[arc.target]++;
    }
    if (arc.source == WSP_OUTSIDE)
      continue;
    flow->points[arc.source].named = true;
    if (flow->points[arc.source].kind != WSP_INCLUSIVE)
      continue;
    int gate = flow->arcs.items[i].source = flow->point_count++;
    flow->points[gate] = flow->points[arc.source];
    flow->points[gate].kind = WSP_GATE;
    (void)WSP_PUSH(arena, &flow->arcs, (wsp_arc){arc.source, gate});
  }
  for (int point = 0; point < stated_points; point++) {
    wsp_point_kind kind = flow->points[point].kind;
    bool joins = entries[point] > 1 && (kind <= WSP_INCLUSIVE || kind == WSP_STEP);
    if (joins && WSP_PUSH(arena, &flow->joins, point) && entries[point] > 2)
      flow->points[point].waiting_arc = flow->arcs.count;
    if (entries[point] == 0 || flow->points[point].waiting_arc >= 0)
      (void)WSP_PUSH(arena, &flow->arcs, (wsp_arc){WSP_OUTSIDE, point});
  }
}

static bool index_arcs(wsp_arena *arena, wsp_flow *flow) {
  for (int i = 0; i < flow->arcs.count; i++) {
    wsp_arc arc = flow->arcs.items[i];
    if (arc.source != WSP_OUTSIDE)
      (void)WSP_PUSH(arena, &flow->points[arc.source].out, i);
    if (arc.target != WSP_OUTSIDE)
      (void)WSP_PUSH(arena, &flow->points[arc.target].in, i);
  }
  return wsp_ok(arena->context);
}

wsp_flow *wsp_build_flow(wsp_arena *arena, const wsp_workflow *workflow, const wsp_point *nodes,
                         int node_count, wsp_arcs *arcs) {
  int steps = workflow->step_count;
  if (steps + node_count > WSP_MAX_POINTS)
    wsp_fail(arena->context, WSP_INVALID,
             "too many steps and nodes: the limit for a workflow with a flow is %d",
             WSP_MAX_POINTS);
  wsp_flow *flow = WSP_NEW(arena, wsp_flow, 1);
  if (!flow || !WSP_RESERVE(arena, &flow->arcs, arcs->count + 8))
    return NULL;
  add_stated_arcs(arena, flow, arcs);
  if (flow->stated_count > WSP_MAX_ARCS)
    wsp_fail(arena->context, WSP_INVALID, "too many flows: the limit is %d", WSP_MAX_ARCS);
  /* Each arc may need a gate. */
  if (!(flow->points = WSP_NEW(arena, wsp_point, steps + node_count + flow->stated_count)))
    return NULL;
  flow->step_count = steps;
  flow->node_count = node_count;
  flow->point_count = steps + node_count;
  for (int point = 0; point < flow->point_count; point++) {
    wsp_point own = point < steps
                        ? (wsp_point){.kind = WSP_STEP, .name = workflow->step_names[point]}
                        : nodes[point - steps];
    flow->points[point] = (wsp_point){own.kind, own.name, .node = point, .waiting_arc = -1};
    flow->terminates |= own.kind == WSP_TERMINATE;
  }
  add_gates_and_starts(arena, flow);
  flow->point_words = wsp_words_for(flow->point_count);
  flow->arc_words = wsp_words_for(flow->arcs.count);
  return index_arcs(arena, flow) && wsp_rank_points(arena, flow) ? flow : NULL;
}

/* Soundness, as for workflow nets: whatever is decided, no arc gets a second token, nothing
 * deadlocks, and the case can still end. All three are read off the reachability graph. */
#include "flow/reachability.h"

static void say_place(wsp_text *text, const wsp_flow *flow, int point) {
  const wsp_point *own = point == WSP_OUTSIDE ? NULL : &flow->points[flow->points[point].node];
  if (!own)
    wsp_put(text, "the start");
  else if (own->kind == WSP_STEP)
    wsp_print(text, "step '%s'", own->name);
  else
    wsp_print(text, "%s node '%s'", wsp_node_kind_names[own->kind], own->name);
}

static void say_doubling(wsp_text *fault, const wsp_flow *flow, wsp_flaw flaw) {
  const wsp_point *source = &flow->points[flaw.source];
  wsp_put(fault, "the flow can carry two tokens at once from ");
  say_place(fault, flow, flaw.source);
  if (flow->points[flaw.point].kind != WSP_GATE) {
    wsp_put(fault, " to ");
    say_place(fault, flow, flaw.point);
  }
  if (source->kind == WSP_EXCLUSIVE && source->in.count > 1)
    wsp_print(fault,
              "; parallel branches meet at '%s', so join them with a parallel or inclusive "
              "node",
              source->name);
  else
    wsp_put(fault, "; a step takes all of its flows out, so put an exclusive node where only one "
                   "is meant, or join the branches before the flow loops back");
}

static void say_deadlock(wsp_text *fault, const wsp_flow *flow, wsp_flaw flaw) {
  wsp_put(fault, "the flow can deadlock at ");
  say_place(fault, flow, flaw.point);
  wsp_put(fault, ", which waits for the flow from ");
  say_place(fault, flow, flaw.source);
  wsp_put(fault, flow->points[flaw.point].kind == WSP_PARALLEL
                     ? " though that may never come; make the node inclusive or exclusive, or send "
                       "every branch to it"
                     : " while that waits too; merge the flows into it with an exclusive node");
}

static void say_flaw(wsp_text *fault, const wsp_flow *flow, wsp_flaw flaw) {
  if (flaw.kind == WSP_TWO_TOKENS) {
    say_doubling(fault, flow, flaw);
  } else if (flaw.kind == WSP_DEADLOCK) {
    say_deadlock(fault, flow, flaw);
  } else if (flaw.kind == WSP_LIVELOCK) {
    wsp_put(fault, "the flow can never end once it reaches ");
    say_place(fault, flow, flaw.point);
    wsp_put(fault, "; give the loop an exclusive node with a way out");
  } else if (flaw.source == WSP_OUTSIDE) {
    wsp_print(fault,
              "the flow can never run, since every case starts at terminate node '%s'; "
              "lead a flow into it, or delete it",
              flow->points[flaw.point].name);
  } else {
    wsp_print(fault,
              "the flow can never run, since no start leads to '%s' or any other step; mark "
              "the first step with a flow from NULL",
              flow->points[flaw.point].name);
  }
}

/* The arc that a waiting point lacks. */
static int missing_arc(const wsp_flow *flow, const uint64_t *marking, const wsp_point *point) {
  for (int i = 0; i < point->in.count; i++) {
    int arc = point->in.items[i];
    if (!wsp_has(marking, arc) &&
        (!point->awaits || wsp_meet(marking, flow->feeders[arc], flow->arc_words)))
      return arc;
  }
  return point->in.items[0];
}

static wsp_flaw deadlock_at(const wsp_flow *flow, const uint64_t *marking) {
  int first = -1;
  WSP_EACH_BIT(arc, marking, flow->arc_words) {
    first = wsp_earlier_point(flow, first, flow->arcs.items[arc].target);
  }
  if (first < 0)
    return (wsp_flaw){0};
  return (wsp_flaw){WSP_DEADLOCK, first,
                    flow->arcs.items[missing_arc(flow, marking, &flow->points[first])].source};
}

/* A marking from which no end can be reached, or -1. */
static int find_livelock(wsp_arena *arena, const wsp_reachability *graph) {
  const int *order = wsp_postorder(arena, graph);
  bool *can_end = WSP_NEW(arena, bool, graph->vertices.count);
  int endless = -1;
  for (bool grown = true; grown && wsp_tick(arena->context, 10L * graph->transitions.count);) {
    grown = false;
    endless = -1;
    for (int i = 0; i < graph->vertices.count; i++) {
      const wsp_vertex *vertex = &graph->vertices.items[order[i]];
      bool ends = vertex->is_end;
      for (int t = vertex->first; t < vertex->first + vertex->count; t++)
        ends |= can_end[graph->transitions.items[t].to];
      grown |= ends && !can_end[order[i]];
      can_end[order[i]] = ends;
      if (endless < 0 && !ends && !vertex->cut_off)
        endless = order[i];
    }
    grown &= endless >= 0;
  }
  return wsp_ok(arena->context) ? endless : -1;
}

static wsp_flaw read_off_flaw(wsp_arena *arena, const wsp_flow *flow,
                              const wsp_reachability *graph) {
  if (graph->doubled >= 0) {
    wsp_arc arc = flow->arcs.items[graph->doubled];
    return (wsp_flaw){WSP_TWO_TOKENS, arc.target, arc.source};
  }
  for (int i = 0; i < graph->vertices.count; i++) {
    const wsp_vertex *vertex = &graph->vertices.items[i];
    if (vertex->point < 0 && !vertex->is_end && !vertex->cut_off)
      return deadlock_at(flow, wsp_row_at(&graph->markings, i));
  }
  int endless = find_livelock(arena, graph);
  return endless < 0 ? (wsp_flaw){0}
                     : (wsp_flaw){WSP_LIVELOCK, graph->vertices.items[endless].point, WSP_OUTSIDE};
}

/* With no start, or with one at a terminate node, every case would be complete before it began. */
static wsp_flaw find_false_start(const wsp_flow *flow) {
  int named = -1;
  bool starts = false;
  for (int point = flow->step_count + flow->node_count - 1; point >= 0; point--) {
    const wsp_point *own = &flow->points[point];
    bool is_start = false;
    for (int i = 0; i < own->in.count; i++)
      is_start |= wsp_is_start(flow, own->in.items[i]);
    if (is_start && own->kind == WSP_TERMINATE)
      return (wsp_flaw){WSP_FALSE_START, point, WSP_OUTSIDE};
    if (own->named)
      named = point;
    starts |= own->named && is_start;
  }
  return named >= 0 && !starts ? (wsp_flaw){WSP_FALSE_START, named, named} : (wsp_flaw){0};
}

wsp_flaw wsp_find_flaw(wsp_context *context, const wsp_flow *flow) {
  wsp_flaw flaw = find_false_start(flow);
  if (flaw.kind != WSP_NO_FLAW)
    return flaw;
  wsp_arena scratch = wsp_arena_on(context);
  wsp_semantics semantics;
  wsp_reachability graph;
  wsp_init_semantics(&semantics, &scratch, flow, (wsp_decisions){0});
  wsp_row_set start = {.words = semantics.words, .count = 1};
  if ((start.rows = WSP_NEW(&scratch, uint64_t, semantics.words))) {
    wsp_place_starts(&semantics, start.rows);
    if (wsp_find_reachability(&scratch, &semantics, &start, &graph))
      flaw = read_off_flaw(&scratch, flow, &graph);
  }
  wsp_arena_free(&scratch);
  return wsp_ok(context) ? flaw : (wsp_flaw){0};
}

bool wsp_flow_is_sound(wsp_context *context, const wsp_flow *flow, wsp_text *fault) {
  wsp_flaw flaw = wsp_find_flaw(context, flow);
  if (flaw.kind != WSP_NO_FLAW)
    say_flaw(fault, flow, flaw);
  return wsp_ok(context) && flaw.kind == WSP_NO_FLAW;
}

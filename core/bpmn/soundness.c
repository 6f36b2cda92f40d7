/* The translation's soundness. A step joins the tokens that meet at it, where BPMN would run it
 * once for each. So the flow is checked with an exclusive node before each such meeting. If it is
 * sound then, tokens never meet there, and those nodes can go. */
#include "bpmn/translation.h"

static wsp_diagram copy_graph(wsp_arena *arena, const wsp_diagram *diagram) {
  wsp_diagram copy = *diagram;
  copy.points.items = WSP_COPY(arena, wsp_diagram_point, copy.points.items, copy.points.count);
  copy.arcs.items = WSP_COPY(arena, wsp_diagram_arc, copy.arcs.items, copy.arcs.count);
  copy.points.capacity = copy.points.count;
  copy.arcs.capacity = copy.arcs.count;
  return copy;
}

static bool *find_reachable(wsp_arena *arena, const wsp_diagram *graph) {
  bool *reached = WSP_NEW(arena, bool, graph->points.count);
  for (bool grown = true; grown && wsp_tick(arena->context, 2L * graph->arcs.count);) {
    grown = false;
    for (int i = 0; i < graph->arcs.count; i++) {
      wsp_diagram_arc arc = graph->arcs.items[i];
      if (arc.target != WSP_OUTSIDE && !reached[arc.target] &&
          (arc.source == WSP_OUTSIDE || reached[arc.source]))
        grown = reached[arc.target] = true;
    }
  }
  return wsp_ok(arena->context) ? reached : NULL;
}

/* Leaves the points that are `kept`, the steps first. Returns how many steps there are. */
static int keep_points(wsp_arena *arena, wsp_diagram *graph, const bool *kept) {
  wsp_diagram old = copy_graph(arena, graph);
  int *numbers = WSP_NEW(arena, int, old.points.count), steps = 0;
  if (!numbers || !kept)
    return 0;
  graph->points.count = graph->arcs.count = 0;
  for (int nodes = 0; nodes < 2; nodes++) {
    steps = graph->points.count;
    for (int i = 0; i < old.points.count; i++) {
      if (!kept[i] || (old.points.items[i].kind != WSP_STEP) != nodes)
        continue;
      numbers[i] = graph->points.count++;
      graph->points.items[numbers[i]] = old.points.items[i];
    }
  }
  for (int i = 0; i < old.arcs.count; i++) {
    wsp_diagram_arc arc = old.arcs.items[i];
    if (arc.source == WSP_OUTSIDE ? arc.target == WSP_OUTSIDE : !kept[arc.source])
      continue;
    arc.source = arc.source == WSP_OUTSIDE ? WSP_OUTSIDE : numbers[arc.source];
    arc.target = arc.target == WSP_OUTSIDE ? WSP_OUTSIDE : numbers[arc.target];
    graph->arcs.items[graph->arcs.count++] = arc;
  }
  return steps;
}

static void spell_out_merges(wsp_arena *arena, wsp_diagram *graph) {
  int count = graph->points.count, arcs = graph->arcs.count;
  int *entries = WSP_NEW(arena, int, count), *merges = WSP_NEW(arena, int, count);
  if (!merges)
    return;
  for (int i = 0; i < arcs; i++)
    if (graph->arcs.items[i].target != WSP_OUTSIDE)
      entries[graph->arcs.items[i].target]++;
  for (int i = 0; i < count; i++) {
    wsp_diagram_point merge = graph->points.items[i];
    if (!merge.merges || entries[i] < 2)
      continue;
    merge.id = wsp_concat(arena, merge.id, ":merge", "");
    merge.label = NULL;
    merge.kind = WSP_EXCLUSIVE;
    merges[i] = graph->points.count;
    if (!WSP_PUSH(arena, &graph->points, merge) ||
        !WSP_PUSH(arena, &graph->arcs, (wsp_diagram_arc){.source = merges[i], .target = i}))
      return;
  }
  for (wsp_diagram_arc *arc = graph->arcs.items; arc < graph->arcs.items + arcs; arc++)
    if (arc->target != WSP_OUTSIDE && merges[arc->target])
      arc->target = merges[arc->target];
}

/* NULL if it is not sound, and on failure. The steps must come first. */
static const wsp_flow *sound_flow(wsp_arena *arena, const wsp_diagram *graph, int steps,
                                  wsp_flaw *flaw) {
  wsp_arcs arcs = {0};
  const char **names = WSP_NEW(arena, const char *, graph->points.count);
  wsp_point *points = WSP_NEW(arena, wsp_point, graph->points.count);
  WSP_EACH(arc, &graph->arcs)
    (void)WSP_PUSH(arena, &arcs, (wsp_arc){arc->source, arc->target});
  if (!points || !wsp_ok(arena->context))
    return NULL;
  for (int i = 0; i < graph->points.count; i++) {
    names[i] = graph->points.items[i].id;
    points[i] = (wsp_point){.kind = graph->points.items[i].kind, .name = names[i]};
  }
  WSP_ASSERT(steps == 0 || points[steps - 1].kind == WSP_STEP);
  wsp_workflow workflow = {.step_count = steps, .step_names = names};
  const wsp_flow *flow =
      wsp_build_flow(arena, &workflow, points + steps, graph->points.count - steps, &arcs);
  *flaw = flow ? wsp_find_flaw(arena->context, flow) : (wsp_flaw){0};
  if (flaw->kind == WSP_NO_FLAW)
    return wsp_ok(arena->context) ? flow : NULL;
  flaw->point = flaw->point < 0 ? flaw->point : flow->points[flaw->point].node;
  flaw->source = flaw->source < 0 ? flaw->source : flow->points[flaw->source].node;
  return NULL;
}

/* Every exit is led to one place, where two tokens would meet. */
bool wsp_leaves_once(const wsp_drawing *drawing, int entry, int end, const wsp_ints *exits) {
  wsp_arena scratch = wsp_arena_on(drawing->context);
  wsp_diagram graph = copy_graph(&scratch, drawing->diagram);
  int probe = graph.points.count, arcs = graph.arcs.count;
  wsp_diagram_point node = {.id = "", .kind = WSP_AUTOMATIC, .merges = true};
  wsp_flaw flaw;
  bool once = false;
  if (WSP_PUSH(&scratch, &graph.points, node) &&
      WSP_PUSH(&scratch, &graph.arcs, (wsp_diagram_arc){.source = WSP_OUTSIDE, .target = entry}) &&
      WSP_PUSH(&scratch, &graph.arcs, (wsp_diagram_arc){.source = end, .target = probe}) &&
      wsp_ok(scratch.context)) {
    for (wsp_diagram_arc *arc = graph.arcs.items; arc < graph.arcs.items + arcs; arc++)
      if (arc->target < end || (arc->source < end && arc->source != entry))
        arc->target = WSP_OUTSIDE;
    for (int i = 0; i < exits->count; i++)
      graph.arcs.items[exits->items[i]].target = probe;
    int steps = keep_points(&scratch, &graph, find_reachable(&scratch, &graph));
    spell_out_merges(&scratch, &graph);
    once = sound_flow(&scratch, &graph, steps, &flaw);
  }
  wsp_arena_free(&scratch);
  return once;
}

static bool refuse_unreached_steps(const wsp_drawing *drawing, const wsp_shape *process,
                                   const bool *reached) {
  const wsp_diagram *diagram = drawing->diagram;
  for (int i = 0; reached && i < diagram->points.count; i++) {
    if (reached[i] || diagram->points.items[i].kind != WSP_STEP)
      continue;
    const char *missing = wsp_find_missing_arrow(drawing, process);
    wsp_text text = wsp_text_in(drawing->arena);
    wsp_print(&text, "%s%s%s cannot be reached from a start; change the diagram",
              missing ? missing : "", missing ? "; as it is, " : "",
              wsp_describe_shape(drawing, wsp_shape_of(drawing, diagram->points.items[i].element)));
    return !wsp_refuse_flow(drawing, wsp_string(&text));
  }
  return !reached;
}

/* Sets `strict` to the flow with its merges spelt out. NULL if that is not sound. */
static const wsp_flow *try_flow(wsp_drawing *drawing, const wsp_shape *process, bool bold,
                                wsp_diagram *strict, wsp_flaw *flaw) {
  wsp_arena *arena = drawing->arena;
  const bool *reached =
      wsp_mend_cuts(drawing, bold) ? find_reachable(arena, drawing->diagram) : NULL;
  if (refuse_unreached_steps(drawing, process, reached))
    return NULL;
  int steps = keep_points(arena, drawing->diagram, reached);
  *strict = copy_graph(arena, drawing->diagram);
  spell_out_merges(arena, strict);
  return sound_flow(arena, strict, steps, flaw);
}

bool wsp_finish_flow(wsp_drawing *drawing, const wsp_shape *process) {
  wsp_arena *arena = drawing->arena;
  wsp_diagram *diagram = drawing->diagram, unmended = copy_graph(arena, diagram), strict;
  wsp_flaw flaw = {0};
  const wsp_flow *flow = try_flow(drawing, process, true, &strict, &flaw);
  if (!flow && drawing->cut_regions.count > 0 && wsp_ok(arena->context)) {
    *diagram = unmended;
    flow = try_flow(drawing, process, false, &strict, &flaw);
  }
  if (!flow)
    return wsp_ok(arena->context) && wsp_refuse_flaw(drawing, process, &strict, flaw);
  for (int rank = 0, position = 0; rank < flow->point_count; rank++)
    if (flow->by_rank[rank] < flow->step_count)
      diagram->points.items[flow->by_rank[rank]].position =
          strict.points.items[flow->by_rank[rank]].position = ++position;
  if (strict.points.count > diagram->points.count &&
      !sound_flow(arena, diagram, flow->step_count, &flaw))
    *diagram = strict;
  return wsp_ok(arena->context);
}

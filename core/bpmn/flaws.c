/* Why a diagram is not sound, in its own elements. A node that we have added is told as the element
 * that it stands beside. */
#include "bpmn/translation.h"

typedef struct {
  const wsp_drawing *drawing;
  const wsp_diagram *graph;
  wsp_text text;
} flaw_teller;

static const char *tell_point(const flaw_teller *teller, int point) {
  if (point == WSP_OUTSIDE)
    return "the start";
  const wsp_shape *shape =
      wsp_shape_of(teller->drawing, teller->graph->points.items[point].element);
  return shape->type == WSP_PROCESS ? "the start" : wsp_tell_shape(teller->drawing, shape);
}

/* How many of the split's ways lead to the point, without passing the split again. */
static int count_ways_to(const flaw_teller *teller, int split, int point) {
  int count = 0;
  WSP_EACH(arc, &teller->graph->arcs) {
    wsp_arena scratch = wsp_arena_on(teller->drawing->context);
    const bool *reached =
        arc->source == split
            ? wsp_walk_diagram(&scratch, teller->graph, arc->target, (wsp_fence){.point = split})
            : NULL;
    count += reached && reached[point];
    wsp_arena_free(&scratch);
  }
  return count;
}

static bool is_split_for(const flaw_teller *teller, wsp_flaw flaw, int split, bool on_all_ways) {
  const wsp_diagram *graph = teller->graph;
  if (flaw.kind == WSP_TWO_TOKENS)
    return wsp_is_fork(graph, split) && count_ways_to(teller, split, flaw.source) > on_all_ways;
  wsp_point_kind kind = split == WSP_OUTSIDE ? WSP_AUTOMATIC : graph->points.items[split].kind;
  int ways =
      kind == WSP_EXCLUSIVE || kind == WSP_INCLUSIVE ? wsp_count_arcs(graph, split, false) : 0;
  if (ways < 2 || (on_all_ways && count_ways_to(teller, split, flaw.point) < 2))
    return false;
  return split == flaw.source || count_ways_to(teller, split, flaw.source) < ways;
}

/* The nearest split before the flaw that can account for it. One with two ways to it comes first.
 */
static bool find_split(const flaw_teller *teller, wsp_flaw flaw, int *split) {
  wsp_arena *arena = teller->drawing->arena;
  bool *seen = WSP_NEW(arena, bool, teller->graph->points.count + 1);
  wsp_ints before = {0};
  (void)WSP_PUSH(arena, &before, flaw.source);
  for (int at = 0; seen && at < before.count && wsp_tick(arena->context, teller->graph->arcs.count);
       at++) {
    WSP_EACH(arc, &teller->graph->arcs)
      if (arc->target == before.items[at] && arc->target != WSP_OUTSIDE && !seen[arc->source + 1])
        seen[arc->source + 1] = WSP_PUSH(arena, &before, arc->source);
  }
  for (int on_all_ways = 1; on_all_ways >= 0 && flaw.source != WSP_OUTSIDE; on_all_ways--) {
    WSP_EACH(point, &before) {
      *split = *point;
      if (wsp_tick(arena->context, teller->graph->arcs.count) &&
          is_split_for(teller, flaw, *split, on_all_ways))
        return true;
    }
  }
  return false;
}

static void tell_two_tokens(flaw_teller *teller, wsp_flaw flaw) {
  int split;
  bool has_split = find_split(teller, flaw, &split);
  if (has_split && count_ways_to(teller, split, flaw.source) < 2) {
    wsp_print(
        &teller->text,
        "the flow can carry two tokens at once to %s, since a loop can come back to the split at "
        "%s while that branch is under way; join the branches before the loop goes back",
        tell_point(teller, flaw.point), tell_point(teller, split));
    return;
  }
  wsp_print(&teller->text,
            "the flow can carry two tokens at once, since parallel branches meet at %s",
            tell_point(teller, flaw.source));
  if (has_split)
    wsp_print(&teller->text, "; they split at %s", tell_point(teller, split));
  /* A parallel join would wait for ever for a branch that was left out. */
  bool is_optional =
      has_split && split != WSP_OUTSIDE && teller->graph->points.items[split].kind == WSP_INCLUSIVE;
  wsp_print(&teller->text, "; join them with %s gateway, or split them with an exclusive one",
            is_optional ? "an inclusive" : "a parallel");
}

static void tell_deadlock(flaw_teller *teller, wsp_flaw flaw) {
  int split;
  wsp_print(&teller->text, "the flow can deadlock at %s, which waits for the arrow from %s",
            tell_point(teller, flaw.point), tell_point(teller, flaw.source));
  if (find_split(teller, flaw, &split))
    wsp_print(&teller->text, ", though a case can go another way at %s", tell_point(teller, split));
  wsp_put(&teller->text, "; join with an exclusive or inclusive gateway there");
}

bool wsp_refuse_flaw(const wsp_drawing *drawing, const wsp_shape *process, const wsp_diagram *graph,
                     wsp_flaw flaw) {
  flaw_teller teller = {drawing, graph, wsp_text_in(drawing->arena)};
  const char *missing = wsp_find_missing_arrow(drawing, process);
  if (missing)
    wsp_print(&teller.text, "%s; as it is, ", missing);
  if (flaw.kind == WSP_TWO_TOKENS)
    tell_two_tokens(&teller, flaw);
  else if (flaw.kind == WSP_DEADLOCK)
    tell_deadlock(&teller, flaw);
  else if (flaw.kind == WSP_LIVELOCK)
    wsp_print(&teller.text,
              "the flow can never end once it reaches %s; give the loop an exclusive gateway with "
              "a way out",
              tell_point(&teller, flaw.point));
  else
    wsp_print(&teller.text,
              "the flow can never run, since it ends at %s before any task; change the diagram",
              tell_point(&teller, flaw.point));
  return wsp_refuse_flow(drawing, wsp_string(&teller.text));
}

/* Work that can be cut short while several branches inside it are under way. Only a terminate node
 * takes other tokens away, so each exit from among those branches gets the first of these that
 * fits:
 *
 * 1. If no step follows it and nothing else is running, it ends the case.
 * 2. An event from outside has each open step give up. The tokens that are left at the join stay
 *    there, and so block the ordinary way on, until the end of the case takes them.
 * 3. It is put off until the branches have ended. That refuses some histories that an engine would
 *    have, and lets none through that it would not. */
#include "bpmn/translation.h"

typedef struct {
  wsp_drawing *drawing;
  wsp_diagram *graph;
  const wsp_region *region;
  const bool *crowded;
  int known;      /* how many points `crowded` knows */
  int stop;       /* its terminate node, or -1 */
  wsp_ints exits; /* those from among the branches that are still to be mended */
} cutting;

/* wsp_finish_flow leaves it out. */
static void remove_arc(wsp_diagram_arc *arc) {
  arc->source = arc->target = WSP_OUTSIDE;
}

static int add_node_beside(const cutting *cut, int point, const char *suffix, wsp_point_kind kind) {
  wsp_diagram_point old = cut->graph->points.items[point];
  wsp_diagram_point node = {wsp_concat(cut->drawing->arena, old.id, ":", suffix), .kind = kind,
                            .beside = old.beside, .element = old.element};
  return WSP_PUSH(cut->drawing->arena, &cut->graph->points, node) ? cut->graph->points.count - 1
                                                                  : 0;
}

static int stop_of(cutting *cut) {
  if (cut->stop < 0)
    cut->stop = add_node_beside(cut, cut->region->entry, "stop", WSP_TERMINATE);
  return cut->stop;
}

static const bool *points_after(const cutting *cut, int point) {
  return wsp_walk_diagram(cut->drawing->arena, cut->graph, point,
                          (wsp_fence){.point = WSP_OUTSIDE});
}

static void end_case_at_last_exits(cutting *cut) {
  int kept = 0;
  WSP_EACH(exit, &cut->exits) {
    if (wsp_has_a_step(cut->graph, points_after(cut, cut->graph->arcs.items[*exit].target))) {
      cut->exits.items[kept++] = *exit;
      continue;
    }
    int stop = stop_of(cut);
    cut->graph->arcs.items[*exit].target = stop;
  }
  cut->exits.count = kept;
}

/* The one parallel join that all tokens beside the step must come to; or -1. */
static int join_after(const cutting *cut, int step) {
  const bool *reached = wsp_walk_diagram(cut->drawing->arena, cut->graph, step,
                                         (wsp_fence){WSP_OUTSIDE, cut->region, true});
  int join = -1;
  for (int point = 0; reached && point < cut->known; point++) {
    if (!reached[point] || cut->crowded[point])
      continue;
    if (join >= 0 || cut->graph->points.items[point].kind != WSP_PARALLEL)
      return -1;
    join = point;
  }
  return join;
}

/* What follows must be one token that never comes back. */
static bool can_end_case_after(const cutting *cut, int target) {
  const bool *later = points_after(cut, target);
  for (int point = 0; later && point < cut->graph->points.count; point++)
    if (later[point] &&
        (point == cut->region->entry || !wsp_tick(cut->drawing->context, cut->graph->arcs.count) ||
         wsp_is_fork(cut->graph, point)))
      return false;
  return later != NULL;
}

static bool is_crowded_step(const cutting *cut, int point) {
  return cut->crowded[point] && cut->graph->points.items[point].kind == WSP_STEP;
}

static bool can_give_up(const cutting *cut) {
  WSP_EACH(exit, &cut->exits) {
    wsp_diagram_arc arc = cut->graph->arcs.items[*exit];
    if (arc.way != WSP_ON_EVENT || !can_end_case_after(cut, arc.target))
      return false;
  }
  for (int point = 0; point < cut->known; point++)
    if (is_crowded_step(cut, point) && join_after(cut, point) < 0)
      return false;
  return true;
}

static void end_case_after(cutting *cut, int target) {
  const bool *later = points_after(cut, target);
  int count = later ? cut->graph->points.count : 0, stop = stop_of(cut);
  for (int i = 0; later && i < cut->graph->arcs.count; i++) {
    wsp_diagram_arc *arc = &cut->graph->arcs.items[i];
    if (arc->target == WSP_OUTSIDE && arc->source != WSP_OUTSIDE && arc->source < count &&
        later[arc->source])
      arc->target = stop;
  }
  for (int point = 0; point < count; point++)
    if (later[point] && cut->graph->points.items[point].kind != WSP_TERMINATE &&
        wsp_count_arcs(cut->graph, point, false) == 0)
      wsp_add_arc(cut->drawing, point, stop);
}

/* The targets of the exits, each once. */
static wsp_ints take_out_exits(const cutting *cut) {
  wsp_ints targets = {0};
  WSP_EACH(exit, &cut->exits) {
    wsp_diagram_arc *arc = &cut->graph->arcs.items[*exit];
    if (!wsp_among(targets.items, targets.count, arc->target))
      (void)WSP_PUSH(cut->drawing->arena, &targets, arc->target);
    remove_arc(arc);
  }
  return targets;
}

/* Returns the node that waits for all the steps before the join to give up or be done. */
static int add_giving_up(const cutting *cut, int join, const wsp_ints *targets) {
  int all = add_node_beside(cut, join, "cut", WSP_AUTOMATIC), last = all;
  if (targets->count > 1)
    wsp_add_arc(cut->drawing, all, last = add_node_beside(cut, all, "choice", WSP_EXCLUSIVE));
  WSP_EACH(target, targets)
    wsp_add_way(cut->drawing, last, *target, WSP_ON_EVENT);
  return all;
}

/* Puts a choice before the step, and returns that. */
static int add_choice_before(const cutting *cut, int step) {
  int choice = add_node_beside(cut, step, "cut", WSP_EXCLUSIVE);
  for (int i = 0; i < cut->graph->arcs.count; i++)
    if (cut->graph->arcs.items[i].target == step)
      cut->graph->arcs.items[i].target = choice;
  wsp_add_arc(cut->drawing, choice, step);
  return choice;
}

/* A branch gives up before a step, or where it had an exit. The exit after its last step is what
 * makes the giving up wait for a step that is under way. */
static void let_steps_give_up(cutting *cut) {
  wsp_diagram *graph = cut->graph;
  int *joins = WSP_NEW(cut->drawing->arena, int, cut->known),
      *giving_up = WSP_NEW(cut->drawing->arena, int, cut->known);
  for (int point = 0; giving_up && point < cut->known; point++)
    joins[point] = is_crowded_step(cut, point) ? join_after(cut, point) : -1;
  for (int i = 0; giving_up && i < cut->exits.count; i++) {
    int source = graph->arcs.items[cut->exits.items[i]].source;
    joins[source] = join_after(cut, source);
  }
  const wsp_ints targets = take_out_exits(cut);
  for (int point = 0;
       giving_up && point < cut->known && wsp_tick(cut->drawing->context, graph->arcs.count);
       point++) {
    if (joins[point] < 0)
      continue;
    int choice = is_crowded_step(cut, point) ? add_choice_before(cut, point) : point;
    if (!giving_up[joins[point]])
      giving_up[joins[point]] = add_giving_up(cut, joins[point], &targets);
    wsp_add_way(cut->drawing, choice, giving_up[joins[point]], WSP_ON_EVENT);
  }
  WSP_EACH(target, &targets)
    end_case_after(cut, *target);
}

/* Takes away the ways to a point that has none out any more, back to the choices that have others.
 * False if that would lose a step, or a branch. */
static bool prune_ways_to(const cutting *cut, int first) {
  wsp_diagram *graph = cut->graph;
  wsp_ints dead = {0};
  for (bool more = WSP_PUSH(cut->drawing->arena, &dead, first); more; more = dead.count > 0) {
    int point = dead.items[--dead.count];
    for (int i = 0; i < graph->arcs.count && wsp_tick(cut->drawing->context, 5); i++) {
      int source = graph->arcs.items[i].source;
      if (graph->arcs.items[i].target != point)
        continue;
      if (source == cut->region->entry || source == WSP_OUTSIDE ||
          graph->points.items[source].kind == WSP_STEP || wsp_is_fork(graph, source))
        return false;
      remove_arc(&graph->arcs.items[i]);
      if (wsp_count_arcs(graph, source, false) == 0)
        (void)WSP_PUSH(cut->drawing->arena, &dead, source);
    }
  }
  return true;
}

static bool put_off_exits(cutting *cut) {
  wsp_diagram *graph = cut->graph;
  wsp_ints throwers = {0};
  WSP_EACH(exit, &cut->exits)
    if (graph->arcs.items[*exit].way != WSP_ON_EVENT)
      (void)WSP_PUSH(cut->drawing->arena, &throwers, graph->arcs.items[*exit].source);
  const wsp_ints targets = take_out_exits(cut);
  WSP_EACH(thrower, &throwers)
    if (!prune_ways_to(cut, *thrower))
      return false;
  int end = cut->region->end, on = add_node_beside(cut, end, "out", WSP_AUTOMATIC);
  int choice = add_node_beside(cut, end, "cut", WSP_EXCLUSIVE);
  for (int i = 0; i < graph->arcs.count; i++)
    if (graph->arcs.items[i].source == end)
      graph->arcs.items[i].source = on;
  wsp_add_arc(cut->drawing, end, choice);
  /* A choice inside used to say whether it goes on. */
  wsp_add_way(cut->drawing, choice, on, throwers.count ? WSP_ON_EVENT : WSP_GOING_ON);
  WSP_EACH(target, &targets)
    if (*target != end)
      wsp_add_way(cut->drawing, choice, *target, WSP_ON_EVENT);
  wsp_remark(cut->drawing, cut->region->owner,
             "can be cut short while several branches inside it are under way; here that happens "
             "only before they start, or once all have ended");
  return true;
}

static bool mend_region(wsp_drawing *drawing, const wsp_region *region, bool bold) {
  wsp_diagram *graph = drawing->diagram;
  cutting cut = {drawing,
                 graph,
                 region,
                 wsp_find_crowded_points(drawing->arena, graph, region, false),
                 graph->points.count,
                 .stop = -1};
  const bool *among_others = wsp_find_crowded_points(drawing->arena, graph, region, true);
  if (!among_others || !cut.crowded)
    return false;
  WSP_EACH(exit, &region->exits)
    if (graph->arcs.items[*exit].source != WSP_OUTSIDE &&
        cut.crowded[graph->arcs.items[*exit].source])
      (void)WSP_PUSH(drawing->arena, &cut.exits, *exit);
  if (!among_others[region->entry])
    end_case_at_last_exits(&cut);
  if (cut.exits.count == 0)
    return true;
  if (!bold || among_others[region->entry] || !can_give_up(&cut))
    return put_off_exits(&cut);
  let_steps_give_up(&cut);
  return true;
}

bool wsp_mend_cuts(wsp_drawing *drawing, bool bold) {
  WSP_EACH(region, &drawing->cut_regions)
    if (!mend_region(drawing, region, bold))
      return wsp_ok(drawing->context) &&
             wsp_refuse_shape(drawing, region->owner,
                              "can be cut short while several branches inside it are under way, "
                              "and a flow cannot cancel only those");
  return wsp_ok(drawing->context);
}

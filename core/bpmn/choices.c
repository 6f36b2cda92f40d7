/* The conditions that make a diagram's choices wait. FALSE shuts a way until a decision opens it.
 */
#include "bpmn/expression.h"
#include "bpmn/translation.h"

static const char shut_way[] = "FALSE", last_way[] = "otherwise";

typedef struct {
  wsp_diagram_arc *arc;
  const wsp_condition *condition; /* NULL if it has none that is simple */
} way_out;

typedef WSP_LIST(way_out) ways_out;

static ways_out list_ways(wsp_drawing *drawing, int choice) {
  wsp_diagram *diagram = drawing->diagram;
  ways_out ways = {0};
  for (int i = 0; i < diagram->arcs.count; i++) {
    wsp_diagram_arc *arc = &diagram->arcs.items[i];
    if (arc->source != choice)
      continue;
    const wsp_condition *condition = arc->way == WSP_ON_CONDITION && !arc->mapped
                                         ? wsp_translate_expression(drawing, arc->text)
                                         : NULL;
    (void)WSP_PUSH(drawing->arena, &ways, (way_out){arc, condition});
  }
  return ways;
}

static const char *join_conditions(const wsp_drawing *drawing, const char *first, const char *joint,
                                   const char *second) {
  wsp_text text = wsp_text_in(drawing->arena);
  wsp_print(&text, "(%s) %s (%s)", first, joint, second);
  return wsp_string(&text);
}

/* Engines try the flows in order, so nothing tells that a later one is taken while an earlier one
 * that leads elsewhere cannot be read. */
static bool follows_an_unread_way(const ways_out *ways, const way_out *way) {
  for (const way_out *earlier = ways->items; earlier < way; earlier++)
    if (earlier->arc->way == WSP_ON_CONDITION && !earlier->condition &&
        earlier->arc->target != way->arc->target)
      return true;
  return false;
}

/* Engines take the first flow whose condition holds. */
static const char *unless_earlier(const wsp_drawing *drawing, const ways_out *ways,
                                  const way_out *way) {
  const char *text = way->condition->text;
  for (const way_out *earlier = ways->items; earlier < way && strlen(text) < WSP_LONGEST_CONDITION;
       earlier++)
    if (earlier->condition && earlier->arc->target != way->arc->target &&
        wsp_may_both_hold(drawing->context, earlier->condition, way->condition))
      text = join_conditions(drawing, text, "AND NOT", earlier->condition->text);
  return text;
}

/* NULL if one of them is not simple. */
static const char *any_condition_at(wsp_drawing *drawing, int inclusive) {
  const ways_out ways = list_ways(drawing, inclusive);
  const char *any = NULL;
  WSP_EACH(way, &ways) {
    if (!way->condition)
      return NULL;
    any = any ? join_conditions(drawing, any, "OR", way->condition->text) : way->condition->text;
  }
  return any;
}

/* NULL if it has grown past what a condition may be. */
static const char *checked_condition(const wsp_drawing *drawing, const char *text) {
  wsp_text fault = wsp_text_in(drawing->arena);
  return text && wsp_parse_condition(drawing->arena, &drawing->diagram->facts, text, strlen(text),
                                     &fault)
             ? text
             : NULL;
}

/* To engines, the one flow with no condition among flows that have one is a default too. */
static void find_implicit_default(const ways_out *ways) {
  const way_out *bare = NULL;
  WSP_EACH(way, ways) {
    if (way->arc->way != WSP_ON_CONDITION || (bare && !way->arc->text))
      return;
    bare = way->arc->text ? bare : way;
  }
  if (bare)
    bare->arc->way = WSP_BY_DEFAULT;
}

static void condition_exclusive(wsp_drawing *drawing, const ways_out *ways) {
  bool is_known = true, is_free = true;
  find_implicit_default(ways);
  WSP_EACH(way, ways) {
    wsp_diagram_arc *arc = way->arc;
    if (way->condition && !follows_an_unread_way(ways, way))
      arc->condition = checked_condition(drawing, unless_earlier(drawing, ways, way));
    else if (arc->way == WSP_ON_ANY_CONDITION)
      arc->condition = checked_condition(drawing, any_condition_at(drawing, arc->target));
    is_known &=
        arc->condition || (arc->way != WSP_ON_CONDITION && arc->way != WSP_ON_ANY_CONDITION);
    is_free &= arc->way == WSP_GOING_ON || arc->way == WSP_ON_REPEAT;
  }
  WSP_EACH(way, ways)
    if (!is_free && !way->arc->condition)
      way->arc->condition =
          is_known && (way->arc->way == WSP_GOING_ON || way->arc->way == WSP_BY_DEFAULT) ? last_way
                                                                                         : shut_way;
}

/* It waits while any of its flows has no condition, as long as one has. */
static void condition_inclusive(const ways_out *ways) {
  bool has_any = false;
  WSP_EACH(way, ways)
    has_any |= way->condition != NULL;
  WSP_EACH(way, ways)
    way->arc->condition = way->condition ? way->condition->text : has_any ? NULL : shut_way;
}

/* Two flows with the same ends are one row. */
static void merge_twin_ways(const wsp_drawing *drawing, const ways_out *ways) {
  WSP_EACH(way, ways) {
    for (const way_out *first = ways->items; first < way && wsp_tick(drawing->context, 2);
         first++) {
      const char *a = first->arc->condition, *b = way->arc->condition;
      if (first->arc->target != way->arc->target || !a || !b)
        continue;
      const char *both = a == last_way || b == shut_way ? a
                         : b == last_way || a == shut_way
                             ? b
                             : checked_condition(drawing, join_conditions(drawing, a, "OR", b));
      first->arc->condition = both ? both : shut_way;
      way->arc->condition = NULL;
    }
  }
}

static void remark_on_way(wsp_drawing *drawing, const wsp_diagram_point *choice,
                          const ways_out *ways, const way_out *way) {
  const wsp_diagram_arc *arc = way->arc;
  const char *why = NULL;
  if (arc->way != WSP_ON_CONDITION || !arc->text)
    return;
  if (arc->mapped)
    why =
        wsp_concat(drawing->arena, "in which '", arc->mapped,
                   "' is set by the call or sub-process around it, and so is no fact of the case");
  else if (!way->condition)
    why = "which is no simple comparison";
  else if (choice->kind == WSP_EXCLUSIVE && follows_an_unread_way(ways, way))
    why = "which counts only if an earlier one fails, and that one is not simple";
  if (why)
    wsp_remark(drawing, wsp_shape_of(drawing, choice->element),
               "has the condition %s, %s; a case that goes that way needs a row of wsp_decisions "
               "for the node '%s'",
               arc->text, why, choice->id);
}

void wsp_give_conditions(wsp_drawing *drawing) {
  wsp_diagram *diagram = drawing->diagram;
  for (int choice = 0;
       choice < diagram->points.count && wsp_tick(drawing->context, diagram->arcs.count);
       choice++) {
    const wsp_diagram_point *point = &diagram->points.items[choice];
    if ((point->kind != WSP_EXCLUSIVE && point->kind != WSP_INCLUSIVE) ||
        wsp_count_arcs(diagram, choice, false) < 2)
      continue;
    const ways_out ways = list_ways(drawing, choice);
    if (point->kind == WSP_EXCLUSIVE)
      condition_exclusive(drawing, &ways);
    else
      condition_inclusive(&ways);
    merge_twin_ways(drawing, &ways);
    WSP_EACH(way, &ways)
      remark_on_way(drawing, point, &ways, way);
  }
}

/* A flow's nodes and arrows, in BPMN's signs and with only the names that people gave them. */
#include "formats/picture.h"

#include <string.h>

enum { NODE_LETTERS = 16, ARROW_LETTERS = 18, MOST_NODE_LINES = 4, MOST_ARROW_LINES = 3 };

#define SMALL_CIRCLE ", style=solid, fixedsize=true, width=0.2, height=0.2, shape="

typedef struct {
  wsp_picture *image;
  const wsp_case_painter *painter;
  wsp_arena *arena;
  const wsp_flow *flow;
  wsp_caption *captions; /* per arc */
  int *starts;           /* per arc from outside, its circle */
} arrow_drawing;

static bool is_arc_drawn(const wsp_flow *flow, int arc) {
  return arc < flow->stated_count || wsp_is_start(flow, arc);
}

/* FALSE only waits for a decision. */
static bool is_shut_way(const wsp_flow_condition *one) {
  return one->condition && wsp_is_word(one->condition->text, strlen(one->condition->text), "false");
}

/* Per arc, the condition that is worth showing. Beside shut ways alone, `otherwise` is only the
 * usual way on, which nobody has decided. */
static void find_telling_conditions(const arrow_drawing *drawing, const char **conditions,
                                    bool *is_usual) {
  const wsp_flow *flow = drawing->flow;
  const wsp_workflow_terms *terms = drawing->image->terms;
  bool *has_test = WSP_NEW(drawing->arena, bool, flow->point_count);
  if (!terms || !has_test)
    return;
  WSP_EACH(one, &terms->flow_conditions) {
    if (one->condition && !is_shut_way(one)) {
      conditions[one->arc] = one->condition->text;
      has_test[wsp_source_of(flow, one->arc)] = true;
    }
  }
  WSP_EACH(one, &terms->flow_conditions) {
    if (!one->condition && has_test[wsp_source_of(flow, one->arc)])
      conditions[one->arc] = "otherwise";
    else if (!one->condition)
      is_usual[one->arc] = true;
  }
}

static void caption_arcs(const arrow_drawing *drawing) {
  const wsp_flow *flow = drawing->flow;
  const char **conditions = WSP_NEW(drawing->arena, const char *, flow->arcs.count);
  bool *is_usual = WSP_NEW(drawing->arena, bool, flow->arcs.count);
  if (!conditions || !is_usual)
    return;
  find_telling_conditions(drawing, conditions, is_usual);
  for (int arc = 0; arc < flow->arcs.count && wsp_tick(drawing->arena->context, 200); arc++) {
    wsp_caption *caption = &drawing->captions[arc];
    wsp_arc_label label = wsp_label_of_arc(flow, arc);
    const char *condition = conditions[arc] ? conditions[arc] : label.condition;
    *caption = wsp_caption_in(drawing->arena);
    if (label.name)
      wsp_add_to_caption(caption, label.name, ARROW_LETTERS, MOST_ARROW_LINES);
    if (condition && !(label.name && strcmp(label.name, condition) == 0))
      wsp_add_to_caption(caption, condition, ARROW_LETTERS, MOST_ARROW_LINES);
    if (arc < flow->stated_count && !is_usual[arc] &&
        drawing->painter->is_decided(drawing->painter->data, arc))
      wsp_add_to_caption(caption, "decided", ARROW_LETTERS, 1);
  }
}

/* A nameless node that only hands on is left out, unless the arc after it has something to say. */
static bool is_left_out(const arrow_drawing *drawing, int point) {
  if (point == WSP_OUTSIDE)
    return false;
  const wsp_point *node = &drawing->flow->points[point];
  return node->is_nameless && node->kind != WSP_TERMINATE && node->kind != WSP_INCLUSIVE &&
         node->in.count == 1 && node->out.count == 1 &&
         drawing->captions[node->out.items[0]].line_count == 0;
}

static int add_small_shape(const arrow_drawing *drawing, char letter, int number,
                           wsp_caption caption, const char *look) {
  wsp_dot_graph *graph = &drawing->image->graph;
  wsp_dot_shape shape = {letter, number, caption, look, .font = WSP_SMALL_FONT};
  (void)WSP_PUSH(drawing->arena, &graph->shapes, shape);
  return graph->shapes.count - 1;
}

/* The name stands over the diamond, and as many blank lines under it keep the sign in the middle.
 */
static void add_gateway_sign(wsp_caption *caption, wsp_point_kind kind) {
  static const char *const signs[] = {
      [WSP_INCLUSIVE] = "O", [WSP_PARALLEL] = "+", [WSP_EXCLUSIVE] = "X"};
  if (caption->line_count > 0)
    wsp_add_to_caption(caption, " ", 1, 1);
  int above = caption->line_count;
  wsp_add_to_caption(caption, signs[kind], NODE_LETTERS, 1);
  for (int i = 0; i < above; i++)
    wsp_add_to_caption(caption, " ", 1, 1);
}

static void draw_node(const arrow_drawing *drawing, int point) {
  const wsp_point *node = &drawing->flow->points[point];
  wsp_caption caption = wsp_caption_in(drawing->arena);
  const char *look = ", shape=box, style=solid, height=0.3";
  if (!node->is_nameless)
    wsp_add_to_caption(&caption, node->name, NODE_LETTERS, MOST_NODE_LINES);
  if (node->kind == WSP_TERMINATE && node->is_nameless) {
    look = SMALL_CIRCLE "doublecircle, style=filled, fillcolor=black";
  } else if (node->kind == WSP_TERMINATE) {
    look = ", shape=box, peripheries=2, style=solid, height=0.3";
  } else if (node->kind != WSP_AUTOMATIC) {
    add_gateway_sign(&caption, node->kind);
    look = ", shape=diamond, style=solid, fixedsize=shape, width=0.4, height=0.4";
  } else if (node->is_nameless) {
    look = node->out.count ? ", shape=point, fillcolor=black, width=0.08"
                           : SMALL_CIRCLE "doublecircle";
  }
  drawing->image->shapes[point] = add_small_shape(drawing, 's', point, caption, look);
}

static void draw_arrow(const arrow_drawing *drawing, int arc) {
  const wsp_flow *flow = drawing->flow;
  wsp_picture *image = drawing->image;
  int source = wsp_source_of(flow, arc), target = flow->arcs.items[arc].target;
  if (is_left_out(drawing, source))
    return;
  while (is_left_out(drawing, target))
    target = flow->arcs.items[flow->points[target].out.items[0]].target;
  wsp_dot_line line = {.kind = WSP_DOT_ARROW,
                       .caption = drawing->captions[arc],
                       .look = drawing->painter->look_of_arrow(drawing->painter->data, target)};
  line.from = source == WSP_OUTSIDE ? drawing->starts[arc] : image->shapes[source];
  if (target == WSP_OUTSIDE)
    line.to = add_small_shape(drawing, 'e', arc, wsp_caption_in(drawing->arena),
                              SMALL_CIRCLE "doublecircle");
  else
    line.to = image->shapes[target];
  (void)WSP_PUSH(drawing->arena, &image->graph.lines, line);
}

bool wsp_draw_flow(wsp_picture *image, const wsp_case_painter *painter) {
  const wsp_flow *flow = image->flow;
  wsp_arena *arena = image->out->arena;
  arrow_drawing drawing = {image,
                           painter,
                           arena,
                           flow,
                           WSP_NEW(arena, wsp_caption, flow->arcs.count),
                           WSP_NEW(arena, int, flow->arcs.count)};
  if (!wsp_ok(arena->context))
    return false;
  caption_arcs(&drawing);
  for (int arc = 0; arc < flow->arcs.count; arc++)
    if (wsp_is_start(flow, arc))
      drawing.starts[arc] =
          add_small_shape(&drawing, 'b', arc, wsp_caption_in(arena), SMALL_CIRCLE "circle");
  for (int rank = 0; rank < flow->point_count && wsp_tick(arena->context, 1000); rank++) {
    int point = flow->by_rank[rank];
    if (point < flow->step_count)
      painter->draw_step(painter->data, point);
    else if (flow->points[point].kind != WSP_GATE && !is_left_out(&drawing, point))
      draw_node(&drawing, point);
  }
  for (int arc = 0; arc < flow->arcs.count && wsp_tick(arena->context, 200); arc++)
    if (is_arc_drawn(flow, arc))
      draw_arrow(&drawing, arc);
  return wsp_ok(arena->context);
}

/* From a document to a diagram, and how its points are named. */
#include "bpmn/translation.h"

static const char *joined(const wsp_drawing *drawing, const char *a, const char *b, const char *c) {
  wsp_text text = wsp_text_in(drawing->arena);
  wsp_print(&text, "%s%s%s", a, b, c);
  return wsp_string(&text);
}

/* A process that is called twice runs each of its tasks as two steps. */
wsp_naming wsp_naming_inside(const wsp_drawing *drawing, wsp_naming outer,
                             const wsp_shape *activity) {
  bool shared = activity->target != activity && activity->target->calls > 1 && activity->id;
  return (wsp_naming){shared ? joined(drawing, outer.prefix, activity->id, "/") : outer.prefix,
                      activity->lane ? activity->lane : outer.lane};
}

int wsp_add_point(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *shape,
                  const char *suffix, wsp_point_kind kind) {
  wsp_diagram *diagram = drawing->diagram;
  if (!shape->id && shape->type == WSP_HUMAN_TASK)
    wsp_fail(drawing->arena->context, WSP_INVALID, "%s has no id, which its step needs",
             wsp_describe_shape(drawing, shape));
  const char *id = shape->id ? shape->id : wsp_describe_shape(drawing, shape);
  const char *name = shape->label ? shape->label : shape->element->name;
  wsp_diagram_point point = {
      .id = joined(drawing, naming.prefix, id, *suffix ? joined(drawing, ":", suffix, "") : ""),
      .label = *suffix ? joined(drawing, name, ": ", suffix) : shape->label,
      .kind = kind,
      .element = shape->element};
  if (kind == WSP_STEP)
    wsp_read_performers(drawing, shape, point.id, shape->lane ? shape->lane : naming.lane);
  return wsp_tick(drawing->arena->context, 500) && WSP_PUSH(drawing->arena, &diagram->points, point)
             ? diagram->points.count - 1
             : 0;
}

static void gather_steps(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *body) {
  for (int i = 0; i < body->members.count && wsp_ok(drawing->arena->context); i++) {
    const wsp_shape *member = body->members.items[i];
    if (member->type == WSP_NESTED_WORK)
      gather_steps(drawing, wsp_naming_inside(drawing, naming, member), member->target);
    else if (member->type == WSP_HUMAN_TASK && member->fault)
      wsp_fail(drawing->arena->context, WSP_INVALID, "%s %s", wsp_describe_shape(drawing, member),
               member->fault);
    else if (member->type == WSP_HUMAN_TASK)
      wsp_add_point(drawing, naming, member, "", WSP_STEP);
  }
}

bool wsp_read_diagram(wsp_arena *arena, const wsp_xml *xml, const char *process, bool with_flow,
                      wsp_diagram *diagram) {
  wsp_drawing drawing = {.arena = arena, .diagram = diagram};
  *diagram = (wsp_diagram){0};
  wsp_shape *chosen = wsp_read_shapes(&drawing, xml) ? wsp_choose_process(&drawing, process) : NULL;
  if (!chosen)
    return false;
  if (with_flow)
    return wsp_translate_process(&drawing, chosen) && wsp_finish_flow(&drawing);
  gather_steps(&drawing, (wsp_naming){"", NULL}, chosen);
  for (int i = 0; i < diagram->points.count; i++)
    diagram->points.items[i].position = i + 1;
  return wsp_ok(arena->context);
}

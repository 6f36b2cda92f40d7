/* From a document to a diagram, and how its points are named. */
#include "bpmn/translation.h"

const char *wsp_concat(wsp_arena *arena, const char *a, const char *b, const char *c) {
  wsp_text text = wsp_text_in(arena);
  wsp_print(&text, "%s%s%s", a, b, c);
  return wsp_string(&text);
}

/* A process that is called twice runs each of its tasks as two steps. */
wsp_naming wsp_naming_inside(const wsp_drawing *drawing, wsp_naming outer,
                             const wsp_shape *activity) {
  if (activity->target != activity && activity->target->calls > 1 && activity->id)
    outer.prefix = wsp_concat(drawing->arena, outer.prefix, activity->id, "/");
  return (wsp_naming){outer.prefix, activity->lane ? activity->lane : outer.lane};
}

int wsp_add_point(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *shape,
                  const char *suffix, wsp_point_kind kind) {
  wsp_diagram *diagram = drawing->diagram;
  if (!shape->id && shape->type == WSP_HUMAN_TASK)
    wsp_fail(drawing->context, WSP_INVALID, "%s has no id, which its step needs",
             wsp_describe_shape(drawing, shape));
  const char *id = shape->id ? shape->id : wsp_describe_shape(drawing, shape);
  wsp_diagram_point point = {wsp_concat(drawing->arena, naming.prefix, id, ""), shape->label, kind,
                             .element = shape->element};
  if (*suffix) {
    const char *name = shape->label ? shape->label : shape->element->name;
    point.id = wsp_concat(drawing->arena, point.id, ":", suffix);
    point.label = wsp_concat(drawing->arena, name, ": ", suffix);
  }
  if (kind == WSP_STEP)
    wsp_read_performers(drawing, shape, point.id, shape->lane ? shape->lane : naming.lane);
  if (!wsp_tick(drawing->context, 500) || !WSP_PUSH(drawing->arena, &diagram->points, point))
    return 0;
  return diagram->points.count - 1;
}

static void gather_steps(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *body) {
  for (int i = 0; i < body->members.count && wsp_ok(drawing->context); i++) {
    const wsp_shape *member = body->members.items[i];
    if (member->type == WSP_NESTED_WORK)
      gather_steps(drawing, wsp_naming_inside(drawing, naming, member), member->target);
    else if (member->type == WSP_HUMAN_TASK && member->fault)
      wsp_fail(drawing->context, WSP_INVALID, "%s %s", wsp_describe_shape(drawing, member),
               member->fault);
    else if (member->type == WSP_HUMAN_TASK)
      wsp_add_point(drawing, naming, member, "", WSP_STEP);
  }
}

bool wsp_read_diagram(wsp_arena *arena, const wsp_xml *xml, const char *process, bool with_flow,
                      wsp_diagram *diagram) {
  wsp_drawing drawing = {.arena = arena, .context = arena->context, .diagram = diagram};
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

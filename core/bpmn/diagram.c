/* From a document to a diagram, and how its points are named. */
#include "bpmn/translation.h"

const char *wsp_concat(wsp_arena *arena, const char *a, const char *b, const char *c) {
  wsp_text text = wsp_text_in(arena);
  wsp_print(&text, "%s%s%s", a, b, c);
  return wsp_string(&text);
}

/* A process that is called twice runs each of its tasks as two steps. */
wsp_naming wsp_naming_inside(wsp_drawing *drawing, wsp_naming outer, const wsp_shape *activity) {
  const wsp_shape *body = activity->target;
  int needs = wsp_count_instances(drawing, activity);
  if (body != activity && body->calls > 1 && activity->point_id)
    outer.prefix = wsp_concat(drawing->arena, outer.prefix, activity->point_id, "/");
  const char *lane = body->lane ? body->lane : activity->lane ? activity->lane : outer.lane;
  const wsp_nesting nesting = {activity, outer.nesting};
  return (wsp_naming){outer.prefix, lane, needs ? needs : outer.needs,
                      WSP_COPY(drawing->arena, wsp_nesting, &nesting, 1)};
}

static const char *stand_in_for_id(const wsp_drawing *drawing, const wsp_shape *shape) {
  wsp_text text = wsp_text_in(drawing->arena);
  wsp_put(&text, shape->element->name);
  if (shape->label)
    wsp_print(&text, " '%s'", shape->label);
  wsp_print(&text, " (line %d)", shape->element->line);
  return wsp_string(&text);
}

int wsp_add_point(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *shape,
                  const char *suffix, wsp_point_kind kind) {
  wsp_diagram *diagram = drawing->diagram;
  if (!shape->id && kind == WSP_STEP)
    wsp_fail(drawing->context, WSP_INVALID, "%s has no id, which its step needs",
             wsp_describe_shape(drawing, shape));
  const char *id = shape->id ? shape->point_id : stand_in_for_id(drawing, shape);
  wsp_diagram_point point = {wsp_concat(drawing->arena, naming.prefix, id, ""),
                             *suffix ? NULL : shape->label, kind, .beside = diagram->points.count,
                             .element = shape->element};
  if (*suffix)
    point.id = wsp_concat(drawing->arena, point.id, ":", suffix);
  if (kind == WSP_STEP) {
    point.opens = shape == drawing->opening;
    point.needs = wsp_count_instances(drawing, shape);
    point.needs = point.needs ? point.needs : naming.needs;
    wsp_read_performers(drawing, shape, naming, &point);
  }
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

/* Returns its point, or WSP_OUTSIDE if there is to be none. */
static int add_opening_step(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *process) {
  int starts = 0;
  for (int i = 0; drawing->options.opens && i < process->members.count; i++) {
    if (process->members.items[i]->type == WSP_START_EVENT) {
      drawing->opening = process->members.items[i];
      starts++;
    }
  }
  if (drawing->options.opens && starts != 1)
    wsp_fail(drawing->context, WSP_INVALID,
             "the option 'opens' needs one start event, and %s has %d; change the diagram, or "
             "pass {\"opens\":false}",
             wsp_tell_shape(drawing, process), starts);
  return starts == 1 ? wsp_add_point(drawing, naming, drawing->opening, "", WSP_STEP) : WSP_OUTSIDE;
}

bool wsp_read_diagram(wsp_arena *arena, const wsp_xml *files, int file_count,
                      wsp_diagram_options options, wsp_diagram *diagram) {
  wsp_drawing drawing = {
      .arena = arena, .context = arena->context, .options = options, .diagram = diagram};
  *diagram = (wsp_diagram){0};
  wsp_shape *chosen = wsp_read_shapes(&drawing, files, file_count)
                          ? wsp_choose_process(&drawing, options.process)
                          : NULL;
  if (!chosen)
    return false;
  const wsp_naming naming = {.prefix = "", .lane = chosen->lane};
  int opening = add_opening_step(&drawing, naming, chosen);
  diagram->process = chosen->id;
  wsp_remark_on_slips(&drawing, chosen);
  if (options.without_flow) {
    gather_steps(&drawing, naming, chosen);
    for (int i = 0; i < diagram->points.count; i++)
      diagram->points.items[i].position = i + 1;
  } else if (wsp_translate_process(&drawing, naming, chosen, opening) &&
             wsp_finish_flow(&drawing, chosen) && options.waits) {
    wsp_give_conditions(&drawing);
  }
  wsp_separate_excluded_owners(&drawing);
  return wsp_ok(arena->context);
}

/* Names elements as a reader of the diagram would find them. */
#include "bpmn/drawing.h"

enum { NEIGHBOURS_TOLD = 2, FARTHEST_NEIGHBOUR = 40 };

static const char *noun_for(const wsp_shape *shape) {
  static const char *const nouns[] = {[WSP_DECORATION] = "element",
                                      [WSP_PROCESS] = "process",
                                      [WSP_SEQUENCE_FLOW] = "arrow",
                                      [WSP_HUMAN_TASK] = "task",
                                      [WSP_MACHINE_TASK] = "task",
                                      [WSP_NESTED_WORK] = "sub-process",
                                      [WSP_EXCLUSIVE_GATEWAY] = "exclusive gateway",
                                      [WSP_INCLUSIVE_GATEWAY] = "inclusive gateway",
                                      [WSP_PARALLEL_GATEWAY] = "parallel gateway",
                                      [WSP_COMPLEX_GATEWAY] = "complex gateway",
                                      [WSP_START_EVENT] = "start event",
                                      [WSP_CATCH_EVENT] = "event",
                                      [WSP_BOUNDARY_EVENT] = "boundary event",
                                      [WSP_THROW_EVENT] = "event",
                                      [WSP_END_EVENT] = "end event"};
  if (wsp_is_element(shape->element, "callActivity"))
    return "call";
  return wsp_is_element(shape->element, "eventBasedGateway") ? "event-based gateway"
                                                             : nouns[shape->type];
}

/* A task with no name is known by its id, as its step is. */
static const char *known_name(const wsp_shape *shape) {
  return shape->label || !(wsp_is_activity(shape) || shape->type == WSP_PROCESS) ? shape->label
                                                                                 : shape->id;
}

static void add_unseen(const wsp_drawing *drawing, wsp_shapes *seen, wsp_shape *shape) {
  for (int i = 0; i < seen->count; i++)
    if (seen->items[i] == shape)
      return;
  if (shape && seen->count < FARTHEST_NEIGHBOUR)
    (void)WSP_PUSH(drawing->arena, seen, shape);
}

/* The nearest tasks on one side. */
static wsp_texts find_neighbours(const wsp_drawing *drawing, const wsp_shape *shape, bool later) {
  wsp_shapes seen = {0};
  wsp_texts names = {0};
  add_unseen(drawing, &seen, wsp_shape_of(drawing, shape->element));
  for (int at = 0; at < seen.count && names.count < NEIGHBOURS_TOLD; at++) {
    const wsp_shape *near = seen.items[at];
    if (at > 0 && wsp_is_activity(near) && known_name(near)) {
      (void)WSP_PUSH(drawing->arena, &names, known_name(near));
      continue;
    }
    const wsp_shapes *next = later ? &near->outgoing : &near->sources;
    for (int i = 0; i < next->count && i < FARTHEST_NEIGHBOUR; i++)
      add_unseen(drawing, &seen, later ? next->items[i]->target : next->items[i]);
    if (!later && near->type == WSP_BOUNDARY_EVENT)
      add_unseen(drawing, &seen, near->target);
  }
  return names;
}

static bool tell_neighbours(const wsp_drawing *drawing, wsp_text *text, const wsp_shape *shape) {
  wsp_texts names = find_neighbours(drawing, shape, false);
  const char *side = shape->type == WSP_BOUNDARY_EVENT ? " on " : " after ";
  if (names.count == 0) {
    names = find_neighbours(drawing, shape, true);
    side = " before ";
  }
  for (int i = 0; i < names.count; i++)
    wsp_print(text, "%s'%s'", i ? " and " : side, names.items[i]);
  return names.count > 0;
}

static void tell_id(wsp_text *text, const wsp_shape *shape) {
  if (shape->id)
    wsp_print(text, " (id '%s')", shape->id);
  else
    wsp_print(text, " (line %d)", shape->element->line);
}

const char *wsp_tell_shape(const wsp_drawing *drawing, const wsp_shape *shape) {
  wsp_text text = wsp_text_in(drawing->arena);
  if (known_name(shape)) {
    wsp_print(&text, "%s '%s'", noun_for(shape), known_name(shape));
    return wsp_string(&text);
  }
  wsp_print(&text, "the %s", noun_for(shape));
  if (!tell_neighbours(drawing, &text, shape))
    tell_id(&text, shape);
  return wsp_string(&text);
}

const char *wsp_describe_shape(const wsp_drawing *drawing, const wsp_shape *shape) {
  wsp_text text = wsp_text_in(drawing->arena);
  wsp_put(&text, shape->element->name);
  if (shape->label)
    wsp_print(&text, " '%s'", shape->label);
  tell_id(&text, shape);
  if (!shape->label)
    tell_neighbours(drawing, &text, shape);
  return wsp_string(&text);
}

bool wsp_refuse_flow(const wsp_drawing *drawing, const char *reason) {
  return wsp_fail(drawing->context, WSP_INVALID,
                  "%s, or pass {\"flow\":false} to take the steps and roles alone", reason);
}

bool wsp_refuse_shape(const wsp_drawing *drawing, const wsp_shape *shape, const char *reason) {
  wsp_text text = wsp_text_in(drawing->arena);
  wsp_print(&text, "%s %s; change the diagram", wsp_describe_shape(drawing, shape), reason);
  return wsp_refuse_flow(drawing, wsp_string(&text));
}

void wsp_remark(wsp_drawing *drawing, const wsp_shape *shape, const char *format, ...) {
  enum { MOST_REMARKS = 1000, LONGEST_REMARK = 600 };
  wsp_texts *remarks = &drawing->diagram->remarks;
  if (remarks->count == MOST_REMARKS)
    return;
  wsp_text text = wsp_text_in(drawing->arena);
  va_list arguments;
  wsp_print(&text, "%s ", wsp_tell_shape(drawing, shape));
  va_start(arguments, format);
  wsp_print_with(&text, format, arguments);
  va_end(arguments);
  wsp_cut_text(&text, LONGEST_REMARK);
  WSP_EACH(remark, remarks)
    if (!wsp_tick(drawing->context, 20) || strcmp(*remark, wsp_string(&text)) == 0)
      return;
  (void)WSP_PUSH(drawing->arena, remarks, wsp_string(&text));
}

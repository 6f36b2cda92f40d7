/* Finds what each element is, and follows the references between them. A fault stays with its
 * shape, since it matters only if that is in the process to import. */
#include "bpmn/events.h"

#include <stdlib.h>

static const struct {
  const char *name;
  wsp_shape_type type;
} shape_types[] = {{"sequenceFlow", WSP_SEQUENCE_FLOW},
                   {"process", WSP_PROCESS},
                   {"task", WSP_HUMAN_TASK},
                   {"userTask", WSP_HUMAN_TASK},
                   {"manualTask", WSP_HUMAN_TASK},
                   {"serviceTask", WSP_MACHINE_TASK},
                   {"sendTask", WSP_MACHINE_TASK},
                   {"receiveTask", WSP_MACHINE_TASK},
                   {"scriptTask", WSP_MACHINE_TASK},
                   {"businessRuleTask", WSP_MACHINE_TASK},
                   {"callActivity", WSP_MACHINE_TASK}, /* unless the file has what it calls */
                   {"subProcess", WSP_NESTED_WORK},
                   {"transaction", WSP_NESTED_WORK},
                   {"adHocSubProcess", WSP_NESTED_WORK},
                   {"exclusiveGateway", WSP_EXCLUSIVE_GATEWAY},
                   {"eventBasedGateway", WSP_EXCLUSIVE_GATEWAY},
                   {"inclusiveGateway", WSP_INCLUSIVE_GATEWAY},
                   {"parallelGateway", WSP_PARALLEL_GATEWAY},
                   {"complexGateway", WSP_COMPLEX_GATEWAY},
                   {"startEvent", WSP_START_EVENT},
                   {"intermediateCatchEvent", WSP_CATCH_EVENT},
                   {"boundaryEvent", WSP_BOUNDARY_EVENT},
                   {"intermediateThrowEvent", WSP_THROW_EVENT},
                   {"endEvent", WSP_END_EVENT}};

static const char *tidy_attribute(wsp_drawing *drawing, const wsp_element *element,
                                  const char *name) {
  const char *value = wsp_attribute(element, name);
  return wsp_tidy_name(drawing->arena, value, strlen(value));
}

/* The XML's depth is bounded. */
static void number_elements(wsp_element *element, int *count) {
  element->number = (*count)++;
  for (wsp_element *child = element->first; child; child = child->next)
    number_elements(child, count);
}

static void classify(wsp_drawing *drawing, int file, const wsp_element *element,
                     wsp_shape *container) {
  wsp_shape *shape = &drawing->shapes[element->number];
  *shape = (wsp_shape){.element = element,
                       .file = file,
                       .id = tidy_attribute(drawing, element, "id"),
                       .label = tidy_attribute(drawing, element, "name"),
                       .container = container};
  for (int i = 0; i < WSP_COUNT_OF(shape_types); i++)
    if (strcmp(element->name, shape_types[i].name) == 0 &&
        (shape_types[i].type == WSP_PROCESS) == !container)
      shape->type = shape_types[i].type;
  shape->target = shape->type == WSP_NESTED_WORK ? shape : NULL;
  shape->point_id = shape->id;
  if (shape->id)
    (void)WSP_PUSH(drawing->arena, &drawing->by_id, shape);
  if (shape->type == WSP_PROCESS)
    (void)WSP_PUSH(drawing->arena, &drawing->processes, shape);
  WSP_EACH_CHILD(child, element) {
    if (wsp_is_element(child, NULL) && strcmp(child->name, "extensionElements") != 0 &&
        wsp_tick(drawing->context, 300))
      classify(drawing, file, child,
               shape->type == WSP_PROCESS || shape->target ? shape : container);
  }
}

static int compare_shape_ids(const void *left, const void *right) {
  const wsp_shape *a = *(wsp_shape *const *)left, *b = *(wsp_shape *const *)right;
  int order = a->file != b->file ? a->file - b->file : strcmp(a->id, b->id);
  return order ? order : (int)b->type - (int)a->type;
}

static void sort_shapes_by_id(wsp_drawing *drawing) {
  wsp_shape **sorted = drawing->by_id.items;
  if (drawing->by_id.count > 1)
    qsort(sorted, (size_t)drawing->by_id.count, sizeof(wsp_shape *), compare_shape_ids);
  for (int i = 1; i < drawing->by_id.count; i++)
    if (sorted[i]->type >= WSP_HUMAN_TASK && sorted[i - 1]->file == sorted[i]->file &&
        strcmp(sorted[i - 1]->id, sorted[i]->id) == 0)
      sorted[i - 1]->fault = sorted[i]->fault = "has the same id as another element";
}

/* Tools give the same few ids to the elements of every new file. */
static void set_apart_from_earlier_files(wsp_drawing *drawing, wsp_shape *shape) {
  const wsp_shape *process = shape;
  while (process->container)
    process = process->container;
  for (int file = 0; file < shape->file && shape->point_id == shape->id; file++)
    if (wsp_find_shape(drawing, file, shape->id))
      shape->point_id = wsp_concat(drawing->arena, process->id ? process->id : "", "/", shape->id);
}

static bool can_be_called(const wsp_element *element) {
  return wsp_is_element(element, "process") ||
         (wsp_is_element(element, NULL) && strncmp(element->name, "global", strlen("global")) == 0);
}

bool wsp_file_defines(const wsp_xml *file, const char *id) {
  const char *colon = strchr(id, ':');
  WSP_EACH_CHILD(child, file->root) {
    const char *own = wsp_attribute(child, "id");
    if (can_be_called(child) && (strcmp(own, id) == 0 || (colon && strcmp(own, colon + 1) == 0)))
      return true;
  }
  return false;
}

static void resolve_call(wsp_drawing *drawing, wsp_shape *call, int file_count) {
  const char *called = wsp_attribute(call->element, "calledElement");
  const wsp_element *zeebe = wsp_extension_named(call->element, "calledElement");
  if (!*called && zeebe)
    called = wsp_attribute(zeebe, "processId");
  wsp_shape *target = wsp_find_shape(drawing, call->file, called);
  if (!target || !can_be_called(target->element)) {
    call->called = wsp_tidy_name(drawing->arena, called, strlen(called));
    target = NULL;
  }
  for (int file = file_count - 1; !target && file >= 0; file--) {
    target = wsp_find_shape(drawing, file, called);
    target = target && can_be_called(target->element) ? target : NULL;
  }
  if (!target)
    return;
  if (target->type == WSP_PROCESS)
    call->type = WSP_NESTED_WORK;
  else if (wsp_is_element(target->element, "globalUserTask") ||
           wsp_is_element(target->element, "globalManualTask") ||
           wsp_is_element(target->element, "globalTask"))
    call->type = WSP_HUMAN_TASK;
  call->target = target;
}

static void attach_boundary(wsp_drawing *drawing, wsp_shape *event) {
  wsp_shape *activity = wsp_shape_named_by(drawing, event->element, "attachedToRef");
  if (!activity || !wsp_is_activity(activity)) {
    event->fault = "is attached to no activity";
    return;
  }
  event->target = activity;
  event->container = activity->container;
  (void)WSP_PUSH(drawing->arena, &activity->boundaries, event);
}

/* The innermost lane wins. */
static void fill_lane(wsp_drawing *drawing, const wsp_shape *lane) {
  int depth = 0;
  if (lane->container)
    lane->container->has_lanes = true;
  for (const wsp_element *outer = lane->element->parent; outer; outer = outer->parent)
    depth++;
  WSP_EACH_CHILD(child, lane->element) {
    wsp_shape *shape = wsp_referent(drawing, child, "flowNodeRef");
    if (shape && depth > shape->lane_depth) {
      shape->lane = lane->label;
      shape->lane_depth = depth;
    }
  }
}

/* A sequence flow that lacks an end is left dangling, and carries no token to it. */
static void join_sequence_flow(wsp_drawing *drawing, wsp_shape *flow) {
  wsp_shape *ends[2];
  for (int i = 0; i < 2; i++) {
    const char *reference = wsp_attribute(flow->element, i ? "targetRef" : "sourceRef");
    ends[i] = *reference ? wsp_find_shape(drawing, flow->file, reference) : NULL;
    if (*reference && (!ends[i] || ends[i]->type < WSP_HUMAN_TASK))
      flow->fault = "joins something that is no task, gateway or event of this file";
  }
  if (!flow->fault && ends[0] && ends[1] && ends[0]->container != ends[1]->container)
    flow->fault = "crosses the border of a process or a sub-process";
  if (!ends[0] || ends[0]->type < WSP_HUMAN_TASK)
    return;
  flow->container = ends[0]->container;
  flow->target = flow->fault ? NULL : ends[1];
  (void)WSP_PUSH(drawing->arena, &ends[0]->outgoing, flow);
  if (flow->target)
    (void)WSP_PUSH(drawing->arena, &flow->target->sources, ends[0]);
}

static const char *link_name(wsp_drawing *drawing, const wsp_shape *event) {
  const wsp_element *link = wsp_definition_of(drawing, event, "linkEventDefinition");
  if (!link)
    return NULL;
  const char *name = drawing->shapes[link->number].label;
  if (name)
    return name;
  return event->label ? event->label : "";
}

static void follow_link(wsp_drawing *drawing, wsp_shape *event) {
  const char *name = link_name(drawing, event);
  const wsp_shapes *members = &event->container->members;
  if (!name)
    return;
  for (int i = 0; i < members->count && wsp_tick(drawing->context, 20); i++) {
    wsp_shape *other = members->items[i];
    const char *other_name = other->type == WSP_CATCH_EVENT ? link_name(drawing, other) : NULL;
    if (other_name && strcmp(name, other_name) == 0) {
      event->target = other;
      (void)WSP_PUSH(drawing->arena, &other->sources, event);
      return;
    }
  }
  event->fault = "links to no catch event of that name";
}

/* Returns how many elements they have. */
static int classify_files(wsp_drawing *drawing, const wsp_xml *files, int file_count) {
  int count = 0;
  for (int file = 0; file < file_count; file++) {
    wsp_element *root = files[file].root;
    if (!wsp_is_element(root, "definitions"))
      wsp_fail(drawing->context, WSP_INVALID,
               "this XML is not BPMN 2.0: it starts with '%s' in the namespace '%s'", root->name,
               root->space);
    number_elements(root, &count);
  }
  if (!(drawing->shapes = WSP_NEW(drawing->arena, wsp_shape, count)))
    return 0;
  for (int file = 0; file < file_count; file++)
    classify(drawing, file, files[file].root, NULL);
  sort_shapes_by_id(drawing);
  return count;
}

bool wsp_read_shapes(wsp_drawing *drawing, const wsp_xml *files, int file_count) {
  int count = classify_files(drawing, files, file_count);
  if (count == 0)
    return false;
  wsp_shape *end = drawing->shapes + count;
  for (wsp_shape *shape = drawing->shapes; shape < end && wsp_tick(drawing->context, 200);
       shape++) {
    if (shape->id)
      set_apart_from_earlier_files(drawing, shape);
    if (shape->type == WSP_MACHINE_TASK && wsp_is_element(shape->element, "callActivity"))
      resolve_call(drawing, shape, file_count);
    else if (shape->type == WSP_BOUNDARY_EVENT)
      attach_boundary(drawing, shape);
    else if (shape->element && shape->label && wsp_is_element(shape->element, "lane"))
      fill_lane(drawing, shape);
  }
  for (wsp_shape *shape = drawing->shapes; shape < end && wsp_tick(drawing->context, 200);
       shape++) {
    if (shape->type == WSP_SEQUENCE_FLOW)
      join_sequence_flow(drawing, shape);
    if (shape->type >= WSP_SEQUENCE_FLOW)
      (void)WSP_PUSH(drawing->arena, &shape->container->members, shape);
  }
  for (wsp_shape *shape = drawing->shapes; shape < end && wsp_ok(drawing->context); shape++)
    if (shape->type == WSP_THROW_EVENT)
      follow_link(drawing, shape);
  return wsp_ok(drawing->context);
}

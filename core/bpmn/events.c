#include "bpmn/events.h"

static const struct {
  const char *definition, *reference, *code;
} thrown_sorts[] = {{"errorEventDefinition", "errorRef", "errorCode"},
                    {"cancelEventDefinition", "", ""},
                    {"escalationEventDefinition", "escalationRef", "escalationCode"}};

const wsp_element *wsp_definition_of(const wsp_drawing *drawing, const wsp_shape *event,
                                     const char *name) {
  WSP_EACH_CHILD(child, event->element) {
    const wsp_shape *shared = wsp_referent(drawing, child, "eventDefinitionRef");
    const wsp_element *definition = shared ? shared->element : child;
    if (wsp_tick(drawing->context, 30) && wsp_is_element(definition, name))
      return definition;
  }
  return NULL;
}

/* "" for any, and NULL if the event is not of that sort. */
static const char *fault_code(const wsp_drawing *drawing, const wsp_shape *event, int sort) {
  const wsp_element *definition = wsp_definition_of(drawing, event, thrown_sorts[sort].definition);
  if (!definition)
    return NULL;
  const char *reference = wsp_attribute(definition, thrown_sorts[sort].reference);
  const wsp_shape *fault = wsp_find_shape(drawing, event->file, reference);
  if (!fault)
    return reference;
  const char *code = wsp_attribute(fault->element, thrown_sorts[sort].code);
  return *code ? code : fault->id;
}

bool wsp_raises(const wsp_drawing *drawing, const wsp_shape *event) {
  for (int sort = 0; sort < WSP_COUNT_OF(thrown_sorts); sort++)
    if (event->type >= WSP_THROW_EVENT && fault_code(drawing, event, sort))
      return true;
  return false;
}

bool wsp_terminates(const wsp_drawing *drawing, const wsp_shape *event) {
  return event->type == WSP_END_EVENT &&
         wsp_definition_of(drawing, event, "terminateEventDefinition");
}

bool wsp_interrupts(const wsp_shape *event) {
  return wsp_flag(event->element,
                  event->type == WSP_BOUNDARY_EVENT ? "cancelActivity" : "isInterrupting", true);
}

wsp_shape *wsp_trigger_of(const wsp_shape *shape) {
  if (shape->target != shape || !wsp_flag(shape->element, "triggeredByEvent", false))
    return NULL;
  for (int i = 0; i < shape->members.count; i++)
    if (shape->members.items[i]->type == WSP_START_EVENT)
      return shape->members.items[i];
  return NULL;
}

wsp_shapes wsp_triggers_in(const wsp_drawing *drawing, const wsp_shape *body) {
  wsp_shapes triggers = {0};
  for (int i = 0; i < body->members.count && wsp_tick(drawing->context, 20); i++) {
    wsp_shape *trigger = wsp_trigger_of(body->members.items[i]);
    if (trigger)
      (void)WSP_PUSH(drawing->arena, &triggers, trigger);
  }
  return triggers;
}

wsp_shape *wsp_catcher_of(const wsp_drawing *drawing, const wsp_shapes *events,
                          const wsp_shape *thrown) {
  wsp_shape *catches_all = NULL;
  for (int sort = 0; sort < WSP_COUNT_OF(thrown_sorts); sort++) {
    const char *code = fault_code(drawing, thrown, sort);
    if (!code)
      continue;
    for (int i = 0; i < events->count && wsp_tick(drawing->context, 100); i++) {
      const char *caught = fault_code(drawing, events->items[i], sort);
      if (caught && strcmp(code, caught) == 0)
        return events->items[i];
      if (caught && !catches_all && (!*caught || !*code))
        catches_all = events->items[i];
    }
  }
  return catches_all;
}

wsp_shapes wsp_raised_by(const wsp_drawing *drawing, const wsp_shape *activity) {
  wsp_shapes passing = {0};
  if (activity->type != WSP_NESTED_WORK)
    return passing;
  const wsp_shape *body = activity->target;
  wsp_shapes triggers = wsp_triggers_in(drawing, body);
  for (int i = 0; i < body->raised.count; i++)
    if (!wsp_catcher_of(drawing, &triggers, body->raised.items[i]))
      (void)WSP_PUSH(drawing->arena, &passing, body->raised.items[i]);
  return passing;
}

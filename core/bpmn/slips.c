/* What imports, but is seldom what its author meant. */
#include "bpmn/events.h"

static bool has_member_of_type(const wsp_shape *body, wsp_shape_type type) {
  for (int i = 0; i < body->members.count; i++)
    if (body->members.items[i]->type == type)
      return true;
  return false;
}

static bool takes_arrows(const wsp_drawing *drawing, const wsp_shape *shape) {
  return shape->type >= WSP_HUMAN_TASK && !wsp_flag(shape->element, "triggeredByEvent", false) &&
         !wsp_flag(shape->element, "isForCompensation", false) &&
         !wsp_definition_of(drawing, shape, "linkEventDefinition") &&
         !wsp_definition_of(drawing, shape, "compensateEventDefinition");
}

/* With no start event, all that nothing enters is meant to start. */
static bool lacks_arrow_in(const wsp_drawing *drawing, const wsp_shape *shape, bool has_start) {
  return has_start && takes_arrows(drawing, shape) && shape->sources.count == 0 &&
         shape->type != WSP_START_EVENT && shape->type != WSP_BOUNDARY_EVENT &&
         !wsp_flag(shape->element, "instantiate", false) &&
         (shape->outgoing.count > 0 || wsp_is_activity(shape));
}

static bool lacks_arrow_out(const wsp_drawing *drawing, const wsp_shape *shape, bool has_end) {
  for (int i = 0; i < shape->outgoing.count; i++)
    if (!shape->outgoing.items[i]->target)
      return true;
  return has_end && takes_arrows(drawing, shape) && shape->outgoing.count == 0 &&
         shape->sources.count > 0 && shape->type != WSP_END_EVENT;
}

const char *wsp_find_missing_arrow(const wsp_drawing *drawing, const wsp_shape *body) {
  bool has_start = has_member_of_type(body, WSP_START_EVENT),
       has_end = has_member_of_type(body, WSP_END_EVENT);
  const char *enters = NULL, *leaves = NULL, *inside = NULL;
  for (int i = 0; i < body->members.count && wsp_tick(drawing->context, 200); i++) {
    const wsp_shape *shape = body->members.items[i];
    if (!enters && lacks_arrow_in(drawing, shape, has_start))
      enters = wsp_concat(drawing->arena, "no arrow enters ", wsp_tell_shape(drawing, shape), "");
    if (!leaves && lacks_arrow_out(drawing, shape, has_end))
      leaves = wsp_concat(drawing->arena, "an arrow seems to be missing after ",
                          wsp_tell_shape(drawing, shape), "");
    if (!inside && shape->type == WSP_NESTED_WORK && shape->target->steps)
      inside = wsp_find_missing_arrow(drawing, shape->target);
  }
  if (enters && leaves)
    return wsp_concat(drawing->arena, enters, ", and ", leaves);
  return enters ? enters : leaves ? leaves : inside;
}

static const char *lane_in(const wsp_shape *body, const wsp_shape *shape) {
  return shape->lane ? shape->lane : body->lane;
}

static bool is_lane_of_people(const wsp_drawing *drawing, const wsp_shape *body, const char *lane) {
  for (int i = 0; lane && i < body->members.count && wsp_tick(drawing->context, 5); i++)
    if (body->members.items[i]->type == WSP_HUMAN_TASK &&
        lane_in(body, body->members.items[i]) == lane)
      return true;
  return false;
}

static void note_call(wsp_drawing *drawing, const wsp_shape *call) {
  if (call->called)
    (void)WSP_PUSH(drawing->arena, &drawing->diagram->calls, call->called);
  if (call->target)
    return;
  if (call->called)
    wsp_remark(drawing, call,
               "is to '%s', which the file does not have, so it passes by itself; import that "
               "process into this workflow to fill it in",
               call->called);
  else
    wsp_remark(drawing, call, "does not say what it calls, so it passes by itself");
}

void wsp_remark_on_slips(wsp_drawing *drawing, wsp_shape *process) {
  bool has_start = !drawing->options.without_flow && has_member_of_type(process, WSP_START_EVENT);
  process->remarked = true;
  for (int i = 0; i < process->members.count && wsp_tick(drawing->context, 200); i++) {
    const wsp_shape *shape = process->members.items[i];
    if (wsp_is_element(shape->element, "callActivity"))
      note_call(drawing, shape);
    if (shape->matters && lacks_arrow_in(drawing, shape, has_start))
      wsp_remark(drawing, shape,
                 "has no arrow into it, so it can run at once, before the steps that may be meant "
                 "to come first");
    if (wsp_is_element(shape->element, "sendTask") &&
        is_lane_of_people(drawing, process, lane_in(process, shape)))
      wsp_remark(drawing, shape,
                 "is a send task in the lane '%s', where people work; it is no step, so make it a "
                 "user task if someone does it",
                 lane_in(process, shape));
    if (shape->type == WSP_NESTED_WORK && !shape->target->remarked)
      wsp_remark_on_slips(drawing, shape->target);
  }
}

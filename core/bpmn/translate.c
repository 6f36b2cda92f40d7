/* Gives BPMN's elements their meaning as points and arcs.
 *
 * Each element keeps its id, and nodes beside it say what it does besides running:
 *
 *     id:fork -> id:in -> id -> id:then -> id:out -> its sequence flows
 *
 * `fork` starts the events that do not interrupt it, `in` chooses between it and those that do,
 * `then` between going on, repeating and being interrupted from further out, and `out` splits.
 * No history shows when an event happened, only after which step. So an event that can interrupt a
 * body at any time is an exit at the body's entry and after each step inside. */
#include "bpmn/translation.h"

static bool is_compensation(const wsp_drawing *drawing, const wsp_shape *event) {
  return wsp_definition_of(drawing, event, "compensateEventDefinition") != NULL;
}

/* Nested work with no steps that throws nothing is one node, whatever is inside. */
static bool is_unfolded(const wsp_drawing *drawing, const wsp_shape *activity) {
  return activity->type == WSP_NESTED_WORK &&
         (activity->target->steps || wsp_raised_by(drawing, activity).count);
}

/* An event that something drawn inside throws happens only there. Others may at any time. */
static bool is_thrown(const wsp_drawing *drawing, const wsp_shapes *raised,
                      const wsp_shapes *events, const wsp_shape *event) {
  for (int i = 0; i < raised->count; i++)
    if (wsp_catcher_of(drawing, events, raised->items[i]) == event)
      return true;
  return false;
}

static const wsp_element *loop_of(const wsp_shape *activity) {
  const wsp_element *loop = wsp_child_named(activity->element, "standardLoopCharacteristics");
  return loop ? loop : wsp_child_named(activity->element, "multiInstanceLoopCharacteristics");
}

static bool may_run_no_times(const wsp_shape *activity) {
  return wsp_steps_in(activity) && loop_of(activity) &&
         wsp_flag(loop_of(activity), "testBefore", false);
}

static bool can_be_translated(const wsp_drawing *drawing, const wsp_shape *shape) {
  const wsp_element *element = shape->element, *loop = loop_of(shape);
  const wsp_shape *trigger = wsp_trigger_of(shape);
  const char *gateway = wsp_attribute(element, "eventGatewayType"), *fault = shape->fault;
  if (shape->type == WSP_COMPLEX_GATEWAY || wsp_is_word(gateway, strlen(gateway), "parallel"))
    fault = "joins and splits by a rule of its own, which a flow cannot state";
  else if (wsp_steps_in(shape) && wsp_is_element(element, "adHocSubProcess"))
    fault = "lets its tasks run any number of times in any order, which a flow cannot state";
  else if (wsp_steps_in(shape) && (wsp_flag(element, "isForCompensation", false) ||
                                   (trigger && is_compensation(drawing, trigger))))
    fault = "runs only to undo other work, which a flow cannot state";
  else if (wsp_steps_in(shape) > 1 && loop &&
           wsp_is_element(loop, "multiInstanceLoopCharacteristics") &&
           !wsp_flag(loop, "isSequential", false))
    fault = "runs several steps in instances side by side, which a flow cannot state";
  else if (wsp_steps_in(shape) && !trigger && wsp_flag(element, "triggeredByEvent", false))
    fault = "has no start event";
  return !fault || wsp_refuse_shape(drawing, shape, fault);
}

static wsp_point_kind kind_of_shape(const wsp_drawing *drawing, const wsp_region *region,
                                    const wsp_shape *shape) {
  switch (shape->type) {
  case WSP_HUMAN_TASK:
    return WSP_STEP;
  case WSP_EXCLUSIVE_GATEWAY:
    return WSP_EXCLUSIVE;
  case WSP_PARALLEL_GATEWAY:
    return WSP_PARALLEL;
  case WSP_END_EVENT:
    return wsp_ends_the_case(drawing, region, shape) ? WSP_TERMINATE : WSP_AUTOMATIC;
  default:
    return WSP_AUTOMATIC;
  }
}

static void place_shape(wsp_drawing *drawing, const wsp_region *region, wsp_shape *shape) {
  wsp_point_kind kind = kind_of_shape(drawing, region, shape);
  shape->point = shape->entry =
      wsp_add_point(drawing, region->naming, shape, shape == drawing->opening ? "run" : "", kind);
  shape->choice = shape->rejoin = shape->side_end = -1;
  /* Where nothing follows, tokens that meet may as well be joined. */
  if (wsp_ok(drawing->context))
    drawing->diagram->points.items[shape->point].merges =
        (kind == WSP_STEP || kind == WSP_AUTOMATIC) && shape->matters &&
        shape->type != WSP_INCLUSIVE_GATEWAY;
}

static int put_before(wsp_drawing *drawing, const wsp_region *region, wsp_shape *shape,
                      const char *suffix, wsp_point_kind kind) {
  int node = wsp_add_point(drawing, region->naming, shape, suffix, kind);
  if (wsp_add_arc(drawing, node, shape->entry))
    drawing->diagram->points.items[node].merges = kind == WSP_AUTOMATIC;
  return shape->entry = node;
}

/* A timer that goes off again and again lets the tasks that hang on it alone repeat. */
static void mark_repeats(const wsp_drawing *drawing, wsp_shape *event) {
  const wsp_element *timer = wsp_definition_of(drawing, event, "timerEventDefinition");
  for (wsp_shape *at = timer && wsp_child_named(timer, "timeCycle") ? event : NULL;
       at && at->sources.count <= 1 && !at->repeats;
       at = at->outgoing.count == 1 ? at->outgoing.items[0]->target : NULL)
    at->repeats = true;
}

/* An event that does not interrupt may or may not happen. */
static void offer_side_event(wsp_drawing *drawing, const wsp_region *region, int fork,
                             const wsp_shape *shape) {
  int choice = wsp_add_node_after(drawing, region, shape, fork, "if", WSP_EXCLUSIVE);
  wsp_add_way(drawing, choice, shape->entry, WSP_ON_EVENT);
  wsp_add_arc(drawing, choice, WSP_OUTSIDE);
}

/* An end event may be shared with the rest, so wsp_split leads the branch past it. */
static void end_branch_at(const wsp_shapes *branch, int end) {
  for (int i = 0; i < branch->count; i++)
    if (branch->items[i]->type != WSP_END_EVENT)
      branch->items[i]->side_end = end;
}

/* Where the activity has several ways out, no one join could wait for the branch. It then runs
 * before it. */
static void offer_branch_before(wsp_drawing *drawing, const wsp_region *region, wsp_shape *event,
                                const wsp_shapes *branch) {
  wsp_shape *activity = event->target;
  int end = wsp_add_point(drawing, region->naming, event, "end", WSP_AUTOMATIC);
  int choice = wsp_add_point(drawing, region->naming, event, "if", WSP_EXCLUSIVE);
  wsp_add_way(drawing, choice, event->entry, WSP_ON_EVENT);
  wsp_add_arc(drawing, choice, end);
  wsp_add_arc(drawing, end, activity->entry);
  activity->entry = choice;
  end_branch_at(branch, end);
}

static bool has_one_way_out(const wsp_drawing *drawing, const wsp_region *region,
                            const wsp_shape *activity) {
  return activity->choice < 0 && !wsp_can_be_interrupted(region) &&
         wsp_raised_by(drawing, activity).count == 0;
}

static bool happens_by_itself(const wsp_drawing *drawing, const wsp_shape *event) {
  wsp_shapes raised = wsp_raised_by(drawing, event->target);
  return !is_compensation(drawing, event) &&
         !is_thrown(drawing, &raised, &event->target->boundaries, event);
}

static void place_side_event(wsp_drawing *drawing, const wsp_region *region, wsp_shape *event,
                             int *fork) {
  wsp_shape *activity = event->target;
  const wsp_shapes branch = wsp_branch_on_a_loop(drawing, event);
  bool runs_before = branch.count > 0 && !has_one_way_out(drawing, region, activity);
  mark_repeats(drawing, event);
  if (branch.count > 0)
    wsp_remark(
        drawing, event,
        "can start its branch again on each lap of a loop; here that branch must end before %s",
        runs_before ? "the activity does" : "the case goes on");
  if (runs_before) {
    offer_branch_before(drawing, region, event, &branch);
    return;
  }
  if (branch.count > 0 && activity->rejoin < 0)
    activity->rejoin = wsp_add_point(drawing, region->naming, activity, "done", WSP_AUTOMATIC);
  end_branch_at(&branch, activity->rejoin);
  if (*fork < 0)
    *fork = put_before(drawing, region, activity, "fork", WSP_AUTOMATIC);
  offer_side_event(drawing, region, *fork, event);
}

static void place_boundaries(wsp_drawing *drawing, const wsp_region *region, wsp_shape *activity) {
  int fork = -1;
  if (may_run_no_times(activity))
    activity->choice = put_before(drawing, region, activity, "in", WSP_EXCLUSIVE);
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < activity->boundaries.count; i++) {
      wsp_shape *event = activity->boundaries.items[i];
      if (wsp_interrupts(event) == side || !happens_by_itself(drawing, event))
        continue;
      if (!side) {
        if (activity->choice < 0)
          activity->choice = put_before(drawing, region, activity, "in", WSP_EXCLUSIVE);
        wsp_add_way(drawing, activity->choice, event->entry, WSP_ON_EVENT);
      } else if (event->matters) {
        place_side_event(drawing, region, event, &fork);
      }
    }
  }
}

static void translate_body(wsp_drawing *drawing, wsp_region *region, wsp_shape *body, int from);

/* Returns the node at which the work has ended. */
static int unfold(wsp_drawing *drawing, wsp_region *outer, const wsp_shape *activity) {
  wsp_region region = wsp_open_region(drawing, outer, activity, activity->boundaries, "end");
  region.naming = wsp_naming_inside(drawing, outer->naming, activity);
  region.is_body = true;
  for (int i = 0; i < activity->boundaries.count; i++) {
    const wsp_shape *event = activity->boundaries.items[i];
    if (wsp_interrupts(event) && happens_by_itself(drawing, event))
      (void)WSP_PUSH(drawing->arena, &region.interruptions, event->entry);
  }
  translate_body(drawing, &region, activity->target, activity->point);
  wsp_close_region(drawing, &region, activity->point);
  return region.end;
}

static void connect_activity(wsp_drawing *drawing, wsp_region *region, wsp_shape *activity) {
  int last = is_unfolded(drawing, activity) ? unfold(drawing, region, activity) : activity->point;
  bool repeats =
      wsp_steps_in(activity) &&
      (activity->repeats || (loop_of(activity) && wsp_count_instances(drawing, activity) == 0));
  bool interruptible = activity->type == WSP_HUMAN_TASK && wsp_can_be_interrupted(region);
  if (repeats || interruptible) {
    int then = wsp_add_node_after(drawing, region, activity, last, "then", WSP_EXCLUSIVE);
    if (may_run_no_times(activity))
      wsp_add_way(drawing, activity->choice, then, WSP_ON_EVENT);
    bool chooses = activity->choice >= 0 && activity->boundaries.count;
    if (repeats)
      wsp_add_way(drawing, then, chooses ? activity->choice : activity->point, WSP_ON_REPEAT);
    if (interruptible)
      wsp_offer_interruptions(drawing, region, then);
    last = then;
  }
  if (activity->rejoin >= 0 && wsp_add_arc(drawing, last, activity->rejoin))
    last = activity->rejoin;
  wsp_split(drawing, region, activity, last);
}

static bool is_main_part(const wsp_shape *shape) {
  return shape->type >= WSP_HUMAN_TASK && !wsp_flag(shape->element, "triggeredByEvent", false) &&
         !wsp_flag(shape->element, "isForCompensation", false);
}

static bool is_plain_start(const wsp_shape *shape) {
  WSP_EACH_CHILD(child, shape->element) {
    if (strstr(child->name, "ventDefinition"))
      return false;
  }
  return shape->type == WSP_START_EVENT;
}

/* Start events are alternatives. Whatever else nothing enters starts along with the one chosen. */
static void lead_to_starts(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *body,
                           int from) {
  wsp_shapes events = {0};
  int others = 0;
  for (int i = 0; i < body->members.count; i++) {
    wsp_shape *shape = body->members.items[i];
    if (!is_main_part(shape) || shape->sources.count || shape->type == WSP_BOUNDARY_EVENT ||
        !(shape->outgoing.count || wsp_is_activity(shape)) ||
        wsp_definition_of(drawing, shape, "linkEventDefinition"))
      continue;
    if (shape->type == WSP_START_EVENT || wsp_flag(shape->element, "instantiate", false))
      (void)WSP_PUSH(drawing->arena, &events, shape);
    else
      others += wsp_add_arc(drawing, from, shape->entry);
  }
  int choice = from, plain = 0;
  for (int i = 0; i < events.count; i++)
    plain += is_plain_start(events.items[i]);
  if (events.count > 1)
    choice = wsp_add_node_after(drawing, region, body, from, "start", WSP_EXCLUSIVE);
  for (int i = 0; i < events.count; i++)
    wsp_add_way(drawing, choice, events.items[i]->entry,
                is_plain_start(events.items[i]) && plain == 1 ? WSP_GOING_ON : WSP_ON_EVENT);
  if (events.count + others == 0)
    wsp_add_arc(drawing, from, region->end);
}

static void translate_main_part(wsp_drawing *drawing, wsp_region *region, const wsp_shape *body,
                                int from) {
  wsp_shape *const *members = body->members.items;
  for (int i = 0; i < body->members.count; i++)
    if (is_main_part(members[i]))
      place_shape(drawing, region, members[i]);
  for (int i = 0; i < body->members.count && wsp_ok(drawing->context); i++)
    if (is_main_part(members[i]) && wsp_is_activity(members[i]))
      place_boundaries(drawing, region, members[i]);
  lead_to_starts(drawing, region, body, from);
  for (int i = 0; i < body->members.count && wsp_ok(drawing->context); i++) {
    wsp_shape *shape = members[i];
    if (!is_main_part(shape))
      continue;
    if (wsp_is_activity(shape))
      connect_activity(drawing, region, shape);
    else if (shape->type == WSP_THROW_EVENT && shape->target)
      wsp_add_arc(drawing, shape->point, shape->target->entry);
    else if (wsp_throw(drawing, region, shape))
      wsp_split(drawing, region, shape, shape->point);
  }
}

/* One that interrupts the whole process and has no steps ends the case, whatever else runs. */
static void place_handler(wsp_drawing *drawing, const wsp_region *region, wsp_shape *trigger) {
  wsp_shape *handler = trigger->container;
  bool ends_the_case = wsp_interrupts(trigger) && !region->outer && !handler->steps;
  handler->point = handler->entry = trigger->entry = wsp_add_point(
      drawing, region->naming, handler, "", ends_the_case ? WSP_TERMINATE : WSP_AUTOMATIC);
  if (wsp_ok(drawing->context))
    drawing->diagram->points.items[handler->point].merges = !ends_the_case;
}

static void connect_handler(wsp_drawing *drawing, wsp_region *region, const wsp_shape *trigger) {
  wsp_shape *handler = trigger->container;
  if (!wsp_ok(drawing->context) ||
      drawing->diagram->points.items[handler->point].kind == WSP_TERMINATE)
    return;
  int last = is_unfolded(drawing, handler) ? unfold(drawing, region, handler) : handler->point;
  wsp_add_arc(drawing, last, region->end);
}

/* Event sub-processes are to the rest of their body what boundary events are to an activity. */
static void translate_with_handlers(wsp_drawing *drawing, wsp_region *outer, wsp_shape *body,
                                    wsp_shapes triggers, int from) {
  wsp_shapes beside = {0};
  for (int i = 0; i < triggers.count; i++)
    if (wsp_interrupts(triggers.items[i]))
      place_handler(drawing, outer, triggers.items[i]);
  wsp_region region = wsp_open_region(drawing, outer, body, triggers, "done");
  int choice = wsp_add_node_after(drawing, outer, body, from, "open", WSP_EXCLUSIVE);
  int fork = wsp_add_node_after(drawing, outer, body, choice, "run", WSP_AUTOMATIC);
  for (int i = 0; i < triggers.count; i++) {
    wsp_shape *trigger = triggers.items[i];
    bool thrown = is_thrown(drawing, &body->raised, &triggers, trigger);
    if (wsp_interrupts(trigger)) {
      if (!thrown && wsp_add_way(drawing, choice, trigger->entry, WSP_ON_EVENT))
        (void)WSP_PUSH(drawing->arena, &region.interruptions, trigger->entry);
      continue;
    }
    place_handler(drawing, &region, trigger);
    (void)WSP_PUSH(drawing->arena, &beside, trigger);
    mark_repeats(drawing, trigger);
    if (!thrown && trigger->container->matters)
      offer_side_event(drawing, &region, fork, trigger->container);
  }
  translate_main_part(drawing, &region, body, fork);
  region.catchers = (wsp_shapes){0}; /* they do not catch what one of them throws */
  for (int i = 0; i < beside.count; i++)
    connect_handler(drawing, &region, beside.items[i]);
  wsp_close_region(drawing, &region, choice);
  wsp_add_arc(drawing, region.end, outer->end);
  for (int i = 0; i < triggers.count; i++)
    if (wsp_interrupts(triggers.items[i]))
      connect_handler(drawing, outer, triggers.items[i]);
}

static void translate_body(wsp_drawing *drawing, wsp_region *region, wsp_shape *body, int from) {
  for (int i = 0; i < body->members.count; i++)
    if (!can_be_translated(drawing, body->members.items[i]))
      return;
  wsp_shapes all = wsp_triggers_in(drawing, body), triggers = {0};
  for (int i = 0; i < all.count; i++)
    if (!is_compensation(drawing, all.items[i]))
      (void)WSP_PUSH(drawing->arena, &triggers, all.items[i]);
  if (triggers.count)
    translate_with_handlers(drawing, region, body, triggers, from);
  else
    translate_main_part(drawing, region, body, from);
}

bool wsp_translate_process(wsp_drawing *drawing, wsp_naming naming, wsp_shape *process, int from) {
  wsp_region whole = {.owner = process, .naming = naming, .end = WSP_OUTSIDE, .is_body = true};
  wsp_add_arc(drawing, WSP_OUTSIDE, from);
  translate_body(drawing, &whole, process, from);
  return wsp_ok(drawing->context);
}

/* What each body holds once its calls are followed, and which process to import. */
#include "bpmn/events.h"

enum { MOST_NESTING = 40, MOST_SHAPES = 200000 };

static void note_raised(wsp_drawing *drawing, wsp_shape *body, wsp_shape *thrown) {
  for (int i = 0; i < body->raised.count && wsp_tick(drawing->context, 2); i++)
    if (body->raised.items[i] == thrown)
      return;
  (void)WSP_PUSH(drawing->arena, &body->raised, thrown);
}

static bool matters_in_itself(const wsp_drawing *drawing, const wsp_shape *shape) {
  return wsp_steps_in(shape) || wsp_raises(drawing, shape) ||
         (shape->type == WSP_NESTED_WORK && shape->target->raised.count) ||
         (shape->type == WSP_PARALLEL_GATEWAY && shape->sources.count > 1) ||
         wsp_terminates(drawing, shape);
}

static void note_that_it_matters(wsp_drawing *drawing, wsp_shapes *pending, wsp_shape *shape) {
  if (!shape->matters)
    shape->matters = WSP_PUSH(drawing->arena, pending, shape);
}

static void find_what_matters(wsp_drawing *drawing, const wsp_shape *body) {
  wsp_shapes pending = {0};
  for (int i = 0; i < body->members.count; i++)
    if (matters_in_itself(drawing, body->members.items[i]))
      note_that_it_matters(drawing, &pending, body->members.items[i]);
  for (int done = 0; done < pending.count; done++) {
    const wsp_shape *shape = pending.items[done];
    for (int i = 0; i < shape->sources.count; i++)
      note_that_it_matters(drawing, &pending, shape->sources.items[i]);
    if (shape->type == WSP_BOUNDARY_EVENT && shape->target)
      note_that_it_matters(drawing, &pending, shape->target);
  }
}

/* A call that closes a circle is made a plain task with a fault, so no later walk goes round. */
static void survey_body(wsp_drawing *drawing, wsp_shape *body, int depth) {
  body->entered = true;
  for (int i = 0; i < body->members.count && wsp_tick(drawing->context, 100); i++) {
    wsp_shape *member = body->members.items[i];
    wsp_shape *inner = member->type == WSP_NESTED_WORK ? member->target : NULL;
    if (inner && !inner->entered && depth < MOST_NESTING)
      survey_body(drawing, inner, depth + 1);
    if (inner && (inner->surveyed ? depth + inner->height >= MOST_NESTING : !inner->entered)) {
      wsp_fail(drawing->context, WSP_INVALID, "%s is nested more than %d deep",
               wsp_describe_shape(drawing, member), MOST_NESTING);
      return;
    }
    if (inner && !inner->surveyed) {
      member->type = WSP_MACHINE_TASK;
      member->fault = "calls a process that it is itself a part of";
    } else if (inner) {
      body->size = WSP_MIN(body->size + inner->size, MOST_SHAPES + 1);
      body->height = WSP_MAX(body->height, inner->height + 1);
      inner->calls++;
    }
    body->size = WSP_MIN(body->size + 1, MOST_SHAPES + 1);
    body->steps = WSP_MIN(body->steps + wsp_steps_in(member), MOST_SHAPES + 1);
    wsp_shapes raised = wsp_raised_by(drawing, member);
    for (int at = 0; at < raised.count; at++)
      if (!wsp_catcher_of(drawing, &member->boundaries, raised.items[at]))
        note_raised(drawing, body, raised.items[at]);
    if (wsp_raises(drawing, member))
      note_raised(drawing, body, member);
  }
  find_what_matters(drawing, body);
  body->surveyed = true;
}

/* Tools often leave the name to the pool. One with no lanes is its own lane. */
static void name_after_pools(wsp_drawing *drawing) {
  for (int i = 0; i < drawing->by_id.count; i++) {
    const wsp_shape *pool = drawing->by_id.items[i];
    if (!pool->label || !wsp_is_element(pool->element, "participant"))
      continue;
    wsp_shape *process = wsp_shape_named_by(drawing, pool->element, "processRef");
    if (!process || process->type != WSP_PROCESS)
      continue;
    process->label = process->label ? process->label : pool->label;
    process->lane = process->has_lanes ? NULL : pool->label;
  }
}

static bool same_but_for_case(const char *a, const char *b) {
  for (; a && *a && wsp_lower_case(*a) == wsp_lower_case(*b); a++)
    b++;
  return a && !*a && !*b;
}

static void refuse_choice(const wsp_drawing *drawing, const char *wanted, int matches) {
  wsp_text list = wsp_text_in(drawing->arena);
  for (int i = 0; i < drawing->processes.count; i++) {
    const wsp_shape *process = drawing->processes.items[i];
    if (!process->steps || process->file > 0)
      continue;
    wsp_print(&list, "%s'%s'", list.length ? ", " : "", process->id ? process->id : "");
    if (process->label)
      wsp_print(&list, " (%s)", process->label);
  }
  if (!list.length)
    wsp_fail(drawing->context, WSP_INVALID,
             "the diagram has no user, manual or plain task, so it has no steps");
  else if (wanted && !matches)
    wsp_fail(drawing->context, WSP_INVALID, "no process '%s' has steps; those that do are %s",
             wanted, wsp_string(&list));
  else
    wsp_fail(drawing->context, WSP_INVALID,
             "several processes have steps; give the option 'process' one of %s",
             wsp_string(&list));
}

/* Counts the calls again, as far as this process makes them. */
static void count_calls(const wsp_shape *body) {
  for (int i = 0; i < body->members.count; i++) {
    if (body->members.items[i]->type != WSP_NESTED_WORK)
      continue;
    body->members.items[i]->target->calls++;
    count_calls(body->members.items[i]->target);
  }
}

wsp_shape *wsp_choose_process(wsp_drawing *drawing, const char *wanted) {
  const wsp_shapes *processes = &drawing->processes;
  name_after_pools(drawing);
  for (int i = 0; i < processes->count; i++)
    if (!processes->items[i]->entered)
      survey_body(drawing, processes->items[i], 0);
  const wsp_shape *named = wanted ? wsp_find_shape(drawing, 0, wanted) : NULL;
  wsp_shape *chosen = NULL;
  int matches = 0;
  for (int i = 0; i < processes->count; i++) {
    wsp_shape *process = processes->items[i];
    bool fits = wanted ? same_but_for_case(process->label, wanted) : process->calls == 0;
    if (named && named->type == WSP_PROCESS)
      fits = process == named;
    if (fits && process->steps && process->file == 0) {
      chosen = process;
      matches++;
    }
    process->calls = 0;
  }
  if (matches != 1 || !chosen)
    refuse_choice(drawing, wanted, matches);
  else if (chosen->size > MOST_SHAPES)
    wsp_fail(drawing->context, WSP_INVALID,
             "%s is too large: with its calls, it has over %d elements",
             wsp_describe_shape(drawing, chosen), MOST_SHAPES);
  else if (wsp_ok(drawing->context))
    count_calls(chosen);
  return wsp_ok(drawing->context) ? chosen : NULL;
}

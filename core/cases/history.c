/* From a case's records to its acts. */
#include "cases/case.h"

#include <stdlib.h>

static int compare_records(const void *left, const void *right) {
  return wsp_compare_acts(&((const wsp_record *)left)->act, &((const wsp_record *)right)->act);
}

/* Of two records of one act, a settled one comes first and so is the one that is kept. */
static int settled_first(const wsp_record *a, const wsp_record *b, int order) {
  return order ? order : b->act.settled - a->act.settled;
}

static int compare_standing(const void *left, const void *right) {
  return settled_first(left, right, compare_records(left, right));
}

const wsp_record *wsp_only_record(const wsp_case *the_case) {
  for (int i = 1; i < the_case->records.count; i++)
    if (compare_records(&the_case->records.items[0], &the_case->records.items[i]) != 0)
      return NULL;
  return the_case->records.count ? the_case->records.items : NULL;
}

static void sort_records(wsp_case *the_case) {
  wsp_record *records = the_case->records.items;
  int sorted = 1;
  while (sorted < the_case->records.count &&
         compare_standing(&records[sorted - 1], &records[sorted]) <= 0)
    sorted++;
  if (sorted < the_case->records.count)
    qsort(records, (size_t)the_case->records.count, sizeof *records, compare_standing);
}

static void merge_records(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  const wsp_record *last = NULL;
  sort_records(the_case);
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_record *record = &the_case->records.items[i];
    if (last && compare_records(last, record) == 0)
      continue;
    if (!last || last->act.step != record->act.step || record->act.state == WSP_REOPENED) {
      last = record;
      wsp_add_act(arena, &the_case->workflow, record->act);
    } else if (last->act.state != WSP_DONE || record->act.state != WSP_CLAIMED) {
      /* A claim is over once the step is done, whoever did it. Nothing else may differ. */
      (void)WSP_PUSH(arena, clashes, (wsp_clash){last, record});
    }
  }
}

static int compare_by_sequence(const void *left, const void *right) {
  const wsp_record *a = left, *b = right;
  return settled_first(a, b, wsp_compare_sequences(a->sequence, b->sequence));
}

static bool is_finished(const wsp_act *act) {
  return act && (act->state == WSP_DONE || act->state == WSP_SKIPPED);
}

/* Returns the step's current act after one more event. Other acts go straight to the workflow. */
static const wsp_act *play_event(wsp_arena *arena, wsp_workflow *workflow, const wsp_act *current,
                                 const wsp_act *event) {
  /* A settled act follows a done one only if a flow that has since changed came round to it. */
  bool again = event->settled && event->state == WSP_DONE;
  if ((event->state == WSP_REOPENED || again) && current && current->state == WSP_DONE)
    wsp_add_act(arena, workflow, wsp_act_as(WSP_REOPENED, *current));
  if (event->state == WSP_REOPENED || again)
    return again ? event : NULL;
  if (!is_finished(current))
    return event->state == WSP_RELEASED ? NULL : event;
  if (event->state != WSP_RELEASED && !event->settled &&
      (event->state != WSP_SKIPPED || current->state != WSP_SKIPPED))
    wsp_add_act(arena, workflow, wsp_act_as(WSP_OUT_OF_TURN, *event));
  return current;
}

/* The events of a step that stand so far. Only on a loop can it have both. */
typedef struct {
  const wsp_act *done, *current;
} step_events;

static void take_back_play(wsp_acts *played, int step) {
  int kept = 0;
  for (int i = 0; i < played->count; i++)
    if (played->items[i].step != step)
      played->items[kept++] = played->items[i];
  played->count = kept;
}

/* A step of a flow is done again when that comes round to it, which progress.c checks. */
static void play_flow_event(wsp_arena *arena, wsp_case *the_case, step_events *events,
                            const wsp_act *event) {
  wsp_workflow *workflow = &the_case->workflow;
  bool loops = the_case->flow->points[event->step].loops;
  bool undoes = event->state == WSP_REOPENED && !loops && events->current &&
                events->current->state == WSP_DONE;
  if (undoes && !event->settled) {
    wsp_add_act(arena, workflow, wsp_userless_act(WSP_WRONGLY_REOPENED, event->step));
    return;
  }
  if (undoes) /* no flow named the step at the time */
    take_back_play(&the_case->played, event->step);
  events->current = play_event(arena, workflow, events->current, event);
  if (events->current != event || event->state != WSP_DONE ||
      !WSP_PUSH(arena, &the_case->played, *event) || !loops)
    return;
  if (events->done)
    wsp_add_act(arena, workflow, wsp_act_as(WSP_REOPENED, *events->done));
  *events = (step_events){event, NULL};
}

static void play_history(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  wsp_record *records = the_case->records.items;
  step_events *steps = WSP_NEW(arena, step_events, the_case->workflow.step_count);
  if (!steps || the_case->records.count == 0)
    return;
  qsort(records, (size_t)the_case->records.count, sizeof *records, compare_by_sequence);
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_act *event = &records[i].act;
    step_events *events = &steps[event->step];
    bool tied = i > 0 && wsp_compare_sequences(records[i - 1].sequence, records[i].sequence) == 0;
    if (tied && wsp_compare_acts(&records[i - 1].act, event) != 0)
      (void)WSP_PUSH(arena, clashes, (wsp_clash){&records[i - 1], &records[i]});
    if (tied ||
        (the_case->before && wsp_compare_sequences(records[i].sequence, *the_case->before) >= 0))
      continue;
    if (the_case->flow && the_case->flow->points[event->step].named)
      play_flow_event(arena, the_case, events, event);
    else
      events->current = play_event(arena, &the_case->workflow, events->current, event);
  }
  for (int step = 0; step < the_case->workflow.step_count; step++) {
    if (steps[step].done)
      wsp_add_act(arena, &the_case->workflow, *steps[step].done);
    if (steps[step].current)
      wsp_add_act(arena, &the_case->workflow, *steps[step].current);
  }
}

/* A waived constraint keeps its number, and loses its steps. */
static void waive_constraints(wsp_arena *arena, wsp_case *the_case) {
  int count = the_case->workflow.constraints.count;
  wsp_constraint *own =
      WSP_COPY(arena, wsp_constraint, the_case->workflow.constraints.items, count);
  if (!own)
    return;
  for (int i = 0; i < the_case->waivers.count; i++)
    own[the_case->waivers.items[i]].size = 0;
  for (int i = 0; the_case->ended && !the_case->amended && i < count; i++)
    own[i].size = 0;
  the_case->workflow.constraints.items = own;
  wsp_apply_forgetting(arena, own, count);
}

/* Its claims have lapsed. With no flow to say so, the steps that it has not done are skipped. */
static void close_ended_case(wsp_arena *arena, wsp_case *the_case) {
  wsp_workflow *workflow = &the_case->workflow;
  bool *finished = WSP_NEW(arena, bool, workflow->step_count);
  int kept = 0;
  if (!finished)
    return;
  for (int i = 0; i < workflow->acts.count; i++) {
    wsp_act act = workflow->acts.items[i];
    finished[act.step] |= is_finished(&act);
    if (act.state != WSP_CLAIMED && (the_case->amended || !wsp_act_spoils(&act)))
      workflow->acts.items[kept++] = act;
  }
  workflow->acts.count = kept;
  for (int step = 0; !the_case->flow && step < workflow->step_count; step++)
    if (!finished[step])
      wsp_add_act(arena, workflow, wsp_userless_act(WSP_SKIPPED, step));
}

bool wsp_apply_case(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  if (the_case->ordered)
    play_history(arena, the_case, clashes);
  else
    merge_records(arena, the_case, clashes);
  if (the_case->ended)
    close_ended_case(arena, the_case);
  if (the_case->waivers.count || the_case->ended)
    waive_constraints(arena, the_case);
  /* With a flow, a step may run again on some routes, so each route does this for itself. */
  if (!the_case->flow)
    wsp_heed_settled_acts(arena, &the_case->workflow);
  return wsp_adjust_rights(arena, &the_case->policy, &the_case->workflow) && wsp_ok(arena->context);
}

bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against) {
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    bool settles = wsp_act_pins(act) || act->state == WSP_SKIPPED;
    if (wsp_act_spoils(act) ||
        (settles && plan[act->step] != WSP_NOBODY && !wsp_plan_keeps(workflow, plan, act)))
      (void)WSP_PUSH(arena, against, i);
    if (settles)
      wsp_assign_step(workflow, plan, act->step, act->user, act->principal);
  }
  return wsp_ok(arena->context);
}

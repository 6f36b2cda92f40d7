#include "model/seats.h"

#include "model/meaning.h"

#include <string.h>

/* A step that is done has a seat for each who did it, whatever it needs now. */
static int *count_seats(wsp_arena *arena, const wsp_workflow *workflow) {
  int *seats = WSP_COPY(arena, int, workflow->needs, workflow->step_count);
  int *done = WSP_NEW(arena, int, workflow->step_count);
  if (!done)
    return NULL;
  WSP_EACH(act, &workflow->acts) {
    if (act->state == WSP_DONE)
      seats[act->step] = ++done[act->step];
    else if (act->state == WSP_SKIPPED)
      seats[act->step] = 1;
  }
  return seats;
}

static wsp_seating *number_seats(wsp_arena *arena, const int *seats, int step_count, int total) {
  wsp_seating *seating = WSP_NEW(arena, wsp_seating, 1);
  int *steps = WSP_NEW(arena, int, total), *next = WSP_NEW(arena, int, total);
  if (!next)
    return NULL;
  for (int step = 0, unused = step_count; step < step_count; step++) {
    for (int left = seats[step], seat = step; left > 0; left--, seat = next[seat]) {
      steps[seat] = step;
      next[seat] = left > 1 ? unused++ : -1;
    }
  }
  *seating = (wsp_seating){step_count, steps, next};
  return seating;
}

/* A copy of an array that has `size` bytes for each step, with the step's for each of its seats. */
static void *spread_to_seats(wsp_arena *arena, const wsp_workflow *workflow, const void *per_step,
                             size_t size) {
  char *per_seat = per_step ? wsp_alloc(arena, (size_t)workflow->step_count * size, 1) : NULL;
  for (int seat = 0; per_seat && seat < workflow->step_count; seat++)
    memcpy(WSP_ROW(per_seat, seat, size),
           WSP_ROW((const char *)per_step, workflow->seating->step[seat], size), size);
  wsp_tick(arena->context, (int64_t)((size_t)workflow->step_count * size / 8));
  return per_seat;
}

static void spread_costs(wsp_arena *arena, wsp_workflow *workflow) {
  wsp_costs *costs = WSP_NEW(arena, wsp_costs, 1);
  if (!costs)
    return;
  WSP_EACH(cost, &workflow->costs->list) {
    WSP_EACH_SEAT(seat, workflow, cost->step)
      (void)WSP_PUSH(arena, &costs->list, (wsp_cost){seat, cost->user, cost->cost});
  }
  wsp_costs_finish(arena, costs, workflow->step_count);
  workflow->costs = costs;
}

static void spread_scope(wsp_arena *arena, const wsp_workflow *workflow,
                         wsp_constraint *constraint) {
  wsp_ints scope = {0};
  int first_side = 0;
  for (int i = 0; i < constraint->size; i++) {
    first_side = i == 1 ? scope.count : first_side;
    WSP_EACH_SEAT(seat, workflow, constraint->steps[i])
      (void)WSP_PUSH(arena, &scope, seat);
  }
  if (scope.count > constraint->size && constraint->kind->ordered)
    constraint->first_side = first_side;
  constraint->steps = scope.items;
  constraint->size = scope.count;
}

static void spread_steps(wsp_arena *arena, wsp_workflow *workflow) {
  size_t row = (size_t)workflow->user_words * sizeof(uint64_t);
  workflow->rights = spread_to_seats(arena, workflow, workflow->rights, row);
  workflow->away = spread_to_seats(arena, workflow, workflow->away, row);
  workflow->deputies = spread_to_seats(arena, workflow, workflow->deputies, sizeof(wsp_links));
  workflow->step_names = spread_to_seats(arena, workflow, workflow->step_names, sizeof(char *));
  workflow->origins = workflow->origins
                          ? spread_to_seats(arena, workflow, workflow->origins, sizeof(int))
                          : workflow->seating->step;
  if (workflow->costs)
    spread_costs(arena, workflow);
  wsp_constraint *own = wsp_copy_constraints(arena, workflow);
  for (int i = 0; own && i < workflow->constraints.count; i++)
    spread_scope(arena, workflow, &own[i]);
}

/* An act for which there is no room goes on the first seat, where it leaves no plan. */
static int seat_for_act(const wsp_workflow *workflow, const wsp_act **seated, const wsp_act *act) {
  int free_seat = act->step;
  WSP_EACH_SEAT(seat, workflow, act->step) {
    if (!seated[seat])
      free_seat = seat;
    else if (seated[seat]->user == act->user && seated[seat]->principal == act->principal)
      return seat;
  }
  return free_seat;
}

static void seat_acts(wsp_arena *arena, wsp_workflow *workflow) {
  int count = workflow->acts.capacity = workflow->acts.count;
  wsp_act *acts = WSP_COPY(arena, wsp_act, workflow->acts.items, count);
  const wsp_act **seated = WSP_NEW(arena, const wsp_act *, workflow->step_count);
  if (!seated)
    return;
  workflow->acts.items = acts;
  for (wsp_act *act = acts; act < acts + count; act++) {
    if (act->state == WSP_SIGNED)
      act->state = WSP_DONE;
    if (!wsp_act_pins(act) || !wsp_tick(arena->context, wsp_people_needed(workflow, act->step)))
      continue;
    act->step = seat_for_act(workflow, seated, act);
    seated[act->step] = act;
  }
}

static bool make_seats(wsp_arena *arena, wsp_workflow *workflow) {
  const int *seats = count_seats(arena, workflow);
  int64_t total = 0;
  for (int step = 0; seats && step < workflow->step_count; step++)
    total += seats[step];
  if (total > WSP_MAX_STEPS)
    return wsp_fail(arena->context, WSP_INVALID,
                    "the steps need too many people between them: the limit is %d", WSP_MAX_STEPS);
  if (total <= workflow->step_count)
    return wsp_ok(arena->context);
  if (!(workflow->seating = number_seats(arena, seats, workflow->step_count, (int)total)))
    return false;
  workflow->step_count = (int)total;
  spread_steps(arena, workflow);
  if (wsp_ok(arena->context))
    seat_acts(arena, workflow);
  return wsp_ok(arena->context);
}

bool wsp_seat_steps(wsp_arena *arena, wsp_workflow *workflow) {
  if (workflow->seating)
    return wsp_ok(arena->context);
  if (workflow->needs &&
      !(make_seats(arena, workflow) && wsp_exempt_from_conditions(arena, workflow)))
    return false;
  return wsp_heed_settled_acts(arena, workflow);
}

const wsp_workflow *wsp_seated(wsp_arena *arena, const wsp_workflow *workflow) {
  if (!workflow->needs || workflow->seating)
    return workflow;
  wsp_workflow *seated = WSP_COPY(arena, wsp_workflow, workflow, 1);
  return seated && wsp_seat_steps(arena, seated) ? seated : NULL;
}

wsp_constraint wsp_pair_of(const wsp_constraint *constraint, int index, int steps[2]) {
  wsp_constraint pair = *constraint;
  steps[0] = constraint->steps[index % constraint->first_side];
  steps[1] = constraint->steps[constraint->first_side + index / constraint->first_side];
  pair.steps = steps;
  pair.size = 2;
  pair.first_side = 0;
  return pair;
}

bool wsp_list_seats(wsp_arena *arena, const wsp_workflow *workflow, const int *plan, int step,
                    int as, wsp_acts *acts) {
  int first = acts->count;
  WSP_EACH_SEAT(seat, workflow, step) {
    if (plan[seat] != WSP_NOBODY)
      (void)WSP_PUSH(arena, acts,
                     wsp_claim_of(as, plan[seat], wsp_principal(workflow, plan, seat)));
  }
  if (acts->count > first + 1)
    wsp_sort_acts(acts->items + first, acts->count - first);
  return wsp_ok(arena->context);
}

bool wsp_list_plan(wsp_arena *arena, const wsp_workflow *workflow, const int *plan,
                   wsp_acts *acts) {
  for (int step = 0; step < wsp_stated_steps(workflow); step++)
    wsp_list_seats(arena, workflow, plan, step, step, acts);
  return wsp_ok(arena->context);
}

int wsp_find_seat(const wsp_workflow *workflow, const int *pinned, const int *plan, wsp_act act) {
  int free_seat = -1, contested = -1;
  WSP_EACH_SEAT(seat, workflow, act.step) {
    act.step = seat;
    if (wsp_plan_keeps(workflow, plan[seat] == WSP_NOBODY ? pinned : plan, &act))
      return seat;
    if (plan[seat] == WSP_NOBODY && pinned[seat] == WSP_NOBODY)
      free_seat = seat;
    else if (plan[seat] == WSP_NOBODY)
      contested = seat;
  }
  return free_seat >= 0 ? free_seat : contested;
}

/* Shrinks an unsatisfiable workflow to a conflict from which nothing can be left out.
 *
 * The items are the hard constraints and the acts. Skipped steps stay skipped: skipping eases some
 * constraints and tightens others, so it cannot simply be left out. For the same reason a done act
 * that is left out still lets its user have the step. */
#include "analysis/decide.h"
#include "model/sample.h"

#include <float.h>
#include <stdlib.h>

enum { MOST_STEPS_NARROWED = 32 };

typedef struct {
  int index; /* a constraint's, or the number of constraints plus an act's */
  float blame;
} core_item;

typedef struct {
  wsp_context *context;
  const wsp_workflow *workflow;
  const wsp_settings *settings;
  wsp_workflow trial;
  wsp_checker checker;
  bool *kept;                   /* per item: still in the candidate core */
  WSP_LIST(core_item) untested; /* those not known to be needed, least blamed last */
  float *blame;
  int *plan;
} shrinking;

static void state_kept(shrinking *state) {
  const wsp_workflow *workflow = state->workflow;
  int constraints = workflow->constraints.count;
  /* A soft constraint is not looked at, and the numbering stays. */
  for (int i = 0; i < constraints; i++) {
    state->trial.constraints.items[i].soft = !state->kept[i];
    state->blame[i] = 0;
  }
  state->trial.acts.count = 0;
  for (int i = 0; i < workflow->acts.count; i++)
    if (state->kept[constraints + i])
      state->trial.acts.items[state->trial.acts.count++] = workflow->acts.items[i];
}

/* In a sample, only a conflict that would hold in the whole company counts. */
static wsp_outcome try_kept(shrinking *state) {
  state_kept(state);
  wsp_arena scratch = wsp_arena_on(state->context);
  wsp_workflow trial = state->trial;
  if (trial.sample)
    wsp_assume_the_best(&scratch, &trial);
  wsp_outcome outcome = wsp_decide_workflow(state->context, &trial, state->settings,
                                            (wsp_effort){.blame = state->blame}, state->plan);
  wsp_arena_free(&scratch);
  return outcome;
}

static int compare_core_items(const void *left, const void *right) {
  const core_item *a = left, *b = right;
  return a->blame != b->blame ? (a->blame < b->blame) - (a->blame > b->blame) : b->index - a->index;
}

/* After a refutation: clears the constraints that had no part in it, and lines up the rest so that
 * those that did least are tried first. Losing them leaves the next refutation nearly as short.
 * Separations go last: they cost the search nothing and keep all the earlier tries small. */
static void rank_untested(shrinking *state) {
  int count = 0;
  for (int i = 0; i < state->untested.count; i++) {
    core_item item = state->untested.items[i];
    bool is_act = item.index >= state->workflow->constraints.count;
    item.blame = is_act ? 0 : state->blame[item.index];
    state->kept[item.index] = item.blame >= 0;
    if (item.blame < 0)
      continue;
    if (!is_act && state->workflow->constraints.items[item.index].kind->parts == WSP_PAIRS_APART)
      item.blame = FLT_MAX;
    state->untested.items[count++] = item;
  }
  state->untested.count = count;
  qsort(state->untested.items, (size_t)count, sizeof *state->untested.items, compare_core_items);
}

/* The plan meets every kept item but the last `count` untested ones. If it breaks just one of
 * those, that one is needed: returns its place. Otherwise -1. */
static int only_broken(const shrinking *state, int count) {
  if (count == 1)
    return state->untested.count - 1;
  int found = -1;
  for (int i = state->untested.count - count; i < state->untested.count; i++) {
    int index = state->untested.items[i].index;
    if (index >= state->workflow->constraints.count || state->workflow->sample)
      return -1;
    if (!wsp_violates(&state->checker, state->plan, index))
      continue;
    if (found >= 0)
      return -1;
    found = i;
  }
  return found;
}

/* Leaves out items in batches, which double while that works and halve when it does not. */
static void shrink_conflict(shrinking *state) {
  for (int batch = 4; state->untested.count > 0 && wsp_ok(state->context);) {
    batch = WSP_MIN(batch, state->untested.count);
    int first = state->untested.count - batch;
    for (int i = first; i < state->untested.count; i++)
      state->kept[state->untested.items[i].index] = false;
    wsp_outcome outcome = try_kept(state);
    if (outcome == WSP_UNSAT) {
      state->untested.count = first;
      rank_untested(state);
      batch *= 2;
    } else if (outcome == WSP_SAT) {
      for (int i = first; i < state->untested.count; i++)
        state->kept[state->untested.items[i].index] = true;
      int needed = only_broken(state, batch);
      if (needed >= 0)
        state->untested.items[needed] = state->untested.items[--state->untested.count];
      else
        batch /= 2;
    }
  }
}

/* A condition binds each of its steps by itself, so it loses those that have no part in this. */
static void narrow_condition(wsp_arena *arena, shrinking *state, wsp_constraint *constraint) {
  const wsp_constraint whole = *constraint;
  for (int i = 0; i < whole.size && i < MOST_STEPS_NARROWED && wsp_ok(state->context); i++) {
    const wsp_constraint before = *constraint;
    wsp_ints rest = {0};
    for (int at = 0; at < before.size; at++)
      if (wsp_step_of(state->workflow, before.steps[at]) != whole.steps[i])
        (void)WSP_PUSH(arena, &rest, before.steps[at]);
    if (rest.count == 0 || rest.count == before.size)
      continue;
    constraint->steps = rest.items;
    constraint->size = rest.count;
    if (try_kept(state) != WSP_UNSAT)
      *constraint = before;
  }
}

static bool start_shrinking(wsp_arena *arena, shrinking *state) {
  const wsp_workflow *workflow = state->workflow;
  int constraints = workflow->constraints.count, items = constraints + workflow->acts.count;
  state->trial = *workflow;
  wsp_add_past_rights(arena, &state->trial);
  state->trial.constraints.items =
      WSP_COPY(arena, wsp_constraint, workflow->constraints.items, constraints);
  state->trial.acts.items = WSP_NEW(arena, wsp_act, workflow->acts.count);
  state->kept = WSP_NEW(arena, bool, items);
  state->untested.items = WSP_NEW(arena, core_item, items);
  state->blame = WSP_NEW(arena, float, constraints);
  state->plan = WSP_NEW(arena, int, wsp_plan_size(workflow));
  if (!wsp_checker_init(&state->checker, arena, workflow))
    return false;
  for (int i = 0; i < items; i++) {
    const wsp_act *act = i < constraints ? NULL : &workflow->acts.items[i - constraints];
    state->kept[i] = act || !workflow->constraints.items[i].soft;
    if (state->kept[i] && (!act || act->state != WSP_SKIPPED))
      state->untested.items[state->untested.count++] = (core_item){i, 0};
  }
  return true;
}

/* Whether the seat's step has no plan of its own, whatever the constraints and the other steps. */
static bool lacks_people(const shrinking *state, int seat) {
  wsp_workflow alone = state->trial;
  if (wsp_next_seat(&alone, seat) < 0 && wsp_step_of(&alone, seat) == seat)
    return wsp_empty(wsp_rights_of(&alone, seat), alone.user_words) &&
           !(alone.deputies && alone.deputies[seat].pairs.count);
  if (wsp_step_of(&alone, seat) != seat)
    return false;
  wsp_arena scratch = wsp_arena_on(state->context);
  alone.acts.capacity = alone.acts.count;
  for (int other = 0; other < alone.step_count; other++)
    if (wsp_step_of(&alone, other) != seat)
      wsp_add_act(&scratch, &alone, wsp_userless_act(WSP_SKIPPED, other));
  bool lacks = wsp_decide_workflow(state->context, &alone, state->settings, (wsp_effort){0},
                                   state->plan) == WSP_UNSAT;
  wsp_arena_free(&scratch);
  return lacks;
}

/* The seats of a step bind each other with no constraint to show for it. */
static void involve_act(const shrinking *state, const wsp_act *act, bool *involved) {
  if (act->state == WSP_REJECTED || wsp_act_pins(act)) {
    WSP_EACH_SEAT(seat, state->workflow, wsp_step_of(state->workflow, act->step))
      involved[seat] |=
          act->state == WSP_REJECTED || !wsp_find_act(state->workflow, seat, act->state);
  }
}

static void collect_conflict(wsp_arena *arena, const shrinking *state, const bool *taken_out,
                             wsp_conflict *conflict) {
  const wsp_workflow *workflow = state->workflow;
  int constraints = workflow->constraints.count;
  bool *involved = WSP_NEW(arena, bool, workflow->step_count);
  for (int i = 0; involved && i < constraints; i++) {
    const wsp_constraint *constraint = &state->trial.constraints.items[i];
    if (state->kept[i] && WSP_PUSH(arena, &conflict->constraints, i))
      for (int at = 0; at < constraint->size; at++)
        involved[constraint->steps[at]] = conflict->short_steps.count == 0;
  }
  for (int i = 0; involved && i < conflict->short_steps.count; i++)
    involved[conflict->short_steps.items[i]] = true;
  for (int i = 0; involved && i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (!state->kept[constraints + i] || act->state == WSP_SKIPPED)
      continue;
    (void)WSP_PUSH(arena, &conflict->acts, i);
    involve_act(state, act, involved);
    /* Who else may do a step that is taken is beside the point, unless the taker may not. */
    if (wsp_act_pins(act))
      involved[act->step] = !wsp_has_right(&state->trial, act->step, act->user, act->principal);
  }
  bool bare = conflict->constraints.count + conflict->acts.count == 0;
  for (int step = 0; involved && step < wsp_stated_steps(workflow); step++) {
    bool counts = false, is_open = false;
    WSP_EACH_SEAT(seat, workflow, step) {
      if (state->checker.skipped[seat] || (taken_out && taken_out[seat]))
        continue;
      counts |= bare ? lacks_people(state, seat) : involved[seat];
      is_open |= !wsp_find_act(workflow, seat, WSP_DONE);
    }
    if (counts && (is_open || wsp_next_seat(workflow, step) < 0))
      (void)WSP_PUSH(arena, &conflict->steps, step);
  }
}

wsp_outcome wsp_explain(wsp_arena *arena, const wsp_workflow *workflow,
                        const wsp_settings *settings, wsp_conflict *conflict) {
  *conflict = (wsp_conflict){0};
  if (!(workflow = wsp_seated(arena, workflow)))
    return WSP_UNKNOWN;
  shrinking state = {.context = arena->context, .workflow = workflow, .settings = settings};
  wsp_outcome outcome = start_shrinking(arena, &state) ? try_kept(&state) : WSP_UNKNOWN;
  if (outcome != WSP_UNSAT)
    return outcome;
  rank_untested(&state);
  shrink_conflict(&state);
  for (int i = 0; i < workflow->constraints.count; i++)
    if (state.kept[i] && workflow->constraints.items[i].condition)
      narrow_condition(arena, &state, &state.trial.constraints.items[i]);
  state_kept(&state);
  const bool *taken_out = workflow->sample ? wsp_assume_the_best(arena, &state.trial) : NULL;
  if (wsp_find_shortage(arena, &state.trial, conflict))
    collect_conflict(arena, &state, taken_out, conflict);
  return wsp_ok(arena->context) ? WSP_UNSAT : WSP_UNKNOWN;
}

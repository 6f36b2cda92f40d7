#include "model/meaning.h"

#include <stdlib.h>

wsp_workflow *wsp_workflow_new(wsp_arena *arena, int64_t steps, int64_t users) {
  if (steps > WSP_MAX_STEPS)
    wsp_fail(arena->context, WSP_INVALID, "too many steps: the limit is %d", WSP_MAX_STEPS);
  /* The margin is for people who occur only in a case's history. */
  if (users > WSP_MAX_USERS + 3 * WSP_MAX_STEPS + 1)
    wsp_fail(arena->context, WSP_INVALID, "too many users: the limit is %d", WSP_MAX_USERS);
  wsp_workflow *workflow = WSP_NEW(arena, wsp_workflow, 1);
  if (!workflow)
    return NULL;
  workflow->step_count = (int)steps;
  workflow->user_count = workflow->listed_count = (int)users;
  workflow->user_words = wsp_words_for((int)users);
  workflow->rights = WSP_NEW(arena, uint64_t, wsp_rights_size(workflow));
  return workflow->rights ? workflow : NULL;
}

static uint64_t *widened(wsp_arena *arena, const wsp_workflow *workflow, const uint64_t *sets,
                         int words) {
  uint64_t *wider =
      sets ? WSP_NEW(arena, uint64_t, (size_t)workflow->step_count * (size_t)words) : NULL;
  for (int step = 0; wider && step < workflow->step_count; step++)
    wsp_assign(WSP_ROW(wider, step, words), WSP_ROW(sets, step, workflow->user_words),
               workflow->user_words);
  return wider;
}

bool wsp_widen_workflow(wsp_arena *arena, wsp_workflow *workflow, int user_count) {
  int words = wsp_words_for(user_count);
  uint64_t *rights = widened(arena, workflow, workflow->rights, words);
  uint64_t *away = widened(arena, workflow, workflow->away, words);
  if (!wsp_ok(arena->context))
    return false;
  workflow->rights = rights;
  workflow->away = away;
  workflow->user_count = user_count;
  workflow->user_words = words;
  return true;
}

wsp_constraint *wsp_copy_constraints(wsp_arena *arena, wsp_workflow *workflow) {
  int count = workflow->constraints.count;
  wsp_constraint *own = WSP_COPY(arena, wsp_constraint, workflow->constraints.items, count);
  if (own) {
    workflow->constraints.items = own;
    workflow->constraints.capacity = count;
  }
  return own;
}

bool wsp_drop_minimums(wsp_arena *arena, wsp_workflow *workflow) {
  wsp_constraint *own = wsp_copy_constraints(arena, workflow);
  for (int i = 0; own && i < workflow->constraints.count; i++)
    if (!wsp_holds_for_fewer(&own[i]))
      own[i].kind->relax(&own[i], WSP_MAX(own[i].bound, own[i].size));
  return own != NULL;
}

const wsp_act *wsp_find_act(const wsp_workflow *workflow, int step, wsp_act_state state) {
  for (int i = 0; i < workflow->acts.count; i++)
    if (workflow->acts.items[i].step == step && workflow->acts.items[i].state == state)
      return &workflow->acts.items[i];
  return NULL;
}

const wsp_act *wsp_spoiling_act(const wsp_workflow *workflow) {
  for (int i = 0; i < workflow->acts.count; i++)
    if (wsp_act_spoils(&workflow->acts.items[i]))
      return &workflow->acts.items[i];
  return NULL;
}

bool *wsp_skipped_steps(wsp_arena *arena, const wsp_workflow *workflow) {
  bool *skipped = WSP_NEW(arena, bool, wsp_plan_size(workflow));
  for (int i = 0; skipped && i < workflow->acts.count; i++)
    if (workflow->acts.items[i].state == WSP_SKIPPED)
      skipped[workflow->acts.items[i].step] = true;
  return skipped;
}

int *wsp_empty_plan(wsp_arena *arena, int size) {
  int *plan = WSP_NEW(arena, int, size);
  for (int place = 0; plan && place < size; place++)
    plan[place] = WSP_NOBODY;
  return plan;
}

int *wsp_pinned_plan(wsp_arena *arena, const wsp_workflow *workflow) {
  int *plan = wsp_empty_plan(arena, wsp_plan_size(workflow));
  for (int i = 0; plan && i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (wsp_act_pins(act) && plan[act->step] == WSP_NOBODY)
      wsp_assign_step(workflow, plan, act->step, act->user, act->principal);
  }
  return plan;
}

bool wsp_round_counts(const wsp_constraint *constraint, const wsp_act *act) {
  return act->state == WSP_REOPENED && constraint->kind->counts_rounds &&
         !wsp_among(constraint->forgotten.items, constraint->forgotten.count, act->step);
}

/* Earlier rounds go last. Within a step, done comes before claimed and that before skipped. */
int wsp_compare_acts(const wsp_act *a, const wsp_act *b) {
  int rounds = (a->state == WSP_REOPENED) - (b->state == WSP_REOPENED);
  if (rounds || a->step != b->step)
    return rounds ? rounds : a->step - b->step;
  if (a->state != b->state)
    return (int)a->state - (int)b->state;
  return a->user != b->user ? a->user - b->user : a->principal - b->principal;
}

static int compare_listed_acts(const void *left, const void *right) {
  return wsp_compare_acts(left, right);
}

void wsp_sort_acts(wsp_act *acts, int count) {
  if (count > 1)
    qsort(acts, (size_t)count, sizeof *acts, compare_listed_acts);
}

static int compare_ints(const void *left, const void *right) {
  int a = *(const int *)left, b = *(const int *)right;
  return (a > b) - (a < b);
}

void wsp_sort_ints(int *items, int count) {
  if (count > 16) {
    qsort(items, (size_t)count, sizeof *items, compare_ints);
    return;
  }
  for (int i = 1; i < count; i++) {
    int item = items[i], at = i;
    for (; at > 0 && items[at - 1] > item; at--)
      items[at] = items[at - 1];
    items[at] = item;
  }
}

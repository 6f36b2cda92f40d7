/* The testbed of the paper's section 5.1. It has a generator of its own, so a seed gives the same
 * instance everywhere. */
#include "wsp.h"

enum { MAX_GENERATED_RIGHTS = 100000000 };

typedef struct {
  wsp_arena *arena;
  wsp_workflow *workflow;
  uint64_t state;
  int *steps; /* a permutation, shuffled further by each draw */
} generator;

static int draw_below(generator *dice, int limit) {
  uint64_t range = (uint64_t)limit, value;
  do
    value = wsp_mix(dice->state += 0x9E3779B97F4A7C15U);
  while (value < -range % range);
  return (int)(value % range);
}

/* Durstenfeld's shuffle, stopped once the first `count` steps are drawn. */
static void draw_steps(generator *dice, int count) {
  for (int i = 0; i < count; i++) {
    int other = i + draw_below(dice, dice->workflow->step_count - i), step = dice->steps[other];
    dice->steps[other] = dice->steps[i];
    dice->steps[i] = step;
  }
}

static void draw_rights(generator *dice, const wsp_testbed *testbed) {
  int steps = testbed->steps, half = (steps + 1) / 2;
  int powerful = (int)(((int64_t)testbed->users * testbed->skew + 99) / 100);
  for (int user = 0; user < testbed->users && wsp_tick(dice->arena->context, 5L * steps); user++) {
    bool chosen = draw_below(dice, testbed->users - user) < powerful;
    powerful -= chosen;
    int count = chosen ? steps - draw_below(dice, steps / 4 + 1) : 1 + draw_below(dice, half);
    draw_steps(dice, count);
    for (int i = 0; i < count; i++)
      wsp_add(wsp_rights_of(dice->workflow, dice->steps[i]), user);
  }
}

/* A number that, but for a chance in 2^64, only the same set of steps has. Never 0. */
static uint64_t scope_key(const int *steps, int size) {
  uint64_t key = 0;
  for (int i = 0; i < size; i++)
    key += wsp_mix((uint64_t)steps[i] + 1);
  return key | 1;
}

static bool has_subsets(int steps, int size, int wanted) {
  int64_t subsets = size <= steps;
  for (int i = 0; i < size && i < steps - size && subsets < wanted; i++)
    subsets = subsets * (steps - i) / (i + 1);
  return subsets >= wanted;
}

/* Draws `count` different scopes, each of `size` steps. */
static void draw_constraints(generator *dice, const wsp_kind *kind, int count, int size,
                             int bound) {
  wsp_context *context = dice->arena->context;
  if (!has_subsets(dice->workflow->step_count, size, count))
    wsp_fail(context, WSP_INVALID, "%d steps do not have %d different scopes of %d for %s",
             dice->workflow->step_count, count, size, kind->names[0]);
  size_t slots = 2 * (size_t)count + 1;
  uint64_t *keys = WSP_NEW(dice->arena, uint64_t, slots);
  while (keys && count > 0 && wsp_tick(context, 20L * size)) {
    draw_steps(dice, size);
    uint64_t key = scope_key(dice->steps, size);
    size_t at = (size_t)(key % slots);
    while (keys[at] && keys[at] != key)
      at = (at + 1) % slots;
    int *steps = keys[at] ? NULL : WSP_COPY(dice->arena, int, dice->steps, size);
    if (!steps)
      continue;
    keys[at] = key;
    wsp_sort_ints(steps, size);
    count -= WSP_PUSH(dice->arena, &dice->workflow->constraints,
                      (wsp_constraint){.kind = kind, .steps = steps, .size = size, .bound = bound});
  }
}

wsp_workflow *wsp_generate(wsp_arena *arena, const wsp_testbed *testbed) {
  int steps = testbed->steps;
  int64_t separations = (int64_t)((steps * (steps - 1.0) / 2 * testbed->density + 50) / 100);
  if (separations + testbed->at_most + testbed->at_least > WSP_MAX_CONSTRAINTS)
    wsp_fail(arena->context, WSP_INVALID, "too many constraints: the limit is %d",
             WSP_MAX_CONSTRAINTS);
  if ((int64_t)testbed->users * steps / 4 > MAX_GENERATED_RIGHTS)
    wsp_fail(arena->context, WSP_INVALID, "too many rights to generate: the limit is %d",
             MAX_GENERATED_RIGHTS);
  generator dice = {arena, wsp_workflow_new(arena, steps, testbed->users), wsp_mix(testbed->seed),
                    NULL};
  dice.steps = WSP_NEW(arena, int, steps);
  if (!dice.workflow || !dice.steps)
    return NULL;
  for (int step = 0; step < steps; step++)
    dice.steps[step] = step;
  draw_rights(&dice, testbed);
  draw_constraints(&dice, &wsp_separation, (int)separations, 2, 0);
  draw_constraints(&dice, &wsp_at_most, testbed->at_most, testbed->scope, testbed->bound);
  draw_constraints(&dice, &wsp_at_least, testbed->at_least, testbed->scope, testbed->bound);
  return wsp_ok(arena->context) ? dice.workflow : NULL;
}

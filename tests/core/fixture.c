#include "fixture.h"

#include <stdlib.h>

typedef struct {
  wsp_arena arena;
  wsp_context context;
} fixture;

static void *allocate(void *data, size_t size) {
  (void)data;
  return malloc(size);
}

static void release(void *data, void *memory) {
  (void)data;
  free(memory);
}

int open_arena(void **state) {
  fixture *test = *state = malloc(sizeof *test);
  if (!test)
    return 1;
  wsp_context_init(&test->context, &(wsp_host){.allocate = allocate, .release = release});
  test->arena = wsp_arena_on(&test->context);
  return 0;
}

int close_arena(void **state) {
  fixture *test = *state;
  wsp_arena_free(&test->arena);
  int leaked = test->context.memory_used != 0;
  free(test);
  return leaked;
}

int draw(uint64_t *seed, int limit) {
  return (int)(wsp_mix(*seed += 0x9E3779B97F4A7C15U) % (uint64_t)limit);
}

wsp_workflow *random_rights(wsp_arena *arena, uint64_t *seed, int steps, int users, int percent) {
  wsp_workflow *workflow = wsp_workflow_new(arena, steps, users);
  assert_non_null(workflow);
  for (int step = 0; step < steps; step++)
    for (int user = 0; user < users; user++)
      if (draw(seed, 100) < percent)
        wsp_add(wsp_rights_of(workflow, step), user);
  return workflow;
}

static int *add_constraint(wsp_arena *arena, wsp_workflow *workflow, const wsp_kind *kind,
                           int bound, int size) {
  int *steps = WSP_NEW(arena, int, size);
  assert_true(WSP_PUSH(
      arena, &workflow->constraints,
      (wsp_constraint){.name = "c", .kind = kind, .steps = steps, .size = size, .bound = bound}));
  return steps;
}

void constrain_range(wsp_arena *arena, wsp_workflow *workflow, const wsp_kind *kind, int bound,
                     int first, int size) {
  int *steps = add_constraint(arena, workflow, kind, bound, size);
  for (int i = 0; i < size; i++)
    steps[i] = first + i;
}

void constrain_pair(wsp_arena *arena, wsp_workflow *workflow, const wsp_kind *kind, int a, int b) {
  int *steps = add_constraint(arena, workflow, kind, 0, 2);
  steps[0] = a;
  steps[1] = b;
}

void constrain_randomly(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed, int count,
                        const wsp_kind *kind, int bound, int size, int among) {
  for (; count > 0; count--) {
    int *steps = add_constraint(arena, workflow, kind, bound, size);
    for (int step = 0, taken = 0; taken < size; step++)
      if (draw(seed, among - step) < size - taken)
        steps[taken++] = step;
  }
}

wsp_outcome outcome_of(wsp_arena *arena, const wsp_workflow *workflow, wsp_settings settings) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  arena->context->counters = (wsp_counters){0};
  wsp_outcome outcome = wsp_solve(&scratch, workflow, &settings).outcome;
  wsp_arena_free(&scratch);
  assert_string_equal(arena->context->message, "");
  assert_int_not_equal(outcome, WSP_UNKNOWN);
  return outcome;
}

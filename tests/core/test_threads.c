/* Also run under ThreadSanitizer. */
#include "mixed_workflows.h"

#include <stdlib.h>

/* Later seeds give larger workflows, so that some need threads however good the engine gets. */
static const wsp_workflow *near_the_threshold(wsp_arena *arena, uint64_t seed) {
  int steps = 38 + (int)seed / 2;
  return wsp_generate(arena, &(wsp_testbed){steps, 10 * steps, 10, steps, steps, 3, 5, 0, seed});
}

static void threads_and_slices_give_the_outcome_of_one_thread(void **state) {
  wsp_arena *arena = *state;
  int shared[3] = {0};
  for (uint64_t seed = 1; !shared[WSP_SAT] || !shared[WSP_UNSAT]; seed++) {
    assert_in_range(seed, 1, 60);
    const wsp_workflow *workflow = near_the_threshold(arena, seed);
    wsp_outcome alone = outcome_of(arena, workflow, (wsp_settings){0});
    assert_int_equal(outcome_of(arena, workflow, (wsp_settings){.threads = 3}), alone);
    shared[alone] += arena->context->counters.threads_started == 2;
    bool found = false;
    for (int part = 0; part < 2; part++)
      found |= outcome_of(arena, workflow, (wsp_settings){.part = part, .parts = 2}) == WSP_SAT;
    assert_int_equal(found, alone == WSP_SAT);
  }
}

static void threads_find_the_least_cost_of_one_thread(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int shared = 0;
  for (uint64_t trial = 0, seed = 1; trial < 80; trial++, wsp_arena_rewind(arena, &mark)) {
    const wsp_workflow *workflow = mixed_workflow(arena, &seed, 9 + draw(&seed, 5), 6);
    wsp_answer alone = wsp_solve(arena, workflow, &(wsp_settings){.goal = WSP_LEAST_COST});
    arena->context->counters.threads_started = 0;
    wsp_answer helped =
        wsp_solve(arena, workflow, &(wsp_settings){.goal = WSP_LEAST_COST, .threads = 3});
    assert_string_equal(arena->context->message, "");
    assert_int_equal(helped.outcome, alone.outcome);
    assert_float_equal(helped.objective, alone.objective, 1e-4);
    shared += arena->context->counters.threads_started > 0;
  }
  assert_in_range(shared, 20, 80);
}

static void an_easy_instance_starts_no_thread(void **state) {
  wsp_arena *arena = *state;
  const wsp_workflow *workflow =
      wsp_generate(arena, &(wsp_testbed){20, 200, 10, 10, 10, 3, 5, 0, 1});
  assert_int_equal(outcome_of(arena, workflow, (wsp_settings){.threads = 8}), WSP_SAT);
  assert_int_equal(arena->context->counters.threads_started, 0);
}

/* Trouble starts once the search has turned to threads. The counters are plain, so ThreadSanitizer
 * would see the host being called by two threads at once. */
typedef struct {
  const wsp_context *context;
  int polls_left, allocations_left;
} trouble;

static bool interrupt_later(void *data) {
  trouble *ahead = data;
  return ahead->context->counters.nodes >= 2000 && --ahead->polls_left < 0;
}

static void *run_out_later(void *data, size_t size) {
  trouble *ahead = data;
  return ahead->context->counters.nodes >= 2000 && --ahead->allocations_left < 0 ? NULL
                                                                                 : malloc(size);
}

static void a_failure_in_any_thread_is_never_an_outcome(void **state) {
  wsp_arena *arena = *state;
  const wsp_workflow *workflow =
      wsp_generate(arena, &(wsp_testbed){70, 700, 4, 70, 70, 3, 5, 0, 1});
  for (int interrupts = 0; interrupts < 2; interrupts++) {
    int64_t threads_started = 0;
    for (int chances = 1; !threads_started; chances += 1 + chances / 3) {
      wsp_context context;
      trouble ahead = {&context, interrupts ? 4 * chances : INT32_MAX,
                       interrupts ? INT32_MAX : chances};
      wsp_context_init(&context, &(wsp_host){run_out_later, arena->context->host.release,
                                             interrupt_later, NULL, &ahead});
      wsp_arena scratch = wsp_arena_on(&context);
      assert_int_equal(wsp_solve(&scratch, workflow, &(wsp_settings){.threads = 2}).outcome,
                       WSP_UNKNOWN);
      wsp_arena_free(&scratch);
      assert_int_equal(context.status, interrupts ? WSP_INTERRUPTED : WSP_NO_MEMORY);
      assert_int_equal(context.memory_used, 0);
      threads_started = context.counters.threads_started;
    }
  }
}

static bool interrupt_minimizing(void *data) {
  trouble *ahead = data;
  return ahead->context->progress.measure && --ahead->polls_left < 0;
}

static void *run_out_minimizing(void *data, size_t size) {
  trouble *ahead = data;
  return ahead->context->progress.measure && --ahead->allocations_left < 0 ? NULL : malloc(size);
}

static void a_failure_while_minimizing_leaves_a_true_bound(void **state) {
  wsp_arena *arena = *state;
  int cut_short = 0;
  for (uint64_t trial = 0, seed = 1; trial < 300; trial++) {
    const wsp_workflow *workflow = mixed_workflow(arena, &seed, 10, 6);
    wsp_settings settings = {.goal = WSP_LEAST_COST};
    double least = wsp_solve(arena, workflow, &settings).objective;
    wsp_context context;
    trouble ahead = {&context, trial % 2 ? draw(&seed, 300) : INT32_MAX,
                     trial % 2 ? INT32_MAX : draw(&seed, 40)};
    wsp_context_init(&context, &(wsp_host){run_out_minimizing, arena->context->host.release,
                                           interrupt_minimizing, NULL, &ahead});
    wsp_arena scratch = wsp_arena_on(&context);
    settings.threads = 1 + draw(&seed, 2);
    wsp_answer answer = wsp_solve(&scratch, workflow, &settings);
    assert_int_equal(answer.outcome == WSP_UNKNOWN, !wsp_ok(&context));
    assert_true(!answer.plan || (answer.bound <= least + 1e-6 && least <= answer.objective + 1e-6));
    cut_short += answer.outcome == WSP_UNKNOWN && context.counters.threads_started > 0;
    wsp_arena_free(&scratch);
    assert_int_equal(context.memory_used, 0);
  }
  assert_in_range(cut_short, 10, 300);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(threads_and_slices_give_the_outcome_of_one_thread),
      ARENA_TEST(threads_find_the_least_cost_of_one_thread),
      ARENA_TEST(a_failure_while_minimizing_leaves_a_true_bound),
      ARENA_TEST(an_easy_instance_starts_no_thread),
      ARENA_TEST(a_failure_in_any_thread_is_never_an_outcome),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

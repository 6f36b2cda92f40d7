/* The default engine on sizes that brute force cannot reach. Effort is counted in nodes. */
#include "fixture.h"

#include <pthread.h>

static const wsp_settings plain = {0};

static void agrees_with_the_iterative_engine(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, trials = 400;
  for (uint64_t trial = 0, seed = 1; trial < (uint64_t)trials; trial++) {
    int steps = 10 + draw(&seed, 6), users = 3 + draw(&seed, 8);
    wsp_workflow *workflow = random_rights(arena, &seed, steps, users, 45 + draw(&seed, 30));
    constrain_randomly(arena, workflow, &seed, steps + draw(&seed, steps), &wsp_separation, 0, 2,
                       steps);
    constrain_randomly(arena, workflow, &seed, 1 + draw(&seed, 5), &wsp_at_most, 3, 5, steps);
    constrain_randomly(arena, workflow, &seed, draw(&seed, 3), &wsp_at_most, 4, 9, steps);
    constrain_randomly(arena, workflow, &seed, draw(&seed, 2), &wsp_at_most, 4 + draw(&seed, 2),
                       steps, steps);
    constrain_randomly(arena, workflow, &seed, draw(&seed, 4), &wsp_at_least, 3, 5, steps);
    constrain_randomly(arena, workflow, &seed, draw(&seed, 2), &wsp_max_load, 2, 7, steps);
    wsp_outcome expected =
        outcome_of(arena, workflow, (wsp_settings){.engine = WSP_ENGINE_ITERATIVE});
    assert_int_equal(outcome_of(arena, workflow, plain), expected);
    satisfiable += expected == WSP_SAT;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, trials / 5, trials * 4 / 5);
}

/* More steps and users than a word or two vectors hold, all of them beside the point. */
static wsp_workflow *padded(wsp_arena *arena, const wsp_workflow *small) {
  enum { STRIDE = 9, USER_STRIDE = 4 };
  int steps = STRIDE * small->step_count, users = USER_STRIDE * small->user_count;
  uint64_t seed = 1;
  wsp_workflow *large = random_rights(arena, &seed, steps, users, 50);
  for (int step = 0; step < steps; step += STRIDE) {
    wsp_clear(wsp_rights_of(large, step), large->user_words);
    WSP_EACH_BIT(user, wsp_rights_of(small, step / STRIDE), small->user_words) {
      wsp_add(wsp_rights_of(large, step), user * USER_STRIDE);
    }
  }
  for (int step = 1; step < steps; step++)
    constrain_pair(arena, large, &wsp_separation, step - 1, step);
  for (int i = 0; i < small->constraints.count; i++) {
    wsp_constraint constraint = small->constraints.items[i];
    int *scope = WSP_NEW(arena, int, constraint.size);
    for (int at = 0; at < constraint.size; at++)
      scope[at] = constraint.steps[at] * STRIDE;
    constraint.steps = scope;
    assert_true(WSP_PUSH(arena, &large->constraints, constraint));
  }
  return large;
}

static void spreading_a_workflow_over_many_words_keeps_its_outcome(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  int satisfiable = 0, trials = 60;
  for (int trial = 0; trial < trials; trial++) {
    wsp_testbed testbed = {
        20, 200, 30, 16, 16, 3 + trial % 2, 5 + 3 * (trial % 2), 0, (uint64_t)trial};
    const wsp_workflow *small = wsp_generate(arena, &testbed);
    wsp_outcome expected = outcome_of(arena, small, plain);
    assert_int_equal(outcome_of(arena, padded(arena, small), plain), expected);
    satisfiable += expected == WSP_SAT;
    wsp_arena_rewind(arena, &mark);
  }
  assert_in_range(satisfiable, trials / 5, trials * 4 / 5);
}

static void the_portable_path_takes_the_same_steps(void **state) {
  wsp_arena *arena = *state;
  for (int users = 100; users < 2000; users *= 2) {
    wsp_testbed testbed = {24, users, 15, 30, 30, 3 + users / 800, 5 + users / 300, 0, 7};
    const wsp_workflow *workflow = wsp_generate(arena, &testbed);
    wsp_answer fast = wsp_solve(arena, workflow, &plain);
    int64_t nodes = arena->context->counters.nodes;
    wsp_answer portable = wsp_solve(arena, workflow, &(wsp_settings){.disabled = WSP_VECTORS});
    assert_int_equal(portable.outcome, fast.outcome);
    assert_int_equal(arena->context->counters.nodes, 2 * nodes);
    if (fast.plan)
      assert_memory_equal(fast.plan, portable.plan, 24 * sizeof(int));
    arena->context->counters.nodes = 0;
  }
}

enum { FEW_NODES = 2000 };

static bool too_many_nodes(void *context) {
  return ((wsp_context *)context)->counters.nodes > FEW_NODES;
}

/* A cliff fails the test, and does not hang it. */
static void assert_refuted_at_once(wsp_arena *arena, const wsp_workflow *workflow) {
  arena->context->host.interrupted = too_many_nodes;
  arena->context->host.data = arena->context;
  assert_int_equal(outcome_of(arena, workflow, plain), WSP_UNSAT);
  assert_in_range(arena->context->counters.nodes, 0, FEW_NODES);
  arena->context->host.interrupted = NULL;
}

static void separate_all(wsp_arena *arena, wsp_workflow *workflow, int first, int count) {
  for (int a = first; a < first + count; a++)
    for (int b = first; b < a; b++)
      constrain_pair(arena, workflow, &wsp_separation, a, b);
}

static void more_separated_steps_than_users(void **state) {
  uint64_t seed = 1;
  for (int percent = 100; percent >= 80; percent -= 10) {
    wsp_workflow *workflow = random_rights(*state, &seed, 80, 29, percent);
    separate_all(*state, workflow, 50, 30);
    assert_refuted_at_once(*state, workflow);
    constrain_randomly(*state, workflow, &seed, 400, &wsp_separation, 0, 2, 80);
    constrain_randomly(*state, workflow, &seed, 15, &wsp_at_most, 3, 5, 50);
    assert_refuted_at_once(*state, workflow);
  }
}

static void a_wide_bound_below_what_other_rules_need(void **state) {
  uint64_t seed = 1;
  for (int reason = 0; reason < 3; reason++) {
    wsp_workflow *workflow = random_rights(*state, &seed, 40, 50, 100);
    constrain_range(*state, workflow, &wsp_at_most, 5, 0, 40);
    constrain_randomly(*state, workflow, &seed, 60, &wsp_separation, 0, 2, 40);
    if (reason == 0)
      separate_all(*state, workflow, 34, 6);
    else
      constrain_range(*state, workflow, reason == 1 ? &wsp_at_least : &wsp_max_load, 6, 4, 36);
    assert_refuted_at_once(*state, workflow);
  }
}

static void specialists_who_cannot_carry_the_load(void **state) {
  uint64_t seed = 1;
  wsp_workflow *workflow = random_rights(*state, &seed, 60, 30, 80);
  for (int step = 0; step < 19; step++)
    wsp_rights_of(workflow, step)[0] &= wsp_low_bits(9);
  constrain_range(*state, workflow, &wsp_max_load, 2, 0, 60);
  assert_refuted_at_once(*state, workflow);
}

/* The contradiction is an odd ring of separations with two users between them. */
static void a_small_contradiction_beside_a_large_easy_part(void **state) {
  uint64_t seed = 1;
  wsp_workflow *workflow = random_rights(*state, &seed, 305, 60, 50);
  constrain_randomly(*state, workflow, &seed, 600, &wsp_separation, 0, 2, 300);
  constrain_randomly(*state, workflow, &seed, 60, &wsp_at_most, 3, 5, 300);
  assert_int_equal(outcome_of(*state, workflow, plain), WSP_SAT);
  for (int i = 0; i < 5; i++) {
    wsp_rights_of(workflow, 300 + i)[0] = 3;
    constrain_pair(*state, workflow, &wsp_separation, 300 + i, 300 + (i + 1) % 5);
  }
  assert_refuted_at_once(*state, workflow);
  for (int i = 0; i < 5; i++)
    constrain_pair(*state, workflow, &wsp_separation, 300 + i, 50 * i);
  assert_refuted_at_once(*state, workflow);
}

typedef struct {
  wsp_arena *arena;
  const wsp_workflow *workflow;
  wsp_outcome outcome;
} errand;

static void *run_errand(void *argument) {
  errand *job = argument;
  job->outcome = wsp_solve(job->arena, job->workflow, &plain).outcome;
  return NULL;
}

static void a_thousand_steps_on_a_small_stack(void **state) {
  wsp_arena *arena = *state;
  uint64_t seed = 1;
  for (int users = 10; users <= 1000; users *= 10) {
    wsp_workflow *workflow = random_rights(arena, &seed, 1000, users, 80);
    constrain_randomly(arena, workflow, &seed, 2000, &wsp_separation, 0, 2, 1000);
    constrain_randomly(arena, workflow, &seed, 100, &wsp_at_most, 3, 5, 1000);
    constrain_randomly(arena, workflow, &seed, 100, &wsp_at_least, 3, 5, 1000);
    errand job = {arena, workflow, WSP_UNKNOWN};
    pthread_attr_t attributes;
    pthread_t thread;
    arena->context->counters.nodes = 0;
    pthread_attr_init(&attributes);
    assert_int_equal(pthread_attr_setstacksize(&attributes, 256 << 10), 0);
    assert_int_equal(pthread_create(&thread, &attributes, run_errand, &job), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    assert_int_equal(job.outcome, WSP_SAT);
    assert_in_range(arena->context->counters.nodes, 1, 3000);
    assert_in_range(arena->context->memory_peak, 1, 32 << 20);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(agrees_with_the_iterative_engine),
      ARENA_TEST(spreading_a_workflow_over_many_words_keeps_its_outcome),
      ARENA_TEST(the_portable_path_takes_the_same_steps),
      ARENA_TEST(more_separated_steps_than_users),
      ARENA_TEST(a_wide_bound_below_what_other_rules_need),
      ARENA_TEST(specialists_who_cannot_carry_the_load),
      ARENA_TEST(a_small_contradiction_beside_a_large_easy_part),
      ARENA_TEST(a_thousand_steps_on_a_small_stack),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

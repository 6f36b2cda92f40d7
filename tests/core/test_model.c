#include "fixture.h"
#include "model/check.h"
#include "model/problem.h"

static wsp_workflow *instance_1(wsp_arena *arena) {
  wsp_workflow *workflow = wsp_read_text(
      arena, "#Steps: 4\n#Users: 6\n#Constraints: 10\nAuthorisations u1 s1\n"
             "Authorisations u2 s1 s2 s3 s4\nAuthorisations u3 s2\nAuthorisations u4 s3 s4\n"
             "Authorisations u5 s3 s4\nAuthorisations u6 s3 s4\nBinding-of-duty s1 s2\n"
             "Separation-of-duty s2 s3\nSeparation-of-duty s3 s4\nSeparation-of-duty s1 s4\n");
  assert_non_null(workflow);
  return workflow;
}

static void example_1_is_classified_as_in_the_paper(void **state) {
  static const struct {
    int plan[4];
    int faults;
    wsp_fault first;
  } rows[] = {{{0, 1, 3, 4}, 1, {WSP_VIOLATED, 0, -1}},
              {{0, 0, 3, 4}, 1, {WSP_UNAUTHORIZED, -1, 1}},
              {{0, WSP_NOBODY, 3, 4}, 1, {WSP_UNASSIGNED, -1, 1}},
              {{1, 1, 3, 4}, 0, {0}}};
  const wsp_workflow *workflow = instance_1(*state);
  for (int i = 0; i < WSP_COUNT_OF(rows); i++) {
    wsp_faults faults = {0};
    assert_true(wsp_check(*state, workflow, rows[i].plan, &faults));
    assert_int_equal(faults.count, rows[i].faults);
    if (faults.count)
      assert_memory_equal(faults.items, &rows[i].first, sizeof(wsp_fault));
  }
}

static void an_invalid_plan_from_an_engine_is_an_internal_error(void **state) {
  wsp_arena *arena = *state;
  const wsp_workflow *workflow = instance_1(arena);
  assert_true(wsp_vouch(arena, workflow, (int[]){1, 1, 3, 4}));
  assert_false(wsp_vouch(arena, workflow, (int[]){1, 1, 3, 3}));
  assert_int_equal(arena->context->status, WSP_INTERNAL);
}

static void min_vectors(void **state) {
  (void)state;
  int vector[5];
  wsp_min_vector((int[]){WSP_NOBODY, 9, 4, 9, 0}, 5, vector);
  assert_memory_equal(vector, ((int[]){0, 1, 2, 1, 3}), sizeof vector);
}

static int count_classes(wsp_arena *arena, const wsp_workflow *workflow) {
  const wsp_problem *problem = wsp_lower(arena, workflow, true);
  wsp_classes classes;
  assert_true(wsp_classify(arena, problem, NULL, 0, &problem->rules, &classes));
  return classes.class_count;
}

static void groups_relations_and_costs_tell_users_apart(void **state) {
  wsp_arena *arena = *state;
  wsp_workflow *workflow = instance_1(arena);
  assert_int_equal(count_classes(arena, workflow), 4);
  wsp_costs costs = {{&(wsp_cost){2, 3, 1}, 1, 1}, NULL};
  assert_true(wsp_costs_finish(arena, &costs, 4));
  workflow->costs = &costs;
  assert_int_equal(count_classes(arena, workflow), 5);
  workflow->costs = NULL;
  wsp_links links = {.pairs = {(wsp_link[]){{3, 0}, {4, 0}}, 2, 2}, .group_count = 1};
  workflow->constraints.items[0].grouping = &links;
  assert_int_equal(count_classes(arena, workflow), 5);
  workflow->constraints.items[0] =
      (wsp_constraint){.kind = &wsp_related, .steps = (int[]){0, 1}, .size = 2, .relation = &links};
  assert_int_equal(count_classes(arena, workflow), 6);
}

static void sizes_past_the_limits_are_refused(void **state) {
  wsp_arena *arena = *state;
  assert_null(wsp_workflow_new(arena, 10, 2000000000));
  assert_int_equal(arena->context->status, WSP_INVALID);
  assert_int_equal(arena->context->memory_peak, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(example_1_is_classified_as_in_the_paper),
      ARENA_TEST(an_invalid_plan_from_an_engine_is_an_internal_error),
      ARENA_TEST(min_vectors),
      ARENA_TEST(groups_relations_and_costs_tell_users_apart),
      ARENA_TEST(sizes_past_the_limits_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

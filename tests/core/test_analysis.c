/* How many searches the analyses need. tests/sql checks their answers against brute force. */
#include "fixture.h"

static const wsp_settings plain = {0};

static void blockers_need_far_fewer_searches_than_there_are_pairs_of_users(void **state) {
  wsp_arena *arena = *state;
  for (int counts = 10; counts <= 22; counts += 4) {
    const wsp_workflow *workflow =
        wsp_generate(arena, &(wsp_testbed){20, 200, 10, counts, counts, 3, 5, 0, 1});
    wsp_ints users = {0};
    arena->context->counters.solves = 0;
    assert_true(wsp_blockers(arena, workflow, &plain, 2, &users));
    assert_in_range(arena->context->counters.solves, 2, 100);
  }
}

static void candidates_need_no_search_per_user(void **state) {
  wsp_arena *arena = *state;
  wsp_workflow *roles = wsp_generate(arena, &(wsp_testbed){20, 50, 10, 6, 6, 3, 5, 0, 1});
  wsp_workflow *workflow = wsp_workflow_new(arena, 20, 100000);
  workflow->constraints = roles->constraints;
  for (int step = 0; step < 20; step++)
    for (int user = 0; user < 100000; user++)
      if (wsp_has(wsp_rights_of(roles, step), user % 50))
        wsp_add(wsp_rights_of(workflow, step), user);
  const uint64_t *candidates = wsp_candidates(arena, workflow, &plain);
  assert_non_null(candidates);
  int count = wsp_count(candidates, workflow->user_words);
  assert_true(count > 0 && count % 2000 == 0);
  assert_in_range(arena->context->counters.solves, 1, 200);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(blockers_need_far_fewer_searches_than_there_are_pairs_of_users),
      ARENA_TEST(candidates_need_no_search_per_user),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

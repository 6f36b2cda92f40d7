#include "fixture.h"

#include <string.h>

static void arena_keeps_to_its_limit(void **state) {
  wsp_arena *arena = *state;
  wsp_set_limits(arena->context, 0, 1);
  assert_non_null(wsp_alloc(arena, 1, 600000));
  assert_null(wsp_alloc(arena, 1, 600000));
  assert_int_equal(arena->context->status, WSP_MEMORY_LIMIT);
  assert_null(wsp_alloc(arena, 1, 1));
}

static void arena_refuses_sizes_that_overflow(void **state) {
  wsp_arena *arena = *state;
  wsp_set_limits(arena->context, 0, 1024);
  assert_null(wsp_alloc(arena, SIZE_MAX / 2 + 2, 2));
}

static void rewinding_frees_only_what_came_after_the_mark(void **state) {
  wsp_arena *arena = *state;
  int *kept = WSP_COPY(arena, int, (int[]){7}, 1);
  wsp_arena mark = *arena;
  size_t used = arena->context->memory_used;
  wsp_ints list = {0};
  for (int i = 0; i < 100000; i++)
    assert_true(WSP_PUSH(arena, &list, i));
  assert_int_equal(list.items[54321], 54321);
  wsp_arena_rewind(arena, &mark);
  assert_int_equal(arena->context->memory_used, used);
  assert_int_equal(*kept, 7);
}

static void first_failure_wins_and_is_cut_between_characters(void **state) {
  wsp_arena *arena = *state;
  wsp_text text = wsp_text_in(arena);
  for (int i = 0; i < 2000; i++)
    wsp_put(&text, "\xE2\x82\xAC");
  wsp_fail(arena->context, WSP_INVALID, "x%s", wsp_string(&text));
  wsp_fail(arena->context, WSP_INTERNAL, "later");
  assert_int_equal(arena->context->status, WSP_INVALID);
  assert_string_equal(strchr(arena->context->message, '.') - 3, "\xE2\x82\xAC...");
}

static void numbers_and_words(void **state) {
  wsp_text text = wsp_text_in(*state);
  wsp_put_number(&text, INT64_MIN);
  wsp_print(&text, "%400d", 0);
  assert_int_equal(text.length, 420);
  assert_memory_equal(wsp_string(&text), "-9223372036854775808 ", 21);
  assert_true(wsp_is_word(" At-Most k\xC2\xA0", 12, "at_most_k"));
  assert_false(wsp_is_word("at_most", 7, "at_most_k"));
  assert_false(wsp_is_word("at_most_k", 9, "at_most"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(arena_keeps_to_its_limit),
      ARENA_TEST(arena_refuses_sizes_that_overflow),
      ARENA_TEST(rewinding_frees_only_what_came_after_the_mark),
      ARENA_TEST(first_failure_wins_and_is_cut_between_characters),
      ARENA_TEST(numbers_and_words),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

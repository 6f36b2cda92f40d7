/* Conditions. The input is the text of one: for the parser alone, and then in each of its places.
 */
#include "harness.h"

#include "facts/condition.h"

#include <stdlib.h>

/* Each fact in turn has each type of value. */
static void evaluate_on_every_type(wsp_arena *arena, const wsp_condition *condition) {
  static const wsp_value types[] = {{.type = WSP_NULL_VALUE},
                                    {.type = WSP_WHOLE_VALUE, .whole = INT64_MIN},
                                    {.type = WSP_REAL_VALUE, .real = 2.5},
                                    {.type = WSP_TEXT_VALUE, .text = "it's"},
                                    {.type = WSP_BLOB_VALUE},
                                    {.type = WSP_TWO_VALUES},
                                    {.type = WSP_NO_COLUMN},
                                    {.type = WSP_NOT_GIVEN}};
  enum { TYPES = sizeof types / sizeof *types };
  for (int turn = 0; turn < TYPES * TYPES; turn++) {
    wsp_value facts[WSP_MOST_FACTS + 1];
    for (int i = 0; i <= WSP_MOST_FACTS; i++)
      facts[i] = types[(turn + i * (turn / TYPES)) % TYPES];
    const wsp_values values = {{facts, facts + 1}};
    wsp_text reason = wsp_text_in(arena);
    wsp_truth truth = wsp_evaluate(condition, values);
    if (truth == WSP_IS_FAULTY)
      wsp_say_why_faulty(&reason, condition, values);
    else if (truth != WSP_IS_TRUE)
      wsp_say_why_untrue(&reason, condition, values);
    fuzz_require(NULL, (truth == WSP_IS_TRUE) == (*wsp_string(&reason) == 0));
  }
}

static void *allocate(void *data, size_t size) {
  (void)data;
  return malloc(size);
}

static void release(void *data, void *memory) {
  (void)data;
  free(memory);
}

static bool parses(const uint8_t *data, size_t size) {
  wsp_context context;
  wsp_context_init(&context, &(wsp_host){.allocate = allocate, .release = release});
  wsp_arena arena = wsp_arena_on(&context);
  wsp_fact_names names = {0};
  wsp_text fault = wsp_text_in(&arena);
  const wsp_condition *condition =
      wsp_parse_condition(&arena, &names, (const char *)data, size, &fault);
  fuzz_require(NULL, (condition != NULL) == (*wsp_string(&fault) == 0));
  if (condition)
    evaluate_on_every_type(&arena, condition);
  wsp_arena_free(&arena);
  return condition != NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const places[] = {
      "UPDATE wsp_constraints SET argument = CAST(?1 AS TEXT) WHERE name = 'within'",
      "UPDATE wsp_step_terms SET condition = CAST(?1 AS TEXT) WHERE step = 'sign'",
      "UPDATE wsp_flow_conditions SET condition = CAST(?1 AS TEXT) WHERE target = 'owners'"};
  if (!parses(data, size))
    return 0;
  sqlite3 *db = fuzz_open_purchase();
  fuzz_require(db, fuzz_run(db, places[size % 3], data, size) == 0);
  fuzz_run(db, "SELECT * FROM wsp_audit('grant')", NULL, 0);
  fuzz_run(db, "SELECT wsp_why_not('grant', 4, 'sign', 'dev')", NULL, 0);
  fuzz_run(db, "SELECT * FROM wsp_lint('grant')", NULL, 0);
  fuzz_run(db, "SELECT wsp_export('grant', 'dot')", NULL, 0);
  fuzz_close(db);
  return 0;
}

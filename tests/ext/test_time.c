/* Time limits, interrupts and progress reports, on a clock that moves only when it is read. Every
 * limit is tried in turn until the call ends, so no test needs a search to last. */
#include "fixture.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static double seconds_per_reading = 0.001;

/* The linker puts this in place of wsp_now. */
double __wrap_wsp_now(void);  /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
double __wrap_wsp_now(void) { /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
  static double now = 1;
  return now += seconds_per_reading;
}

static const char workflow[] =
    "SELECT wsp_generate('w', "
    "'{\"steps\":18,\"users\":30,\"density\":8,\"at_most\":4,\"skew\":20}');"
    "UPDATE wsp_authorizations SET cost = rowid * 7919 % 101";

/* However fast the engine, there are too many plans to count. */
static const char endless[] = "SELECT count(*) FROM wsp_plans('loose')";

static int open_workflows(void **state) {
  sqlite3 *db = *state = open_database(":memory:");
  run_sql(db, workflow, NULL);
  run_sql(db, "SELECT wsp_generate('loose', '{\"steps\":30,\"density\":1}')", NULL);
  return 0;
}

static int close_workflows(void **state) {
  return sqlite3_close(*state);
}

static int try_within(sqlite3 *db, int timeout_ms, const char *sql, char *output) {
  char *setting = sqlite3_mprintf("SELECT wsp_config('timeout_ms', %d)", timeout_ms);
  run_sql(db, setting, NULL);
  sqlite3_free(setting);
  int code = try_sql(db, sql, output);
  if (code != SQLITE_OK) {
    assert_non_null(strstr(sqlite3_errmsg(db), "time limit"));
    assert_non_null(strstr(sqlite3_errmsg(db), "timeout_ms"));
  }
  run_sql(db, "SELECT wsp_config('timeout_ms', 0)", NULL);
  return code;
}

static void a_time_limit_is_an_error_in_every_function(void **state) {
  static const char *const calls[] = {
      "SELECT * FROM wsp_solve('w')",
      "SELECT * FROM wsp_solve('w', '{\"minimize\":\"cost\"}')",
      "SELECT wsp_satisfiable('w')",
      "SELECT * FROM wsp_plans('w') LIMIT 40",
      "SELECT count(*) FROM wsp_candidates('w')",
      "SELECT * FROM wsp_explain('w')",
      "SELECT * FROM wsp_repair('w')",
      "SELECT * FROM wsp_blockers('w', 1)",
      "SELECT count(*) FROM wsp_lint('w')",
      "SELECT wsp_export('w', 'dot')",
      "SELECT wsp_can_assign('w', 1, step, user) FROM wsp_authorizations LIMIT 1",
  };
  for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
    char expected[OUTPUT_SIZE], output[OUTPUT_SIZE];
    assert_int_equal(try_within(*state, 0, calls[i], expected), SQLITE_OK);
    int timeout_ms = 1;
    while (try_within(*state, timeout_ms, calls[i], output) != SQLITE_OK)
      timeout_ms += 1 + timeout_ms / 4;
    assert_string_equal(output, expected);
    assert_true(timeout_ms > 1);
  }
}

static void collect_reports(sqlite3 *db, const char *goal) {
  run_sql(db, "DELETE FROM reports", NULL);
  char output[OUTPUT_SIZE] = "";
  for (int timeout_ms = 1; strcmp(output, "1|") != 0; timeout_ms += 1 + timeout_ms / 16) {
    char *sql = sqlite3_mprintf(
        "INSERT INTO reports SELECT wsp_report('w', json_object('minimize', %Q, 'timeout_ms', %d));"
        "SELECT count(*) FROM outcomes WHERE status = 'sat'",
        goal, timeout_ms);
    assert_int_equal(try_sql(db, sql, output), SQLITE_OK);
    sqlite3_free(sql);
  }
}

static void minimizing_out_of_time_gives_the_best_so_far_and_a_bound(void **state) {
  run_sql(*state,
          "CREATE TABLE reports(r); CREATE VIEW outcomes AS SELECT "
          "json_extract(r, '$.status') AS status, json_extract(r, '$.plan') AS plan, "
          "json_extract(r, '$.limit') AS cause, json_extract(r, '$.optimal') AS optimal, "
          "json_extract(r, '$.bound') AS bound, json_extract(r, '$.objective') AS objective "
          "FROM reports",
          NULL);
  for (int cost = 0; cost < 2; cost++) {
    collect_reports(*state, cost ? "cost" : "users");
    run_sql(*state,
            "SELECT DISTINCT status, cause, plan NOT NULL, optimal FROM outcomes ORDER BY 1, 3",
            "sat||1|1|unknown|timeout_ms|0||unknown|timeout_ms|1|0|");
    run_sql(*state,
            "SELECT min(early.bound <= best.objective AND best.objective <= early.objective), "
            "max(early.bound > 0 AND early.bound < early.objective), "
            "min(early.bound = round(early.bound)) "
            "FROM outcomes AS early, outcomes AS best WHERE best.optimal AND NOT early.optimal",
            "1|1|1|");
    run_sql(*state,
            "SELECT count(*) FROM (SELECT DISTINCT plan FROM outcomes WHERE plan NOT NULL) AS o, "
            "wsp_check('w', o.plan)",
            "0|");
  }
}

static void a_time_limit_says_where_the_best_plan_so_far_is(void **state) {
  bool is_said = false;
  for (int timeout_ms = 1, code = SQLITE_ERROR; code != SQLITE_OK; timeout_ms *= 2) {
    char *sql = sqlite3_mprintf(
        "SELECT * FROM wsp_solve('w', json_object('minimize', 'cost', 'timeout_ms', %d))",
        timeout_ms);
    code = try_sql(*state, sql, NULL);
    is_said |= strstr(sqlite3_errmsg(*state), "best so far from wsp_report") != NULL;
    sqlite3_free(sql);
  }
  assert_true(is_said);
}

static void *interrupt(void *db) {
  sqlite3_interrupt(db);
  return NULL;
}

static int interrupt_from_another_thread(void *db) {
  pthread_t thread;
  assert_int_equal(pthread_create(&thread, NULL, interrupt, db), 0);
  pthread_join(thread, NULL);
  return 0;
}

static void an_interrupt_from_another_thread_stops_a_search(void **state) {
  sqlite3_progress_handler(*state, 100000, interrupt_from_another_thread, *state);
  assert_int_equal(try_sql(*state, endless, NULL), SQLITE_INTERRUPT);
}

static char last_line[OUTPUT_SIZE];

static void note_line(void *unused, int code, const char *line) {
  (void)unused;
  if (code == SQLITE_NOTICE)
    sqlite3_snprintf(sizeof last_line, last_line, "%s", line);
}

static void a_long_search_reports_to_the_log(void **state) {
  seconds_per_reading = 1;
  last_line[0] = 0;
  for (int seed = 1; !last_line[0]; seed++) {
    assert_in_range(seed, 1, 20);
    char *sql = sqlite3_mprintf(
        "SELECT wsp_generate('w', json_object('steps', %d, 'at_most', %d, 'replace', 1));"
        "SELECT wsp_satisfiable('w')",
        20 + 5 * seed, 20 + 5 * seed);
    run_sql(*state, sql, NULL);
    sqlite3_free(sql);
  }
  assert_int_equal(sqlite3_strglob("wsp_satisfiable: searching for [1-9]* s: * nodes*", last_line),
                   0);
}

/* -1 if the last line has none. */
static double logged_number(const char *after) {
  const char *found = strstr(last_line, after);
  return found ? strtod(found + strlen(after), NULL) : -1;
}

static void the_log_shows_the_best_so_far_and_the_bound(void **state) {
  char least[OUTPUT_SIZE];
  seconds_per_reading = 1;
  last_line[0] = 0;
  assert_int_equal(
      try_sql(*state,
              "SELECT json_extract(wsp_report('w', '{\"minimize\": \"cost\"}'), '$.objective')",
              least),
      SQLITE_OK);
  assert_true(logged_number("; best cost ") >= strtod(least, NULL));
  assert_true(logged_number(", bound ") > 0 && logged_number(", bound ") <= strtod(least, NULL));
}

#define TIME_TEST(name) cmocka_unit_test_setup_teardown(name, open_workflows, close_workflows)

int main(void) {
  const struct CMUnitTest tests[] = {
      TIME_TEST(a_time_limit_is_an_error_in_every_function),
      TIME_TEST(minimizing_out_of_time_gives_the_best_so_far_and_a_bound),
      TIME_TEST(a_time_limit_says_where_the_best_plan_so_far_is),
      TIME_TEST(the_log_shows_the_best_so_far_and_the_bound),
      TIME_TEST(an_interrupt_from_another_thread_stops_a_search),
      TIME_TEST(a_long_search_reports_to_the_log),
  };
  sqlite3_config(SQLITE_CONFIG_LOG, note_line, NULL);
  return cmocka_run_group_tests(tests, NULL, NULL);
}

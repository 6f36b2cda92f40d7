/* Life inside someone else's process. Also run under ThreadSanitizer. */
#include "fixture.h"

#include <pthread.h>
#include <string.h>

static void close_succeeds_after_statements_were_kept(void **state) {
  (void)state;
  sqlite3 *db = open_database(":memory:");
  run_file(db, "examples/instance1.sql");
  run_sql(db, "SELECT wsp_satisfiable('wf1')", "1|");
  assert_non_null(sqlite3_next_stmt(db, NULL));
  /* A close that the host's own statement refuses must leave us working. */
  sqlite3_stmt *own;
  sqlite3_prepare_v2(db, "SELECT * FROM wsp_plans('wf1')", -1, &own, NULL);
  assert_int_equal(sqlite3_step(own), SQLITE_ROW);
  assert_int_equal(sqlite3_close(db), SQLITE_BUSY);
  for (int row = 0; row < 8; row++)
    assert_int_equal(sqlite3_step(own), SQLITE_ROW);
  sqlite3_finalize(own);
  assert_int_equal(sqlite3_close(db), SQLITE_OK);
}

static void a_view_that_calls_us_is_an_error_and_close_succeeds(void **state) {
  (void)state;
  static const char *const views[] = {"SELECT user FROM wsp_solve('wf1')",
                                      "SELECT wsp_can_assign('wf1', 1, 's1', 'u1') AS user",
                                      "SELECT wsp_report('wf1') AS user"};
  for (int i = 0; i < 3; i++) {
    sqlite3 *db = open_database(":memory:");
    run_file(db, "examples/instance1.sql");
    char *sql = sqlite3_mprintf("CREATE TEMP VIEW wsp_users AS %s", views[i]);
    run_sql(db, sql, NULL);
    sqlite3_free(sql);
    assert_int_equal(try_sql(db, "SELECT * FROM wsp_solve('wf1')", NULL), SQLITE_ERROR);
    assert_non_null(strstr(sqlite3_errmsg(db), "while another wspext function is running"));
    assert_int_equal(sqlite3_close(db), SQLITE_OK);
  }
}

static void a_table_that_hides_the_anchor_costs_only_speed(void **state) {
  (void)state;
  sqlite3 *db = open_database(":memory:");
  run_sql(db, "CREATE TABLE wsp_internal_anchor(x)", NULL);
  run_file(db, "examples/instance1.sql");
  run_sql(db, "SELECT count(*) FROM wsp_users, wsp_solve('wf1')", "24|");
  assert_null(sqlite3_next_stmt(db, NULL));
  assert_int_equal(sqlite3_close(db), SQLITE_OK);
}

static void our_memory_counts_against_the_heap_limit(void **state) {
  (void)state;
  sqlite3 *db = open_database(":memory:");
  run_sql(db, "SELECT wsp_generate('w', '{\"steps\":60,\"density\":1}')", NULL);
  sqlite3_hard_heap_limit64(sqlite3_memory_used() + 2000000);
  assert_int_equal(try_sql(db, "SELECT * FROM wsp_solve('w', '{\"engine\":\"iterative\"}')", NULL),
                   SQLITE_NOMEM);
  sqlite3_hard_heap_limit64(0);
  sqlite3_soft_heap_limit64(0);
  run_sql(db, "SELECT wsp_satisfiable('w')", "1|");
  assert_int_equal(sqlite3_close(db), SQLITE_OK);
}

static void *use_a_connection(void *output) {
  sqlite3 *db;
  for (int round = 0; round < 5; round++) {
    sqlite3_open(":memory:", &db);
    sqlite3_wspext_init(db, NULL, NULL);
    try_sql(db,
            "SELECT wsp_generate('w', '{\"at_most\":8}'); SELECT * FROM wsp_solve('w');"
            "SELECT wsp_can_assign('w', 1, 's1', user) FROM wsp_users",
            output);
    sqlite3_close(db);
  }
  return NULL;
}

static void many_connections_on_many_threads(void **state) {
  (void)state;
  enum { THREADS = 8 };
  static char outputs[THREADS + 1][OUTPUT_SIZE];
  pthread_t threads[THREADS];
  use_a_connection(outputs[THREADS]);
  assert_non_null(strstr(outputs[THREADS], "|s15|"));
  for (int i = 0; i < THREADS; i++)
    assert_int_equal(pthread_create(&threads[i], NULL, use_a_connection, outputs[i]), 0);
  for (int i = 0; i < THREADS; i++) {
    pthread_join(threads[i], NULL);
    assert_string_equal(outputs[i], outputs[THREADS]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(close_succeeds_after_statements_were_kept),
      cmocka_unit_test(a_view_that_calls_us_is_an_error_and_close_succeeds),
      cmocka_unit_test(a_table_that_hides_the_anchor_costs_only_speed),
      cmocka_unit_test(our_memory_counts_against_the_heap_limit),
      cmocka_unit_test(many_connections_on_many_threads),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

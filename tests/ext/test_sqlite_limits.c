/* Limits of SQLite's that docs/hosts.md describes, shown without wspext. */
#include "../testing.h"

#include <sqlite3.h>
#include <stdlib.h>
#include <unistd.h>

static void try_to_write(sqlite3_context *context, int count, sqlite3_value **values) {
  (void)count, (void)values;
  sqlite3 *writer = sqlite3_user_data(context);
  int code = sqlite3_exec(writer, "INSERT INTO t VALUES (1)", NULL, NULL, NULL);
  if (code != SQLITE_OK)
    sqlite3_result_error_code(context, code);
}

/* The query holds a read lock on main, though it reads nothing there. */
static void a_table_valued_function_keeps_writers_waiting(void **state) {
  (void)state;
  char path[] = "/tmp/wspext-XXXXXX";
  sqlite3 *reader, *writer;
  close(mkstemp(path));
  sqlite3_open(path, &writer);
  sqlite3_exec(writer, "CREATE TABLE t(x)", NULL, NULL, NULL);
  sqlite3_open(path, &reader);
  sqlite3_create_function(reader, "try_to_write", 0, SQLITE_UTF8, writer, try_to_write, NULL, NULL);
  const char *query = "SELECT try_to_write() FROM json_each('[1]')";
  assert_int_equal(sqlite3_exec(reader, "SELECT try_to_write()", NULL, NULL, NULL), SQLITE_OK);
  assert_int_equal(sqlite3_exec(reader, query, NULL, NULL, NULL), SQLITE_BUSY);
  sqlite3_exec(writer, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
  assert_int_equal(sqlite3_exec(reader, query, NULL, NULL, NULL), SQLITE_OK);
  sqlite3_close(reader);
  sqlite3_close(writer);
  unlink(path);
}

static void assert_no_rows(const char *sql) {
  sqlite3 *db;
  sqlite3_stmt *query;
  sqlite3_open(":memory:", &db);
  assert_int_equal(sqlite3_prepare_v2(db, sql, -1, &query, NULL), SQLITE_OK);
  assert_int_equal(sqlite3_step(query), SQLITE_DONE);
  sqlite3_finalize(query);
  sqlite3_close(db);
}

/* Each query should give a row, but the function is not given its argument. */
static void some_joins_lose_an_argument(void **state) {
  (void)state;
  assert_no_rows(
      "SELECT * FROM json_each('[[1]]', t.at) CROSS JOIN (SELECT '$[0]' AS at LIMIT 1) AS t");
  if (sqlite3_libversion_number() / 1000 == 3040)
    assert_no_rows("SELECT * FROM (SELECT * FROM (SELECT 1 AS x) RIGHT JOIN json_each('[1]') ON x "
                   "= value LIMIT 1) WHERE x");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_table_valued_function_keeps_writers_waiting),
      cmocka_unit_test(some_joins_lose_an_argument),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}

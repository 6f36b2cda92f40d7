#include "fixture.h"

#include <stdio.h>
#include <string.h>

sqlite3 *open_database(const char *path) {
  sqlite3 *db;
  assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
  assert_int_equal(sqlite3_wspext_init(db, NULL, NULL), SQLITE_OK);
  return db;
}

static int collect_row(void *output, int count, char **cells, char **names) {
  (void)names;
  for (int i = 0; i < count; i++) {
    size_t used = strlen(output);
    (void)snprintf((char *)output + used, OUTPUT_SIZE - used, "%s|", cells[i] ? cells[i] : "");
  }
  return 0;
}

int try_sql(sqlite3 *db, const char *sql, char *output) {
  if (output)
    output[0] = '\0';
  return sqlite3_exec(db, sql, output ? collect_row : NULL, output, NULL);
}

void run_sql(sqlite3 *db, const char *sql, const char *expected) {
  char output[OUTPUT_SIZE];
  if (try_sql(db, sql, output) != SQLITE_OK)
    fail_msg("%s: %s", sql, sqlite3_errmsg(db));
  if (expected)
    assert_string_equal(output, expected);
}

void run_file(sqlite3 *db, const char *path) {
  char sql[OUTPUT_SIZE] = "";
  FILE *file = fopen(path, "r");
  assert_non_null(file);
  assert_in_range(fread(sql, 1, sizeof sql - 1, file), 1, sizeof sql - 2);
  (void)fclose(file);
  run_sql(db, sql, NULL);
}

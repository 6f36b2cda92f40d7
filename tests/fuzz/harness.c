#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fuzz_require(sqlite3 *db, bool condition) {
  if (condition)
    return;
  (void)fprintf(stderr, "broken promise; last message: %s\n", db ? sqlite3_errmsg(db) : "");
  abort();
}

static void execute(sqlite3 *db, const char *sql) {
  fuzz_require(db, sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK);
}

sqlite3 *fuzz_open(void) {
  sqlite3 *db;
  sqlite3_open(":memory:", &db);
  fuzz_require(db, sqlite3_wspext_init(db, NULL, NULL) == SQLITE_OK);
  execute(db, "SELECT wsp_config('timeout_ms', 100), wsp_config('memory_mb', 16)");
  return db;
}

static void execute_file(sqlite3 *db, const char *path) {
  char sql[1 << 14] = "";
  FILE *file = fopen(path, "r");
  fuzz_require(db, file && fread(sql, 1, sizeof sql - 1, file) > 0 && fclose(file) == 0);
  execute(db, sql);
}

static unsigned char *make_image(sqlite3_int64 *size) {
  sqlite3 *db = fuzz_open();
  execute_file(db, "examples/purchase.sql");
  execute_file(db, "tests/everything.sql");
  execute_file(db, "tests/rework.sql");
  execute_file(db, "tests/branches.sql");
  execute_file(db, "tests/terms.sql");
  execute(db, "ATTACH ':memory:' AS loose; PRAGMA loose.page_size = 512");
  char **statements;
  int count;
  sqlite3_get_table(db,
                    "SELECT printf('CREATE TABLE loose.%s AS SELECT * FROM %s', name, name) FROM "
                    "sqlite_master WHERE type = 'table'",
                    &statements, &count, NULL, NULL);
  for (int i = 1; i <= count; i++)
    execute(db, statements[i]);
  sqlite3_free_table(statements);
  execute(db, "ALTER TABLE loose.wsp_assignments ADD on_behalf_of");
  /* The guard's record of case 4. */
  execute(db, "CREATE TABLE loose.wsp_ledger AS SELECT *, 1 AS judged, NULL AS facts, "
              "'wsp_history' AS source FROM wsp_history WHERE case_id = 4;"
              "CREATE TABLE loose.wsp_ledger_rows AS SELECT sequence AS entry, sequence AS place, "
              "NULL AS row_key FROM loose.wsp_ledger");
  unsigned char *image = sqlite3_serialize(db, "loose", size, 0);
  fuzz_close(db);
  return image;
}

sqlite3 *fuzz_open_purchase(void) {
  static unsigned char *image;
  static sqlite3_int64 size;
  if (!image)
    image = make_image(&size);
  sqlite3 *db = fuzz_open();
  void *copy = memcpy(sqlite3_malloc64((sqlite3_uint64)size), image, (size_t)size);
  sqlite3_deserialize(db, "main", copy, size, size,
                      SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE);
  return db;
}

void fuzz_close(sqlite3 *db) {
  fuzz_require(db, sqlite3_get_autocommit(db));
  fuzz_require(NULL, sqlite3_close(db) == SQLITE_OK);
}

int fuzz_run(sqlite3 *db, const char *sql, const uint8_t *data, size_t size) {
  sqlite3_stmt *statement;
  fuzz_require(db, sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK);
  if (sqlite3_bind_parameter_count(statement))
    sqlite3_bind_blob(statement, 1, size ? (const void *)data : "", (int)size, SQLITE_STATIC);
  int rows = 0;
  while (sqlite3_step(statement) == SQLITE_ROW)
    rows++;
  if (sqlite3_finalize(statement) == SQLITE_OK)
    return rows;
  const char *message = sqlite3_errmsg(db), *cause = strchr(message, ':');
  fuzz_require(db,
               strncmp(message, "wsp_", 4) == 0 && cause && strncmp(cause, ": internal", 10) != 0);
  return strstr(message, "timeout_ms") ? FUZZ_TOO_SLOW : -1;
}

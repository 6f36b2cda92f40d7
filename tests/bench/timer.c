/* Times SQL on a fresh connection, as a C application would run it: prepare, step, read each cell.
 *
 * Usage: timer EXTENSION DATABASE REPEAT SQL
 * The statements are prepared once and run REPEAT times, with ?1 bound to 1, 2 and so on. Prints the
 * seconds, the rows, SQLite's peak memory in bytes, and the last statement's first cell. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_STATEMENTS = 32 };

static double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static int run(sqlite3_stmt *statement, long round, long *rows, char *cell, int size) {
  if (sqlite3_bind_parameter_count(statement))
    sqlite3_bind_int64(statement, 1, round);
  int columns = sqlite3_column_count(statement);
  for (long row = 0; sqlite3_step(statement) == SQLITE_ROW; row++, ++*rows) {
    for (int i = 0; i < columns; i++)
      sqlite3_column_text(statement, i);
    if (row == 0 && round == 1)
      sqlite3_snprintf(size, cell, "%s", sqlite3_column_text(statement, 0));
  }
  return sqlite3_reset(statement);
}

int main(int argc, char **argv) {
  static char cell[1 << 16];
  sqlite3 *db;
  sqlite3_stmt *statements[MOST_STATEMENTS];
  if (argc != 5 || sqlite3_open(argv[2], &db) != SQLITE_OK)
    return 2;
  sqlite3_enable_load_extension(db, 1);
  int code = sqlite3_load_extension(db, argv[1], NULL, NULL), count = 0;
  if (code == SQLITE_OK)
    code = sqlite3_exec(db, "SELECT count(*) FROM sqlite_master", NULL, NULL, NULL);
  long repeat = strtol(argv[3], NULL, 10), rows = 0;
  double started = seconds_now();
  for (const char *sql = argv[4]; code == SQLITE_OK && *sql && count < MOST_STATEMENTS; count++)
    code = sqlite3_prepare_v2(db, sql, -1, &statements[count], &sql);
  for (long round = 1; round <= repeat; round++)
    for (int i = 0; code == SQLITE_OK && i < count; i++)
      code = run(statements[i], round, &rows, cell, sizeof cell);
  if (code != SQLITE_OK) {
    (void)fprintf(stderr, "%s\n", sqlite3_errmsg(db));
    return 1;
  }
  printf("%.9f %ld %lld %s\n", seconds_now() - started, rows, sqlite3_memory_highwater(0), cell);
  return 0;
}

/* Times SQL as a C application would run it: prepare, step, read each cell.
 *
 * Usage: timer EXTENSION DATABASE REPEAT SQL
 * The statements are prepared once and run REPEAT times, with ?1 bound to 1, 2 and so on. That is
 * done five times on one connection, fewer if it is slow. Prints the median seconds, those of the
 * first time, the rows, SQLite's peak memory in bytes, and the last statement's first cell. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_STATEMENTS = 32, MOST_RUNS = 5 };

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

static int measure(sqlite3 *db, const char *sql, long repeat, long *rows, char *cell, int size) {
  sqlite3_stmt *statements[MOST_STATEMENTS];
  int code = SQLITE_OK, count = 0;
  *rows = 0;
  for (; code == SQLITE_OK && *sql && count < MOST_STATEMENTS; count++)
    code = sqlite3_prepare_v2(db, sql, -1, &statements[count], &sql);
  for (long round = 1; round <= repeat; round++)
    for (int i = 0; code == SQLITE_OK && i < count; i++)
      code = run(statements[i], round, rows, cell, size);
  if (code != SQLITE_OK)
    (void)fprintf(stderr, "%s\n", sqlite3_errmsg(db));
  while (count > 0)
    sqlite3_finalize(statements[--count]);
  return code;
}

static int compare_seconds(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
  static char cell[1 << 16];
  double seconds[MOST_RUNS], total = 0;
  int runs = 0;
  long rows = 0;
  sqlite3 *db;
  if (argc != 5 || sqlite3_open(argv[2], &db) || sqlite3_enable_load_extension(db, 1) ||
      sqlite3_load_extension(db, argv[1], NULL, NULL) ||
      sqlite3_exec(db, "SELECT count(*) FROM sqlite_master", NULL, NULL, NULL))
    return 2;
  do {
    double started = seconds_now();
    if (measure(db, argv[4], strtol(argv[3], NULL, 10), &rows, cell, sizeof cell) != SQLITE_OK)
      return 1;
    total += seconds[runs++] = seconds_now() - started;
  } while (runs < MOST_RUNS && (runs == 1 ? total < 10 : runs % 2 == 0 || total < 3));
  double first = seconds[0];
  qsort(seconds, (size_t)runs, sizeof *seconds, compare_seconds);
  printf("%.9f %.9f %ld %lld %s\n", seconds[runs / 2], first, rows, sqlite3_memory_highwater(0),
         cell);
  return sqlite3_close(db);
}

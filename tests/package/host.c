/* A small program outside the project, as a user would write it.
 *
 * Usage: host SQL_FILE [EXTENSION]
 * Built with -DLINKED it has the extension linked in; otherwise it loads EXTENSION. */
#include <sqlite3.h>
#include <stdio.h>

#ifdef LINKED
#include <wspext.h>
#endif

static int print_row(void *unused, int count, char **cells, char **names) {
  (void)unused, (void)names;
  for (int i = 0; i < count; i++)
    printf("%s%c", cells[i] ? cells[i] : "", i + 1 < count ? '|' : '\n');
  return 0;
}

int main(int argc, char **argv) {
  static char sql[1 << 16];
  sqlite3 *db;
  char *error = NULL;
  FILE *file = argc > 1 ? fopen(argv[1], "r") : NULL;
  if (!file)
    return 2;
  size_t size = fread(sql, 1, sizeof sql - 1, file);
  if (fclose(file) != 0 || size == 0)
    return 2;
#ifdef LINKED
  sqlite3_auto_extension((void (*)(void))sqlite3_wspext_init);
#endif
  sqlite3_open(":memory:", &db);
  sqlite3_enable_load_extension(db, 1);
  if ((argc > 2 && sqlite3_load_extension(db, argv[2], NULL, &error) != SQLITE_OK) ||
      sqlite3_exec(db, sql, print_row, NULL, &error) != SQLITE_OK) {
    (void)fprintf(stderr, "%s\n", error);
    return 1;
  }
  return sqlite3_close(db);
}

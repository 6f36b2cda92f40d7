/* Connections with the extension linked in. */
#ifndef WSP_EXT_FIXTURE_H
#define WSP_EXT_FIXTURE_H

#include "../testing.h"
#include "wspext.h"

enum { OUTPUT_SIZE = 1 << 14 };

sqlite3 *open_database(const char *path);

/* Runs the statements. `output`, unless NULL, receives each cell followed by '|'. */
int try_sql(sqlite3 *db, const char *sql, char *output);

/* Asserts that the statements succeed, and print `expected` unless that is NULL. */
void run_sql(sqlite3 *db, const char *sql, const char *expected);

/* Runs a file of the source tree. */
void run_file(sqlite3 *db, const char *path);

#endif

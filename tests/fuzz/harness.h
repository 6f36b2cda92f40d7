/* What the fuzz targets share. Besides the sanitizers' findings, these count as crashes: an
 * internal error, a message that is not ours, a transaction left open, and a close that fails. */
#ifndef WSP_HARNESS_H
#define WSP_HARNESS_H

#include "wspext.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* An empty database with tight limits. */
sqlite3 *fuzz_open(void);
/* The same, holding examples/purchase.sql and the tests' own rows in tables without keys. */
sqlite3 *fuzz_open_purchase(void);
void fuzz_close(sqlite3 *db);

enum { FUZZ_TOO_SLOW = -2 };
/* Runs one statement with the data bound to ?1 as a blob. Returns its rows, or a negative number on
 * an error. */
int fuzz_run(sqlite3 *db, const char *sql, const uint8_t *data, size_t size);

void fuzz_require(sqlite3 *db, bool condition);

#endif

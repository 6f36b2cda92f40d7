/* All or nothing, from inside a running SELECT. */
#ifndef WSP_TRANSACTION_H
#define WSP_TRANSACTION_H

#include "host/call.h"

typedef struct {
  wsp_call *call;
  bool outermost, open;
  sqlite3_stmt *brake;
  sqlite3_int64 last_rowid;
} wsp_transaction;

/* wsp_finish must follow, whatever this returns. */
bool wsp_begin(wsp_transaction *transaction, wsp_call *call);

/* A busy timeout works only for a write lock that is taken before any reading of that file. This
 * takes it. `table` is one of the file's real tables, or NULL if none is known. */
void wsp_lock_database(wsp_call *call, const char *database, const char *table);

/* Runs a statement and frees its text, where NULL means out of memory. Returns SQLite's code, and
 * does not fail the call. */
int wsp_run_sql(wsp_call *call, char *sql);

/* SQLite drops no table while any statement is reading, the brake included. */
bool wsp_drop_table(wsp_transaction *transaction, const char *database, const char *name);

/* Commits if the call is sound and rolls back if not. Returns whether it committed. */
bool wsp_finish(wsp_transaction *transaction);

#endif

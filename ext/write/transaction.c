/* After sqlite3_interrupt no statement runs until the outer one ends, not even ROLLBACK. But SQLite
 * rolls the transaction back itself when a writing statement is interrupted. The *brake* is a
 * harmless statement that counts as writing, kept at hand to bring that about. */
#include "write/transaction.h"

static int prepare_brake(sqlite3 *db, sqlite3_stmt **brake) {
  return sqlite3_prepare_v2(db, "PRAGMA main.journal_mode", -1, brake, NULL);
}

static int execute(sqlite3 *db, const char *sql) {
  return sqlite3_exec(db, sql, NULL, NULL, NULL);
}

bool wsp_begin(wsp_transaction *transaction, wsp_call *call) {
  sqlite3 *db = call->db;
  *transaction = (wsp_transaction){call, sqlite3_get_autocommit(db), false, NULL,
                                   sqlite3_last_insert_rowid(db)};
  for (sqlite3_stmt *other = NULL; (other = sqlite3_next_stmt(db, other));)
    if (sqlite3_stmt_busy(other) && !sqlite3_stmt_readonly(other))
      return wsp_refuse(call, "cannot write from inside a statement that writes, or a trigger; "
                              "call it from a plain SELECT");
  if (!wsp_call_ok(call) || !wsp_sqlite_ok(call, prepare_brake(db, &transaction->brake)))
    return false;
  /* Locking first lets a busy timeout work; a reader that turns writer cannot wait. */
  transaction->open = true;
  if (!wsp_sqlite_ok(call,
                     execute(db, transaction->outermost ? "BEGIN IMMEDIATE" : "SAVEPOINT wspext")))
    return transaction->open = false;
  /* Once it is running, a change of schema cannot make it need preparing again. */
  return wsp_step(call, transaction->brake);
}

bool wsp_finish(wsp_transaction *transaction) {
  wsp_call *call = transaction->call;
  sqlite3 *db = call->db;
  bool outermost = transaction->outermost, settled = !transaction->open && !outermost;
  wsp_release_snapshot(call->connection);
  /* A running brake would block COMMIT, so it is swapped for one that has not started. */
  sqlite3_stmt *fresh = NULL;
  int code = transaction->brake ? prepare_brake(db, &fresh) : SQLITE_OK;
  wsp_sqlite_ok(call, code);
  if (fresh) {
    sqlite3_finalize(transaction->brake);
    transaction->brake = fresh;
    settled =
        settled ||
        (wsp_call_ok(call) &&
         wsp_sqlite_ok(call, execute(db, outermost ? "COMMIT" : "RELEASE wspext"))) ||
        sqlite3_get_autocommit(db) ||
        execute(db, outermost ? "ROLLBACK" : "ROLLBACK TO wspext; RELEASE wspext") == SQLITE_OK;
  }
  if (!settled && transaction->brake && !sqlite3_get_autocommit(db)) {
    sqlite3_interrupt(db);
    sqlite3_step(transaction->brake);
  }
  sqlite3_finalize(transaction->brake);
  sqlite3_set_last_insert_rowid(db, transaction->last_rowid);
  return wsp_call_ok(call);
}

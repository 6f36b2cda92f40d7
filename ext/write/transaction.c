/* After sqlite3_interrupt no statement runs until the outer one ends, not even ROLLBACK. But SQLite
 * rolls the transaction back itself when a writing statement is interrupted. The *brake* is a
 * harmless statement that counts as writing, kept at hand to bring that about. */
#include "write/transaction.h"

#include "host/statements.h"

static int prepare_brake(sqlite3 *db, sqlite3_stmt **brake) {
  int code = sqlite3_prepare_v2(db, "PRAGMA main.journal_mode", -1, brake, NULL);
  if (code != SQLITE_AUTH && (code != SQLITE_OK || sqlite3_column_count(*brake) > 0))
    return code;
  /* An authorizer has stopped the pragma. This one works too, but cannot be kept running. */
  sqlite3_finalize(*brake);
  return sqlite3_prepare_v2(db, "BEGIN IMMEDIATE", -1, brake, NULL);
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
  transaction->open =
      wsp_sqlite_ok(call, execute(db, transaction->outermost ? "BEGIN" : "SAVEPOINT wspext"));
  /* Once it is running, a change of schema cannot make it need preparing again. */
  return sqlite3_column_count(transaction->brake) ? wsp_step(call, transaction->brake)
                                                  : wsp_call_ok(call);
}

int wsp_run_sql(wsp_call *call, char *sql) {
  sqlite3_stmt *statement = NULL;
  int code = sql ? sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL) : SQLITE_NOMEM;
  sqlite3_free(sql);
  if (code == SQLITE_OK)
    sqlite3_step(statement);
  return code == SQLITE_OK ? sqlite3_finalize(statement) : code;
}

/* Where the statement cannot run, the real writes will say why. */
static void lock_by(wsp_call *call, const char *format, const char *database, const char *table) {
  if (!wsp_call_ok(call) || sqlite3_txn_state(call->db, database) == SQLITE_TXN_WRITE ||
      sqlite3_db_readonly(call->db, database))
    return;
  int code = wsp_run_sql(call, sqlite3_mprintf(format, database, table));
  if (code != SQLITE_ERROR && code != SQLITE_AUTH && code != SQLITE_READONLY)
    wsp_sqlite_ok(call, code);
}

/* BEGIN IMMEDIATE would lock every file, so this runs a write that changes no data. The pragma
 * needs no table, but an authorizer may stop it. At most it gives back one free page. */
void wsp_lock_database(wsp_call *call, const char *database, const char *table) {
  if (table)
    lock_by(call, "DELETE FROM \"%w\".\"%w\" WHERE 0", database, table);
  lock_by(call, "PRAGMA \"%w\".incremental_vacuum(1)", database, NULL);
}

bool wsp_drop_table(wsp_transaction *transaction, const char *database, const char *name) {
  wsp_call *call = transaction->call;
  bool running = sqlite3_stmt_busy(transaction->brake);
  sqlite3_reset(transaction->brake);
  sqlite3_reset(call->connection->helpers[WSP_ENDLESS_POLL]);
  return wsp_execute(call, "DROP TABLE \"%w\".\"%w\"", database, name) &&
         (!running || wsp_step(call, transaction->brake));
}

/* Returns false if it could neither commit nor roll back. */
static bool end_by_statement(const wsp_transaction *transaction) {
  wsp_call *call = transaction->call;
  const char *commit = transaction->outermost ? "COMMIT" : "RELEASE wspext";
  const char *undo = transaction->outermost ? "ROLLBACK" : "ROLLBACK TO wspext; RELEASE wspext";
  if (wsp_call_ok(call) && wsp_sqlite_ok(call, execute(call->db, commit)))
    return true;
  return sqlite3_get_autocommit(call->db) || execute(call->db, undo) == SQLITE_OK;
}

bool wsp_finish(wsp_transaction *transaction) {
  wsp_call *call = transaction->call;
  sqlite3 *db = call->db;
  wsp_release_snapshot(call->connection);
  /* A BEGIN that reports an interrupt may have begun all the same. */
  bool open = transaction->open || (transaction->outermost && !sqlite3_get_autocommit(db));
  /* A running brake would block COMMIT, so it is swapped for one that has not started. */
  sqlite3_stmt *fresh = NULL;
  if (open)
    wsp_sqlite_ok(call, prepare_brake(db, &fresh));
  if (fresh) {
    sqlite3_finalize(transaction->brake);
    transaction->brake = fresh;
    open = !end_by_statement(transaction);
  }
  if (open && !sqlite3_get_autocommit(db)) {
    sqlite3_interrupt(db);
    sqlite3_step(transaction->brake);
  }
  sqlite3_finalize(transaction->brake);
  sqlite3_set_last_insert_rowid(db, transaction->last_rowid);
  return wsp_call_ok(call);
}

#include "host/connection.h"

#include <string.h>

const wsp_limits wsp_initial_limits = {.memory_mb = 1024};

wsp_connection *wsp_connection_new(sqlite3 *db) {
  wsp_connection *connection = sqlite3_malloc(sizeof *connection);
  if (connection)
    *connection = (wsp_connection){.db = db, .references = 1, .defaults = wsp_initial_limits};
  return connection;
}

void wsp_connection_release(void *connection) {
  if (--((wsp_connection *)connection)->references == 0)
    sqlite3_free(connection);
}

void wsp_forget_layout(wsp_layout *layout) {
  for (int i = 0; i < WSP_SCAN_TYPES; i++)
    sqlite3_finalize(layout->scans[i]);
  for (int i = 0; i < WSP_MAX_COLUMNS; i++)
    sqlite3_free(layout->columns[i]);
  sqlite3_free(layout->complaint);
  *layout = (wsp_layout){0};
}

static void forget_layouts(wsp_connection *connection) {
  for (int table = 0; table < WSP_TABLES; table++)
    wsp_forget_layout(&connection->layouts[table]);
  connection->schema_generation++;
}

void wsp_forget_schema(wsp_connection *connection) {
  sqlite3_finalize(connection->snapshot);
  sqlite3_free(connection->databases);
  connection->snapshot = NULL;
  connection->databases = NULL;
  connection->snapshot_preparations = 0;
  forget_layouts(connection);
  /* The poll alone reads no table, and a running call needs it. */
  for (int i = WSP_POLL + 1; i < WSP_HELPERS; i++) {
    sqlite3_finalize(connection->helpers[i]);
    connection->helpers[i] = NULL;
  }
}

static void forget_statements(wsp_connection *connection) {
  wsp_forget_schema(connection);
  sqlite3_finalize(connection->helpers[WSP_POLL]);
  connection->helpers[WSP_POLL] = NULL;
}

void wsp_leave_connection(wsp_connection *connection) {
  wsp_release_snapshot(connection);
  if (!connection->anchored)
    forget_statements(connection);
  connection->busy = false;
}

/* sqlite3_close refuses while any statement is open, and the only code of ours that it runs before
 * it looks is a virtual table's xDisconnect. The anchor is a table that exists for that alone. It
 * cannot be queried, since a statement that used it would keep it from being disconnected. */
typedef struct {
  sqlite3_vtab base;
  wsp_connection *connection;
} anchor_table;

static int anchor_connect(sqlite3 *db, void *connection, int argc, const char *const *argv,
                          sqlite3_vtab **table, char **error) {
  (void)argc, (void)argv, (void)error;
  int code = sqlite3_declare_vtab(db, "CREATE TABLE x(unused)");
  anchor_table *anchor = code == SQLITE_OK ? sqlite3_malloc(sizeof *anchor) : NULL;
  if (!anchor)
    return code == SQLITE_OK ? SQLITE_NOMEM : code;
  *anchor = (anchor_table){.connection = connection};
  anchor->connection->references++;
  anchor->connection->anchored = true;
  *table = &anchor->base;
  return SQLITE_OK;
}

static int anchor_disconnect(sqlite3_vtab *table) {
  wsp_connection *connection = ((anchor_table *)table)->connection;
  connection->anchored = false;
  if (!connection->busy)
    forget_statements(connection);
  wsp_connection_release(connection);
  sqlite3_free(table);
  return SQLITE_OK;
}

static int anchor_best_index(sqlite3_vtab *table, sqlite3_index_info *index) {
  (void)index;
  sqlite3_free(table->zErrMsg);
  table->zErrMsg = sqlite3_mprintf("wsp_internal_anchor is for wspext's own use");
  return SQLITE_ERROR;
}

int wsp_register_anchor(wsp_connection *connection) {
  static const sqlite3_module module = {.xConnect = anchor_connect,
                                        .xBestIndex = anchor_best_index,
                                        .xDisconnect = anchor_disconnect};
  connection->references++;
  return sqlite3_create_module_v2(connection->db, "wsp_internal_anchor", &module, connection,
                                  wsp_connection_release);
}

/* Preparing is enough to connect it. If that fails, statements last for one call only. */
void wsp_drop_anchor(wsp_connection *connection) {
  sqlite3_stmt *statement = NULL;
  if (!connection->anchored)
    sqlite3_prepare_v2(connection->db, "PRAGMA table_info(wsp_internal_anchor)", -1, &statement,
                       NULL);
  sqlite3_finalize(statement);
}

static int list_databases(sqlite3 *db, sqlite3_str *names) {
  sqlite3_stmt *statement;
  int code = sqlite3_prepare_v2(db, "PRAGMA database_list", -1, &statement, NULL);
  while (code == SQLITE_OK && sqlite3_step(statement) == SQLITE_ROW) {
    const char *name = (const char *)sqlite3_column_text(statement, 1);
    if (name)
      sqlite3_str_append(names, name, (int)strlen(name) + 1);
    else
      code = SQLITE_NOMEM;
  }
  int last = sqlite3_finalize(statement);
  return code != SQLITE_OK ? code : last != SQLITE_OK ? last : sqlite3_str_errcode(names);
}

/* The snapshot statement reads every database's schema table, so it holds them all while it is
 * stepped, and SQLite prepares it again whenever any schema has changed. */
static int prepare_snapshot(wsp_connection *connection) {
  sqlite3_str *names = sqlite3_str_new(connection->db);
  int code = list_databases(connection->db, names), size = sqlite3_str_length(names);
  char *databases = sqlite3_str_finish(names);
  if (code != SQLITE_OK || (connection->snapshot && size == connection->databases_size &&
                            memcmp(databases, connection->databases, (size_t)size) == 0)) {
    sqlite3_free(databases);
    return code;
  }
  wsp_forget_schema(connection);
  connection->databases = databases;
  connection->databases_size = size;
  sqlite3_str *text = sqlite3_str_new(connection->db);
  sqlite3_str_appendall(text, "SELECT 1");
  for (int at = 0; at < size; at += (int)strlen(databases + at) + 1)
    sqlite3_str_appendf(text, " UNION ALL SELECT 1 FROM \"%w\".sqlite_master", databases + at);
  char *sql = sqlite3_str_finish(text);
  code =
      sql ? sqlite3_prepare_v2(connection->db, sql, -1, &connection->snapshot, NULL) : SQLITE_NOMEM;
  sqlite3_free(sql);
  return code;
}

int wsp_hold_snapshot(wsp_connection *connection, bool same_databases) {
  wsp_release_snapshot(connection);
  int code = same_databases && connection->snapshot ? SQLITE_OK : prepare_snapshot(connection);
  if (code != SQLITE_OK)
    return code;
  code = sqlite3_step(connection->snapshot);
  int preparations = sqlite3_stmt_status(connection->snapshot, SQLITE_STMTSTATUS_REPREPARE, 0);
  if (preparations != connection->snapshot_preparations)
    forget_layouts(connection);
  connection->snapshot_preparations = preparations;
  return code == SQLITE_ROW ? SQLITE_OK : code;
}

void wsp_release_snapshot(wsp_connection *connection) {
  sqlite3_reset(connection->snapshot);
}

/* Inside a write transaction no counter sees everything, ROLLBACK TO for one, so none is trusted.
 */
wsp_stamp wsp_take_stamp(const wsp_connection *connection) {
  wsp_stamp stamp = {sqlite3_txn_state(connection->db, NULL) != SQLITE_TXN_WRITE,
                     connection->schema_generation, 0, sqlite3_total_changes(connection->db)};
  for (const char *name = connection->databases; name && *name; name += strlen(name) + 1) {
    unsigned version = 0;
    sqlite3_file_control(connection->db, name, SQLITE_FCNTL_DATA_VERSION, &version);
    stamp.data_version += version;
  }
  return stamp;
}

bool wsp_same_stamp(wsp_stamp a, wsp_stamp b) {
  return a.trusted && b.trusted && a.schema_generation == b.schema_generation &&
         a.data_version == b.data_version && a.changes == b.changes;
}

#include "host/connection.h"

const wsp_limits wsp_initial_limits = {.memory_mb = 1024};

wsp_connection *wsp_connection_new(sqlite3 *db, bool (*names_function)(const char *sql)) {
  wsp_connection *connection = sqlite3_malloc(sizeof *connection);
  if (connection)
    *connection = (wsp_connection){.db = db,
                                   .references = 1,
                                   .defaults = wsp_initial_limits,
                                   .names_function = names_function};
  return connection;
}

void wsp_forget_watched(wsp_watched_case *watched) {
  sqlite3_value_free(watched->workflow);
  sqlite3_value_free(watched->case_id);
  *watched = (wsp_watched_case){0};
}

void wsp_connection_release(void *data) {
  wsp_connection *connection = data;
  if (--connection->references > 0)
    return;
  for (int i = 0; i < WSP_MAX_DATABASES; i++)
    sqlite3_free(connection->databases[i].name);
  for (int i = 0; i < WSP_MOST_WATCHED; i++)
    wsp_forget_watched(&connection->watched[i]);
  sqlite3_free(connection);
}

void wsp_forget_layout(wsp_layout *layout) {
  for (int i = 0; i < WSP_SCAN_TYPES; i++)
    sqlite3_finalize(layout->scans[i]);
  for (int i = 0; i < WSP_MAX_COLUMNS; i++)
    sqlite3_free(layout->columns[i]);
  sqlite3_free(layout->source);
  sqlite3_free(layout->all_columns);
  sqlite3_free(layout->complaint);
  sqlite3_free(layout->ignored);
  *layout = (wsp_layout){0};
}

void wsp_forget_schema(wsp_connection *connection) {
  sqlite3_finalize(connection->snapshot);
  sqlite3_finalize(connection->empty_tables);
  sqlite3_free(connection->image_schemas);
  connection->snapshot = connection->empty_tables = NULL;
  connection->image_schemas = NULL;
  for (int table = 0; table < WSP_TABLES; table++)
    wsp_forget_layout(&connection->layouts[table]);
  while (connection->kept) {
    wsp_kept_statement *kept = connection->kept;
    connection->kept = kept->next;
    sqlite3_finalize(kept->statement);
    sqlite3_free(kept);
  }
  connection->schema_generation++;
  connection->whole_reads_left = 0;
}

void wsp_release_snapshot(wsp_connection *connection) {
  sqlite3_reset(connection->snapshot);
}

static void forget_statements(wsp_connection *connection) {
  wsp_forget_schema(connection);
  for (int i = 0; i < WSP_HELPERS; i++) {
    sqlite3_finalize(connection->helpers[i]);
    connection->helpers[i] = NULL;
  }
}

bool wsp_is_writing(sqlite3_stmt *statement) {
  return sqlite3_stmt_busy(statement) && !sqlite3_stmt_readonly(statement) &&
         sqlite3_data_count(statement) == 0;
}

bool wsp_inside_a_write(sqlite3 *db) {
  if (sqlite3_txn_state(db, NULL) != SQLITE_TXN_WRITE)
    return false;
  sqlite3_stmt *statement = sqlite3_next_stmt(db, NULL);
  while (statement && !wsp_is_writing(statement))
    statement = sqlite3_next_stmt(db, statement);
  return statement != NULL;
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
  if (((anchor_table *)table)->connection->anchoring)
    return SQLITE_OK;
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
  connection->anchoring = !connection->anchored;
  if (connection->anchoring)
    sqlite3_prepare_v2(connection->db, "SELECT 1 FROM wsp_internal_anchor", -1, &statement, NULL);
  connection->anchoring = false;
  sqlite3_finalize(statement);
}

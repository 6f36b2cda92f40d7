/* One statement reads the schema table of each database that the call reads. It holds them all
 * while it is stepped, and SQLite prepares it again whenever one of their schemas has changed. */
#include "host/databases.h"

#include <string.h>

/* Each try starts over because another connection has changed a schema meanwhile. */
enum { MOST_TRIES = 25 };

/* Required tables that are missing may have been made since, so `home` is looked at. */
static bool must_hold(const wsp_places *places, int database) {
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (places->of[table] == database ||
        (places->of[table] == WSP_NOWHERE && wsp_table_is(table, WSP_REQUIRED) &&
         database == places->home))
      return true;
  return false;
}

/* Only the first row is ever read. It holds the schemas of the images, since SQLite does not notice
 * when sqlite3_deserialize brings another with the same schema cookie. The TEMP tables are there to
 * hold whichever databases they are views of. */
static void prepare_snapshot(wsp_call *call, const wsp_places *places) {
  wsp_connection *connection = call->connection;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  bool reads_temp = must_hold(places, WSP_TEMP);
  sqlite3_str_appendall(sql, "SELECT ''");
  for (int i = 0; i < connection->database_count; i++) {
    wsp_database *database = &connection->databases[i];
    database->held = must_hold(places, i);
    if (database->image && (database->held || reads_temp))
      sqlite3_str_appendf(sql,
                          " || ifnull((SELECT group_concat(rootpage || ifnull(sql, name)) FROM "
                          "\"%w\".sqlite_master), '')",
                          database->name);
  }
  for (int i = 0; i < connection->database_count; i++)
    if (connection->databases[i].held)
      sqlite3_str_appendf(sql, " UNION ALL SELECT 1 FROM \"%w\".sqlite_master",
                          connection->databases[i].name);
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (places->of[table] == WSP_TEMP)
      sqlite3_str_appendf(sql, " UNION ALL SELECT count(*) FROM (SELECT DISTINCT * FROM temp.%s)",
                          wsp_table_name(table));
  connection->snapshot = wsp_prepare(call, sql);
  connection->places = *places;
}

/* False if what is known of the schemas is out of date, and on failure. */
static bool step_snapshot(wsp_call *call) {
  wsp_connection *connection = call->connection;
  if (!wsp_call_ok(call))
    return false;
  int code = sqlite3_step(connection->snapshot);
  if (code == SQLITE_DONE)
    return wsp_refuse(call, "the authorizer ignores SELECT statements");
  if ((code == SQLITE_ERROR && connection->image_schemas) || !wsp_sqlite_ok(call, code) ||
      sqlite3_stmt_status(connection->snapshot, SQLITE_STMTSTATUS_REPREPARE, 0))
    return false;
  const char *schemas = wsp_column_text(call, connection->snapshot, 0);
  if (!schemas)
    return false;
  if (!connection->image_schemas && !(connection->image_schemas = sqlite3_mprintf("%s", schemas)))
    return wsp_sqlite_ok(call, SQLITE_NOMEM);
  return strcmp(schemas, connection->image_schemas) == 0;
}

/* A name that SQLite cannot find makes it look again at every file, without keeping a lock. */
static bool reload_for_missing_table(wsp_call *call, const wsp_places *places) {
  if (call->creates_tables || call->connection->database_count == WSP_FIRST_ATTACHED)
    return false;
  wsp_table table = 0;
  while (table < WSP_TABLES &&
         (places->of[table] != WSP_NOWHERE || !wsp_table_is(table, WSP_REQUIRED)))
    table++;
  if (table == WSP_TABLES)
    return false;
  sqlite3_stmt *statement = NULL;
  const char *sql = wsp_format(call, "SELECT 1 FROM %s", wsp_table_name(table));
  int code = sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL);
  sqlite3_finalize(statement);
  return code == SQLITE_OK;
}

static bool hold_snapshot(wsp_call *call) {
  wsp_connection *connection = call->connection;
  wsp_release_snapshot(connection);
  for (int tries = 0; tries < MOST_TRIES && wsp_list_databases(call); tries++) {
    wsp_places places = {0};
    const char *refusal = wsp_choose_places(call, &places);
    bool afresh = !connection->snapshot;
    if (afresh && refusal)
      return wsp_refuse(call, "%s", refusal);
    bool reloaded = !refusal && tries == 0 && reload_for_missing_table(call, &places);
    if (afresh && !reloaded)
      prepare_snapshot(call, &places);
    if (!refusal && !reloaded && memcmp(&places, &connection->places, sizeof places) == 0 &&
        step_snapshot(call))
      return true;
    wsp_forget_schema(connection);
  }
  return wsp_refuse(call, "the database's schema keeps changing; try again");
}

/* When SQLite finds that another connection has changed a schema, it frees temp's as well, even
 * under a statement that is writing a TEMP table and will go on to use it. This is a statement on
 * temp that shows afterwards whether that has happened; NULL if nothing is at risk. */
static sqlite3_stmt *watch_temp(wsp_call *call) {
  sqlite3_stmt *watch = NULL;
  if (sqlite3_txn_state(call->db, "temp") == SQLITE_TXN_WRITE && wsp_inside_a_write(call->db))
    wsp_sqlite_ok(
        call, sqlite3_prepare_v2(call->db, "SELECT 1 FROM temp.sqlite_master", -1, &watch, NULL));
  return watch;
}

/* The host's statement must not go on. SQLITE_SCHEMA makes SQLite undo it and run it again, but
 * before 3.39.3 the rows that it has written inside a transaction would stay. */
static void end_watch(wsp_call *call, sqlite3_stmt *watch) {
  wsp_step(call, watch);
  if (watch && wsp_call_ok(call) && sqlite3_stmt_status(watch, SQLITE_STMTSTATUS_REPREPARE, 0)) {
    if (sqlite3_libversion_number() >= 3039003 || sqlite3_get_autocommit(call->db))
      call->code = SQLITE_SCHEMA;
    wsp_refuse(call, "another connection has changed the schema; roll back and try again");
  }
  sqlite3_finalize(watch);
}

/* Inside a write transaction no counter sees everything, ROLLBACK TO for one. But the host can do
 * nothing while a statement that only reads is working towards its next row. SQLite adds up a
 * statement's steps each time that it returns, so this number changes with every row. It also
 * counts the runs of statements such as ROLLBACK TO, which a function of the host's might make. 0
 * if a write is under way. */
static uint64_t host_activity(const wsp_connection *connection) {
  uint64_t activity = 1;
  for (sqlite3_stmt *statement = NULL;
       (statement = sqlite3_next_stmt(connection->db, statement));) {
    bool busy = sqlite3_stmt_busy(statement);
    if (busy && !sqlite3_stmt_readonly(statement))
      return 0;
    if (busy ? statement != connection->snapshot &&
                   statement != connection->helpers[WSP_ENDLESS_POLL]
             : sqlite3_column_count(statement) == 0)
      activity +=
          wsp_mix((uint64_t)(uintptr_t)statement +
                  (unsigned)sqlite3_stmt_status(
                      statement, busy ? SQLITE_STMTSTATUS_VM_STEP : SQLITE_STMTSTATUS_RUN, false));
  }
  return activity;
}

static wsp_stamp take_stamp(const wsp_connection *connection) {
  bool writes = sqlite3_txn_state(connection->db, NULL) == SQLITE_TXN_WRITE;
  uint64_t activity = writes ? host_activity(connection) : 0;
  wsp_stamp stamp = {!writes || activity, connection->schema_generation, 0,
                     sqlite3_total_changes(connection->db), activity};
  for (int i = 0; i < connection->database_count; i++) {
    unsigned version = 0;
    sqlite3_file_control(connection->db, connection->databases[i].name, SQLITE_FCNTL_DATA_VERSION,
                         &version);
    stamp.data_version += version;
  }
  return stamp;
}

bool wsp_call_snapshot(wsp_call *call) {
  if (!wsp_call_ok(call) || call->keeps_snapshot)
    return wsp_call_ok(call);
  sqlite3_stmt *watch = watch_temp(call);
  if (hold_snapshot(call))
    call->stamp = take_stamp(call->connection);
  end_watch(call, watch);
  return wsp_call_ok(call);
}

bool wsp_call_resume(wsp_call *call) {
  wsp_connection *connection = call->connection;
  wsp_stamp old = call->stamp;
  if (!old.trusted || old.schema_generation != connection->schema_generation ||
      !wsp_call_enter(call))
    return false;
  wsp_release_snapshot(connection);
  if (wsp_inside_a_write(call->db))
    return false;
  if (!step_snapshot(call)) {
    wsp_forget_schema(connection);
    return false;
  }
  wsp_stamp now = take_stamp(connection);
  return now.trusted && old.data_version == now.data_version && old.changes == now.changes &&
         old.activity == now.activity;
}

#include "host/databases.h"

#include <string.h>

static bool is_image(sqlite3 *db, const char *name) {
  sqlite3_vfs *vfs = NULL;
  sqlite3_file_control(db, name, SQLITE_FCNTL_VFS_POINTER, &vfs);
  return vfs && strcmp(vfs->zName, "memdb") == 0;
}

static void note_database(wsp_call *call, int number, const char *name) {
  wsp_connection *connection = call->connection;
  wsp_database *entry = &connection->databases[number];
  bool image = number != WSP_TEMP && is_image(call->db, name);
  if (entry->name && strcmp(entry->name, name) == 0 && entry->image == image)
    return;
  wsp_forget_schema(connection);
  sqlite3_free(entry->name);
  *entry = (wsp_database){.name = sqlite3_mprintf("%s", name), .image = image};
  wsp_sqlite_ok(call, entry->name ? SQLITE_OK : SQLITE_NOMEM);
}

/* Returns how many databases there are. */
static int note_attached(wsp_call *call) {
  int count = WSP_FIRST_ATTACHED;
#if SQLITE_VERSION_NUMBER >= 3039000
  if (sqlite3_libversion_number() >= 3039000) {
    for (const char *name; count < WSP_MAX_DATABASES && (name = sqlite3_db_name(call->db, count));)
      note_database(call, count++, name);
    return count;
  }
#endif
  sqlite3_stmt *statement = NULL;
  int code = sqlite3_prepare_v2(call->db, "PRAGMA database_list", -1, &statement, NULL);
  if (code == SQLITE_AUTH || (wsp_sqlite_ok(call, code) && sqlite3_column_count(statement) == 0))
    wsp_refuse(call, "before SQLite 3.39, the authorizer must allow PRAGMA database_list");
  for (const char *name; wsp_step(call, statement) && (name = wsp_column_text(call, statement, 1));)
    if (sqlite3_column_int(statement, 0) >= WSP_FIRST_ATTACHED && count < WSP_MAX_DATABASES)
      note_database(call, count++, name);
  sqlite3_finalize(statement);
  return count;
}

bool wsp_list_databases(wsp_call *call) {
  wsp_connection *connection = call->connection;
  note_database(call, WSP_MAIN, "main");
  note_database(call, WSP_TEMP, "temp");
  int count = note_attached(call);
  if (count != connection->database_count)
    wsp_forget_schema(connection);
  connection->database_count = wsp_call_ok(call) ? count : 0;
  /* A change to temp's schema expires every statement, the snapshot too. */
  for (int i = 0; i < count; i++)
    if (!connection->snapshot || (!connection->databases[i].held && i != WSP_TEMP))
      connection->databases[i].asked = 0;
  return wsp_call_ok(call);
}

int wsp_find_database(const wsp_connection *connection, const char *name) {
  for (int i = 0; i < connection->database_count; i++)
    if (sqlite3_stricmp(connection->databases[i].name, name) == 0)
      return i;
  return WSP_NOWHERE;
}

/* Returns the code from preparing `format` with the two names. */
static int prepare_about(wsp_call *call, const char *format, int database, const char *name,
                         sqlite3_stmt **statement) {
  char *sql = sqlite3_mprintf(format, wsp_database_name(call, database), name);
  int code = sql ? sqlite3_prepare_v2(call->db, sql, -1, statement, NULL) : SQLITE_NOMEM;
  sqlite3_free(sql);
  return code;
}

/* Running the pragma would lock the file, but its program already shows whether it has rows. A view
 * that is broken fails to compile, and counts as there. */
static bool has_columns(wsp_call *call, int database, const char *name) {
  sqlite3_stmt *statement = NULL;
  int code =
      prepare_about(call, "EXPLAIN PRAGMA \"%w\".table_info(%Q)", database, name, &statement);
  bool found = code == SQLITE_ERROR;
  if (!found && code != SQLITE_AUTH)
    wsp_sqlite_ok(call, code);
  for (const char *opcode;
       !found && wsp_step(call, statement) && (opcode = wsp_column_text(call, statement, 1));)
    found = strcmp(opcode, "ResultRow") == 0;
  sqlite3_finalize(statement);
  return found;
}

/* The last resort: a miss goes to the log, and makes SQLite look at every file. */
static bool can_be_selected(wsp_call *call, int database, const char *name) {
  sqlite3_stmt *statement = NULL;
  int code = prepare_about(call, "SELECT 1 FROM \"%w\".\"%w\"", database, name, &statement);
  const char *missing =
      wsp_format(call, "no such table: %s.%s", wsp_database_name(call, database), name);
  bool found = code != SQLITE_ERROR || strcmp(sqlite3_errmsg(call->db), missing) != 0;
  if (code != SQLITE_ERROR && code != SQLITE_AUTH)
    wsp_sqlite_ok(call, code);
  sqlite3_finalize(statement);
  return found;
}

bool wsp_database_holds(wsp_call *call, int database, const char *name) {
  const char *schema = wsp_database_name(call, database);
  bool unopened = database == WSP_TEMP && sqlite3_db_readonly(call->db, schema) < 0;
  if (!wsp_call_ok(call) || unopened)
    return false;
  /* This finds tables, but not views. */
  int code = sqlite3_table_column_metadata(call->db, schema, name, NULL, 0, 0, 0, 0, 0);
  if (code != SQLITE_ERROR)
    return wsp_sqlite_ok(call, code);
  if (has_columns(call, database, name))
    return true;
  /* An authorizer may stop the pragma, and then it finds nothing at all. */
  call->pragmas_work = call->pragmas_work || has_columns(call, database, "sqlite_master");
  return !call->pragmas_work && wsp_call_ok(call) && can_be_selected(call, database, name);
}

bool wsp_database_has(wsp_call *call, int database, wsp_table table) {
  wsp_database *entry = &call->connection->databases[database];
  uint32_t bit = 1U << table;
  if (!(entry->asked & bit)) {
    bool found = wsp_database_holds(call, database, wsp_table_name(table));
    entry->has = found ? entry->has | bit : entry->has & ~bit;
    entry->asked |= wsp_call_ok(call) ? bit : 0;
  }
  return entry->has & bit;
}

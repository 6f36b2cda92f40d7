/* Which files wsp_guard, wsp_suspend and wsp_resume write, and their locks. */
#include "guard/suspend.h"
#include "host/databases.h"

/* One of our real tables in the database, or NULL. */
static const char *our_table_in(wsp_call *call, const char *database) {
  const char *const notes[] = {"wsp_suspended", "wsp_guards"};
  for (int i = 0; i < WSP_COUNT_OF(notes); i++)
    if (wsp_is_real_table(call, database, notes[i]))
      return notes[i];
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (wsp_is_real_table(call, database, wsp_table_name(table)))
      return wsp_table_name(table);
  return NULL;
}

/* By the schema that the connection has loaded, so without a lock. */
static bool has_our_names(wsp_call *call, int database) {
  bool ours = our_table_in(call, wsp_database_name(call, database)) != NULL;
  for (wsp_table table = 0; !ours && table < WSP_TABLES; table++)
    ours = wsp_database_has(call, database, table);
  return ours;
}

/* Main may hold no more than a trigger that calls wspext, and only reading it shows that. */
static bool main_is_ours(wsp_call *call) {
  if (has_our_names(call, WSP_MAIN))
    return true;
  wsp_objects objects = {0};
  wsp_list_objects(call, &objects, "main");
  for (int i = 0; i < objects.count; i++)
    if (wsp_is_our_object(call, &objects.items[i]))
      return true;
  return our_table_in(call, "main") != NULL;
}

wsp_files wsp_guarded_files(wsp_call *call) {
  wsp_files files = {0};
  if (!wsp_list_databases(call))
    return files;
  (void)WSP_PUSH(&call->arena, &files, ((wsp_file){"main", true}));
  for (int i = WSP_FIRST_ATTACHED; i < call->connection->database_count; i++) {
    const char *name = wsp_sql(call, "%s", wsp_database_name(call, i));
    if (sqlite3_db_readonly(call->db, name) == 0 && has_our_names(call, i))
      (void)WSP_PUSH(&call->arena, &files, ((wsp_file){name, true}));
  }
  if (files.count > 1 && wsp_call_ok(call))
    files.items[0].ours = main_is_ours(call);
  /* No other connection can hold temp. */
  (void)WSP_PUSH(&call->arena, &files, ((wsp_file){"temp", false}));
  return files;
}

bool wsp_lock_files(wsp_call *call, wsp_files files) {
  for (int i = 0; i < files.count && wsp_call_ok(call); i++)
    if (files.items[i].ours)
      wsp_lock_database(call, files.items[i].name, our_table_in(call, files.items[i].name));
  return wsp_call_ok(call);
}

bool wsp_lock_file_of(wsp_call *call, const char *table) {
  /* If another connection has just made the table, a miss makes SQLite load the schemas again. */
  sqlite3_stmt *statement = NULL;
  const char *sql = wsp_sql(call, "SELECT 1 FROM \"%w\"", table);
  int code = sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL);
  if (code != SQLITE_ERROR && code != SQLITE_AUTH)
    wsp_sqlite_ok(call, code);
  sqlite3_finalize(statement);
  for (int turn = 0; wsp_list_databases(call) && turn < call->connection->database_count; turn++) {
    const char *database = wsp_database_name(call, wsp_searched(turn));
    if (wsp_is_real_table(call, database, table)) {
      wsp_lock_database(call, database, table);
      break;
    }
  }
  return wsp_call_ok(call);
}

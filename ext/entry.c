/* The entry point, and the list of all that it registers. */
#include "functions/functions.h"
#include "wspext.h"

SQLITE_EXTENSION_INIT1

/* For sqlite3_txn_state. */
enum { OLDEST_SQLITE = 3034000 };
enum { ENTRY_ARGUMENTS = 5 };

static const wsp_scalar *const scalars[] = {
    &wsp_satisfiable_function,  &wsp_report_function,
    &wsp_pattern_function,      &wsp_can_assign_function,
    &wsp_why_not_function,      &wsp_require_function,
    &wsp_verdict_function,      &wsp_guard_function,
    &wsp_suspend_function,      &wsp_resume_function,
    &wsp_import_function,       &wsp_export_function,
    &wsp_generate_function,     &wsp_config_function,
    &wsp_init_function,         &wsp_version_function,
    &wsp_fact_function,         &wsp_word_function,
    &wsp_side_by_side_function, &wsp_id_function,
    &wsp_state_function,        &wsp_time_function,
    &wsp_likeness_function,     &wsp_guarded_write_function,
    &wsp_watch_function,        &wsp_watched_function,
    &wsp_keeps_ledger_function, NULL,
};

static const wsp_table_function *const table_functions[] = {
    &wsp_solve_function,    &wsp_check_function,      &wsp_candidates_function,
    &wsp_plans_function,    &wsp_audit_function,      &wsp_explain_function,
    &wsp_repair_function,   &wsp_blockers_function,   &wsp_lint_function,
    &wsp_decode_function,   &wsp_routes_function,     &wsp_tasks_function,
    &wsp_findings_function, &wsp_key_people_function, NULL,
};

static bool starts_with(const char *text, const char *name) {
  return sqlite3_strnicmp(text, name, (int)strlen(name)) == 0;
}

/* Whether the SQL may call a function that reads the tables. */
static bool may_call_us(const char *sql) {
  for (const char *at = sql; (at = strpbrk(at, "wW")); at++) {
    if (!starts_with(at, "wsp_"))
      continue;
    for (int i = 0; table_functions[i]; i++)
      if (starts_with(at, table_functions[i]->name))
        return true;
    for (int i = 0; scalars[i]; i++)
      if (!(scalars[i]->flags & SQLITE_DETERMINISTIC) && starts_with(at, scalars[i]->name))
        return true;
  }
  return false;
}

static int register_all(wsp_connection *connection) {
  connection->references++;
  int code = sqlite3_create_function_v2(connection->db, "wsp_internal_row", -1,
                                        SQLITE_UTF8 | SQLITE_DIRECTONLY, connection, NULL,
                                        wsp_row_step, wsp_row_final, wsp_connection_release);
  connection->references += code == SQLITE_OK;
  if (code == SQLITE_OK)
    code = sqlite3_create_function_v2(connection->db, "wsp_internal_entry", ENTRY_ARGUMENTS,
                                      SQLITE_UTF8 | SQLITE_DIRECTONLY, connection,
                                      wsp_take_imported_entry, NULL, NULL, wsp_connection_release);
  for (int i = 0; code == SQLITE_OK && table_functions[i]; i++)
    code = wsp_register_table_function(connection, table_functions[i]);
  for (int i = 0; code == SQLITE_OK && scalars[i]; i++)
    code = wsp_register_scalar(connection, scalars[i]);
  return code == SQLITE_OK ? wsp_register_anchor(connection) : code;
}

/* SQLite unloads a library whose entry point fails, so nothing may be left pointing into it. */
static void unregister_all(sqlite3 *db) {
  sqlite3_create_function(db, "wsp_internal_row", -1, SQLITE_UTF8, NULL, NULL, NULL, NULL);
  sqlite3_create_function(db, "wsp_internal_entry", ENTRY_ARGUMENTS, SQLITE_UTF8, NULL, NULL, NULL,
                          NULL);
  for (int i = 0; table_functions[i]; i++)
    sqlite3_create_module(db, table_functions[i]->name, NULL, NULL);
  for (int i = 0; scalars[i]; i++)
    for (int count = scalars[i]->least; count <= scalars[i]->most; count++)
      sqlite3_create_function(db, scalars[i]->name, count, SQLITE_UTF8, NULL, NULL, NULL, NULL);
}

/* Loading again changes nothing: SQLite would refuse to replace functions from within a statement,
 * and the connection's settings would be lost. This looks without reading the schema or logging,
 * unless an authorizer stops the pragma. */
static bool loaded_already(sqlite3 *db) {
  sqlite3_stmt *statement = NULL;
  bool found = false;
  sqlite3_prepare_v2(db, "PRAGMA module_list", -1, &statement, NULL);
  while (!found && sqlite3_step(statement) == SQLITE_ROW)
    found = sqlite3_stricmp((const char *)sqlite3_column_text(statement, 0),
                            "wsp_internal_anchor") == 0;
  bool denied = sqlite3_column_count(statement) == 0;
  sqlite3_finalize(statement);
  statement = NULL;
  if (denied)
    found = sqlite3_prepare_v2(db, "SELECT wsp_version()", -1, &statement, NULL) == SQLITE_OK;
  sqlite3_finalize(statement);
  return found;
}

/* wspext.h declares it plainly, for the programs that link it in. */
#if defined(_WIN32) && defined(__clang__)
#pragma clang diagnostic ignored "-Wdll-attribute-on-redeclaration"
#endif
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
    int sqlite3_wspext_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
#ifndef SQLITE_CORE
  /* Written once only, since other threads may be using it. */
  if (sqlite3_api != api)
    sqlite3_api = api;
#endif
  (void)api;
  if (sqlite3_libversion_number() < OLDEST_SQLITE) {
    if (error)
      *error = sqlite3_mprintf("wspext needs SQLite 3.34 or later, not %s", sqlite3_libversion());
    return SQLITE_ERROR;
  }
  if (loaded_already(db))
    return SQLITE_OK;
  wsp_connection *connection = wsp_connection_new(db, may_call_us);
  if (!connection)
    return SQLITE_NOMEM;
  int code = register_all(connection);
  if (code != SQLITE_OK)
    unregister_all(db);
  wsp_connection_release(connection);
  return code;
}

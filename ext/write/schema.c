/* Creates the tables that are missing. */
#include "write/store.h"

#include <string.h>

/* sql/schema.sql, as bytes. */
static const char schema_sql[] = {
#include "schema.inc"
    0};

int wsp_missing_tables(wsp_call *call) {
  int missing = 0;
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    const wsp_layout *layout = wsp_examine_table(call, table);
    missing += layout && !layout->exists;
  }
  return wsp_call_ok(call) ? missing : 0;
}

/* IF NOT EXISTS looks only in main, and a new table there would hide an attached one. */
bool wsp_create_tables(wsp_call *call) {
  if (!wsp_call_snapshot(call) || wsp_missing_tables(call) == 0)
    return wsp_call_ok(call);
  wsp_release_snapshot(call->connection);
  for (wsp_table table = 0; table < WSP_TABLES && wsp_call_ok(call); table++) {
    if (call->connection->layouts[table].exists)
      continue;
    const char *opening = wsp_format(call, "CREATE TABLE IF NOT EXISTS %s(", wsp_table_name(table));
    sqlite3_stmt *statement = NULL;
    if (wsp_call_ok(call))
      wsp_sqlite_ok(
          call, sqlite3_prepare_v2(call->db, strstr(schema_sql, opening), -1, &statement, NULL));
    wsp_step(call, statement);
    sqlite3_finalize(statement);
  }
  wsp_forget_schema(call->connection);
  return wsp_call_snapshot(call);
}

/* Most databases use few of the optional tables. One look at all of them spares the statements that
 * would find each empty. Views are left out, since even one row of a view may be dear. */
#include "host/databases.h"
#include "host/statements.h"
#include "rows/scan.h"

static sqlite3_stmt *prepare_look(wsp_call *call) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendall(sql, "SELECT 0");
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    int place = call->connection->places.of[table];
    if (place == WSP_NOWHERE || wsp_table_is(table, WSP_REQUIRED | WSP_READ_IF_NAMED))
      continue;
    const char *database = wsp_database_name(call, place), *name = wsp_table_name(table);
    if (wsp_is_real_table(call, database, name))
      sqlite3_str_appendf(sql, " + ifnull((SELECT 0 FROM \"%w\".%s), %u)", database, name,
                          1U << table);
  }
  char *text = sqlite3_str_finish(sql);
  sqlite3_stmt *look = NULL;
  int code = text ? sqlite3_prepare_v2(call->db, text, -1, &look, NULL) : SQLITE_NOMEM;
  sqlite3_free(text);
  /* A table that cannot be read matters only to a call that needs it. */
  if (code != SQLITE_AUTH && code != SQLITE_ERROR)
    wsp_sqlite_ok(call, code);
  return look;
}

bool wsp_find_empty_tables(wsp_call *call) {
  sqlite3_stmt **look = &call->connection->empty_tables;
  call->empty_tables = 0;
  memset(call->case_types, 0, sizeof call->case_types);
  if (!*look)
    *look = prepare_look(call);
  if (wsp_step(call, *look))
    call->empty_tables = (uint32_t)sqlite3_column_int(*look, 0);
  sqlite3_reset(*look);
  return wsp_call_ok(call);
}

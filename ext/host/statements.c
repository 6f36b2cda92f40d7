#include "host/statements.h"

static const char *format_sql(wsp_call *call, const char *format, va_list arguments) {
  char *text = sqlite3_vmprintf(format, arguments);
  wsp_sqlite_ok(call, text ? SQLITE_OK : SQLITE_NOMEM);
  const char *copy = wsp_keep_text(call, text);
  sqlite3_free(text);
  return copy ? copy : "";
}

const char *wsp_sql(wsp_call *call, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = format_sql(call, format, arguments);
  va_end(arguments);
  return text;
}

wsp_strings wsp_query(wsp_call *call, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *sql = format_sql(call, format, arguments);
  va_end(arguments);
  sqlite3_stmt *statement = NULL;
  wsp_strings cells = {0};
  if (wsp_call_ok(call))
    wsp_sqlite_ok(call, sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL));
  while (wsp_step(call, statement)) {
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
      const char *text = wsp_keep_text(call, wsp_column_text(call, statement, i));
      (void)WSP_PUSH(&call->arena, &cells, text ? text : "");
    }
  }
  sqlite3_finalize(statement);
  cells.count = wsp_call_ok(call) ? cells.count : 0;
  return cells;
}

bool wsp_is_real_table(wsp_call *call, const char *database, const char *name) {
  int code = sqlite3_table_column_metadata(call->db, database, name, NULL, 0, 0, 0, 0, 0);
  return code != SQLITE_ERROR && wsp_sqlite_ok(call, code);
}

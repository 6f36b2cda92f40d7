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

static sqlite3_stmt *prepare_for_table(wsp_call *call, const char *format, const char *database,
                                       const char *table) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  for (const char *mark; (mark = strchr(format, '@')); format = mark + 2)
    sqlite3_str_appendf(sql, "%.*s%w", (int)(mark - format), format,
                        mark[1] == 'd' ? database : table);
  sqlite3_str_appendall(sql, format);
  return wsp_prepare(call, sql);
}

sqlite3_stmt **wsp_kept_place(wsp_call *call, const void *purpose, const char *first_name,
                              const char *second_name) {
  wsp_kept_statement *kept = call->connection->kept;
  while (kept && (kept->purpose != purpose || strcmp(kept->names[1], second_name) != 0 ||
                  strcmp(kept->names[0], first_name) != 0))
    kept = kept->next;
  if (kept || !wsp_call_ok(call))
    return wsp_call_ok(call) ? &kept->statement : NULL;
  size_t first = strlen(first_name) + 1, second = strlen(second_name) + 1;
  if (!(kept = sqlite3_malloc64(sizeof *kept + first + second))) {
    wsp_sqlite_ok(call, SQLITE_NOMEM);
    return NULL;
  }
  char *names = (char *)(kept + 1);
  *kept = (wsp_kept_statement){
      call->connection->kept,
      NULL,
      purpose,
      {memcpy(names, first_name, first), memcpy(names + first, second_name, second)}};
  call->connection->kept = kept;
  return &kept->statement;
}

sqlite3_stmt *wsp_keep_statement(wsp_call *call, const char *format, const char *database,
                                 const char *table) {
  sqlite3_stmt **place = wsp_kept_place(call, format, database, table);
  if (place && !*place)
    *place = prepare_for_table(call, format, database, table);
  return place ? *place : NULL;
}

bool wsp_is_real_table(wsp_call *call, const char *database, const char *name) {
  int code = sqlite3_table_column_metadata(call->db, database, name, NULL, 0, 0, 0, 0, 0);
  return code != SQLITE_ERROR && wsp_sqlite_ok(call, code);
}

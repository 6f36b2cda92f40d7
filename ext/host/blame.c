/* SQLite's message about a fault inside a view does not say which view. */
#include "host/databases.h"

bool wsp_blame_view(wsp_call *call, const char *view) {
  char *own = call->context.message, message[WSP_MESSAGE_SIZE];
  int code = call->code & 0xFF;
  if ((code == SQLITE_ERROR || code == SQLITE_MISMATCH || code == SQLITE_TOOBIG) &&
      !strstr(own, view)) {
    sqlite3_snprintf(sizeof message, message, "in the view %s: %s", view, own);
    memcpy(own, message, strlen(message) + 1);
  }
  return wsp_call_ok(call);
}

static bool reads_table(const char *sql, const char *name) {
  for (const char *at = strstr(sql, name); at; at = strstr(at + 1, name))
    if (at > sql && at[-1] == '.' && strchr(" ),", at[strlen(name)]))
      return true;
  return false;
}

void wsp_blame_views_in(wsp_call *call, const char *sql) {
  char views[WSP_MESSAGE_SIZE / 2] = "";
  if (!sql ||
      (strncmp(sql, "SELECT", strlen("SELECT")) != 0 && strncmp(sql, "WITH", strlen("WITH")) != 0))
    return;
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    int place = call->connection->places.of[table], length = (int)strlen(views);
    const char *name = wsp_table_name(table);
    if (place != WSP_NOWHERE && place < call->connection->database_count &&
        reads_table(sql, name) &&
        sqlite3_table_column_metadata(call->db, wsp_database_name(call, place), name, NULL, 0, 0, 0,
                                      0, 0) == SQLITE_ERROR)
      sqlite3_snprintf((int)sizeof views - length, views + length, "%s%s", length ? " or " : "",
                       name);
  }
  if (*views)
    wsp_blame_view(call, views);
}

/* Views and triggers as a schema holds them, and which stands on which. */
#include "guard/guard.h"
#include "guard/suspend.h"

#include <string.h>

void wsp_add_objects(wsp_call *call, wsp_objects *objects, const char *database, wsp_strings rows) {
  for (int i = 0; i < rows.count; i += 4) {
    const char *const *row = rows.items + i;
    wsp_object object = {database, row[0], row[1], row[2], row[3], strcmp(row[0], "view") == 0};
    (void)WSP_PUSH(&call->arena, objects, object);
  }
}

void wsp_list_objects(wsp_call *call, wsp_objects *objects, const char *database) {
  wsp_add_objects(call, objects, database,
                  wsp_query(call,
                            "SELECT type, name, tbl_name, sql FROM \"%w\".sqlite_master WHERE "
                            "type IN ('view', 'trigger') ORDER BY rowid",
                            database));
}

bool wsp_is_our_object(wsp_call *call, const wsp_object *object) {
  return sqlite3_strnicmp(object->name, "wsp_", 4) == 0 ||
         call->connection->names_function(object->sql);
}

bool wsp_is_renewed(const wsp_object *object) {
  return sqlite3_strglob("wsp_guard:*", object->name) == 0 || strstr(object->sql, WSP_VIEW_MARK);
}

bool wsp_drop_object(wsp_call *call, const wsp_object *object) {
  return wsp_execute(call, "DROP %s IF EXISTS \"%w\".\"%w\"", object->is_view ? "VIEW" : "TRIGGER",
                     object->database, object->name);
}

static bool is_list_mark(wsp_token token) {
  return wsp_token_is(token, ",") || wsp_token_is(token, "(");
}

static bool ends_from_clause(wsp_token token) {
  const char *const words[] = {"select", "where", "group", "order", "limit", "values", ";"};
  for (int i = 0; i < WSP_COUNT_OF(words); i++)
    if (wsp_token_is(token, words[i]))
      return true;
  return false;
}

/* Whether a list that has come as far as `end` is one of tables, and not of columns or values. */
static bool lists_tables(const char *sql, const char *end) {
  uint64_t in_from = 0; /* a bit for each open parenthesis, the innermost lowest */
  wsp_token last = {sql, 0};
  for (wsp_token token; (token = wsp_token_after(last)).start < end; last = token) {
    if (in_from >> 63)
      return true;
    if (wsp_token_is(token, "(")) {
      bool joins = is_list_mark(last) || wsp_token_is(last, "from") || wsp_token_is(last, "join");
      in_from = in_from << 1 | (in_from & joins);
    } else if (wsp_token_is(token, ")")) {
      in_from >>= 1;
    } else if (wsp_token_is(token, "from")) {
      in_from |= 1;
    } else if (ends_from_clause(token)) {
      in_from &= ~(uint64_t)1;
    }
  }
  return in_from & 1;
}

/* Only what is TEMP can see into another database. */
bool wsp_stands_on(wsp_call *call, const wsp_object *object, const wsp_object *view) {
  bool temporary = strcmp(object->database, "temp") == 0;
  if (!temporary && strcmp(object->database, view->database) != 0)
    return false;
  if (!object->is_view && sqlite3_stricmp(object->table, view->name) == 0)
    return true;
  bool found = false;
  wsp_arena mark = call->arena;
  wsp_name_reader reader = {.at = object->sql, .arena = &call->arena};
  while (!found && wsp_tick(&call->context, 100) && wsp_next_name(&reader))
    found =
        sqlite3_stricmp(reader.name, view->name) == 0 &&
        (!temporary || !reader.database || sqlite3_stricmp(reader.database, view->database) == 0) &&
        (!is_list_mark(reader.last[1]) || lists_tables(object->sql, reader.last[0].start));
  wsp_arena_rewind(&call->arena, &mark);
  return found;
}

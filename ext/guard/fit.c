/* Whether a view or trigger fits the tables as they are. SQLite lets two misfits pass: a column in
 * UPDATE OF that is not there, and a double-quoted name that is not there, which it takes for a
 * string. A name in backticks is never a string, so a copy that has those shows which are. */
#include "guard/suspend.h"

#include <string.h>

static const char *complaint_for(wsp_call *call, int code) {
  if (code == SQLITE_ERROR)
    return wsp_keep_text(call, sqlite3_errmsg(call->db));
  wsp_sqlite_ok(call, code);
  return NULL;
}

static const char *try_to_compile(wsp_call *call, const char *sql) {
  if (!wsp_call_ok(call))
    return NULL;
  sqlite3_stmt *statement = NULL;
  const char *complaint =
      complaint_for(call, sqlite3_prepare_v2(call->db, sql, -1, &statement, NULL));
  sqlite3_finalize(statement);
  return complaint;
}

/* SQLite stores CREATE, the type and the bare name, whatever was written. */
static wsp_token name_token(const wsp_object *object) {
  return wsp_token_after(wsp_token_after(wsp_token_at(object->sql)));
}

static bool is_event(wsp_token token) {
  return wsp_token_is(token, "insert") || wsp_token_is(token, "delete") ||
         wsp_token_is(token, "update");
}

/* The database of the trigger's table, or NULL if SQLite looks for it by name. */
static const char *database_of_table(wsp_call *call, const wsp_object *trigger, wsp_token on) {
  if (strcmp(trigger->database, "temp") != 0)
    return trigger->database;
  wsp_token first = wsp_token_after(on);
  return wsp_token_is(wsp_token_after(first), ".") ? wsp_unquote(&call->arena, first) : NULL;
}

/* Compiles a write that would fire it. */
static const char *try_trigger(wsp_call *call, const wsp_object *trigger) {
  wsp_token event = name_token(trigger);
  while (event.length && !is_event(event))
    event = wsp_token_after(event);
  wsp_token on = event;
  while (on.length && !wsp_token_is(on, "on"))
    on = wsp_token_after(on);
  const char *database = database_of_table(call, trigger, on);
  const char *table = database ? wsp_sql(call, "\"%w\".\"%w\"", database, trigger->table)
                               : wsp_sql(call, "\"%w\"", trigger->table);
  if (wsp_token_is(event, "insert"))
    return try_to_compile(call, wsp_sql(call, "INSERT INTO %s DEFAULT VALUES", table));
  if (wsp_token_is(event, "delete"))
    return try_to_compile(call, wsp_sql(call, "DELETE FROM %s", table));
  const char *complaint = try_to_compile(call, wsp_sql(call, "SELECT * FROM %s", table));
  /* The columns come after OF and after each comma. */
  for (wsp_token mark = wsp_token_after(event); !complaint && mark.start < on.start;
       mark = wsp_token_after(wsp_token_after(mark))) {
    const char *column = wsp_unquote(&call->arena, wsp_token_after(mark));
    complaint = try_to_compile(
        call, wsp_sql(call, "SELECT \"%w\".\"%w\" FROM %s", trigger->table, column, table));
  }
  if (complaint)
    return complaint;
  wsp_strings sets = wsp_query(
      call, "SELECT group_concat(printf('\"%%w\" = NULL', name)) FROM pragma_table_info(%Q, %Q)",
      trigger->table, database);
  return sets.count ? try_to_compile(call, wsp_sql(call, "UPDATE %s SET %s", table, sets.items[0]))
                    : NULL;
}

const char *wsp_try_object(wsp_call *call, const wsp_object *object) {
  if (!object->is_view)
    return try_trigger(call, object);
  return try_to_compile(
      call, wsp_sql(call, "SELECT * FROM \"%w\".\"%w\"", object->database, object->name));
}

typedef WSP_LIST(wsp_token) quoted_words;

/* Appends the text from `at` on, with other quotes round the words. */
static void append_requoted(sqlite3_str *sql, const char *at, const wsp_token *words, int count,
                            char quote) {
  for (int i = 0; i < count; i++) {
    const char *start = words[i].start, *end = start + words[i].length;
    sqlite3_str_append(sql, at, (int)(start - at));
    /* Two quotes that met would read as one inside a word. */
    sqlite3_str_appendchar(sql, start[-1] == quote || start[-1] == '"', ' ');
    sqlite3_str_appendchar(sql, 1, quote);
    for (const char *inside = start + 1; inside < end - 1; inside += *inside == '"' ? 2 : 1)
      sqlite3_str_appendchar(sql, *inside == quote ? 2 : 1, *inside);
    sqlite3_str_appendchar(sql, 1, quote);
    sqlite3_str_appendchar(sql, *end == quote, ' ');
    at = end;
  }
  sqlite3_str_appendall(sql, at);
}

/* The complaint about a copy of the object in which the words can only be names. */
static const char *try_as_names(wsp_call *call, const wsp_object *object, const wsp_token *words,
                                int count) {
  if (!wsp_call_ok(call))
    return NULL;
  wsp_object copy = *object;
  copy.name = "wsp_suspend:copy";
  wsp_token name = name_token(object);
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "CREATE %s \"%w\".\"%w\" ", object->is_view ? "VIEW" : "TRIGGER",
                      copy.database, copy.name);
  append_requoted(sql, name.start + name.length, words, count, '`');
  const char *complaint = complaint_for(call, wsp_run_sql(call, sqlite3_str_finish(sql)));
  if (complaint)
    return complaint;
  complaint = wsp_try_object(call, &copy);
  wsp_drop_object(call, &copy);
  return complaint;
}

const char *wsp_requote_strings(wsp_call *call, const wsp_object *object, const char **first) {
  quoted_words words = {0}, strings = {0};
  *first = NULL;
  for (wsp_token token = name_token(object); (token = wsp_token_after(token)).length > 0;)
    if (*token.start == '"')
      (void)WSP_PUSH(&call->arena, &words, token);
  if (words.count == 0 || !try_as_names(call, object, words.items, words.count))
    return object->sql;
  /* One by one, since a word may be a name in one place and a string in another. */
  for (int i = 0; i < words.count && wsp_tick(&call->context, 10000); i++) {
    const char *word = wsp_unquote(&call->arena, words.items[i]);
    const char *complaint = try_as_names(call, object, &words.items[i], 1);
    if (!complaint || strcmp(complaint, wsp_sql(call, "no such column: %s", word)) != 0)
      continue;
    *first = *first ? *first : word;
    (void)WSP_PUSH(&call->arena, &strings, words.items[i]);
  }
  sqlite3_str *sql = sqlite3_str_new(call->db);
  append_requoted(sql, object->sql, strings.items, strings.count, '\'');
  char *text = sqlite3_str_finish(sql);
  wsp_sqlite_ok(call, text ? SQLITE_OK : SQLITE_NOMEM);
  const char *kept = wsp_keep_text(call, text);
  sqlite3_free(text);
  return kept ? kept : object->sql;
}

/* JSON, read and quoted by SQLite's own functions. */
#include "host/call.h"

#include <string.h>

bool wsp_json_is(wsp_call *call, const char *json, const char *type) {
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_JSON_TYPE, json);
  /* Malformed JSON is a plain error. json_valid would also say so when memory has run out. */
  int code = statement ? sqlite3_step(statement) : SQLITE_ERROR;
  bool parsed = (code & 0xFF) != SQLITE_ERROR && wsp_sqlite_ok(call, code);
  const char *found = parsed ? wsp_column_text(call, statement, 0) : NULL;
  bool matches = found && strcmp(found, type) == 0;
  wsp_reset_helper(statement);
  return matches;
}

static char member_type(char first) {
  if (first == 't' || first == 'f')
    return 'b';
  return (char)(first == '{' ? 'o' : first == '[' ? 'a' : first == 'n' ? 'n' : 'v');
}

/* The end of the key or value that starts at `at`, in well-formed JSON with no spaces. */
static char *end_of_item(char *at) {
  for (size_t depth = 0; *at && (depth > 0 || !strchr(",:]}", *at)); at++) {
    if (*at == '"')
      while (*++at != '"')
        at += *at == '\\';
    else
      depth += (*at == '[' || *at == '{') - (size_t)(*at == ']' || *at == '}');
  }
  return at;
}

static bool read_member(wsp_call *call, const char *key, const char *value,
                        wsp_member_reader reader, void *state) {
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_JSON_MEMBER, value);
  bool go_on =
      statement && wsp_sqlite_ok(call, sqlite3_bind_text(statement, 2, key, -1, SQLITE_STATIC)) &&
      wsp_step(call, statement) && (key = wsp_column_text(call, statement, 0)) &&
      reader(call, &(wsp_member){key, sqlite3_column_value(statement, 1), member_type(*value)},
             state);
  wsp_reset_helper(statement);
  return go_on;
}

/* json_each would do, but as a virtual table it takes a read lock on main. That would keep a write
 * from waiting for its turn, and lock a file that the call may not otherwise read. */
bool wsp_each_member(wsp_call *call, const char *json, wsp_member_reader reader, void *state) {
  wsp_arena scratch = wsp_arena_on(&call->context);
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_JSON_PLAIN, json);
  const char *plain = wsp_step(call, statement) ? wsp_column_text(call, statement, 0) : NULL;
  char *at = plain ? WSP_COPY(&scratch, char, plain, strlen(plain) + 1) : NULL;
  wsp_reset_helper(statement);
  bool go_on = at != NULL, object = go_on && *at == '{';
  for (bool more = go_on && at[2]; more && go_on;) {
    const char *key = object ? at + 1 : "\"\"";
    if (object)
      *(at = end_of_item(at + 1)) = '\0';
    const char *value = at + 1;
    at = end_of_item(at + 1);
    more = *at == ',';
    *at = '\0';
    go_on = read_member(call, key, value, reader, state);
  }
  wsp_arena_free(&scratch);
  return go_on && wsp_call_ok(call);
}

/* The low half of JSONB's first byte is its type. */
const char *wsp_binary_json(wsp_call *call, sqlite3_value *value, char type) {
  bool possible =
      sqlite3_value_type(value) == SQLITE_BLOB && sqlite3_libversion_number() >= 3045000;
  const unsigned char *bytes = possible ? sqlite3_value_blob(value) : NULL;
  if (!bytes || (bytes[0] & 0xF) != (type == 'o' ? 12 : 11))
    return NULL;
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_JSON_FROM_BINARY, NULL);
  const char *text = NULL;
  if (statement && wsp_sqlite_ok(call, sqlite3_bind_value(statement, 1, value)) &&
      wsp_step(call, statement))
    text = wsp_keep_text(call, wsp_column_text(call, statement, 0));
  wsp_reset_helper(statement);
  return text;
}

const char *wsp_member_text(wsp_call *call, const wsp_member *member) {
  const char *text = (const char *)sqlite3_value_text(member->value);
  wsp_sqlite_ok(call, text || member->type == 'n' ? SQLITE_OK : SQLITE_NOMEM);
  return wsp_keep_text(call, text);
}

const char *wsp_json_string(wsp_call *call, const char *text) {
  const char *at = text;
  while ((unsigned char)*at >= ' ' && *at != '"' && *at != '\\')
    at++;
  if (!*at)
    return wsp_format(call, "\"%s\"", text);
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_JSON_QUOTE, text);
  const char *json =
      wsp_step(call, statement) ? wsp_keep_text(call, wsp_column_text(call, statement, 0)) : NULL;
  wsp_reset_helper(statement);
  return json ? json : "";
}

void wsp_append_json(wsp_call *call, sqlite3_str *out, wsp_id id) {
  wsp_arena mark = call->arena;
  if (id.text)
    sqlite3_str_appendall(out, id.integer ? id.text : wsp_json_string(call, id.text));
  else
    sqlite3_str_appendall(out, "null");
  wsp_arena_rewind(&call->arena, &mark);
}

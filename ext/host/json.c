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

static char member_type(const char *type) {
  if (strcmp(type, "true") == 0 || strcmp(type, "false") == 0)
    return 'b';
  return (char)(strchr("oan", type[0]) ? type[0] : 'v');
}

bool wsp_each_member(wsp_call *call, const char *json, wsp_member_reader reader, void *state) {
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_JSON_MEMBERS, json);
  bool go_on = true;
  while (go_on && wsp_step(call, statement)) {
    const char *key = wsp_column_text(call, statement, 0);
    const char *type = wsp_column_text(call, statement, 2);
    go_on = key && type &&
            reader(call, &(wsp_member){key, sqlite3_column_value(statement, 1), member_type(type)},
                   state);
  }
  wsp_reset_helper(statement);
  return go_on && wsp_call_ok(call);
}

const char *wsp_member_text(wsp_call *call, const wsp_member *member) {
  const char *text = (const char *)sqlite3_value_text(member->value);
  wsp_sqlite_ok(call, text || member->type == 'n' ? SQLITE_OK : SQLITE_NOMEM);
  return wsp_copy_id(&call->arena, wsp_text_id(text)).text;
}

void wsp_append_json(wsp_call *call, sqlite3_str *out, wsp_id id) {
  sqlite3_stmt *statement = id.integer ? NULL : wsp_helper_for(call, WSP_JSON_QUOTE, id.text);
  const char *json = wsp_step(call, statement) ? wsp_column_text(call, statement, 0) : id.text;
  sqlite3_str_appendall(out, json ? json : "");
  wsp_reset_helper(statement);
}

/* What every scalar function shares. */
#include "functions/functions.h"

#include <string.h>

typedef struct {
  wsp_connection *connection;
  const wsp_scalar *scalar;
} scalar_binding;

void wsp_result_failure(sqlite3_context *context, const wsp_call *call) {
  char *message = call && wsp_call_code(call) != SQLITE_NOMEM ? wsp_call_message(call) : NULL;
  if (!message) {
    sqlite3_result_error_nomem(context);
    return;
  }
  sqlite3_result_error(context, message, -1);
  sqlite3_result_error_code(context, wsp_call_code(call));
  sqlite3_free(message);
}

void wsp_result_string(wsp_call *call, sqlite3_context *context, sqlite3_str *text) {
  int code = sqlite3_str_errcode(text), length = sqlite3_str_length(text);
  char *string = sqlite3_str_finish(text);
  if (wsp_sqlite_ok(call, code == SQLITE_OK && !string ? SQLITE_NOMEM : code))
    sqlite3_result_text(context, string, length, sqlite3_free);
  else
    sqlite3_free(string);
}

void wsp_result_id(sqlite3_context *context, wsp_id id) {
  int64_t integer;
  if (id.length == WSP_REAL_CELL)
    sqlite3_result_double(context, *(const double *)(const void *)id.text);
  else if (id.integer && wsp_id_as_integer(id, &integer))
    sqlite3_result_int64(context, integer);
  else if (id.text) /* With no length SQLite copies the NUL too, and need not add one later. */
    sqlite3_result_text(context, id.text, -1, SQLITE_TRANSIENT);
}

bool wsp_same_argument(sqlite3_value *a, sqlite3_value *b) {
  int type = a ? sqlite3_value_type(a) : SQLITE_NULL;
  if (type != (b ? sqlite3_value_type(b) : SQLITE_NULL))
    return false;
  if (type == SQLITE_NULL)
    return true;
  if (type == SQLITE_INTEGER)
    return sqlite3_value_int64(a) == sqlite3_value_int64(b);
  if (type == SQLITE_FLOAT)
    return sqlite3_value_double(a) == sqlite3_value_double(b);
  const void *left = type == SQLITE_BLOB ? sqlite3_value_blob(a) : sqlite3_value_text(a);
  const void *right = type == SQLITE_BLOB ? sqlite3_value_blob(b) : sqlite3_value_text(b);
  int size = sqlite3_value_bytes(a);
  return left && right && size == sqlite3_value_bytes(b) && memcmp(left, right, (size_t)size) == 0;
}

static void run_scalar(sqlite3_context *context, int count, sqlite3_value **values) {
  const scalar_binding *binding = sqlite3_user_data(context);
  const wsp_scalar *scalar = binding->scalar;
  sqlite3_value *arguments[WSP_MAX_ARGUMENTS] = {0};
  for (int i = 0; i < count; i++)
    arguments[i] = values[i];
  if (scalar->run_alone) {
    scalar->run_alone(binding->connection, scalar, context, arguments);
    return;
  }
  wsp_call *call = wsp_call_new(binding->connection, scalar->name);
  if (call && scalar->options)
    wsp_read_options(call, arguments[scalar->most - 1], scalar->options);
  if (call && wsp_call_ok(call))
    scalar->run(call, context, arguments);
  if (!call || !wsp_call_ok(call))
    wsp_result_failure(context, call);
  wsp_call_free(call);
}

static void release_scalar(void *binding) {
  wsp_connection_release(((scalar_binding *)binding)->connection);
  sqlite3_free(binding);
}

int wsp_register_scalar(wsp_connection *connection, const wsp_scalar *scalar) {
  int code = SQLITE_OK;
  for (int count = scalar->least; count <= scalar->most && code == SQLITE_OK; count++) {
    scalar_binding *binding = sqlite3_malloc(sizeof *binding);
    if (!binding)
      return SQLITE_NOMEM;
    *binding = (scalar_binding){connection, scalar};
    connection->references++;
    code =
        sqlite3_create_function_v2(connection->db, scalar->name, count, SQLITE_UTF8 | scalar->flags,
                                   binding, run_scalar, NULL, NULL, release_scalar);
  }
  return code;
}

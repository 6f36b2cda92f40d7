#include "host/call.h"

static void *allocate_from_sqlite(void *call, size_t size) {
  (void)call;
  return sqlite3_malloc64(size);
}

static void release_to_sqlite(void *call, void *memory) {
  (void)call;
  sqlite3_free(memory);
}

/* Stepping any statement sees sqlite3_interrupt and drives the progress handler, on every version.
 * A host's trace shows each start of one, so a long call turns to a statement that never ends. */
static sqlite3_stmt *poll_statement(wsp_connection *connection) {
  enum { BRIEF_POLLS = 10 };
  sqlite3_stmt **endless = &connection->helpers[WSP_ENDLESS_POLL];
  connection->polls += connection->polls <= BRIEF_POLLS;
  if (connection->polls == BRIEF_POLLS && !*endless)
    sqlite3_prepare_v2(connection->db,
                       "WITH RECURSIVE wsp_poll(x) AS (SELECT 1 UNION ALL SELECT 1 FROM wsp_poll) "
                       "SELECT 1 FROM wsp_poll",
                       -1, endless, NULL);
  return connection->polls > BRIEF_POLLS && *endless ? *endless : connection->helpers[WSP_POLL];
}

static bool sqlite_interrupted(void *data) {
  wsp_call *call = data;
  sqlite3_stmt *poll = poll_statement(call->connection);
  int code = sqlite3_step(poll);
  if (code != SQLITE_ROW || poll == call->connection->helpers[WSP_POLL])
    sqlite3_reset(poll);
  if (code == SQLITE_NOMEM)
    call->code = code;
  return code == SQLITE_NOMEM || (code & 0xFF) == SQLITE_INTERRUPT;
}

static void log_to_sqlite(void *call, const char *line) {
  sqlite3_log(SQLITE_NOTICE, "%s: %s", ((wsp_call *)call)->function, line);
}

wsp_call *wsp_call_new(wsp_connection *connection, const char *function) {
  wsp_call *call = sqlite3_malloc(sizeof *call);
  if (!call)
    return NULL;
  *call = (wsp_call){.connection = connection, .db = connection->db, .function = function};
  connection->references++;
  connection->calls++;
  wsp_context_init(&call->context, &(wsp_host){allocate_from_sqlite, release_to_sqlite,
                                               sqlite_interrupted, log_to_sqlite, call});
  call->arena = call->lasting = wsp_arena_on(&call->context);
  call->options.limits = connection->defaults;
  wsp_set_limits(&call->context, connection->defaults.timeout_ms, connection->defaults.memory_mb);
  wsp_call_enter(call);
  return call;
}

bool wsp_call_enter(wsp_call *call) {
  if (call->connection->busy)
    return wsp_refuse(call, "called while another wspext function is running, probably by a view "
                            "or trigger on a wsp_ table; those must not call wspext");
  call->connection->busy = call->entered = true;
  if (call->left > 0 && call->context.deadline > 0)
    call->context.deadline += wsp_now() - call->left;
  wsp_drop_anchor(call->connection);
  return wsp_helper_for(call, WSP_POLL, NULL) != NULL;
}

void wsp_call_leave(wsp_call *call) {
  if (call->entered)
    wsp_leave_connection(call->connection);
  call->entered = false;
  call->left = call->context.deadline > 0 ? wsp_now() : 0;
}

void wsp_call_free(wsp_call *call) {
  if (!call)
    return;
  wsp_call_leave(call);
  if (--call->connection->calls == 0) {
    sqlite3_reset(call->connection->helpers[WSP_ENDLESS_POLL]);
    call->connection->polls = 0;
  }
  wsp_arena_free(&call->arena);
  wsp_arena_free(&call->lasting);
  wsp_connection_release(call->connection);
  sqlite3_free(call);
}

bool wsp_within_waste(wsp_call *call) {
  if (!call->most_waste || call->waste <= call->most_waste || !wsp_call_ok(call))
    return wsp_call_ok(call);
  call->wasteful = true;
  return wsp_refuse(call, "reading on demand lacks an index");
}

bool wsp_data_finding(wsp_call *call, bool error, const char *table, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  if (call->on_finding) {
    wsp_arena scratch = wsp_arena_on(&call->context);
    wsp_text message = wsp_text_in(&scratch);
    wsp_print_with(&message, format, arguments);
    call->on_finding(call->linter, error, table, wsp_string(&message));
    wsp_arena_free(&scratch);
  } else if (error) {
    wsp_fail_with(&call->context, WSP_INVALID, format, arguments);
  }
  va_end(arguments);
  return wsp_call_ok(call);
}

bool wsp_sqlite_ok(wsp_call *call, int code) {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
    return wsp_call_ok(call);
  if (!wsp_call_ok(call))
    return false;
  call->code = code;
  bool current = (sqlite3_errcode(call->db) & 0xFF) == (code & 0xFF);
  return wsp_refuse(call, "%s", current ? sqlite3_errmsg(call->db) : sqlite3_errstr(code));
}

int wsp_call_code(const wsp_call *call) {
  if (call->code)
    return call->code;
  if (call->context.status == WSP_NO_MEMORY)
    return SQLITE_NOMEM;
  return call->context.status == WSP_INTERRUPTED ? SQLITE_INTERRUPT : SQLITE_ERROR;
}

char *wsp_call_message(const wsp_call *call) {
  return sqlite3_mprintf("%s: %s",
                         strstr(call->function, "_internal_") ? "wsp_guard" : call->function,
                         call->code == SQLITE_NOMEM ? "out of memory" : call->context.message);
}

const char *wsp_format(wsp_call *call, const char *format, ...) {
  wsp_text text = wsp_text_in(&call->arena);
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(&text, format, arguments);
  va_end(arguments);
  return wsp_string(&text);
}

static void check_sql_result(wsp_call *call, int code, const char *sql) {
  if (wsp_call_ok(call) && !wsp_sqlite_ok(call, code))
    wsp_blame_views_in(call, sql);
}

sqlite3_stmt *wsp_prepare(wsp_call *call, sqlite3_str *sql) {
  sqlite3_stmt *statement = NULL;
  bool built = wsp_sqlite_ok(call, sqlite3_str_errcode(sql));
  char *text = sqlite3_str_finish(sql);
  if (built)
    check_sql_result(
        call, text ? sqlite3_prepare_v2(call->db, text, -1, &statement, NULL) : SQLITE_NOMEM, text);
  sqlite3_free(text);
  return statement;
}

sqlite3_stmt *wsp_helper_for(wsp_call *call, wsp_helper helper, const char *text) {
  static const char *const texts[WSP_HELPERS] = {
      [WSP_POLL] = "SELECT 1",
      [WSP_JSON_TYPE] = "SELECT json_type(?1)",
      [WSP_JSON_PLAIN] = "SELECT json(?1)",
      [WSP_JSON_MEMBER] = "SELECT json_extract(?2, '$'), json_extract(?1, '$')",
      [WSP_JSON_FROM_BINARY] = "SELECT json(?1) WHERE json_valid(?1, 8)",
      [WSP_JSON_QUOTE] = "SELECT json_quote(?1)",
      /* SQLite takes 31 February for 3 March, so the date must survive a round trip. */
      [WSP_PARSE_TIME] =
          ("SELECT round((julianday(?1) - 2440587.5) * 86400, 3) WHERE ?1 = 'now' OR "
           "date(substr(?1, 1, 10), '+0 days') = substr(?1, 1, 10)"),
      [WSP_SPELL_TIME] = "SELECT strftime('%Y-%m-%dT%H:%M:%SZ', ?1, 'unixepoch')",
  };
  sqlite3_stmt **statement = &call->connection->helpers[helper];
  if (wsp_call_ok(call) && !*statement)
    wsp_sqlite_ok(call, sqlite3_prepare_v2(call->db, texts[helper], -1, statement, NULL));
  if (wsp_call_ok(call) && text)
    wsp_sqlite_ok(call, sqlite3_bind_text(*statement, 1, text, -1, SQLITE_STATIC));
  return wsp_call_ok(call) ? *statement : NULL;
}

void wsp_reset_helper(sqlite3_stmt *statement) {
  sqlite3_reset(statement);
  if (statement) /* which outlives its text */
    sqlite3_clear_bindings(statement);
}

bool wsp_step(wsp_call *call, sqlite3_stmt *statement) {
  if (!statement || !wsp_tick(&call->context, 200))
    return false;
  int code = sqlite3_step(statement);
  if (code == SQLITE_ROW || code == SQLITE_DONE)
    return code == SQLITE_ROW && wsp_call_ok(call);
  check_sql_result(call, code, sqlite3_sql(statement));
  return false;
}

const char *wsp_column_text(wsp_call *call, sqlite3_stmt *statement, int column) {
  if (sqlite3_column_type(statement, column) == SQLITE_NULL)
    return NULL;
  const char *text = (const char *)sqlite3_column_text(statement, column);
  return wsp_sqlite_ok(call, text ? SQLITE_OK : SQLITE_NOMEM) ? text : NULL;
}

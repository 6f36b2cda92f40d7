/* wsp_init, wsp_config and wsp_version. */
#include "functions/functions.h"
#include "write/store.h"
#include "write/transaction.h"
#include "wspext.h"

static int create_what_is_missing(wsp_call *call) {
  wsp_transaction transaction;
  int created = wsp_begin(&transaction, call) ? wsp_create_tables(call, false) : 0;
  wsp_strings indexes = wsp_missing_indexes(call);
  for (int i = 0; i < indexes.count; i++)
    wsp_execute(call, "CREATE INDEX IF NOT EXISTS %s", indexes.items[i] + strlen("CREATE INDEX "));
  return wsp_finish(&transaction) ? created : 0;
}

/* With nothing to create it takes no write lock. A read-only database can do without all that is
 * optional, so a program that calls this at its start keeps working as tables are added. */
static void run_init(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  (void)arguments;
  uint32_t missing = wsp_missing_tables(call);
  bool incomplete = missing || wsp_missing_indexes(call).count, usable = true;
  wsp_release_snapshot(call->connection);
  WSP_EACH_TABLE(table, WSP_REQUIRED)
    usable &= !(missing >> table & 1);
  sqlite3_result_int(context, incomplete ? create_what_is_missing(call) : 0);
  if (usable && (call->code & 0xFF) == SQLITE_READONLY)
    wsp_clear_failure(call);
}

const wsp_scalar wsp_init_function = {"wsp_init", 0, 0, SQLITE_DIRECTONLY, 0, run_init, NULL};

static void run_config(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  const char *name = wsp_argument_text(call, arguments[0]);
  bool resets = arguments[1] && sqlite3_value_type(arguments[1]) == SQLITE_NULL;
  wsp_limits limits = call->connection->defaults, initial = wsp_initial_limits;
  int64_t *value = wsp_find_limit(call, &limits, name ? name : "", resets ? NULL : arguments[1]);
  if (!value || !wsp_call_ok(call))
    return;
  if (resets)
    *value = *wsp_find_limit(call, &initial, name, NULL);
  call->connection->defaults = limits;
  sqlite3_result_int64(context,
                       value == &limits.threads ? wsp_thread_count(call->db, &limits) : *value);
}

const wsp_scalar wsp_config_function = {"wsp_config", 1, 2, SQLITE_DIRECTONLY, 0, run_config, NULL};

static void run_version(wsp_connection *connection, const wsp_scalar *self,
                        sqlite3_context *context, sqlite3_value **arguments) {
  (void)connection, (void)self, (void)arguments;
  sqlite3_result_text(context, WSPEXT_VERSION, -1, SQLITE_STATIC);
}

const wsp_scalar wsp_version_function = {"wsp_version", 0,          0, SQLITE_INNOCUOUS, 0,
                                         NULL,          run_version};

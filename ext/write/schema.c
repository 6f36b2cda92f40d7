/* Creates the tables that are missing. */
#include "host/databases.h"
#include "write/store.h"
#include "write/transaction.h"

#include <string.h>

/* sql/schema.sql, as bytes. */
static const char schema_sql[] = {
#include "schema.inc"
    0};

static uint32_t missing_among(const wsp_places *places) {
  uint32_t missing = 0;
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    missing |= (uint32_t)(places->of[table] == WSP_NOWHERE && wsp_is_users_table(table)) << table;
  return missing;
}

/* As far as the connection knows, without a lock. */
static bool locate_tables(wsp_call *call, wsp_places *places) {
  call->creates_tables = true;
  wsp_forget_schema(call->connection);
  const char *refusal = wsp_list_databases(call) ? wsp_choose_places(call, places) : NULL;
  return refusal ? wsp_refuse(call, "%s", refusal) : wsp_call_ok(call);
}

uint32_t wsp_missing_tables(wsp_call *call) {
  wsp_places places = {0};
  if (!locate_tables(call, &places) || missing_among(&places))
    return missing_among(&places);
  return wsp_call_snapshot(call) ? missing_among(&call->connection->places) : 0;
}

/* False also if another connection has got there first. */
static bool create_table(wsp_call *call, int database, wsp_table table) {
  const char *name = wsp_table_name(table);
  const char *start = strstr(schema_sql, wsp_format(call, "EXISTS %s(", name));
  if (wsp_is_suspended(call, table) || !wsp_call_ok(call))
    return false;
  int code =
      wsp_run_sql(call, sqlite3_mprintf("CREATE TABLE \"%w\".%s", wsp_database_name(call, database),
                                        start + strlen("EXISTS ")));
  bool exists = code == SQLITE_ERROR && strstr(sqlite3_errmsg(call->db), "already exists");
  return !exists && wsp_sqlite_ok(call, code);
}

static void lock_places(wsp_call *call, const wsp_places *places) {
  for (wsp_table table = 0; table < WSP_TABLES && wsp_call_ok(call); table++) {
    const char *name =
        places->of[table] == WSP_NOWHERE ? NULL : wsp_database_name(call, places->of[table]);
    if (name && wsp_is_real_table(call, name, wsp_table_name(table)))
      wsp_lock_database(call, name, wsp_table_name(table));
  }
}

/* A new table in main would hide an attached one, so only those that are nowhere are made. The
 * first round takes the locks, and the second makes up for what was out of date until then. */
int wsp_create_tables(wsp_call *call, bool then_writes) {
  wsp_places places = {0};
  int created = 0;
  if (locate_tables(call, &places) && then_writes)
    lock_places(call, &places);
  for (int round = 0; round < 2 && wsp_call_ok(call) && (round == 0 || missing_among(&places));
       round++) {
    for (wsp_table table = 0; table < WSP_TABLES; table++)
      if (missing_among(&places) >> table & 1)
        created += create_table(call, places.home, table);
    wsp_forget_schema(call->connection);
    wsp_call_snapshot(call);
    places = call->connection->places;
  }
  return created;
}

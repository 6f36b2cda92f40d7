#include "write/ledger_table.h"

#include "host/databases.h"

bool wsp_make_ledger(wsp_call *call, const char *database) {
  if (!wsp_execute(call,
                   "CREATE TABLE IF NOT EXISTS \"%w\".wsp_ledger(workflow, case_id, sequence "
                   "INTEGER PRIMARY KEY, step, user, state TEXT, "
                   "on_behalf_of, at, facts, judged INTEGER, source TEXT, UNIQUE (workflow, "
                   "case_id, sequence))",
                   database))
    return false;
  if (!wsp_is_real_table(call, database, "wsp_ledger"))
    return wsp_refuse(call,
                      "wsp_ledger is a view; drop it, since the guard keeps its record there");
  return wsp_execute(call,
                     "CREATE TABLE IF NOT EXISTS \"%w\".wsp_ledger_rows(entry INTEGER PRIMARY KEY, "
                     "place, row_key)",
                     database) &&
         wsp_execute(call,
                     "DELETE FROM \"%w\".wsp_ledger_rows WHERE entry NOT IN (SELECT sequence FROM "
                     "\"%w\".wsp_ledger)",
                     database, database);
}

bool wsp_seal_ledger(wsp_call *call, const char *database) {
  static const char *const events[] = {"insert", "update", "delete"};
  for (int i = 0; i < WSP_COUNT_OF(events); i++)
    wsp_execute(call,
                "CREATE TRIGGER IF NOT EXISTS \"%w\".\"wsp_guard:wsp_ledger:%s\" BEFORE %s ON "
                "wsp_ledger\nWHEN "
                "NOT wsp_internal_keeps_ledger()\n"
                "BEGIN\n  SELECT RAISE(ABORT, 'Only the guard writes to wsp_ledger.');\nEND",
                database, events[i], events[i]);
  return wsp_call_ok(call);
}

/* TEMP views may stand for tables that last, and so must their ledger. */
static const char *choose_ledger_database(wsp_call *call) {
  const wsp_places *places = &call->connection->places;
  int database = places->of[WSP_LEDGER];
  if (database == WSP_NOWHERE)
    database = places->of[WSP_STEPS] > WSP_TEMP ? places->of[WSP_STEPS] : places->home;
  return wsp_call_ok(call) ? wsp_sql(call, "%s", wsp_database_name(call, database)) : "";
}

wsp_entry_writer wsp_start_entries(wsp_call *call, wsp_id workflow) {
  wsp_entry_writer writer = {call, .database = choose_ledger_database(call)};
  wsp_make_ledger(call, writer.database);
  wsp_forget_schema(call->connection);
  if (!wsp_call_ok(call) || !wsp_call_snapshot(call))
    return writer;
  wsp_strings last = wsp_query(
      call, "SELECT max(sequence) FROM \"%w\".wsp_ledger WHERE sequence > 0", writer.database);
  if (last.count && !wsp_id_as_integer(wsp_text_id(last.items[0]), &writer.last))
    writer.last = 0;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  /* With OR FAIL, SQLite keeps no journal for each statement. The transaction undoes a failure. */
  sqlite3_str_appendf(
      sql,
      "INSERT OR FAIL INTO \"%w\".wsp_ledger(case_id, step, user, at, state, on_behalf_of, "
      "sequence, "
      "workflow, facts, judged) VALUES (?1, ?2, ?3, ?4, ifnull(?5, 'done'), ?6, ?7, ?8, '{}', 0)",
      writer.database);
  writer.insert = wsp_prepare(call, sql);
  int64_t unused;
  workflow.integer = wsp_id_as_integer(workflow, &unused);
  wsp_bind_id(call, writer.insert, WSP_IMPORTED_CELLS + 2, workflow);
  return writer;
}

bool wsp_write_entry(wsp_entry_writer *writer, const wsp_id cells[WSP_IMPORTED_CELLS]) {
  wsp_call *call = writer->call;
  for (int i = 0; i < WSP_IMPORTED_CELLS; i++)
    wsp_bind_id(call, writer->insert, i + 1, cells[i]);
  if (writer->last == INT64_MAX)
    return wsp_refuse(call, "wsp_ledger has no sequence left");
  if (!wsp_call_ok(call) ||
      !wsp_sqlite_ok(call,
                     sqlite3_bind_int64(writer->insert, WSP_IMPORTED_CELLS + 1, ++writer->last)))
    return false;
  call->connection->writes_ledger = true;
  wsp_step(call, writer->insert);
  call->connection->writes_ledger = false;
  sqlite3_reset(writer->insert);
  return wsp_tick(&call->context, 1000);
}

/* While the guard is suspended no trigger may call wspext, and wsp_resume seals the ledger. */
bool wsp_finish_entries(wsp_entry_writer *writer) {
  wsp_call *call = writer->call;
  sqlite3_finalize(writer->insert);
  if (!wsp_call_ok(call))
    return false;
  if (!wsp_is_real_table(call, writer->database, "wsp_suspended") ||
      !wsp_query(call, "SELECT 1 FROM \"%w\".wsp_suspended LIMIT 1", writer->database).count)
    wsp_seal_ledger(call, writer->database);
  wsp_forget_schema(call->connection);
  return wsp_call_ok(call) && wsp_call_snapshot(call);
}

const char *wsp_own_entries(wsp_call *call, wsp_id workflow) {
  if (!wsp_usable_table(call, WSP_LEDGER))
    return NULL;
  return wsp_sql(call, "FROM \"%w\".wsp_ledger WHERE workflow = wsp_internal_id(%Q)",
                 wsp_home_of(call, WSP_LEDGER), workflow.text);
}

bool wsp_delete_imported_entries(wsp_call *call, wsp_id workflow) {
  const char *entries = wsp_own_entries(call, workflow);
  if (!entries)
    return wsp_call_ok(call);
  wsp_strings continued = wsp_query(
      call,
      "SELECT case_id %s GROUP BY case_id HAVING max(source IS NULL) AND count(source) LIMIT 1",
      entries);
  if (continued.count)
    return wsp_refuse(call,
                      "the guard has continued the imported case '%s', so its log cannot be "
                      "replaced; import under another workflow's name",
                      continued.items[0]);
  call->connection->writes_ledger = true;
  wsp_execute(call, "DELETE %s AND source IS NULL", entries);
  call->connection->writes_ledger = false;
  return wsp_call_ok(call);
}

/* Rows are taken in with no look at their workflow. This then notes the facts that their cases
 * have, so that a later change shows. */
#include "guard/guard.h"
#include "guard/ledger.h"
#include "host/databases.h"
#include "read/catalog.h"

static sqlite3_stmt *select_loaded(wsp_call *call, const char *column, const char *test) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql,
                      "SELECT DISTINCT %s FROM \"%w\".wsp_ledger WHERE NOT judged AND facts = '{}' "
                      "AND %s ORDER BY +%s",
                      column, wsp_database_name(call, call->connection->places.of[WSP_LEDGER]),
                      test, column);
  return wsp_prepare(call, sql);
}

static void note_facts_of_cases(const wsp_catalog *catalog, sqlite3_value *workflow) {
  wsp_call *call = catalog->call;
  sqlite3_stmt *cases = select_loaded(call, "case_id", "workflow = ?1");
  wsp_kept_case kept = {call, .database =
                                  wsp_database_name(call, call->connection->places.of[WSP_LEDGER])};
  wsp_arena mark = call->arena;
  if (cases)
    wsp_sqlite_ok(call, sqlite3_bind_value(cases, 1, workflow));
  for (wsp_id id; wsp_step(call, cases); wsp_arena_rewind(&call->arena, &mark)) {
    if (!wsp_argument_id(call, sqlite3_column_value(cases, 0), "case", false, &id))
      break;
    kept.facts = wsp_facts_as_json(catalog, wsp_read_case_facts(catalog, id));
    wsp_enter_loaded_facts(&kept, workflow, sqlite3_column_value(cases, 0));
  }
  sqlite3_finalize(cases);
}

/* A workflow that cannot be read now has its cases judged by their facts as they come. */
static void pass_over_faults(wsp_call *call) {
  if (call->context.status == WSP_INVALID || (call->code & 0xFF) == SQLITE_ERROR)
    wsp_clear_failure(call);
}

bool wsp_note_loaded_facts(wsp_call *call) {
  if (!wsp_call_ok(call))
    return false;
  wsp_forget_schema(call->connection);
  bool has_ledger =
      wsp_call_snapshot(call) && call->connection->places.of[WSP_LEDGER] != WSP_NOWHERE;
  call->keeps_snapshot = true;
  sqlite3_stmt *workflows = has_ledger ? select_loaded(call, "workflow", "1") : NULL;
  while (wsp_step(call, workflows)) {
    sqlite3_value *workflow = sqlite3_column_value(workflows, 0);
    const wsp_catalog *catalog = wsp_load_definition(call, workflow);
    if (catalog && wsp_fact_count(catalog->terms, WSP_OF_CASE) > 0)
      note_facts_of_cases(catalog, workflow);
    pass_over_faults(call);
  }
  sqlite3_finalize(workflows);
  pass_over_faults(call);
  call->keeps_snapshot = false;
  wsp_release_snapshot(call->connection);
  return wsp_call_ok(call);
}

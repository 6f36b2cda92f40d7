/* Rows are taken in with no look at their workflow. This then notes the facts that their cases
 * have, so that a later change shows. So it does for a fact that was not watched before. */
#include "guard/guard.h"
#include "guard/ledger.h"
#include "host/databases.h"
#include "read/catalog.h"
#include "read/stored_case.h"

/* They are sorted first, since the ledger is written meanwhile. */
static sqlite3_stmt *select_from_ledger(wsp_call *call, const char *column, const char *test) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT DISTINCT %s FROM \"%w\".wsp_ledger WHERE %s ORDER BY +%s",
                      column, wsp_database_name(call, call->connection->places.of[WSP_LEDGER]),
                      test, column);
  return wsp_prepare(call, sql);
}

static void note_facts_of_cases(const wsp_catalog *catalog, sqlite3_value *workflow) {
  wsp_call *call = catalog->call;
  sqlite3_stmt *cases = select_from_ledger(
      call, "case_id", "workflow = ?1 AND NOT judged AND facts = '{}' AND source NOT NULL");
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

/* SQL for a test that an entry lacks one of the facts. */
static const char *lacks_a_fact(const wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  const char *test = "0";
  for (int fact = 0; fact < wsp_fact_count(catalog->terms, WSP_OF_CASE); fact++)
    if (catalog->facts[WSP_OF_CASE].blank[fact].type != WSP_NO_COLUMN)
      test = wsp_sql(call, "%s OR NOT instr(lower(facts), lower(%Q) || ':')", test,
                     wsp_json_string(call, catalog->terms->facts.names[WSP_OF_CASE][fact]));
  return test;
}

static void note_new_facts(const wsp_catalog *catalog, sqlite3_value *workflow) {
  wsp_call *call = catalog->call;
  wsp_kept_case kept = {call, .database =
                                  wsp_database_name(call, call->connection->places.of[WSP_LEDGER])};
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql,
                      "SELECT case_id, facts, max(sequence) FROM \"%w\".wsp_ledger WHERE workflow "
                      "= ?1 AND source NOT NULL GROUP BY case_id HAVING %s ORDER BY 3",
                      kept.database, lacks_a_fact(catalog));
  sqlite3_stmt *last = wsp_prepare(call, sql);
  wsp_arena mark = call->arena;
  if (last)
    wsp_sqlite_ok(call, sqlite3_bind_value(last, 1, workflow));
  for (wsp_id id; wsp_step(call, last); wsp_arena_rewind(&call->arena, &mark)) {
    if (!wsp_argument_id(call, sqlite3_column_value(last, 0), "case", false, &id))
      break;
    kept.facts = wsp_add_missing_facts(catalog, wsp_read_case_facts(catalog, id),
                                       wsp_column_text(call, last, 1));
    wsp_set_entry_facts(&kept, sqlite3_column_int64(last, 2));
  }
  sqlite3_finalize(last);
}

/* A workflow that cannot be read now has its cases judged by their facts as they come. */
static void pass_over_faults(wsp_call *call) {
  if (call->context.status == WSP_INVALID && (wsp_call_code(call) & 0xFF) == SQLITE_ERROR)
    wsp_clear_failure(call);
}

bool wsp_note_loaded_facts(wsp_call *call) {
  if (!wsp_call_ok(call))
    return false;
  wsp_forget_schema(call->connection);
  bool has_ledger =
      wsp_call_snapshot(call) && call->connection->places.of[WSP_LEDGER] != WSP_NOWHERE;
  call->keeps_snapshot = true;
  sqlite3_stmt *workflows = has_ledger ? select_from_ledger(call, "workflow", "1") : NULL;
  while (wsp_step(call, workflows)) {
    sqlite3_value *workflow = sqlite3_column_value(workflows, 0);
    const wsp_catalog *catalog = wsp_load_definition(call, workflow);
    if (catalog && wsp_fact_count(catalog->terms, WSP_OF_CASE) > 0) {
      note_facts_of_cases(catalog, workflow);
      note_new_facts(catalog, workflow);
    }
    pass_over_faults(call);
  }
  sqlite3_finalize(workflows);
  pass_over_faults(call);
  call->keeps_snapshot = false;
  wsp_release_snapshot(call->connection);
  return wsp_call_ok(call);
}

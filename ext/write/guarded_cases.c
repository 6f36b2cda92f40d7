/* How a document shows the cases that have a ledger: as history, which no import can take for
 * settled.
 *
 * A case whose rows put all its acts in order keeps those rows, and any other is written from the
 * ledger. But earlier rounds in wsp_assignments have no place in an order, so such a case stays
 * there. A case that began as an import is all in the section "log", with what a guard has added.
 */
#include "read/stored_case.h"
#include "write/document.h"
#include "write/ledger_table.h"
#include "write/rows.h"

#define BY_ARRIVAL "max(held = 2)"
#define OUTLASTS_ITS_ROW "state IN ('reopened', " WSP_STATES_THAT_SAY_NO ")"

/* The cases whose facts differ from their last entry's, as a list of that entry's sequence. */
static const char *list_changed_cases(const wsp_catalog *catalog, const char *entries) {
  wsp_call *call = catalog->call;
  wsp_text list = wsp_text_in(&call->lasting);
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT max(sequence), case_id, facts %s GROUP BY case_id || ''",
                      entries);
  sqlite3_stmt *last = wsp_prepare(call, sql);
  wsp_arena mark = call->arena;
  for (wsp_id id; wsp_step(call, last); wsp_arena_rewind(&call->arena, &mark)) {
    const char *kept = wsp_column_text(call, last, 2);
    if (kept && wsp_argument_id(call, sqlite3_column_value(last, 1), "case", false, &id) &&
        wsp_facts_have_changed(catalog, wsp_read_case_facts(catalog, id), kept))
      wsp_print(&list, "%s%lld", list.length ? ", " : "", (long long)sqlite3_column_int64(last, 0));
  }
  sqlite3_finalize(last);
  return wsp_string(&list);
}

/* With a catalog, a change of facts that no entry tells of yet is given one. Without it, an import
 * would take the old approvals for approvals of the new facts. A history has no `ended` row, so a
 * complete case is cancelled first, or the change would start it again. */
static const char *guarded_entries(wsp_call *call, wsp_id workflow, const wsp_catalog *catalog) {
  const wsp_layout *ledger = wsp_usable_table(call, WSP_LEDGER);
  if (!ledger)
    return NULL;
  const char *test = wsp_id_test(call, "workflow", workflow);
  const char *entries = wsp_sql(call, "FROM %s WHERE %s AND source NOT NULL", ledger->source, test);
  const char *changed = catalog && wsp_fact_count(catalog->terms, WSP_OF_CASE)
                            ? list_changed_cases(catalog, entries)
                            : "";
  if (!*changed)
    return entries;
  const char *complete =
      wsp_sql(call,
              "SELECT case_id || '' %s AND state = 'ended' AND sequence - 1 NOT IN (SELECT "
              "sequence %s AND state IN ('rejected', 'cancelled'))",
              entries, entries);
  return wsp_sql(
      call,
      "FROM (SELECT workflow, case_id, sequence, step, user, state, on_behalf_of, judged, source, "
      "held, place, at %s UNION ALL SELECT workflow, case_id, sequence + 0.5, NULL, NULL, "
      "'changed', "
      "NULL, 1, source, 0, NULL, NULL %s AND sequence IN (%s) UNION ALL SELECT workflow, case_id, "
      "sequence + 0.25, NULL, NULL, 'cancelled', NULL, 1, source, 0, NULL, NULL %s AND sequence IN "
      "(%s) "
      "AND case_id || '' IN (%s)) WHERE 1",
      entries, entries, changed, entries, changed, complete);
}

/* This ends up deep in a statement, where each level counts: SQLite's parser may have room for only
 * 100. */
static const char *cases_from_ledger(wsp_call *call, const char *entries) {
  return wsp_sql(call,
                 "(SELECT case_id || '' %s GROUP BY 1 HAVING (max((" OUTLASTS_ITS_ROW
                 " OR held AND state <> 'claimed') AND place IS NULL) "
                 "OR count(place) = 0) AND NOT max(state = 'reopened' AND source IS "
                 "'wsp_assignments') OR " BY_ARRIVAL ")",
                 entries);
}

const char *wsp_is_from_ledger(wsp_call *call, wsp_id workflow, const char *case_id) {
  const char *entries = guarded_entries(call, workflow, NULL);
  return entries ? wsp_sql(call, "%s || '' IN %s", case_id, cases_from_ledger(call, entries)) : "0";
}

const char *wsp_imported_cases(wsp_call *call, wsp_id workflow) {
  const char *entries = wsp_own_entries(call, workflow);
  if (!entries || !wsp_query(call, "SELECT 1 %s AND source IS NULL LIMIT 1", entries).count)
    return NULL;
  return wsp_sql(call, "(SELECT case_id || '' %s AND source IS NULL)", entries);
}

const char *wsp_select_log(wsp_call *call, wsp_id workflow, const wsp_catalog *catalog,
                           const char *test) {
  static const char cells[] =
      "case_id, step, user, at, nullif(state, 'done'), on_behalf_of, sequence";
  const char *entries = wsp_own_entries(call, workflow);
  if (!entries)
    return NULL;
  return wsp_sql(call,
                 "SELECT %s %s AND %s AND source IS NULL UNION ALL SELECT %s %s AND %s AND (held "
                 "OR " OUTLASTS_ITS_ROW ") AND (SELECT 1 FROM (SELECT case_id AS imported %s AND "
                 "source IS NULL) WHERE imported = case_id) ORDER BY 1, 7",
                 cells, entries, test, cells, guarded_entries(call, workflow, catalog), test,
                 entries);
}

/* A text that is the same for a row and its entry. */
static const char *act_text(wsp_call *call, const char *case_id, const char *step, const char *user,
                            const char *state) {
  return wsp_sql(call,
                 "printf('%%Q%%Q%%Q%%Q', %s, iif(wsp_internal_state(%s) IN ('cancelled', "
                 "'changed'), NULL, %s), nullif(%s, ''), wsp_internal_state(%s))",
                 case_id, state, step, user, state);
}

/* The steps in the flow's order, as a text in which instr finds each one's place. */
static const char *list_steps_by_rank(const wsp_catalog *catalog, wsp_arena *arena) {
  wsp_text list = wsp_text_in(arena);
  for (int rank = 0; catalog && catalog->flow && rank < catalog->flow->point_count; rank++)
    if (catalog->flow->by_rank[rank] < catalog->flow->step_count)
      wsp_print(&list, "\x1f%s\x1f", catalog->steps.list.items[catalog->flow->by_rank[rank]].text);
  return wsp_string(&list);
}

/* Rows that were loaded unguarded came in no order, so there the flow's is taken. A claim on a step
 * that is over has ended. */
static const char *select_ledger_histories(wsp_call *call, const char *entries, const char *steps) {
  return wsp_sql(
      call,
      "SELECT workflow, case_id, row_number() OVER (PARTITION BY case_id || '' ORDER BY "
      "state = 'claimed' AND place IS NULL AND NOT arrives, iif(unordered AND NOT arrives, "
      "instr(%Q, char(31) || step "
      "|| char(31)), 0), sequence), step, user, state, on_behalf_of FROM (SELECT *, " BY_ARRIVAL
      " OVER own AS arrives, "
      "count(place) OVER own = 0 AND NOT min(judged) OVER own AS unordered, "
      "count(place) OVER own = 0 AND max(state <> 'claimed') OVER (PARTITION BY case_id "
      "|| '', step || '') AS finished %s AND (held OR " OUTLASTS_ITS_ROW
      ") AND case_id || '' IN %s WINDOW own AS (PARTITION BY case_id || '')) WHERE arrives OR NOT "
      "(finished AND state = 'claimed')",
      steps, entries, cases_from_ledger(call, entries));
}

const wsp_layout *wsp_layout_with_ledger(wsp_call *call, wsp_table table, wsp_id workflow,
                                         const wsp_catalog *catalog) {
  bool ordered = table == WSP_HISTORY;
  const wsp_layout *rows = wsp_usable_table(call, table);
  const char *entries =
      ordered || table == WSP_ASSIGNMENTS ? guarded_entries(call, workflow, catalog) : NULL;
  wsp_layout *merged = entries ? WSP_NEW(&call->arena, wsp_layout, 1) : NULL;
  if (!merged)
    return rows;
  const wsp_table_info *info = &wsp_table_infos[table];
  const char *cells[WSP_MAX_COLUMNS] = {0}, *select = "",
             *from_ledger = cases_from_ledger(call, entries);
  for (int i = 0; i < info->column_count; i++) {
    merged->columns[i] = (char *)info->columns[i];
    cells[i] = rows ? wsp_column_sql(rows, i) : "NULL";
    select =
        wsp_sql(call, "%s%s%s AS %s", select, i ? ", " : "SELECT ", cells[i], info->columns[i]);
  }
  const char *own_rows = rows ? wsp_own_rows(call, table, workflow) : "WHERE 0";
  const char *row =
      act_text(call, cells[1], cells[2 + ordered], cells[3 + ordered], cells[4 + ordered]);
  const char *entry = act_text(call, "case_id", "step", "user", "state");
  const char *imported = wsp_imported_cases(call, workflow);
  const char *kept =
      wsp_sql(call, "%s %s AND %s NOT IN (SELECT %s %s AND held AND case_id || '' IN %s%s)", select,
              own_rows, row, entry, entries, from_ledger,
              imported ? wsp_sql(call, " UNION SELECT %s %s AND held AND case_id || '' IN %s",
                                 entry, entries, imported)
                       : "");
  if (imported)
    entries = wsp_sql(call, "%s AND case_id || '' NOT IN %s", entries, imported);
  /* These are the acts whose rows have been lost. */
  const char *lost =
      wsp_sql(call,
              "SELECT workflow, case_id, %sstep, user, state, on_behalf_of %s AND case_id || '' "
              "NOT IN %s AND (held AND state = 'done' OR " OUTLASTS_ITS_ROW
              ") AND place %s NULL AND %s || quote(place) NOT IN (SELECT %s || quote(%s) %s)",
              ordered ? "place, " : "", entries, from_ledger, ordered ? "NOT" : "IS", entry, row,
              ordered ? cells[2] : "NULL", own_rows);
  const char *histories =
      ordered ? wsp_sql(call, " UNION ALL %s",
                        select_ledger_histories(call, entries,
                                                list_steps_by_rank(catalog, &call->arena)))
              : "";
  merged->source = (char *)wsp_sql(call, "(%s UNION ALL %s%s LIMIT -1)", kept, lost, histories);
  return merged;
}

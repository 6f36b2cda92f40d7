#include "guard/case_table.h"

#define THE_CASE "workflow = wsp_internal_id(?1) AND case_id = wsp_internal_id(?2)"

/* With `decided_by`, the key `on_behalf_of` is about the decision. */
wsp_kept_act wsp_opening_act(const wsp_case_row *row, wsp_id step) {
  const wsp_kept_act *own = &row->opening;
  return wsp_rowless_act(own, WSP_DONE, step, own->user,
                         own->form & WSP_DECIDES ? (wsp_id){0} : own->principal);
}

wsp_kept_act wsp_deciding_act(const wsp_case_row *row) {
  static const wsp_act_state states[] = {
      [WSP_APPROVAL] = WSP_DONE, [WSP_REJECTION] = WSP_REJECTED, [WSP_RETURN] = WSP_RETURNED};
  const wsp_id none = {0};
  WSP_ASSERT(row->meaning >= WSP_APPROVAL && row->meaning <= WSP_CANCELLATION);
  if (row->meaning == WSP_CANCELLATION)
    return wsp_rowless_act(&row->opening, WSP_CANCELLED, none, none, none);
  return wsp_rowless_act(&row->opening, states[row->meaning], none, row->decider,
                         row->opening.principal);
}

wsp_id wsp_opening_step_id(const wsp_catalog *catalog, const char *table) {
  int step = wsp_opening_step(catalog->terms);
  if (step >= 0)
    return catalog->steps.list.items[step];
  wsp_data_fault(catalog->call, table,
                 "the guard on %s has 'opened_by', but no step of workflow '%s' opens a case; give "
                 "the first one \"opens\": true",
                 table, catalog->id.text);
  return (wsp_id){0};
}

static wsp_strings list_all_facts(const wsp_act_tables *tables) {
  wsp_strings all = {0};
  WSP_EACH(acts, tables) {
    wsp_strings own =
        acts->form & WSP_HOLDS_CASES ? wsp_columns_of(acts, wsp_shown_by(acts)) : (wsp_strings){0};
    WSP_EACH(name, &own)
      if (!wsp_has_name(&all, *name) && sqlite3_stricmp(*name, "workflow") != 0 &&
          sqlite3_stricmp(*name, "case_id") != 0)
        (void)WSP_PUSH(&acts->call->arena, &all, *name);
  }
  return all;
}

/* A star follows the table through ALTER TABLE, but serves only if the columns are just the facts.
 */
static const char *select_facts(const wsp_act_table *acts, const wsp_strings *facts,
                                bool is_alone) {
  wsp_strings own = wsp_columns_of(acts, wsp_shown_by(acts));
  const char *list = "";
  if (is_alone && own.count == facts->count)
    return ", t.*";
  WSP_EACH(name, facts)
    list =
        wsp_sql(acts->call, "%s, %s AS \"%w\"", list,
                wsp_has_name(&own, *name) ? wsp_sql(acts->call, "t.\"%w\"", *name) : "NULL", *name);
  return list;
}

static int count_case_tables(const wsp_act_tables *tables) {
  int count = 0;
  WSP_EACH(acts, tables)
    count += (acts->form & WSP_HOLDS_CASES) != 0;
  return count;
}

const char *wsp_select_cases(const wsp_act_tables *tables) {
  const wsp_strings facts = list_all_facts(tables);
  const char *all = "";
  WSP_EACH(acts, tables)
    if (acts->form & WSP_HOLDS_CASES)
      all = wsp_sql(acts->call, "%s%sSELECT %s AS workflow, t.%s AS case_id%s\nFROM \"%w\" AS t",
                    all, *all ? "\nUNION ALL\n" : "", wsp_workflow_in(acts, "t"), acts->case_id,
                    select_facts(acts, &facts, count_case_tables(tables) == 1), wsp_shown_by(acts));
  return all;
}

static void note_watched_facts(const wsp_act_table *acts) {
  for (int i = -1; i < acts->facts.count; i++)
    wsp_execute(acts->call, "INSERT INTO \"%w\".wsp_ledger_facts VALUES (%s || '', %Q)",
                acts->database, acts->workflow ? acts->workflow : "NULL",
                i < 0 ? NULL : acts->facts.items[i]);
}

bool wsp_make_case_notes(wsp_call *call, const char *database, const wsp_act_tables *tables) {
  if (count_case_tables(tables) == 0 && !wsp_is_real_table(call, database, "wsp_ledger_cases"))
    return wsp_call_ok(call);
  static const char *const statements[] = {
      "CREATE TABLE IF NOT EXISTS \"%w\".wsp_ledger_facts(workflow TEXT, name TEXT)",
      "CREATE TABLE IF NOT EXISTS \"%w\".wsp_ledger_cases(workflow, case_id, source, row_key, "
      "word, meaning, running, PRIMARY KEY (workflow, case_id)) WITHOUT ROWID",
      "CREATE INDEX IF NOT EXISTS \"%w\".wsp_ledger_running ON wsp_ledger_cases(workflow, running) "
      "WHERE running",
      "DELETE FROM \"%w\".wsp_ledger_facts", "DELETE FROM \"%w\".wsp_ledger_cases"};
  for (int i = 0; i < WSP_COUNT_OF(statements); i++)
    wsp_execute(call, statements[i], database);
  WSP_EACH(acts, tables)
    if (acts->form & WSP_HOLDS_CASES)
      note_watched_facts(acts);
  return wsp_call_ok(call);
}

/* NULL on failure. */
static sqlite3_stmt *statement_on_case(const wsp_kept_case *kept, const char *format,
                                       const wsp_kept_act *act) {
  sqlite3_stmt *statement = wsp_keep_statement(kept->call, format, kept->database, "");
  return wsp_bind_id(kept->call, statement, 1, act->workflow) &&
                 wsp_bind_id(kept->call, statement, 2, act->case_id)
             ? statement
             : NULL;
}

static bool run_on_case(const wsp_kept_case *kept, sqlite3_stmt *statement) {
  wsp_step(kept->call, statement);
  wsp_reset_helper(statement);
  return wsp_call_ok(kept->call);
}

static wsp_id text_of_mark(wsp_call *call, sqlite3_stmt *query, int column) {
  return wsp_copy_id(&call->arena, wsp_text_id(wsp_column_text(call, query, column)));
}

wsp_case_mark wsp_read_case_mark(const wsp_kept_case *kept, const wsp_kept_act *act) {
  static const char select[] =
      "SELECT source, row_key, word, meaning, running FROM \"@d\".wsp_ledger_cases WHERE " THE_CASE;
  wsp_call *call = kept->call;
  sqlite3_stmt *query = statement_on_case(kept, select, act);
  wsp_case_mark mark = {0};
  if (wsp_step(call, query))
    mark = (wsp_case_mark){text_of_mark(call, query, 0).text, text_of_mark(call, query, 1),
                           text_of_mark(call, query, 2), (wsp_meaning)sqlite3_column_int(query, 3),
                           sqlite3_column_int(query, 4)};
  wsp_reset_helper(query);
  return mark;
}

bool wsp_write_case_mark(const wsp_kept_case *kept, const wsp_kept_act *act, wsp_case_mark mark) {
  static const char replace[] = "REPLACE INTO \"@d\".wsp_ledger_cases VALUES (wsp_internal_id(?1), "
                                "wsp_internal_id(?2), ?3, ?4, ?5, ?6, ?7)";
  wsp_call *call = kept->call;
  sqlite3_stmt *statement = statement_on_case(kept, replace, act);
  const wsp_id texts[] = {wsp_text_id(mark.source), mark.key, mark.word};
  for (int i = 0; statement && i < WSP_COUNT_OF(texts); i++)
    wsp_bind_id(call, statement, 3 + i, texts[i]);
  if (statement && wsp_sqlite_ok(call, sqlite3_bind_int(statement, 6, (int)mark.meaning)))
    wsp_sqlite_ok(call, sqlite3_bind_int(statement, 7, mark.is_running));
  return run_on_case(kept, statement);
}

bool wsp_drop_case_mark(const wsp_kept_case *kept, const wsp_kept_act *act) {
  static const char drop[] = "DELETE FROM \"@d\".wsp_ledger_cases WHERE " THE_CASE;
  return run_on_case(kept, statement_on_case(kept, drop, act));
}

bool wsp_note_case_ended(const wsp_kept_case *kept, const wsp_kept_act *act) {
  static const char stop[] = "UPDATE \"@d\".wsp_ledger_cases SET running = 0 WHERE " THE_CASE;
  if (!wsp_is_real_table(kept->call, kept->database, "wsp_ledger_cases"))
    return wsp_call_ok(kept->call);
  return run_on_case(kept, statement_on_case(kept, stop, act));
}

bool wsp_has_end_entry(const wsp_kept_case *kept) {
  WSP_EACH(entry, &kept->entries)
    if (entry->ends && !entry->is_dropped)
      return true;
  return false;
}

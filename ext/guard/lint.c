/* What wsp_lint says of the guards. */
#include "guard/guard.h"
#include "guard/keys.h"
#include "guard/triggers.h"
#include "host/databases.h"
#include "host/sql_names.h"

enum { GUARD_TABLE, GUARD_TRIGGERS, GUARD_COLUMNS, GUARD_CELLS };

static int count_objects(const wsp_act_table *acts, const char *test) {
  return wsp_query(acts->call, "SELECT 1 FROM \"%w\".sqlite_master WHERE %s", acts->database, test)
      .count;
}

static const char *triggers_on(const wsp_act_table *acts, const char *names) {
  return wsp_sql(acts->call, "type = 'trigger' AND tbl_name = %Q COLLATE NOCASE AND name GLOB %Q",
                 acts->table, names);
}

/* A word such as 'pending' is set, and so counts as done. */
static void lint_done_words(const wsp_act_table *acts) {
  wsp_strings words = wsp_query(
      acts->call,
      "SELECT group_concat(quote(word), ', ') FROM (SELECT DISTINCT substr(t.%s, 1, 40) AS word "
      "FROM \"%w\".\"%w\" AS t WHERE typeof(t.%s) = 'text' AND %s "
      "AND word NOT GLOB '*[0-9]*' AND lower(word) NOT IN ('true', 't', 'yes', 'y', 'x', 'done', "
      "'finished', 'complete', 'completed', 'approve', 'approved') ORDER BY 1 LIMIT 5)",
      acts->done, acts->database, wsp_shown_by(acts), acts->done, wsp_is_marked_done(acts, "t"));
  if (words.count && *words.items[0])
    wsp_data_warning(acts->call, acts->table,
                     "the guard on %s takes %s in column %s for done; for a column of words, use "
                     "the key 'state' in place of 'done'",
                     acts->table, words.items[0], acts->done);
}

static void lint_rows_left_out(const wsp_act_table *acts) {
  const char *test = "1";
  WSP_EACH(column, &acts->key)
    test = wsp_sql(acts->call, "%s AND v.\"%w\" IS t.\"%w\"", test, *column, *column);
  wsp_strings counts =
      wsp_query(acts->call,
                "SELECT total(n = 0) | 0, total(n > 1) | 0 FROM (SELECT (SELECT count(*) FROM "
                "\"%w\".\"%w\" AS v WHERE %s) AS n FROM \"%w\".\"%w\" AS t LIMIT -1)",
                acts->database, acts->through, test, acts->database, acts->table);
  if (!wsp_blame_view(acts->call, acts->through) || counts.count == 0)
    return;
  if (strcmp(counts.items[0], "0") != 0)
    wsp_data_warning(
        acts->call, acts->table,
        "the view %s leaves out %s of the rows of %s, and the guard does not judge those",
        acts->through, counts.items[0], acts->table);
  if (strcmp(counts.items[1], "0") != 0)
    wsp_data_fault(acts->call, acts->table,
                   "the view %s shows %s of the rows of %s more than once; make its joins give one "
                   "row for each",
                   acts->through, counts.items[1], acts->table);
}

/* No view of ours stands on such a table, so the advice on indexes does not reach it. */
static void lint_case_index(const wsp_act_table *acts) {
  enum { DETAIL = 3, PLAN_CELLS };
  wsp_strings plan = wsp_query(acts->call,
                               "EXPLAIN QUERY PLAN SELECT * FROM \"%w\".\"wsp_guard:%w:rows\" "
                               "WHERE workflow = ?1 AND case_id = ?2",
                               acts->database, acts->table);
  bool scans = false;
  for (int i = DETAIL; i < plan.count; i += PLAN_CELLS)
    scans |=
        strncmp(plan.items[i], "SCAN", strlen("SCAN")) == 0 || strstr(plan.items[i], "AUTOMATIC");
  if (scans && acts->through)
    wsp_data_warning(acts->call, acts->table,
                     "each write to %s reads a whole table; add the indexes by which the view %s "
                     "can find the rows of one %s",
                     acts->table, acts->through, acts->case_id);
  else if (scans)
    wsp_data_warning(acts->call, acts->table, "each write to %s reads all of it; run %s",
                     acts->table,
                     wsp_sql(acts->call, "CREATE INDEX \"%w_by_case\" ON \"%w\"(%s)", acts->table,
                             acts->table, acts->case_id));
}

static bool keeps_row_and_stops(const char *sql) {
  wsp_token last[2] = {{0}};
  bool after = false;
  for (wsp_token token = wsp_token_at(sql); token.length > 0;
       token = wsp_token_at(token.start + token.length)) {
    after |= wsp_token_is(token, "after");
    if (after && wsp_token_is(last[1], "raise") &&
        (wsp_token_is(token, "ignore") || wsp_token_is(token, "fail")))
      return true;
    last[1] = last[0];
    last[0] = token;
  }
  return false;
}

static void lint_other_triggers(const wsp_act_table *acts) {
  const char *test = triggers_on(acts, "*");
  wsp_strings triggers = wsp_query(acts->call,
                                   "SELECT name, sql FROM \"%w\".sqlite_master WHERE %s UNION "
                                   "SELECT name, sql FROM temp.sqlite_master WHERE %s",
                                   acts->database, test, test);
  for (int i = 0; i < triggers.count; i += 2)
    if (keeps_row_and_stops(triggers.items[i + 1]))
      wsp_data_fault(acts->call, acts->table,
                     "trigger '%s' can keep a row of %s and stop the guard from judging it; make "
                     "it a BEFORE trigger, or have it RAISE(ABORT)",
                     triggers.items[i], acts->table);
}

/* Queries find tables by name, and a trigger looks in its own database first. */
static void lint_reach(const wsp_act_table *acts, int database, wsp_table shown) {
  wsp_call *call = acts->call;
  const int *places = call->connection->places.of;
  if (places[WSP_STEPS] != database && wsp_database_has(call, database, WSP_STEPS))
    return; /* it is another installation's */
  wsp_table hidden = places[shown] != database ? shown : WSP_LEDGER;
  if (places[hidden] != database && places[hidden] != WSP_NOWHERE)
    wsp_data_fault(call, acts->table,
                   "queries read %s in database '%s', and so miss what the guard on %s keeps in "
                   "'%s'; keep all guarded tables in one database, and drop the other %s",
                   wsp_table_name(hidden), wsp_database_name(call, places[hidden]), acts->table,
                   acts->database, wsp_table_name(hidden));
}

static bool is_whole(const wsp_act_table *acts, bool has_ledger, const char *triggers) {
  wsp_call *call = acts->call;
  if (!has_ledger)
    return count_objects(acts, wsp_sql(call, "%s LIMIT -1 OFFSET %Q - 1",
                                       triggers_on(acts, "wsp_guard*"), triggers)) > 0;
  return count_objects(
             acts,
             wsp_sql(call, "%s OR name IN ('wsp_guard:%q:rows', 'wsp_ledger', 'wsp_ledger_rows')",
                     triggers_on(acts, "wsp_guard:*"), acts->table)) == WSP_TRIGGERS_PER_GUARD + 3;
}

/* Where queries find what the table holds. */
static wsp_table table_shown(const wsp_act_table *acts) {
  if (acts->form & WSP_BY_ARRIVAL)
    return acts->form & WSP_HOLDS_CASES ? WSP_CASES : WSP_LEDGER;
  return acts->sequence ? WSP_HISTORY : WSP_ASSIGNMENTS;
}

static bool has_its_view(const wsp_act_table *acts) {
  wsp_table shown = table_shown(acts);
  return acts->is_own || shown == WSP_LEDGER ||
         count_objects(acts,
                       wsp_sql(acts->call,
                               "type = 'view' AND name = %Q COLLATE NOCASE AND instr(sql, %Q)",
                               wsp_table_name(shown), shown == WSP_CASES ? " " : WSP_VIEW_MARK));
}

static void lint_present_guard(const wsp_act_table *acts, int database) {
  wsp_call *call = acts->call;
  if (!count_objects(acts, wsp_sql(call, "%s AND instr(sql, %Q)", triggers_on(acts, "wsp_guard:*"),
                                   wsp_watch_key_clashes(acts, false))))
    wsp_data_fault(call, acts->table,
                   "%s has changed since it was guarded, so REPLACE might remove a step that is "
                   "done; call wsp_guard again",
                   acts->table);
  if (acts->done)
    lint_done_words(acts);
  if (acts->through)
    lint_rows_left_out(acts);
  if (acts->form & WSP_BY_ARRIVAL)
    lint_case_index(acts);
  lint_other_triggers(acts);
  lint_reach(acts, database, table_shown(acts));
}

static void lint_guard(wsp_call *call, int database, const char *const *guard) {
  const char *table = guard[GUARD_TABLE];
  wsp_act_table acts = {call, wsp_database_name(call, database), .table = table};
  if (!wsp_guarded_table_exists(&acts))
    return;
  bool has_ledger =
      count_objects(&acts, wsp_sql(call, "name IN ('wsp_guard:%q:rows', 'wsp_guard:%q:deleted')",
                                   table, table)) > 0;
  if (!is_whole(&acts, has_ledger, guard[GUARD_TRIGGERS]))
    wsp_data_fault(call, table,
                   "the guard on %s has gone missing, as after a migration; call wsp_guard again, "
                   "or if it is not wanted, delete its row of wsp_guards",
                   table);
  else if (!wsp_describe_act_table(&acts, *guard[GUARD_COLUMNS] ? guard[GUARD_COLUMNS] : NULL))
    return;
  else if (!has_its_view(&acts))
    wsp_data_fault(call, table,
                   "the view %s that the guard on %s reads has gone missing; call wsp_guard again",
                   wsp_table_name(table_shown(&acts)), table);
  else if (!has_ledger)
    wsp_data_warning(
        call, table,
        "the guard on %s is from an earlier release, and keeps no ledger; call wsp_guard again",
        table);
  else
    lint_present_guard(&acts, database);
}

bool wsp_lint_guards(wsp_call *call) {
  bool readable = true;
  for (int i = 0; wsp_list_databases(call) && i < call->connection->database_count; i++) {
    const char *database = wsp_database_name(call, i);
    if (call->options.database && i != wsp_find_database(call->connection, call->options.database))
      continue;
    wsp_strings aside =
        wsp_is_real_table(call, database, "wsp_suspended")
            ? wsp_query(call, "SELECT max(type = 'view') FROM \"%w\".wsp_suspended", database)
            : (wsp_strings){0};
    if (aside.count && *aside.items[0]) {
      wsp_data_fault(call, "wsp_suspended",
                     "the guard is suspended, so no write is judged; run SELECT wsp_resume()");
      readable &= *aside.items[0] == '0';
    } else if (wsp_is_real_table(call, database, "wsp_guards")) {
      wsp_strings guards =
          wsp_query(call, "SELECT table_name, triggers, columns FROM \"%w\".wsp_guards", database);
      for (int at = 0; at < guards.count; at += GUARD_CELLS)
        lint_guard(call, i, guards.items + at);
    }
  }
  return readable && wsp_call_ok(call);
}

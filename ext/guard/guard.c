/* The table wsp_guards, in the guarded table's database, remembers each guard. All the guards of a
 * database are made together, since they share one ledger and one pair of views. */
#include "guard/guard.h"

#include "guard/adopt.h"
#include "guard/case_table.h"
#include "guard/ledger.h"
#include "guard/triggers.h"
#include "host/databases.h"
#include "write/ledger_table.h"
#include "write/store.h"

/* The triggers and views that wsp_guard has made, in any release. The first ones on our own tables
 * came from the files in sql/. `table` is the column of a trigger's table. */
static const char *made_by_guard(wsp_call *call, const char *database, const char *table) {
  return wsp_sql(call,
                 "type IN ('trigger', 'view') AND (name GLOB 'wsp_guard:*' OR name IN "
                 "('wsp_guard_insert', 'wsp_guard_update', "
                 "'wsp_guard_history_append', 'wsp_guard_history_insert', "
                 "'wsp_guard_history_update') AND %s COLLATE NOCASE IN "
                 "(SELECT table_name FROM \"%w\".wsp_guards WHERE columns IS NULL))",
                 table, database);
}

static void drop_old_guards(wsp_call *call, const char *database) {
  wsp_strings old = wsp_query(call, "SELECT type, name FROM \"%w\".sqlite_master WHERE %s",
                              database, made_by_guard(call, database, "tbl_name"));
  for (int i = 0; i < old.count; i += 2)
    wsp_execute(call, "DROP %s IF EXISTS \"%w\".\"%w\"", old.items[i], database, old.items[i + 1]);
  if (wsp_is_real_table(call, database, "wsp_suspended"))
    wsp_execute(call, "DELETE FROM \"%w\".wsp_suspended AS aside WHERE %s OR instr(sql, %Q)",
                database, made_by_guard(call, database, "aside.table_name"), WSP_VIEW_MARK);
}

/* Pairs of a database and a CREATE TRIGGER. SQLite drops them with their view. */
static wsp_strings triggers_on_view(wsp_call *call, const char *database, const char *name) {
  return wsp_query(call,
                   "SELECT %Q, sql FROM \"%w\".sqlite_master WHERE type = 'trigger' AND tbl_name = "
                   "%Q COLLATE NOCASE UNION "
                   "SELECT 'temp', sql FROM temp.sqlite_master WHERE type = 'trigger' AND tbl_name "
                   "= %Q COLLATE NOCASE",
                   database, database, name, name);
}

/* Takes away wsp_init's table if that is still empty. */
static void make_way_for_view(wsp_transaction *transaction, const char *database, const char *name,
                              const char *type) {
  wsp_call *call = transaction->call;
  if (strcmp(type, "view") == 0)
    wsp_refuse(call, "%s is a view of your own; drop it, since wsp_guard makes one", name);
  else if (wsp_query(call, "SELECT 1 FROM \"%w\".%s LIMIT 1", database, name).count)
    wsp_refuse(call,
               "%s has rows, and wsp_guard would put a view in its place; move them to your table",
               name);
  else if (wsp_drop_table(transaction, database, name))
    wsp_execute(call, "DELETE FROM \"%w\".wsp_guards WHERE table_name = %Q", database, name);
}

/* With `selects` empty, there is to be none. */
static void make_view(wsp_transaction *transaction, const char *database, const char *name,
                      const char *selects) {
  wsp_call *call = transaction->call;
  wsp_strings triggers = {0}, old = wsp_query(call,
                                              "SELECT type, sql FROM \"%w\".sqlite_master WHERE "
                                              "name = %Q COLLATE NOCASE AND type <> 'trigger'",
                                              database, name);
  if (old.count && strstr(old.items[1], WSP_VIEW_MARK)) {
    triggers = triggers_on_view(call, database, name);
    wsp_execute(call, "DROP VIEW \"%w\".%s", database, name);
  } else if (old.count && *selects) {
    make_way_for_view(transaction, database, name, old.items[0]);
  }
  if (!*selects ||
      !wsp_execute(call, "CREATE VIEW \"%w\".%s AS %s\n%s", database, name, WSP_VIEW_MARK, selects))
    return;
  for (int i = 0; i < triggers.count; i += 2)
    wsp_execute(call, "CREATE TRIGGER IF NOT EXISTS \"%w\".%s", triggers.items[i],
                triggers.items[i + 1] + strlen("CREATE TRIGGER "));
  wsp_execute(call, "SELECT * FROM \"%w\".%s LIMIT 0", database, name);
}

/* Adds either the application's tables, or our own. */
static void recall_guards(wsp_call *call, const char *database, bool own, wsp_act_tables *tables) {
  wsp_strings guards = wsp_query(
      call,
      "SELECT table_name, columns FROM \"%w\".wsp_guards WHERE (columns IS NULL) = %d ORDER BY 1",
      database, own);
  for (int i = 0; i < guards.count; i += 2) {
    wsp_act_table acts = {call, database, .table = guards.items[i]};
    if (wsp_guarded_table_exists(&acts) &&
        wsp_describe_act_table(&acts, own ? NULL : guards.items[i + 1]))
      (void)WSP_PUSH(&call->arena, tables, acts);
  }
}

/* One that is suspended comes back later. */
static bool has_own_cases(wsp_call *call, const char *database) {
  static const char test[] =
      "type = 'view' AND name = 'wsp_cases' COLLATE NOCASE AND NOT instr(sql, %Q)";
  const char *is_own = wsp_sql(call, test, WSP_VIEW_MARK);
  return wsp_query(call, "SELECT 1 FROM \"%w\".sqlite_master WHERE %s", database, is_own).count >
             0 ||
         (wsp_is_real_table(call, database, "wsp_suspended") &&
          wsp_query(call, "SELECT 1 FROM \"%w\".wsp_suspended WHERE %s", database, is_own).count >
              0);
}

/* A row that is read through a view is found in the ledger by its key. */
static bool index_row_keys(wsp_call *call, const char *database, const wsp_act_tables *tables) {
  WSP_EACH(acts, tables) {
    const char *notes = acts->form & WSP_HOLDS_CASES ? "wsp_ledger_cases" : "wsp_ledger_rows";
    if (acts->through)
      wsp_execute(call, "CREATE INDEX IF NOT EXISTS \"%w\".%s_by_key ON %s(row_key)", database,
                  notes, notes);
  }
  return wsp_call_ok(call);
}

void wsp_renew_guards(wsp_transaction *transaction, const char *database) {
  wsp_call *call = transaction->call;
  wsp_act_tables tables = {0};
  const char *selects[2] = {"", ""};
  drop_old_guards(call, database);
  recall_guards(call, database, false, &tables);
  WSP_EACH(acts, &tables) {
    const char **own = &selects[acts->sequence != NULL];
    if (!(acts->form & WSP_BY_ARRIVAL))
      *own = wsp_sql(call, "%s%s%s", *own, **own ? "\nUNION ALL\n" : "", wsp_select_acts(acts));
  }
  make_view(transaction, database, wsp_table_name(WSP_ASSIGNMENTS), selects[0]);
  make_view(transaction, database, wsp_table_name(WSP_HISTORY), selects[1]);
  make_view(transaction, database, wsp_table_name(WSP_CASES),
            has_own_cases(call, database) ? "" : wsp_select_cases(&tables));
  recall_guards(call, database, true, &tables);
  if (tables.count == 0 && !wsp_is_real_table(call, database, wsp_table_name(WSP_LEDGER)))
    return;
  WSP_EACH(acts, &tables)
    wsp_make_row_view(acts);
  if (!wsp_make_ledger(call, database) || !wsp_make_case_notes(call, database, &tables) ||
      !index_row_keys(call, database, &tables) || !wsp_adopt_rows(call, database, &tables) ||
      !wsp_seal_ledger(call, database))
    return;
  WSP_EACH(acts, &tables)
    wsp_make_guard_triggers(acts);
  wsp_execute(call, "UPDATE \"%w\".wsp_guards SET triggers = %d", database, WSP_TRIGGERS_PER_GUARD);
}

static bool remember_guard(wsp_call *call, const char *database, const char *table,
                           const char *columns) {
  return wsp_execute(call,
                     "CREATE TABLE IF NOT EXISTS \"%w\".wsp_guards(table_name TEXT PRIMARY KEY "
                     "COLLATE NOCASE, columns, triggers)",
                     database) &&
         wsp_execute(call, "REPLACE INTO \"%w\".wsp_guards VALUES (%Q, %Q, 0)", database, table,
                     columns);
}

int wsp_guard_own_tables(wsp_transaction *transaction) {
  static const wsp_table own[] = {WSP_ASSIGNMENTS, WSP_HISTORY};
  wsp_call *call = transaction->call;
  const char *databases[WSP_COUNT_OF(own)] = {0};
  int count = 0;
  wsp_create_tables(call, true);
  for (int i = 0; i < WSP_COUNT_OF(own); i++) {
    const char *database = wsp_usable_table(call, own[i])
                               ? wsp_database_name(call, call->connection->places.of[own[i]])
                               : NULL;
    if (database && wsp_is_real_table(call, database, wsp_table_name(own[i])))
      databases[i] = wsp_sql(call, "%s", database);
  }
  wsp_release_snapshot(call->connection);
  for (int i = 0; i < WSP_COUNT_OF(own); i++)
    count += databases[i] && remember_guard(call, databases[i], wsp_table_name(own[i]), NULL);
  if (count == 0)
    wsp_refuse(call, "wsp_history and wsp_assignments are views; name the table beneath, as in "
                     "wsp_guard('tasks', columns)");
  if (databases[0])
    wsp_renew_guards(transaction, databases[0]);
  if (databases[1] && (!databases[0] || strcmp(databases[0], databases[1]) != 0))
    wsp_renew_guards(transaction, databases[1]);
  return count * WSP_TRIGGERS_PER_GUARD;
}

static bool find_act_table(wsp_call *call, const char *table, wsp_act_table *acts) {
  for (int turn = 0; table && wsp_list_databases(call) && turn < call->connection->database_count;
       turn++) {
    const char *database = wsp_database_name(call, wsp_searched(turn));
    wsp_strings names = wsp_is_real_table(call, database, table)
                            ? wsp_query(call,
                                        "SELECT name FROM \"%w\".sqlite_master WHERE type = "
                                        "'table' AND name = %Q COLLATE NOCASE",
                                        database, table)
                            : (wsp_strings){0};
    if (names.count && wsp_is_own_table(table))
      return wsp_refuse(call, "for wspext's own tables, call wsp_guard() with no arguments");
    if (names.count) {
      *acts = (wsp_act_table){
          .call = call, .database = wsp_sql(call, "%s", database), .table = names.items[0]};
      return wsp_call_ok(call);
    }
  }
  return wsp_refuse(call,
                    "there is no table '%s'; name the real table that holds the tasks, not a view",
                    table ? table : "");
}

/* The workflow may be imported later. */
static void check_opening_step(const wsp_act_table *acts) {
  wsp_call *call = acts->call;
  wsp_strings id = wsp_query(call, "SELECT %s", acts->workflow);
  const wsp_catalog *catalog =
      id.count ? wsp_load_by_id(call, wsp_text_id(id.items[0]), false) : NULL;
  if (catalog)
    wsp_opening_step_id(catalog, acts->table);
  else if (call->context.status == WSP_INVALID && !call->code)
    wsp_clear_failure(call);
  wsp_release_snapshot(call->connection);
}

/* To take in rows that go by arrival needs the user's views. So while those are aside, it is left
 * to wsp_resume. */
static bool must_wait_for_resume(const wsp_act_table *acts) {
  wsp_call *call = acts->call;
  return ((acts->form & WSP_BY_ARRIVAL) ||
          wsp_is_real_table(call, acts->database, "wsp_ledger_cases")) &&
         wsp_is_real_table(call, acts->database, "wsp_suspended") &&
         wsp_query(call,
                   "SELECT 1 FROM \"%w\".wsp_suspended WHERE type = 'view' AND name NOT GLOB "
                   "'wsp_guard:*' AND NOT instr(sql, %Q)",
                   acts->database, WSP_VIEW_MARK)
                 .count > 0;
}

int wsp_guard_table(wsp_transaction *transaction, const char *table, const char *columns) {
  wsp_call *call = transaction->call;
  wsp_act_table acts = {0};
  if (!find_act_table(call, table, &acts) ||
      !wsp_describe_act_table(&acts, columns ? columns : "") ||
      !remember_guard(call, acts.database, acts.table, columns) || must_wait_for_resume(&acts))
    return WSP_TRIGGERS_PER_GUARD;
  wsp_renew_guards(transaction, acts.database);
  if ((acts.form & WSP_HOLDS_CASES) && acts.workflow && wsp_call_ok(call))
    check_opening_step(&acts);
  return WSP_TRIGGERS_PER_GUARD;
}

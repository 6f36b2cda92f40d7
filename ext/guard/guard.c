/* What wsp_guard does. The table wsp_guards, in the guarded table's database, remembers each guard,
 * so that one view can show several tables and wsp_lint can tell when triggers have gone. */
#include "guard/guard.h"

#include "host/databases.h"
#include "write/store.h"

static const char view_mark[] = "/* made by wsp_guard */";

static const char *guard_triggers_sql(wsp_call *call, const char *database, const char *table) {
  return wsp_sql(call,
                 "FROM \"%w\".sqlite_master WHERE type = 'trigger' AND name GLOB 'wsp_guard*' AND "
                 "tbl_name = %Q COLLATE NOCASE",
                 database, table);
}

static void remember_guard(wsp_call *call, const wsp_act_table *acts, const char *columns) {
  wsp_execute(call,
              "CREATE TABLE IF NOT EXISTS \"%w\".wsp_guards(table_name TEXT PRIMARY KEY COLLATE "
              "NOCASE, columns, triggers)",
              acts->database);
  wsp_execute(call, "REPLACE INTO \"%w\".wsp_guards SELECT %Q, %Q, count(*) %s", acts->database,
              acts->table, columns, guard_triggers_sql(call, acts->database, acts->table));
  /* These replace any that were put aside. */
  if (wsp_is_real_table(call, acts->database, "wsp_suspended"))
    wsp_execute(call,
                "DELETE FROM \"%w\".wsp_suspended WHERE name GLOB 'wsp_guard*' AND table_name = %Q "
                "COLLATE NOCASE",
                acts->database, acts->table);
}

int wsp_guard_own_tables(wsp_call *call) {
  wsp_act_table found[2];
  int count = 0, made = 0;
  wsp_create_tables(call, true);
  for (wsp_table table = WSP_ASSIGNMENTS; table <= WSP_HISTORY; table++) {
    const wsp_layout *layout = wsp_usable_table(call, table);
    const char *database =
        layout ? wsp_database_name(call, call->connection->places.of[table]) : NULL;
    int state = wsp_table_infos[table].required;
    if (!layout || !wsp_is_real_table(call, database, wsp_table_name(table)))
      continue;
    for (int i = state; i <= state + (table == WSP_HISTORY); i++)
      if (!layout->columns[i])
        wsp_refuse(call, "%s has no column '%s', which its guard needs; add it",
                   wsp_table_name(table), wsp_table_infos[table].columns[i]);
    found[count++] = (wsp_act_table){wsp_sql(call, "%s", database),
                                     wsp_table_name(table),
                                     NULL,
                                     "workflow",
                                     "case_id",
                                     "step",
                                     "user",
                                     NULL,
                                     "state",
                                     table == WSP_HISTORY ? "sequence" : NULL,
                                     layout->columns[state + 1] ? "on_behalf_of" : NULL};
  }
  if (count == 0)
    wsp_refuse(call, "wsp_history and wsp_assignments are views; name the table beneath, as in "
                     "wsp_guard('tasks', columns)");
  wsp_release_snapshot(call->connection);
  for (int i = 0; i < count; i++) {
    made += wsp_install_shipped_triggers(call, &found[i]) + wsp_keep_done_acts(call, &found[i]);
    remember_guard(call, &found[i], NULL);
  }
  return made;
}

static bool read_guard_member(wsp_call *call, const wsp_member *member, void *state) {
  wsp_act_table *acts = state;
  const struct {
    const char *key, **place;
  } keys[] = {{"workflow", &acts->workflow}, {"workflow_column", &acts->workflow_column},
              {"case", &acts->case_id},      {"step", &acts->step},
              {"user", &acts->user},         {"done", &acts->done},
              {"sequence", &acts->sequence}, {"on_behalf_of", &acts->principal}};
  int at = 0;
  while (at < WSP_COUNT_OF(keys) && strcmp(member->key, keys[at].key) != 0)
    at++;
  if (at == WSP_COUNT_OF(keys))
    return wsp_refuse(
        call,
        "unknown key '%s'; use workflow or workflow_column, case, step and user, and if "
        "need be done, sequence and on_behalf_of",
        member->key);
  wsp_id id;
  if (member->type == 'n')
    return true;
  if (member->type != 'v' || *keys[at].place)
    return wsp_refuse(call, "'%s' must be given once, as a name", member->key);
  if (!wsp_argument_id(call, member->value, member->key, false, &id))
    return false;
  if (at > 0 &&
      !wsp_query(call, "SELECT 1 FROM pragma_table_xinfo(%Q, %Q) WHERE name = %Q COLLATE NOCASE",
                 acts->table, acts->database, id.text)
           .count)
    return wsp_refuse(call,
                      "table '%s' has no column '%s', which the guard's '%s' names; call wsp_guard "
                      "with the right one",
                      acts->table, id.text, member->key);
  *keys[at].place = wsp_sql(call, at > 0 ? "\"%w\"" : id.integer ? "%s" : "%Q", id.text);
  return wsp_call_ok(call);
}

static bool read_guard_columns(wsp_call *call, const char *columns, wsp_act_table *acts) {
  if (!columns || !wsp_json_is(call, columns, "object"))
    return wsp_refuse(call,
                      "the columns must be a JSON object, such as {\"workflow\":\"expense\","
                      "\"case\":\"expense_id\",\"step\":\"stage_id\",\"user\":\"employee_id\"}");
  return wsp_each_member(call, columns, read_guard_member, acts) &&
         ((!acts->workflow != !acts->workflow_column && acts->case_id && acts->step &&
           acts->user) ||
          wsp_refuse(call, "the columns need 'case', 'step', 'user', and one of 'workflow' and "
                           "'workflow_column'"));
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
    if (names.count && sqlite3_strnicmp(table, "wsp_", 4) == 0)
      return wsp_refuse(call, "for wspext's own tables, call wsp_guard() with no arguments");
    if (names.count) {
      *acts = (wsp_act_table){.database = wsp_sql(call, "%s", database), .table = names.items[0]};
      return wsp_call_ok(call);
    }
  }
  return wsp_refuse(call,
                    "there is no table '%s'; name the real table that holds the tasks, not a view",
                    table ? table : "");
}

/* Takes away the view that an earlier call made, or wsp_init's table if that is still empty. */
static void make_way_for_view(wsp_transaction *transaction, const char *database, const char *name,
                              bool needed) {
  wsp_call *call = transaction->call;
  wsp_strings old =
      wsp_query(call, "SELECT type, sql FROM \"%w\".sqlite_master WHERE name = %Q COLLATE NOCASE",
                database, name);
  bool is_view = old.count && strcmp(old.items[0], "view") == 0;
  if (is_view && strstr(old.items[1], view_mark))
    wsp_execute(call, "DROP VIEW \"%w\".%s", database, name);
  else if (needed && is_view)
    wsp_refuse(call, "%s is a view of your own; drop it, since wsp_guard makes one", name);
  else if (needed && old.count &&
           wsp_query(call, "SELECT 1 FROM \"%w\".%s LIMIT 1", database, name).count)
    wsp_refuse(call,
               "%s has rows, and wsp_guard would put a view in its place; move them to your table",
               name);
  else if (needed && old.count && wsp_drop_table(transaction, database, name))
    wsp_execute(call, "DELETE FROM \"%w\".wsp_guards WHERE table_name = %Q", database, name);
  if (wsp_is_real_table(call, database, "wsp_suspended"))
    wsp_execute(call, "DELETE FROM \"%w\".wsp_suspended WHERE name = %Q AND instr(sql, %Q)",
                database, name, view_mark);
}

/* Pairs of a table and its columns. */
static wsp_strings guarded_tables(wsp_call *call, const char *database) {
  return wsp_query(
      call, "SELECT table_name, columns FROM \"%w\".wsp_guards WHERE columns NOT NULL ORDER BY 1",
      database);
}

static bool recall_guard(wsp_call *call, const char *database, const char *const *guard,
                         wsp_act_table *acts) {
  *acts = (wsp_act_table){.database = database, .table = guard[0]};
  return wsp_is_real_table(call, database, acts->table)
             ? read_guard_columns(call, guard[1], acts)
             : wsp_refuse(call,
                          "wsp_guards names table '%s', which is gone; set that row's table_name "
                          "to the new name, or delete the row",
                          acts->table);
}

static void make_views(wsp_transaction *transaction, const char *database) {
  wsp_call *call = transaction->call;
  wsp_strings guards = guarded_tables(call, database);
  for (wsp_table view = WSP_ASSIGNMENTS; view <= WSP_HISTORY; view++) {
    const char *selects = "";
    wsp_act_table acts;
    for (int i = 0; i < guards.count && recall_guard(call, database, guards.items + i, &acts);
         i += 2)
      if ((view == WSP_HISTORY) == (acts.sequence != NULL))
        selects = wsp_sql(call, "%s%s%s", selects, *selects ? "\nUNION ALL\n" : "",
                          wsp_select_acts(call, &acts));
    make_way_for_view(transaction, database, wsp_table_name(view), *selects);
    if (*selects && wsp_execute(call, "CREATE VIEW \"%w\".%s AS %s\n%s", database,
                                wsp_table_name(view), view_mark, selects))
      wsp_execute(call, "SELECT * FROM \"%w\".%s LIMIT 0", database, wsp_table_name(view));
  }
}

static int make_triggers(wsp_call *call, const wsp_act_table *acts, const char *columns) {
  wsp_strings old =
      wsp_query(call, "SELECT name %s", guard_triggers_sql(call, acts->database, acts->table));
  for (int i = 0; i < old.count; i++)
    wsp_execute(call, "DROP TRIGGER \"%w\".\"%w\"", acts->database, old.items[i]);
  int made = wsp_judge_writes(call, acts) + wsp_keep_done_acts(call, acts);
  remember_guard(call, acts, columns);
  return made;
}

int wsp_guard_table(wsp_transaction *transaction, const char *table, const char *columns) {
  wsp_call *call = transaction->call;
  wsp_act_table acts = {0};
  if (!find_act_table(call, table, &acts) || !read_guard_columns(call, columns, &acts))
    return 0;
  int made = make_triggers(call, &acts, columns);
  make_views(transaction, acts.database);
  return made;
}

void wsp_renew_guards(wsp_transaction *transaction, const char *database) {
  wsp_call *call = transaction->call;
  wsp_strings guards = guarded_tables(call, database);
  wsp_act_table acts;
  for (int i = 0; i < guards.count && recall_guard(call, database, guards.items + i, &acts); i += 2)
    make_triggers(call, &acts, guards.items[i + 1]);
  make_views(transaction, database);
}

bool wsp_is_renewed(const char *name, const char *sql) {
  return strstr(sql, view_mark) || (sqlite3_strglob("wsp_guard:*", name) == 0 &&
                                    sqlite3_strglob("wsp_guard:wsp_*", name) != 0);
}

static void lint_keys(wsp_call *call, const char *database, const char *table,
                      const char *columns) {
  wsp_act_table acts = {.database = database, .table = table};
  if (read_guard_columns(call, columns, &acts) &&
      !wsp_query(call, "SELECT 1 %s AND instr(sql, %Q)", guard_triggers_sql(call, database, table),
                 wsp_note_key_clashes(call, &acts, false))
           .count)
    wsp_data_fault(call, table,
                   "%s has changed since it was guarded, so REPLACE might remove a step that is "
                   "done; call wsp_guard again",
                   table);
}

static void lint_guard(wsp_call *call, const char *database, const char *table,
                       const char *triggers, const char *view, const char *columns) {
  wsp_strings count = wsp_query(call, "SELECT count(*) >= %Q + 0 %s", triggers,
                                guard_triggers_sql(call, database, table));
  if (count.count && *count.items[0] != '1')
    wsp_data_fault(
        call, table,
        "the guard on %s has gone missing, as after a migration; call wsp_guard again, or if it "
        "is not wanted, delete its row of wsp_guards",
        table);
  else if (*view &&
           !wsp_query(call, "SELECT 1 FROM \"%w\".sqlite_master WHERE name = %Q AND instr(sql, %Q)",
                      database, view, view_mark)
                .count)
    wsp_data_fault(call, table,
                   "the view %s that the guard on %s reads has gone missing; call wsp_guard again",
                   view, table);
  else if (*view)
    lint_keys(call, database, table, columns);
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
          wsp_query(call,
                    "SELECT table_name, triggers, CASE WHEN json_extract(columns, '$.sequence') "
                    "NOT NULL THEN 'wsp_history' WHEN columns NOT NULL THEN 'wsp_assignments' END, "
                    "columns FROM \"%w\".wsp_guards",
                    database);
      for (int at = 0; at < guards.count; at += 4)
        lint_guard(call, database, guards.items[at], guards.items[at + 1], guards.items[at + 2],
                   guards.items[at + 3]);
    }
  }
  return readable && wsp_call_ok(call);
}

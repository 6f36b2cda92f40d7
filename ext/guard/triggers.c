/* Before SQLite 3.39.3, only a trigger that holds a RAISE has a function's error undo the
 * statement. */
#include "guard/triggers.h"

#include "guard/keys.h"

static const char idle_raise[] = "  SELECT RAISE(ABORT, 'never') WHERE 0;\n";

bool wsp_make_row_view(const wsp_act_table *acts) {
  return wsp_execute(acts->call, "CREATE VIEW \"%w\".\"wsp_guard:%w:rows\" AS\n%s", acts->database,
                     acts->table, wsp_select_rows(acts));
}

static bool make_trigger(const wsp_act_table *acts, const char *purpose, const char *event,
                         const char *body) {
  return wsp_execute(acts->call,
                     "CREATE TRIGGER \"%w\".\"wsp_guard:%w:%s\" %s ON \"%w\"\nBEGIN\n%sEND",
                     acts->database, acts->table, purpose, event, acts->table, body);
}

/* Whether any of them differs between OLD and NEW. Those that are NULL are left out. */
static const char *any_changed(const wsp_act_table *acts, const char *const *columns, int count) {
  const char *test = "";
  for (int i = 0; i < count; i++)
    if (columns[i])
      test = wsp_sql(acts->call, "%s%sNEW.%s IS NOT OLD.%s COLLATE BINARY", test,
                     *test ? " OR " : "", columns[i], columns[i]);
  return wsp_sql(acts->call, "(%s)", *test ? test : "0");
}

/* `event` is SQL for one of the words in guard/changes.h. */
static const char *touch_case(const wsp_act_table *acts, const char *event, wsp_case_sql of,
                              const char *when) {
  return wsp_sql(acts->call,
                 "  SELECT wsp_internal_guard(%Q, %s, %s, %s, %u)\n  WHERE %s AND %s;\n",
                 acts->table, event, of.workflow, of.case_id, acts->form, of.is_acting, when);
}

static const char *same_id_as_new(const wsp_act_table *acts, const char *column) {
  return wsp_sql(
      acts->call,
      "\"%w\".%s COLLATE BINARY IN (wsp_internal_id(NEW.%s), wsp_internal_id(NEW.%s) || '')",
      acts->table, column, column, column);
}

/* wsp_assignments has one current row for each person that a step needs, so a new one ends a claim
 * or repeats a skip. */
static const char *drop_superseded_rows(const wsp_act_table *acts, const char *when) {
  const char *row = wsp_sql(acts->call, "\"%w\"", acts->table);
  return wsp_sql(
      acts->call,
      "  DELETE FROM %s WHERE %s AND wsp_internal_state(NEW.%s) <> 'reopened'\n    AND "
      "%s\n    AND %s\n    AND %s\n"
      "    AND wsp_internal_state(%s.%s) IN ('claimed', 'skipped') AND %s\n"
      "    AND CASE WHEN wsp_internal_state(NEW.%s) = 'skipped' OR wsp_internal_state(%s.%s) = "
      "'skipped'\n"
      "      OR %s THEN 1\n      ELSE NOT wsp_internal_side_by_side(NEW.%s, NEW.%s) END;\n",
      row, when, acts->state, same_id_as_new(acts, acts->workflow_column),
      same_id_as_new(acts, acts->case_id), same_id_as_new(acts, acts->step), row, acts->state,
      wsp_is_other_row(acts, row), acts->state, row, acts->state, same_id_as_new(acts, acts->user),
      acts->workflow_column, acts->step);
}

/* Which columns a view reads is not known, and which are facts can change. */
static const char *may_change_an_act(const wsp_act_table *acts) {
  const char *const columns[] = {
      acts->workflow_column, acts->case_id,  acts->step,     acts->user, acts->done,
      acts->state,           acts->sequence, acts->principal};
  if (acts->through || (acts->form & WSP_HOLDS_CASES))
    return "1";
  const char *changed = any_changed(acts, columns, WSP_COUNT_OF(columns));
  return acts->key.count ? wsp_sql(acts->call, "(%s OR %s <> %s)", changed,
                                   wsp_row_key(acts, "NEW"), wsp_row_key(acts, "OLD"))
                         : changed;
}

static const char *leave_old_case(const wsp_act_table *acts) {
  wsp_case_sql before = wsp_case_of_stored(acts, "OLD"), after = wsp_case_of_new(acts);
  const char *moves =
      acts->through
          ? wsp_sql(acts->call,
                    "(wsp_internal_id(%s), wsp_internal_id(%s)) IS NOT (wsp_internal_id(%s), "
                    "wsp_internal_id(%s))",
                    before.workflow, before.case_id, after.workflow, after.case_id)
          : any_changed(acts, (const char *const[]){acts->workflow_column, acts->case_id}, 2);
  return touch_case(acts, "'leave'", before,
                    wsp_sql(acts->call, "(%s OR NOT ifnull(%s, 0))", moves, after.is_acting));
}

static const char *after_writing(const wsp_act_table *acts, bool updating) {
  wsp_call *call = acts->call;
  const char *changed = updating ? may_change_an_act(acts) : "1";
  const char *body = wsp_sql(
      call, "%s%s%s", wsp_look_at_watched(acts, updating), updating ? leave_old_case(acts) : "",
      touch_case(acts, updating ? "'update'" : "'insert'", wsp_case_of_new(acts), changed));
  if (acts->is_own && !acts->sequence)
    body = wsp_sql(call, "%s%s", body, drop_superseded_rows(acts, changed));
  if (acts->is_own || (acts->form & WSP_HOLDS_CASES))
    return wsp_sql(call, "%s%s", body, idle_raise);
  return wsp_sql(
      call,
      "%s  SELECT RAISE(ABORT, 'A step cannot be done without a user.')\n  WHERE %s AND %s;\n",
      body, wsp_for_new_row(acts, wsp_lacks_its_user), changed);
}

/* With recursive_triggers on, REPLACE fires this before it stores a row that may be the same. Its
 * conflict clause then overrides the IGNORE here, and that is the one sign of it. */
static const char *after_deleting(const wsp_act_table *acts) {
  return wsp_sql(
      acts->call,
      "  INSERT OR IGNORE INTO wsp_guards SELECT * FROM wsp_guards WHERE table_name = %Q;\n%s%s",
      acts->table,
      touch_case(acts, "iif(changes(), 'replace', 'delete')", wsp_case_of_stored(acts, "OLD"), "1"),
      idle_raise);
}

bool wsp_make_guard_triggers(const wsp_act_table *acts) {
  return make_trigger(acts, "insert", "BEFORE INSERT", wsp_watch_key_clashes(acts, false)) &&
         make_trigger(acts, "update", "BEFORE UPDATE", wsp_watch_key_clashes(acts, true)) &&
         make_trigger(acts, "inserted", "AFTER INSERT", after_writing(acts, false)) &&
         make_trigger(acts, "updated", "AFTER UPDATE", after_writing(acts, true)) &&
         make_trigger(acts, "deleted", "AFTER DELETE", after_deleting(acts));
}

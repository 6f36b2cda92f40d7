/* The text of the guards' triggers. Each holds a RAISE, since before SQLite 3.39.3 only that makes
 * an error undo the statement. Columns always come with their table, so that none can pass for a
 * string. */
#include "guard/guard.h"

/* sql/guard.sql and sql/guard_history.sql, as bytes. */
static const char assignments_guard_sql[] = {
#include "guard.inc"
    0};
static const char history_guard_sql[] = {
#include "guard_history.inc"
    0};

typedef struct {
  wsp_call *call;
  const wsp_act_table *acts;
} wording;

/* `row` is NEW, OLD or an alias. */
static const char *workflow_in(wording in, const char *row) {
  return in.acts->workflow ? in.acts->workflow
                           : wsp_sql(in.call, "%s.%s", row, in.acts->workflow_column);
}

static const char *has_user(wording in, const char *row) {
  return wsp_sql(in.call, "ifnull(%s.%s, '') <> ''", row, in.acts->user);
}

/* A flag may be a number, a word or the time of finishing. */
static const char *is_marked_done(wording in, const char *row) {
  if (in.acts->state)
    return wsp_sql(in.call, "wsp_internal_state(%s.%s) IN ('done', 'reopened')", row,
                   in.acts->state);
  return in.acts->done
             ? wsp_sql(in.call,
                       "lower(ifnull(%s.%s, '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')",
                       row, in.acts->done)
             : has_user(in, row);
}

static const char *is_done(wording in, const char *row) {
  return wsp_sql(in.call, "(%s AND %s)", has_user(in, row), is_marked_done(in, row));
}

/* Who does what, as one text. */
static const char *act_in(wording in, const char *row) {
  const wsp_act_table *acts = in.acts;
  const char *const columns[] = {acts->workflow_column, acts->case_id, acts->step, acts->user,
                                 acts->principal};
  const char *text = wsp_sql(in.call, "(quote(%s)", is_marked_done(in, row));
  for (int i = 0; i < WSP_COUNT_OF(columns); i++)
    if (columns[i])
      text = wsp_sql(in.call, "%s || ',' || quote(wsp_internal_id(%s.%s))", text, row, columns[i]);
  if (acts->sequence)
    text = wsp_sql(in.call, "%s || ',' || quote(iif(%s, %s.%s, NULL))", text,
                   is_marked_done(in, row), row, acts->sequence);
  return wsp_sql(in.call, "%s)", text);
}

/* Whether `cell` holds the id in the new row's `column`. */
static const char *same_as_new(wording in, const char *cell, const char *column) {
  return wsp_sql(in.call, "t.%s IN (wsp_internal_id(NEW.%s), wsp_internal_id(NEW.%s) || '')", cell,
                 column, column);
}

/* The start of a query for the rows `t` of the new row's case. */
static const char *rows_of_the_case(wording in) {
  const wsp_act_table *acts = in.acts;
  return wsp_sql(in.call, "FROM \"%w\" AS t WHERE %s AND %s", acts->table,
                 same_as_new(in, acts->case_id, acts->case_id),
                 acts->workflow ? "1"
                                : same_as_new(in, acts->workflow_column, acts->workflow_column));
}

static int make_trigger(wording in, const char *purpose, const char *event, const char *when,
                        const char *body) {
  const wsp_act_table *acts = in.acts;
  const char *name =
      wsp_sql(in.call, "\"%w\".\"wsp_guard:%w:%s\"", acts->database, acts->table, purpose);
  return wsp_execute(in.call, "DROP TRIGGER IF EXISTS %s", name) &&
         wsp_execute(in.call, "CREATE TRIGGER %s %s ON \"%w\"\nWHEN %s\nBEGIN\n%sEND", name, event,
                     acts->table, when, body);
}

/* Times are compared as times, and within a millisecond as text. */
static const char *place_in_order(wording in, const char *row) {
  const char *cell = wsp_sql(in.call, "wsp_internal_time(%s.%s)", row, in.acts->sequence);
  return wsp_sql(in.call, "(CASE WHEN instr(%s, '-') = 5 THEN julianday(%s) ELSE %s + 0 END, %s)",
                 cell, cell, cell, cell);
}

static const char *judge_the_claim(wording in, const char *when) {
  const wsp_act_table *acts = in.acts;
  const char *options =
      acts->principal ? wsp_sql(in.call, ", json_object('on_behalf_of', NEW.%s)", acts->principal)
                      : "";
  return wsp_sql(
      in.call,
      "  SELECT RAISE(ABORT, 'A step cannot be done without a user.') WHERE NOT %s AND %s;\n"
      "  SELECT wsp_require(%s, NEW.%s, NEW.%s, NEW.%s%s) WHERE %s AND %s;\n",
      has_user(in, "NEW"), is_marked_done(in, "NEW"), workflow_in(in, "NEW"), acts->case_id,
      acts->step, acts->user, options, has_user(in, "NEW"), when);
}

/* Looks in the view, which has the rows of every guarded table. Without an order, a done row ends a
 * claim; with one, that claim would pass for the next round's. */
static const char *check_other_claims(wording in) {
  const wsp_act_table *acts = in.acts;
  const char *claims =
      wsp_sql(in.call, "FROM %s AS t WHERE %s AND %s AND %s AND t.state = 'claimed'",
              acts->sequence ? "wsp_history" : "wsp_assignments",
              acts->workflow ? wsp_sql(in.call, "t.workflow = %s", acts->workflow)
                             : same_as_new(in, "workflow", acts->workflow_column),
              same_as_new(in, "case_id", acts->case_id), same_as_new(in, "step", acts->step));
  return wsp_sql(in.call,
                 "  SELECT RAISE(ABORT, 'This step is claimed in another row; change that one.')\n"
                 "  %s\n    AND iif(%s, %d, wsp_internal_id(t.user) <> wsp_internal_id(NEW.%s));\n",
                 claims, is_marked_done(in, "NEW"), acts->sequence != NULL, acts->user);
}

static const char *check_the_order(wording in) {
  const wsp_act_table *acts = in.acts;
  return wsp_sql(in.call,
                 "  SELECT RAISE(ABORT, 'A step that is done needs a sequence after those of all "
                 "earlier ones: a number or a time.')\n"
                 "  WHERE %s AND (SELECT count(*) %s AND %s AND %s >= %s) <> 1;\n"
                 "  SELECT wsp_internal_fact(%s, NEW.%s, NEW.%s, 'done') WHERE %s;\n",
                 is_done(in, "NEW"), rows_of_the_case(in), is_done(in, "t"),
                 place_in_order(in, "t"), place_in_order(in, "NEW"), workflow_in(in, "NEW"),
                 acts->case_id, acts->step, is_done(in, "NEW"));
}

/* An ordered history sets no done row aside, so there one is judged before it is stored. An upsert
 * may offer a row that is stored already. */
int wsp_judge_writes(wsp_call *call, const wsp_act_table *acts) {
  wording in = {call, acts};
  const char *acting = wsp_sql(call, "(%s OR %s)", has_user(in, "NEW"), is_marked_done(in, "NEW"));
  const char *changed = wsp_sql(call, "%s AND NOT %s AND %s <> %s", acting, is_done(in, "OLD"),
                                act_in(in, "NEW"), act_in(in, "OLD"));
  const char *before =
      judge_the_claim(in, wsp_sql(call, "%s\n    AND NOT EXISTS (SELECT 1 %s AND %s = %s)",
                                  is_marked_done(in, "NEW"), rows_of_the_case(in), act_in(in, "t"),
                                  act_in(in, "NEW")));
  const char *after =
      wsp_sql(call, "%s%s%s", check_other_claims(in),
              judge_the_claim(
                  in, acts->sequence ? wsp_sql(call, "NOT (%s)", is_marked_done(in, "NEW")) : "1"),
              acts->sequence ? check_the_order(in) : "");
  int made = make_trigger(in, "inserted", "AFTER INSERT", acting, after) +
             make_trigger(in, "updated", "AFTER UPDATE", changed, after);
  if (acts->sequence)
    made += make_trigger(in, "insert", "BEFORE INSERT", acting, before) +
            make_trigger(in, "update", "BEFORE UPDATE", changed, before);
  return made +
         make_trigger(in, "rewrite", "BEFORE UPDATE",
                      wsp_sql(call, "%s AND %s <> %s", is_done(in, "OLD"), act_in(in, "NEW"),
                              act_in(in, "OLD")),
                      "  SELECT RAISE(ABORT, 'A step that is done cannot be rewritten.');\n");
}

/* OR REPLACE fires no trigger for a row that it pushes out, and a BEFORE trigger cannot tell it
 * from OR IGNORE. So this notes the done rows that share a unique key's plain columns with the new
 * one, for an AFTER trigger to look for. After an update, only a key that has changed can clash. */
const char *wsp_note_key_clashes(wsp_call *call, const wsp_act_table *acts, bool updating) {
  wording in = {call, acts};
  wsp_strings keys = wsp_query(
      call,
      "SELECT ifnull(group_concat('t.' || name || ' = NEW.' || name || ' COLLATE ' || coll, ' AND "
      "'), 1), "
      "iif(count(name) < count(*) OR max(partial), 1, group_concat('NEW.' || name || ' IS NOT "
      "OLD.' || name, ' OR ')) "
      "FROM (SELECT key, partial, iif(name NOTNULL, printf('\"%%w\"', name), NULL) AS name, "
      "printf('\"%%w\"', coll) AS coll FROM ("
      "SELECT l.name AS key, l.partial, c.name, c.coll "
      "FROM pragma_index_list(%Q, %Q) AS l, pragma_index_xinfo(l.name, %Q) AS c "
      "WHERE l.\"unique\" AND c.key UNION ALL "
      "SELECT '', 0, name, 'BINARY' FROM pragma_table_info(%Q, %Q) WHERE pk)) GROUP BY key",
      acts->table, acts->database, acts->database, acts->table, acts->database);
  const char *text =
      wsp_sql(call, "  DELETE FROM wsp_displaced WHERE table_name = %Q;\n", acts->table);
  for (int i = 0; i < keys.count; i += 2)
    text = wsp_sql(call,
                   "%s  INSERT INTO wsp_displaced SELECT %Q, t.%s, %s FROM \"%w\" AS t\n"
                   "  WHERE (%s) AND %s AND %s;\n",
                   text, acts->table, acts->case_id, act_in(in, "t"), acts->table,
                   updating ? keys.items[i + 1] : "1", keys.items[i], is_done(in, "t"));
  return text;
}

int wsp_keep_done_acts(wsp_call *call, const wsp_act_table *acts) {
  wording in = {call, acts};
  int made = make_trigger(in, "delete", "BEFORE DELETE", is_done(in, "OLD"),
                          "  SELECT RAISE(ABORT, 'A step that is done cannot be deleted.');\n");
  if (acts->state)
    return made;
  const char *check = wsp_sql(
      call,
      "  SELECT RAISE(ABORT, 'A step that is done cannot be replaced.') FROM wsp_displaced AS d\n"
      "  WHERE d.table_name = %Q AND NOT EXISTS (SELECT 1 FROM \"%w\" AS t WHERE t.%s IS d.case_id "
      "AND %s = d.act);\n"
      "  DELETE FROM wsp_displaced WHERE table_name = %Q;\n",
      acts->table, acts->table, acts->case_id, act_in(in, "t"), acts->table);
  wsp_execute(call, "CREATE TABLE IF NOT EXISTS \"%w\".wsp_displaced(table_name, case_id, act)",
              acts->database);
  return made +
         make_trigger(in, "replace", "BEFORE INSERT", "1",
                      wsp_note_key_clashes(call, acts, false)) +
         make_trigger(in, "displace", "BEFORE UPDATE", "1",
                      wsp_note_key_clashes(call, acts, true)) +
         make_trigger(in, "replaced", "AFTER INSERT", "1", check) +
         make_trigger(in, "displaced", "AFTER UPDATE", "1", check);
}

/* Makes the file's triggers in the table's database. */
int wsp_install_shipped_triggers(wsp_call *call, const wsp_act_table *acts) {
  static const char claim[] = "wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user";
  int made = 0;
  for (const char *at = acts->sequence ? history_guard_sql : assignments_guard_sql;
       (at = strstr(at, "\nCREATE TRIGGER ")); made++) {
    const char *name = strstr(at, "wsp_guard"),
               *end = at = strstr(name, "\nEND;") + strlen("\nEND");
    const char *rest = wsp_sql(call, "%.*s", (int)(end - name), name), *asks = strstr(rest, claim);
    if (asks && acts->principal && !acts->sequence)
      rest = wsp_sql(call, "%.*s%s, json_object('on_behalf_of', NEW.%s)%s", (int)(asks - rest),
                     rest, claim, acts->principal, asks + strlen(claim));
    wsp_execute(call, "DROP TRIGGER IF EXISTS \"%w\".%.*s", acts->database, (int)strcspn(name, " "),
                name);
    wsp_execute(call, "CREATE TRIGGER \"%w\".%s", acts->database, rest);
  }
  if (acts->principal && !acts->sequence)
    made += make_trigger((wording){call, acts}, "principal", "BEFORE UPDATE",
                         wsp_sql(call, "NEW.%s IS NOT OLD.%s", acts->principal, acts->principal),
                         "  SELECT RAISE(ABORT, 'A row cannot change its principal.');\n");
  return made;
}

const char *wsp_select_acts(wsp_call *call, const wsp_act_table *acts) {
  wording in = {call, acts};
  const char *sequence = acts->sequence ? wsp_sql(call, "CASE WHEN %s THEN t.%s END AS sequence, ",
                                                  is_marked_done(in, "t"), acts->sequence)
                                        : "";
  return wsp_sql(
      call,
      "SELECT %s AS workflow, t.%s AS case_id, %st.%s AS step, t.%s AS user,\n"
      "  iif(%s, 'done', 'claimed') AS state, %s%s AS on_behalf_of\nFROM \"%w\" AS t WHERE %s",
      workflow_in(in, "t"), acts->case_id, sequence, acts->step, acts->user,
      is_marked_done(in, "t"), acts->principal ? "t." : "",
      acts->principal ? acts->principal : "NULL", acts->table, has_user(in, "t"));
}

/* The text of the guards' triggers. Each holds a RAISE, since before SQLite 3.39.3 only that makes
 * an error undo the statement. Columns always come with their table, so that none can pass for a
 * string. */
#include "write/guard.h"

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

/* Who does what, as a row value. */
static const char *act_in(wording in, const char *row) {
  const wsp_act_table *acts = in.acts;
  const char *const columns[] = {acts->workflow_column, acts->case_id, acts->step, acts->user,
                                 acts->principal};
  const char *text = wsp_sql(in.call, "(%s", is_marked_done(in, row));
  for (int i = 0; i < WSP_COUNT_OF(columns); i++)
    if (columns[i])
      text = wsp_sql(in.call, "%s, wsp_internal_id(%s.%s)", text, row, columns[i]);
  if (acts->sequence)
    text = wsp_sql(in.call, "%s, iif(%s, %s.%s, NULL)", text, is_marked_done(in, row), row,
                   acts->sequence);
  return wsp_sql(in.call, "%s)", text);
}

static const char *same_as_new(wording in, const char *column) {
  return wsp_sql(in.call, "t.%s IN (wsp_internal_id(NEW.%s), wsp_internal_id(NEW.%s) || '')",
                 column, column, column);
}

/* The start of a query for the rows `t` of the new row's case. */
static const char *rows_of_the_case(wording in) {
  const wsp_act_table *acts = in.acts;
  return wsp_sql(in.call, "FROM \"%w\" AS t WHERE %s AND %s", acts->table,
                 same_as_new(in, acts->case_id),
                 acts->workflow ? "1" : same_as_new(in, acts->workflow_column));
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
  const char *cell = wsp_sql(in.call, "%s.%s", row, in.acts->sequence);
  return wsp_sql(in.call, "(CASE WHEN instr(%s, '-') = 5 THEN julianday(%s) ELSE %s + 0 END, %s)",
                 cell, cell, cell, cell);
}

static const char *judge_the_claim(wording in) {
  const wsp_act_table *acts = in.acts;
  const char *options =
      acts->principal ? wsp_sql(in.call, ", json_object('on_behalf_of', NEW.%s)", acts->principal)
                      : "";
  return wsp_sql(
      in.call,
      "  SELECT RAISE(ABORT, 'A step cannot be done without a user.') WHERE NOT %s AND %s;\n"
      "  SELECT wsp_require(%s, NEW.%s, NEW.%s, NEW.%s%s) WHERE %s;\n",
      has_user(in, "NEW"), is_marked_done(in, "NEW"), workflow_in(in, "NEW"), acts->case_id,
      acts->step, acts->user, options, has_user(in, "NEW"));
}

/* Once the row is stored: it must not put the case's rows at fault. */
static const char *check_the_case(wording in) {
  const wsp_act_table *acts = in.acts;
  if (!acts->sequence)
    return wsp_sql(
        in.call,
        "  SELECT RAISE(ABORT, 'Someone else has claimed this step in another row.') %s\n"
        "    AND %s AND %s AND wsp_internal_id(t.%s) <> wsp_internal_id(NEW.%s) AND NOT %s;\n",
        rows_of_the_case(in), same_as_new(in, acts->step), has_user(in, "t"), acts->user,
        acts->user, is_marked_done(in, "NEW"));
  return wsp_sql(in.call,
                 "  SELECT RAISE(ABORT, 'A step that is done needs a sequence after those of all "
                 "earlier ones.')\n"
                 "  WHERE %s AND (SELECT count(*) %s AND %s AND %s >= %s) <> 1;\n"
                 "  SELECT wsp_internal_fact(%s, NEW.%s, NEW.%s, 'done') WHERE %s;\n",
                 is_done(in, "NEW"), rows_of_the_case(in), is_done(in, "t"),
                 place_in_order(in, "t"), place_in_order(in, "NEW"), workflow_in(in, "NEW"),
                 acts->case_id, acts->step, is_done(in, "NEW"));
}

/* An ordered history sets no row aside, so there a claim is judged before its row is stored. */
int wsp_judge_writes(wsp_call *call, const wsp_act_table *acts) {
  wording in = {call, acts};
  const char *acting = wsp_sql(call, "(%s OR %s)", has_user(in, "NEW"), is_marked_done(in, "NEW"));
  const char *changed = wsp_sql(call, "%s AND NOT %s AND %s IS NOT %s", acting, is_done(in, "OLD"),
                                act_in(in, "NEW"), act_in(in, "OLD"));
  const char *judging = judge_the_claim(in), *checking = check_the_case(in);
  const char *after = acts->sequence ? checking : wsp_sql(call, "%s%s", judging, checking);
  int made = make_trigger(in, "inserted", "AFTER INSERT", acting, after) +
             make_trigger(in, "updated", "AFTER UPDATE", changed, after);
  if (acts->sequence)
    made += make_trigger(in, "insert", "BEFORE INSERT", acting, judging) +
            make_trigger(in, "update", "BEFORE UPDATE", changed, judging);
  return made +
         make_trigger(in, "rewrite", "BEFORE UPDATE",
                      wsp_sql(call, "%s AND %s IS NOT %s", is_done(in, "OLD"), act_in(in, "NEW"),
                              act_in(in, "OLD")),
                      "  SELECT RAISE(ABORT, 'A step that is done cannot be rewritten.');\n");
}

/* The tests by which a new row would push row `t` out under OR REPLACE, which fires no trigger for
 * it. After an update, only a key that has changed can. */
static const char *key_clashes(wording in, bool updating) {
  const wsp_act_table *acts = in.acts;
  wsp_strings keys = wsp_query(
      in.call,
      "SELECT group_concat(printf('t.\"%%w\" = NEW.\"%%w\" COLLATE \"%%w\"', name, name, coll), ' "
      "AND '), "
      "group_concat(printf('NEW.\"%%w\" IS NOT OLD.\"%%w\"', name, name), ' OR ') FROM (SELECT "
      "l.name AS "
      "key, c.name, c.coll FROM pragma_index_list(%Q, %Q) AS l, pragma_index_xinfo(l.name, %Q) AS "
      "c "
      "WHERE l.\"unique\" AND NOT l.partial AND c.key UNION ALL SELECT '', name, 'BINARY' FROM "
      "pragma_table_info(%Q, %Q) WHERE pk) GROUP BY key HAVING count(name) = count(*)",
      acts->table, acts->database, acts->database, acts->table, acts->database);
  const char *text = "";
  for (int i = 0; i < keys.count; i += 2)
    text = wsp_sql(
        in.call,
        "%s  SELECT RAISE(ABORT, 'A step that is done cannot be replaced.') FROM \"%w\" AS t\n"
        "  WHERE (%s) AND %s AND %s AND %s IS NOT %s;\n",
        text, acts->table, updating ? keys.items[i + 1] : "1", keys.items[i], is_done(in, "t"),
        act_in(in, "t"), act_in(in, "NEW"));
  return text;
}

int wsp_keep_done_acts(wsp_call *call, const wsp_act_table *acts) {
  wording in = {call, acts};
  int made = make_trigger(in, "delete", "BEFORE DELETE", is_done(in, "OLD"),
                          "  SELECT RAISE(ABORT, 'A step that is done cannot be deleted.');\n");
  const char *clashes = acts->state ? "" : key_clashes(in, false);
  if (*clashes)
    made += make_trigger(in, "replace", "BEFORE INSERT", "1", clashes) +
            make_trigger(in, "displace", "BEFORE UPDATE", "1", key_clashes(in, true));
  return made;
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

/* A claim has no place in the order yet. It goes in the year 9892, which also passes for a count.
 */
const char *wsp_select_acts(wsp_call *call, const wsp_act_table *acts) {
  wording in = {call, acts};
  const char *sequence = acts->sequence
                             ? wsp_sql(call, "iif(%s, t.%s, 250000000000 + t.rowid) AS sequence, ",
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

/* Columns always come with their table, so that none can pass for a string. */
#include "guard/act_table.h"

static const char *cell_in(const wsp_act_table *acts, const char *row, const char *column) {
  return column ? wsp_sql(acts->call, "%s.%s", row, column) : "NULL";
}

const char *wsp_workflow_in(const wsp_act_table *acts, const char *row) {
  return acts->workflow ? acts->workflow : cell_in(acts, row, acts->workflow_column);
}

static const char *case_in(const wsp_act_table *acts, const char *row) {
  return cell_in(acts, row, acts->case_id);
}

static const char *has_user(const wsp_act_table *acts, const char *row) {
  return wsp_sql(acts->call, "ifnull(%s.%s, '') <> ''", row, acts->user);
}

/* A flag may be a number, a word or the time of finishing. */
const char *wsp_is_marked_done(const wsp_act_table *acts, const char *row) {
  if (!acts->done)
    return has_user(acts, row);
  return wsp_sql(acts->call,
                 "lower(ifnull(%s.%s, '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')", row,
                 acts->done);
}

/* The same for 1, 1.0 and '1', and in any letter case. */
static const char *word_in(const wsp_act_table *acts, const char *row) {
  return wsp_sql(acts->call, "lower(trim(ifnull(wsp_internal_id(%s), '')))",
                 cell_in(acts, row, acts->state));
}

static const char *state_in(const wsp_act_table *acts, const char *row) {
  wsp_call *call = acts->call;
  const char *cell = cell_in(acts, row, acts->state), *cases = "";
  if (acts->is_own)
    return cell;
  if (!acts->state && !(acts->form & WSP_HOLDS_CASES))
    return wsp_sql(call, "iif(%s, 'done', 'claimed')", wsp_is_marked_done(acts, row));
  const char *known =
      wsp_sql(call, "ifnull(wsp_internal_word(%s), '%c' || %s)", cell, WSP_UNKNOWN_MARK, cell);
  WSP_EACH(own, &acts->words)
    cases = wsp_sql(call, "%s WHEN lower(trim(%Q)) THEN '%s'", cases, own->word,
                    wsp_shown_word(own->meaning));
  return *cases ? wsp_sql(call, "CASE %s%s ELSE %s END", word_in(acts, row), cases, known) : known;
}

const char *wsp_is_acting(const wsp_act_table *acts, const char *row) {
  if (acts->is_own || (acts->form & WSP_HOLDS_CASES))
    return "1";
  const char *taken = has_user(acts, row);
  if (!acts->state)
    return taken;
  return wsp_sql(acts->call,
                 "CASE %s WHEN 'claimed' THEN %s WHEN 'done' THEN %s WHEN 'rejected' THEN %s WHEN "
                 "'returned' THEN %s WHEN 'draft' THEN 0 WHEN 'unjudged' THEN 0 ELSE 1 END",
                 state_in(acts, row), taken, taken, taken, taken);
}

const char *wsp_lacks_its_user(const wsp_act_table *acts, const char *row) {
  return wsp_sql(acts->call, "NOT (%s) AND %s IN ('done', 'rejected', 'returned')",
                 has_user(acts, row), state_in(acts, row));
}

const char *wsp_row_key(const wsp_act_table *acts, const char *row) {
  const char *key = wsp_sql(acts->call, "'%c'", WSP_LASTING_KEY);
  if (!(acts->form & WSP_BY_ARRIVAL))
    return "NULL";
  if (acts->key.count == 0)
    return wsp_sql(acts->call, "'%c' || ifnull(%s, '')", WSP_PASSING_KEY,
                   cell_in(acts, row, wsp_rowid_of(acts)));
  WSP_EACH(column, &acts->key)
    key = wsp_sql(acts->call, "%s || ' ' || quote(%s.\"%w\")", key, row, *column);
  return key;
}

/* Once the row has changed or gone, a view no longer shows what it was. */
static const char *noted_for_row(const wsp_act_table *acts, const char *row, const char *column) {
  return wsp_sql(acts->call, "(SELECT noted.%s FROM %s WHERE row_key = %s AND source = %Q)", column,
                 acts->form & WSP_HOLDS_CASES
                     ? "wsp_ledger_cases AS noted"
                     : "wsp_ledger_rows CROSS JOIN wsp_ledger AS noted ON sequence = entry",
                 wsp_row_key(acts, row), acts->table);
}

wsp_case_sql wsp_case_of_stored(const wsp_act_table *acts, const char *row) {
  if (acts->through)
    return (wsp_case_sql){noted_for_row(acts, row, "workflow"), noted_for_row(acts, row, "case_id"),
                          "1"};
  return (wsp_case_sql){wsp_workflow_in(acts, row), case_in(acts, row), wsp_is_acting(acts, row)};
}

const char *wsp_for_new_row(const wsp_act_table *acts,
                            const char *(*expression)(const wsp_act_table *acts, const char *row)) {
  if (!acts->through)
    return expression(acts, "NEW");
  const char *test = "";
  WSP_EACH(column, &acts->key)
    test = wsp_sql(acts->call, "%s%st.\"%w\" IS NEW.\"%w\"", test, *test ? " AND " : "", *column,
                   *column);
  return wsp_sql(acts->call, "(SELECT %s FROM \"%w\" AS t WHERE %s)", expression(acts, "t"),
                 acts->through, test);
}

wsp_case_sql wsp_case_of_new(const wsp_act_table *acts) {
  return (wsp_case_sql){wsp_for_new_row(acts, wsp_workflow_in), wsp_for_new_row(acts, case_in),
                        wsp_for_new_row(acts, wsp_is_acting)};
}

/* Only a row that is done has a place among the others. A case has its own word there. */
static const char *sequence_in(const wsp_act_table *acts, const char *row) {
  const char *sequence = cell_in(acts, row, acts->sequence);
  if (acts->form & WSP_HOLDS_CASES)
    return word_in(acts, row);
  if (acts->is_own || !acts->sequence)
    return sequence;
  return wsp_sql(acts->call, "CASE WHEN %s <> 'claimed' THEN %s END", state_in(acts, row),
                 sequence);
}

static const char *act_columns(const wsp_act_table *acts, bool with_sequence) {
  wsp_call *call = acts->call;
  return wsp_sql(call,
                 "%s AS workflow, t.%s AS case_id, %s%s AS step, t.%s AS user,\n  %s AS state, "
                 "%s AS on_behalf_of",
                 wsp_workflow_in(acts, "t"), acts->case_id,
                 with_sequence ? wsp_sql(call, "%s AS sequence, ", sequence_in(acts, "t")) : "",
                 cell_in(acts, "t", acts->step), acts->user, state_in(acts, "t"),
                 cell_in(acts, "t", acts->principal));
}

const char *wsp_select_acts(const wsp_act_table *acts) {
  return wsp_sql(acts->call, "SELECT %s\nFROM \"%w\" AS t WHERE %s",
                 act_columns(acts, acts->sequence), acts->table, wsp_is_acting(acts, "t"));
}

/* A view has no rowid, but an integer key is as good. */
static const char *arrival_in(const wsp_act_table *acts, const char *row) {
  if (acts->through)
    return wsp_sql(acts->call, "%s.\"%w\"", row, acts->key.items[0]);
  return cell_in(acts, row, wsp_rowid_of(acts));
}

const char *wsp_select_rows(const wsp_act_table *acts) {
  return wsp_sql(acts->call,
                 "SELECT %s,\n  %s AS acting, %u AS form, %s AS arrival,\n  %s AS row_key, %s AS "
                 "decider\nFROM \"%w\" AS t",
                 act_columns(acts, true), wsp_is_acting(acts, "t"), acts->form,
                 arrival_in(acts, "t"), wsp_row_key(acts, "t"), cell_in(acts, "t", acts->decider),
                 wsp_shown_by(acts));
}

/* pragma_index_info takes a table's name only if it is WITHOUT ROWID. */
const char *wsp_rowid_of(const wsp_act_table *acts) {
  wsp_strings names =
      wsp_query(acts->call,
                "SELECT column1 FROM (VALUES ('rowid'), ('_rowid_'), ('oid')) WHERE NOT EXISTS "
                "(SELECT 1 FROM pragma_index_info(%Q, %Q)) "
                "AND column1 NOT IN (SELECT lower(name) FROM pragma_table_xinfo(%Q, %Q))",
                acts->table, acts->database, acts->table, acts->database);
  return names.count ? names.items[0] : NULL;
}

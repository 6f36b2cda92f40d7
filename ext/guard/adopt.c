/* One query sorts the rows of
 * all guarded tables together with the entries, so this takes time in proportion and flat memory.
 */
#include "guard/adopt.h"
#include "read/stored_case.h"

enum { WORKFLOW_KEY = WSP_KEPT_IS_ENTRY + 1, CASE_KEY };

typedef struct {
  const wsp_act_tables *tables;
  wsp_adopted_workflow *workflow;
  wsp_kept_case kept;
  const char *first_source; /* of the case's rows, acts or not; NULL if it has none */
} adoption;

static sqlite3_stmt *prepare_all_acts(wsp_call *call, const char *database,
                                      const wsp_act_tables *tables) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql,
                      "SELECT *, wsp_internal_id(workflow) COLLATE BINARY, "
                      "wsp_internal_id(case_id) COLLATE BINARY FROM (SELECT " WSP_ENTRY_COLUMNS
                      " FROM \"%w\".wsp_ledger LEFT JOIN \"%w\".wsp_ledger_rows ON entry = "
                      "sequence WHERE source NOT NULL",
                      database, database);
  WSP_EACH(acts, tables)
    sqlite3_str_appendf(
        sql, " UNION ALL SELECT " WSP_ROW_COLUMNS ", %Q, 0 FROM \"%w\".\"wsp_guard:%w:rows\"",
        acts->table, database, acts->table);
  sqlite3_str_appendf(sql, " LIMIT -1) ORDER BY %d, %d, %d", WORKFLOW_KEY + 1, CASE_KEY + 1,
                      WSP_KEPT_ARRIVAL + 1);
  return wsp_prepare(call, sql);
}

/* The name of a table that is guarded now, or NULL. */
static const char *find_source(const adoption *work, const char *name) {
  WSP_EACH(acts, work->tables)
    if (name && strcmp(acts->table, name) == 0)
      return acts->table;
  return NULL;
}

static unsigned form_of_source(const adoption *work, const wsp_kept_act *entry) {
  WSP_EACH(acts, work->tables)
    if (acts->table == entry->source)
      return acts->form;
  return 0;
}

/* Whether an entry that no row holds would stand if one did, as after a restore of the ledger
 * alone. */
static bool is_current(const wsp_kept_case *kept, int index) {
  const wsp_kept_act *entry = &kept->entries.items[index];
  for (int i = index + 1; i < kept->entries.count && wsp_tick(&kept->call->context, 10); i++) {
    const wsp_kept_act *later = &kept->entries.items[i];
    if (entry->state == WSP_DONE
            ? later->state == WSP_REOPENED && wsp_same_doer(later, entry)
            : entry->state != WSP_REOPENED && wsp_same_id(later->step, entry->step))
      return false;
  }
  return !entry->ends;
}

/* Beside a table of cases, so do the rows of the application's other tables. */
static bool goes_by_arrival(const wsp_kept_case *kept, const wsp_kept_act *row) {
  return (row->form & WSP_BY_ARRIVAL) ||
         (kept->case_rows.count > 0 && !wsp_is_own_table(row->source));
}

/* A migration may have renamed the table, or changed how its rows are ordered. */
static void rematch_entry(adoption *work, int index) {
  wsp_kept_case *kept = &work->kept;
  wsp_kept_act *entry = &kept->entries.items[index];
  for (int i = 0; i < kept->rows.count && !entry->matched && wsp_tick(&kept->call->context, 20);
       i++) {
    wsp_kept_act *row = &kept->rows.items[i];
    if (row->matched || goes_by_arrival(kept, row) || entry->is_kept ||
        row->state != entry->state || !wsp_same_doer(row, entry) ||
        (entry->source && entry->source != row->source))
      continue;
    bool is_event = row->ordered && row->placed; /* each such row is an entry of its own */
    if (!entry->held && !is_event && !is_current(kept, index))
      return;
    entry->matched = row->matched = true;
    wsp_hold_entry(kept, entry, row);
    if (!entry->source)
      wsp_move_entry(kept, entry, row->source);
  }
}

/* The nearest entry of the same doer before it, for a `direction` of -1, or after it. */
static wsp_act_state state_beside(const wsp_kept_case *kept, int index, int direction) {
  for (int i = index + direction;
       i >= 0 && i < kept->entries.count && wsp_tick(&kept->call->context, 10); i += direction)
    if (wsp_same_doer(&kept->entries.items[i], &kept->entries.items[index]))
      return kept->entries.items[i].state;
  return WSP_DONE;
}

/* A claim and its release tell of a row that has gone. Any other release is for a row that rests.
 */
static bool may_have_a_row(const adoption *work, int index) {
  const wsp_kept_act *entry = &work->kept.entries.items[index];
  if (entry->is_kept || entry->ends || (form_of_source(work, entry) & WSP_HOLDS_CASES))
    return false;
  if (entry->state == WSP_CLAIMED)
    return entry->held || state_beside(&work->kept, index, 1) != WSP_RELEASED;
  return entry->held || entry->state != WSP_RELEASED ||
         state_beside(&work->kept, index, -1) != WSP_CLAIMED;
}

/* Of acts that are alike, the rows of the earlier ones may have gone. So this starts from the last.
 */
static void rematch_arrival(adoption *work, int index) {
  wsp_kept_case *kept = &work->kept;
  wsp_kept_act *entry = &kept->entries.items[index];
  if (entry->matched || !may_have_a_row(work, index))
    return;
  for (int i = kept->rows.count - 1;
       i >= 0 && !entry->matched && wsp_tick(&kept->call->context, 20); i--) {
    wsp_kept_act *row = &kept->rows.items[i];
    if (row->matched || !goes_by_arrival(kept, row) || !wsp_has_same_act(row, entry) ||
        (entry->source && entry->source != row->source))
      continue;
    entry->matched = row->matched = true;
    wsp_hold_entry(kept, entry, row);
    if (!entry->source)
      wsp_move_entry(kept, entry, row->source);
  }
}

/* For a done act with no row. One that was not held may have lost its row by an undoing. */
static bool is_earlier_round(const wsp_kept_case *kept, int index) {
  for (int i = index + 1; i < kept->entries.count && wsp_tick(&kept->call->context, 10); i++) {
    wsp_act_state state = kept->entries.items[i].state;
    if (state == WSP_RETURNED || state == WSP_CHANGED ||
        (state == WSP_REOPENED && !kept->entries.items[index].held))
      return true;
  }
  return false;
}

/* For an entry that has no row, in a case that has some. */
static void settle_entry(adoption *work, int index) {
  wsp_kept_case *kept = &work->kept;
  wsp_kept_act *entry = &kept->entries.items[index];
  unsigned form = form_of_source(work, entry);
  bool by_arrival = entry->key.text || (form & WSP_BY_ARRIVAL) || kept->case_rows.count > 0,
       is_done = entry->state == WSP_DONE;
  bool stays = entry->is_kept ||
               (by_arrival && (is_done ? (form & WSP_HOLDS_CASES) || is_earlier_round(kept, index)
                                       : wsp_state_says_no(entry->state)));
  if (stays && !entry->is_kept)
    wsp_keep_entry(kept, entry);
  entry->matched = stays;
  if (!stays && is_done && (by_arrival || entry->held || is_current(kept, index)))
    wsp_drop_entry(kept, entry);
  else if (!entry->source)
    wsp_move_entry(kept, entry, work->first_source);
}

/* No view would show the fault of a row that goes by arrival. */
static void refuse_faulty_row(wsp_call *call, const wsp_kept_act *row) {
  if (row->fault && (row->form & WSP_BY_ARRIVAL))
    wsp_refuse(call, "a row of %s for case '%s': %s", row->source, row->case_id.text, row->fault);
}

/* One that cannot be read stays out, and is a fault of its case until it is mended. */
static bool can_be_adopted(const wsp_kept_act *row) {
  bool needs_user = wsp_needs_right(row->state);
  return !row->fault && (row->user.text || !needs_user) &&
         (row->placed || !row->ordered || (row->form & WSP_BY_ARRIVAL) ||
          row->state == WSP_CLAIMED);
}

static void adopt_case(adoption *work) {
  wsp_kept_case *kept = &work->kept;
  WSP_EACH(row, &kept->case_rows)
    refuse_faulty_row(kept->call, &row->opening);
  for (int i = 0; i < kept->rows.count; i++) {
    refuse_faulty_row(kept->call, &kept->rows.items[i]);
    kept->rows.items[i].matched = !can_be_adopted(&kept->rows.items[i]);
  }
  wsp_drop_entries_before_opening(kept, work->workflow);
  int count = kept->entries.count;
  wsp_match_rows(kept);
  for (int i = count - 1; i >= 0; i--)
    rematch_arrival(work, i);
  for (int i = 0; i < count; i++)
    if (kept->entries.items[i].held)
      rematch_entry(work, i);
  for (int i = 0; i < count; i++)
    if (!kept->entries.items[i].held)
      rematch_entry(work, i);
  for (int i = 0; i < count && wsp_call_ok(kept->call); i++) {
    wsp_kept_act *entry = &kept->entries.items[i];
    if (entry->matched)
      continue;
    if (work->first_source)
      settle_entry(work, i);
    else
      wsp_drop_entry(kept, entry);
  }
  /* This comes after the drops, since one of those may have been what ended a claim. */
  for (int i = 0; work->first_source && i < count && wsp_tick(&kept->call->context, count); i++)
    if (!kept->entries.items[i].matched)
      wsp_let_entry_go(kept, i, false);
  wsp_enter_arrivals(kept, work->workflow);
}

static bool has_key(wsp_call *call, sqlite3_stmt *query, int column, wsp_id *key) {
  wsp_digits digits;
  wsp_id id;
  if (wsp_value_id(call, sqlite3_column_value(query, column), digits, &id) != WSP_PRESENT)
    id = wsp_text_id("");
  if (!key->text)
    *key = wsp_copy_id(&call->arena, id);
  return wsp_same_id(*key, id);
}

bool wsp_adopt_rows(wsp_call *call, const char *database, const wsp_act_tables *tables) {
  /* If memory fails while SQLite retries a write that was prepared for an older schema, it rolls
   * the transaction back and reports nothing. */
  wsp_forget_schema(call->connection);
  sqlite3_stmt *query = prepare_all_acts(call, database, tables);
  wsp_adopted_workflow known = {.call = call};
  wsp_arena mark = call->arena;
  for (bool more = wsp_step(call, query); more && wsp_call_ok(call);
       wsp_arena_rewind(&call->arena, &mark)) {
    adoption work = {tables, &known, {call, .database = database}, NULL};
    wsp_id workflow = {0}, case_id = {0};
    while (more && has_key(call, query, WORKFLOW_KEY, &workflow) &&
           has_key(call, query, CASE_KEY, &case_id)) {
      const char *source = find_source(&work, wsp_column_text(call, query, WSP_KEPT_SOURCE));
      if (!work.first_source && !sqlite3_column_int(query, WSP_KEPT_IS_ENTRY))
        work.first_source = source;
      if (workflow.length > 0 && case_id.length > 0)
        wsp_read_kept_act(&work.kept, query, source);
      more = wsp_step(call, query);
    }
    adopt_case(&work);
  }
  sqlite3_finalize(query);
  call->keeps_snapshot = false;
  wsp_release_snapshot(call->connection);
  return wsp_call_ok(call);
}

/* All that the guard writes to the ledger. In a guarded write these statements run inside the
 * application's own, and so are undone with it. */
#include "guard/ledger.h"

#include "guard/case_table.h"

#include "read/stored_case.h"

static sqlite3_stmt *ledger_statement(const wsp_kept_case *kept, const char *format) {
  return wsp_keep_statement(kept->call, format, kept->database, "");
}

static void bind_cell(wsp_call *call, sqlite3_stmt *statement, int parameter, wsp_id id) {
  if (id.text)
    wsp_bind_id(call, statement, parameter, id);
}

/* `entry` is its first parameter. Returns the rowid that it has added, if any. */
static int64_t write_ledger(const wsp_kept_case *kept, sqlite3_stmt *statement, int64_t entry) {
  wsp_call *call = kept->call;
  sqlite3_int64 hosts_own = sqlite3_last_insert_rowid(call->db);
  if (statement && entry)
    wsp_sqlite_ok(call, sqlite3_bind_int64(statement, 1, entry));
  call->connection->writes_ledger = true;
  wsp_step(call, statement);
  call->connection->writes_ledger = false;
  wsp_reset_helper(statement);
  int64_t added = sqlite3_last_insert_rowid(call->db);
  sqlite3_set_last_insert_rowid(call->db, hosts_own);
  return added;
}

/* An act that was loaded unguarded has no time, unless its row gives one. */
static bool add_entry_as(wsp_kept_case *kept, wsp_kept_act entry, const char *state,
                         int64_t number) {
  static const char insert[] =
      "INSERT INTO \"@d\".wsp_ledger VALUES (?2, ?3, ?1, ?4, ?5, ?6, ?7, "
      "coalesce(?8, CASE WHEN ?9 THEN strftime('%Y-%m-%dT%H:%M:%fZ') END), "
      "coalesce(?11, (SELECT facts FROM \"@d\".wsp_ledger WHERE workflow = ?2 AND case_id = ?3 "
      "ORDER BY sequence DESC), '{}'), ?9, ?10)";
  sqlite3_stmt *statement = ledger_statement(kept, insert);
  const wsp_id cells[] = {entry.workflow,
                          entry.case_id,
                          entry.step,
                          entry.user,
                          wsp_text_id(state),
                          entry.principal,
                          entry.is_timed ? entry.place : (wsp_id){0},
                          {entry.judged ? "1" : "0", 1, true},
                          wsp_text_id(entry.source),
                          wsp_text_id(kept->facts)};
  for (int i = 0; i < WSP_COUNT_OF(cells); i++)
    bind_cell(kept->call, statement, i + 2, cells[i]);
  entry.entry = write_ledger(kept, statement, number);
  entry.held = false;
  entry.matched = true;
  return WSP_PUSH(&kept->call->arena, &kept->entries, entry) && wsp_call_ok(kept->call);
}

static bool add_entry(wsp_kept_case *kept, wsp_kept_act entry, const char *state) {
  return add_entry_as(kept, entry, state, 0);
}

bool wsp_hold_entry(wsp_kept_case *kept, wsp_kept_act *entry, const wsp_kept_act *row) {
  static const char hold[] = "REPLACE INTO \"@d\".wsp_ledger_rows VALUES (?1, ?2, ?3)";
  sqlite3_stmt *statement = ledger_statement(kept, hold);
  bind_cell(kept->call, statement, 3, row->key);
  if (statement && row->placed && row->place_type == SQLITE_FLOAT)
    wsp_sqlite_ok(kept->call, sqlite3_bind_double(statement, 2, row->real_place));
  else if (row->placed)
    bind_cell(kept->call, statement, 2,
              (wsp_id){row->place.text, row->place.length, row->place_type == SQLITE_INTEGER});
  write_ledger(kept, statement, entry->entry);
  entry->key = row->key;
  entry->is_kept = row->key.text && row->key.length == 0;
  entry->held = !entry->is_kept;
  return wsp_call_ok(kept->call);
}

bool wsp_keep_entry(wsp_kept_case *kept, wsp_kept_act *entry) {
  return wsp_hold_entry(kept, entry, &(wsp_kept_act){.key = wsp_text_id("")});
}

bool wsp_enter_row(wsp_kept_case *kept, wsp_kept_act *row, bool judged) {
  row->judged = judged;
  row->matched = true;
  return add_entry(kept, *row, wsp_state_name(row->state)) &&
         wsp_hold_entry(kept, &kept->entries.items[kept->entries.count - 1], row);
}

bool wsp_enter_first(wsp_kept_case *kept, wsp_kept_act *row) {
  static const char lowest[] =
      "SELECT min(0, ifnull((SELECT min(sequence) FROM \"@d\".wsp_ledger), 0)) - 1";
  sqlite3_stmt *query = ledger_statement(kept, lowest);
  int64_t number = wsp_step(kept->call, query) ? sqlite3_column_int64(query, 0) : 0;
  wsp_reset_helper(query);
  return add_entry_as(kept, *row, wsp_state_name(row->state), number) &&
         wsp_hold_entry(kept, &kept->entries.items[kept->entries.count - 1], row);
}

bool wsp_enter_end(wsp_kept_case *kept, const wsp_kept_act *last) {
  return wsp_note_case_ended(kept, last) &&
         add_entry(kept,
                   (wsp_kept_act){last->workflow, last->case_id, .state = WSP_RELEASED,
                                  .source = last->source, .judged = true, .ends = true},
                   "ended");
}

bool wsp_enter_change(wsp_kept_case *kept, const wsp_kept_act *next, bool judged) {
  return add_entry(kept,
                   (wsp_kept_act){next->workflow, next->case_id, .state = WSP_CHANGED,
                                  .source = next->source, .judged = judged},
                   wsp_state_name(WSP_CHANGED));
}

bool wsp_enter_loaded_facts(const wsp_kept_case *kept, sqlite3_value *workflow,
                            sqlite3_value *case_id) {
  static const char fill[] = "UPDATE \"@d\".wsp_ledger SET facts = ?4 WHERE workflow = ?2 AND "
                             "case_id = ?3 AND NOT judged AND facts = '{}' AND source NOT NULL";
  sqlite3_stmt *statement = ledger_statement(kept, fill);
  bind_cell(kept->call, statement, 4, wsp_text_id(kept->facts));
  if (statement && wsp_sqlite_ok(kept->call, sqlite3_bind_value(statement, 2, workflow)) &&
      wsp_sqlite_ok(kept->call, sqlite3_bind_value(statement, 3, case_id)))
    write_ledger(kept, statement, 0);
  return wsp_call_ok(kept->call);
}

bool wsp_set_entry_facts(const wsp_kept_case *kept, int64_t entry) {
  static const char set[] = "UPDATE \"@d\".wsp_ledger SET facts = ?2 WHERE sequence = ?1";
  sqlite3_stmt *statement = ledger_statement(kept, set);
  bind_cell(kept->call, statement, 2, wsp_text_id(kept->facts));
  write_ledger(kept, statement, entry);
  return wsp_call_ok(kept->call);
}

static bool free_entry(wsp_kept_case *kept, wsp_kept_act *entry) {
  static const char unhold[] = "DELETE FROM \"@d\".wsp_ledger_rows WHERE entry = ?1";
  if (entry->held || entry->is_kept)
    write_ledger(kept, ledger_statement(kept, unhold), entry->entry);
  entry->held = entry->is_kept = false;
  return wsp_call_ok(kept->call);
}

static bool are_twins(const wsp_kept_act *a, const wsp_kept_act *b) {
  return a != b && a->state == b->state && wsp_same_doer(a, b);
}

/* Whether it needs no release: another row still holds the same, a later entry on its step has
 * ended it, or the row that finishes it is about to. */
static bool is_superseded(const wsp_kept_case *kept, int index) {
  const wsp_kept_act *entry = &kept->entries.items[index];
  WSP_EACH(other, &kept->entries) {
    bool is_later = other > entry && wsp_same_id(other->step, entry->step);
    if (are_twins(other, entry) ? other->held : is_later)
      return true;
  }
  WSP_EACH(row, &kept->rows)
    if (!row->matched && row->state == WSP_DONE && wsp_same_doer(row, entry))
      return true;
  return false;
}

bool wsp_let_entry_go(wsp_kept_case *kept, int index, bool judged) {
  wsp_kept_act release = kept->entries.items[index];
  bool stands =
      (release.state == WSP_CLAIMED || release.state == WSP_SKIPPED) && !is_superseded(kept, index);
  release.state = WSP_RELEASED;
  release.placed = release.is_timed = false;
  release.judged = judged;
  return free_entry(kept, &kept->entries.items[index]) &&
         (!stands || add_entry(kept, release, wsp_state_name(WSP_RELEASED)));
}

bool wsp_drop_entry(wsp_kept_case *kept, wsp_kept_act *entry) {
  static const char drop[] = "DELETE FROM \"@d\".wsp_ledger WHERE sequence = ?1";
  write_ledger(kept, ledger_statement(kept, drop), entry->entry);
  entry->step = (wsp_id){0};
  entry->is_dropped = true;
  return free_entry(kept, entry);
}

bool wsp_move_entry(wsp_kept_case *kept, wsp_kept_act *entry, const char *source) {
  static const char move[] = "UPDATE \"@d\".wsp_ledger SET source = ?2 WHERE sequence = ?1";
  sqlite3_stmt *statement = ledger_statement(kept, move);
  entry->source = source;
  bind_cell(kept->call, statement, 2, wsp_text_id(source));
  write_ledger(kept, statement, entry->entry);
  return wsp_call_ok(kept->call);
}

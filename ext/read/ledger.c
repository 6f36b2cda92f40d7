/* Adds what the guard remembers to a case's rows: which acts are settled, those whose rows have
 * been lost, and whether the case has ended. */
#include "read/stored_case.h"

#include <stdlib.h>

enum {
  ARRIVAL = 2,
  ENTRY_STEP,
  ENTRY_USER,
  ENTRY_STATE,
  ENTRY_PRINCIPAL,
  JUDGED,
  HELD,
  PLACE,
  ENTRY_FACTS,
  ENTRY_SOURCE,
  ENTRY_TIME
};

/* What the column HELD says, if it is not 0. */
enum { BY_A_ROW = 1, BY_ARRIVAL };

static bool is_imported(const wsp_row *row) {
  return sqlite3_value_type(wsp_cell(row, ENTRY_SOURCE)) == SQLITE_NULL;
}

static bool read_entry_people(wsp_stored_case *stored, wsp_row *row, wsp_act *act) {
  wsp_id user, principal;
  if (!wsp_optional_id(row, ENTRY_USER, &user) ||
      !wsp_optional_id(row, ENTRY_PRINCIPAL, &principal))
    return false;
  act->anonymous = !user.text && act->state == WSP_DONE && is_imported(row);
  if (act->anonymous)
    return true;
  if (!wsp_act_pins(act) && (!user.text || !wsp_heeds_user(stored, act)))
    return true;
  act->user = wsp_cell_person(stored, row, ENTRY_USER);
  act->principal = principal.text ? wsp_cell_person(stored, row, ENTRY_PRINCIPAL) : act->user;
  return act->user >= 0 && act->principal >= 0;
}

static void note_kept_facts(wsp_stored_case *stored, wsp_row *row, wsp_entry *entry) {
  bool is_last = !stored->kept_facts || entry->arrival >= stored->last_arrival;
  wsp_id facts;
  if (wsp_fact_count(stored->catalog->terms, WSP_OF_CASE) == 0 || is_imported(row) ||
      !(is_last || row->call->options.looks_back) || !wsp_optional_id(row, ENTRY_FACTS, &facts) ||
      !facts.text)
    return;
  const char *kept = wsp_keep_text(row->call, facts.text);
  entry->facts = entry->record.act.settled ? kept : NULL;
  if (!is_last)
    return;
  stored->kept_facts = kept;
  stored->last_arrival = entry->arrival;
}

static bool is_from_assignments(wsp_row *row) {
  wsp_id source;
  return wsp_optional_id(row, ENTRY_SOURCE, &source) && source.text &&
         sqlite3_stricmp(source.text, wsp_table_name(WSP_ASSIGNMENTS)) == 0;
}

static bool outlasts_its_row(wsp_act_state state) {
  return state == WSP_REOPENED || wsp_state_says_no(state);
}

/* An entry counts while a row stands for it. One that voids or ends something always does. */
void wsp_read_entry(wsp_stored_case *stored, wsp_row *row) {
  wsp_entry entry = {.record.act = wsp_userless_act(WSP_DONE, 0),
                     .arrival = sqlite3_value_int64(wsp_cell(row, ARRIVAL))};
  wsp_act *act = &entry.record.act;
  wsp_id word;
  if (!wsp_cell_id(row, ENTRY_STATE, &word))
    return;
  act->settled = sqlite3_value_int(wsp_cell(row, JUDGED));
  note_kept_facts(stored, row, &entry);
  entry.record.at = wsp_keep_time_cell(row->call, wsp_cell(row, ENTRY_TIME));
  stored->is_imported |= is_imported(row);
  entry.ends = strcmp(word.text, "ended") == 0;
  if (!entry.ends && !wsp_find_state(word, &act->state)) {
    wsp_row_fault(row, "unknown state '%s'; upgrade wspext", word.text);
    return;
  }
  entry.placed = wsp_value_sequence(row->call, wsp_cell(row, PLACE), &entry.record.sequence,
                                    &stored->scales) == WSP_PRESENT;
  entry.is_round = act->state == WSP_REOPENED && is_from_assignments(row);
  int held = sqlite3_value_int(wsp_cell(row, HELD));
  bool counts = held || outlasts_its_row(act->state);
  entry.is_spare = act->state == WSP_CLAIMED && !entry.placed && !stored->offered;
  stored->by_arrival |= held == BY_ARRIVAL;
  if (counts && !entry.ends && wsp_state_has_step(act->state))
    act->step = wsp_cell_step(stored->catalog, row, ENTRY_STEP);
  if (entry.ends || (counts && act->step >= 0 && read_entry_people(stored, row, act)))
    (void)WSP_PUSH(&row->call->arena, &stored->entries, entry);
}

/* Logs run to millions of events, so this does only what most of them need. */
bool wsp_read_imported_entry(wsp_stored_case *stored, sqlite3_value **cells) {
  wsp_catalog *catalog = stored->catalog;
  wsp_call *call = catalog->call;
  wsp_digits digits[2];
  wsp_id step, user;
  if (wsp_value_id(call, cells[1], digits[0], &step) != WSP_PRESENT ||
      wsp_value_id(call, cells[2], digits[1], &user) != WSP_PRESENT)
    return false;
  wsp_entry entry = {.record.act.step = wsp_find_id(&catalog->steps, step),
                     .arrival = sqlite3_value_int64(cells[0])};
  wsp_act *act = &entry.record.act;
  act->user = act->principal = wsp_find_id(&catalog->users, user);
  if (act->step < 0 || act->user < 0)
    return false;
  entry.record.at = wsp_keep_time_cell(call, cells[3]);
  stored->by_arrival = stored->is_imported = true;
  return WSP_PUSH(&call->arena, &stored->entries, entry);
}

static int compare_arrivals(const void *left, const void *right) {
  const wsp_entry *a = left, *b = right;
  return (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

static void sort_entries(wsp_stored_case *stored) {
  wsp_entry *entries = stored->entries.items;
  int sorted = 1, count = stored->entries.count;
  while (sorted < count && entries[sorted - 1].arrival <= entries[sorted].arrival)
    sorted++;
  if (sorted < count)
    qsort(entries, (size_t)count, sizeof *entries, compare_arrivals);
}

/* A row that needs no right is judged as part of its case, unless it takes the case back. */
static void keep_offered_rows(wsp_stored_case *stored) {
  wsp_case *the_case = &stored->the_case;
  int kept = 0;
  bool goes_back = the_case->ordered && outlasts_its_row(stored->offered->state);
  for (int i = 0; !goes_back && i < the_case->records.count; i++) {
    wsp_record record = the_case->records.items[i];
    if (record.act.state == stored->offered->state && record.act.step == stored->offered->step)
      the_case->records.items[kept++] = record;
  }
  the_case->records.count = kept;
}

/* Facts that differ from the last entry's read as a `changed` row after it. */
static void heed_kept_facts(wsp_stored_case *stored, wsp_sequence last) {
  wsp_case *the_case = &stored->the_case;
  the_case->facts_differ =
      stored->kept_facts && !the_case->before &&
      wsp_facts_have_changed(stored->catalog, the_case->facts.of_case, stored->kept_facts);
  if (the_case->facts_differ && the_case->ordered && !the_case->ended)
    (void)WSP_PUSH(&stored->catalog->call->arena, &the_case->records,
                   (wsp_record){wsp_userless_act(WSP_CHANGED, 0), wsp_just_after(last), NULL});
}

static bool has_entry_for(const wsp_stored_case *stored, const wsp_act *act) {
  WSP_EACH(entry, &stored->entries) {
    const wsp_act *kept = &entry->record.act;
    if (kept->state == act->state && kept->step == act->step &&
        (kept->user == act->user || act->user == WSP_NOBODY))
      return true;
  }
  return false;
}

/* Rows in wsp_history or wsp_assignments then count only through their entries. One that a guard is
 * judging comes last. */
static void order_by_arrival(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  wsp_case *the_case = &stored->the_case;
  int kept = 0;
  for (int i = 0; i < the_case->records.count && wsp_tick(&call->context, stored->entries.count);
       i++) {
    wsp_act act = the_case->records.items[i].act;
    if (act.state == WSP_CLAIMED || has_entry_for(stored, &act))
      continue;
    if (stored->offered)
      the_case->records.items[kept++] = (wsp_record){act, wsp_after_all_rows(act.step), NULL};
    else if (!wsp_inside_a_write(call->db))
      wsp_data_fault(call, "wsp_history",
                     "case '%s' is kept in the ledger, but has a row in %s that no guard has seen; "
                     "guard that table, or delete the row",
                     stored->id.text,
                     wsp_table_name(stored->has_assignments ? WSP_ASSIGNMENTS : WSP_HISTORY));
  }
  the_case->records.count = kept;
  the_case->ordered = true;
  stored->has_assignments = false;
  stored->scales = call->options.before_scales | WSP_A_COUNT;
  for (int i = 0; i < stored->entries.count; i++) {
    wsp_entry *entry = &stored->entries.items[i];
    entry->record.sequence = (wsp_sequence){.value = (double)entry->arrival};
    entry->placed = true;
    entry->is_spare = false;
  }
}

bool wsp_heed_ledger(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  wsp_case *the_case = &stored->the_case;
  wsp_sequence last = {0};
  if (stored->offered)
    keep_offered_rows(stored);
  sort_entries(stored);
  if (stored->by_arrival)
    order_by_arrival(stored);
  (void)WSP_RESERVE(&call->arena, &the_case->records,
                    the_case->records.count + stored->entries.count);
  WSP_EACH(entry, &stored->entries) {
    wsp_record record = entry->record;
    bool is_claim = record.act.state == WSP_CLAIMED;
    bool is_event = outlasts_its_row(record.act.state) && !entry->is_round;
    the_case->ended |= entry->ends && !the_case->before;
    the_case->amended |=
        the_case->ended && !record.act.settled && !is_claim && record.act.state != WSP_RELEASED;
    if (entry->ends || entry->is_spare)
      continue;
    if (entry->placed)
      last = record.sequence;
    else if (is_claim)
      record.sequence = wsp_after_all_rows(record.act.step);
    else if (is_event)
      record.sequence = last = wsp_just_after(last);
    the_case->ordered |= entry->placed || is_event;
    stored->has_assignments |= !entry->placed && !is_event && !is_claim;
    (void)WSP_PUSH(&call->arena, &the_case->records, record);
  }
  heed_kept_facts(stored, last);
  /* Only a trigger of the application's can be asking about a row that is stored already. */
  the_case->is_new =
      stored->offered || (stored->entries.count > 0 && !wsp_inside_a_write(call->db));
  return wsp_call_ok(call);
}

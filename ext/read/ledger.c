/* Adds what the guard remembers to a case's rows: which acts are settled, those whose rows have
 * been lost, and whether the case has ended. */
#include "read/stored_case.h"

#include <stdlib.h>

enum { ARRIVAL = 2, ENTRY_STEP, ENTRY_USER, ENTRY_STATE, ENTRY_PRINCIPAL, JUDGED, HELD, PLACE };

static bool read_entry_people(wsp_stored_case *stored, wsp_row *row, wsp_act *act) {
  wsp_id user, principal;
  if (!wsp_optional_id(row, ENTRY_USER, &user) ||
      !wsp_optional_id(row, ENTRY_PRINCIPAL, &principal))
    return false;
  if (!wsp_act_pins(act) && (act->state != WSP_REOPENED || !user.text))
    return true;
  act->user = wsp_cell_person(stored, row, ENTRY_USER);
  act->principal = principal.text ? wsp_cell_person(stored, row, ENTRY_PRINCIPAL) : act->user;
  return act->user >= 0 && act->principal >= 0;
}

/* An entry counts while a row stands for it. One that voids an act always does. */
void wsp_read_entry(wsp_stored_case *stored, wsp_row *row) {
  wsp_entry entry = {.record.act = wsp_userless_act(WSP_DONE, -1),
                     .arrival = sqlite3_value_int64(wsp_cell(row, ARRIVAL))};
  wsp_act *act = &entry.record.act;
  wsp_id word;
  if (!wsp_cell_id(row, ENTRY_STATE, &word))
    return;
  act->settled = sqlite3_value_int(wsp_cell(row, JUDGED));
  entry.ends = strcmp(word.text, "ended") == 0;
  if (!entry.ends && !wsp_find_state(word, &act->state)) {
    wsp_row_fault(row, "unknown state '%s'; upgrade wspext", word.text);
    return;
  }
  entry.placed = wsp_value_sequence(row->call, wsp_cell(row, PLACE), &entry.record.sequence,
                                    &stored->scales) == WSP_PRESENT;
  /* Outside the guard, a claim that has no place in an order is taken from its row. */
  bool counts = act->state == WSP_REOPENED ||
                (sqlite3_value_int(wsp_cell(row, HELD)) &&
                 (act->state != WSP_CLAIMED || entry.placed || stored->offered));
  if (entry.ends || (counts && (act->step = wsp_cell_step(stored->catalog, row, ENTRY_STEP)) >= 0 &&
                     read_entry_people(stored, row, act)))
    (void)WSP_PUSH(&row->call->arena, &stored->entries, entry);
}

static int compare_arrivals(const void *left, const void *right) {
  const wsp_entry *a = left, *b = right;
  return (a->arrival > b->arrival) - (a->arrival < b->arrival);
}

/* A row that needs no right is judged as part of its case. */
static void keep_offered_rows(wsp_stored_case *stored) {
  wsp_case *the_case = &stored->the_case;
  int kept = 0;
  for (int i = 0; i < the_case->records.count; i++) {
    wsp_record record = the_case->records.items[i];
    if (record.act.state == stored->offered->state && record.act.step == stored->offered->step)
      the_case->records.items[kept++] = record;
  }
  the_case->records.count = kept;
}

bool wsp_heed_ledger(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  wsp_case *the_case = &stored->the_case;
  wsp_sequence last = {0};
  if (stored->offered)
    keep_offered_rows(stored);
  if (stored->entries.count > 1)
    qsort(stored->entries.items, (size_t)stored->entries.count, sizeof(wsp_entry),
          compare_arrivals);
  WSP_EACH(entry, &stored->entries) {
    wsp_record record = entry->record;
    bool is_claim = record.act.state == WSP_CLAIMED;
    bool lost_reopening = record.act.state == WSP_REOPENED && record.act.user == WSP_NOBODY;
    the_case->ended |= entry->ends && !the_case->before;
    the_case->amended |=
        the_case->ended && !record.act.settled && !is_claim && record.act.state != WSP_RELEASED;
    if (entry->ends)
      continue;
    if (entry->placed)
      last = record.sequence;
    else if (is_claim)
      record.sequence = wsp_after_all_rows(record.act.step);
    else if (lost_reopening)
      record.sequence = last = wsp_just_after(last);
    the_case->ordered |= entry->placed || lost_reopening;
    stored->has_assignments |= !entry->placed && !lost_reopening && !is_claim;
    (void)WSP_PUSH(&call->arena, &the_case->records, record);
  }
  /* Only a trigger of the application's can be asking about a row that is stored already. */
  the_case->is_new =
      stored->offered || (stored->entries.count > 0 && !wsp_inside_a_write(call->db));
  return wsp_call_ok(call);
}

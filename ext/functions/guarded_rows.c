/* A write to a table of acts: the rows that have gone from a case, and then those that are new. */
#include "functions/guarded_write.h"

static wsp_kept_act *find_twin_row(const wsp_kept_case *kept, const wsp_kept_act *entry) {
  for (int i = 0; i < kept->rows.count; i++)
    if (!kept->rows.items[i].matched && wsp_has_same_act(&kept->rows.items[i], entry))
      return &kept->rows.items[i];
  return NULL;
}

static bool was_said_again(const wsp_kept_case *kept, int index) {
  const wsp_kept_act *entry = &kept->entries.items[index];
  for (int i = index + 1; i < kept->entries.count; i++) {
    const wsp_kept_act *later = &kept->entries.items[i];
    if (later->state == entry->state && wsp_same_id(later->step, entry->step) &&
        wsp_same_id(later->user, entry->user))
      return true;
  }
  return false;
}

/* True on failure too. A change of facts that has made it an earlier round is entered, so that it
 * stays one. */
static bool still_stands(wsp_guarded_write *write, int index) {
  const wsp_kept_act entry = write->kept.entries.items[index];
  wsp_claim claim;
  if (entry.state != WSP_DONE && entry.state != WSP_REJECTED)
    return entry.state == WSP_CANCELLED;
  if (was_said_again(&write->kept, index))
    return false;
  if (!wsp_read_standing(write, &entry, &claim) ||
      wsp_say_stands(&claim.stored.the_case, wsp_act_as(entry.state, claim.refusal.act)))
    return true;
  wsp_enter_found_change(write, &entry, &claim);
  return false;
}

static bool undo_entry(wsp_guarded_write *write, int index) {
  const wsp_kept_act *entry = &write->kept.entries.items[index];
  wsp_kept_act reopening =
      wsp_rowless_act(entry, WSP_REOPENED, entry->step, entry->user, entry->principal);
  return (write->form & WSP_UNDOES) && entry->state != WSP_CANCELLED &&
         wsp_judge_row(write, &reopening);
}

/* As when a foreign key cascades. Its facts would read as changed, and so void the act. */
static bool has_lost_its_case(wsp_guarded_write *write) {
  return !wsp_load_for_write(write) ||
         (write->loaded.catalog->has_case_table &&
          !wsp_seek_finds(write->call, (wsp_seek){WSP_CASES, {write->workflow, write->case_id}}));
}

/* Its user's id has gone, and its row says the same for another. That would be no new answer. */
static bool is_renamed(wsp_guarded_write *write, const wsp_kept_act *entry) {
  WSP_EACH(row, &write->kept.rows)
    if (!row->matched && write->updating && row->state == entry->state &&
        wsp_same_id(row->key, entry->key) && wsp_has_same_place(row, entry) && entry->user.text &&
        !wsp_same_id(row->user, entry->user))
      return !wsp_seek_finds(write->call, (wsp_seek){WSP_USERS, {entry->user}});
  return false;
}

/* For an answer whose row has gone or changed. If it is left as it is, the write is refused. */
static void retire_entry(wsp_guarded_write *write, int index) {
  wsp_kept_case *kept = &write->kept;
  if (has_lost_its_case(write) || is_renamed(write, &kept->entries.items[index]))
    return;
  wsp_kept_act *twin = find_twin_row(kept, &kept->entries.items[index]);
  bool is_renumbered =
      twin && write->updating && wsp_has_same_place(twin, &kept->entries.items[index]);
  bool stands = is_renumbered || still_stands(write, index);
  if (stands && twin && (write->form & WSP_BY_ARRIVAL)) {
    twin->matched = kept->entries.items[index].matched = true;
    wsp_hold_entry(kept, &kept->entries.items[index], twin);
  } else if (wsp_call_ok(write->call) && (!stands || undo_entry(write, index))) {
    wsp_keep_entry(kept, &kept->entries.items[index]);
    for (int i = 0; i < kept->rows.count; i++)
      kept->rows.items[i].may_rest |=
          wsp_same_doer(&kept->rows.items[i], &kept->entries.items[index]);
  }
}

/* The last come first, since to undo one makes earlier rounds of those after it. */
static void retire_entries(wsp_guarded_write *write) {
  const wsp_kept_case *kept = &write->kept;
  if (wsp_is_own_table(write->table) || !wsp_goes_by_arrival(kept))
    return;
  for (int i = kept->entries.count - 1; i >= 0 && !write->refusal && wsp_call_ok(write->call);
       i--) {
    const wsp_kept_act *entry = &kept->entries.items[i];
    if (entry->held && !entry->matched && entry->source &&
        strcmp(entry->source, write->table) == 0 && entry->state != WSP_CLAIMED &&
        entry->state != WSP_RELEASED)
      retire_entry(write, i);
  }
}

/* A row that has been reset still names its user, though its step may not be ready. */
static bool judge_or_rest(wsp_guarded_write *write, wsp_kept_act *row) {
  const char *earlier_refusal = write->refusal;
  if (wsp_judge_row(write, row))
    return true;
  if (!row->may_rest || row->state != WSP_CLAIMED || !wsp_call_ok(write->call))
    return false;
  write->refusal = earlier_refusal;
  row->state = WSP_RELEASED;
  row->step = row->step.text ? row->step : wsp_last_step_of(&write->kept, row);
  row->step = row->step.text ? row->step : write->loaded.catalog->steps.list.items[0];
  return wsp_enter_row(&write->kept, row, true);
}

/* The application's own triggers may have added several. Those with no order may go in any that is
 * allowed. */
static void judge_new_rows(wsp_guarded_write *write) {
  for (bool entered = true; entered;) {
    entered = false;
    write->refusal = NULL;
    for (int i = 0; i < write->kept.rows.count && wsp_call_ok(write->call); i++) {
      wsp_kept_act *row = &write->kept.rows.items[i];
      if (row->matched)
        continue;
      if (judge_or_rest(write, row))
        entered = true;
      else if (row->placed)
        return;
    }
    entered &= write->refusal != NULL;
  }
}

void wsp_look_at_acts(wsp_guarded_write *write) {
  wsp_match_rows(&write->kept);
  retire_entries(write);
  if (!write->refusal && wsp_call_ok(write->call) &&
      !wsp_refuse_write(
          write, wsp_note_departures(&write->kept, write->table, write->event, write->updating),
          SQLITE_CONSTRAINT_TRIGGER) &&
      write->event <= WSP_UPDATE)
    judge_new_rows(write);
}

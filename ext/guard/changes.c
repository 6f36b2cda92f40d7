#include "guard/changes.h"
#include "read/stored_case.h"

static bool is_from(const char *source, wsp_table table) {
  return sqlite3_stricmp(source, wsp_table_name(table)) == 0;
}

/* In wsp_assignments, a reopened row is the earlier round itself. */
static bool is_round(const wsp_kept_act *act) {
  return act->state == WSP_REOPENED && act->user.text && act->source &&
         is_from(act->source, WSP_ASSIGNMENTS);
}

/* The row that a done act has become. An update may have merged it with an older twin. */
static wsp_kept_act *find_round_of(const wsp_kept_case *kept, const wsp_kept_act *done,
                                   bool updating) {
  wsp_kept_act *found = NULL;
  for (int i = 0; i < kept->rows.count; i++) {
    wsp_kept_act *row = &kept->rows.items[i];
    if (is_round(row) && wsp_same_doer(row, done) && (!row->matched || (updating && !found)))
      found = row;
  }
  return found;
}

static void part_twin_from_entry(wsp_kept_case *kept, wsp_kept_act *row) {
  for (int i = 0; row->matched && i < kept->entries.count; i++)
    if (kept->entries.items[i].held && is_round(&kept->entries.items[i]) &&
        wsp_same_doer(&kept->entries.items[i], row))
      row->matched = !wsp_let_entry_go(kept, i, true);
}

bool wsp_goes_by_arrival(const wsp_kept_case *kept) {
  WSP_EACH(entry, &kept->entries)
    if (entry->key.text && (entry->held || entry->is_kept))
      return true;
  return false;
}

/* A bulk write can be refused for any of its rows, so the refusal says which. */
static const char *about_act(const wsp_kept_case *kept, const char *refusal,
                             const wsp_kept_act *act) {
  if (!act->step.text)
    return wsp_format(kept->call, "%s This is case \"%s\".", refusal, act->case_id.text);
  return wsp_format(kept->call, "%s This is step \"%s\" of case \"%s\".", refusal, act->step.text,
                    act->case_id.text);
}

static const char *word_loss(const char *table, wsp_write_event event) {
  if (event == WSP_DELETE)
    return "A step that is done cannot be deleted. To archive a case, call wsp_suspend() first.";
  if (event != WSP_UPDATE && event != WSP_LEAVE)
    return "A step that is done cannot be replaced.";
  if (is_from(table, WSP_ASSIGNMENTS))
    return "A step that is done cannot be rewritten; it can only be reopened.";
  return "A step that is done cannot be rewritten.";
}

/* A history keeps the rows of claims and skips that have ended. Without the row that ended it, one
 * would stand again, unjudged. On a step for several people, each has a claim of their own. */
static bool uncovers_a_row(const wsp_kept_case *kept, const wsp_kept_act *gone, bool of_its_user) {
  const wsp_kept_act *last = NULL;
  WSP_EACH(entry, &kept->entries)
    if (entry->held && entry->matched && wsp_same_id(entry->step, gone->step) &&
        (!of_its_user || wsp_same_id(entry->user, gone->user)))
      last = entry;
  return last && last < gone && (last->state == WSP_CLAIMED || last->state == WSP_SKIPPED) &&
         (last->state != gone->state || !wsp_same_doer(last, gone));
}

const char *wsp_note_departures(wsp_kept_case *kept, const char *table, wsp_write_event event,
                                bool updating) {
  for (int i = 0, count = kept->entries.count; i < count; i++) {
    const wsp_kept_act *entry = &kept->entries.items[i];
    if (!entry->held || entry->matched || !entry->source || strcmp(entry->source, table) != 0)
      continue;
    if (is_from(table, WSP_HISTORY) && (event == WSP_UPDATE || event == WSP_LEAVE))
      return "A history cannot be rewritten; add a released or reopened row.";
    wsp_kept_act *round = entry->state == WSP_DONE && is_from(table, WSP_ASSIGNMENTS)
                              ? find_round_of(kept, entry, updating)
                              : NULL;
    if (!round && (entry->state == WSP_DONE || is_round(entry)))
      return about_act(kept, word_loss(table, event), entry);
    if (!round &&
        (wsp_state_says_no(entry->state) || (entry->state == WSP_REOPENED && entry->user.text)))
      return about_act(
          kept, "A row that says no, or takes something back, cannot be taken out of a history.",
          entry);
    if (is_from(table, WSP_HISTORY) &&
        (uncovers_a_row(kept, entry, false) ||
         (entry->state == WSP_RELEASED && uncovers_a_row(kept, entry, true))))
      return "A row that ends an earlier claim or skip cannot be taken out of a history; add a "
             "released row.";
    if (round && event > WSP_UPDATE) /* its own trigger is still to come */
      continue;
    if (round) {
      round->judged = entry->judged;
      part_twin_from_entry(kept, round);
    }
    wsp_let_entry_go(kept, i, true);
  }
  return NULL;
}

/* Without an order, a done row ends a claim. With one, that claim would pass for the next round's.
 */
static bool is_rival_claim(const wsp_kept_act *entry, const wsp_kept_act *row) {
  if (entry->state != WSP_CLAIMED || !wsp_same_id(entry->step, row->step))
    return false;
  return row->state == WSP_DONE ? row->ordered : !wsp_same_doer(entry, row);
}

const char *wsp_object_to_row(const wsp_kept_case *kept, const wsp_kept_act *row,
                              bool side_by_side) {
  bool is_log = is_from(row->source, WSP_HISTORY),
       is_own = is_log || is_from(row->source, WSP_ASSIGNMENTS);
  if (row->form & WSP_BY_ARRIVAL)
    return NULL;
  bool needs_place = row->ordered && (row->state != WSP_CLAIMED || row->placed),
       is_last = row->placed;
  WSP_EACH(entry, &kept->entries) {
    if (!entry->held)
      continue;
    if (!is_own && is_rival_claim(entry, row) && (!side_by_side || wsp_same_doer(entry, row)))
      return "This step is claimed in another row; change that one.";
    if (row->state == WSP_SKIPPED && entry->state == WSP_DONE &&
        wsp_same_id(entry->step, row->step))
      return is_log ? "A step that was once done cannot be skipped; separations would forget who "
                      "did it."
                    : "A step that was done cannot be skipped; reopen it first.";
    is_last &= !entry->placed || wsp_compare_sequences(entry->sequence, row->sequence) < 0;
  }
  if (!needs_place || is_last)
    return NULL;
  return about_act(
      kept,
      is_log ? "A row can only be added at the end of its case; leave the sequence out."
             : "A step that is done needs a sequence after those of all earlier ones: a number "
               "or a time.",
      row);
}

/* Rows that go by arrival leave things unsaid: that a case was opened, that it came back after a
 * return, and maybe which step an answer is for. This works those out for rows that were loaded. */
#include "guard/adopt.h"
#include "guard/case_table.h"
#include "read/stored_case.h"

typedef struct {
  wsp_kept_case *kept;
  wsp_adopted_workflow *workflow;
  const wsp_case_row *case_row; /* NULL unless a table of cases has opened it */
  wsp_id opening_step;
} loaded_case;

/* NULL on failure. */
static wsp_catalog *catalog_for(wsp_adopted_workflow *known, wsp_id workflow, bool with_company) {
  wsp_call *call = known->call;
  wsp_catalog **catalog = with_company ? &known->company : &known->definition;
  if (*catalog && wsp_same_id((*catalog)->id, workflow))
    return *catalog;
  *catalog = wsp_load_by_id(call, wsp_copy_id(&call->lasting, workflow), with_company);
  call->keeps_snapshot = true;
  call->empty_tables = 0; /* the ledger is about to fill */
  return *catalog;
}

static wsp_id find_opening_step(wsp_adopted_workflow *known, const wsp_kept_act *opening) {
  const wsp_catalog *catalog = catalog_for(known, opening->workflow, false);
  return catalog ? wsp_opening_step_id(catalog, opening->source) : (wsp_id){0};
}

static bool opens_case(const wsp_kept_act *act, wsp_id opening_step) {
  return !act->is_dropped && act->state == WSP_DONE && wsp_same_id(act->step, opening_step);
}

static wsp_kept_act *find_opening_entry(const wsp_kept_case *kept, wsp_id opening_step) {
  for (int i = 0; i < kept->entries.count; i++)
    if (opens_case(&kept->entries.items[i], opening_step))
      return &kept->entries.items[i];
  return NULL;
}

/* They were loaded before the table of cases was guarded, and are taken in again after the opening.
 */
void wsp_drop_entries_before_opening(wsp_kept_case *kept, wsp_adopted_workflow *workflow) {
  if (kept->case_rows.count == 0 || kept->entries.count == 0 ||
      find_opening_entry(kept, find_opening_step(workflow, &kept->case_rows.items[0].opening)))
    return;
  int count = 0;
  for (int i = 0; i < kept->entries.count; i++) {
    wsp_kept_act *entry = &kept->entries.items[i];
    if (entry->held && !entry->judged)
      wsp_drop_entry(kept, entry);
    else
      kept->entries.items[count++] = *entry;
  }
  kept->entries.count = count;
}

/* As its entries have it so far. False on failure. */
static bool read_loaded_case(const loaded_case *loaded, const wsp_kept_act *act,
                             wsp_stored_case *stored) {
  static const wsp_act nothing = {.state = WSP_RELEASED, .step = -1};
  wsp_catalog *catalog = catalog_for(loaded->workflow, act->workflow, true);
  if (!catalog)
    return false;
  *stored = wsp_start_case(catalog, act->case_id);
  stored->offered = &nothing;
  stored->by_arrival = true;
  return wsp_read_case(stored) && wsp_finish_case(stored);
}

/* Rights may have changed since, so they only settle a tie. With no step ready, the act is one too
 * many. */
static bool find_loaded_step(const loaded_case *loaded, wsp_kept_act *act) {
  wsp_stored_case stored;
  if (!read_loaded_case(loaded, act, &stored))
    return false;
  const wsp_workflow *workflow = &stored.the_case.workflow;
  wsp_catalog *catalog = stored.catalog;
  int user = act->user.text
                 ? wsp_find_id(&catalog->users, act->principal.text ? act->principal : act->user)
                 : -1;
  int chosen = workflow->step_count - 1;
  for (int step = chosen, best = 0; step >= 0; step--) {
    int merit = wsp_is_ready(&catalog->call->arena, &stored.the_case, step)
                    ? 1 + (user >= 0 && wsp_has(wsp_rights_of(workflow, step), user))
                    : 0;
    if (merit > 0 && merit >= best) {
      chosen = step;
      best = merit;
    }
  }
  act->step = catalog->steps.list.items[chosen];
  return wsp_call_ok(catalog->call);
}

static bool is_returned(const loaded_case *loaded) {
  bool returned = false;
  WSP_EACH(entry, &loaded->kept->entries)
    returned = (returned && !opens_case(entry, loaded->opening_step)) ||
               (entry->state == WSP_RETURNED && !entry->is_dropped);
  return returned;
}

static wsp_kept_act opening_of(const loaded_case *loaded) {
  return wsp_opening_act(loaded->case_row, loaded->opening_step);
}

static void bring_back(const loaded_case *loaded) {
  if (!loaded->case_row || !is_returned(loaded))
    return;
  wsp_kept_act opening = opening_of(loaded);
  wsp_enter_row(loaded->kept, &opening, false);
}

static void enter_loaded_act(const loaded_case *loaded, wsp_kept_act *act) {
  bool answers = act->state == WSP_DONE || wsp_is_a_no(act->state);
  if (answers && !opens_case(act, loaded->opening_step))
    bring_back(loaded);
  if (act->state == WSP_REOPENED && !act->step.text)
    act->step = wsp_last_step_of(loaded->kept, act);
  if (!wsp_state_has_step(act->state) || act->step.text || find_loaded_step(loaded, act))
    wsp_enter_row(loaded->kept, act, false);
}

static const wsp_kept_act *first_new_row(const wsp_kept_case *kept) {
  WSP_EACH(row, &kept->rows)
    if (!row->matched)
      return row;
  return NULL;
}

static bool has_live_entries(const wsp_kept_case *kept) {
  WSP_EACH(entry, &kept->entries)
    if (!entry->is_dropped)
      return true;
  return false;
}

/* A row of a table of acts may have opened it. */
static void open_loaded_case(const loaded_case *loaded) {
  wsp_kept_case *kept = loaded->kept;
  wsp_kept_act opening = opening_of(loaded),
               *entry = find_opening_entry(kept, loaded->opening_step);
  const wsp_kept_act *first = first_new_row(kept);
  if (entry && entry->is_kept && !wsp_same_doer(entry, &opening))
    wsp_drop_entry(kept, entry);
  else if (entry || (!has_live_entries(kept) && first && opens_case(first, loaded->opening_step)))
    return;
  if (has_live_entries(kept))
    wsp_enter_first(kept, &opening);
  else
    wsp_enter_row(kept, &opening, false);
}

/* The act that the case's own word implies. */
static void enter_loaded_decision(const loaded_case *loaded) {
  const wsp_case_row *row = loaded->case_row;
  bool cancels = row->meaning == WSP_CANCELLATION;
  if (row->meaning < WSP_APPROVAL || row->meaning > WSP_CANCELLATION ||
      !(cancels || row->decider.text) || wsp_has_end_entry(loaded->kept))
    return;
  wsp_kept_act decision = wsp_deciding_act(row);
  WSP_EACH(entry, &loaded->kept->entries)
    if (!entry->is_dropped && entry->state == decision.state &&
        !opens_case(entry, loaded->opening_step) &&
        (cancels || wsp_same_id(entry->user, decision.user)))
      return;
  enter_loaded_act(loaded, &decision);
}

/* A case that was loaded whole has no entry for its end. One that cannot be read may have work
 * left. */
static bool may_have_work_left(const loaded_case *loaded) {
  wsp_call *call = loaded->kept->call;
  bool is_loaded = false;
  wsp_stored_case stored;
  if (wsp_is_last_word(loaded->case_row->meaning) || wsp_has_end_entry(loaded->kept) ||
      !wsp_call_ok(call))
    return false;
  WSP_EACH(entry, &loaded->kept->entries)
    is_loaded |= !entry->judged;
  bool is_over = is_loaded && read_loaded_case(loaded, &loaded->case_row->opening, &stored) &&
                 wsp_is_over(&call->arena, &stored.the_case);
  if (call->context.status == WSP_INVALID && !call->code)
    wsp_clear_failure(call);
  return !is_over;
}

static const wsp_case_row *find_opened_row(const wsp_kept_case *kept) {
  const wsp_case_row *row = kept->case_rows.items;
  if (kept->case_rows.count > 1)
    wsp_refuse(kept->call,
               "case '%s' has more than one row in %s; give 'case' a column that is unique",
               row->opening.case_id.text, row->opening.source);
  if (kept->case_rows.count != 1 || !row->opening.user.text)
    return NULL;
  bool is_unsent = row->meaning == WSP_DRAFT || row->meaning == WSP_UNJUDGED;
  return !is_unsent || has_live_entries(kept) || first_new_row(kept) ? row : NULL;
}

void wsp_enter_arrivals(wsp_kept_case *kept, wsp_adopted_workflow *workflow) {
  loaded_case loaded = {kept, workflow, find_opened_row(kept), {0}};
  const wsp_case_row *row = loaded.case_row;
  if (row && (loaded.opening_step = find_opening_step(workflow, &row->opening)).text)
    open_loaded_case(&loaded);
  bool has_new_return = false;
  for (int i = 0; i < kept->rows.count && wsp_call_ok(kept->call); i++) {
    if (kept->rows.items[i].matched)
      continue;
    has_new_return |= kept->rows.items[i].state == WSP_RETURNED;
    enter_loaded_act(&loaded, &kept->rows.items[i]);
  }
  if (!row || !wsp_call_ok(kept->call))
    return;
  if (has_new_return && row->meaning == WSP_UNDECIDED && row->word.length > 0)
    bring_back(&loaded);
  enter_loaded_decision(&loaded);
  wsp_write_case_mark(kept, &row->opening,
                      (wsp_case_mark){row->opening.source, row->opening.key, row->word,
                                      row->meaning, may_have_work_left(&loaded)});
}

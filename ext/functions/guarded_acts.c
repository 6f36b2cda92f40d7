/* Judges one act for the guard, and enters it in the ledger. */
#include "functions/guarded_write.h"

/* What was found to be empty may no longer be. */
bool wsp_load_for_write(wsp_guarded_write *write) {
  return write->loaded.catalog ? wsp_find_empty_tables(write->call)
                               : wsp_load_for_claims(&write->loaded);
}

static bool ask_about(wsp_guarded_write *write, const wsp_kept_act *row, wsp_claim *claim) {
  wsp_call *call = write->call;
  bool needs_right = wsp_needs_right(row->state);
  bool has_user =
      needs_right || row->state == WSP_CANCELLED || (row->state == WSP_REOPENED && row->ordered);
  *claim = (wsp_claim){.case_id = write->case_id,
                       .step_id = row->step,
                       .user_id = has_user ? row->user : (wsp_id){0},
                       .state = needs_right ? WSP_FIXED : row->state,
                       .explains = true,
                       .by_guard = true,
                       .by_arrival = row->form & WSP_BY_ARRIVAL};
  call->options.principal = claim->user_id.text ? row->principal : (wsp_id){0};
  call->options.intent = needs_right ? row->state : WSP_DONE;
  return wsp_judge(&write->loaded, claim);
}

/* A release needs no right, and changes nothing. */
bool wsp_read_standing(wsp_guarded_write *write, const wsp_kept_act *about, wsp_claim *claim) {
  if (!wsp_load_for_write(write))
    return false;
  *claim = (wsp_claim){.case_id = write->case_id,
                       .step_id = about ? about->step : write->loaded.catalog->steps.list.items[0],
                       .user_id = about ? about->user : (wsp_id){0},
                       .state = WSP_RELEASED,
                       .explains = true,
                       .by_guard = true,
                       .by_arrival = true};
  write->call->options.principal = (wsp_id){0};
  write->call->options.intent = WSP_DONE;
  return wsp_judge(&write->loaded, claim);
}

/* A change that the case cannot take must still show, so its entries then keep the old facts. */
void wsp_enter_found_change(wsp_guarded_write *write, const wsp_kept_act *beside,
                            const wsp_claim *claim) {
  const wsp_case *the_case = &claim->stored.the_case;
  wsp_kept_case *kept = &write->kept;
  kept->facts = wsp_facts_as_json(claim->stored.catalog, the_case->facts.of_case);
  if (!the_case->facts_differ || beside->state == WSP_CHANGED)
    return;
  bool qualifies = wsp_opening_qualifies(the_case, NULL);
  if (wsp_spoiling_act(&the_case->workflow) || (!the_case->ordered && !qualifies))
    kept->facts = NULL;
  else if (the_case->ordered)
    wsp_enter_change(kept, beside, qualifies);
}

static bool enter_judged_row(wsp_guarded_write *write, wsp_kept_act *row, const wsp_claim *claim) {
  bool ends = wsp_case_ends_with(&claim->stored.the_case, claim->refusal.act);
  /* An earlier round needs no right, so it is settled only if it was so when it was done. */
  bool judged = row->state != WSP_REOPENED || !row->user.text || row->ordered || row->judged;
  wsp_enter_found_change(write, row, claim);
  return wsp_enter_row(&write->kept, row, judged) && (!ends || wsp_enter_end(&write->kept, row));
}

static bool refuse_as_rule(wsp_guarded_write *write, const char *refusal) {
  return !wsp_refuse_write(write, refusal, SQLITE_CONSTRAINT);
}

static const char *label_of_step(wsp_guarded_write *write, wsp_id step) {
  write->call->most_waste = 0;
  return wsp_label_of(write->loaded.catalog, WSP_A_STEP, step);
}

/* Where the user may take none, it leaves the one whose refusal says most. */
static bool choose_among_steps(wsp_guarded_write *write, wsp_kept_act *row,
                               const wsp_id_list *ready) {
  wsp_id allowed = {0}, within_rights = {0};
  wsp_claim claim;
  WSP_EACH(step, ready) {
    row->step = *step;
    if (!ask_about(write, row, &claim))
      return false;
    if (claim.allowed && allowed.text)
      return refuse_as_rule(
          write,
          wsp_format(
              write->call,
              "This row could be for \"%s\" or for \"%s\" in case \"%s\"; give the guard a 'step'.",
              label_of_step(write, allowed), label_of_step(write, *step), write->case_id.text));
    allowed = claim.allowed ? *step : allowed;
    within_rights =
        !within_rights.text && claim.refusal.cause != WSP_NO_RIGHT ? *step : within_rights;
  }
  row->step = allowed.text ? allowed : within_rights.text ? within_rights : ready->items[0];
  return true;
}

/* For a row that names none. */
static bool find_step_for(wsp_guarded_write *write, wsp_kept_act *row) {
  wsp_call *call = write->call;
  wsp_claim claim;
  wsp_id_list ready = {0};
  if (row->state == WSP_REOPENED)
    return (row->step = wsp_last_step_of(&write->kept, row)).text ||
           refuse_as_rule(write,
                          wsp_format(call, "This user has no say to take back in case \"%s\".",
                                     write->case_id.text));
  if (!wsp_read_standing(write, NULL, &claim))
    return false;
  wsp_case *the_case = &claim.stored.the_case;
  for (int step = 0; step < the_case->workflow.step_count; step++)
    if (wsp_is_ready(&call->arena, the_case, step))
      (void)WSP_PUSH(&call->arena, &ready,
                     wsp_copy_id(&call->arena, wsp_step_cell(&claim.stored, step)));
  if (ready.count == 0)
    return wsp_call_ok(call) &&
           refuse_as_rule(
               write, wsp_format(call, "No step of case \"%s\" is ready%s.", write->case_id.text,
                                 wsp_is_over(&call->arena, the_case) ? ", because it has ended"
                                                                     : "; wsp_audit says why"));
  row->step = ready.items[0];
  return ready.count == 1 || choose_among_steps(write, row, &ready);
}

/* An unknown word is refused like any other wrong value, and not as a fault of the data. */
bool wsp_check_row(wsp_guarded_write *write, const wsp_kept_act *row) {
  const char *fault = row->fault ? wsp_format(write->call, "row of %s for case '%s': %s",
                                              write->table, write->case_id.text, row->fault)
                                 : NULL;
  if (fault && (row->form & WSP_BY_ARRIVAL))
    return refuse_as_rule(write, wsp_format(write->call, "A %s.", fault));
  return !fault || wsp_refuse(write->call, "a %s", fault);
}

/* Its id may be given to a case later. */
static bool check_opened(wsp_guarded_write *write) {
  const wsp_catalog *catalog = write->loaded.catalog;
  if (!catalog->has_case_table || write->kept.entries.count > 0 ||
      (write->form & WSP_HOLDS_CASES) ||
      (wsp_is_own_table(write->table) && !wsp_has_rows(write->call, WSP_CASES, catalog->id)))
    return true;
  return refuse_as_rule(write, wsp_format(write->call,
                                          "Case \"%s\" has not been opened: it is a draft, or the "
                                          "table of cases has no row for it.",
                                          write->case_id.text));
}

bool wsp_judge_row(wsp_guarded_write *write, wsp_kept_act *row) {
  wsp_claim claim;
  if (!wsp_check_row(write, row) || !wsp_load_for_write(write) || !check_opened(write) ||
      ((row->form & WSP_STEPLESS) && wsp_state_has_step(row->state) && !find_step_for(write, row)))
    return false;
  bool side_by_side = wsp_claims_stand_side_by_side(&write->loaded, row->step);
  return !wsp_refuse_write(write, wsp_object_to_row(&write->kept, row, side_by_side),
                           SQLITE_CONSTRAINT_TRIGGER) &&
         ask_about(write, row, &claim) && refuse_as_rule(write, wsp_refusal_message(&claim)) &&
         enter_judged_row(write, row, &claim);
}

/* Reads a case, and hands it to the core. */
#include "read/stored_case.h"

bool wsp_read_case(wsp_stored_case *stored) {
  wsp_catalog *catalog = stored->catalog;
  WSP_EACH_TABLE(table, WSP_TELLS_OF_CASE)
    if (!wsp_scan_case(catalog->call, table, catalog->id, stored->id, wsp_read_case_row, stored))
      return false;
  stored->the_case.facts.of_case = wsp_read_case_facts(catalog, stored->id);
  if (!wsp_call_ok(catalog->call) || !wsp_heed_ledger(stored) || !wsp_check_case_users(stored))
    return false;
  if (catalog->flow && catalog->flow->node_count && !stored->has_decisions &&
      !wsp_check_undecided_case(stored))
    return false;
  bool has_begun = stored->offered ? stored->entries.count > 0 : wsp_has_acts(stored);
  return has_begun || stored->has_case_users || wsp_check_fresh_case(stored);
}

static void note_stored_id(wsp_row *row, void *state) {
  wsp_stored_case *stored = state;
  wsp_id id;
  if (wsp_cell_id(row, 1, &id))
    stored->id.integer = id.integer;
}

static void note_listing(wsp_row *row, void *state) {
  ((wsp_stored_case *)state)->is_listed = true;
  note_stored_id(row, state);
}

bool wsp_read_listed_case(wsp_stored_case *stored, bool *audited) {
  wsp_catalog *catalog = stored->catalog;
  wsp_call *call = catalog->call;
  wsp_read_case(stored);
  wsp_scan_case(call, WSP_CASES, catalog->id, stored->id, note_listing, stored);
  *audited = stored->is_listed || stored->is_imported ||
             (wsp_has_acts(stored) && !wsp_has_rows(call, WSP_CASES, catalog->id));
  if (*audited && !stored->is_listed)
    wsp_scan_case(call,
                  stored->is_imported       ? WSP_LEDGER
                  : stored->has_assignments ? WSP_ASSIGNMENTS
                                            : WSP_HISTORY,
                  catalog->id, stored->id, note_stored_id, stored);
  return wsp_call_ok(call);
}

const wsp_record *wsp_only_row(const wsp_stored_case *stored) {
  return stored->has_case_users ? NULL : wsp_only_record(&stored->the_case);
}

static void report_clash(const wsp_stored_case *stored, wsp_clash clash) {
  wsp_call *call = stored->catalog->call;
  const wsp_workflow *workflow = &stored->the_case.workflow;
  const wsp_act *a = &clash.first->act, *b = &clash.second->act;
  if (stored->the_case.ordered) {
    wsp_data_fault(call, "wsp_history",
                   "wsp_history: two rows of case '%s', for steps '%s' and '%s', have the same "
                   "sequence; give each its own",
                   stored->id.text, workflow->step_names[a->step], workflow->step_names[b->step]);
    return;
  }
  wsp_data_fault(call, "wsp_assignments",
                 "wsp_assignments: step '%s' of case '%s' is %s by '%s' and also %s%s; keep one "
                 "row, and mark an earlier round as reopened",
                 workflow->step_names[a->step], stored->id.text, wsp_state_name(a->state),
                 workflow->user_names[a->user], wsp_state_name(b->state),
                 b->user >= 0 ? wsp_format(call, " by '%s'", workflow->user_names[b->user]) : "");
}

/* False if the case's rows cannot be put in one order. */
static bool check_order(const wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  const char *id = stored->id.text;
  if (stored->has_assignments && stored->the_case.ordered)
    wsp_data_fault(call, "wsp_history",
                   "case '%s' has rows in both wsp_assignments and wsp_history; keep them in one",
                   id);
  else if (stored->has_assignments && stored->the_case.before)
    wsp_data_fault(call, "wsp_assignments",
                   "option 'before': case '%s' is in wsp_assignments, which has no order; keep it "
                   "in wsp_history",
                   id);
  else if (stored->scales == (WSP_A_COUNT | WSP_A_TIME))
    wsp_data_fault(call, "wsp_history",
                   "wsp_history: the sequences of case '%s'%s mix times with other numbers; use "
                   "one kind",
                   id, stored->the_case.before ? " and the option 'before'" : "");
  else
    return true;
  return false;
}

static bool add_fixed_acts(wsp_stored_case *stored, const char *json) {
  wsp_call *call = stored->catalog->call;
  wsp_workflow *workflow = &stored->the_case.workflow;
  wsp_acts fixed = {0};
  wsp_read_plan(stored, json, "option 'fix'", false, &fixed);
  const bool *skipped = wsp_skipped_steps(&call->arena, workflow);
  for (int i = 0; skipped && i < fixed.count; i++) {
    const char *step = workflow->step_names[fixed.items[i].step];
    if (skipped[fixed.items[i].step] && stored->id.text)
      return wsp_refuse(call, "option 'fix': case '%s' skips step '%s'; leave it out",
                        stored->id.text, step);
    if (skipped[fixed.items[i].step])
      return wsp_refuse(
          call, "option 'fix': with these facts, step '%s' does not run; leave it out", step);
    wsp_add_act(&call->arena, workflow, fixed.items[i]);
  }
  return wsp_call_ok(call);
}

bool wsp_give_facts(wsp_stored_case *stored) {
  return (stored->the_case.facts.of_case = wsp_read_given_facts(stored->catalog));
}

/* A missing column is no one row's fault. */
void wsp_report_fact_fault(const wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  const wsp_fact_fault *fault = &stored->the_case.fact_fault;
  if (!fault->message)
    return;
  const char *table = wsp_table_name(wsp_table_of_facts(fault->owner)), *where = table;
  bool is_of_user = fault->owner == WSP_OF_USER;
  wsp_id id = is_of_user ? wsp_user_cell(stored, fault->user) : stored->id;
  if (!is_of_user && !id.text)
    where = "option 'facts'";
  else if (id.text && !stored->catalog->facts[fault->owner].lacks_columns)
    where = wsp_format(call, "%s, %s '%s'", table, is_of_user ? "user" : "case", id.text);
  wsp_data_fault(call, table, "%s: %s", where, fault->message);
}

static void report_faults(const wsp_stored_case *stored, const wsp_clashes *clashes) {
  WSP_EACH(clash, clashes)
    report_clash(stored, *clash);
  wsp_report_fact_fault(stored);
}

bool wsp_review_case(wsp_stored_case *stored, const wsp_auditor *auditor, wsp_findings *findings) {
  wsp_call *call = stored->catalog->call;
  wsp_clashes clashes = {0};
  if (check_order(stored) && wsp_sort_strangers(stored) &&
      wsp_list_findings(&call->arena, auditor, &stored->the_case, findings, &clashes))
    report_faults(stored, &clashes);
  return wsp_call_ok(call);
}

bool wsp_finish_case(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  wsp_clashes clashes = {0};
  if (!check_order(stored) || !wsp_sort_strangers(stored) ||
      !wsp_apply_case(&call->arena, &stored->the_case, &clashes))
    return false;
  report_faults(stored, &clashes);
  if (call->options.route && !wsp_read_route(stored))
    return false;
  return call->options.fix ? add_fixed_acts(stored, call->options.fix) : wsp_call_ok(call);
}

wsp_stored_case *wsp_load(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_catalog *catalog = wsp_load_catalog(call, workflow, strangers);
  wsp_stored_case *stored = WSP_NEW(&call->arena, wsp_stored_case, 1);
  if (!catalog || !stored)
    return NULL;
  *stored = wsp_start_case(catalog, call->options.case_id);
  if (stored->id.text)
    wsp_read_case(stored);
  else
    wsp_give_facts(stored);
  /* A long search should not keep writers waiting. */
  wsp_release_snapshot(call->connection);
  return wsp_call_ok(call) && wsp_finish_case(stored) ? stored : NULL;
}

wsp_stored_case *wsp_load_routes(wsp_call *call, sqlite3_value *workflow, bool strangers,
                                 wsp_route_choice choice) {
  wsp_stored_case *stored = wsp_load(call, workflow, strangers);
  return stored && wsp_choose_routes(&call->arena, &stored->the_case, choice) ? stored : NULL;
}

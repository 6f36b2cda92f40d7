/* Reads a case, and hands it to the core. */
#include "read/history.h"

bool wsp_read_case(wsp_stored_case *history) {
  wsp_catalog *catalog = history->catalog;
  WSP_EACH_TABLE(table, WSP_TELLS_OF_CASE)
    if (!wsp_scan_case(catalog->call, table, catalog->id, history->id, wsp_read_case_row, history))
      return false;
  if (catalog->flow && catalog->flow->node_count && !history->has_decisions &&
      !wsp_check_undecided_case(history))
    return false;
  return wsp_has_acts(history) || history->has_case_users || wsp_check_fresh_case(history);
}

static void note_stored_id(wsp_row *row, void *state) {
  wsp_stored_case *history = state;
  wsp_id id;
  if (wsp_cell_id(row, 1, &id))
    history->id.integer = id.integer;
}

static void note_listing(wsp_row *row, void *state) {
  ((wsp_stored_case *)state)->is_listed = true;
  note_stored_id(row, state);
}

bool wsp_read_listed_case(wsp_stored_case *history, bool *audited) {
  wsp_catalog *catalog = history->catalog;
  wsp_call *call = catalog->call;
  wsp_read_case(history);
  wsp_scan_case(call, WSP_CASES, catalog->id, history->id, note_listing, history);
  *audited =
      history->is_listed || (wsp_has_acts(history) && !wsp_has_rows(call, WSP_CASES, catalog->id));
  if (*audited && !history->is_listed)
    wsp_scan_case(call, history->has_assignments ? WSP_ASSIGNMENTS : WSP_HISTORY, catalog->id,
                  history->id, note_stored_id, history);
  return wsp_call_ok(call);
}

const wsp_record *wsp_only_row(const wsp_stored_case *history) {
  return history->has_case_users ? NULL : wsp_only_record(&history->the_case);
}

static void report_clash(const wsp_stored_case *history, wsp_clash clash) {
  wsp_call *call = history->catalog->call;
  const wsp_workflow *workflow = &history->the_case.workflow;
  const wsp_act *a = &clash.first->act, *b = &clash.second->act;
  if (history->the_case.ordered) {
    wsp_data_fault(call, "wsp_history",
                   "wsp_history: two rows of case '%s', for steps '%s' and '%s', have the same "
                   "sequence; give each its own",
                   history->id.text, workflow->step_names[a->step], workflow->step_names[b->step]);
    return;
  }
  wsp_data_fault(call, "wsp_assignments",
                 "wsp_assignments: step '%s' of case '%s' is %s by '%s' and also %s%s; keep one "
                 "row, and mark an earlier round as reopened",
                 workflow->step_names[a->step], history->id.text, wsp_state_name(a->state),
                 workflow->user_names[a->user], wsp_state_name(b->state),
                 b->user >= 0 ? wsp_format(call, " by '%s'", workflow->user_names[b->user]) : "");
}

/* False if the case's rows cannot be put in one order. */
static bool check_order(const wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  const char *id = history->id.text;
  if (history->has_assignments && history->the_case.ordered)
    wsp_data_fault(call, "wsp_history",
                   "case '%s' has rows in both wsp_assignments and wsp_history; keep them in one",
                   id);
  else if (history->has_assignments && history->the_case.before)
    wsp_data_fault(call, "wsp_assignments",
                   "option 'before': case '%s' is in wsp_assignments, which has no order; keep it "
                   "in wsp_history",
                   id);
  else if (history->scales == (WSP_A_COUNT | WSP_A_TIME))
    wsp_data_fault(call, "wsp_history",
                   "wsp_history: the sequences of case '%s'%s mix times with other numbers; use "
                   "one kind",
                   id, history->the_case.before ? " and the option 'before'" : "");
  else
    return true;
  return false;
}

static bool add_fixed_acts(wsp_stored_case *history, const char *json) {
  wsp_call *call = history->catalog->call;
  wsp_workflow *workflow = &history->the_case.workflow;
  const int *fixed = wsp_read_plan(history, json, "option 'fix'", false);
  const bool *skipped = fixed ? wsp_skipped_steps(&call->arena, workflow) : NULL;
  for (int step = 0; skipped && step < workflow->step_count; step++) {
    if (fixed[step] != WSP_NOBODY && skipped[step])
      return wsp_refuse(call, "option 'fix': case '%s' skips step '%s'; leave it out",
                        history->id.text, workflow->step_names[step]);
    if (fixed[step] != WSP_NOBODY)
      wsp_add_act(&call->arena, workflow,
                  (wsp_act){WSP_FIXED, step, fixed[step], wsp_principal(workflow, fixed, step)});
  }
  return wsp_call_ok(call);
}

bool wsp_finish_case(wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  wsp_clashes clashes = {0};
  if (!check_order(history) || !wsp_sort_strangers(history) ||
      !wsp_apply_case(&call->arena, &history->the_case, &clashes))
    return false;
  for (int i = 0; i < clashes.count; i++)
    report_clash(history, clashes.items[i]);
  if (call->options.route && !wsp_read_route(history))
    return false;
  return call->options.fix ? add_fixed_acts(history, call->options.fix) : wsp_call_ok(call);
}

wsp_stored_case *wsp_load(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_catalog *catalog = wsp_load_catalog(call, workflow, strangers);
  wsp_stored_case *history = WSP_NEW(&call->arena, wsp_stored_case, 1);
  if (!catalog || !history)
    return NULL;
  *history = wsp_start_case(catalog, call->options.case_id);
  if (history->id.text)
    wsp_read_case(history);
  /* A long search should not keep writers waiting. */
  wsp_release_snapshot(call->connection);
  return wsp_call_ok(call) && wsp_finish_case(history) ? history : NULL;
}

/* Reads a case, and hands it to the core. */
#include "read/history.h"

bool wsp_read_case(wsp_stored_case *history) {
  wsp_catalog *catalog = history->catalog;
  return wsp_scan_case(catalog->call, WSP_ASSIGNMENTS, catalog->id, history->id,
                       wsp_read_assignment, history) &&
         wsp_scan_case(catalog->call, WSP_CASE_USERS, catalog->id, history->id, wsp_read_case_user,
                       history) &&
         (history->facts.records.count || history->has_case_users || wsp_check_fresh_case(history));
}

const wsp_record *wsp_only_row(const wsp_stored_case *history) {
  return history->has_case_users ? NULL : wsp_only_record(&history->facts);
}

static void report_clash(const wsp_stored_case *history, wsp_clash clash) {
  wsp_call *call = history->catalog->call;
  const wsp_workflow *workflow = &history->facts.workflow;
  const wsp_act *a = &clash.first->act, *b = &clash.second->act;
  wsp_data_fault(call, "wsp_assignments",
                 "wsp_assignments: step '%s' of case '%s' is %s by '%s' and also %s%s; keep one "
                 "row, and mark an earlier round as reopened",
                 workflow->step_names[a->step], history->id.text, wsp_state_name(a->state),
                 workflow->user_names[a->user], wsp_state_name(b->state),
                 b->user >= 0 ? wsp_format(call, " by '%s'", workflow->user_names[b->user]) : "");
}

bool wsp_finish_case(wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  wsp_clashes clashes = {0};
  if (!wsp_sort_strangers(history) || !wsp_apply_case(&call->arena, &history->facts, &clashes))
    return false;
  for (int i = 0; i < clashes.count; i++)
    report_clash(history, clashes.items[i]);
  const char *json = call->options.fix;
  const int *fixed = json ? wsp_read_plan(history, json, "option 'fix'", false) : NULL;
  const bool *skipped = fixed ? wsp_skipped_steps(&call->arena, &history->facts.workflow) : NULL;
  for (int step = 0; skipped && step < history->facts.workflow.step_count; step++) {
    if (fixed[step] != WSP_NOBODY && skipped[step])
      return wsp_refuse(call, "option 'fix': case '%s' skips step '%s'; leave it out",
                        history->id.text, history->facts.workflow.step_names[step]);
    if (fixed[step] != WSP_NOBODY)
      (void)WSP_PUSH(&call->arena, &history->facts.workflow.acts,
                     (wsp_act){WSP_FIXED, step, fixed[step]});
  }
  return wsp_call_ok(call);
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

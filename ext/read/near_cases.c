/* A case with no rows is a fresh one, unless its id nearly matches a stored one. */
#include "read/history.h"
#include "rows/seek.h"

static bool is_listed(const wsp_stored_case *history, wsp_id id) {
  return wsp_seek_finds(history->catalog->call, (wsp_seek){WSP_CASES, {history->catalog->id, id}});
}

static bool find_near_case_in(wsp_stored_case *history, wsp_table table, wsp_near_case *found) {
  wsp_call *call = history->catalog->call;
  wsp_id_list near = {0};
  wsp_find_near_ids(call, (wsp_seek){table, {history->catalog->id}}, 1, history->id, &near);
  for (int i = 0; i < near.count; i++) {
    *found = (wsp_near_case){table, near.items[i]};
    /* Listing both says that they are meant to be two. */
    if (!is_listed(history, history->id) || !is_listed(history, found->id))
      return wsp_call_ok(call);
  }
  return false;
}

bool wsp_find_near_case(wsp_stored_case *history, wsp_near_case *found) {
  WSP_EACH_TABLE(table, WSP_STARTS_CASE)
    if (find_near_case_in(history, table, found))
      return true;
  return false;
}

const char wsp_near_case_advice[] = "which differs only in how it is written; spell them alike, or "
                                    "if they are two cases, list both in wsp_cases";

bool wsp_check_fresh_case(wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  wsp_near_case near;
  if (!wsp_find_near_case(history, &near))
    return wsp_call_ok(call);
  return wsp_data_fault(call, wsp_table_name(near.table),
                        "case '%s' has no history, but %s has case '%s', %s", history->id.text,
                        wsp_table_name(near.table), near.id.text, wsp_near_case_advice);
}

bool wsp_check_undecided_case(wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  wsp_near_case near;
  if (!wsp_find_misspelt_rules(history->catalog, WSP_DECISIONS) ||
      !find_near_case_in(history, WSP_DECISIONS, &near))
    return wsp_call_ok(call);
  return wsp_data_fault(call, "wsp_decisions",
                        "case '%s' has no decisions, but wsp_decisions has case '%s', %s",
                        history->id.text, near.id.text, wsp_near_case_advice);
}

/* A case with no rows is a fresh one, unless its id nearly matches a stored one. */
#include "read/stored_case.h"
#include "rows/seek.h"

static bool is_listed(const wsp_stored_case *stored, wsp_id id) {
  return wsp_seek_finds(stored->catalog->call, (wsp_seek){WSP_CASES, {stored->catalog->id, id}});
}

static bool find_near_case_in(wsp_stored_case *stored, wsp_table table, wsp_near_case *found) {
  wsp_call *call = stored->catalog->call;
  wsp_id_list near = {0};
  wsp_find_near_ids(call, (wsp_seek){table, {stored->catalog->id}}, 1, stored->id, &near);
  for (int i = 0; i < near.count; i++) {
    *found = (wsp_near_case){table, near.items[i]};
    /* Listing both says that they are meant to be two. */
    if (!is_listed(stored, stored->id) || !is_listed(stored, found->id))
      return wsp_call_ok(call);
  }
  return false;
}

bool wsp_find_near_case(wsp_stored_case *stored, wsp_near_case *found) {
  WSP_EACH_TABLE(table, WSP_STARTS_CASE)
    if (find_near_case_in(stored, table, found))
      return true;
  return false;
}

const char wsp_near_case_advice[] = "which differs only in how it is written; spell them alike, or "
                                    "if they are two cases, list both in wsp_cases";

bool wsp_check_fresh_case(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  wsp_near_case near;
  if (!wsp_find_near_case(stored, &near))
    return wsp_call_ok(call);
  return wsp_data_fault(call, wsp_table_name(near.table),
                        "case '%s' has no history, but %s has case '%s', %s", stored->id.text,
                        wsp_table_name(near.table), near.id.text, wsp_near_case_advice);
}

bool wsp_check_undecided_case(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  wsp_near_case near;
  if (!wsp_find_misspelt_rules(stored->catalog, WSP_DECISIONS) ||
      !find_near_case_in(stored, WSP_DECISIONS, &near))
    return wsp_call_ok(call);
  return wsp_data_fault(call, "wsp_decisions",
                        "case '%s' has no decisions, but wsp_decisions has case '%s', %s",
                        stored->id.text, near.id.text, wsp_near_case_advice);
}

bool wsp_check_case_users(wsp_stored_case *stored) {
  wsp_catalog *catalog = stored->catalog;
  bool needs_all = false;
  wsp_near_case near;
  for (int step = 0; catalog->terms && step < catalog->steps.list.count; step++)
    needs_all |= catalog->terms->steps[step].needs_all;
  if (!needs_all || !wsp_find_misspelt_rules(catalog, WSP_CASE_USERS) ||
      !find_near_case_in(stored, WSP_CASE_USERS, &near))
    return wsp_call_ok(catalog->call);
  return wsp_data_fault(catalog->call, "wsp_case_users",
                        "beside case '%s', wsp_case_users has case '%s', %s", stored->id.text,
                        near.id.text, wsp_near_case_advice);
}

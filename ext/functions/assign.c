/* wsp_can_assign, wsp_why_not and wsp_require, and the guard's check of rows that need no right. */
#include "functions/catalog_cache.h"

enum { WORKFLOW, CASE, STEP, USER, OPTIONS };

typedef struct {
  wsp_stored_case history;
  wsp_act act;
  wsp_id user_id;
} claim;

/* In an AFTER trigger the claim's own row is there already, and is no history. */
static bool read_claimed_case(claim *request) {
  wsp_stored_case *history = &request->history;
  if (!wsp_read_case(history))
    return false;
  if (request->act.user == WSP_UNLISTED)
    request->act.user = wsp_stranger_number(history, request->user_id, false);
  const wsp_record *record = wsp_only_row(history);
  bool only_own =
      record && record->act.step == request->act.step && record->act.user == request->act.user;
  return !only_own || !wsp_inside_a_write(history->catalog->call->db) ||
         wsp_check_fresh_case(history);
}

static bool find_principal(claim *request) {
  wsp_catalog *catalog = request->history.catalog;
  wsp_id id = catalog->call->options.principal;
  int principal =
      id.text ? wsp_named_user(catalog, id, "option 'on_behalf_of'") : request->act.user;
  request->act.principal = id.text && principal == WSP_UNLISTED
                               ? wsp_stranger_number(&request->history, id, true)
                               : principal;
  return wsp_call_ok(catalog->call);
}

/* Whether the claim is allowed. If not, `reason`, unless NULL, says why. */
static bool judge_claim(wsp_cached *loaded, claim *request, wsp_text *reason) {
  wsp_call *call = loaded->call;
  wsp_stored_case *history = &request->history;
  if (!history->id.text || !request->user_id.text) {
    if (reason)
      wsp_put(reason, history->id.text ? "no user is given" : "no case is given");
    return false;
  }
  if (!read_claimed_case(request))
    return false;
  wsp_release_snapshot(call->connection);
  return wsp_make_way_for(&history->facts, request->act, reason) && wsp_finish_case(history) &&
         find_principal(request) &&
         wsp_judge_claim(&call->arena, &history->facts, request->act, &call->options.settings,
                         loaded->hint, reason);
}

static bool read_claim(wsp_catalog *catalog, sqlite3_value **arguments, claim *request) {
  wsp_call *call = catalog->call;
  wsp_id case_id, step;
  if (!wsp_argument_id(call, arguments[CASE], "case", true, &case_id) ||
      !wsp_argument_id(call, arguments[STEP], "step", false, &step) ||
      !wsp_argument_id(call, arguments[USER], "user", true, &request->user_id))
    return false;
  request->history = wsp_start_case(catalog, case_id);
  request->act.state = WSP_FIXED;
  request->act.step = wsp_named_step(catalog, step, "the step");
  request->act.user =
      request->user_id.text ? wsp_named_user(catalog, request->user_id, "the user") : -1;
  return wsp_call_ok(call);
}

static void give_verdict(wsp_cached *loaded, const wsp_scalar *self, sqlite3_context *context,
                         claim *request) {
  bool explains = self != &wsp_can_assign_function;
  wsp_text sentence = wsp_text_in(&loaded->call->arena);
  const char *principal = loaded->call->options.principal.text;
  if (explains)
    wsp_print(&sentence, "'%s' may not take step '%s'%s in case '%s': ",
              request->user_id.text ? request->user_id.text : "",
              request->history.facts.workflow.step_names[request->act.step],
              principal ? wsp_format(loaded->call, " on behalf of '%s'", principal) : "",
              request->history.id.text ? request->history.id.text : "");
  bool allowed = judge_claim(loaded, request, explains ? &sentence : NULL);
  if (self == &wsp_why_not_function) {
    wsp_result_id(context, wsp_text_id(allowed ? NULL : wsp_string(&sentence)));
  } else if (allowed || !explains) {
    sqlite3_result_int(context, allowed);
  } else {
    sqlite3_result_error(context, wsp_string(&sentence), -1);
    sqlite3_result_error_code(context, SQLITE_CONSTRAINT);
  }
}

static void run_claim(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                      sqlite3_value **arguments) {
  wsp_cached *loaded =
      wsp_borrow_catalog(connection, self, context, arguments[WORKFLOW], arguments[OPTIONS]);
  claim request;
  if (loaded && wsp_call_ok(loaded->call) && read_claim(loaded->catalog, arguments, &request))
    give_verdict(loaded, self, context, &request);
  if (!loaded || !wsp_call_ok(loaded->call))
    wsp_result_failure(context, loaded ? loaded->call : NULL);
  wsp_return_catalog(context, loaded);
}

/* Raises any fault in the rows of a case that has just gained one, and refuses a skip or a
 * reopening that leaves it violated. */
static void run_fact(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  enum { STATE = 3 };
  wsp_catalog *catalog = wsp_load_catalog(call, arguments[WORKFLOW], true);
  wsp_id case_id, step;
  wsp_act_state state;
  if (!catalog || !wsp_argument_id(call, arguments[CASE], "case", false, &case_id) ||
      !wsp_argument_id(call, arguments[STEP], "step", false, &step))
    return;
  wsp_stored_case history = wsp_start_case(catalog, case_id);
  if (!wsp_read_case(&history) || (wsp_only_row(&history) && !wsp_check_fresh_case(&history)) ||
      !wsp_finish_case(&history) ||
      !wsp_find_state(wsp_text_id(wsp_argument_text(call, arguments[STATE])), &state))
    return;
  wsp_text sentence = wsp_text_in(&call->arena);
  wsp_print(&sentence, "step '%s' may not be %s in case '%s': ", step.text, wsp_state_name(state),
            case_id.text);
  if (!wsp_judge_fact(&call->arena, &history.facts, state,
                      wsp_named_step(catalog, step, "the step"), &call->options.settings,
                      &sentence)) {
    sqlite3_result_error(context, wsp_string(&sentence), -1);
    sqlite3_result_error_code(context, SQLITE_CONSTRAINT);
  }
}

const wsp_scalar wsp_fact_function = {
    "wsp_internal_fact", 4, 4, SQLITE_INNOCUOUS, 0, run_fact, NULL};
const wsp_scalar wsp_can_assign_function = {
    "wsp_can_assign", 4, 5, SQLITE_INNOCUOUS, WSP_SOLVING | WSP_CLAIMING, NULL, run_claim};
const wsp_scalar wsp_why_not_function = {
    "wsp_why_not", 4, 5, SQLITE_INNOCUOUS, WSP_SOLVING | WSP_CLAIMING, NULL, run_claim};
const wsp_scalar wsp_require_function = {
    "wsp_require", 4, 5, SQLITE_INNOCUOUS, WSP_SOLVING | WSP_CLAIMING, NULL, run_claim};

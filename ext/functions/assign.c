/* wsp_can_assign, wsp_why_not, wsp_require and wsp_verdict, and the guards' check of rows that need
 * no right. */
#include "functions/claim.h"

enum { WORKFLOW, CASE, STEP, USER, OPTIONS, STATE = USER };

static bool read_claim(wsp_call *call, const wsp_scalar *self, sqlite3_value **arguments,
                       wsp_claim *claim) {
  bool is_fact = self == &wsp_fact_function;
  claim->state = WSP_FIXED;
  claim->by_guard = claim->by_arrival = false;
  claim->explains = self != &wsp_can_assign_function;
  claim->user_id = (wsp_id){0};
  /* A row with an unknown state is a fault, which reading the case raises. */
  if (is_fact &&
      !wsp_find_state(wsp_text_id(wsp_argument_text(call, arguments[STATE])), &claim->state))
    claim->state = WSP_RELEASED;
  if (wsp_state_says_no(claim->state))
    return wsp_refuse(call,
                      "these triggers cannot judge a row whose state is '%s'; keep the case in "
                      "wsp_history, and call wsp_guard()",
                      wsp_state_name(claim->state));
  return wsp_argument_id(call, arguments[CASE], "case", !is_fact, &claim->case_id) &&
         wsp_argument_id(call, arguments[STEP], "step", false, &claim->step_id) &&
         (is_fact || wsp_argument_id(call, arguments[USER], "user", true, &claim->user_id));
}

static void give_verdict(wsp_call *call, const wsp_scalar *self, sqlite3_context *context,
                         wsp_claim *claim) {
  if (self == &wsp_verdict_function) {
    wsp_result_string(call, context, wsp_write_verdict(claim));
    return;
  }
  const char *message = claim->explains ? wsp_refusal_message(claim) : NULL;
  if (self == &wsp_why_not_function) {
    wsp_result_id(context, wsp_text_id(message));
  } else if (message) {
    sqlite3_result_error(context, message, -1);
    sqlite3_result_error_code(context, SQLITE_CONSTRAINT);
  } else {
    sqlite3_result_int(context, claim->allowed);
  }
}

static void run_claim(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                      sqlite3_value **arguments) {
  wsp_cached *loaded =
      wsp_borrow_catalog(connection, self, context, arguments[WORKFLOW], arguments[OPTIONS]);
  wsp_claim claim;
  if (loaded && wsp_call_ok(loaded->call) && read_claim(loaded->call, self, arguments, &claim) &&
      wsp_judge(loaded, &claim))
    give_verdict(loaded->call, self, context, &claim);
  if (!loaded || !wsp_call_ok(loaded->call))
    wsp_result_failure(context, loaded ? loaded->call : NULL);
  wsp_return_catalog(context, loaded);
}

enum { CLAIM_OPTIONS = WSP_SOLVING | WSP_CLAIMING };

const wsp_scalar wsp_fact_function = {
    "wsp_internal_fact", 4, 4, SQLITE_INNOCUOUS, 0, NULL, run_claim};
const wsp_scalar wsp_can_assign_function = {"wsp_can_assign", 4,    5,        SQLITE_INNOCUOUS,
                                            CLAIM_OPTIONS,    NULL, run_claim};
const wsp_scalar wsp_why_not_function = {"wsp_why_not", 4,    5,        SQLITE_INNOCUOUS,
                                         CLAIM_OPTIONS, NULL, run_claim};
const wsp_scalar wsp_require_function = {"wsp_require", 4,    5,        SQLITE_INNOCUOUS,
                                         CLAIM_OPTIONS, NULL, run_claim};
const wsp_scalar wsp_verdict_function = {"wsp_verdict", 4,    5,        SQLITE_INNOCUOUS,
                                         CLAIM_OPTIONS, NULL, run_claim};

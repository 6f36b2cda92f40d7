/* wsp_guard, wsp_suspend and wsp_resume. */
#include "functions/functions.h"
#include "guard/guard.h"
#include "guard/suspend.h"

static void run_guard(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  const char *table = wsp_argument_text(call, arguments[0]);
  const char *columns = wsp_argument_text(call, arguments[1]);
  wsp_transaction transaction;
  if (wsp_begin(&transaction, call) && (!table || wsp_lock_file_of(call, table)))
    sqlite3_result_int(context, arguments[0] ? wsp_guard_table(&transaction, table, columns)
                                             : wsp_guard_own_tables(&transaction));
  wsp_note_loaded_facts(call);
  wsp_finish(&transaction);
}

static void move_guards(wsp_call *call, sqlite3_context *context,
                        int (*move)(wsp_transaction *transaction, wsp_files files)) {
  wsp_files files = wsp_guarded_files(call);
  wsp_transaction transaction;
  if (wsp_begin(&transaction, call) && wsp_lock_files(call, files))
    sqlite3_result_int(context, move(&transaction, files));
  if (move == wsp_resume_guards)
    wsp_note_loaded_facts(call);
  wsp_finish(&transaction);
}

static void run_suspend(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  (void)arguments;
  move_guards(call, context, wsp_suspend_guards);
}

static void run_resume(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  (void)arguments;
  move_guards(call, context, wsp_resume_guards);
}

const wsp_scalar wsp_guard_function = {"wsp_guard", 0, 2, SQLITE_DIRECTONLY, 0, run_guard, NULL};
const wsp_scalar wsp_suspend_function = {"wsp_suspend", 0,   0, SQLITE_DIRECTONLY, 0,
                                         run_suspend,   NULL};
const wsp_scalar wsp_resume_function = {"wsp_resume", 0, 0, SQLITE_DIRECTONLY, 0, run_resume, NULL};

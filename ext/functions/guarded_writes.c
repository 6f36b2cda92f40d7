/* The functions that the guard's triggers call. Stored triggers name them, so they must stay. */
#include "functions/guarded_write.h"
#include "host/databases.h"

enum { WRITTEN_TABLE, WRITE_EVENT, WRITTEN_WORKFLOW, WRITTEN_CASE, WRITTEN_FORM };
enum { WRITE_NAME = WRITTEN_WORKFLOW, WATCHED_FORM };

static void look_at_case(wsp_guarded_write *write, sqlite3_value *workflow_value,
                         sqlite3_value *case_value) {
  wsp_call *call = write->call;
  wsp_id workflow, case_id;
  wsp_digits digits[2];
  bool arrives = write->event <= WSP_UPDATE;
  bool named = wsp_value_id(call, workflow_value, digits[0], &workflow) == WSP_PRESENT &&
               wsp_value_id(call, case_value, digits[1], &case_id) == WSP_PRESENT;
  if (!named && arrives && wsp_argument_id(call, workflow_value, "workflow", false, &workflow) &&
      wsp_argument_id(call, case_value, "case", true, &case_id))
    wsp_refuse_write(write, "A step cannot be taken, because no case is given.", SQLITE_CONSTRAINT);
  if (!named)
    return;
  write->workflow = wsp_copy_id(&call->arena, workflow);
  write->case_id = wsp_copy_id(&call->arena, case_id);
  write->kept = (wsp_kept_case){call, .database = write->database};
  write->loaded = (wsp_cached){.call = call, .workflow = workflow_value};
  if (!wsp_read_kept_case(&write->kept, write->table, workflow, case_id))
    return;
  if (write->form & WSP_HOLDS_CASES)
    wsp_look_at_case_row(write);
  else
    wsp_look_at_acts(write);
}

static bool start_write(wsp_guarded_write *write, wsp_connection *connection,
                        const wsp_scalar *self, sqlite3_value **arguments) {
  wsp_call *call = write->call = wsp_call_new(connection, self->name);
  if (!call || !wsp_call_ok(call))
    return false;
  write->table = wsp_argument_text(call, arguments[WRITTEN_TABLE]);
  static const char *const events[] = {"insert", "update", "leave", "delete", "replace"};
  int event =
      wsp_which_word(wsp_argument_text(call, arguments[WRITE_EVENT]), events, WSP_COUNT_OF(events));
  if (!write->table || event < 0 || !wsp_inside_a_write(call->db))
    return wsp_refuse(call, "%s is for the guard's own triggers", self->name);
  write->event = (wsp_write_event)event;
  write->updating = event == WSP_UPDATE;
  if (!wsp_call_snapshot(call))
    return false;
  call->keeps_snapshot = true;
  int database = connection->places.of[WSP_LEDGER];
  if (database == WSP_NOWHERE)
    return wsp_refuse(call, "the table wsp_ledger has gone missing; call wsp_guard again");
  write->database = wsp_database_name(call, database);
  return true;
}

static void finish_write(const wsp_guarded_write *write) {
  if (!write->call || !wsp_call_ok(write->call)) {
    wsp_result_failure(write->context, write->call);
  } else if (write->refusal) {
    sqlite3_result_error(write->context, write->refusal, -1);
    sqlite3_result_error_code(write->context, write->code);
  }
  wsp_call_free(write->call);
}

static bool is_watched(const wsp_connection *connection, sqlite3_value *workflow,
                       sqlite3_value *case_id) {
  for (const wsp_watched_case *one = connection->watched;
       one < connection->watched + WSP_MOST_WATCHED; one++)
    if (one->case_id && wsp_same_argument(one->case_id, case_id) &&
        wsp_same_argument(one->workflow, workflow))
      return true;
  return false;
}

/* A row that REPLACE deletes may come back at once, so its case waits for the end of that write. */
static void run_guarded_write(wsp_connection *connection, const wsp_scalar *self,
                              sqlite3_context *context, sqlite3_value **arguments) {
  wsp_guarded_write write = {.context = context,
                             .form = (unsigned)sqlite3_value_int(arguments[WRITTEN_FORM])};
  if (start_write(&write, connection, self, arguments) &&
      !(write.event == WSP_REPLACE &&
        is_watched(connection, arguments[WRITTEN_WORKFLOW], arguments[WRITTEN_CASE])))
    look_at_case(&write, arguments[WRITTEN_WORKFLOW], arguments[WRITTEN_CASE]);
  finish_write(&write);
}

/* 0 if out of memory. */
static uint64_t number_write(sqlite3_context *context, sqlite3_value *name) {
  wsp_id text = {(const char *)sqlite3_value_text(name), sqlite3_value_bytes(name), false};
  if (!text.text)
    sqlite3_result_error_nomem(context);
  return text.text ? wsp_hash_folded(text) | 1 : 0;
}

static void run_watch(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                      sqlite3_value **arguments) {
  (void)self;
  wsp_watched_case *watched = &connection->watched[connection->next_watched];
  connection->next_watched = (connection->next_watched + 1) % WSP_MOST_WATCHED;
  wsp_forget_watched(watched);
  *watched = (wsp_watched_case){number_write(context, arguments[0]),
                                sqlite3_value_dup(arguments[1]), sqlite3_value_dup(arguments[2])};
  if (!watched->workflow || !watched->case_id) {
    wsp_forget_watched(watched);
    sqlite3_result_error_nomem(context);
  }
}

static void run_watched(wsp_connection *connection, const wsp_scalar *self,
                        sqlite3_context *context, sqlite3_value **arguments) {
  wsp_guarded_write write = {.context = context,
                             .form = (unsigned)sqlite3_value_int(arguments[WATCHED_FORM])};
  uint64_t number = number_write(context, arguments[WRITE_NAME]);
  bool started = false, sound = true;
  for (wsp_watched_case *one = connection->watched;
       number && one < connection->watched + WSP_MOST_WATCHED; one++) {
    if (one->write != number)
      continue;
    if (!started)
      sound = start_write(&write, connection, self, arguments);
    started = true;
    write.event = WSP_PUSH_OUT;
    if (sound && !write.refusal)
      look_at_case(&write, one->workflow, one->case_id);
    wsp_forget_watched(one);
  }
  if (started)
    finish_write(&write);
}

static void run_side_by_side(wsp_connection *connection, const wsp_scalar *self,
                             sqlite3_context *context, sqlite3_value **arguments) {
  enum { ITS_WORKFLOW, ITS_STEP, NO_OPTIONS };
  wsp_cached *loaded =
      wsp_borrow_catalog(connection, self, context, arguments[ITS_WORKFLOW], arguments[NO_OPTIONS]);
  wsp_id step;
  if (loaded && wsp_call_ok(loaded->call) &&
      wsp_argument_id(loaded->call, arguments[ITS_STEP], "step", false, &step))
    sqlite3_result_int(context, wsp_claims_stand_side_by_side(loaded, step));
  else
    wsp_result_failure(context, loaded ? loaded->call : NULL);
  wsp_return_catalog(context, loaded);
}

static void run_keeps_ledger(wsp_connection *connection, const wsp_scalar *self,
                             sqlite3_context *context, sqlite3_value **arguments) {
  (void)self, (void)arguments;
  sqlite3_result_int(context, connection->writes_ledger);
}

const wsp_scalar wsp_guarded_write_function = {
    "wsp_internal_guard", 5, 5, SQLITE_INNOCUOUS, 0, NULL, run_guarded_write};
const wsp_scalar wsp_watch_function = {
    "wsp_internal_watch", 3, 3, SQLITE_INNOCUOUS, 0, NULL, run_watch};
const wsp_scalar wsp_watched_function = {
    "wsp_internal_watched", 4, 4, SQLITE_INNOCUOUS, 0, NULL, run_watched};
const wsp_scalar wsp_keeps_ledger_function = {
    "wsp_internal_keeps_ledger", 0, 0, SQLITE_INNOCUOUS, 0, NULL, run_keeps_ledger};
const wsp_scalar wsp_side_by_side_function = {
    "wsp_internal_side_by_side", 2, 2, SQLITE_INNOCUOUS, 0, NULL, run_side_by_side};

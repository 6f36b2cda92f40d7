/* Brings back what waits in wsp_suspended, if all of it still means what it meant. */
#include "guard/guard.h"
#include "guard/suspend.h"
#include "write/ledger_table.h"

#include <string.h>

static void refuse_misfit(wsp_call *call, const wsp_object *object, const char *complaint) {
  wsp_refuse(call,
             "%s '%s' no longer fits: %s; make it anew or delete its row of wsp_suspended, and "
             "then resume",
             object->type, object->name, complaint);
}

static void create_object(wsp_call *call, const wsp_object *object) {
  const char *start = object->is_view ? "CREATE VIEW " : "CREATE TRIGGER ";
  if (strncmp(object->sql, start, strlen(start)) != 0)
    wsp_refuse(call, "wsp_suspended has a row for '%s' that wsp_suspend did not write; delete it",
               object->name);
  if (!wsp_call_ok(call))
    return;
  int code = wsp_run_sql(
      call, sqlite3_mprintf("%s\"%w\".%s", start, object->database, object->sql + strlen(start)));
  if (code == SQLITE_ERROR)
    refuse_misfit(call, object, sqlite3_errmsg(call->db));
  else
    wsp_sqlite_ok(call, code);
}

typedef struct {
  wsp_objects restored;
  wsp_objects remade; /* by the application meanwhile; these stay as they are */
} resumption;

static void restore_objects(wsp_call *call, resumption *state, wsp_objects waiting, bool views) {
  for (int i = 0; i < waiting.count && wsp_call_ok(call); i++) {
    const wsp_object *object = &waiting.items[i];
    if (object->is_view != views || wsp_is_renewed(object))
      continue;
    wsp_strings present = wsp_query(call,
                                    "SELECT type, name, tbl_name, sql FROM \"%w\".sqlite_master "
                                    "WHERE type = %Q AND name = %Q COLLATE NOCASE",
                                    object->database, object->type, object->name);
    wsp_add_objects(call, &state->remade, object->database, present);
    if (present.count == 0) {
      create_object(call, object);
      (void)WSP_PUSH(&call->arena, &state->restored, *object);
    }
  }
}

/* A trigger on a view guards no table, and only the connections that write through the view need
 * the functions that it calls. */
static bool can_do_without(wsp_call *call, const wsp_object *object, const char *complaint) {
  return !object->is_view && sqlite3_strglob("no such function:*", complaint) == 0 &&
         !wsp_is_real_table(call, object->database, object->table);
}

static void check_objects(wsp_call *call, wsp_objects objects) {
  for (int i = 0; i < objects.count && wsp_call_ok(call); i++) {
    const char *complaint = wsp_try_object(call, &objects.items[i]);
    if (complaint && !can_do_without(call, &objects.items[i], complaint))
      refuse_misfit(call, &objects.items[i], complaint);
  }
}

/* What wsp_requote_strings gave when the object was put aside. */
static const char *as_it_was_meant(wsp_call *call, const wsp_object *object) {
  wsp_strings noted =
      wsp_is_real_table(call, object->database, "wsp_suspended_strings")
          ? wsp_query(call, "SELECT requoted FROM \"%w\".wsp_suspended_strings WHERE sql = %Q",
                      object->database, object->sql)
          : (wsp_strings){0};
  return noted.count ? noted.items[0] : object->sql;
}

/* Refuses if a name has become a string. If a string has become the name of a new column, the
 * object's row gets single quotes, as ALTER TABLE would give it, and this returns true. */
static bool settle_quotes(wsp_call *call, const wsp_object *object) {
  const char *lost = NULL;
  wsp_object meant = *object;
  meant.sql = as_it_was_meant(call, object);
  if (strcmp(wsp_requote_strings(call, object, &lost), meant.sql) == 0)
    return false;
  wsp_requote_strings(call, &meant, &lost);
  if (lost)
    refuse_misfit(call, object,
                  wsp_sql(call, "no such column: \"%w\", which would be read as a string", lost));
  return wsp_execute(call, "UPDATE \"%w\".wsp_suspended SET sql = %Q WHERE type = %Q AND name = %Q",
                     object->database, meant.sql, object->type, object->name);
}

static wsp_objects waiting_objects(wsp_call *call, const char *database) {
  wsp_objects waiting = {0};
  /* The schema that the connection has loaded may be from before another one suspended. */
  if (wsp_execute(call, "SELECT 1 FROM \"%w\".sqlite_master LIMIT 1", database) &&
      wsp_is_real_table(call, database, "wsp_suspended"))
    wsp_add_objects(
        call, &waiting, database,
        wsp_query(call,
                  "SELECT type, name, table_name, sql FROM \"%w\".wsp_suspended ORDER BY rowid",
                  database));
  return waiting;
}

/* A guard may read through any view, and a trigger may stand on a view that a guard makes. Returns
 * how many objects were waiting. */
static int restore_files(wsp_transaction *transaction, wsp_files files, resumption *state) {
  wsp_call *call = transaction->call;
  wsp_objects *waiting = WSP_NEW(&call->arena, wsp_objects, files.count);
  int count = 0;
  for (int i = 0; waiting && i < files.count; i++) {
    waiting[i] = waiting_objects(call, files.items[i].name);
    count += waiting[i].count;
    restore_objects(call, state, waiting[i], true);
  }
  for (int i = 0; waiting && i < files.count && wsp_call_ok(call); i++)
    if (waiting[i].count && wsp_is_real_table(call, files.items[i].name, "wsp_guards"))
      wsp_renew_guards(transaction, files.items[i].name);
    else if (waiting[i].count && wsp_is_real_table(call, files.items[i].name, "wsp_ledger"))
      wsp_seal_ledger(call, files.items[i].name);
  /* Renewing has deleted the rows of the triggers that it replaces. */
  for (int i = 0; waiting && i < files.count; i++)
    if (waiting[i].count)
      restore_objects(call, state, waiting_objects(call, files.items[i].name), false);
  return count;
}

static void clear_notes(wsp_call *call, const char *database, const char *table) {
  if (wsp_is_real_table(call, database, table))
    wsp_execute(call, "DELETE FROM \"%w\".%s", database, table);
}

int wsp_resume_guards(wsp_transaction *transaction, wsp_files files) {
  wsp_call *call = transaction->call;
  resumption state = {0};
  int count = restore_files(transaction, files, &state);
  check_objects(call, state.restored);
  check_objects(call, state.remade);
  bool requoted = false;
  for (int i = 0; i < state.restored.count && wsp_call_ok(call); i++)
    requoted |= settle_quotes(call, &state.restored.items[i]);
  if (requoted) {
    /* A view takes its triggers with it, so all are made again, from the mended rows. */
    for (int i = 0; i < state.restored.count; i++)
      wsp_drop_object(call, &state.restored.items[i]);
    state = (resumption){0};
    restore_files(transaction, files, &state);
    check_objects(call, state.restored);
  }
  for (int i = 0; count && i < files.count; i++) {
    clear_notes(call, files.items[i].name, "wsp_suspended");
    clear_notes(call, files.items[i].name, "wsp_suspended_strings");
  }
  return count;
}

#include "functions/case_walk.h"

static void note_fault(void *data, bool error, const char *table, const char *message) {
  (void)table;
  wsp_case_walk *walk = data;
  if (error && !walk->fault)
    walk->fault = wsp_format(walk->catalog->call, "%s", message);
}

/* The stream sees one id at a time, so these few cases are first read as a claim would read them.
 */
static void read_lookalikes(wsp_case_walk *walk) {
  wsp_call *call = walk->catalog->call;
  int count = walk->lookalikes.list.count;
  walk->lookalike_faults = WSP_NEW(&call->arena, const char *, count);
  for (int i = 0; i < count && wsp_call_ok(call); i++) {
    wsp_stored_case stored = wsp_start_case(walk->catalog, walk->lookalikes.list.items[i]);
    walk->fault = NULL;
    wsp_read_case(&stored);
    walk->lookalike_faults[i] = walk->fault;
  }
}

bool wsp_read_filter(wsp_call *call, sqlite3_value *value, wsp_id *id) {
  wsp_digits digits;
  if (!value || wsp_value_id(call, value, digits, id) != WSP_PRESENT)
    return !value;
  *id = wsp_copy_id(&call->arena, *id);
  return id->text != NULL;
}

bool wsp_narrow_walk(wsp_case_walk *walk, wsp_call *call, sqlite3_value *filter) {
  if (!wsp_read_filter(call, filter, &walk->only))
    return false;
  if ((walk->unlisted_too = call->options.case_id.text != NULL))
    walk->only = call->options.case_id;
  return true;
}

bool wsp_start_walk(wsp_case_walk *walk, wsp_output *output, wsp_catalog *catalog) {
  wsp_call *call = output->call;
  walk->catalog = catalog;
  walk->lookalikes.arena = &call->lasting;
  output->statement = &walk->cases.statement;
  walk->only_running &= catalog->has_case_table && wsp_has_rows(call, WSP_CASES, catalog->id);
  if (!walk->only.text &&
      (!wsp_open_cases(&walk->cases, catalog, walk->only_running) ||
       (!walk->only_running && !wsp_find_lookalike_cases(catalog, &walk->lookalikes))))
    return false;
  /* A case that was asked for by name gets its error. */
  call->on_finding = walk->unlisted_too ? NULL : note_fault;
  call->linter = walk;
  read_lookalikes(walk);
  walk->hint = wsp_empty_plan(&call->arena, 2 * catalog->workflow->step_count);
  walk->mark = call->arena;
  return wsp_call_ok(call);
}

static bool read_next_case(wsp_case_walk *walk, wsp_stored_case *stored, bool *audited) {
  wsp_id only = walk->only;
  if (!only.text)
    return walk->cases.catalog && wsp_next_case(&walk->cases, stored, audited);
  walk->only.text = NULL;
  *stored = wsp_start_case(walk->catalog, only);
  bool read = wsp_read_listed_case(stored, audited);
  *audited = walk->unlisted_too ||
             (*audited && (!walk->only_running || wsp_is_running(walk->catalog, only)));
  wsp_release_snapshot(walk->catalog->call->connection);
  return read;
}

bool wsp_walk_to_next_rows(wsp_case_walk *walk, wsp_stored_case *stored) {
  wsp_call *call = walk->catalog->call;
  for (bool audited = false; !audited;) {
    wsp_arena_rewind(&call->arena, &walk->mark);
    walk->fault = NULL;
    if (!read_next_case(walk, stored, &audited))
      return false;
  }
  int lookalike = stored->id.text ? wsp_find_id(&walk->lookalikes, stored->id) : -1;
  if (lookalike >= 0 && !walk->fault)
    walk->fault = walk->lookalike_faults[lookalike];
  stored->the_case.hint = walk->hint;
  return wsp_call_ok(call);
}

bool wsp_walk_to_next_case(wsp_case_walk *walk, wsp_stored_case *stored) {
  if (!wsp_walk_to_next_rows(walk, stored))
    return false;
  if (!walk->fault)
    wsp_finish_case(stored);
  return wsp_call_ok(walk->catalog->call);
}

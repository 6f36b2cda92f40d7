/* wsp_audit: one row per case, produced as the cases are read. */
#include "functions/case_walk.h"

enum { REASON_COLUMN = 2 };

static bool more_statuses(wsp_output *output) {
  wsp_case_walk *walk = output->state;
  wsp_call *call = output->call;
  wsp_stored_case stored;
  if (!wsp_walk_to_next_case(walk, &stored))
    return false;
  if (walk->fault) {
    wsp_add_row(output, (wsp_id[]){stored.id, wsp_text_id("faulty"), wsp_text_id(walk->fault)});
    return true;
  }
  /* Finding out why a case is stuck takes many searches, so that is done only when asked. */
  bool explains = output->columns_used & wsp_bit(REASON_COLUMN);
  wsp_text reason = wsp_text_in(&call->arena);
  wsp_case_status status =
      wsp_audit_case(&call->arena, &stored.the_case, explains ? &reason : NULL);
  wsp_add_row(output, (wsp_id[]){stored.id, wsp_text_id(wsp_case_status_names[status]),
                                 wsp_text_id(reason.bytes)});
  return true;
}

static void produce_audit(wsp_output *output, sqlite3_value **arguments) {
  output->call->uses_labels = output->columns_used & wsp_bit(REASON_COLUMN);
  wsp_catalog *catalog = wsp_load_catalog(output->call, arguments[0], true);
  wsp_case_walk *walk = output->state = WSP_NEW(&output->call->arena, wsp_case_walk, 1);
  if (catalog && walk && wsp_start_walk(walk, output, catalog))
    output->more = more_statuses;
}

const wsp_table_function wsp_audit_function = {.name = "wsp_audit",
                                               .columns = {"case_id", "status", "reason"},
                                               .arguments = {"workflow", "options"},
                                               .options = WSP_SOLVING,
                                               .produce = produce_audit};

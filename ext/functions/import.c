/* wsp_import and wsp_generate. */
#include "functions/functions.h"
#include "write/document.h"
#include "write/store.h"
#include "write/transaction.h"

/* Stores a workflow or a JSON document, all or nothing, and returns the workflow's id. */
static void store_all(wsp_call *call, sqlite3_context *context, sqlite3_value *name,
                      const wsp_workflow *workflow, const char *document) {
  wsp_id id;
  if (!wsp_argument_id(call, name, "workflow", false, &id))
    return;
  wsp_transaction transaction;
  if (wsp_begin(&transaction, call))
    wsp_create_tables(call, true);
  if (wsp_make_way(call, id)) {
    if (workflow)
      wsp_store_workflow(call, id, workflow);
    else if (wsp_store_document(call, id, document))
      wsp_load_catalog(call, name, false); /* to refuse what could not be read back */
  }
  if (wsp_finish(&transaction))
    wsp_result_id(context, id);
}

static void run_import(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  const char *content = wsp_argument_text(call, arguments[1]);
  if (!content) {
    wsp_refuse(call, "the content is NULL; if it comes from readfile, check the path");
    return;
  }
  const char *start = content;
  while (wsp_is_space(*start))
    start++;
  const wsp_workflow *workflow = *start == '{' ? NULL : wsp_read_text(&call->arena, content);
  if (wsp_call_ok(call))
    store_all(call, context, arguments[0], workflow, content);
}

const wsp_scalar wsp_import_function = {"wsp_import", 2,          3,   SQLITE_DIRECTONLY,
                                        WSP_STORING,  run_import, NULL};

static void run_generate(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  const wsp_workflow *workflow = wsp_generate(&call->arena, &call->options.testbed);
  if (workflow)
    store_all(call, context, arguments[0], workflow, NULL);
}

const wsp_scalar wsp_generate_function = {
    "wsp_generate", 1, 2, SQLITE_DIRECTONLY, WSP_STORING | WSP_GENERATING, run_generate, NULL};

/* wsp_export and wsp_decode. */
#include "functions/functions.h"
#include "write/document.h"

typedef enum { UNKNOWN_FORMAT = -1, AS_OPB, AS_CNF, AS_TEXT, AS_DOT, AS_JSON } export_format;

static export_format read_format(wsp_call *call, sqlite3_value *argument) {
  static const char *const names[] = {"opb", "cnf", "text", "dot", "json"};
  return (export_format)wsp_which_word(wsp_argument_text(call, argument), names,
                                       WSP_COUNT_OF(names));
}

static bool write_export(wsp_text *text, export_format format, wsp_stored_case *stored) {
  const wsp_workflow *workflow = &stored->the_case.workflow;
  if (format == AS_DOT)
    return wsp_draw_case(text, &stored->the_case);
  return format == AS_TEXT
             ? wsp_write_text(text, workflow)
             : wsp_write_encoding(text, workflow, format == AS_OPB ? WSP_OPB : WSP_CNF);
}

static void run_export(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  const wsp_options *options = &call->options;
  export_format format = read_format(call, arguments[1]);
  if (format == UNKNOWN_FORMAT)
    wsp_refuse(call, "unknown format; use 'text', 'json', 'opb', 'cnf' or 'dot'");
  if (format != AS_DOT && options->settings.goal != WSP_ANY_PLAN)
    wsp_refuse(call, "only the format 'dot' takes the option 'minimize'");
  if (format == AS_JSON) {
    if (options->case_id.text || options->fix || options->without || options->route ||
        options->facts || options->has_time)
      wsp_refuse(call,
                 "the format 'json' holds the rows as they are stored, and takes only limits");
    const wsp_catalog *catalog = wsp_load_catalog(call, arguments[0], false);
    if (catalog)
      wsp_result_string(call, context, wsp_write_document(catalog));
    return;
  }
  call->uses_labels = format == AS_DOT;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false,
                                            format == AS_DOT ? WSP_KEEP_THE_FLOW : WSP_ONE_ROUTE);
  wsp_text text = wsp_text_in(&call->arena);
  if (stored && write_export(&text, format, stored))
    sqlite3_result_text64(context, text.bytes, text.length, SQLITE_TRANSIENT, SQLITE_UTF8);
}

const wsp_scalar wsp_export_function = {
    "wsp_export", 2, 3, SQLITE_INNOCUOUS, WSP_ANALYSING | WSP_GOALS, run_export, NULL};

static void produce_decoded(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  export_format format = read_format(call, arguments[1]);
  if (format != AS_OPB && format != AS_CNF)
    wsp_refuse(call, "unknown format; use 'opb' or 'cnf'");
  const char *printed = wsp_argument_text(call, arguments[2]);
  if (!printed)
    wsp_refuse(call, "the solver's output is NULL; if it comes from readfile, check the path");
  const wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ONE_ROUTE);
  if (!stored)
    return;
  wsp_answer answer = wsp_read_solution(&call->arena, &stored->the_case.workflow, printed);
  if (answer.outcome == WSP_SAT)
    wsp_add_seated_plan(output, stored, answer.plan, &(wsp_acts){0}, (wsp_id){0});
}

const wsp_table_function wsp_decode_function = {
    .name = "wsp_decode",
    .columns = {"step", "user"},
    .arguments = {"workflow", "format", "output", "options"},
    .options = WSP_ANALYSING,
    .produce = produce_decoded,
    .hidden_column = "on_behalf_of"};

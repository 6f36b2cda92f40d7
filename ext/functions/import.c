/* wsp_import and wsp_generate. Content is parsed before the write lock is taken, as far as that
 * needs no table. */
#include "import/import.h"
#include "formats/workbook.h"
#include "functions/functions.h"
#include "import/diagram.h"
#include "import/log.h"
#include "import/tabs.h"
#include "write/document.h"
#include "write/store.h"
#include "write/transaction.h"
#include <limits.h>

typedef enum { AN_INSTANCE, A_DOCUMENT, A_SHORT_FORM, A_DIAGRAM, A_SHEET, A_LOG } content_format;

typedef struct {
  content_format format;
  const char *text;
  bool from_workbook;
  const char *tab;
  const wsp_workflow *workflow;
  wsp_parsed_diagram diagram;
  wsp_sheet sheet, comments;
  wsp_event_log log;
} parsed_content;

/* A workflow may come in parts, and before the company's groups, relations and roles. So only a
 * fault in the workflow's own rows is refused, and for a sheet of one table only one in a row of
 * that. */
static void refuse_own_fault(void *state, bool error, const char *table, const char *message) {
  const wsp_import *import = state;
  for (wsp_table own = 0; error && own < WSP_TABLES; own++)
    if (strcmp(table, wsp_table_name(own)) == 0 &&
        (import->checked == WSP_TABLES
             ? wsp_table_infos[own].ownership == WSP_DEFINITION
             : own == import->checked &&
                   strncmp(message + strnlen(message, strlen(table)), " row (", 6) == 0))
      wsp_refuse(import->writer.call, "%s", message);
}

static void store_part(wsp_call *call, sqlite3_value *name, wsp_id id, parsed_content *content) {
  wsp_import import = {.writer = {.call = call, .workflow = id},
                       .checked = WSP_TABLES,
                       .tab = content->tab,
                       .comments = content->comments};
  if (content->format == A_SHORT_FORM)
    wsp_store_short_form(&import, content->text);
  else if (content->format == A_DIAGRAM)
    wsp_store_diagram(&import, &content->diagram);
  else if (content->format == A_LOG)
    wsp_store_log(&import, &content->log);
  else
    wsp_store_sheet(&import, &content->sheet);
  if (!wsp_finish_writing(&import.writer) || !wsp_has_rows(call, WSP_STEPS, id))
    return;
  call->on_finding = refuse_own_fault;
  call->linter = &import;
  wsp_load_catalog(call, name, false);
  call->on_finding = NULL;
  call->linter = NULL;
}

/* All or nothing. Returns the workflow's id. */
static void store_all(wsp_call *call, sqlite3_context *context, sqlite3_value *name,
                      parsed_content *content) {
  wsp_id id;
  if (!wsp_argument_id(call, name, "workflow", false, &id))
    return;
  wsp_transaction transaction;
  if (wsp_begin(&transaction, call))
    wsp_create_tables(call, true);
  if (content->format <= A_SHORT_FORM && wsp_make_way(call, id))
    wsp_forget_performers(call, id, WSP_TABLES);
  if (wsp_call_ok(call) && content->format == AN_INSTANCE)
    wsp_store_workflow(call, id, content->workflow);
  else if (wsp_call_ok(call) && content->format != A_DOCUMENT)
    store_part(call, name, id, content);
  else if (wsp_call_ok(call) && wsp_store_document(call, id, content->text))
    wsp_load_catalog(call, name, false); /* to refuse what could not be read back */
  if (wsp_finish(&transaction))
    wsp_result_id(context, id);
}

/* A document's ids are taken byte for byte, as the export wrote them. */
static const char *decode_text(wsp_call *call, const unsigned char *bytes, size_t size,
                               bool as_text) {
  bool may_be_document = !call->options.encoding && size && bytes[0] == '{';
  const char *json = may_be_document ? wsp_decode_bytes(&call->arena, bytes, size) : NULL;
  return json && !wsp_is_short_form(call, json)
             ? json
             : wsp_decode_file(&call->arena, bytes, size, call->options.encoding, as_text);
}

static void decode_content(wsp_call *call, const unsigned char *bytes, size_t size, bool as_text,
                           parsed_content *content) {
  content->from_workbook = wsp_looks_like_workbook(bytes, size);
  if (content->from_workbook)
    content->text = wsp_workbook_as_csv(call, bytes, size, &content->tab);
  else
    content->text = decode_text(call, bytes, size, as_text);
}

static void unpack_content(wsp_call *call, const unsigned char *bytes, size_t size,
                           parsed_content *content) {
  wsp_arena scratch = wsp_arena_on(&call->context);
  const unsigned char *unpacked = wsp_unpack_whole(&scratch, bytes, size, WSP_GZIP, &size);
  if (unpacked)
    decode_content(call, unpacked, size, false, content);
  wsp_arena_free(&scratch);
}

/* Text that is pasted from a chat or a wiki may still be inside its three backticks. */
static const char *without_fence(wsp_call *call, const char *text) {
  const char *start = text + strspn(text, " \t\r\n"), *end = text + strlen(text);
  if (strncmp(start, "```", 3) != 0)
    return text;
  start += strcspn(start, "\r\n");
  while (end > start && (wsp_is_space(end[-1]) || end[-1] == '`'))
    end--;
  return wsp_format(call, "%.*s", (int)(end - start), start);
}

/* XES is never held whole. Returns whether the content is that. */
static bool stream_log(wsp_call *call, const unsigned char *bytes, size_t size, bool as_text,
                       parsed_content *content) {
  wsp_packing packing = wsp_is_gzip(bytes, size) ? WSP_GZIP : WSP_NOT_PACKED;
  wsp_arena scratch = wsp_arena_on(&call->context);
  wsp_source *start = wsp_open_source(&scratch, bytes, size, packing);
  const unsigned char *piece;
  size_t length;
  if (start && wsp_next_piece(start, &piece, &length) && wsp_starts_with_tag(piece, length)) {
    const wsp_heap heap = wsp_heap_for_expat();
    wsp_xml_file file = {wsp_open_source(&scratch, bytes, size, packing), call->options.encoding,
                         as_text};
    if (wsp_read_xes(&content->log, &heap, file))
      content->format = A_LOG;
  }
  wsp_arena_free(&scratch);
  return content->format == A_LOG;
}

static bool find_format(wsp_call *call, sqlite3_value *argument, parsed_content *content) {
  int type = sqlite3_value_type(argument);
  if (type == SQLITE_NULL)
    return wsp_refuse(call, "the content is NULL; if it comes from readfile, check the path");
  const char *json = wsp_binary_json(call, argument, 'o');
  const unsigned char *bytes =
      type == SQLITE_BLOB ? sqlite3_value_blob(argument) : sqlite3_value_text(argument);
  size_t size = (size_t)sqlite3_value_bytes(argument);
  if (!bytes)
    return size || type != SQLITE_BLOB ? wsp_sqlite_ok(call, SQLITE_NOMEM)
                                       : wsp_refuse(call, "the content is empty");
  if (json)
    content->text = json;
  else if (stream_log(call, bytes, size, type != SQLITE_BLOB, content))
    return true;
  else if (wsp_is_gzip(bytes, size))
    unpack_content(call, bytes, size, content);
  else
    decode_content(call, bytes, size, type != SQLITE_BLOB, content);
  if (!content->text || !wsp_call_ok(call))
    return false;
  if (content->from_workbook) {
    content->format = A_SHEET;
    return true;
  }
  content->text = without_fence(call, content->text);
  char first = content->text[strspn(content->text, " \t\r\n\f\v")];
  if (first == '/' && strchr(content->text, '{') &&
      !wsp_is_instance_file(&call->context, content->text))
    return wsp_refuse(call,
                      "the content starts with a comment, which JSON does not allow; delete it");
  content->format = first == '{'
                        ? wsp_is_short_form(call, content->text) ? A_SHORT_FORM : A_DOCUMENT
                    : first == '<'                                        ? A_DIAGRAM
                    : wsp_is_instance_file(&call->context, content->text) ? AN_INSTANCE
                                                                          : A_SHEET;
  return wsp_call_ok(call);
}

static void refuse_options_of_others(wsp_call *call, content_format format) {
  const wsp_options *options = &call->options;
  if (format != A_DIAGRAM && (options->process || options->left_out ||
                              options->choices == WSP_CHOICES_WAIT || options->opens))
    wsp_refuse(call, "the options 'process', 'flow', 'choices' and 'opens' are for BPMN, and this "
                     "content is not that");
  else if (format != A_SHEET && (options->rows || options->table))
    wsp_refuse(call, "the options 'rows' and 'table' are for sheets, and this content is not one");
  else if (format != A_LOG && options->columns && !options->table)
    wsp_refuse(call, "option 'columns' is for event logs and sheets, and this content is neither");
}

static void parse_sheet(wsp_call *call, parsed_content *content) {
  wsp_sheet_reader rows = wsp_open_sheet(&call->arena, content->text);
  if (!call->options.table && !call->options.rows && wsp_read_log_sheet(&content->log, rows)) {
    content->format = A_LOG;
    return;
  }
  rows.comments = &content->comments;
  wsp_read_sheet(rows, INT_MAX, &content->sheet);
}

static void parse_content(wsp_call *call, parsed_content *content) {
  if (call->options.sheet && !content->from_workbook)
    wsp_refuse(call, "option 'sheet' is for workbooks (.xlsx), and this content is not one");
  else if (content->format == A_SHEET)
    parse_sheet(call, content);
  else if (content->format == A_DIAGRAM) /* it may have been inside a fence */
    stream_log(call, (const unsigned char *)content->text, strlen(content->text), true, content);
  refuse_options_of_others(call, content->format);
  if (!wsp_call_ok(call))
    return;
  if (content->format == AN_INSTANCE)
    content->workflow = wsp_read_text(&call->arena, content->text);
  else if (content->format == A_DIAGRAM)
    wsp_parse_diagram(call, content->text, &content->diagram);
}

static void run_import(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  parsed_content content = {0};
  if (call->options.columns && call->options.rows)
    wsp_refuse(call,
               "option 'columns' is for lists, and cannot go with 'rows', which is for a matrix");
  else if (wsp_start_log(call, &content.log) && find_format(call, arguments[1], &content))
    parse_content(call, &content);
  if (wsp_call_ok(call))
    store_all(call, context, arguments[0], &content);
}

const wsp_scalar wsp_import_function = {
    "wsp_import", 2, 3, SQLITE_DIRECTONLY, WSP_STORING | WSP_IMPORTING, run_import, NULL};

static void run_generate(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  parsed_content content = {.workflow = wsp_generate(&call->arena, &call->options.testbed)};
  if (content.workflow)
    store_all(call, context, arguments[0], &content);
}

const wsp_scalar wsp_generate_function = {
    "wsp_generate", 1, 2, SQLITE_DIRECTONLY, WSP_STORING | WSP_GENERATING, run_generate, NULL};

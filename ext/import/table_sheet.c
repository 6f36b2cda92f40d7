/* A sheet whose header is that of one of our tables. It is stored as a section of a document is. */
#include "import/diagram.h"
#include "write/document.h"

static int column_headed(wsp_table table, const char *cell) {
  int column = wsp_column_called(table, cell);
  if (column < 0 && WSP_READS(cell, "name", "person"))
    return wsp_column_called(table, "user");
  return column;
}

/* The workflow's column may be left out. No other may be added, since a column such as `allowed`
 * would seem to count. A list of steps alone has no terms. */
uint32_t wsp_tables_headed(const wsp_sheet_row *row, bool with_facts) {
  uint32_t tables = 0;
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    unsigned seen = 0, needed = (1U << wsp_table_infos[table].required) - 1;
    bool fits = wsp_is_users_table(table);
    for (int i = 0; fits && i < row->count; i++) {
      int column = column_headed(table, row->cells[i]);
      fits = column < 0 ? !row->cells[i] || wsp_is_remark(row->cells[i]) ||
                              (with_facts && wsp_table_is(table, WSP_HAS_FACTS))
                        : !(seen >> column & 1);
      seen |= column < 0 ? 0 : 1U << column;
    }
    seen |= (unsigned)wsp_first_column_kept(table);
    fits &= table != WSP_STEP_TERMS || seen != needed;
    tables |= fits && (seen & needed) == needed ? 1U << table : 0;
  }
  return tables;
}

typedef struct {
  wsp_import *import;
  const wsp_sheet_row *header, *row;
  wsp_table table;
} table_sheet;

/* A spreadsheet's own day number would pass for seconds in 1970. */
static bool check_time_cell(const table_sheet *sheet, int place, wsp_id cell) {
  wsp_call *call = sheet->import->writer.call;
  double seconds;
  return (cell.integer && cell.length >= 9 && cell.length <= 11) ||
         wsp_text_time(call, cell, false, &seconds) ||
         wsp_cell_error(&call->context, sheet->row, place,
                        "'%s' is ambiguous or not a date; write 2027-01-31 or 31 Jan 2027",
                        cell.text);
}

/* Sets a step's id in place of its label. */
static bool read_table_cell(const table_sheet *sheet, int place, int column, wsp_id *cell) {
  wsp_import *import = sheet->import;
  wsp_context *context = &import->writer.call->context;
  const char *name = wsp_table_infos[sheet->table].columns[column];
  if (column < wsp_first_column_kept(sheet->table))
    return wsp_same_id(*cell, import->writer.workflow) ||
           wsp_cell_error(context, sheet->row, place,
                          "the row is for workflow '%s', not '%s'; import each workflow's rows by "
                          "themselves, or leave the column out",
                          cell->text, import->writer.workflow.text);
  if (WSP_READS(name, "starts", "ends"))
    return check_time_cell(sheet, place, *cell);
  /* People are listed as they are given something, unless an application's view lists them. */
  if (sheet->table == WSP_USERS ||
      ((sheet->table == WSP_USER_ROLES || sheet->table == WSP_AUTHORIZATIONS) &&
       WSP_READS(name, "user") && wsp_is_stored(import->writer.call, WSP_USERS))) {
    const char *refusal = wsp_welcome_user(import, *cell);
    return !refusal || wsp_cell_error(context, sheet->row, place, "%s", refusal);
  }
  if (WSP_READS(name, "step") && sheet->table != WSP_STEPS) {
    int step = wsp_step_in_cell(import, sheet->row, place, cell->text, false);
    *cell = step < 0 ? *cell : import->steps.list.items[step];
  }
  return wsp_ok(context);
}

static bool may_be_empty(wsp_table table, int column) {
  const wsp_table_info *info = &wsp_table_infos[table];
  const char *name = info->columns[column];
  return column >= info->required || column < wsp_first_column_kept(table) || table == WSP_FLOWS ||
         (table == WSP_HISTORY && WSP_READS(name, "step")) ||
         WSP_READS(name, "starts", "ends", "target") ||
         (WSP_READS(name, "user") && (table == WSP_HISTORY || table == WSP_ASSIGNMENTS));
}

static void append_table_row(const table_sheet *sheet, sqlite3_str *json) {
  wsp_call *call = sheet->import->writer.call;
  int written = 0, end = WSP_MAX(sheet->row->count, sheet->header->count);
  wsp_id cells[WSP_MAX_COLUMNS] = {{0}};
  sqlite3_str_appendall(json, sqlite3_str_length(json) > 1 ? ",{" : "{");
  for (int place = 0; place < end && wsp_call_ok(call); place++) {
    const char *heading = wsp_sheet_cell(sheet->header, place);
    wsp_id cell = wsp_name_in_cell(sheet->import, wsp_sheet_cell(sheet->row, place));
    int column = column_headed(sheet->table, heading);
    if (cell.text && !heading)
      wsp_cell_error(&call->context, sheet->row, place,
                     "'%s' is in a column with no heading in row %d", cell.text,
                     sheet->header->number);
    else if (column >= 0 && !cell.text && !may_be_empty(sheet->table, column))
      wsp_cell_error(&call->context, sheet->row, place,
                     "'%s' is empty; fill it in or delete the row", heading);
    if (column < 0 && cell.text && heading && !wsp_is_remark(heading)) {
      sqlite3_str_appendf(json, "%s%s:", written++ ? "," : "", wsp_json_string(call, heading));
      wsp_append_json(call, json, cell);
    }
    if (column < 0 || !cell.text || !read_table_cell(sheet, place, column, &cell) ||
        column < wsp_first_column_kept(sheet->table))
      continue;
    sqlite3_str_appendf(json, "%s\"%s\":", written++ ? "," : "",
                        wsp_table_infos[sheet->table].columns[column]);
    wsp_append_json(call, json, cells[column] = cell);
  }
  if (wsp_call_ok(call))
    wsp_take_over_grant(sheet->import, sheet->table, cells[1], cells[2]);
  sqlite3_str_appendall(json, "}");
}

bool wsp_store_table_sheet(wsp_import *import, const wsp_sheet *sheet, int header,
                           wsp_table table) {
  wsp_call *call = import->writer.call;
  table_sheet reading = {import, &sheet->items[header], NULL, table};
  import->checked = table;
  if (wsp_table_infos[table].ownership == WSP_DEFINITION &&
      !wsp_clear_part(import, table, "such rows"))
    return false;
  sqlite3_str *json = sqlite3_str_new(call->db);
  sqlite3_str_appendall(json, "[");
  for (int row = header + 1; row < sheet->count && wsp_tick(&call->context, 1000) &&
                             wsp_memory_fits(&call->context, (size_t)sqlite3_str_length(json));
       row++) {
    reading.row = &sheet->items[row];
    append_table_row(&reading, json);
  }
  sqlite3_str_appendall(json, "]");
  if (wsp_sqlite_ok(call, sqlite3_str_errcode(json)) && wsp_call_ok(call) &&
      (table != WSP_USERS || sheet->items[header].count > 1))
    wsp_store_section(call, import->writer.workflow, table, sqlite3_str_value(json), true);
  sqlite3_free(sqlite3_str_finish(json));
  return wsp_call_ok(call);
}

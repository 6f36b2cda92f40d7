/* A sheet with the rows of one of our tables. It is stored as a section of a document is. */
#include "formats/calendar.h"
#include "import/diagram.h"
#include "import/sheets.h"
#include "write/document.h"

typedef struct {
  wsp_import *import;
  const wsp_table_map *map;
  const wsp_sheet_row *row;
  wsp_table table;
  wsp_date_order order;
  const char **facts; /* per place: as the table spells it, or NULL */
  char *points;       /* per place: from wsp_settle_amounts */
  sqlite3_str *json;
} table_sheet;

static bool is_time_column(wsp_table table, int column) {
  return WSP_READS(wsp_table_infos[table].columns[column], "starts", "ends", "sequence");
}

static wsp_date_order settle_dates(wsp_context *context, const wsp_table_map *map) {
  unsigned orders = 0;
  for (int column = 0; column < wsp_table_infos[map->table].column_count; column++) {
    for (int i = 0;
         is_time_column(map->table, column) && i < map->row_count && wsp_tick(context, 200); i++) {
      const char *cell = wsp_sheet_cell(&map->rows[i], map->places[column]);
      wsp_written_time time;
      wsp_moment unused;
      if (cell && wsp_parse_time(cell, strlen(cell), &time) && wsp_moment_of(&time, &unused))
        orders |= 1U << time.order;
    }
  }
  return wsp_order_of_dates(orders);
}

/* Sets ISO 8601 in place of any other spelling, so that SQL can read it too. */
static void respell_time_cell(const table_sheet *sheet, int place, bool is_end, wsp_id *cell) {
  wsp_call *call = sheet->import->writer.call;
  char iso[WSP_TIME_SIZE];
  if (!wsp_respell_in_order(cell->text, (size_t)cell->length, sheet->order, iso))
    return;
  /* A bare date at the end of a period would include that day. */
  if (!iso[WSP_DATE_LENGTH] && is_end &&
      (sheet->map->ends_on_return ||
       wsp_heading_of(sheet->map->header->cells[place]) == WSP_HEADS_RETURNS))
    *cell = wsp_text_id(wsp_format(call, "%sT00:00:00", iso));
  else if (strncmp(iso, cell->text, WSP_DATE_LENGTH) != 0)
    *cell = wsp_text_id(wsp_format(call, "%s", iso));
}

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

/* Sets a step's id in place of its label, and a user's usual spelling. */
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
  if (is_time_column(sheet->table, column))
    respell_time_cell(sheet, place, WSP_READS(name, "ends"), cell);
  if (WSP_READS(name, "user", "other", "delegate", "deputy", "on_behalf_of"))
    *cell = wsp_user_in_cell(import, cell->text);
  if (!wsp_ok(context))
    return false;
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

static bool read_table_row(const table_sheet *sheet, wsp_id *cells) {
  wsp_context *context = &sheet->import->writer.call->context;
  const wsp_sheet_row *header = sheet->map->header, *row = sheet->row;
  for (int place = 0; place < row->count; place++)
    if (row->cells[place] && !wsp_sheet_cell(header, place) &&
        (place >= header->count || !sheet->import->writer.call->options.columns))
      return wsp_cell_error(context, row, place, "'%s' is in a column with no heading in row %d",
                            row->cells[place], header->number);
  for (int column = 0; column < wsp_table_infos[sheet->table].column_count && wsp_ok(context);
       column++) {
    int place = sheet->map->places[column];
    cells[column] = wsp_name_in_cell(sheet->import, wsp_sheet_cell(row, place));
    if (cells[column].text)
      read_table_cell(sheet, place, column, &cells[column]);
    else if (place >= 0 && !may_be_empty(sheet->table, column))
      wsp_cell_error(context, row, place, "'%s' is empty; fill it in or delete the row",
                     header->cells[place]);
  }
  return wsp_ok(context);
}

static void append_keyed_cell(const table_sheet *sheet, const char *key, wsp_id value,
                              int *written) {
  wsp_call *call = sheet->import->writer.call;
  if (!value.text)
    return;
  sqlite3_str_appendf(sheet->json, "%s%s:", (*written)++ ? "," : "", wsp_json_string(call, key));
  wsp_append_json(call, sheet->json, value);
}

static void append_table_row(const table_sheet *sheet, const wsp_id *cells) {
  wsp_call *call = sheet->import->writer.call;
  const wsp_table_info *info = &wsp_table_infos[sheet->table];
  int written = 0;
  sqlite3_str_appendall(sheet->json, sqlite3_str_length(sheet->json) > 1 ? ",{" : "{");
  for (int column = wsp_first_column_kept(sheet->table); column < info->column_count; column++)
    append_keyed_cell(sheet, info->columns[column], cells[column], &written);
  for (int place = 0; place < WSP_MIN(sheet->row->count, sheet->map->header->count); place++) {
    const char *cell = sheet->facts[place] ? sheet->row->cells[place] : NULL;
    wsp_id value = sheet->points[place] ? wsp_amount_in_cell(call, cell, sheet->points[place])
                                        : wsp_name_in_cell(sheet->import, cell);
    append_keyed_cell(sheet, sheet->facts[place], value, &written);
  }
  sqlite3_str_appendall(sheet->json, "}");
  if (wsp_call_ok(call))
    wsp_take_over_grant(sheet->import, sheet->table, cells[1], cells[2]);
}

static void append_sheet_row(const table_sheet *sheet) {
  wsp_id cells[WSP_MAX_COLUMNS] = {{0}};
  int column = wsp_column_called(sheet->table, "role");
  if (!read_table_row(sheet, cells))
    return;
  if (column < 0 || !cells[column].text) {
    append_table_row(sheet, cells);
    return;
  }
  wsp_role_list roles =
      wsp_roles_in_cell(sheet->import, sheet->row->cells[sheet->map->places[column]]);
  WSP_EACH(role, &roles) {
    cells[column] = *role;
    append_table_row(sheet, cells);
  }
}

/* Returns how many there are. */
static int prepare_facts(table_sheet *sheet) {
  wsp_call *call = sheet->import->writer.call;
  const wsp_table_map *map = sheet->map;
  wsp_spellings names = {0};
  sheet->facts = WSP_NEW(&call->arena, const char *, map->header->count);
  sheet->points = WSP_NEW(&call->arena, char, map->header->count);
  for (int place = 0;
       map->facts && sheet->points && place < map->header->count && wsp_tick(&call->context, 1000);
       place++) {
    if (!map->facts[place])
      continue;
    const char *own = wsp_fact_headed(call, sheet->table, map->facts[place]);
    const char *fact = sheet->facts[place] = own ? own : map->facts[place];
    if (wsp_find_spelling(call, &names, fact) >= 0)
      wsp_cell_error(&call->context, map->header, place, "'%s' has two columns; keep one", fact);
    wsp_add_spelling(call, &names, wsp_text_id(fact));
    sheet->points[place] = wsp_settle_amounts(call, map, place);
  }
  return names.ids.list.count;
}

bool wsp_store_table_sheet(wsp_import *import, const wsp_table_map *map) {
  wsp_call *call = import->writer.call;
  wsp_table table = import->checked = map->table;
  table_sheet reading = {
      .import = import, .map = map, .table = table, .order = settle_dates(&call->context, map)};
  int facts = prepare_facts(&reading);
  if (table == WSP_STEP_ROLES)
    wsp_known_roles(import); /* before `replace` deletes them */
  if (!wsp_call_ok(call) || (wsp_table_infos[table].ownership == WSP_DEFINITION &&
                             !wsp_clear_part(import, table, "such rows")))
    return false;
  sqlite3_str *json = reading.json = sqlite3_str_new(call->db);
  sqlite3_str_appendall(json, "[");
  wsp_arena mark = call->arena;
  for (int row = 0;
       row < map->row_count && wsp_tick(&call->context, 1000L + 20L * map->rows[row].count) &&
       wsp_memory_fits(&call->context, (size_t)sqlite3_str_length(json));
       row++) {
    reading.row = &map->rows[row];
    append_sheet_row(&reading);
    wsp_arena_rewind(&call->arena, &mark);
  }
  sqlite3_str_appendall(json, "]");
  if (wsp_sqlite_ok(call, sqlite3_str_errcode(json)) && wsp_call_ok(call) &&
      (table != WSP_USERS || facts))
    wsp_store_section(call, import->writer.workflow, table, sqlite3_str_value(json), true);
  sqlite3_free(sqlite3_str_finish(json));
  return wsp_call_ok(call);
}

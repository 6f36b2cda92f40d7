/* Finds what a sheet holds: by its header if that is one of ours, and otherwise by its cells too.
 */
#include "import/sheets.h"
#include "write/document.h"

int wsp_column_called(wsp_table table, const char *name) {
  return wsp_which_word(name, wsp_table_infos[table].columns, WSP_MAX_COLUMNS);
}

/* With or without "wsp_". WSP_TABLES if there is no such table. */
static wsp_table table_called(const char *name) {
  wsp_table table = 0;
  while (table < WSP_TABLES && !(wsp_is_users_table(table) &&
                                 WSP_READS(name, wsp_table_name(table), wsp_section_name(table))))
    table++;
  return table;
}

/* Denials read as rights would be the worst of guesses. */
static bool refuse_tables(wsp_call *call, uint32_t tables) {
  wsp_text names = wsp_text_in(&call->arena);
  WSP_EACH_IN_WORD(table, tables, 0) {
    wsp_print(&names, "%s{\"table\":\"%s\"}", names.length ? " or " : "",
              wsp_table_name((wsp_table)table.at));
  }
  return wsp_refuse(call, "the header fits more than one table; say which with %s",
                    wsp_string(&names));
}

bool wsp_is_only_a_title(const wsp_sheet *sheet, int row) {
  return sheet->items[row].count == 1 && row + 1 < sheet->count && sheet->items[row + 1].count > 1;
}

/* What is above a header is passed over, and what is below is read by that header. */
static bool holds_one_table(wsp_call *call, const wsp_sheet *sheet, int header) {
  const wsp_sheet_row *second = NULL;
  for (int i = 1; i < sheet->count && !second && wsp_tick(&call->context, 10); i++) {
    const wsp_sheet_row *row = &sheet->items[i];
    if (i < header && row[-1].count > 1 && wsp_has_only_marks(row))
      second = &sheet->items[header];
    else if (i > header && row->count > 1 && row->number > row[-1].number + 1 &&
             wsp_tick(&call->context, 2000) &&
             (wsp_heads_rules(sheet, i) || wsp_tables_headed(row, false)))
      second = row;
  }
  return second ? wsp_cell_error(&call->context, second, 0,
                                 "a second table starts here; save each in a file of its own")
                : wsp_call_ok(call);
}

static bool refuse_header(wsp_call *call, wsp_table wanted) {
  if (wanted == WSP_TABLES)
    return wsp_refuse(
        call, "line 1: the content is not BPMN, XES, JSON, an instance file with a '#Steps:' "
              "line, or a sheet with a header and rows; to import a file, pass "
              "readfile('name')");
  wsp_text columns = wsp_text_in(&call->arena);
  const wsp_table_info *info = &wsp_table_infos[wanted];
  for (int i = 0; i < info->column_count; i++)
    wsp_print(&columns, "%s%s",
              i == info->required ? ", and if need be "
              : i                 ? ", "
                                  : "",
              info->columns[i]);
  return wsp_refuse(
      call,
      "a sheet for %s needs a header with only these columns: %s. For other "
      "headings, and to pass over the rest, add {\"columns\":{\"%s\":\"...\"}}" WSP_COLUMNS_WARNING,
      info->name, wsp_string(&columns), info->columns[info->required - 1]);
}

static bool store_mapped(wsp_survey *survey, const wsp_table_map *map) {
  survey->header = map->header;
  return wsp_check_captions(survey, map->table, 0) && wsp_store_table_sheet(survey->import, map);
}

static bool store_one_of(wsp_survey *survey, uint32_t tables, wsp_table_map map) {
  wsp_call *call = survey->call;
  if (tables & (tables - 1))
    return refuse_tables(call, tables);
  map.table = (wsp_table)__builtin_ctz(tables);
  wsp_map_header(&call->context, &map);
  return wsp_map_facts(call, &map) && store_mapped(survey, &map);
}

/* Steps may be called Role or End, so people's words for our columns count only over text. */
static uint32_t tables_by_survey(const wsp_survey *survey) {
  WSP_EACH(column, &survey->columns) {
    if (column->holds == WSP_HOLDS_MARKS || (column->holds == WSP_MAY_HOLD_MARKS && column->filled))
      return 0;
  }
  if (survey->call->options.add_columns && wsp_is_staff_list(survey))
    return 0;
  uint32_t tables = wsp_tables_nearly_headed(&survey->call->context, survey->header);
  return survey->wanted == WSP_TABLES ? tables : tables & 1U << survey->wanted;
}

static bool may_be_grid_for(const wsp_survey *survey) {
  const uint32_t grids = 1U << WSP_AUTHORIZATIONS | 1U << WSP_DENIALS | 1U << WSP_STEP_ROLES |
                         1U << WSP_USER_ROLES | 1U << WSP_CONSTRAINTS;
  wsp_table_map list = {.table = survey->wanted, .header = survey->header};
  if (!(grids >> survey->wanted & 1) || wsp_map_header(&survey->call->context, &list))
    return false;
  WSP_EACH(column, &survey->columns) {
    if (column->holds == WSP_HOLDS_MARKS)
      return true;
  }
  return false;
}

static bool store_by_survey(wsp_survey *survey) {
  wsp_call *call = survey->call;
  if (!wsp_find_layout(survey) || !wsp_survey_columns(survey))
    return refuse_header(call, survey->wanted);
  if (!call->options.rows) {
    if (wsp_has_periods(survey))
      return wsp_store_periods(survey);
    if (wsp_is_conflict_list(survey))
      return wsp_store_conflict_list(survey);
    uint32_t tables = tables_by_survey(survey);
    if (tables)
      return store_one_of(survey, tables,
                          (wsp_table_map){.header = survey->header,
                                          .rows = survey->rows.items,
                                          .row_count = survey->rows.count});
    if (wsp_is_staff_list(survey))
      return wsp_store_staff_list(survey);
  }
  if (survey->wanted != WSP_TABLES && !may_be_grid_for(survey))
    return refuse_header(call, survey->wanted);
  return wsp_store_grid(survey);
}

bool wsp_store_sheet(wsp_import *import, const wsp_sheet *sheet) {
  wsp_call *call = import->writer.call;
  const char *named = call->options.table;
  wsp_survey survey = {.import = import,
                       .call = call,
                       .sheet = sheet,
                       .wanted = named ? table_called(named) : WSP_TABLES};
  if (named && survey.wanted == WSP_TABLES)
    return wsp_refuse(call, "option 'table' must name one of wspext's tables, such as wsp_denials");
  if (call->options.columns) {
    wsp_table_map map = {.table = survey.wanted};
    return wsp_map_by_option(call, sheet, &map) && store_mapped(&survey, &map);
  }
  for (int row = 0; row < sheet->count && row < WSP_MOST_TITLE_ROWS && !call->options.rows; row++) {
    const wsp_sheet_row *header = &sheet->items[row];
    uint32_t allowed = named ? 1U << survey.wanted : ~0U;
    if (wsp_is_only_a_title(sheet, row))
      allowed = 0;
    uint32_t tables = wsp_tables_headed(header, false) & allowed;
    if (!tables && (named || call->options.add_columns))
      tables = wsp_tables_headed(header, true) & allowed;
    /* A name and any other columns: that may be a staff list or a matrix too. */
    if (!named && tables == 1U << WSP_USERS && !wsp_tables_headed(header, false)) {
      survey.header = header;
      return wsp_heads_rules(sheet, row)
                 ? wsp_store_rules(import, sheet, row)
                 : holds_one_table(call, sheet, row) && store_by_survey(&survey);
    }
    if (tables)
      return holds_one_table(call, sheet, row) &&
             store_one_of(&survey, tables,
                          (wsp_table_map){.header = header,
                                          .rows = header + 1,
                                          .row_count = sheet->count - row - 1});
    if (!named && wsp_heads_rules(sheet, row))
      return holds_one_table(call, sheet, row) && wsp_store_rules(import, sheet, row);
  }
  return store_by_survey(&survey);
}

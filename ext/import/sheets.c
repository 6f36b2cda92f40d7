/* Finds what a sheet holds, by its header. */
#include "import/import.h"
#include "write/document.h"

int wsp_column_called(wsp_table table, const char *name) {
  return wsp_which_word(name, wsp_table_infos[table].columns, WSP_MAX_COLUMNS);
}

bool wsp_is_remark(const char *cell) {
  return WSP_READS(cell, "note", "notes", "comment", "comments", "remark", "remarks", "description",
                   "reason");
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
             (wsp_heads_rules(row) || wsp_tables_headed(row, false)))
      second = row;
  }
  return second ? wsp_cell_error(&call->context, second, 0,
                                 "a second table starts here; save each in a file of its own")
                : wsp_call_ok(call);
}

bool wsp_store_sheet(wsp_import *import, const wsp_sheet *sheet) {
  wsp_call *call = import->writer.call;
  const char *named = call->options.table;
  wsp_table wanted = named ? table_called(named) : WSP_TABLES;
  if (named && wanted == WSP_TABLES)
    return wsp_refuse(call, "option 'table' must name one of wspext's tables, such as wsp_denials");
  for (int row = 0; row < sheet->count && row < WSP_MOST_TITLE_ROWS && !call->options.rows; row++) {
    uint32_t allowed = named ? 1U << wanted : ~0U;
    if (wsp_is_only_a_title(sheet, row))
      allowed = 0;
    uint32_t tables = wsp_tables_headed(&sheet->items[row], false) & allowed;
    if (!tables && (named || call->options.add_columns))
      tables = wsp_tables_headed(&sheet->items[row], true) & allowed;
    if (tables & (tables - 1))
      return refuse_tables(call, tables);
    if (tables)
      return holds_one_table(call, sheet, row) &&
             wsp_store_table_sheet(import, sheet, row, (wsp_table)__builtin_ctz(tables));
    if (!named && wsp_heads_rules(&sheet->items[row]))
      return holds_one_table(call, sheet, row) && wsp_store_rules(import, sheet, row);
  }
  if (!named)
    return wsp_store_matrix(import, sheet);
  wsp_text columns = wsp_text_in(&call->arena);
  const wsp_table_info *info = &wsp_table_infos[wanted];
  for (int i = 0; i < info->column_count; i++)
    wsp_print(&columns, "%s%s",
              i == info->required ? ", and if need be "
              : i                 ? ", "
                                  : "",
              info->columns[i]);
  return wsp_refuse(call, "a sheet for %s needs a header with only these columns: %s", info->name,
                    wsp_string(&columns));
}

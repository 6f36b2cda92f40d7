/* Finds the columns of one of our tables in a sheet's header. */
#include "import/columns.h"
#include "import/json_items.h"
#include "import/sheets.h"
#include "write/document.h"

static int column_headed(wsp_table table, const char *cell) {
  int column = wsp_column_called(table, cell);
  if (column < 0 && WSP_READS(cell, "name", "person"))
    return wsp_column_called(table, "user");
  return column;
}

static int column_nearly_headed(wsp_table table, const char *cell) {
  static const char *const ours[WSP_HEADINGS] = {
      [WSP_HEADS_STEPS] = "step",    [WSP_HEADS_LOGINS] = "user", [WSP_HEADS_PEOPLE] = "user",
      [WSP_HEADS_ROLES] = "role",    [WSP_HEADS_JOBS] = "role",   [WSP_HEADS_DEPUTIES] = "deputy",
      [WSP_HEADS_STARTS] = "starts", [WSP_HEADS_ENDS] = "ends",   [WSP_HEADS_RETURNS] = "ends"};
  int column = column_headed(table, cell);
  return column >= 0 ? column : wsp_column_called(table, ours[wsp_heading_of(cell)]);
}

/* The workflow's column may be left out. No other may be added, since a column such as `allowed`
 * would seem to count. A list of steps alone has no terms. */
static bool heads_table(const wsp_sheet_row *row, wsp_table table,
                        int (*find)(wsp_table, const char *), bool with_facts) {
  unsigned seen = 0, needed = (1U << wsp_table_infos[table].required) - 1;
  bool fits = wsp_is_users_table(table);
  for (int i = 0; fits && i < row->count; i++) {
    int column = row->cells[i] ? find(table, row->cells[i]) : -1;
    fits = column < 0 ? !row->cells[i] || wsp_is_remark(row->cells[i]) ||
                            (with_facts && wsp_table_is(table, WSP_HAS_FACTS))
                      : !(seen >> column & 1);
    seen |= column < 0 ? 0 : 1U << column;
  }
  seen |= (unsigned)wsp_first_column_kept(table);
  return fits && (table != WSP_STEP_TERMS || seen != needed) && (seen & needed) == needed;
}

uint32_t wsp_tables_headed(const wsp_sheet_row *row, bool with_facts) {
  uint32_t tables = 0;
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    tables |= (uint32_t)heads_table(row, table, column_headed, with_facts) << table;
  return tables;
}

uint32_t wsp_tables_nearly_headed(wsp_context *context, const wsp_sheet_row *row) {
  uint32_t tables = 0;
  for (wsp_table table = 0; table < WSP_TABLES && wsp_tick(context, 2000); table++)
    tables |= (uint32_t)heads_table(row, table, column_nearly_headed, false) << table;
  return tables;
}

/* The first that the table needs and the map lacks, or -1. */
static int missing_column(const wsp_table_map *map, const wsp_column_choice *choices) {
  for (int column = wsp_first_column_kept(map->table);
       column < wsp_table_infos[map->table].required; column++)
    if (map->places[column] < 0 && !(choices && choices[column].given))
      return column;
  return -1;
}

bool wsp_map_header(wsp_context *context, wsp_table_map *map) {
  memset(map->places, -1, sizeof map->places);
  for (int pass = 0; pass < 2; pass++) {
    for (int place = 0; place < map->header->count && wsp_tick(context, 1000); place++) {
      int column =
          (pass ? column_nearly_headed : column_headed)(map->table, map->header->cells[place]);
      if (column >= 0 && map->places[column] < 0)
        map->places[column] = place;
    }
  }
  return missing_column(map, NULL) < 0;
}

static bool is_mapped(const wsp_table_map *map, int place) {
  for (int column = 0; column < WSP_MAX_COLUMNS; column++)
    if (map->places[column] == place)
      return true;
  return false;
}

bool wsp_map_facts(wsp_call *call, wsp_table_map *map) {
  if (!wsp_table_is(map->table, WSP_HAS_FACTS))
    return wsp_call_ok(call);
  map->facts = WSP_NEW(&call->arena, const char *, map->header->count);
  for (int place = 0; map->facts && place < map->header->count; place++)
    if (!is_mapped(map, place) && !wsp_is_remark(map->header->cells[place]))
      map->facts[place] = map->header->cells[place];
  return wsp_call_ok(call);
}

/* The table's columns, and then the facts that the option names. */
static wsp_strings keys_of_option(wsp_call *call, wsp_table table) {
  const wsp_table_info *info = &wsp_table_infos[table];
  wsp_strings keys = {0};
  for (int column = 0; column < info->column_count; column++)
    (void)WSP_PUSH(&call->arena, &keys, info->columns[column]);
  if (!wsp_table_is(table, WSP_HAS_FACTS))
    return keys;
  wsp_json_items items =
      wsp_items_of(call, (wsp_json_item){NULL, wsp_text_id(call->options.columns), 'o'}, 'o',
                   "option 'columns'");
  WSP_EACH(item, &items) {
    if (wsp_column_called(table, item->key) < 0)
      (void)WSP_PUSH(&call->arena, &keys, item->key);
  }
  return keys;
}

/* The first place from `start` on, or -1. */
static int place_of_choice(wsp_context *context, const wsp_sheet_row *row,
                           const wsp_column_choice *choice, int start) {
  for (int place = start; place < row->count && wsp_tick(context, 30); place++)
    if (wsp_is_chosen_heading(choice, row->cells[place]))
      return place;
  return -1;
}

/* The first row that has most of the chosen headings, or with none chosen, of the usual ones. */
static const wsp_sheet_row *find_chosen_header(wsp_call *call, const wsp_sheet *sheet,
                                               wsp_table table, const wsp_column_choice *choices,
                                               int count) {
  const wsp_sheet_row *header = NULL;
  int most = -1;
  for (int row = 0; row < WSP_MIN(sheet->count, WSP_MOST_TITLE_ROWS); row++) {
    wsp_table_map usual = {.table = table, .header = &sheet->items[row]};
    int score = wsp_map_header(&call->context, &usual);
    for (int i = 0; i < count; i++)
      score += 2 * (place_of_choice(&call->context, usual.header, &choices[i], 0) >= 0);
    if (score > most && !wsp_is_only_a_title(sheet, row)) {
      header = usual.header;
      most = score;
    }
  }
  return header;
}

/* -1 for a null, and on failure. */
static int only_place_of(wsp_call *call, const wsp_sheet_row *header,
                         const wsp_column_choice *choice) {
  int place = place_of_choice(&call->context, header, choice, 0);
  int rival = place_of_choice(&call->context, header, choice, place + 1);
  if (place < 0 && choice->heading)
    wsp_refuse(call, "row %d has no heading '%s', which option 'columns' names; check its spelling",
               header->number, choice->heading);
  else if (rival >= 0)
    wsp_cell_error(&call->context, header, rival, "two columns are headed '%s'; rename one",
                   choice->heading);
  return place;
}

bool wsp_map_by_option(wsp_call *call, const wsp_sheet *sheet, wsp_table_map *map) {
  const wsp_table_info *info = &wsp_table_infos[map->table];
  wsp_strings keys = keys_of_option(call, map->table);
  wsp_column_choice *choices = WSP_NEW(&call->arena, wsp_column_choice, keys.count);
  if (!choices || !wsp_choose_columns(call, keys.items, keys.count, choices))
    return false;
  if (!(map->header = find_chosen_header(call, sheet, map->table, choices, keys.count)))
    return wsp_refuse(call, "the sheet has no header");
  map->rows = map->header + 1;
  map->row_count = (int)(sheet->items + sheet->count - map->rows);
  map->facts = WSP_NEW(&call->arena, const char *, map->header->count);
  wsp_map_header(&call->context, map);
  for (int key = 0; map->facts && key < keys.count; key++) {
    int place = only_place_of(call, map->header, &choices[key]);
    /* A heading that is chosen for one column no longer means another. */
    for (int other = 0; place >= 0 && other < info->column_count; other++)
      if (map->places[other] == place && !choices[other].given)
        map->places[other] = -1;
    if (key >= info->column_count && place >= 0)
      map->facts[place] = keys.items[key];
    else if (key < info->column_count && choices[key].given)
      map->places[key] = place;
  }
  int missing = missing_column(map, choices);
  if (missing >= 0)
    wsp_refuse(call,
               "no heading of row %d is known as '%s'; name it with {\"columns\":{\"%s\":\"...\"}}",
               map->header->number, info->columns[missing], info->columns[missing]);
  return wsp_call_ok(call);
}

/* The readers of each kind of sheet. sheets.c chooses among them. */
#ifndef WSP_SHEETS_H
#define WSP_SHEETS_H

#include "import/captions.h"

/* Ends any advice to use the option `columns`, which passes over a status too. */
#define WSP_COLUMNS_WARNING                                                                        \
  ". That takes every row, so first delete any that is expired, revoked or denied"

/* rule_list.c. `header` is the number of a row of the sheet. */
bool wsp_heads_rules(const wsp_sheet *sheet, int header);
bool wsp_store_rules(wsp_import *import, const wsp_sheet *sheet, int header);

/* table_header.c */

/* Where a sheet has the columns of one of our tables. */
typedef struct {
  wsp_table table;
  const wsp_sheet_row *header, *rows;
  int row_count;
  int places[WSP_MAX_COLUMNS]; /* -1 for one that it lacks */
  bool ends_on_return;         /* its periods do not include their last date */
  const char **facts;          /* per place: the fact that is there, or NULL */
} wsp_table_map;

/* A bit for each table whose header the row is. With `with_facts`, users and cases may have any
 * further columns. */
uint32_t wsp_tables_headed(const wsp_sheet_row *row, bool with_facts);
/* The same, but the headings may be people's words for ours. */
uint32_t wsp_tables_nearly_headed(wsp_context *context, const wsp_sheet_row *row);
/* Finds the columns by such headings, and passes over the others. Returns whether it has all that
 * the table needs. */
bool wsp_map_header(wsp_context *context, wsp_table_map *map);
/* Takes all the others but remarks for facts. */
bool wsp_map_facts(wsp_call *call, wsp_table_map *map);
/* Finds the header, and fills in the map of its table, by the option `columns`. */
bool wsp_map_by_option(wsp_call *call, const wsp_sheet *sheet, wsp_table_map *map);

/* table_sheet.c */
bool wsp_store_table_sheet(wsp_import *import, const wsp_table_map *map);

/* fact_cells.c */
/* The column of the table that a heading means, or NULL. */
const char *wsp_fact_headed(wsp_call *call, wsp_table table, const char *title);
/* For a column of limits, the character that comes before their fractions; otherwise 0. */
char wsp_settle_amounts(wsp_call *call, const wsp_table_map *map, int place);
/* A cell of such a column, for wsp_append_json to write as a number. It has no text if it is blank.
 */
wsp_id wsp_amount_in_cell(wsp_call *call, const char *cell, char point);

/* staff_list.c */
bool wsp_is_staff_list(const wsp_survey *survey);
bool wsp_store_staff_list(const wsp_survey *survey);
/* Stores the columns of numbers as facts of the people in the rows. */
bool wsp_store_limits(const wsp_survey *survey);

/* leave_list.c */
bool wsp_has_periods(const wsp_survey *survey);
bool wsp_store_periods(const wsp_survey *survey);

/* conflicts.c */
bool wsp_is_conflict_list(const wsp_survey *survey);
bool wsp_store_conflict_list(const wsp_survey *survey);
/* SQL for a test that a row of wsp_constraints or wsp_constraint_steps came from a sheet of
 * conflicts. */
const char *wsp_is_conflict_sql(wsp_call *call, wsp_table table);

/* grid.c */
bool wsp_store_grid(wsp_survey *survey);

#endif

/* Reads an event log from a sheet, a row at a time. */
#include "import/log.h"

typedef struct {
  int column, key;
} fact_column;

typedef WSP_LIST(fact_column) fact_columns;

static fact_columns find_fact_columns(wsp_event_log *log, const wsp_sheet_row *header) {
  static const char prefix[] = "case:";
  const int length = sizeof prefix - 1;
  fact_columns found = {0};
  for (int column = 0; column < header->count && wsp_call_ok(log->call); column++) {
    const char *cell = header->cells[column];
    if (!cell || column == log->columns[WSP_LOG_CASE] ||
        sqlite3_strnicmp(cell, prefix, length) != 0)
      continue;
    int key = wsp_add_id(&log->fact_keys, wsp_trim_id(wsp_text_id(cell + length)));
    (void)WSP_PUSH(&log->call->arena, &found, ((fact_column){column, key}));
  }
  return found;
}

static bool read_event_row(wsp_event_log *log, const wsp_sheet_row *header,
                           const wsp_sheet_row *row, const fact_columns *facts) {
  const char *cells[WSP_LOG_FIELDS];
  for (wsp_log_field field = 0; field < WSP_LOG_FIELDS; field++)
    cells[field] = wsp_sheet_cell(row, log->columns[field]);
  /* A separator inside a name has moved the cells after it. */
  if (row->count > header->count)
    return wsp_cell_error(
        &log->call->context, row, row->count - 1,
        "'%s' is in a column with no heading in row %d; put quotes round any cell "
        "that holds the separator",
        row->cells[row->count - 1], header->number);
  if (!cells[WSP_LOG_CASE])
    return wsp_log_error(log, row->number, WSP_LOG_CASE,
                         "the event has no case; fill it in or delete the row");
  if (strcmp(cells[WSP_LOG_CASE], header->cells[log->columns[WSP_LOG_CASE]]) == 0)
    return wsp_log_error(log, row->number, WSP_LOG_CASE,
                         "the header comes again here; delete the row");
  int case_number = wsp_add_log_name(&log->cases, cells[WSP_LOG_CASE], row->number);
  if (case_number < 0)
    return false;
  WSP_EACH(fact, facts) {
    const char *cell = wsp_sheet_cell(row, fact->column);
    if (cell && !wsp_add_log_fact(log, case_number, fact->key, cell, false, row->number))
      return false;
  }
  bool is_under_way = !cells[WSP_LOG_TIME] && wsp_sheet_cell(row, log->start_column);
  return is_under_way || wsp_add_event(log, case_number, cells, row->number);
}

bool wsp_read_log_sheet(wsp_event_log *log, wsp_sheet_reader rows) {
  const wsp_sheet_row *header = wsp_find_log_header(log, &rows);
  if (!header)
    return false;
  log->is_sheet = true;
  fact_columns facts = find_fact_columns(log, header);
  while (wsp_next_row(&rows))
    read_event_row(log, header, &rows.row, &facts);
  return wsp_call_ok(log->call) && wsp_finish_log(log);
}

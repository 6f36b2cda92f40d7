/* Every case of a workflow, from one query that sorts the three history tables together. */
#include "read/history.h"

enum { SORT_KEY, SOURCE, CASE_ID, FIRST_CELL, CELLS = 3 };

static void append_source(sqlite3_str *sql, const wsp_model *model, wsp_table table,
                          const wsp_layout *layout) {
  const char *id = layout->columns[1];
  if (sqlite3_str_length(sql))
    sqlite3_str_appendall(sql, " UNION ALL ");
  /* The key makes '7' sort with 7. */
  sqlite3_str_appendf(sql,
                      "SELECT CASE WHEN typeof(%s) = 'text' AND CAST(CAST(%s AS INTEGER) AS TEXT) "
                      "= %s COLLATE BINARY THEN CAST(%s AS INTEGER) ELSE %s END COLLATE BINARY, %d",
                      id, id, id, id, id, (int)table);
  for (int i = 1; i < 2 + CELLS; i++)
    sqlite3_str_appendf(sql, ", %s", wsp_column_sql(layout, i));
  sqlite3_str_appendf(sql, " FROM %s WHERE ", wsp_table_name(table));
  wsp_append_key_test(sql, layout, model->id);
}

bool wsp_open_cases(wsp_case_stream *stream, wsp_model *model) {
  wsp_call *call = model->call;
  *stream = (wsp_case_stream){model, NULL, false, wsp_has_rows(call, WSP_CASES, model->id)};
  sqlite3_str *sql = sqlite3_str_new(call->db);
  for (wsp_table table = WSP_CASES; table <= WSP_CASE_USERS; table++) {
    const wsp_layout *layout = wsp_usable_table(call, table);
    if (layout)
      append_source(sql, model, table, layout);
  }
  if (sqlite3_str_length(sql) == 0) {
    wsp_sqlite_ok(call, sqlite3_str_errcode(sql));
    sqlite3_free(sqlite3_str_finish(sql));
    return wsp_call_ok(call);
  }
  sqlite3_str_appendall(sql, " ORDER BY 1");
  stream->statement = wsp_prepare(call, sql);
  stream->has_row =
      wsp_bind_key(call, stream->statement, model->id) && wsp_step(call, stream->statement);
  return wsp_call_ok(call);
}

bool wsp_next_case(wsp_case_stream *stream, wsp_case *history, bool *audited) {
  wsp_call *call = stream->model->call;
  sqlite3_value *values[1 + CELLS] = {0};
  wsp_row row = {.call = call, .keys = {stream->model->id}, .first = 1, .values = values};
  *history = wsp_start_case(stream->model, (wsp_id){0});
  *audited = false;
  for (; stream->has_row; stream->has_row = wsp_step(call, stream->statement)) {
    row.table = (wsp_table)sqlite3_column_int(stream->statement, SOURCE);
    row.end = wsp_table_infos[row.table].column_count;
    for (int i = 0; i < row.end - 1; i++)
      values[i] = sqlite3_column_value(stream->statement, CASE_ID + i);
    wsp_id id;
    if (!wsp_cell_id(&row, 1, &id))
      continue;
    if (history->id.text && !wsp_same_id(history->id, id))
      break;
    /* The id is returned as wsp_cases stores it, if that has it. */
    if (!history->id.text || row.table == WSP_CASES)
      history->id = wsp_copy_id(&call->arena, id);
    *audited |= row.table == (stream->has_list ? WSP_CASES : WSP_ASSIGNMENTS);
    if (row.table != WSP_CASES)
      (row.table == WSP_ASSIGNMENTS ? wsp_read_assignment : wsp_read_case_user)(&row, history);
  }
  return history->id.text && wsp_call_ok(call);
}

/* Writes the JSON format, one row to a line and in a fixed order, so that two exports diff well. */
#include "write/document.h"

static sqlite3_stmt *prepare_rows(wsp_call *call, wsp_table table, const wsp_layout *layout,
                                  wsp_id key) {
  const wsp_table_info *info = &wsp_table_infos[table];
  sqlite3_str *sql = sqlite3_str_new(call->db);
  /* json_patch drops the empty cells. json_object would round a real to 15 digits; quote does not.
   */
  sqlite3_str_appendall(sql, "SELECT DISTINCT json_patch('{}', json_object(");
  for (int i = wsp_first_column_kept(table); i < info->column_count; i++) {
    const char *column = wsp_column_sql(layout, i);
    if (wsp_is_own_workflow_column(table, i)) {
      sqlite3_str_appendf(sql, "'workflow', json(CASE WHEN %s <> '' THEN 'true' END)", column);
      continue;
    }
    sqlite3_str_appendf(sql,
                        "'%s', CASE typeof(%s) WHEN 'real' THEN json(quote(%s)) WHEN 'text' THEN "
                        "nullif(%s || '', '') ELSE %s END%s",
                        info->columns[i], column, column, column, column,
                        i + 1 < info->column_count ? ", " : "");
  }
  sqlite3_str_appendf(sql, ")) FROM %s", layout->source);
  if (wsp_table_is(table, WSP_MAY_NAME_WORKFLOW)) {
    sqlite3_str_appendf(sql, " WHERE ifnull(wsp_internal_id(%s), '') || '' IN ('', ?1 || '')",
                        wsp_column_sql(layout, info->column_count - 1));
  } else if (key.text) {
    sqlite3_str_appendall(sql, " WHERE ");
    wsp_append_key_test(sql, layout, key);
  }
  sqlite3_str_appendall(sql, " ORDER BY 1");
  return wsp_prepare(call, sql);
}

static void pass_row(wsp_row *row, void *state) {
  (void)row, (void)state;
}

/* `count` is how many rows the section has so far. */
static void append_rows(const wsp_catalog *catalog, sqlite3_str *json, wsp_table table, wsp_id key,
                        int *count) {
  wsp_call *call = catalog->call;
  /* Loading the catalog has not read these, and a row whose workflow nearly matches is a fault. */
  if (wsp_table_infos[table].ownership == WSP_OF_CASES)
    wsp_scan_table(call, table, key, pass_row, NULL);
  const wsp_layout *layout = wsp_layout_with_ledger(call, table, catalog->id, catalog);
  sqlite3_stmt *statement = layout ? prepare_rows(call, table, layout, key) : NULL;
  if (wsp_table_is(table, WSP_MAY_NAME_WORKFLOW))
    wsp_bind_id(call, statement, 1, key);
  else if (key.text)
    wsp_bind_key(call, statement, key);
  for (const char *row; wsp_step(call, statement) && (row = wsp_column_text(call, statement, 0));) {
    if (row[1] == '}')
      continue;
    if (*count == 0)
      sqlite3_str_appendf(json, ",\n\"%s\":[", wsp_section_name(table));
    sqlite3_str_appendf(json, "%s\n  %s", (*count)++ ? "," : "", row);
    if ((size_t)sqlite3_str_length(json) > call->context.memory_limit)
      wsp_fail(&call->context, WSP_MEMORY_LIMIT, "memory limit reached; raise memory_mb");
  }
  sqlite3_finalize(statement);
}

sqlite3_str *wsp_write_document(const wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  sqlite3_str *json = sqlite3_str_new(call->db);
  sqlite3_str_appendf(json, "{\"format\":\"wspext\",\"version\":%d", WSP_DOCUMENT_VERSION);
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    if (!wsp_is_users_table(table))
      continue;
    int count = 0;
    const wsp_ids *used = table == WSP_GROUPS      ? &catalog->groupings.names
                          : table == WSP_RELATIONS ? &catalog->relations.names
                                                   : NULL;
    for (int i = 0; used && i < used->list.count; i++)
      append_rows(catalog, json, table, used->list.items[i], &count);
    if (!used)
      append_rows(catalog, json, table,
                  wsp_first_column_kept(table) || wsp_table_is(table, WSP_MAY_NAME_WORKFLOW)
                      ? catalog->id
                      : (wsp_id){0},
                  &count);
    sqlite3_str_appendall(json, count ? "]" : "");
  }
  sqlite3_str_appendall(json, "}\n");
  return json;
}

/* Writes the JSON format, one row to a line and in a fixed order, so that two exports diff well. */
#include "write/document.h"

typedef struct {
  const wsp_catalog *catalog;
  sqlite3_str *json;
  int count;     /* of the rows in the section so far */
  bool is_plain; /* it needs nothing that is new in the latest version */
} document_writer;

/* json_object would round a real to 15 digits; quote does not. */
static void append_member(sqlite3_str *sql, const char *key, const char *column) {
  sqlite3_str_appendf(sql,
                      "%Q, CASE typeof(%s) WHEN 'real' THEN json(quote(%s)) WHEN 'text' THEN "
                      "nullif(%s || '', '') ELSE %s END",
                      key, column, column, column, column);
}

/* A JSON object, in which a fact that is NULL stays, since it tells of its column. */
static void append_facts(sqlite3_str *sql, const wsp_catalog *catalog, wsp_table table,
                         const wsp_layout *layout) {
  wsp_owner owner = table == WSP_CASES ? WSP_OF_CASE : WSP_OF_USER;
  const char *joint = "";
  sqlite3_str_appendall(sql, "json_object(");
  for (int fact = 0;
       wsp_table_is(table, WSP_HAS_FACTS) && fact < wsp_fact_count(catalog->terms, owner); fact++) {
    const char *column = wsp_find_column(layout, catalog->terms->facts.names[owner][fact]);
    if (!column || wsp_which_word(column, wsp_table_infos[table].columns, WSP_MAX_COLUMNS) >= 0)
      continue;
    sqlite3_str_appendall(sql, joint);
    append_member(sql, column, wsp_sql(catalog->call, "\"%w\"", column));
    joint = ", ";
  }
  sqlite3_str_appendall(sql, ")");
}

enum { ROW_AS_JSON, FACTS_AS_JSON, ROW_IS_NEW };

static sqlite3_stmt *prepare_rows(const wsp_catalog *catalog, wsp_table table,
                                  const wsp_layout *layout, wsp_id key) {
  enum { HISTORY_USER = 4, HISTORY_STATE };
  wsp_call *call = catalog->call;
  const wsp_table_info *info = &wsp_table_infos[table];
  sqlite3_str *sql = sqlite3_str_new(call->db);
  /* json_patch drops the empty cells. */
  sqlite3_str_appendall(sql, "SELECT DISTINCT json_patch('{}', json_object(");
  for (int i = wsp_first_column_kept(table); i < info->column_count; i++) {
    const char *column = wsp_column_sql(layout, i);
    if (wsp_is_own_workflow_column(table, i)) {
      sqlite3_str_appendf(sql, "'workflow', json(CASE WHEN %s <> '' THEN 'true' END)", column);
      continue;
    }
    append_member(sql, info->columns[i], column);
    sqlite3_str_appendall(sql, i + 1 < info->column_count ? ", " : "");
  }
  sqlite3_str_appendall(sql, ")), ");
  append_facts(sql, catalog, table, layout);
  if (table == WSP_HISTORY)
    sqlite3_str_appendf(
        sql,
        ", wsp_internal_state(%s) IN (" WSP_STATES_THAT_SAY_NO ", iif(%s <> '', 'reopened', ''))",
        wsp_column_sql(layout, HISTORY_STATE), wsp_column_sql(layout, HISTORY_USER));
  else
    sqlite3_str_appendall(sql, ", 0");
  sqlite3_str_appendf(sql, " FROM %s", layout->source);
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

static void append_rows(document_writer *writer, wsp_table table, wsp_id key) {
  const wsp_catalog *catalog = writer->catalog;
  sqlite3_str *json = writer->json;
  wsp_call *call = catalog->call;
  /* Loading the catalog has not read these, and a row whose workflow nearly matches is a fault. */
  if (wsp_table_infos[table].ownership == WSP_OF_CASES)
    wsp_scan_table(call, table, key, pass_row, NULL);
  const wsp_layout *layout = wsp_layout_with_ledger(call, table, catalog->id, catalog);
  sqlite3_stmt *statement = layout ? prepare_rows(catalog, table, layout, key) : NULL;
  if (wsp_table_is(table, WSP_MAY_NAME_WORKFLOW))
    wsp_bind_id(call, statement, 1, key);
  else if (key.text)
    wsp_bind_key(call, statement, key);
  for (const char *row;
       wsp_step(call, statement) && (row = wsp_column_text(call, statement, ROW_AS_JSON));) {
    const char *facts = wsp_column_text(call, statement, FACTS_AS_JSON);
    if (row[1] == '}' || !facts)
      continue;
    if (writer->count == 0)
      sqlite3_str_appendf(json, ",\n\"%s\":[", wsp_section_name(table));
    sqlite3_str_appendf(json, "%s\n  %.*s%s%s", writer->count++ ? "," : "", (int)strlen(row) - 1,
                        row, facts[1] == '}' ? "" : ",", facts + 1);
    writer->is_plain &= !sqlite3_column_int(statement, ROW_IS_NEW);
    if ((size_t)sqlite3_str_length(json) > call->context.memory_limit)
      wsp_fail(&call->context, WSP_MEMORY_LIMIT, "memory limit reached; raise memory_mb");
  }
  sqlite3_finalize(statement);
}

sqlite3_str *wsp_write_document(const wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  sqlite3_str *json = sqlite3_str_new(call->db);
  sqlite3_str_appendf(json, "{\"format\":\"wspext\",\"version\":%d", WSP_DOCUMENT_VERSION);
  int version_end = sqlite3_str_length(json);
  document_writer writer = {catalog, json, .is_plain = !catalog->terms};
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    if (!wsp_is_users_table(table))
      continue;
    writer.count = 0;
    const wsp_ids *used = table == WSP_GROUPS      ? &catalog->groupings.names
                          : table == WSP_RELATIONS ? &catalog->relations.names
                                                   : NULL;
    for (int i = 0; used && i < used->list.count; i++)
      append_rows(&writer, table, used->list.items[i]);
    if (!used)
      append_rows(&writer, table,
                  wsp_first_column_kept(table) || wsp_table_is(table, WSP_MAY_NAME_WORKFLOW)
                      ? catalog->id
                      : (wsp_id){0});
    sqlite3_str_appendall(json, writer.count ? "]" : "");
  }
  writer.is_plain &= !wsp_append_log_section(catalog, json);
  sqlite3_str_appendall(json, "}\n");
  if (writer.is_plain && sqlite3_str_errcode(json) == SQLITE_OK)
    sqlite3_str_value(json)[version_end - 1] = '0' + WSP_PLAIN_DOCUMENT_VERSION;
  return json;
}

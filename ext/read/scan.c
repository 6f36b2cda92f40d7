/* Rows reach us as calls of an aggregate function. That is about twice as fast as stepping through
 * them, since SQLite neither leaves its loop nor takes a mutex for each cell. */
#include "read/scan.h"

/* 7 and '7' are one id but '07' is another, whatever the column's affinity makes of them. */
typedef enum { PLAIN_KEY, INTEGER_KEY, NUMBER_LIKE_KEY, KEY_FORMS } key_form;

static key_form form_of(wsp_id key) {
  int64_t integer;
  if (wsp_id_as_integer(key, &integer))
    return INTEGER_KEY;
  return key.length && key.text[0] > '9' ? PLAIN_KEY : NUMBER_LIKE_KEY;
}

void wsp_append_key_test(sqlite3_str *sql, const wsp_layout *layout, wsp_id key) {
  key_form form = form_of(key);
  sqlite3_str_appendf(sql, "%s COLLATE BINARY %s", layout->columns[0],
                      form == INTEGER_KEY ? "IN (?1, ?2)" : "= ?1");
  if (form == NUMBER_LIKE_KEY)
    sqlite3_str_appendf(sql, " AND typeof(%s) = 'text'", layout->columns[0]);
}

bool wsp_bind_id(wsp_call *call, sqlite3_stmt *statement, int parameter, wsp_id id) {
  int64_t integer;
  if (!statement)
    return false;
  if (id.integer && wsp_id_as_integer(id, &integer))
    return wsp_sqlite_ok(call, sqlite3_bind_int64(statement, parameter, integer));
  return wsp_sqlite_ok(call,
                       sqlite3_bind_text(statement, parameter, id.text, id.length, SQLITE_STATIC));
}

bool wsp_bind_key(wsp_call *call, sqlite3_stmt *statement, wsp_id key) {
  return wsp_bind_id(call, statement, 1, (wsp_id){key.text, key.length, false}) &&
         (form_of(key) != INTEGER_KEY ||
          wsp_bind_id(call, statement, 2, (wsp_id){key.text, key.length, true}));
}

static sqlite3_stmt *prepare_scan(const wsp_row *scan, const wsp_layout *layout) {
  sqlite3_str *sql = sqlite3_str_new(scan->call->db);
  const char *first = layout->columns[0];
  sqlite3_str_appendall(sql, "SELECT wsp_internal_row(");
  for (int i = scan->first; i < scan->end; i++)
    sqlite3_str_appendf(sql, "%s%s", i > scan->first ? ", " : "", wsp_column_sql(layout, i));
  sqlite3_str_appendf(sql, ") FROM %s", wsp_table_name(scan->table));
  if (scan->type != WSP_WHOLE)
    sqlite3_str_appendall(sql, " WHERE ");
  if (scan->type == WSP_BY_KEY || scan->type == WSP_BY_CASE)
    wsp_append_key_test(sql, layout, scan->keys[0]);
  if (scan->type == WSP_BY_CASE)
    sqlite3_str_appendf(sql, " AND %s COLLATE BINARY = ?3 AND (typeof(%s) = 'text') = ?4",
                        layout->columns[1], layout->columns[1]);
  /* From a start to that start plus "!" lies all that goes on with blanks. */
  if (scan->type == WSP_MISSPELT)
    sqlite3_str_appendf(sql,
                        "%s COLLATE NOCASE >= ?3 AND %s COLLATE NOCASE < ?3 || '!' AND %s "
                        "COLLATE BINARY <> ?1",
                        first, first, first);
  return wsp_prepare(scan->call, sql);
}

static void run_once(wsp_row *scan, sqlite3_stmt *statement) {
  scan->call->connection->row = scan;
  wsp_step(scan->call, statement);
  scan->call->connection->row = NULL;
  sqlite3_reset(statement);
}

/* Two runs cost less than the table that SQLite builds for an IN list. */
static void run_for_case(wsp_row *scan, sqlite3_stmt *statement) {
  wsp_id id = scan->keys[1];
  for (int as_integer = form_of(id) == INTEGER_KEY; as_integer >= 0; as_integer--) {
    id.integer = as_integer;
    sqlite3_bind_int(statement, 4, !as_integer);
    if (wsp_bind_id(scan->call, statement, 3, id))
      run_once(scan, statement);
  }
}

static void run_for_misspellings(wsp_row *scan, sqlite3_stmt *statement) {
  wsp_id starts[2] = {scan->keys[0], {"", 0, false}};
  size_t length = (size_t)starts[0].length;
  wsp_trim(&starts[0].text, &length);
  starts[0] = (wsp_id){starts[0].text, (int)length, false};
  for (int i = 0; i < 2; i++)
    if (wsp_bind_id(scan->call, statement, 3, starts[i]))
      run_once(scan, statement);
}

bool wsp_run_scan(wsp_row *scan) {
  wsp_call *call = scan->call;
  wsp_layout *layout = wsp_usable_table(call, scan->table);
  if (!layout)
    return wsp_call_ok(call);
  const wsp_table_info *info = &wsp_table_infos[scan->table];
  scan->first = scan->type == WSP_BY_CASE ? 2 : scan->type == WSP_BY_KEY;
  scan->end = scan->required_only ? info->required : info->column_count;
  int form = scan->end * KEY_FORMS + (int)form_of(scan->keys[0]);
  sqlite3_stmt **statement = &layout->scans[scan->type];
  if (!*statement || layout->scan_forms[scan->type] != form) {
    sqlite3_finalize(*statement);
    *statement = prepare_scan(scan, layout);
    layout->scan_forms[scan->type] = form;
  }
  if (scan->type != WSP_WHOLE && !wsp_bind_key(call, *statement, scan->keys[0]))
    return false;
  if (scan->type == WSP_BY_CASE)
    run_for_case(scan, *statement);
  else if (scan->type == WSP_MISSPELT)
    run_for_misspellings(scan, *statement);
  else
    run_once(scan, *statement);
  if (*statement) /* which outlives the keys */
    sqlite3_clear_bindings(*statement);
  return wsp_call_ok(call);
}

bool wsp_scan_table(wsp_call *call, wsp_table table, wsp_id key, wsp_row_reader read, void *state) {
  return wsp_run_scan(&(wsp_row){.call = call,
                                 .table = table,
                                 .type = key.text ? WSP_BY_KEY : WSP_WHOLE,
                                 .keys = {key},
                                 .read = read,
                                 .state = state});
}

bool wsp_has_rows(wsp_call *call, wsp_table table, wsp_id key) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  if (!layout)
    return false;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT 1 FROM %s WHERE ", wsp_table_name(table));
  wsp_append_key_test(sql, layout, key);
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  bool found = wsp_bind_key(call, statement, key) && wsp_step(call, statement);
  sqlite3_finalize(statement);
  return found;
}

void wsp_row_step(sqlite3_context *context, int count, sqlite3_value **values) {
  wsp_row *row = ((wsp_connection *)sqlite3_user_data(context))->row;
  if (!row || count != row->end - row->first) {
    sqlite3_result_error(context, "wsp_internal_row is for wspext's own use", -1);
    return;
  }
  row->values = values;
  row->read(row, row->state);
  if (!wsp_tick(&row->call->context, 100))
    sqlite3_result_error(context, row->call->context.message, -1);
}

void wsp_row_final(sqlite3_context *context) {
  sqlite3_result_null(context);
}

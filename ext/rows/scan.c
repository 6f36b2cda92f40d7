/* Rows reach us as calls of an aggregate function. That is about twice as fast as stepping through
 * them, since SQLite neither leaves its loop nor takes a mutex for each cell. */
#include "rows/scan.h"

#include "ids/ids.h"

/* A column's affinity can make several spellings of an integer match one row, and a list of them
 * then finds it once. But SQLite builds a table for a list, which costs more than a second run. */
static bool by_list(const wsp_row *scan) {
  return scan->type == WSP_BY_KEY && wsp_count_spellings(scan->keys[0]) > WSP_AS_INTEGER;
}

static sqlite3_stmt *prepare_scan(const wsp_row *scan, const wsp_layout *layout) {
  sqlite3_str *sql = sqlite3_str_new(scan->call->db);
  const char *first = layout->columns[0];
  sqlite3_str_appendall(sql, "SELECT wsp_internal_row(");
  for (int i = scan->first; i < scan->end; i++)
    sqlite3_str_appendf(sql, "%s%s", i > scan->first ? ", " : "", wsp_column_sql(layout, i));
  sqlite3_str_appendf(sql, ") FROM %s", layout->source);
  if (scan->type == WSP_BY_CASE) {
    sqlite3_str_appendf(sql, " WHERE %s = ?1 AND %s = ?2", first, layout->columns[1]);
  } else if (scan->type == WSP_BY_KEY && !by_list(scan)) {
    sqlite3_str_appendf(sql, " WHERE %s = ?1", first);
  } else if (scan->type == WSP_BY_KEY) {
    sqlite3_str_appendall(sql, " WHERE ");
    wsp_append_spellings(sql, layout);
  }
  /* From a start to that start plus "!" lies all that goes on with blanks. */
  if (scan->type == WSP_MISSPELT)
    sqlite3_str_appendf(sql,
                        " WHERE %s COLLATE NOCASE >= ?2 AND %s COLLATE NOCASE < ?2 || '!' AND %s "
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

/* The last in SQLite's order of the types of case id under one spelling of the workflow. It spares
 * the runs that could find nothing. A view's columns may have no one order, so it may hold any. */
static int highest_case_type(const wsp_row *scan, wsp_layout *layout, int spelling) {
  wsp_call *call = scan->call;
  unsigned char *known = &call->case_types[scan->table][spelling];
  sqlite3_stmt **statement = &layout->scans[WSP_HIGHEST_CASE];
  if (!layout->binary_key || *known)
    return layout->binary_key ? *known : SQLITE_BLOB;
  if (!*statement) {
    sqlite3_str *sql = sqlite3_str_new(call->db);
    sqlite3_str_appendf(sql, "SELECT max(%s) FROM %s WHERE %s = ?1", layout->columns[1],
                        layout->source, layout->columns[0]);
    *statement = wsp_prepare(call, sql);
  }
  if (wsp_bind_spelling(call, *statement, 1, scan->keys[0], spelling) && wsp_step(call, *statement))
    *known = (unsigned char)sqlite3_column_type(*statement, 0);
  wsp_reset_helper(*statement);
  return *known;
}

/* On a union of columns of different types, a run for each spelling finds more than a list does.
 * A real matches more than an integer only where it becomes text. */
static void run_for_case(wsp_row *scan, wsp_layout *layout, sqlite3_stmt *statement) {
  int workflows = wsp_count_spellings(scan->keys[0]), cases = wsp_count_spellings(scan->keys[1]);
  for (int i = 0; i < workflows; i++) {
    int highest = highest_case_type(scan, layout, i);
    if (highest == SQLITE_NULL || !wsp_bind_spelling(scan->call, statement, 1, scan->keys[0], i))
      continue;
    scan->text_case = false;
    for (int j = 0; j < cases; j++) {
      bool in_vain = j == WSP_AS_TEXT   ? highest < SQLITE_TEXT && cases > WSP_AS_INTEGER
                     : j == WSP_AS_BLOB ? highest < SQLITE_BLOB
                                        : j == WSP_AS_REAL && !scan->text_case;
      if (!in_vain && wsp_bind_spelling(scan->call, statement, 2, scan->keys[1], j))
        run_once(scan, statement);
    }
  }
}

static void run_for_misspellings(wsp_row *scan, sqlite3_stmt *statement) {
  wsp_id starts[2] = {wsp_trim_id(scan->keys[0]), {"", 0, false}};
  for (int i = 0; i < 2; i++)
    if (wsp_bind_id(scan->call, statement, 2, starts[i]))
      run_once(scan, statement);
}

bool wsp_run_scan(wsp_row *scan) {
  wsp_call *call = scan->call;
  wsp_layout *layout = wsp_table_to_read(call, scan->table);
  if (!layout)
    return wsp_call_ok(call);
  const wsp_table_info *info = &wsp_table_infos[scan->table];
  /* Rights are most of all rows, and a lost one is never a wrong "yes". So where only the key
   * itself can match, it is not passed with each. */
  bool exact = scan->type == WSP_BY_KEY && layout->binary_key && wsp_is_plain_key(scan->keys[0]);
  scan->first = exact && scan->table == WSP_AUTHORIZATIONS;
  scan->keyed = scan->type == WSP_BY_CASE ? 2 : scan->type == WSP_BY_KEY && !exact;
  scan->end = scan->required_only ? info->required : info->column_count;
  int form = 4 * scan->end + 2 * by_list(scan) + scan->first;
  sqlite3_stmt **statement = &layout->scans[scan->type];
  if (!*statement || layout->scan_forms[scan->type] != form) {
    sqlite3_finalize(*statement);
    *statement = prepare_scan(scan, layout);
    layout->scan_forms[scan->type] = form;
  }
  if (by_list(scan))
    wsp_bind_spellings(call, *statement, scan->keys[0]);
  else if (scan->type != WSP_WHOLE && scan->type != WSP_BY_CASE)
    wsp_bind_spelling(call, *statement, 1, scan->keys[0], WSP_AS_TEXT);
  if (scan->type == WSP_BY_CASE)
    run_for_case(scan, layout, *statement);
  else if (scan->type == WSP_MISSPELT)
    run_for_misspellings(scan, *statement);
  else
    run_once(scan, *statement);
  scan->keyed = scan->type == WSP_BY_KEY && !scan->first;
  if (scan->keyed && !by_list(scan) &&
      wsp_bind_spelling(call, *statement, 1, scan->keys[0], WSP_AS_BLOB))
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

bool wsp_scan_case(wsp_call *call, wsp_table table, wsp_id workflow, wsp_id case_id,
                   wsp_row_reader read, void *state) {
  return wsp_run_scan(&(wsp_row){.call = call,
                                 .table = table,
                                 .type = WSP_BY_CASE,
                                 .keys = {workflow, case_id},
                                 .read = read,
                                 .state = state});
}

void wsp_row_step(sqlite3_context *context, int count, sqlite3_value **values) {
  wsp_row *row = ((wsp_connection *)sqlite3_user_data(context))->row;
  if (!row || count != row->end - row->first) {
    sqlite3_result_error(context, "wsp_internal_row is for wspext's own use", -1);
    return;
  }
  row->values = values;
  if (!row->keyed || wsp_row_has_keys(row))
    row->read(row, row->state);
  if (!wsp_tick(&row->call->context, 100))
    sqlite3_result_error(context, row->call->context.message, -1);
}

void wsp_row_final(sqlite3_context *context) {
  sqlite3_result_null(context);
}

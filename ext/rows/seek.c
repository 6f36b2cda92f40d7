#include "rows/seek.h"

/* Generous counts of the instructions that SQLite runs for a seek in an index, and for each row. */
enum { STEPS_PER_SEEK = 100, STEPS_PER_ROW = 50 };

void wsp_append_seek_test(sqlite3_str *sql, const wsp_layout *layout, const wsp_seek *seek) {
  sqlite3_str_appendall(sql, " WHERE 1");
  for (int i = 0; i < WSP_KEY_COLUMNS; i++)
    if (seek->keys[i].text)
      sqlite3_str_appendf(sql, " AND %s = ?%d", layout->columns[i], i + 1);
}

bool wsp_bind_seek(wsp_call *call, sqlite3_stmt *statement, const wsp_seek *seek, int spelling) {
  int64_t integer;
  for (int i = 0; spelling >> i; i++)
    if ((spelling >> i & 1) && !wsp_id_as_integer(seek->keys[i], &integer))
      return false;
  for (int i = 0; i < WSP_KEY_COLUMNS; i++)
    if (seek->keys[i].text)
      wsp_bind_id(call, statement, i + 1,
                  (wsp_id){seek->keys[i].text, seek->keys[i].length, spelling >> i & 1});
  return statement && wsp_call_ok(call);
}

/* Costs do not matter to a claim, and leaving them out lets an index serve alone. */
static int columns_sought(wsp_table table) {
  const wsp_table_info *info = &wsp_table_infos[table];
  return table == WSP_AUTHORIZATIONS ? info->required : info->column_count;
}

/* A bit for each. */
static int keys_given(const wsp_seek *seek) {
  int given = 0;
  for (int i = 0; i < WSP_KEY_COLUMNS; i++)
    given |= (seek->keys[i].text != NULL) << i;
  return given;
}

static sqlite3_stmt *seek_statement(wsp_call *call, wsp_layout *layout, const wsp_seek *seek) {
  sqlite3_stmt **statement = &layout->scans[WSP_SEEKS + keys_given(seek)];
  if (*statement)
    return *statement;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  for (int i = 0; i < columns_sought(seek->table); i++)
    sqlite3_str_appendf(sql, "%s%s", i ? ", " : "SELECT ", wsp_column_sql(layout, i));
  sqlite3_str_appendf(sql, " FROM %s", layout->source);
  wsp_append_seek_test(sql, layout, seek);
  return *statement = wsp_prepare(call, sql);
}

/* A column's collation or affinity may let other ids through. */
static bool has_sought_keys(wsp_row *row, const wsp_seek *seek) {
  for (int i = 0; i < WSP_KEY_COLUMNS; i++) {
    wsp_id id;
    if (seek->keys[i].text &&
        (wsp_value_id(row->call, wsp_cell(row, i), row->digits[i], &id) != WSP_PRESENT ||
         !wsp_same_id(id, seek->keys[i])))
      return false;
  }
  return true;
}

bool wsp_run_seek(wsp_call *call, wsp_seek seek, wsp_row_reader read, void *state) {
  wsp_layout *layout = wsp_table_to_read(call, seek.table);
  sqlite3_stmt *statement = layout ? seek_statement(call, layout, &seek) : NULL;
  sqlite3_value *values[WSP_MAX_COLUMNS];
  wsp_row row = {
      .call = call, .table = seek.table, .end = columns_sought(seek.table), .values = values};
  bool go_on = true;
  for (int given = keys_given(&seek), spelling = given; statement && go_on && spelling >= 0;
       spelling--) {
    if ((spelling & ~given) || !wsp_bind_seek(call, statement, &seek, spelling))
      continue;
    int64_t allowed = STEPS_PER_SEEK;
    for (; go_on && wsp_step(call, statement); allowed += STEPS_PER_ROW) {
      for (int i = 0; i < row.end; i++)
        values[i] = sqlite3_column_value(statement, i);
      if (!has_sought_keys(&row, &seek))
        continue;
      if (read)
        read(&row, state);
      go_on = read && !row.stop;
    }
    sqlite3_reset(statement);
    int64_t spent = (unsigned)sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, true);
    call->waste += spent > allowed ? spent - allowed : 0;
    go_on &= wsp_within_waste(call);
  }
  if (statement) /* which outlives the keys */
    sqlite3_clear_bindings(statement);
  return go_on && wsp_call_ok(call);
}

bool wsp_has_more_rows(wsp_call *call, wsp_table table, int64_t count) {
  wsp_layout *layout = wsp_table_to_read(call, table);
  if (!layout)
    return false;
  sqlite3_stmt **statement = &layout->scans[WSP_ROW_AT];
  if (!*statement) {
    sqlite3_str *sql = sqlite3_str_new(call->db);
    sqlite3_str_appendf(sql, "SELECT 1 FROM %s LIMIT 1 OFFSET ?1", layout->source);
    *statement = wsp_prepare(call, sql);
  }
  bool more = *statement && wsp_sqlite_ok(call, sqlite3_bind_int64(*statement, 1, count)) &&
              wsp_step(call, *statement);
  sqlite3_reset(*statement);
  return more;
}

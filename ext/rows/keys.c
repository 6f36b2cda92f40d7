/* Finding an id in a column. 7 and '7' are one id but '07' is another, whatever the column's
 * affinity and collation make of them. */
#include "rows/scan.h"

bool wsp_bind_id(wsp_call *call, sqlite3_stmt *statement, int parameter, wsp_id id) {
  int64_t integer;
  if (!statement)
    return false;
  if (id.integer && wsp_id_as_integer(id, &integer))
    return wsp_sqlite_ok(call, sqlite3_bind_int64(statement, parameter, integer));
  return wsp_sqlite_ok(call,
                       sqlite3_bind_text(statement, parameter, id.text, id.length, SQLITE_STATIC));
}

void wsp_append_key_test(sqlite3_str *sql, const wsp_layout *layout, wsp_id key) {
  int64_t integer;
  const char *column = layout->columns[0];
  if (wsp_id_as_integer(key, &integer))
    sqlite3_str_appendf(sql, "%s COLLATE BINARY IN (?1, ?2)", column);
  else if (wsp_is_plain_key(key))
    sqlite3_str_appendf(sql, "%s COLLATE BINARY = ?1", column);
  else
    sqlite3_str_appendf(sql, "%s COLLATE BINARY = ?1 AND %s || '' = ?1", column, column);
}

bool wsp_bind_key(wsp_call *call, sqlite3_stmt *statement, wsp_id key) {
  int64_t integer;
  return wsp_bind_id(call, statement, 1, (wsp_id){key.text, key.length, false}) &&
         (!wsp_id_as_integer(key, &integer) ||
          wsp_bind_id(call, statement, 2, (wsp_id){key.text, key.length, true}));
}

int wsp_count_spellings(wsp_id id) {
  int64_t integer;
  if (!wsp_id_as_integer(id, &integer))
    return WSP_AS_INTEGER;
  return integer > -(1LL << 53) && integer < 1LL << 53 ? WSP_SPELLINGS : WSP_AS_REAL;
}

bool wsp_bind_spelling(wsp_call *call, sqlite3_stmt *statement, int parameter, wsp_id id,
                       int spelling) {
  int64_t integer = 0;
  id.integer = spelling == WSP_AS_INTEGER;
  if (!statement || spelling == WSP_AS_TEXT || spelling == WSP_AS_INTEGER)
    return wsp_bind_id(call, statement, parameter, id);
  wsp_id_as_integer(id, &integer);
  return wsp_sqlite_ok(
      call, spelling == WSP_AS_BLOB
                ? sqlite3_bind_blob(statement, parameter, id.text, id.length, SQLITE_STATIC)
                : sqlite3_bind_double(statement, parameter, (double)integer));
}

void wsp_append_spellings(sqlite3_str *sql, const wsp_layout *layout) {
  for (int i = 1; i <= WSP_SPELLINGS; i++)
    sqlite3_str_appendf(sql, "%s%s = ?%d", i == 1 ? "(" : " OR ", layout->columns[0], i);
  sqlite3_str_appendall(sql, ")");
}

bool wsp_bind_spellings(wsp_call *call, sqlite3_stmt *statement, wsp_id id) {
  for (int spelling = wsp_count_spellings(id) - 1; spelling >= 0; spelling--)
    wsp_bind_spelling(call, statement, spelling + 1, id, spelling);
  return wsp_call_ok(call);
}

bool wsp_row_has_key(wsp_row *row, int column) {
  wsp_id id, key = row->keys[column];
  bool read =
      wsp_value_id(row->call, wsp_cell(row, column), row->digits[column], &id) == WSP_PRESENT;
  if (read && wsp_same_id(id, key))
    return true;
  /* In the table that lists them, another spelling is simply another workflow. */
  if (row->table == WSP_STEPS && read)
    return false;
  return wsp_required_id(row, column, &id) &&
         wsp_row_fault(row,
                       "SQLite takes '%s' for '%s' in this column, but as ids they differ; "
                       "spell them alike",
                       id.text, key.text);
}

bool wsp_row_has_keys(wsp_row *row) {
  row->text_case |= row->type == WSP_BY_CASE && sqlite3_value_type(row->values[1]) == SQLITE_TEXT;
  return wsp_row_has_key(row, 0) && (row->keyed == 1 || wsp_row_has_key(row, 1));
}

bool wsp_has_rows(wsp_call *call, wsp_table table, wsp_id key) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  if (!layout)
    return false;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT 1 FROM %s WHERE ", layout->source);
  wsp_append_key_test(sql, layout, key);
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  bool found = wsp_bind_key(call, statement, key) && wsp_step(call, statement);
  sqlite3_finalize(statement);
  return found;
}

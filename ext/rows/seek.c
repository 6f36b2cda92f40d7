#include "rows/seek.h"
#include "host/statements.h"

/* Generous counts of the instructions that SQLite runs for a seek in an index, and for each row. */
enum { STEPS_PER_SEEK = 100, STEPS_PER_ROW = 50 };

void wsp_append_seek_test(sqlite3_str *sql, const wsp_layout *layout, const wsp_seek *seek) {
  sqlite3_str_appendall(sql, " WHERE 1");
  for (int i = 0; i < WSP_KEY_COLUMNS; i++)
    if (seek->keys[i].text)
      sqlite3_str_appendf(sql, " AND %s = ?%d", layout->columns[i], i + 1);
}

bool wsp_may_mix_affinities(const wsp_layout *layout) {
  return !layout->binary_key && sqlite3_libversion_number() < 3041000;
}

/* A real matches more than an integer only where a view compares it as text. */
bool wsp_bind_seek(wsp_call *call, sqlite3_stmt *statement, const wsp_layout *layout,
                   const wsp_seek *seek, int spelling) {
  static const int of_integers[] = {WSP_AS_INTEGER, WSP_AS_TEXT, WSP_AS_REAL};
  int chosen[WSP_KEY_COLUMNS] = {WSP_AS_TEXT, WSP_AS_TEXT, WSP_AS_TEXT};
  for (int i = 0; i < WSP_KEY_COLUMNS; i++) {
    int64_t integer;
    if (!seek->keys[i].text || !wsp_id_as_integer(seek->keys[i], &integer))
      continue;
    int count = 2 + wsp_may_mix_affinities(layout);
    chosen[i] = of_integers[spelling % count];
    spelling /= count;
  }
  if (spelling > 0 || !statement)
    return false;
  for (int i = 0; i < WSP_KEY_COLUMNS; i++)
    if (seek->keys[i].text)
      wsp_bind_spelling(call, statement, i + 1, seek->keys[i], chosen[i]);
  return wsp_call_ok(call);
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

static sqlite3_stmt *seek_statement(wsp_call *call, wsp_layout *layout, const wsp_seek *seek,
                                    const wsp_further_columns *further) {
  sqlite3_stmt **statement = &layout->scans[WSP_SEEKS + keys_given(seek)];
  if (further->count > 0 && !(statement = wsp_kept_place(call, statement, "", further->sql)))
    return NULL;
  if (*statement)
    return *statement;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  for (int i = 0; i < columns_sought(seek->table); i++)
    sqlite3_str_appendf(sql, "%s%s", i ? ", " : "SELECT ", wsp_column_sql(layout, i));
  sqlite3_str_appendf(sql, "%s FROM %s", further->sql, layout->source);
  wsp_append_seek_test(sql, layout, seek);
  return *statement = wsp_prepare(call, sql);
}

/* Whether it seeks someone's groups or pairs. A scan takes a name that only SQLite finds equal, or
 * that is a blob, for a fault, and so must this: the row may be all that forbids a claim. */
static bool doubts_name(const wsp_seek *seek) {
  return wsp_table_is(seek->table, WSP_READ_IF_NAMED) && keys_given(seek) > 1;
}

/* A column's collation or affinity may let other ids through. */
static bool has_sought_keys(wsp_row *row, const wsp_seek *seek) {
  bool doubted = doubts_name(seek);
  for (int i = doubted; i < WSP_KEY_COLUMNS; i++) {
    wsp_id id;
    if (seek->keys[i].text &&
        (wsp_value_id(row->call, wsp_cell(row, i), row->digits[i], &id) != WSP_PRESENT ||
         !wsp_same_id(id, seek->keys[i])))
      return false;
  }
  return !doubted || wsp_row_has_key(row, 0);
}

/* Returns whether to go on. */
static bool seek_as_bound(wsp_row *row, sqlite3_stmt *statement, const wsp_seek *seek,
                          int further) {
  wsp_call *call = row->call;
  int64_t allowed = STEPS_PER_SEEK;
  for (; !row->stop && wsp_step(call, statement); allowed += STEPS_PER_ROW) {
    for (int i = 0; i < row->end + further; i++)
      row->values[i] = sqlite3_column_value(statement, i);
    if (!has_sought_keys(row, seek))
      continue;
    if (row->read)
      row->read(row, row->state);
    else
      row->stop = true;
  }
  sqlite3_reset(statement);
  int64_t spent = (unsigned)sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, true);
  call->waste += spent > allowed ? spent - allowed : 0;
  return wsp_within_waste(call) && !row->stop;
}

bool wsp_run_seek(wsp_call *call, wsp_seek seek, wsp_row_reader read, void *state) {
  return wsp_seek_further(call, seek, &(wsp_further_columns){"", 0}, read, state);
}

bool wsp_seek_further(wsp_call *call, wsp_seek seek, const wsp_further_columns *further,
                      wsp_row_reader read, void *state) {
  wsp_layout *layout = wsp_table_to_read(call, seek.table);
  sqlite3_stmt *statement = layout ? seek_statement(call, layout, &seek, further) : NULL;
  if (!statement)
    return wsp_call_ok(call);
  sqlite3_value *values[WSP_MAX_COLUMNS + WSP_MOST_FACTS];
  wsp_row row = {.call = call,
                 .table = seek.table,
                 .keys = {seek.keys[0]},
                 .read = read,
                 .state = state,
                 .end = columns_sought(seek.table),
                 .values = values};
  bool go_on = true;
  for (int i = 0; go_on && wsp_bind_seek(call, statement, layout, &seek, i); i++) {
    go_on = seek_as_bound(&row, statement, &seek, further->count);
    if (go_on && doubts_name(&seek) &&
        wsp_bind_spelling(call, statement, 1, seek.keys[0], WSP_AS_BLOB))
      go_on = seek_as_bound(&row, statement, &seek, further->count);
  }
  sqlite3_clear_bindings(statement); /* which outlives the keys */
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

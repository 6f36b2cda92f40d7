/* The indexes that let a claim read by key. */
#include "write/store.h"

/* A table that is smaller is read about as quickly without one. */
enum { ROWS_WORTH_AN_INDEX = 100 };

/* Each table has two places for a key. */
enum { KEY_PLACES = 2 * WSP_TABLES };

/* The columns of a real table that a key comes from. */
typedef struct {
  const char *database, *table;
  wsp_strings columns;
} stored_key;

/* For a view this takes a build of SQLite with column metadata. A constant has no column. */
static bool trace_key(wsp_call *call, sqlite3_stmt *select, stored_key *key) {
#ifdef SQLITE_CORE
  (void)call, (void)select, (void)key;
  return false;
#else
  for (int i = 0; sqlite3_api->column_table_name && i < sqlite3_column_count(select); i++) {
    const char *table = sqlite3_column_table_name(select, i);
    if (!table)
      continue;
    if (key->table && sqlite3_stricmp(table, key->table) != 0)
      return false;
    key->table = wsp_keep_text(call, table);
    key->database = wsp_keep_text(call, sqlite3_column_database_name(select, i));
    (void)WSP_PUSH(&call->arena, &key->columns,
                   wsp_keep_text(call, sqlite3_column_origin_name(select, i)));
  }
  return key->table && key->database && wsp_call_ok(call);
#endif
}

static bool find_stored_key(wsp_call *call, int place, bool views, stored_key *key) {
  wsp_table table = (wsp_table)(place / 2);
  unsigned columns = place % 2 ? wsp_table_infos[table].second_key : wsp_table_infos[table].key;
  if (!columns || call->connection->places.of[table] == WSP_NOWHERE)
    return false;
  const wsp_layout *layout = wsp_examine_table(call, table);
  if (!layout || !layout->exists || layout->complaint)
    return false;
  const char *database = wsp_home_of(call, table);
  bool real = wsp_is_stored(call, table);
  if (!real && !views)
    return false;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  WSP_EACH_IN_WORD(column, columns, 0) {
    sqlite3_str_appendf(sql, "%s%s", sqlite3_str_length(sql) ? ", " : "SELECT ",
                        layout->columns[column.at]);
  }
  sqlite3_str_appendf(sql, " FROM %s", layout->source);
  sqlite3_stmt *select = wsp_prepare(call, sql);
  *key = real ? (stored_key){database, wsp_table_name(table), {0}} : (stored_key){0};
  for (int i = 0; real && i < sqlite3_column_count(select); i++) {
    const char *name = sqlite3_column_name(select, i), *dot = name ? strrchr(name, '.') : NULL;
    (void)WSP_PUSH(&call->arena, &key->columns, wsp_keep_text(call, dot ? dot + 1 : name));
  }
  bool found = select && (real || trace_key(call, select, key));
  sqlite3_finalize(select);
  return found && wsp_call_ok(call);
}

/* Whether an index starts with the key's columns, or with some of them and is unique on those. */
static bool is_indexed(wsp_call *call, const stored_key *key) {
  const char *names = "";
  for (int i = 0; i < key->columns.count; i++)
    names = wsp_sql(call, "%s%s%Q", names, i ? ", " : "", key->columns.items[i]);
  return wsp_query(
             call,
             "SELECT 1 FROM pragma_index_list(%Q, %Q) AS l, pragma_index_info(l.name, %Q) AS c "
             "WHERE NOT l.partial GROUP BY l.name HAVING sum(c.seqno < %d AND c.name IN (%s)) "
             "IN (%d, iif(l.\"unique\", count(*), -1)) UNION ALL SELECT 1 FROM "
             "pragma_table_info(%Q, %Q) WHERE pk GROUP BY pk > 0 HAVING min(name IN (%s))",
             key->table, key->database, key->database, key->columns.count, names,
             key->columns.count, key->table, key->database, names)
             .count > 0;
}

static const char *index_sql(wsp_call *call, const stored_key *key) {
  const char *name =
      wsp_sql(call, "%s%s_by", strncmp(key->table, "wsp_", 4) ? "wsp_" : "", key->table);
  const char *columns = "";
  for (int i = 0; i < key->columns.count; i++) {
    name = wsp_sql(call, "%s_%s", name, key->columns.items[i]);
    columns = wsp_sql(call, "%s%s\"%w\"", columns, i ? ", " : "", key->columns.items[i]);
  }
  bool in_main = strcmp(key->database, "main") == 0;
  return wsp_sql(call, "CREATE INDEX %s\"%w\" ON \"%w\"(%s)",
                 in_main ? "" : wsp_sql(call, "\"%w\".", key->database), name, key->table, columns);
}

/* An authorizer may keep the schema from being looked at, and only speed is at stake. */
static bool may_look_at_indexes(wsp_call *call) {
  sqlite3_stmt *trial = NULL;
  int code = sqlite3_prepare_v2(call->db, "PRAGMA main.index_list(wsp_users)", -1, &trial, NULL);
  bool may = sqlite3_column_count(trial) > 0;
  sqlite3_finalize(trial);
  return (code == SQLITE_AUTH || wsp_sqlite_ok(call, code)) && may;
}

wsp_strings wsp_missing_indexes(wsp_call *call) {
  wsp_strings missing = {0};
  for (int i = 0; i < KEY_PLACES && (i || may_look_at_indexes(call)); i++) {
    stored_key key;
    if (find_stored_key(call, i, false, &key) && !sqlite3_db_readonly(call->db, key.database) &&
        !is_indexed(call, &key) &&
        !wsp_query(call, "SELECT 1 FROM \"%w\".sqlite_master WHERE name = %Q AND rootpage = 0",
                   key.database, key.table)
             .count)
      (void)WSP_PUSH(&call->arena, &missing, index_sql(call, &key));
  }
  return missing;
}

void wsp_lint_indexes(wsp_call *call) {
  for (int i = 0; i < KEY_PLACES && (i || may_look_at_indexes(call)); i++) {
    const char *name = wsp_table_name((wsp_table)(i / 2));
    stored_key key;
    if (!find_stored_key(call, i, true, &key))
      continue;
    bool own = i % 2 && strcmp(key.table, name) == 0;
    if (wsp_query(call, "SELECT 1 FROM \"%w\".\"%w\" LIMIT 1 OFFSET %d", key.database, key.table,
                  own ? 0 : ROWS_WORTH_AN_INDEX)
            .count &&
        !is_indexed(call, &key))
      wsp_data_warning(call, name, "claims cannot read %s by key; run %s", name,
                       index_sql(call, &key));
  }
}

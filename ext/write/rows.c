#include "write/rows.h"

#include "host/databases.h"

bool wsp_finish_writing(wsp_writer *writer) {
  for (int table = 0; table < WSP_TABLES; table++)
    sqlite3_finalize(writer->inserts[table]);
  return wsp_call_ok(writer->call);
}

sqlite3_str *wsp_start_insert(wsp_call *call, wsp_table table) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  if (!layout)
    return NULL;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "INSERT INTO %s(%s", layout->source, layout->columns[0]);
  for (int i = 1; i < WSP_MAX_COLUMNS; i++)
    if (layout->columns[i])
      sqlite3_str_appendf(sql, ", %s", layout->columns[i]);
  sqlite3_str_appendall(sql, ") ");
  return sql;
}

static sqlite3_stmt *insert_statement(wsp_writer *writer, wsp_table table) {
  sqlite3_str *sql = writer->inserts[table] ? NULL : wsp_start_insert(writer->call, table);
  if (!sql)
    return writer->inserts[table];
  for (int i = 0; i < WSP_MAX_COLUMNS; i++)
    if (writer->call->connection->layouts[table].columns[i])
      sqlite3_str_appendf(sql, "%s?%d", i ? ", " : "VALUES (", i + 1);
  sqlite3_str_appendall(sql, ")");
  return writer->inserts[table] = wsp_prepare(writer->call, sql);
}

bool wsp_insert_row(wsp_writer *writer, wsp_table table, const wsp_id *cells, bool spare) {
  wsp_call *call = writer->call;
  sqlite3_stmt *statement = insert_statement(writer, table);
  for (int i = 0; statement && i < wsp_table_infos[table].column_count; i++) {
    if (call->connection->layouts[table].columns[i])
      wsp_bind_id(call, statement, i + 1, cells[i]);
    else if (cells[i].text && !spare)
      wsp_refuse(call, "%s has no column '%s', which this workflow needs; add it",
                 wsp_table_name(table), wsp_table_infos[table].columns[i]);
  }
  wsp_step(call, statement);
  sqlite3_reset(statement);
  return wsp_tick(&call->context, 500);
}

bool wsp_insert_pair(wsp_writer *writer, wsp_table table, wsp_id first, wsp_id second) {
  return wsp_insert_row(writer, table, (wsp_id[]){writer->workflow, first, second, {0}}, false);
}

bool wsp_insert_step(wsp_writer *writer, wsp_id step, int64_t position) {
  wsp_digits digits;
  wsp_id cells[] = {writer->workflow, step, wsp_number_cell(digits, position)};
  return wsp_insert_row(writer, WSP_STEPS, cells, true);
}

void wsp_insert_in_scope(wsp_writer *writer, wsp_id rule, wsp_id step, int position, bool spare) {
  wsp_digits digits;
  wsp_id cells[] = {writer->workflow, rule, step, wsp_number_cell(digits, position)};
  wsp_insert_row(writer, WSP_CONSTRAINT_STEPS, cells, spare);
}

static void note_user(wsp_row *row, void *listed) {
  wsp_id id;
  if (wsp_cell_id(row, 0, &id))
    wsp_add_id(listed, id);
}

wsp_ids *wsp_listed_users(wsp_writer *writer) {
  if (!writer->users.arena) {
    writer->users = (wsp_ids){.arena = &writer->call->lasting, .respelt = true};
    wsp_scan_table(writer->call, WSP_USERS, (wsp_id){0}, note_user, &writer->users);
  }
  return &writer->users;
}

void wsp_list_user(wsp_writer *writer, wsp_id user) {
  wsp_ids *listed = wsp_listed_users(writer);
  int count = listed->list.count;
  if (wsp_add_id(listed, user) == count)
    wsp_insert_row(writer, WSP_USERS, &user, false);
}

const char *wsp_home_of(wsp_call *call, wsp_table table) {
  int database = call->connection->places.of[table];
  return wsp_call_ok(call) && database != WSP_NOWHERE ? wsp_database_name(call, database) : "main";
}

bool wsp_is_stored(wsp_call *call, wsp_table table) {
  return wsp_is_real_table(call, wsp_home_of(call, table), wsp_table_name(table));
}

const char *wsp_id_test(wsp_call *call, const char *cell, wsp_id id) {
  return wsp_sql(call, "%s IN (%Q, wsp_internal_id(%Q))", cell, id.text, id.text);
}

const char *wsp_own_rows(wsp_call *call, wsp_table table, wsp_id workflow) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  int column = table == WSP_LABELS ? wsp_table_infos[table].column_count - 1 : 0;
  return layout ? wsp_sql(call, "FROM %s WHERE %s", layout->source,
                          wsp_id_test(call, wsp_column_sql(layout, column), workflow))
                : "WHERE 0";
}

bool wsp_delete_rows(wsp_call *call, const char *rows) {
  return wsp_query(call, "SELECT 1 %s LIMIT 1", rows).count ? wsp_execute(call, "DELETE %s", rows)
                                                            : wsp_call_ok(call);
}

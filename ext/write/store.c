#include "write/store.h"

/* Deletes the groupings or relations that an import made for this workflow, once none is used. */
static void delete_own_links(wsp_call *call, wsp_table table, int column, wsp_id workflow) {
  const wsp_layout *links = wsp_usable_table(call, table);
  const wsp_layout *constraints = wsp_usable_table(call, WSP_CONSTRAINTS);
  if (!links || !constraints)
    return;
  const char *name = links->columns[0], *use = wsp_column_sql(constraints, column);
  const char *rows = wsp_sql(call,
                             "FROM %s WHERE %s >= '%q/c0' AND %s < '%q/c:' AND %s NOT IN (SELECT "
                             "%s FROM %s WHERE %s IS NOT NULL)",
                             links->source, name, workflow.text, name, workflow.text, name, use,
                             constraints->source, use);
  wsp_delete_rows(call, rows);
}

bool wsp_make_way(wsp_call *call, wsp_id workflow) {
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    if (wsp_table_infos[table].ownership != WSP_DEFINITION || !wsp_has_rows(call, table, workflow))
      continue;
    if (!call->options.replace)
      return wsp_refuse(call,
                        "workflow '%s' exists already, in %s; choose another name, or pass "
                        "{\"replace\":true}",
                        workflow.text, wsp_table_name(table));
    sqlite3_str *sql = sqlite3_str_new(call->db);
    sqlite3_str_appendf(sql, "DELETE FROM %s WHERE ", call->connection->layouts[table].source);
    wsp_append_key_test(sql, &call->connection->layouts[table], workflow);
    sqlite3_stmt *statement = wsp_prepare(call, sql);
    if (wsp_bind_key(call, statement, workflow))
      wsp_step(call, statement);
    sqlite3_finalize(statement);
  }
  if (call->options.replace) {
    delete_own_links(call, WSP_GROUPS, WSP_GROUPING_CELL, workflow);
    delete_own_links(call, WSP_RELATIONS, WSP_ARGUMENT_CELL, workflow);
  }
  return wsp_call_ok(call);
}

/* The id made of a letter and `index` + 1. */
static wsp_id numbered(wsp_digits digits, char letter, int index) {
  int start = (int)(wsp_number_cell(digits, (int64_t)index + 1).text - digits) - 1;
  digits[start] = letter;
  return (wsp_id){digits + start, WSP_NUMBER_SIZE - start, false};
}

static void store_steps_and_users(wsp_writer *writer, const wsp_workflow *workflow) {
  wsp_digits digits[2];
  for (int user = 0; user < workflow->user_count && wsp_call_ok(writer->call); user++)
    wsp_list_user(writer, numbered(digits[0], 'u', user));
  for (int step = 0; step < workflow->step_count && wsp_call_ok(writer->call); step++) {
    wsp_id id = numbered(digits[0], 's', step);
    wsp_insert_step(writer, id, step + 1);
    WSP_EACH_BIT(user, wsp_rights_of(workflow, step), workflow->user_words) {
      if (!wsp_insert_pair(writer, WSP_AUTHORIZATIONS, id, numbered(digits[1], 'u', user)))
        return;
    }
  }
}

/* Stores a constraint's own grouping or relation under a name that is free, and returns that. */
static wsp_id store_links(wsp_writer *writer, wsp_table table, const wsp_links *links,
                          wsp_id owner) {
  wsp_call *call = writer->call;
  if (!links)
    return (wsp_id){0};
  wsp_id name = wsp_text_id(wsp_format(call, "%s/%s", writer->workflow.text, owner.text));
  for (int copy = 2; wsp_has_rows(call, table, name); copy++)
    name = wsp_text_id(wsp_format(call, "%s/%s/%d", writer->workflow.text, owner.text, copy));
  if (links->pairs.count == 0)
    wsp_insert_row(writer, table, (wsp_id[]){name, {0}, {0}}, false);
  for (int i = 0; i < links->pairs.count && wsp_call_ok(call); i++) {
    wsp_digits digits[2];
    bool groups = table == WSP_GROUPS;
    wsp_id user = numbered(digits[0], 'u', links->pairs.items[i].user);
    wsp_id target = numbered(digits[1], groups ? 'g' : 'u', links->pairs.items[i].target);
    wsp_insert_row(writer, table, (wsp_id[]){name, groups ? target : user, groups ? user : target},
                   false);
  }
  return name;
}

static void store_constraint(wsp_writer *writer, const wsp_constraint *constraint, int index) {
  wsp_digits digits[2];
  wsp_id name = numbered(digits[0], 'c', index);
  wsp_id cells[WSP_MAX_COLUMNS] = {writer->workflow, name, wsp_text_id(constraint->kind->names[0])};
  if (constraint->kind->takes_bound)
    cells[WSP_BOUND_CELL] = wsp_number_cell(digits[1], constraint->bound);
  cells[WSP_GROUPING_CELL] = store_links(writer, WSP_GROUPS, constraint->grouping, name);
  cells[WSP_ARGUMENT_CELL] = store_links(writer, WSP_RELATIONS, constraint->relation, name);
  wsp_insert_row(writer, WSP_CONSTRAINTS, cells, false);
  for (int i = 0; i < constraint->size; i++)
    wsp_insert_in_scope(writer, name, numbered(digits[1], 's', constraint->steps[i]), i + 1,
                        !constraint->kind->ordered);
}

bool wsp_store_workflow(wsp_call *call, wsp_id id, const wsp_workflow *workflow) {
  wsp_writer writer = {.call = call, .workflow = id};
  store_steps_and_users(&writer, workflow);
  for (int i = 0; i < workflow->constraints.count && wsp_call_ok(call); i++)
    store_constraint(&writer, &workflow->constraints.items[i], i);
  return wsp_finish_writing(&writer);
}

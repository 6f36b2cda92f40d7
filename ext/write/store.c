#include "write/store.h"

#include "read/ids.h"

/* Where a constraint names its grouping or its relation. */
enum { GROUPING_COLUMN = 4, ARGUMENT_COLUMN = 5 };

/* Returns whether there is a row. */
static bool run_with_key(wsp_call *call, sqlite3_str *sql, wsp_id key) {
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  bool found = wsp_bind_key(call, statement, key) && wsp_step(call, statement);
  sqlite3_finalize(statement);
  return found;
}

/* Deletes the groupings or relations that an import made for this workflow, once none is used. It
 * looks first, since the table may be a view, which refuses even a DELETE of nothing. */
static void delete_own_links(wsp_call *call, wsp_table table, int column, wsp_id workflow) {
  const wsp_layout *links = wsp_usable_table(call, table);
  const wsp_layout *constraints = wsp_usable_table(call, WSP_CONSTRAINTS);
  wsp_id prefix = wsp_text_id(wsp_format(call, "%s/c", workflow.text));
  for (int deleting = 0; links && constraints && deleting < 2; deleting++) {
    const char *name = links->columns[0], *use = wsp_column_sql(constraints, column);
    sqlite3_str *sql = sqlite3_str_new(call->db);
    sqlite3_str_appendf(sql,
                        "%s FROM %s WHERE %s >= ?1 || '0' AND %s < ?1 || ':' AND %s NOT IN "
                        "(SELECT %s FROM %s WHERE %s IS NOT NULL)",
                        deleting ? "DELETE" : "SELECT 1", links->source, name, name, name, use,
                        constraints->source, use);
    if (!run_with_key(call, sql, prefix))
      return;
  }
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
    run_with_key(call, sql, workflow);
  }
  if (call->options.replace) {
    delete_own_links(call, WSP_GROUPS, GROUPING_COLUMN, workflow);
    delete_own_links(call, WSP_RELATIONS, ARGUMENT_COLUMN, workflow);
  }
  return wsp_call_ok(call);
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

bool wsp_refuse_missing_column(wsp_call *call, wsp_table table, int column) {
  return wsp_refuse(call, "%s has no column '%s', which this workflow needs; add it",
                    wsp_table_name(table), wsp_table_infos[table].columns[column]);
}

typedef struct {
  wsp_call *call;
  wsp_id id;
  const wsp_workflow *workflow;
  sqlite3_stmt *inserts[WSP_TABLES];
} storing;

static sqlite3_stmt *insert_statement(storing *store, wsp_table table) {
  sqlite3_str *sql = store->inserts[table] ? NULL : wsp_start_insert(store->call, table);
  if (!sql)
    return store->inserts[table];
  for (int i = 0; i < WSP_MAX_COLUMNS; i++)
    if (store->call->connection->layouts[table].columns[i])
      sqlite3_str_appendf(sql, "%s?%d", i ? ", " : "VALUES (", i + 1);
  sqlite3_str_appendall(sql, ")");
  return store->inserts[table] = wsp_prepare(store->call, sql);
}

/* `cells` has all the table's columns. Positions that have no column are left out if `spare`. */
static bool insert_row(storing *store, wsp_table table, const wsp_id *cells, bool spare) {
  wsp_call *call = store->call;
  sqlite3_stmt *statement = insert_statement(store, table);
  for (int i = 0; statement && i < wsp_table_infos[table].column_count; i++) {
    if (call->connection->layouts[table].columns[i])
      wsp_bind_id(call, statement, i + 1, cells[i]);
    else if (cells[i].text && !spare)
      wsp_refuse_missing_column(call, table, i);
  }
  wsp_step(call, statement);
  sqlite3_reset(statement);
  return wsp_call_ok(call);
}

/* The id made of a letter and `index` + 1, or with no letter, that number. */
static wsp_id numbered(wsp_digits digits, char letter, int index) {
  char *start = wsp_spell_number(digits, (int64_t)index + 1);
  digits[WSP_NUMBER_SIZE] = '\0';
  if (letter)
    *--start = letter;
  return (wsp_id){start, (int)(digits + WSP_NUMBER_SIZE - start), !letter};
}

static void note_user(wsp_row *row, void *listed) {
  wsp_id id;
  if (wsp_cell_id(row, 0, &id))
    wsp_add_id(listed, id);
}

static void store_steps_and_users(storing *store) {
  const wsp_workflow *workflow = store->workflow;
  wsp_call *call = store->call;
  wsp_digits digits[3];
  wsp_ids listed = {.arena = &call->arena};
  wsp_scan_table(call, WSP_USERS, (wsp_id){0}, note_user, &listed);
  for (int user = 0; user < workflow->user_count && wsp_call_ok(call); user++) {
    wsp_id id = numbered(digits[0], 'u', user);
    if (wsp_find_id(&listed, id) < 0)
      insert_row(store, WSP_USERS, &id, false);
  }
  for (int step = 0; step < workflow->step_count && wsp_call_ok(call); step++) {
    wsp_id id = numbered(digits[0], 's', step);
    insert_row(store, WSP_STEPS, (wsp_id[]){store->id, id, numbered(digits[1], 0, step)}, true);
    WSP_EACH_BIT(user, wsp_rights_of(workflow, step), workflow->user_words) {
      if (!insert_row(store, WSP_AUTHORIZATIONS,
                      (wsp_id[]){store->id, id, numbered(digits[2], 'u', user), {0}}, false))
        return;
    }
  }
}

/* Stores a constraint's own grouping or relation under a name that is free, and returns that. */
static wsp_id store_links(storing *store, wsp_table table, const wsp_links *links, wsp_id owner) {
  wsp_call *call = store->call;
  if (!links)
    return (wsp_id){0};
  wsp_id name = wsp_text_id(wsp_format(call, "%s/%s", store->id.text, owner.text));
  for (int copy = 2; wsp_has_rows(call, table, name); copy++)
    name = wsp_text_id(wsp_format(call, "%s/%s/%d", store->id.text, owner.text, copy));
  if (links->pairs.count == 0)
    insert_row(store, table, (wsp_id[]){name, {0}, {0}}, false);
  for (int i = 0; i < links->pairs.count && wsp_call_ok(call); i++) {
    wsp_digits digits[2];
    bool groups = table == WSP_GROUPS;
    wsp_id user = numbered(digits[0], 'u', links->pairs.items[i].user);
    wsp_id target = numbered(digits[1], groups ? 'g' : 'u', links->pairs.items[i].target);
    insert_row(store, table, (wsp_id[]){name, groups ? target : user, groups ? user : target},
               false);
  }
  return name;
}

static void store_constraint(storing *store, int index) {
  const wsp_constraint *constraint = &store->workflow->constraints.items[index];
  unsigned traits = constraint->kind->traits;
  wsp_digits digits[3];
  wsp_id name = numbered(digits[0], 'c', index);
  wsp_id cells[WSP_MAX_COLUMNS] = {store->id, name, wsp_text_id(constraint->kind->names[0])};
  if (traits & WSP_NEEDS_BOUND)
    cells[3] = numbered(digits[1], 0, constraint->bound - 1);
  cells[GROUPING_COLUMN] = store_links(store, WSP_GROUPS, constraint->grouping, name);
  cells[ARGUMENT_COLUMN] = store_links(store, WSP_RELATIONS, constraint->relation, name);
  insert_row(store, WSP_CONSTRAINTS, cells, false);
  for (int i = 0; i < constraint->size; i++)
    insert_row(store, WSP_CONSTRAINT_STEPS,
               (wsp_id[]){store->id, name, numbered(digits[1], 's', constraint->steps[i]),
                          numbered(digits[2], 0, i)},
               !(traits & WSP_ORDERED));
}

bool wsp_store_workflow(wsp_call *call, wsp_id id, const wsp_workflow *workflow) {
  storing store = {call, id, workflow, {0}};
  store_steps_and_users(&store);
  for (int i = 0; i < workflow->constraints.count && wsp_call_ok(call); i++)
    store_constraint(&store, i);
  for (int table = 0; table < WSP_TABLES; table++)
    sqlite3_finalize(store.inserts[table]);
  return wsp_call_ok(call);
}

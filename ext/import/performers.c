#include "import/diagram.h"

static const char *const performer_kinds[] = {
    [WSP_BY_ROLE] = "role", [WSP_BY_USER] = "user", [WSP_BY_EXPRESSION] = "expression"};

/* "FROM wsp_performers WHERE ...", or NULL if there is no such table. */
static const char *performer_rows(wsp_call *call, wsp_id workflow) {
  const char *home = wsp_home_of(call, WSP_STEPS);
  return wsp_is_real_table(call, home, "wsp_performers")
             ? wsp_sql(call, "FROM \"%w\".wsp_performers AS p WHERE p.workflow = %Q", home,
                       workflow.text)
             : NULL;
}

static const char *kind_stored_in(wsp_table table) {
  return table == WSP_STEP_ROLES       ? performer_kinds[WSP_BY_ROLE]
         : table == WSP_AUTHORIZATIONS ? performer_kinds[WSP_BY_USER]
                                       : NULL;
}

static const char *grant_rows(wsp_import *import, wsp_table table, wsp_id step, wsp_id name) {
  wsp_call *call = import->writer.call;
  const wsp_layout *layout = wsp_usable_table(call, table);
  return layout
             ? wsp_sql(call, "%s AND %s AND %s", wsp_own_rows(call, table, import->writer.workflow),
                       wsp_id_test(call, layout->columns[1], step),
                       wsp_id_test(call, layout->columns[2], name))
             : "WHERE 0";
}

static bool remember(wsp_import *import, wsp_id step, const char *kind, const char *name) {
  wsp_call *call = import->writer.call;
  const char *home = wsp_home_of(call, WSP_STEPS);
  if (!import->remembers)
    import->remembers =
        wsp_execute(call,
                    "CREATE TABLE IF NOT EXISTS \"%w\".wsp_performers(workflow, step, kind, name, "
                    "UNIQUE (workflow, step, kind, name))",
                    home);
  return wsp_execute(call, "INSERT OR IGNORE INTO \"%w\".wsp_performers VALUES (%Q, %Q, %Q, %Q)",
                     home, import->writer.workflow.text, step.text, kind, name);
}

bool wsp_note_cut_rule(wsp_import *import, wsp_id step, const char *rule) {
  return remember(import, step, "cut rule", rule);
}

bool wsp_store_performer(wsp_import *import, const wsp_performer *performer) {
  wsp_call *call = import->writer.call;
  wsp_id step = wsp_text_id(performer->step), name = wsp_typed_id(performer->name);
  wsp_table table = performer->kind == WSP_BY_ROLE ? WSP_STEP_ROLES : WSP_AUTHORIZATIONS;
  if (performer->kind != WSP_BY_EXPRESSION &&
      wsp_query(call, "SELECT 1 %s", grant_rows(import, table, step, name)).count)
    return true;
  /* An application's view decides who is listed. */
  const char *refusal = performer->kind == WSP_BY_USER && wsp_is_stored(call, WSP_USERS)
                            ? wsp_welcome_user(import, name)
                            : NULL;
  if (refusal)
    return wsp_refuse(call, "task '%s': %s", step.text, refusal);
  if (performer->kind != WSP_BY_EXPRESSION)
    wsp_insert_pair(&import->writer, table, step, name);
  return remember(import, step, performer_kinds[performer->kind], name.text);
}

const char *wsp_from_diagram(wsp_call *call, wsp_table table, wsp_id workflow) {
  const char *rows = kind_stored_in(table) ? performer_rows(call, workflow) : NULL;
  const wsp_layout *layout = rows ? wsp_usable_table(call, table) : NULL;
  return layout
             ? wsp_sql(call, "(%s || '', %s || '') IN (SELECT p.step, p.name %s AND p.kind = %Q)",
                       layout->columns[1], layout->columns[2], rows, kind_stored_in(table))
             : "0";
}

bool wsp_forget_performers(wsp_call *call, wsp_id workflow, wsp_table table) {
  const char *rows = performer_rows(call, workflow);
  if (rows && table != WSP_TABLES)
    rows = wsp_sql(call, "%s AND p.kind = %Q", rows,
                   table == WSP_CONSTRAINTS ? "cut rule" : kind_stored_in(table));
  return rows ? wsp_delete_rows(call, rows) : wsp_call_ok(call);
}

void wsp_take_over_grant(wsp_import *import, wsp_table table, wsp_id step, wsp_id name) {
  wsp_call *call = import->writer.call;
  const char *rows = import->drawn.arena || !kind_stored_in(table)
                         ? NULL
                         : performer_rows(call, import->writer.workflow);
  wsp_strings names =
      rows ? wsp_query(call, "SELECT name %s AND kind = %Q", rows, kind_stored_in(table))
           : (wsp_strings){0};
  import->drawn.arena = &call->lasting;
  for (int i = 0; i < names.count; i++)
    wsp_add_id(&import->drawn, wsp_text_id(names.items[i]));
  if (!import->drawn.list.count || wsp_find_id(&import->drawn, name) < 0)
    return;
  wsp_delete_rows(call, grant_rows(import, table, step, name));
  wsp_execute(call, "DELETE %s AND (p.kind, p.step, p.name) = (%Q, %Q, %Q)",
              performer_rows(call, import->writer.workflow), kind_stored_in(table), step.text,
              name.text);
}

void wsp_lint_performers(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  const char *rows = performer_rows(call, catalog->id);
  if (!rows)
    return;
  wsp_strings found =
      wsp_query(call, "SELECT step, name %s AND kind = 'expression' ORDER BY 1, 2", rows);
  for (int i = 0; i < found.count; i += 2)
    if (wsp_find_id(&catalog->steps, wsp_text_id(found.items[i])) >= 0)
      wsp_data_warning(call, "wsp_authorizations",
                       "the diagram gives step '%s' to the expression %s, which grants nothing "
                       "here; give the step rights or roles",
                       found.items[i], found.items[i + 1]);
  found = wsp_query(call, "SELECT name, step %s AND kind = 'cut rule' ORDER BY 1, 2", rows);
  for (int i = 0; i < found.count; i += 2)
    wsp_data_warning(call, "wsp_constraints",
                     "a new diagram took step '%s' out of rule '%s', which may be gone with it; "
                     "import the rules again, or delete this note from wsp_performers",
                     found.items[i + 1], found.items[i]);
}

#include "import/diagram.h"

const char *wsp_note_rows(wsp_call *call, wsp_id workflow) {
  const char *home = wsp_home_of(call, WSP_STEPS);
  return wsp_is_real_table(call, home, "wsp_performers")
             ? wsp_sql(call, "FROM \"%w\".wsp_performers AS p WHERE p.workflow = %Q", home,
                       workflow.text)
             : NULL;
}

bool wsp_add_note(wsp_import *import, const char *about, const char *kind, const char *name) {
  wsp_call *call = import->writer.call;
  const char *home = wsp_home_of(call, WSP_STEPS);
  if (!import->remembers)
    import->remembers =
        wsp_execute(call,
                    "CREATE TABLE IF NOT EXISTS \"%w\".wsp_performers(workflow, step, kind, name, "
                    "UNIQUE (workflow, step, kind, name))",
                    home);
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "INSERT OR IGNORE INTO \"%w\".wsp_performers VALUES (%Q, %Q, %Q, ?1)",
                      home, import->writer.workflow.text, about, kind);
  sqlite3_stmt *insert = wsp_prepare(call, sql);
  if (wsp_bind_id(call, insert, 1, wsp_text_id(name))) /* which may be a whole file */
    wsp_step(call, insert);
  sqlite3_finalize(insert);
  return wsp_call_ok(call);
}

wsp_strings wsp_read_notes(wsp_call *call, wsp_id workflow, const char *kind) {
  const char *rows = wsp_note_rows(call, workflow);
  return rows ? wsp_query(call, "SELECT step, name %s AND kind = %Q ORDER BY 1, 2", rows, kind)
              : (wsp_strings){0};
}

bool wsp_note_cut_rule(wsp_import *import, wsp_id step, const char *rule) {
  return wsp_add_note(import, step.text, "cut rule", rule);
}

static void warn_of_expression(wsp_catalog *catalog, const char *step, const char *expression) {
  wsp_call *call = catalog->call;
  const char *lane = wsp_lane_standing_in(call, catalog->id, step);
  if (lane)
    wsp_data_warning(call, "wsp_step_roles",
                     "the diagram gives step '%s' to the expression %s, which cannot be read here, "
                     "so everyone in its lane '%s' may now take it; if that is too many, delete "
                     "that role from the step and give it its own rights or roles",
                     step, expression, lane);
  else
    wsp_data_warning(call, "wsp_authorizations",
                     "the diagram gives step '%s' to the expression %s, which grants nothing "
                     "here; give the step rights or roles",
                     step, expression);
}

void wsp_lint_notes(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_strings found = wsp_read_notes(call, catalog->id, "expression");
  for (int i = 0; i < found.count; i += 2)
    if (wsp_find_id(&catalog->steps, wsp_text_id(found.items[i])) >= 0)
      warn_of_expression(catalog, found.items[i], found.items[i + 1]);
  found = wsp_read_notes(call, catalog->id, "cut rule");
  for (int i = 0; i < found.count; i += 2)
    wsp_data_warning(call, "wsp_constraints",
                     "a new diagram took step '%s' out of rule '%s', which may be gone with it; "
                     "import the rules again, or delete this note from wsp_performers",
                     found.items[i], found.items[i + 1]);
  found = wsp_read_notes(call, catalog->id, "remark");
  for (int i = 0; i < found.count; i += 2)
    wsp_data_warning(call, "wsp_performers", "in the diagram, %s", found.items[i + 1]);
}

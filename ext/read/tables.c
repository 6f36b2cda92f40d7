/* Finds how each table looks in this database. */
#include "read/scan.h"

#include <string.h>

const wsp_table_info wsp_table_infos[WSP_TABLES] = {
    {"wsp_steps", WSP_DEFINITION, 0, 3, 2, {"workflow", "step", "position"}},
    {"wsp_users", WSP_ORGANIZATION, 0, 1, 1, {"user"}},
    {"wsp_authorizations", WSP_DEFINITION, 0, 4, 3, {"workflow", "step", "user", "cost"}},
    {"wsp_constraints",
     WSP_DEFINITION,
     0,
     7,
     3,
     {"workflow", "name", "kind", "bound", "grouping", "argument", "weight"}},
    {"wsp_constraint_steps", WSP_DEFINITION, 0, 4, 3, {"workflow", "name", "step", "position"}},
    {"wsp_groups", WSP_ORGANIZATION, 0, 3, 3, {"grouping", "name", "user"}},
    {"wsp_relations", WSP_ORGANIZATION, 0, 3, 3, {"relation", "user", "other"}},
    {"wsp_user_roles", WSP_ORGANIZATION, 1, 2, 2, {"user", "role"}},
    {"wsp_step_roles", WSP_DEFINITION, 0, 3, 3, {"workflow", "step", "role"}},
    {"wsp_role_hierarchy", WSP_ORGANIZATION, 0, 2, 2, {"senior", "junior"}},
    {"wsp_denials", WSP_DEFINITION, 0, 3, 3, {"workflow", "step", "user"}},
    {"wsp_absences", WSP_ORGANIZATION, 0, 3, 3, {"user", "starts", "ends"}},
    {"wsp_delegations", WSP_ORGANIZATION, 0, 4, 4, {"user", "delegate", "starts", "ends"}},
    {"wsp_cases", WSP_HISTORY, 1, 2, 2, {"workflow", "case_id"}},
    {"wsp_assignments", WSP_HISTORY, 1, 5, 4, {"workflow", "case_id", "step", "user", "state"}},
    {"wsp_case_users", WSP_HISTORY, 1, 5, 5, {"workflow", "case_id", "step", "user", "allowed"}},
};

/* The usual reason why a table whose first column is `first` lacks one of ours. */
static const char *likely_cause(const char *first, int count) {
  if (count == 1 && strchr(first, ';'))
    return "it has one column with ';' in its name, so a semicolon file was read as one column; "
           "import it again after .separator ;";
  if (count == 1 && strchr(first, '\t'))
    return "it has one column with tabs in its name, so a tab-separated file was read as one "
           "column; import it again after .mode tabs";
  if (first[0] == '\xFF' || first[0] == '\xFE' || strncmp(first, "\xEF\xBF\xBD", 3) == 0)
    return "it seems to come from a UTF-16 file; convert that to UTF-8 and import it again";
  return "if it was imported, the file's first line must be its header, not a title, a comment "
         "or data";
}

static bool note_column(wsp_layout *layout, const wsp_table_info *info, const char *name) {
  for (int i = 0; i < info->column_count; i++) {
    if (!wsp_is_word(name, strlen(name), info->columns[i]))
      continue;
    if (layout->columns[i] && !layout->complaint)
      return (layout->complaint = sqlite3_mprintf("%s has two columns named '%s'; remove one",
                                                  info->name, info->columns[i]));
    if (!layout->columns[i])
      return (layout->columns[i] = sqlite3_mprintf("\"%w\"", name));
  }
  return true;
}

static bool examine(wsp_call *call, const wsp_table_info *info, wsp_layout *layout) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "PRAGMA table_xinfo(%s)", info->name);
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  char first[200] = "";
  int count = 0;
  for (const char *name;
       wsp_step(call, statement) && (name = wsp_column_text(call, statement, 1));) {
    if (count++ == 0)
      sqlite3_snprintf(sizeof first, first, "%s", name);
    wsp_sqlite_ok(call, note_column(layout, info, name) ? SQLITE_OK : SQLITE_NOMEM);
  }
  sqlite3_finalize(statement);
  layout->exists = count > 0;
  for (int i = 0; layout->exists && !layout->complaint && i < info->required; i++) {
    if (layout->columns[i])
      continue;
    layout->complaint = sqlite3_mprintf("%s has no column '%s': %s", info->name, info->columns[i],
                                        likely_cause(first, count));
    wsp_sqlite_ok(call, layout->complaint ? SQLITE_OK : SQLITE_NOMEM);
  }
  return wsp_call_ok(call);
}

wsp_layout *wsp_examine_table(wsp_call *call, wsp_table table) {
  wsp_layout *layout = &call->connection->layouts[table];
  if (wsp_call_ok(call) && !layout->examined) {
    wsp_forget_layout(layout); /* a failed attempt may have left part of one */
    layout->examined = examine(call, &wsp_table_infos[table], layout);
  }
  return wsp_call_ok(call) ? layout : NULL;
}

wsp_layout *wsp_usable_table(wsp_call *call, wsp_table table) {
  wsp_layout *layout = wsp_examine_table(call, table);
  const char *name = wsp_table_name(table);
  if (layout && layout->complaint)
    wsp_data_fault(call, name, "%s", layout->complaint);
  else if (layout && !layout->exists && table < WSP_GROUPS)
    wsp_data_fault(call, name,
                   "there is no table %s; run SELECT wsp_init(), or define it as a view", name);
  return layout && layout->exists && !layout->complaint ? layout : NULL;
}

const char *wsp_column_sql(const wsp_layout *layout, int column) {
  return layout->columns[column] ? layout->columns[column] : "NULL";
}

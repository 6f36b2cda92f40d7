/* Finds the roles that a sheet names. */
#include "import/import.h"

static void read_roles_in(wsp_import *import, wsp_table table, int column) {
  wsp_call *call = import->writer.call;
  const wsp_layout *layout = wsp_usable_table(call, table);
  if (!layout)
    return;
  wsp_strings names =
      wsp_query(call, "SELECT DISTINCT %s FROM %s", wsp_column_sql(layout, column), layout->source);
  for (int i = 0; i < names.count && wsp_tick(&call->context, 300); i++)
    if (*names.items[i])
      wsp_add_spelling(call, &import->roles, wsp_typed_id(names.items[i]));
}

/* Where there are two spellings, the one that has rights comes first. */
wsp_spellings *wsp_known_roles(wsp_import *import) {
  if (!import->roles_read) {
    import->roles_read = true;
    read_roles_in(import, WSP_STEP_ROLES, 2);
    read_roles_in(import, WSP_ROLE_HIERARCHY, 0);
    read_roles_in(import, WSP_ROLE_HIERARCHY, 1);
    read_roles_in(import, WSP_USER_ROLES, 1);
    import->old_roles = import->roles.ids.list.count;
  }
  return &import->roles;
}

bool wsp_is_known_role(wsp_import *import, const char *name) {
  int role = wsp_find_spelling(import->writer.call, wsp_known_roles(import), name);
  return role >= 0 && role < import->old_roles;
}

wsp_id wsp_role_in_cell(wsp_import *import, const char *cell) {
  return wsp_usual_spelling(import->writer.call, wsp_known_roles(import), cell);
}

/* Empty unless all the parts are known. */
static wsp_role_list split_roles(wsp_import *import, const char *cell, const char *separators) {
  wsp_call *call = import->writer.call;
  wsp_role_list roles = {0};
  for (size_t length; *cell && wsp_tick(&call->context, 300);
       cell += length + (cell[length] != '\0')) {
    length = strcspn(cell, separators);
    const char *part = wsp_tidy_name(&call->arena, cell, length);
    if (part && !(wsp_is_known_role(import, part) &&
                  WSP_PUSH(&call->arena, &roles, wsp_role_in_cell(import, part))))
      return (wsp_role_list){0};
  }
  return roles;
}

wsp_role_list wsp_roles_in_cell(wsp_import *import, const char *cell) {
  /* A role's own name may hold the later ones, as R&D does. */
  static const char *const separators[] = {"", ";|\n", ";|\n,", ";|\n,/+", ";|\n,/+&"};
  wsp_call *call = import->writer.call;
  wsp_role_list roles = {0};
  for (int i = 0; i < WSP_COUNT_OF(separators) && !roles.count; i++)
    roles = split_roles(import, cell, separators[i]);
  if (!roles.count)
    (void)WSP_PUSH(&call->arena, &roles, wsp_role_in_cell(import, cell));
  return wsp_call_ok(call) ? roles : (wsp_role_list){0};
}

#include "import/diagram.h"

static const struct {
  const char *note;
  wsp_table table;
} performer_kinds[] = {[WSP_BY_ROLE] = {"role", WSP_STEP_ROLES},
                       [WSP_BY_USER] = {"user", WSP_AUTHORIZATIONS},
                       [WSP_BY_EXPRESSION] = {"expression", WSP_TABLES},
                       [WSP_NOT_BY_USER] = {"denial", WSP_DENIALS}};

static const char *kind_stored_in(wsp_table table) {
  for (int kind = 0; table != WSP_TABLES && kind < WSP_COUNT_OF(performer_kinds); kind++)
    if (performer_kinds[kind].table == table)
      return performer_kinds[kind].note;
  return NULL;
}

static const char *grant_rows(wsp_call *call, wsp_id workflow, wsp_table table, wsp_id step,
                              wsp_id name) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  return layout ? wsp_sql(call, "%s AND %s AND %s", wsp_own_rows(call, table, workflow),
                          wsp_id_test(call, layout->columns[1], step),
                          wsp_id_test(call, layout->columns[2], name))
                : "WHERE 0";
}

bool wsp_store_performer(wsp_import *import, const wsp_performer *performer) {
  wsp_call *call = import->writer.call;
  wsp_id step = wsp_text_id(performer->step), name = wsp_typed_id(performer->name);
  wsp_table table = performer_kinds[performer->kind].table;
  if (performer->kind != WSP_BY_EXPRESSION &&
      wsp_query(call, "SELECT 1 %s", grant_rows(call, import->writer.workflow, table, step, name))
          .count)
    return true;
  /* An application's view decides who is listed. */
  const char *refusal = performer->kind == WSP_BY_USER && wsp_is_stored(call, WSP_USERS)
                            ? wsp_welcome_user(import, name)
                            : NULL;
  if (refusal)
    return wsp_refuse(call, "task '%s': %s", step.text, refusal);
  if (performer->kind != WSP_BY_EXPRESSION)
    wsp_insert_pair(&import->writer, table, step, name);
  return wsp_add_note(import, step.text, performer_kinds[performer->kind].note, name.text);
}

const char *wsp_lane_standing_in(wsp_call *call, wsp_id workflow, const char *step) {
  const wsp_strings lanes = wsp_query(call, "SELECT name %s AND (step, kind) = (%Q, 'lane')",
                                      wsp_note_rows(call, workflow), step);
  if (!lanes.count)
    return NULL;
  const char *rows =
      grant_rows(call, workflow, WSP_STEP_ROLES, wsp_text_id(step), wsp_typed_id(lanes.items[0]));
  return wsp_query(call, "SELECT 1 %s", rows).count ? lanes.items[0] : NULL;
}

const char *wsp_from_diagram(wsp_call *call, wsp_table table, wsp_id workflow) {
  bool is_rule = table == WSP_CONSTRAINTS || table == WSP_CONSTRAINT_STEPS;
  const char *rows = is_rule || kind_stored_in(table) ? wsp_note_rows(call, workflow) : NULL;
  const wsp_layout *layout = rows ? wsp_usable_table(call, table) : NULL;
  if (!layout)
    return "0";
  return is_rule
             ? wsp_sql(call, "%s || '' IN (SELECT p.name %s AND p.kind = 'rule')",
                       layout->columns[1], rows)
             : wsp_sql(call, "(%s || '', %s || '') IN (SELECT p.step, p.name %s AND p.kind = %Q)",
                       layout->columns[1], layout->columns[2], rows, kind_stored_in(table));
}

bool wsp_forget_performers(wsp_call *call, wsp_id workflow, wsp_table table) {
  const char *rows = wsp_note_rows(call, workflow);
  if (rows && table != WSP_TABLES)
    rows = wsp_sql(call, "%s AND p.kind = %Q", rows,
                   table == WSP_CONSTRAINTS ? "cut rule" : kind_stored_in(table));
  return rows ? wsp_delete_rows(call, rows) : wsp_call_ok(call);
}

void wsp_take_over_grant(wsp_import *import, wsp_table table, wsp_id step, wsp_id name) {
  wsp_call *call = import->writer.call;
  const char *rows = import->drawn.arena || !kind_stored_in(table)
                         ? NULL
                         : wsp_note_rows(call, import->writer.workflow);
  wsp_strings names =
      rows ? wsp_query(call, "SELECT name %s AND kind = %Q", rows, kind_stored_in(table))
           : (wsp_strings){0};
  import->drawn.arena = &call->lasting;
  for (int i = 0; i < names.count; i++)
    wsp_add_id(&import->drawn, wsp_text_id(names.items[i]));
  if (!import->drawn.list.count || wsp_find_id(&import->drawn, name) < 0)
    return;
  wsp_delete_rows(call, grant_rows(call, import->writer.workflow, table, step, name));
  wsp_execute(call, "DELETE %s AND (p.kind, p.step, p.name) = (%Q, %Q, %Q)",
              wsp_note_rows(call, import->writer.workflow), kind_stored_in(table), step.text,
              name.text);
}

/* Takes an old diagram away, and keeps the rules and rights of the steps that remain. */
#include "import/diagram.h"

/* The column by which a part of the definition belongs to a step, or -1. */
static int step_column(wsp_table table) {
  if (wsp_table_infos[table].ownership != WSP_DEFINITION || table == WSP_STEPS)
    return -1;
  return wsp_column_called(table, "step");
}

static const char *rows_with(wsp_import *import, wsp_table table, int column, wsp_id id) {
  wsp_call *call = import->writer.call;
  const wsp_layout *layout = wsp_usable_table(call, table);
  return wsp_sql(call, "%s AND %s", wsp_own_rows(call, table, import->writer.workflow),
                 layout ? wsp_id_test(call, wsp_column_sql(layout, column), id) : "0");
}

static wsp_strings cells_with(wsp_import *import, wsp_table table, int wanted, int column,
                              wsp_id id) {
  wsp_call *call = import->writer.call;
  const wsp_layout *layout = wsp_usable_table(call, table);
  return layout ? wsp_query(call, "SELECT DISTINCT %s %s", wsp_column_sql(layout, wanted),
                            rows_with(import, table, column, id))
                : (wsp_strings){0};
}

static const wsp_kind *kind_of_rule(wsp_import *import, wsp_id name) {
  wsp_strings kinds = cells_with(import, WSP_CONSTRAINTS, WSP_KIND_CELL, WSP_NAME_CELL, name);
  return kinds.count ? wsp_find_kind(kinds.items[0], strlen(kinds.items[0])) : NULL;
}

void wsp_delete_rule(wsp_import *import, wsp_id name) {
  wsp_delete_rows(import->writer.call,
                  rows_with(import, WSP_CONSTRAINT_STEPS, WSP_NAME_CELL, name));
  wsp_delete_rows(import->writer.call, rows_with(import, WSP_CONSTRAINTS, WSP_NAME_CELL, name));
}

/* A rule goes once it has too few steps or has lost one of an ordered scope, and its `forget` too.
 */
static void review_rule(wsp_import *import, wsp_id name) {
  const wsp_kind *kind = kind_of_rule(import, name);
  int left = cells_with(import, WSP_CONSTRAINT_STEPS, 2, WSP_NAME_CELL, name).count;
  if (!kind || (left > 0 && left >= kind->min_steps && !kind->ordered))
    return;
  wsp_delete_rule(import, name);
  wsp_strings naming = cells_with(import, WSP_CONSTRAINTS, WSP_NAME_CELL, WSP_ARGUMENT_CELL, name);
  for (int i = 0; i < naming.count; i++) {
    kind = kind_of_rule(import, wsp_text_id(naming.items[i]));
    if (kind && kind->argument == WSP_A_TARGET)
      wsp_delete_rule(import, wsp_text_id(naming.items[i]));
  }
}

static void remove_step(wsp_import *import, wsp_id step) {
  wsp_strings rules = cells_with(import, WSP_CONSTRAINT_STEPS, WSP_NAME_CELL, 2, step);
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (step_column(table) >= 0)
      wsp_delete_rows(import->writer.call, rows_with(import, table, step_column(table), step));
  for (int i = 0; i < rules.count; i++) {
    review_rule(import, wsp_text_id(rules.items[i]));
    wsp_note_cut_rule(import, step, rules.items[i]);
  }
}

static void rename_step(wsp_import *import, wsp_id step, const char *id) {
  wsp_call *call = import->writer.call;
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    if (step_column(table) < 0)
      continue;
    const wsp_layout *layout = wsp_usable_table(call, table);
    const char *rows = rows_with(import, table, step_column(table), step);
    if (layout && wsp_query(call, "SELECT 1 %s", rows).count)
      wsp_execute(call, "UPDATE %s SET %s = %Q %s", layout->source,
                  layout->columns[step_column(table)], id,
                  rows + strlen("FROM ") + strlen(layout->source));
  }
}

bool wsp_forget_diagram(wsp_import *import) {
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  const wsp_layout *labels = wsp_usable_table(call, WSP_LABELS);
  const char *notes = wsp_note_rows(call, workflow);
  if (labels && wsp_is_stored(call, WSP_LABELS))
    wsp_delete_rows(call, wsp_sql(call,
                                  "%s AND (lower(%s) IN ('step', 'node', 'flow', 'condition') OR "
                                  "lower(%s) = 'constraint' AND %s IN (SELECT p.name %s))",
                                  wsp_own_rows(call, WSP_LABELS, workflow), labels->columns[0],
                                  labels->columns[0], labels->columns[1],
                                  notes ? wsp_sql(call, "%s AND p.kind = 'rule'", notes)
                                        : "FROM (SELECT NULL AS name) AS p"));
  return wsp_forget_performers(call, workflow, WSP_TABLES);
}

/* For each old step, its id in the new diagram or NULL. Tools give a task a new id when it is drawn
 * again, and a sheet's steps have none but their names. So a step also remains if its name does. */
static const char **match_steps(wsp_import *import, const wsp_diagram *diagram) {
  wsp_call *call = import->writer.call;
  wsp_ids *old = wsp_known_steps(import);
  const char **ids = WSP_NEW(&call->arena, const char *, old->list.count);
  bool *by_name = WSP_NEW(&call->arena, bool, old->list.count);
  for (int pass = 0; by_name && pass < 2; pass++) {
    WSP_EACH(point, &diagram->points) {
      int step = point->kind == WSP_STEP ? wsp_find_id(old, wsp_text_id(point->id)) : -1;
      if (pass)
        step = point->kind == WSP_STEP && step < 0 && point->label
                   ? wsp_step_named(import, point->label)
                   : -1;
      if (step >= 0 && by_name[step])
        wsp_refuse(
            call,
            "step '%s' could be task '%s' or task '%s' of the new diagram; give one of them its id",
            old->list.items[step].text, ids[step], point->id);
      if (step >= 0 && !ids[step]) {
        ids[step] = point->id;
        by_name[step] = pass;
      }
    }
  }
  return wsp_call_ok(call) ? ids : NULL;
}

void wsp_make_way_for_diagram(wsp_import *import, const wsp_diagram *diagram) {
  static const wsp_table drawn[] = {WSP_STEPS, WSP_NODES, WSP_FLOWS};
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  const char **ids = match_steps(import, diagram);
  wsp_take_back_diagram_rules(import);
  wsp_forget_diagram(import);
  for (int i = 0; ids && i < import->steps.list.count && wsp_call_ok(call); i++) {
    wsp_id step = import->steps.list.items[i];
    wsp_arena mark = call->arena;
    if (!ids[i])
      remove_step(import, step);
    else if (strcmp(ids[i], step.text) != 0)
      rename_step(import, step, ids[i]);
    wsp_arena_rewind(&call->arena, &mark);
  }
  for (int i = 0; i < WSP_COUNT_OF(drawn); i++)
    wsp_delete_rows(call, wsp_own_rows(call, drawn[i], workflow));
}

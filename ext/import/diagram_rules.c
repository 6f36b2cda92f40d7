/* The terms, conditions and constraints that a diagram states. Each is noted, so that a new diagram
 * can take it back. */
#include "import/diagram.h"

static const char *const diagram_terms[] = {"needs", "opens", "anyone"};

static const char *term_of(wsp_call *call, const wsp_diagram_point *step, int term) {
  if (term == 0 && step->needs == WSP_NEEDS_ALL)
    return "all";
  if (term == 0)
    return step->needs > 1 ? wsp_format(call, "%d", step->needs) : NULL;
  return (term == 1 ? step->opens : step->anyone) ? "1" : NULL;
}

/* What follows the table's name in a statement on its rows for one step. */
static const char *where_step_is(wsp_import *import, const wsp_layout *terms, const char *step) {
  wsp_call *call = import->writer.call;
  return wsp_sql(call, "WHERE %s AND %s",
                 wsp_id_test(call, terms->columns[0], import->writer.workflow),
                 wsp_id_test(call, terms->columns[1], wsp_text_id(step)));
}

/* The step's other terms may be the user's. */
static void store_term(wsp_import *import, const char *step, const char *term, const char *value) {
  wsp_call *call = import->writer.call;
  const wsp_layout *terms = wsp_usable_table(call, WSP_STEP_TERMS);
  int column = wsp_column_called(WSP_STEP_TERMS, term);
  const char *where = terms && terms->columns[column] ? where_step_is(import, terms, step) : NULL;
  wsp_id cells[WSP_MAX_COLUMNS] = {import->writer.workflow, wsp_text_id(step)};
  cells[column] = wsp_typed_id(value);
  if (where && wsp_query(call, "SELECT 1 FROM %s %s", terms->source, where).count)
    wsp_execute(call, "UPDATE %s SET %s = wsp_internal_id(%Q) %s AND %s || '' IS NOT %Q",
                terms->source, terms->columns[column], value, where, terms->columns[column], value);
  else
    wsp_insert_row(&import->writer, WSP_STEP_TERMS, cells, false);
  wsp_add_note(import, step, term, value);
}

static void take_back_term(wsp_import *import, const char *step, const char *term,
                           const char *value) {
  wsp_call *call = import->writer.call;
  const wsp_layout *terms =
      wsp_is_stored(call, WSP_STEP_TERMS) ? wsp_usable_table(call, WSP_STEP_TERMS) : NULL;
  const char *column = terms ? terms->columns[wsp_column_called(WSP_STEP_TERMS, term)] : NULL;
  if (!column)
    return;
  const char *where = where_step_is(import, terms, step), *cells = "NULL";
  for (int i = 2; i < wsp_table_infos[WSP_STEP_TERMS].column_count; i++)
    cells = wsp_sql(call, "%s, %s", cells, wsp_column_sql(terms, i));
  if (wsp_execute(call, "UPDATE %s SET %s = NULL %s AND %s || '' = %Q", terms->source, column,
                  where, column, value))
    wsp_execute(call, "DELETE FROM %s %s AND coalesce(%s) IS NULL", terms->source, where, cells);
}

static const char *condition_rows(wsp_import *import, const char *test) {
  wsp_call *call = import->writer.call;
  const wsp_layout *layout = wsp_usable_table(call, WSP_FLOW_CONDITIONS);
  return layout ? wsp_sql(call, "%s AND (%s || '', ifnull(%s, '') || '', %s) %s",
                          wsp_own_rows(call, WSP_FLOW_CONDITIONS, import->writer.workflow),
                          layout->columns[1], layout->columns[2], layout->columns[3], test)
                : "WHERE 0";
}

/* A flow that the user has given a condition keeps it. */
static void store_condition(wsp_import *import, const char *source, const char *target,
                            const char *condition) {
  wsp_call *call = import->writer.call;
  const char *test = wsp_sql(call, "BETWEEN (%Q, %Q, '') AND (%Q, %Q, x'')", source,
                             target ? target : "", source, target ? target : "");
  if (wsp_query(call, "SELECT 1 %s", condition_rows(import, test)).count)
    return;
  wsp_insert_row(&import->writer, WSP_FLOW_CONDITIONS,
                 (wsp_id[]){import->writer.workflow, wsp_text_id(source), wsp_text_id(target),
                            wsp_text_id(condition)},
                 false);
  wsp_add_note(import, source, "condition",
               wsp_format(call, "[%s,%s]", wsp_json_string(call, target ? target : ""),
                          wsp_json_string(call, condition)));
}

static void store_diagram_rule(wsp_import *import, const wsp_diagram_rule *rule) {
  wsp_id name = wsp_text_id(rule->name);
  wsp_id cells[WSP_MAX_COLUMNS] = {import->writer.workflow, name,
                                   wsp_text_id(rule->binds ? "binding" : "separation")};
  /* A JSON document keeps the rule, but not the note that it is a diagram's. */
  wsp_delete_rule(import, name);
  wsp_insert_row(&import->writer, WSP_CONSTRAINTS, cells, false);
  for (int i = 0; i < WSP_COUNT_OF(rule->steps); i++)
    wsp_insert_in_scope(&import->writer, name, wsp_text_id(rule->steps[i]), i + 1, true);
  wsp_add_note(import, "", "rule", rule->name);
}

void wsp_store_diagram_rules(wsp_import *import, const wsp_diagram *diagram) {
  wsp_call *call = import->writer.call;
  const wsp_diagram_point *points = diagram->points.items;
  const wsp_arena mark = call->arena;
  WSP_EACH(point, &diagram->points) {
    for (int term = 0; term < WSP_COUNT_OF(diagram_terms); term++)
      if (term_of(call, point, term))
        store_term(import, point->id, diagram_terms[term], term_of(call, point, term));
    wsp_arena_rewind(&call->arena, &mark);
  }
  WSP_EACH(arc, &diagram->arcs) {
    if (arc->condition)
      store_condition(import, points[arc->source].id,
                      arc->target == WSP_OUTSIDE ? NULL : points[arc->target].id, arc->condition);
    wsp_arena_rewind(&call->arena, &mark);
  }
  WSP_EACH(rule, &diagram->rules)
    store_diagram_rule(import, rule);
}

void wsp_take_back_diagram_rules(wsp_import *import) {
  static const wsp_table tables[] = {WSP_AUTHORIZATIONS, WSP_STEP_ROLES, WSP_DENIALS,
                                     WSP_CONSTRAINT_STEPS, WSP_CONSTRAINTS};
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  const char *notes = wsp_note_rows(call, workflow);
  if (!notes)
    return;
  for (int i = 0; i < WSP_COUNT_OF(tables); i++)
    wsp_delete_rows(call, wsp_sql(call, "%s AND %s", wsp_own_rows(call, tables[i], workflow),
                                  wsp_from_diagram(call, tables[i], workflow)));
  for (int term = 0; term < WSP_COUNT_OF(diagram_terms); term++) {
    const wsp_strings noted = wsp_read_notes(call, workflow, diagram_terms[term]);
    for (int i = 0; i < noted.count; i += 2)
      take_back_term(import, noted.items[i], diagram_terms[term], noted.items[i + 1]);
  }
  wsp_delete_rows(
      call,
      condition_rows(import, wsp_sql(call,
                                     "IN (SELECT p.step, json_extract(p.name, '$[0]'), "
                                     "json_extract(p.name, '$[1]') %s AND p.kind = 'condition')",
                                     notes)));
}

/* Reads a workflow's steps and the users, and has the other files read the rest. */
#include "read/catalog.h"

#include <float.h>
#include <string.h>

typedef struct {
  wsp_catalog *catalog;
  WSP_LIST(double) positions;
} step_reading;

static void read_step_row(wsp_row *row, void *state) {
  step_reading *reading = state;
  wsp_ids *steps = &reading->catalog->steps;
  wsp_id id;
  double position = DBL_MAX;
  if (!wsp_cell_id(row, 1, &id) || !wsp_free_of_nul(row, id))
    return;
  wsp_optional_number(row, 2, &position);
  int step = wsp_add_id(steps, id);
  if (step == WSP_MAX_STEPS)
    wsp_refuse(row->call, "wsp_steps has too many steps for this workflow: the limit is %d",
               WSP_MAX_STEPS);
  if (step == reading->positions.count)
    (void)WSP_PUSH(steps->arena, &reading->positions, position);
  else if (step >= 0 && reading->positions.items[step] != position)
    wsp_row_fault(row, "another row gives this step another position; keep one");
}

static void suggest_workflow(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  wsp_id id;
  wsp_digits digits;
  if (wsp_value_id(row->call, wsp_cell(row, 0), digits, &id) != WSP_PRESENT)
    return;
  if (wsp_nearly_same(id, catalog->id))
    wsp_refuse(row->call,
               "unknown workflow '%s': wsp_steps has '%s', which differs only by case or spaces",
               catalog->id.text, id.text);
  if (sqlite3_value_type(wsp_cell(row, 1)) == SQLITE_NULL && strpbrk(id.text, ";\t") &&
      strncmp(id.text, catalog->id.text, (size_t)catalog->id.length) == 0)
    wsp_refuse(row->call,
               "unknown workflow '%s': wsp_steps has '%s', so a semicolon or tab file was read as "
               "one column; import it again with its separator",
               catalog->id.text, id.text);
}

static bool read_steps(wsp_catalog *catalog, wsp_arena *scratch) {
  wsp_call *call = catalog->call;
  step_reading reading = {catalog, {0}};
  if (!wsp_scan_table(call, WSP_STEPS, catalog->id, read_step_row, &reading))
    return false;
  if (catalog->steps.list.count > 0)
    return wsp_sort_ids(&catalog->steps, reading.positions.items, scratch) != NULL;
  /* Even wsp_lint has nothing to go on. */
  call->on_finding = NULL;
  wsp_scan_table(call, WSP_STEPS, (wsp_id){0}, suggest_workflow, catalog);
  return wsp_refuse(call,
                    "unknown workflow '%s': wsp_steps has no row for it; check the name, or "
                    "add its steps",
                    catalog->id.text);
}

static void read_user_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  wsp_id id;
  if (wsp_cell_id(row, 0, &id) && wsp_free_of_nul(row, id) &&
      wsp_add_id(&catalog->users, id) == WSP_MAX_USERS)
    wsp_refuse(row->call, "wsp_users has too many users: the limit is %d", WSP_MAX_USERS);
}

static bool read_steps_and_users(wsp_catalog *catalog) {
  wsp_arena scratch = wsp_arena_on(&catalog->call->context);
  bool read = read_steps(catalog, &scratch) &&
              (catalog->is_definition
                   ? wsp_usable_table(catalog->call, WSP_USERS) &&
                         wsp_usable_table(catalog->call, WSP_AUTHORIZATIONS)
                   : wsp_scan_table(catalog->call, WSP_USERS, (wsp_id){0}, read_user_row, catalog));
  const int *old_numbers = read ? wsp_sort_ids(&catalog->users, NULL, &scratch) : NULL;
  read = old_numbers && wsp_remember_arrivals(&catalog->users, old_numbers);
  wsp_arena_free(&scratch);
  catalog->listed = catalog->users.list.count;
  return read;
}

static const char **names_of(wsp_arena *arena, const wsp_ids *ids, int room) {
  const char **names = WSP_NEW(arena, const char *, room);
  for (int i = 0; names && i < room; i++)
    names[i] = i < ids->list.count ? ids->list.items[i].text : "";
  return names;
}

/* A misspelt workflow in these tables would switch a rule off. In the others it can only cost a
 * right, and wsp_lint finds it. */
static void read_misspelt_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  wsp_id id;
  if (wsp_value_id(row->call, wsp_cell(row, 0), row->digits[0], &id) == WSP_PRESENT &&
      wsp_nearly_same(id, catalog->id) && !wsp_same_id(id, catalog->id) &&
      !wsp_has_rows(row->call, WSP_STEPS, id))
    wsp_report_misspelt_workflow(catalog, row, id);
}

bool wsp_find_misspelt_rules(wsp_catalog *catalog, wsp_table table) {
  return wsp_run_scan(&(wsp_row){.call = catalog->call,
                                 .table = table,
                                 .type = WSP_MISSPELT,
                                 .keys = {catalog->id},
                                 .required_only = true,
                                 .read = read_misspelt_row,
                                 .state = catalog});
}

/* A case with more of them widens its own copy of the rights. */
enum { USUAL_STRANGERS = 16 };

bool wsp_make_workflow(wsp_catalog *catalog, wsp_arena *arena, wsp_constraint *constraints,
                       int count, int room) {
  int steps = catalog->steps.list.count, users = catalog->users.list.count + room;
  catalog->user_names = names_of(arena, &catalog->users, users);
  wsp_workflow *workflow = catalog->workflow = wsp_workflow_new(arena, steps, users);
  if (!workflow)
    return false;
  workflow->name = catalog->id.text;
  workflow->listed_count = catalog->listed;
  workflow->sizes = catalog->terms ? catalog->terms->sizes : NULL;
  workflow->user_names = catalog->user_names;
  workflow->step_names = names_of(arena, &catalog->steps, steps);
  workflow->constraints.items = constraints;
  workflow->constraints.count = workflow->constraints.capacity = count;
  return workflow->step_names != NULL;
}

static wsp_catalog *load_catalog(wsp_call *call, wsp_id id, int room, bool is_definition) {
  wsp_arena *arena = &call->lasting;
  wsp_catalog *catalog = WSP_NEW(arena, wsp_catalog, 1);
  if (!catalog || !wsp_call_snapshot(call) || !wsp_find_empty_tables(call))
    return NULL;
  catalog->call = call;
  catalog->id = id;
  catalog->is_definition = is_definition;
  catalog->roles.ids.arena = arena;
  catalog->steps.arena = catalog->users.arena = catalog->constraints.arena = catalog->nodes.arena =
      arena;
  catalog->users.respelt = true;
  catalog->groupings.names.arena = catalog->relations.names.arena = arena;
  wsp_constraint_list constraints = {0};
  if (!read_steps_and_users(catalog))
    return NULL;
  WSP_EACH_TABLE(table, WSP_RESTRICTS)
    wsp_find_misspelt_rules(catalog, table);
  if (!wsp_read_step_terms(catalog) || !wsp_read_constraints(catalog, &constraints))
    return NULL;
  return wsp_make_workflow(catalog, arena, constraints.items, constraints.count, room) &&
                 wsp_read_nodes_and_flows(catalog) && wsp_read_flow_terms(catalog) &&
                 wsp_read_watched_facts(catalog) && wsp_find_fact_sources(catalog) &&
                 (is_definition ? wsp_read_roles : wsp_read_company)(catalog)
             ? catalog
             : NULL;
}

wsp_catalog *wsp_load_catalog(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_id id;
  wsp_catalog *catalog =
      wsp_argument_id(call, workflow, "workflow", false, &id)
          ? load_catalog(call, id, strangers || call->options.case_id.text ? USUAL_STRANGERS : 0,
                         false)
          : NULL;
  return catalog && (!call->uses_labels || wsp_apply_labels(catalog)) ? catalog : NULL;
}

wsp_catalog *wsp_load_by_id(wsp_call *call, wsp_id workflow, bool with_company) {
  return load_catalog(call, workflow, with_company ? USUAL_STRANGERS : 1, !with_company);
}

wsp_catalog *wsp_load_definition(wsp_call *call, sqlite3_value *workflow) {
  wsp_id id;
  return wsp_argument_id(call, workflow, "workflow", false, &id) ? wsp_load_by_id(call, id, false)
                                                                 : NULL;
}

/* Reads a workflow's steps and the users, and has the other files read the rest. */
#include "read/model.h"

#include <float.h>
#include <string.h>

typedef struct {
  wsp_model *model;
  WSP_LIST(double) positions;
} step_reading;

/* Sentences and JSON would cut such an id short, and could make two ids look like one. */
static bool free_of_nul(wsp_row *row, wsp_id id) {
  return strlen(id.text) == (size_t)id.length ||
         wsp_row_fault(row, "the id holds a NUL character; if the file was UTF-16, convert it");
}

static void read_step_row(wsp_row *row, void *state) {
  step_reading *reading = state;
  wsp_ids *steps = &reading->model->steps;
  wsp_id id;
  double position = DBL_MAX;
  if (!wsp_cell_id(row, 1, &id) || !free_of_nul(row, id))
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
  wsp_model *model = state;
  wsp_id id;
  wsp_digits digits;
  if (wsp_value_id(row->call, wsp_cell(row, 0), digits, &id) != WSP_PRESENT)
    return;
  if (wsp_nearly_same(id, model->id))
    wsp_refuse(row->call,
               "unknown workflow '%s': wsp_steps has '%s', which differs only by case or spaces",
               model->id.text, id.text);
  if (sqlite3_value_type(wsp_cell(row, 1)) == SQLITE_NULL && strpbrk(id.text, ";\t") &&
      strncmp(id.text, model->id.text, (size_t)model->id.length) == 0)
    wsp_refuse(row->call,
               "unknown workflow '%s': wsp_steps has '%s', so a semicolon or tab file was read as "
               "one column; import it again with its separator",
               model->id.text, id.text);
}

static bool read_steps(wsp_model *model, wsp_arena *scratch) {
  wsp_call *call = model->call;
  step_reading reading = {model, {0}};
  if (!wsp_scan_table(call, WSP_STEPS, model->id, read_step_row, &reading))
    return false;
  if (model->steps.list.count > 0)
    return wsp_sort_ids(&model->steps, reading.positions.items, scratch) != NULL;
  /* Even wsp_lint has nothing to go on. */
  call->on_finding = NULL;
  wsp_scan_table(call, WSP_STEPS, (wsp_id){0}, suggest_workflow, model);
  return wsp_refuse(call,
                    "unknown workflow '%s': wsp_steps has no row for it; check the name, or "
                    "add its steps",
                    model->id.text);
}

static void read_user_row(wsp_row *row, void *state) {
  wsp_model *model = state;
  wsp_id id;
  if (wsp_cell_id(row, 0, &id) && free_of_nul(row, id) &&
      wsp_add_id(&model->users, id) == WSP_MAX_USERS)
    wsp_refuse(row->call, "wsp_users has too many users: the limit is %d", WSP_MAX_USERS);
}

static bool read_steps_and_users(wsp_model *model) {
  wsp_arena scratch = wsp_arena_on(&model->call->context);
  bool read = read_steps(model, &scratch) &&
              wsp_scan_table(model->call, WSP_USERS, (wsp_id){0}, read_user_row, model);
  const int *old_numbers = read ? wsp_sort_ids(&model->users, NULL, &scratch) : NULL;
  read = old_numbers && wsp_remember_arrivals(&model->users, old_numbers);
  wsp_arena_free(&scratch);
  model->listed = model->users.list.count;
  return read;
}

static const char **names_of(wsp_arena *arena, const wsp_ids *ids, int room) {
  const char **names = WSP_NEW(arena, const char *, room);
  for (int i = 0; names && i < room; i++)
    names[i] = i < ids->list.count ? ids->list.items[i].text : "";
  return names;
}

void wsp_report_misspelt_workflow(const wsp_model *model, wsp_row *row, wsp_id spelling) {
  wsp_row_fault(row,
                "workflow '%s' differs from '%s' in wsp_steps only by case or spaces; "
                "spell them alike",
                spelling.text, model->id.text);
}

/* A misspelt workflow in these tables would switch a rule off. In the others it can only cost a
 * right, and wsp_lint finds it. */
static void read_misspelt_row(wsp_row *row, void *state) {
  wsp_model *model = state;
  wsp_id id;
  if (wsp_value_id(row->call, wsp_cell(row, 0), row->digits[0], &id) == WSP_PRESENT &&
      wsp_nearly_same(id, model->id) && !wsp_same_id(id, model->id) &&
      !wsp_has_rows(row->call, WSP_STEPS, id))
    wsp_report_misspelt_workflow(model, row, id);
}

static bool find_misspelt_rules(wsp_model *model, wsp_table table) {
  return wsp_run_scan(&(wsp_row){.call = model->call,
                                 .table = table,
                                 .type = WSP_MISSPELT,
                                 .keys = {model->id},
                                 .required_only = true,
                                 .read = read_misspelt_row,
                                 .state = model});
}

/* A case with more of them widens its own copy of the rights. */
enum { USUAL_STRANGERS = 16 };

wsp_model *wsp_load_model(wsp_call *call, sqlite3_value *workflow_id, bool strangers) {
  wsp_arena *arena = &call->lasting;
  wsp_model *model = WSP_NEW(arena, wsp_model, 1);
  if (!model || !wsp_argument_id(call, workflow_id, "workflow", false, &model->id) ||
      !wsp_call_snapshot(call))
    return NULL;
  model->call = call;
  model->steps.arena = model->users.arena = model->constraints.arena = arena;
  model->users.respelt = true;
  model->groupings.names.arena = model->relations.names.arena = arena;
  wsp_constraint_list constraints = {0};
  if (!read_steps_and_users(model) || !find_misspelt_rules(model, WSP_CONSTRAINTS) ||
      !find_misspelt_rules(model, WSP_DENIALS) || !wsp_read_constraints(model, &constraints))
    return NULL;
  int steps = model->steps.list.count;
  int users =
      model->users.list.count + (strangers || call->options.case_id.text ? USUAL_STRANGERS : 0);
  model->user_names = names_of(arena, &model->users, users);
  wsp_workflow *workflow = model->workflow = wsp_workflow_new(arena, steps, users);
  if (!workflow)
    return NULL;
  workflow->name = model->id.text;
  workflow->listed_count = model->listed;
  workflow->user_names = model->user_names;
  workflow->step_names = names_of(arena, &model->steps, steps);
  workflow->constraints.items = constraints.items;
  workflow->constraints.count = workflow->constraints.capacity = constraints.count;
  return wsp_read_rights(model) ? model : NULL;
}

/* Why a step is unknown, and what to do. */
static const char *step_advice(wsp_model *model, wsp_id id) {
  const char *near = wsp_near_id(&model->steps, model->steps.list.count, id);
  if (near)
    return wsp_format(model->call,
                      "step '%s' differs from '%s' in wsp_steps only by case or "
                      "spaces; spell them alike",
                      id.text, near);
  return wsp_format(model->call,
                    "unknown step '%s'; correct it, or add it to wsp_steps for "
                    "workflow '%s'",
                    id.text, model->id.text);
}

int wsp_cell_step(wsp_model *model, wsp_row *row, int column) {
  wsp_id id;
  if (!wsp_cell_id(row, column, &id))
    return -1;
  if (wsp_same_id(model->steps.list.items[model->last_step], id))
    return model->last_step;
  int step = wsp_find_id(&model->steps, id);
  if (step < 0)
    wsp_row_fault(row, "%s", step_advice(model, id));
  else
    model->last_step = step;
  return step;
}

int wsp_named_step(wsp_model *model, wsp_id id, const char *what) {
  int step = wsp_find_id(&model->steps, id);
  if (step < 0)
    wsp_refuse(model->call, "%s: %s", what, step_advice(model, id));
  return step;
}

/* NULL if the id is no near miss, and so simply someone who is not listed. */
static const char *user_advice(wsp_model *model, wsp_id id) {
  const char *near = wsp_near_id(&model->users, model->listed, id);
  if (!near)
    return NULL;
  bool accents = strchr(id.text, '\xCC') || strchr(near, '\xCC');
  return wsp_format(model->call,
                    "user '%s' differs from '%s' in wsp_users only by %s; spell them alike",
                    id.text, near,
                    !wsp_nearly_same(id, wsp_text_id(near)) ? "how a number or UUID is written"
                    : accents ? "how an accent is encoded, case or spaces"
                              : "case or spaces");
}

WSP_INLINE int find_cell_user(wsp_model *model, wsp_row *row, int column, wsp_id *id) {
  if (!wsp_cell_id(row, column, id))
    return WSP_FAULTY;
  int user = wsp_find_id(&model->users, *id);
  const char *advice = user < 0 ? user_advice(model, *id) : NULL;
  if (advice)
    wsp_row_fault(row, "%s", advice);
  return advice ? WSP_FAULTY : user;
}

int wsp_cell_user(wsp_model *model, wsp_row *row, int column, wsp_id *id) {
  return find_cell_user(model, row, column, id);
}

int wsp_cell_listed_user(wsp_model *model, wsp_row *row, int column) {
  wsp_id id;
  int user = find_cell_user(model, row, column, &id);
  if (user == WSP_FAULTY || (user >= 0 && user < model->listed))
    return user;
  wsp_row_warning(row, "'%s' is not in wsp_users, so the row has no effect", id.text);
  return WSP_UNLISTED;
}

int wsp_named_user(wsp_model *model, wsp_id id, const char *what) {
  int user = wsp_find_id(&model->users, id);
  const char *advice = user < 0 ? user_advice(model, id) : NULL;
  if (advice)
    wsp_refuse(model->call, "%s: %s", what, advice);
  return wsp_call_ok(model->call) ? user : WSP_FAULTY;
}

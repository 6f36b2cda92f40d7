/* Finds the steps and the people that a file names. */
#include "formats/accents.h"
#include "import/diagram.h"

wsp_id wsp_typed_id(const char *text) {
  wsp_id id = wsp_text_id(text);
  int64_t unused;
  id.integer = text && wsp_id_as_integer(id, &unused);
  return id;
}

wsp_id wsp_name_in_cell(wsp_import *import, const char *cell) {
  const char *tidy = cell ? wsp_tidy_name(&import->writer.call->arena, cell, strlen(cell)) : NULL;
  bool keep = tidy && strcmp(tidy, cell) != 0 &&
              wsp_find_id(wsp_listed_users(&import->writer), wsp_text_id(cell)) >= 0;
  return wsp_typed_id(keep ? cell : tidy);
}

/* The place of the names that fold like this one; -1 if there are none, and on failure. */
static int find_lookalikes(wsp_call *call, wsp_lookalikes *set, const char *name, bool adding) {
  wsp_digits digits;
  const char *tidy =
      wsp_join_accents(&call->arena, wsp_tidy_name(&call->arena, name, strlen(name)));
  wsp_id hash =
      wsp_number_cell(digits, (int64_t)(wsp_hash_folded(wsp_text_id(tidy ? tidy : "")) >> 1));
  set->hashes.arena = &call->lasting;
  int place = tidy ? (adding ? wsp_add_id : wsp_find_id)(&set->hashes, hash) : -1;
  if (place == set->names.count &&
      !(WSP_PUSH(&call->lasting, &set->names, wsp_copy_id(&call->lasting, wsp_text_id(tidy))) &&
        WSP_PUSH(&call->lasting, &set->first, -1) && WSP_PUSH(&call->lasting, &set->second, -1)))
    return -1;
  return place >= 0 && wsp_call_ok(call) &&
                 wsp_nearly_same(set->names.items[place], wsp_text_id(tidy))
             ? place
             : -1;
}

static void add_lookalike(wsp_call *call, wsp_lookalikes *set, const char *name, int number) {
  int place = number < 0 ? -1 : find_lookalikes(call, set, name, true);
  if (place >= 0 && set->first.items[place] != number)
    (set->first.items[place] < 0 ? set->first : set->second).items[place] = number;
}

int wsp_find_spelling(wsp_call *call, wsp_spellings *set, const char *name) {
  int number = wsp_find_id(&set->ids, wsp_text_id(name));
  int place = number < 0 ? find_lookalikes(call, &set->alike, name, false) : -1;
  return place < 0 ? number : set->alike.first.items[place];
}

int wsp_add_spelling(wsp_call *call, wsp_spellings *set, wsp_id name) {
  int count = set->ids.list.count;
  set->ids.arena = &call->lasting;
  int number = wsp_add_id(&set->ids, name);
  if (number == count)
    add_lookalike(call, &set->alike, name.text, number);
  return number;
}

wsp_id wsp_usual_spelling(wsp_call *call, wsp_spellings *set, const char *name) {
  int number = wsp_find_spelling(call, set, name);
  const char *tidy = number < 0 ? wsp_tidy_name(&call->arena, name, strlen(name)) : NULL;
  if (tidy)
    number = wsp_add_spelling(call, set, wsp_typed_id(tidy));
  return number < 0 ? (wsp_id){0} : set->ids.list.items[number];
}

static void note_step(wsp_row *row, void *state) {
  wsp_import *import = state;
  wsp_id id;
  if (wsp_cell_id(row, 1, &id))
    add_lookalike(row->call, &import->step_names, id.text, wsp_add_id(&import->steps, id));
}

static void note_step_label(wsp_row *row, void *state) {
  wsp_import *import = state;
  wsp_id cells[4];
  for (int i = 0; i < WSP_COUNT_OF(cells); i++)
    if (wsp_value_id(row->call, wsp_cell(row, i), row->digits[i], &cells[i]) != WSP_PRESENT)
      cells[i] = (wsp_id){0};
  if (cells[0].text && cells[1].text && cells[2].text &&
      wsp_is_word(cells[0].text, (size_t)cells[0].length, "step") &&
      (!cells[3].text || wsp_same_id(cells[3], import->writer.workflow)))
    add_lookalike(row->call, &import->step_names, cells[2].text,
                  wsp_find_id(&import->steps, cells[1]));
}

wsp_ids *wsp_known_steps(wsp_import *import) {
  wsp_call *call = import->writer.call;
  if (!import->steps_read) {
    import->steps_read = true;
    import->steps.arena = &call->lasting;
    wsp_scan_table(call, WSP_STEPS, import->writer.workflow, note_step, import);
    wsp_scan_table(call, WSP_LABELS, (wsp_id){0}, note_step_label, import);
  }
  return &import->steps;
}

int wsp_step_named(wsp_import *import, const char *name) {
  int step = wsp_find_id(wsp_known_steps(import), wsp_text_id(name));
  int place =
      step < 0 ? find_lookalikes(import->writer.call, &import->step_names, name, false) : -1;
  if (place < 0)
    return step;
  return import->step_names.second.items[place] >= 0 ? WSP_SEVERAL_STEPS
                                                     : import->step_names.first.items[place];
}

int wsp_add_step(wsp_import *import, wsp_id step) {
  int number = wsp_add_id(wsp_known_steps(import), step);
  add_lookalike(import->writer.call, &import->step_names, step.text, number);
  return wsp_insert_step(&import->writer, step, number + 1) ? number : -1;
}

int wsp_step_in_cell(wsp_import *import, const wsp_sheet_row *row, int column, const char *name,
                     bool may_be_new) {
  wsp_call *call = import->writer.call;
  int step = wsp_step_named(import, name);
  const wsp_lookalikes *names = &import->step_names;
  int place =
      step == WSP_SEVERAL_STEPS ? find_lookalikes(call, &import->step_names, name, false) : -1;
  if (place >= 0)
    wsp_cell_error(&call->context, row, column,
                   "several steps are called '%s'; write an id instead, such as '%s' or '%s'", name,
                   import->steps.list.items[names->first.items[place]].text,
                   import->steps.list.items[names->second.items[place]].text);
  const char *tidy = step == WSP_NO_STEP ? wsp_tidy_name(&call->arena, name, strlen(name)) : NULL;
  if (tidy && may_be_new)
    return wsp_add_step(import, wsp_typed_id(tidy));
  if (tidy)
    wsp_cell_error(&call->context, row, column,
                   "workflow '%s' has no step with the id or the label '%s'; correct it, or add "
                   "the step first. A column that is only for readers may be headed 'Note'",
                   import->writer.workflow.text, tidy);
  return wsp_call_ok(call) ? step : -1;
}

static void add_to_scope(wsp_import *import, const wsp_sheet_row *row, int column, const char *name,
                         bool may_be_new, wsp_ints *scope) {
  int step = wsp_step_in_cell(import, row, column, name, may_be_new);
  wsp_call *call = import->writer.call;
  for (int i = 0; step >= 0 && i < scope->count && wsp_tick(&call->context, 1); i++)
    if (scope->items[i] == step)
      wsp_cell_error(&call->context, row, column, "the rule names step '%s' twice", name);
  if (step >= 0)
    (void)WSP_PUSH(&call->arena, scope, step);
}

bool wsp_steps_in_cell(wsp_import *import, const wsp_sheet_row *row, int column, bool may_be_new,
                       wsp_ints *scope) {
  wsp_call *call = import->writer.call;
  const char *cell = row->cells[column];
  if (wsp_step_named(import, cell) != WSP_NO_STEP) {
    add_to_scope(import, row, column, cell, may_be_new, scope);
    return wsp_call_ok(call);
  }
  const char *separators = strpbrk(cell, ";|") ? ";|" : ",\n";
  for (size_t length; *cell && wsp_call_ok(call); cell += length + (cell[length] != '\0')) {
    length = strcspn(cell, separators);
    const char *name = wsp_tidy_name(&call->arena, cell, length);
    if (name)
      add_to_scope(import, row, column, name, may_be_new, scope);
  }
  return wsp_call_ok(call);
}

/* The place of the listed users who look like this one, or -1. */
static int find_alike_users(wsp_import *import, const char *name) {
  wsp_call *call = import->writer.call;
  wsp_ids *listed = wsp_listed_users(&import->writer);
  if (!import->users_read)
    import->old_users = listed->list.count;
  import->users_read = true;
  for (int i = import->users_seen; i < listed->list.count && wsp_tick(&call->context, 200); i++)
    add_lookalike(call, &import->user_names, listed->list.items[i].text, i);
  import->users_seen = listed->list.count;
  return find_lookalikes(call, &import->user_names, name, false);
}

int wsp_user_named(wsp_import *import, const char *name) {
  int user = wsp_find_id(wsp_listed_users(&import->writer), wsp_text_id(name));
  int place = user < 0 ? find_alike_users(import, name) : -1;
  return place < 0 || import->user_names.second.items[place] >= 0
             ? user
             : import->user_names.first.items[place];
}

wsp_id wsp_user_in_cell(wsp_import *import, const char *cell) {
  wsp_arena *arena = &import->writer.call->arena;
  wsp_id name = wsp_name_in_cell(import, cell);
  int user = name.text ? wsp_user_named(import, name.text) : -1;
  if (user < 0 || wsp_same_id(name, import->writer.users.list.items[user]))
    return name;
  wsp_id listed = import->writer.users.list.items[user];
  bool same =
      user < import->old_users || wsp_same_id(wsp_text_id(wsp_join_accents(arena, name.text)),
                                              wsp_text_id(wsp_join_accents(arena, listed.text)));
  return same ? listed : name;
}

/* A second Kim in another letter case would let one person take two separated steps. */
const char *wsp_welcome_user(wsp_import *import, wsp_id user) {
  wsp_call *call = import->writer.call;
  wsp_ids *listed = wsp_listed_users(&import->writer);
  if (wsp_find_id(listed, user) >= 0)
    return NULL;
  int place = find_alike_users(import, user.text);
  if (place >= 0)
    return wsp_format(call,
                      "user '%s' differs from user '%s' only by case or spaces; spell them alike",
                      user.text, listed->list.items[import->user_names.first.items[place]].text);
  if (!wsp_is_stored(call, WSP_USERS))
    return wsp_format(call, "the view wsp_users has no user '%s'; correct it, or add them there",
                      user.text);
  wsp_list_user(&import->writer, user);
  return NULL;
}

/* What a diagram granted does not make a part of its own. */
bool wsp_has_part(wsp_import *import, wsp_table table, const char *test) {
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  return wsp_query(call, "SELECT 1 %s AND %s AND NOT %s LIMIT 1",
                   wsp_own_rows(call, table, workflow), test,
                   wsp_from_diagram(call, table, workflow))
             .count > 0;
}

bool wsp_clear_some(wsp_import *import, wsp_table table, const char *part, const char *test) {
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  if (call->options.replace)
    return wsp_delete_rows(call,
                           wsp_sql(call, "%s AND %s", wsp_own_rows(call, table, workflow), test));
  if (wsp_has_part(import, table, test))
    return wsp_refuse(
        call, "workflow '%s' has %s already, in %s; pass {\"replace\":true} to replace them",
        workflow.text, part, wsp_table_name(table));
  return wsp_call_ok(call);
}

bool wsp_clear_part(wsp_import *import, wsp_table table, const char *part) {
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  if (!wsp_clear_some(import, table, part, "1"))
    return false;
  return call->options.replace || table == WSP_CONSTRAINTS
             ? wsp_forget_performers(call, workflow, table)
             : wsp_call_ok(call);
}

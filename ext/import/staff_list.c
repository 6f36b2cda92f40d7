/* A sheet with a person in each row, and their groups, manager, roles and facts. */
#include "import/pairings.h"
#include "import/sheets.h"

static const unsigned identity_headings =
    WSP_PERSON_HEADINGS | WSP_HEADS(ADDRESSES) | WSP_HEADS(NUMBERING);

static const char *staff_cell(const wsp_sheet_row *row, const wsp_column *column) {
  const char *cell = wsp_sheet_cell(row, column->place);
  return wsp_mark_in(cell) == WSP_MARK_BLANK || WSP_READS(cell, "none") ? NULL : cell;
}

static bool is_staff_fact(const wsp_survey *survey, const wsp_column *column) {
  if (column == survey->names || column->holds == WSP_HOLDS_NOTHING ||
      wsp_is_remark(column->title) || wsp_column_called(WSP_USERS, column->title) >= 0)
    return false;
  return column->holds == WSP_HOLDS_NUMBERS || survey->call->options.add_columns ||
         (wsp_is_stored(survey->call, WSP_USERS) &&
          wsp_fact_headed(survey->call, WSP_USERS, column->title));
}

/* A fact may be yes or no, but nobody writes one as x. */
static bool rules_out_staff(const wsp_survey *survey, const wsp_column *column) {
  if (column->holds != WSP_HOLDS_MARKS)
    return false;
  return (column->marks & (WSP_SIGN_MARKS | WSP_MARKED(RESPONSIBLE))) ||
         !is_staff_fact(survey, column) ||
         wsp_step_named(survey->import, column->title) != WSP_NO_STEP ||
         (!column->heading && !column->texts && wsp_is_known_role(survey->import, column->title));
}

bool wsp_is_staff_list(const wsp_survey *survey) {
  const wsp_column *names = survey->names;
  bool says_something = false, only_marks = true;
  if (survey->wanted != WSP_TABLES || names->steps ||
      !(wsp_is_among(names->heading, identity_headings) || names->people))
    return false;
  WSP_EACH(column, &survey->columns) {
    if (!wsp_tick(&survey->call->context, 2000) || rules_out_staff(survey, column))
      return false;
    if (column == names || column->holds == WSP_HOLDS_NOTHING ||
        column->heading == WSP_HEADS_REMARKS)
      continue;
    bool is_fact = is_staff_fact(survey, column);
    says_something |= is_fact || column->heading != WSP_HEADS_ANYTHING;
    only_marks &= !is_fact && column->holds == WSP_MAY_HOLD_MARKS && !column->texts;
  }
  return says_something && !only_marks;
}

static bool store_people(const wsp_survey *survey, bool only_numbers) {
  wsp_call *call = survey->call;
  wsp_table_map map = {.table = WSP_USERS,
                       .header = survey->header,
                       .rows = survey->rows.items,
                       .row_count = survey->rows.count,
                       .facts = WSP_NEW(&call->arena, const char *, survey->columns.count)};
  memset(map.places, -1, sizeof map.places);
  map.places[0] = survey->names->place;
  WSP_EACH(column, &survey->columns) {
    if (!map.facts || (only_numbers && column->holds != WSP_HOLDS_NUMBERS) ||
        !is_staff_fact(survey, column))
      continue;
    if (column->filled && !call->options.add_columns &&
        !wsp_fact_headed(call, WSP_USERS, column->title))
      return wsp_cell_error(
          &call->context, survey->header, column->place,
          "'%s' may hold limits, and wsp_users has no such column; add it, or pass "
          "{\"add_columns\":true}. If it is only for readers, head it 'Note'",
          column->title);
    map.facts[column->place] = column->title;
  }
  return wsp_call_ok(call) && wsp_store_table_sheet(survey->import, &map);
}

bool wsp_store_limits(const wsp_survey *survey) {
  return store_people(survey, true);
}

static wsp_id person_in_row(const wsp_survey *survey, const wsp_sheet_row *row) {
  return wsp_user_in_cell(survey->import, wsp_sheet_cell(row, survey->names->place));
}

/* A person may have a row for each role. But two with one name would share their rights, and of two
 * limits one would be lost. */
static bool check_namesakes(const wsp_survey *survey) {
  wsp_call *call = survey->call;
  wsp_spellings names = {0};
  wsp_ints firsts = {0};
  for (int i = 0; i < survey->rows.count && wsp_tick(&call->context, 500); i++) {
    const wsp_sheet_row *row = &survey->rows.items[i];
    const char *name = wsp_sheet_cell(row, survey->names->place);
    int twin = name ? wsp_find_spelling(call, &names, name) : -1;
    if (name && twin < 0 && WSP_PUSH(&call->lasting, &firsts, i))
      wsp_add_spelling(call, &names, wsp_text_id(name));
    for (int place = 0;
         twin >= 0 && twin < firsts.count && place < WSP_MIN(row->count, survey->columns.count);
         place++) {
      const wsp_column *column = &survey->columns.items[place];
      const wsp_sheet_row *first = &survey->rows.items[firsts.items[twin]];
      const char *cell = row->cells[place], *other = wsp_sheet_cell(first, place);
      bool is_single =
          column->holds == WSP_HOLDS_NUMBERS ||
          (column != survey->names && wsp_is_among(column->heading, identity_headings) &&
           !WSP_READS(column->title, "#", "no", "no.", "row"));
      if (is_single && cell && other && strcmp(cell, other) != 0)
        return wsp_cell_error(
            &call->context, row, place,
            "row %d has the same name and '%s' here; keep one, or give two people two names",
            first->number, other);
    }
  }
  return wsp_call_ok(call);
}

static bool store_groups(const wsp_survey *survey, const wsp_column *column) {
  wsp_call *call = survey->call;
  wsp_text grouping = wsp_text_in(&call->arena);
  for (const char *at = column->heading == WSP_HEADS_DEPARTMENTS ? "department" : column->title;
       *at; at++)
    wsp_append(&grouping, &(char){wsp_lower_case(*at)}, 1);
  wsp_pairings pairings = {
      .table = WSP_GROUPS, .name = wsp_text_id(wsp_string(&grouping)), .subject = 2, .value = 1};
  /* Sales and SALES as two groups would let a separation by department pass. */
  wsp_spellings groups = {0};
  wsp_strings stored = wsp_stored_pairings(call, &pairings);
  for (int i = 1; i < stored.count && wsp_tick(&call->context, 100); i += 2)
    wsp_add_spelling(call, &groups, wsp_typed_id(stored.items[i]));
  WSP_EACH(row, &survey->rows) {
    const char *cell = staff_cell(row, column);
    if (!wsp_add_pairing(call, &pairings, person_in_row(survey, row),
                         cell ? wsp_usual_spelling(call, &groups, cell) : (wsp_id){0}))
      return false;
  }
  return wsp_store_pairings(survey->import, &pairings);
}

/* What else the sheet calls its people, such as their numbers. */
typedef struct {
  wsp_spellings names;
  wsp_ints rows; /* per name; -1 if it is in the rows of several people */
} staff_aliases;

static void note_aliases(const wsp_survey *survey, const wsp_column *column,
                         staff_aliases *aliases) {
  wsp_call *call = survey->call;
  for (int i = 0; i < survey->rows.count && wsp_tick(&call->context, 500); i++) {
    const char *cell = staff_cell(&survey->rows.items[i], column);
    int alias = cell ? wsp_find_spelling(call, &aliases->names, cell) : -1;
    if (cell && alias < 0 && WSP_PUSH(&call->lasting, &aliases->rows, i))
      wsp_add_spelling(call, &aliases->names, wsp_text_id(cell));
    else if (alias >= 0 && aliases->rows.items[alias] >= 0 &&
             !wsp_same_id(person_in_row(survey, &survey->rows.items[i]),
                          person_in_row(survey, &survey->rows.items[aliases->rows.items[alias]])))
      aliases->rows.items[alias] = -1;
  }
}

static wsp_id manager_in_row(const wsp_survey *survey, const wsp_sheet_row *row,
                             const wsp_column *column, staff_aliases *aliases) {
  wsp_import *import = survey->import;
  const char *cell = staff_cell(row, column);
  if (!cell)
    return (wsp_id){0};
  int user = wsp_user_named(import, cell),
      alias = wsp_find_spelling(survey->call, &aliases->names, cell);
  if (user >= 0)
    return import->writer.users.list.items[user];
  if (alias >= 0 && aliases->rows.items[alias] >= 0)
    return person_in_row(survey, &survey->rows.items[aliases->rows.items[alias]]);
  if (alias >= 0)
    wsp_cell_error(&survey->call->context, row, column->place,
                   "several people are called '%s'; write what they have under '%s'", cell,
                   survey->names->title ? survey->names->title : "");
  return wsp_name_in_cell(import, cell);
}

static bool store_managers(const wsp_survey *survey) {
  wsp_pairings pairings = {
      .table = WSP_RELATIONS, .name = wsp_text_id("manages"), .subject = 2, .value = 1};
  staff_aliases aliases = {0};
  const wsp_column *managers = wsp_column_headed(survey, WSP_HEADS(MANAGERS));
  if (!managers)
    return true;
  WSP_EACH(column, &survey->columns) {
    if (column != survey->names && wsp_is_among(column->heading, identity_headings))
      note_aliases(survey, column, &aliases);
  }
  WSP_EACH(row, &survey->rows) {
    wsp_id person = person_in_row(survey, row),
           manager = manager_in_row(survey, row, managers, &aliases);
    /* Exports make the head of the company their own manager. */
    if (!wsp_add_pairing(survey->call, &pairings, person,
                         wsp_same_id(person, manager) ? (wsp_id){0} : manager))
      return false;
  }
  return wsp_store_pairings(survey->import, &pairings);
}

/* A job title counts only where there is no column of roles. */
static bool holds_roles(const wsp_survey *survey, const wsp_column *column, bool has_roles) {
  if (column == survey->names || column->holds == WSP_HOLDS_MARKS ||
      column->holds == WSP_HOLDS_NOTHING)
    return false;
  return column->heading == WSP_HEADS_ROLES || (!has_roles && column->heading == WSP_HEADS_JOBS);
}

static bool store_staff_roles(const wsp_survey *survey) {
  wsp_pairings pairings = {.table = WSP_USER_ROLES, .subject = 0, .value = 1};
  bool has_roles = wsp_column_headed(survey, WSP_HEADS(ROLES));
  WSP_EACH(column, &survey->columns) {
    for (int i = 0; holds_roles(survey, column, has_roles) && i < survey->rows.count; i++) {
      const char *cell = staff_cell(&survey->rows.items[i], column);
      wsp_id person = person_in_row(survey, &survey->rows.items[i]);
      wsp_role_list roles = cell ? wsp_roles_in_cell(survey->import, cell) : (wsp_role_list){0};
      if (!wsp_add_pairing(survey->call, &pairings, person, (wsp_id){0}))
        return false;
      WSP_EACH(role, &roles)
        wsp_add_pairing(survey->call, &pairings, person, *role);
    }
  }
  return !pairings.subjects.list.count || wsp_store_pairings(survey->import, &pairings);
}

/* Nothing that looks as if it gave or took a right is passed over. A status comes first, since the
 * other advice would pass it over. */
static bool check_staff_columns(const wsp_survey *survey) {
  bool has_roles = wsp_column_headed(survey, WSP_ROLE_HEADINGS);
  WSP_EACH(column, &survey->columns) {
    if (column != survey->names && (has_roles || !is_staff_fact(survey, column)) &&
        !wsp_check_status(survey, column))
      return false;
  }
  WSP_EACH(column, &survey->columns) {
    if (column != survey->names && column->filled && !is_staff_fact(survey, column) &&
        (column->heading == WSP_HEADS_STEPS || column->heading == WSP_HEADS_DEPUTIES ||
         (!column->heading && column->steps)))
      return wsp_cell_error(
          &survey->call->context, survey->header, column->place,
          "a staff list has no place for '%s'; head it 'Note', or take the sheet's "
          "columns into one table with the options 'table' and 'columns'" WSP_COLUMNS_WARNING,
          column->title);
  }
  return true;
}

/* Columns with headings that we do not know may make it another kind of sheet. */
static bool check_other_readings(const wsp_survey *survey) {
  wsp_call *call = survey->call;
  int dates = 0, answers = 0;
  bool is_sure = wsp_column_headed(survey, WSP_ROLE_HEADINGS | WSP_HEADS(MANAGERS));
  WSP_EACH(column, &survey->columns) {
    if (column->heading != WSP_HEADS_ANYTHING || column->holds == WSP_HOLDS_NOTHING || is_sure)
      continue;
    dates += 2 * column->dates > column->filled && !is_staff_fact(survey, column);
    answers += (column->marks & WSP_WORD_MARKS) && !column->texts &&
               !wsp_known_steps(survey->import)->list.count &&
               !wsp_fact_headed(call, WSP_USERS, column->title);
    if (dates > 1)
      return wsp_cell_error(&call->context, survey->header, column->place,
                            "the sheet may be a list of leave, for which head its dates 'From' and "
                            "'To', or a staff list, for which head them 'Note'");
    if (answers > 1)
      return wsp_cell_error(&call->context, survey->header, column->place,
                            "'%s' may be a step or a fact; say which with {\"rows\":\"users\"} or "
                            "{\"table\":\"wsp_users\"}",
                            column->title);
  }
  return wsp_call_ok(call);
}

bool wsp_store_staff_list(const wsp_survey *survey) {
  if (!wsp_check_captions(survey, WSP_USERS, 0) || !check_staff_columns(survey) ||
      !check_other_readings(survey) || !check_namesakes(survey) || !store_people(survey, false))
    return false;
  WSP_EACH(column, &survey->columns) {
    if (column != survey->names && column->holds != WSP_HOLDS_MARKS &&
        wsp_is_among(column->heading, WSP_GROUP_HEADINGS) && !store_groups(survey, column))
      return false;
  }
  return store_managers(survey) && store_staff_roles(survey);
}

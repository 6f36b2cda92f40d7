/* Lays out a grid's axes, and counts what the workflow and the company know of their names. */
#include "import/grid.h"

static wsp_axis_kind kind_headed(const char *cell) {
  wsp_heading heading = wsp_heading_of(cell);
  if (wsp_is_among(heading, WSP_PERSON_HEADINGS | WSP_HEADS(ADDRESSES)))
    return WSP_OF_PEOPLE;
  if (wsp_is_among(heading, WSP_ROLE_HEADINGS))
    return WSP_OF_ROLES;
  return heading == WSP_HEADS_STEPS ? WSP_OF_STEPS : WSP_OF_ANYTHING;
}

/* It may name both axes, as in "Role \ Task". */
static void read_corner(wsp_grid *grid) {
  const char *corner = grid->survey->names->title, *slash = corner ? strpbrk(corner, "\\/") : NULL;
  grid->rows.said = kind_headed(
      slash ? wsp_format(grid->survey->call, "%.*s", (int)(slash - corner), corner) : corner);
  if (slash && kind_headed(slash + 1) != grid->rows.said)
    grid->columns.said = kind_headed(slash + 1);
}

/* Numbers are users and roles too often by chance. */
static void add_line(const wsp_survey *survey, wsp_axis *axis, const wsp_sheet_row *row,
                     int place) {
  wsp_import *import = survey->import;
  const char *name = row->cells[place];
  bool is_integer = wsp_typed_id(name).integer;
  axis->integers += is_integer;
  axis->steps += wsp_step_named(import, name) != WSP_NO_STEP;
  axis->people += !is_integer && wsp_user_named(import, name) >= 0;
  axis->roles += !is_integer && wsp_is_known_role(import, name);
  axis->jobs +=
      wsp_mentions(name, "manager clerk officer director controller accountant assistant "
                         "analyst supervisor approver requester buyer auditor head_of cfo ceo");
  (void)WSP_PUSH(&survey->call->arena, &axis->lines, (wsp_grid_line){name, row, place});
}

static bool has_any_mark(const wsp_survey *survey, const wsp_sheet_row *row) {
  for (int place = 0; place < row->count; place++)
    if (row->cells[place] &&
        (place >= survey->columns.count || survey->columns.items[place].holds != WSP_HOLDS_TEXT))
      return true;
  return false;
}

static bool lay_out_rows(wsp_grid *grid) {
  const wsp_survey *survey = grid->survey;
  wsp_context *context = &survey->call->context;
  WSP_EACH(row, &survey->rows) {
    if (!wsp_tick(context, 3000))
      return false;
    if (wsp_sheet_cell(row, survey->names->place))
      add_line(survey, &grid->rows, row, survey->names->place);
    else if (has_any_mark(survey, row))
      return wsp_cell_error(context, row, survey->names->place, "the row has no name; fill it in");
  }
  return wsp_ok(context);
}

/* Text under the name of a row, a person or a role is a faulty mark. So is text between two columns
 * of marks, unless its heading explains it. */
static bool is_faulty_line(const wsp_survey *survey, const wsp_column *column, wsp_spellings *rows,
                           bool between) {
  wsp_import *import = survey->import;
  if (column->holds != WSP_HOLDS_TEXT && column->holds != WSP_HOLDS_NUMBERS)
    return false;
  if (column->heading != WSP_HEADS_ANYTHING)
    return false;
  return wsp_find_spelling(survey->call, rows, column->title) >= 0 ||
         wsp_user_named(import, column->title) >= 0 || wsp_is_known_role(import, column->title) ||
         (column->holds == WSP_HOLDS_TEXT && (column->near_marks > column->texts / 2 ||
                                              (between && !wsp_known_steps(import)->list.count)));
}

static bool lay_out_columns(wsp_grid *grid) {
  wsp_survey *survey = grid->survey;
  wsp_spellings rows = {0};
  int first = survey->columns.count, last = -1;
  WSP_EACH(row, &grid->rows.lines)
    wsp_add_spelling(survey->call, &rows, wsp_text_id(row->name));
  for (int place = 0; place < survey->columns.count; place++) {
    wsp_column *column = &survey->columns.items[place];
    if (column->holds == WSP_MAY_HOLD_MARKS)
      column->holds = WSP_HOLDS_MARKS;
    if (column->holds == WSP_HOLDS_MARKS) {
      first = WSP_MIN(first, place);
      last = place;
    }
  }
  for (int place = 0; place < survey->columns.count && wsp_tick(&survey->call->context, 3000);
       place++) {
    wsp_column *column = &survey->columns.items[place];
    bool stands_in = last < 0 && column->holds >= WSP_HOLDS_NUMBERS &&
                     column->heading != WSP_HEADS_REMARKS &&
                     !wsp_is_among(column->heading, WSP_STATUS_HEADINGS);
    if (stands_in || is_faulty_line(survey, column, &rows, first < place && place < last))
      column->holds = WSP_HOLDS_MARKS;
    if (column->holds == WSP_HOLDS_MARKS)
      add_line(survey, &grid->columns, survey->header, place);
    else if (column->holds == WSP_HOLDS_TEXT)
      wsp_check_status(survey, column);
  }
  if (!grid->columns.lines.count || !grid->rows.lines.count)
    return wsp_refuse(survey->call,
                      "the sheet has no marks under the header in row %d; if it is a list, say of "
                      "what with the options 'table' and 'columns'" WSP_COLUMNS_WARNING,
                      survey->header->number);
  return wsp_call_ok(survey->call);
}

static bool count_marks(wsp_grid *grid) {
  wsp_context *context = &grid->survey->call->context;
  WSP_EACH(row, &grid->rows.lines) {
    for (int i = 0; i < grid->columns.lines.count && wsp_tick(context, 50); i++) {
      wsp_mark mark = wsp_mark_in(wsp_crossing(grid, row, &grid->columns.lines.items[i]).name);
      grid->counts[mark] += grid->counts[mark] < INT32_MAX / 4;
      grid->marks |= 1U << mark;
    }
  }
  return wsp_ok(context);
}

wsp_grid_line wsp_find_mark(const wsp_grid *grid, unsigned marks) {
  WSP_EACH(row, &grid->rows.lines) {
    for (int i = 0; (grid->marks & marks) && i < grid->columns.lines.count &&
                    wsp_tick(&grid->survey->call->context, 50);
         i++) {
      wsp_grid_line cell = wsp_crossing(grid, row, &grid->columns.lines.items[i]);
      if (cell.name && wsp_has_mark(cell.name, marks))
        return cell;
    }
  }
  return (wsp_grid_line){0};
}

bool wsp_store_grid(wsp_survey *survey) {
  wsp_grid grid = {.survey = survey, .rows.word = "row", .columns.word = "column"};
  read_corner(&grid);
  if (!wsp_check_strays(survey, "step") || !lay_out_rows(&grid) || !lay_out_columns(&grid) ||
      !count_marks(&grid) || !wsp_read_axes(&grid))
    return false;
  if (grid.table == WSP_CONSTRAINTS)
    return wsp_store_conflict_grid(&grid);
  return wsp_check_captions(survey, grid.table, wsp_granting_marks(&grid)) &&
         wsp_store_matrix(&grid);
}

/* Decides what the rows and the columns of a grid stand for. Options count first, then names that
 * are known, and then the corner. With none of those, people are in the rows and steps in the
 * columns. */
#include "import/grid.h"

static bool is_half_of(int count, const wsp_axis *axis) {
  return count > 0 && 2 * count >= axis->lines.count;
}

static bool names_holders(wsp_axis_kind kind) {
  return kind == WSP_OF_PEOPLE || kind == WSP_OF_ROLES;
}

static bool has_known_holders(const wsp_axis *axis) {
  return is_half_of(axis->people, axis) || is_half_of(axis->roles, axis);
}

static bool read_as(wsp_grid *grid, wsp_table table, const wsp_axis *members) {
  grid->table = table;
  grid->members = members;
  grid->holders = members == &grid->rows ? &grid->columns : &grid->rows;
  return true;
}

static bool refuse_readings(const wsp_grid *grid, const char *first, const char *first_option,
                            const char *second, const char *second_option) {
  const wsp_survey *survey = grid->survey;
  return wsp_cell_error(&survey->call->context, survey->header, survey->names->place,
                        "the sheet may hold %s, or %s; say which with {%s} or {%s}", first, second,
                        first_option, second_option);
}

bool wsp_refuse_people_or_roles(const wsp_grid *grid) {
  const wsp_axis *holders = grid->holders;
  const char *people =
      wsp_format(grid->survey->call, "the rights of people such as '%s' in its %ss",
                 holders->lines.items[0].name, holders->word);
  return refuse_readings(grid, people, "\"rows\":\"users\"", "those of roles",
                         "\"rows\":\"roles\"");
}

/* Counts the names that are on both axes, and those of them that cross at a yes. */
static int count_namesakes(const wsp_grid *grid, int *marked) {
  wsp_call *call = grid->survey->call;
  wsp_spellings names = {0};
  WSP_LIST(const wsp_grid_line *) lines = {0};
  int count = *marked = 0;
  WSP_EACH(column, &grid->columns.lines) {
    if (wsp_add_spelling(call, &names, wsp_text_id(column->name)) == lines.count)
      (void)WSP_PUSH(&call->arena, &lines, column);
  }
  for (int i = 0; lines.count && i < grid->rows.lines.count && wsp_tick(&call->context, 500); i++) {
    const wsp_grid_line *row = &grid->rows.lines.items[i];
    int twin = wsp_find_spelling(call, &names, row->name);
    count += twin >= 0;
    *marked +=
        twin >= 0 && wsp_has_mark(wsp_crossing(grid, row, lines.items[twin]).name, WSP_YES_MARKS);
  }
  return count;
}

bool wsp_has_marked_diagonal(const wsp_grid *grid) {
  int marked;
  count_namesakes(grid, &marked);
  return marked > 0;
}

static bool has_like_axes(const wsp_grid *grid) {
  const wsp_axis *rows = &grid->rows, *columns = &grid->columns;
  int marked, shared = count_namesakes(grid, &marked);
  if (is_half_of(rows->steps, rows) && is_half_of(columns->steps, columns))
    return !(names_holders(rows->said) && (marked || rows->integers || has_known_holders(rows)));
  return !rows->integers && is_half_of(shared, rows) && is_half_of(shared, columns) &&
         !(names_holders(rows->said) && marked);
}

static bool read_like_axes(wsp_grid *grid) {
  const wsp_axis *rows = &grid->rows;
  bool are_steps = rows->steps || grid->columns.steps;
  if (!are_steps && (has_known_holders(rows) || rows->said == WSP_OF_ROLES))
    return wsp_line_error(
        grid, &rows->lines.items[0],
        "'%s' is no step, and both axes have such names; conflicts are between steps, so list the "
        "steps that these stand for, or pass {\"rows\":\"roles\"} if the columns are steps",
        rows->lines.items[0].name);
  if (names_holders(rows->said) || rows->integers || is_half_of(rows->people, rows) ||
      (!are_steps && wsp_has_marked_diagonal(grid)))
    return refuse_readings(
        grid, "conflicts between steps", "\"table\":\"wsp_constraints\"", "rights",
        rows->said == WSP_OF_ROLES ? "\"rows\":\"roles\"" : "\"rows\":\"users\"");
  return read_as(grid, WSP_CONSTRAINTS, &grid->columns);
}

static bool is_of_people(const wsp_axis *axis) {
  return is_half_of(axis->people, axis) ||
         (axis->said == WSP_OF_PEOPLE && !is_half_of(axis->roles, axis));
}

static bool is_of_roles(const wsp_axis *axis) {
  return is_half_of(axis->roles, axis) ||
         (axis->said == WSP_OF_ROLES && !is_half_of(axis->people, axis));
}

/* The axis of the roles if the other has their holders, or NULL. */
static const wsp_axis *find_held_roles(const wsp_grid *grid) {
  const wsp_axis *rows = &grid->rows, *columns = &grid->columns;
  int said = grid->survey->call->options.rows;
  if ((is_of_people(rows) || (said == WSP_ROWS_OF_USERS && !rows->said)) && is_of_roles(columns))
    return columns;
  if ((is_of_roles(rows) || (said == WSP_ROWS_OF_ROLES && !rows->said)) && is_of_people(columns))
    return rows;
  return NULL;
}

static bool has_steps_in_rows(const wsp_grid *grid) {
  const wsp_axis *rows = &grid->rows, *columns = &grid->columns;
  if (names_holders(rows->said) && (columns->steps || rows->integers))
    return false;
  if (rows->steps || columns->steps)
    return (int64_t)rows->steps * columns->lines.count >
               (int64_t)columns->steps * rows->lines.count &&
           (!columns->steps || !grid->survey->call->options.rows);
  if (has_known_holders(rows) || names_holders(rows->said) || columns->said == WSP_OF_STEPS)
    return false;
  return rows->said == WSP_OF_STEPS || names_holders(columns->said) || has_known_holders(columns) ||
         (grid->marks & WSP_MARKED(RESPONSIBLE));
}

/* WSP_OF_ANYTHING if they may be either. */
static wsp_axis_kind kind_of_holders(wsp_grid *grid) {
  const wsp_axis *axis = grid->holders;
  const wsp_survey *survey = grid->survey;
  wsp_axis_kind said = axis->said;
  /* Above a column of steps, Role can only mean the header. */
  if (!said && grid->rows.said == WSP_OF_ROLES)
    said = WSP_OF_ROLES;
  if (survey->call->options.rows)
    return survey->call->options.rows == WSP_ROWS_OF_ROLES ? WSP_OF_ROLES : WSP_OF_PEOPLE;
  if (said == WSP_OF_PEOPLE)
    return !axis->people && is_half_of(axis->roles, axis) ? WSP_OF_ANYTHING : said;
  if (said == WSP_OF_ROLES)
    return !axis->roles && is_half_of(axis->people, axis) ? WSP_OF_ANYTHING : said;
  if (axis->people &&
      (!axis->roles || (axis->people == axis->lines.count && axis->roles < axis->people)))
    return WSP_OF_PEOPLE;
  if (axis->roles)
    return !axis->people && is_half_of(axis->roles, axis) ? WSP_OF_ROLES : WSP_OF_ANYTHING;
  grid->is_guess = axis->integers < axis->lines.count;
  bool hints_at_roles =
      is_half_of(axis->jobs, axis) || (grid->marks & WSP_RACI_MARKS) ||
      (axis == &grid->rows && wsp_is_among(survey->names->heading, WSP_GROUP_HEADINGS));
  return hints_at_roles ? WSP_OF_ANYTHING : WSP_OF_PEOPLE;
}

static bool read_as_wanted(wsp_grid *grid, wsp_table table) {
  const wsp_axis *rows = &grid->rows, *columns = &grid->columns;
  if (table == WSP_CONSTRAINTS)
    return read_as(grid, table, columns);
  if (table != WSP_USER_ROLES)
    return read_as(grid, table, has_steps_in_rows(grid) ? rows : columns);
  const wsp_axis *roles = find_held_roles(grid);
  bool roles_in_rows = grid->survey->call->options.rows == WSP_ROWS_OF_ROLES || is_of_roles(rows) ||
                       is_of_people(columns);
  if (!roles)
    roles = roles_in_rows && !is_of_roles(columns) ? rows : columns;
  return read_as(grid, table, roles);
}

bool wsp_read_axes(wsp_grid *grid) {
  const wsp_survey *survey = grid->survey;
  const wsp_axis *rows = &grid->rows, *columns = &grid->columns;
  bool is_told = survey->call->options.rows;
  if (survey->wanted != WSP_TABLES)
    return read_as_wanted(grid, survey->wanted);
  if (!is_told && has_like_axes(grid))
    return read_like_axes(grid);
  const wsp_axis *roles =
      rows->steps || columns->steps || rows->said == WSP_OF_STEPS ? NULL : find_held_roles(grid);
  /* A workflow's first steps may be named after those who do them. */
  bool may_be_steps =
      roles == columns && !columns->said && !wsp_known_steps(survey->import)->list.count;
  if (may_be_steps && !is_told)
    return wsp_check_captions(survey, WSP_USER_ROLES, wsp_granting_marks(grid)) &&
           refuse_readings(grid, "people's roles", "\"table\":\"wsp_user_roles\"",
                           "their rights to new steps", "\"table\":\"wsp_authorizations\"");
  if (roles && !may_be_steps)
    return read_as(grid, WSP_USER_ROLES, roles);
  read_as(grid, WSP_AUTHORIZATIONS, has_steps_in_rows(grid) ? rows : columns);
  wsp_axis_kind kind = kind_of_holders(grid);
  if (kind == WSP_OF_ROLES)
    grid->table = WSP_STEP_ROLES;
  return kind != WSP_OF_ANYTHING || wsp_refuse_people_or_roles(grid);
}

/* Stores a grid of who has which steps, or which roles. */
#include "import/diagram.h"
#include "import/grid.h"
#include "import/pairings.h"

typedef struct {
  const wsp_grid *grid;
  wsp_import *import;
  unsigned yes;                            /* the marks that say so here */
  wsp_id *members;                         /* per line; with no text for one that is passed over */
  wsp_ids names;                           /* of the holders */
  WSP_LIST(const wsp_grid_line *) holders; /* per name */
} rights_matrix;

static bool refuse_mark(const wsp_grid *grid, unsigned marks, const char *why) {
  wsp_grid_line cell = wsp_find_mark(grid, marks);
  return cell.name && wsp_line_error(grid, &cell, "'%s', under '%s', %s", cell.name,
                                     grid->survey->header->cells[cell.place], why);
}

static bool grid_has_ticks(const wsp_grid *grid) {
  return grid->marks & (WSP_MARKED(TICK) | WSP_MARKED(YES));
}

unsigned wsp_granting_marks(const wsp_grid *grid) {
  return WSP_YES_MARKS | WSP_MARKED(RESPONSIBLE) | (grid_has_ticks(grid) ? 0 : WSP_MARKED(TIMES));
}

/* What a cross means depends on the marks beside it. */
static bool settle_marks(rights_matrix *matrix) {
  const wsp_grid *grid = matrix->grid;
  const int *counts = grid->counts;
  int noes = counts[WSP_MARK_BLANK] + counts[WSP_MARK_ZERO] + counts[WSP_MARK_NO];
  matrix->yes = wsp_granting_marks(grid);
  unsigned faulty = 1U << WSP_NO_MARK;
  if (!counts[WSP_MARK_RESPONSIBLE] || (grid->marks & (WSP_YES_MARKS | WSP_SIGN_MARKS)))
    faulty |= WSP_RACI_MARKS;
  if (grid->marks & faulty)
    return refuse_mark(
        grid, faulty,
        "is not a mark; write x, yes or a tick, or else no, a dash or nothing, or use only the "
        "letters of RACI. "
        "A limit needs a column of its own, and one for readers may be headed 'Note'. If this is a "
        "list, say of what with the options 'table' and 'columns'" WSP_COLUMNS_WARNING);
  if (counts[WSP_MARK_CROSS] && !grid_has_ticks(grid))
    return refuse_mark(
        grid, WSP_MARKED(CROSS),
        "may mean yes or no, since the sheet has no ticks; write one of those words");
  if (counts[WSP_MARK_TICK] && counts[WSP_MARK_X] > noes)
    return refuse_mark(
        grid, WSP_MARKED(X),
        "may mean yes or no, since the sheet has ticks too; write one of those words");
  return true;
}

static bool says_yes(const rights_matrix *matrix, const wsp_grid_line *holder,
                     const wsp_grid_line *member) {
  return wsp_has_mark(wsp_crossing(matrix->grid, holder, member).name, matrix->yes);
}

/* A new step is far more often a misspelt one, unless the sheet has every old one too and no flow
 * says what the steps are. */
static bool may_add_steps(const rights_matrix *matrix) {
  wsp_import *import = matrix->import;
  return matrix->grid->members->steps >= wsp_known_steps(import)->list.count &&
         !wsp_has_rows(import->writer.call, WSP_FLOWS, import->writer.workflow);
}

/* Such as Trained, with a yes or a no for everyone, while all the other columns have signs and
 * gaps. */
static bool looks_like_a_flag(const wsp_grid *grid, const wsp_grid_line *line) {
  const wsp_column *column = &grid->survey->columns.items[line->place];
  if (grid->members != &grid->columns || grid->survey->wanted != WSP_TABLES)
    return false;
  wsp_id first_word = {line->name, (int)strcspn(line->name, " _"), false};
  bool is_question = wsp_is_one_of(first_word, "is has");
  bool has_all_words = column->filled == grid->rows.lines.count &&
                       column->marks == WSP_WORD_MARKS &&
                       column->filled == grid->counts[WSP_MARK_YES] + grid->counts[WSP_MARK_NO];
  return column->heading == WSP_HEADS_FLAGS || is_question ||
         (wsp_senses_of(line->name) & WSP_SAYS_ENDED) ||
         (has_all_words && (grid->marks & WSP_SIGN_MARKS));
}

/* A row with only a name, which heads the steps below it. */
static bool is_section(const wsp_grid *grid, const wsp_grid_line *line) {
  if (grid->members != &grid->rows)
    return false;
  WSP_EACH(column, &grid->columns.lines) {
    if (wsp_crossing(grid, line, column).name)
      return false;
  }
  return true;
}

static wsp_id step_of_line(const rights_matrix *matrix, const wsp_grid_line *line, bool adding) {
  wsp_import *import = matrix->import;
  const wsp_grid *grid = matrix->grid;
  bool is_new = wsp_step_named(import, line->name) == WSP_NO_STEP;
  if (is_new && !adding && is_section(grid, line))
    return (wsp_id){0};
  if (is_new && adding && looks_like_a_flag(grid, line))
    wsp_line_error(grid, line,
                   "'%s' may be a step, or may describe the rows; pass {\"table\":\"%s\"} if it is "
                   "a step, or else delete any rows that it rules out and head it 'Note'",
                   line->name, wsp_table_name(grid->table));
  if (is_new && !adding && !grid->members->steps)
    wsp_line_error(grid, line,
                   "workflow '%s' has no step with the id or the label '%s', nor any other of "
                   "these; correct them, or add the steps first. If the sheet gives people their "
                   "roles, pass {\"table\":\"wsp_user_roles\"}",
                   import->writer.workflow.text, line->name);
  int step = wsp_step_in_cell(import, line->row, line->place, line->name, adding);
  return step < 0 ? (wsp_id){0} : import->steps.list.items[step];
}

static bool read_members(rights_matrix *matrix) {
  wsp_call *call = matrix->import->writer.call;
  const wsp_axis *axis = matrix->grid->members;
  bool are_roles = matrix->grid->table == WSP_USER_ROLES,
       adding = !are_roles && may_add_steps(matrix);
  wsp_ids seen = {.arena = &call->lasting};
  matrix->members = WSP_NEW(&call->lasting, wsp_id, axis->lines.count);
  for (int i = 0; matrix->members && i < axis->lines.count && wsp_tick(&call->context, 500); i++) {
    const wsp_grid_line *line = &axis->lines.items[i];
    wsp_id member = matrix->members[i] = are_roles ? wsp_role_in_cell(matrix->import, line->name)
                                                   : step_of_line(matrix, line, adding);
    int count = seen.list.count;
    if (member.text && wsp_add_id(&seen, member) < count)
      wsp_line_error(matrix->grid, line, "%s '%s' has two %ss; keep one",
                     are_roles ? "role" : "step", line->name, axis->word);
  }
  return wsp_call_ok(call);
}

static bool check_twin(const rights_matrix *matrix, const wsp_grid_line *holder,
                       const wsp_grid_line *twin) {
  const wsp_grid *grid = matrix->grid;
  WSP_EACH(member, &grid->members->lines) {
    wsp_grid_line cell = wsp_crossing(grid, holder, member);
    if (says_yes(matrix, holder, member) != says_yes(matrix, twin, member))
      return wsp_line_error(grid, &cell, "%s has the same name and another mark; keep one",
                            twin->row == holder->row
                                ? "an earlier column"
                                : wsp_format(grid->survey->call, "row %d", twin->row->number));
  }
  return wsp_tick(&grid->survey->call->context, 100L * grid->members->lines.count);
}

static bool read_holder(rights_matrix *matrix, const wsp_grid_line *line) {
  wsp_import *import = matrix->import;
  wsp_call *call = import->writer.call;
  wsp_table table = matrix->grid->table;
  wsp_id name = table == WSP_STEP_ROLES ? wsp_role_in_cell(import, line->name)
                                        : wsp_user_in_cell(import, line->name);
  int number = name.text ? wsp_add_id(&matrix->names, name) : -1;
  if (number >= 0 && number < matrix->holders.count)
    return check_twin(matrix, line, matrix->holders.items[number]);
  if (number < 0 || !WSP_PUSH(&call->lasting, &matrix->holders, line))
    return false;
  const char *refusal = table == WSP_STEP_ROLES ? NULL : wsp_welcome_user(import, name);
  return refusal ? wsp_line_error(matrix->grid, line, "%s", refusal) : wsp_call_ok(call);
}

static bool store_matrix_limits(const wsp_grid *grid) {
  WSP_EACH(column, &grid->survey->columns) {
    if (column->holds != WSP_HOLDS_NUMBERS || !column->filled)
      continue;
    if (grid->holders == &grid->rows && grid->table != WSP_STEP_ROLES)
      return wsp_store_limits(grid->survey);
    return wsp_cell_error(&grid->survey->call->context, grid->survey->header, column->place,
                          "'%s' may hold limits, and only people have those; put them in a staff "
                          "list, or head the column 'Note'",
                          column->title);
  }
  return true;
}

static bool clear_matrix_part(const rights_matrix *matrix) {
  const wsp_grid *grid = matrix->grid;
  if (grid->table == WSP_USER_ROLES)
    return true;
  /* To advise `replace` on a guess could cost the real rights. */
  if (grid->is_guess && !grid->survey->call->options.replace &&
      wsp_has_part(matrix->import, grid->table, "1"))
    return wsp_refuse_people_or_roles(grid);
  const char *part = grid->table == WSP_STEP_ROLES ? "roles" : "rights";
  return wsp_clear_part(matrix->import, grid->table, grid->table == WSP_DENIALS ? "denials" : part);
}

static bool store_marks(const rights_matrix *matrix) {
  wsp_import *import = matrix->import;
  wsp_call *call = import->writer.call;
  const wsp_grid *grid = matrix->grid;
  wsp_pairings roles = {.table = WSP_USER_ROLES, .subject = 1, .value = 0};
  wsp_arena mark = call->arena;
  for (int holder = 0; holder < matrix->holders.count; holder++) {
    wsp_id name = matrix->names.list.items[holder];
    for (int i = 0; i < grid->members->lines.count && wsp_tick(&call->context, 50); i++) {
      wsp_id member = matrix->members[i];
      bool yes = says_yes(matrix, matrix->holders.items[holder], &grid->members->lines.items[i]);
      if (grid->table == WSP_USER_ROLES) {
        wsp_add_pairing(call, &roles, member, yes ? name : (wsp_id){0});
      } else if (yes) {
        wsp_take_over_grant(import, grid->table, member, name);
        wsp_insert_pair(&import->writer, grid->table, member, name);
      }
    }
    wsp_arena_rewind(&call->arena, &mark);
  }
  return grid->table == WSP_USER_ROLES ? wsp_store_pairings(import, &roles) : wsp_call_ok(call);
}

/* All faults come out before any advice to replace something. */
bool wsp_store_matrix(const wsp_grid *grid) {
  wsp_import *import = grid->survey->import;
  rights_matrix matrix = {
      .grid = grid, .import = import, .names.arena = &import->writer.call->lasting};
  if (!settle_marks(&matrix) || !read_members(&matrix))
    return false;
  WSP_EACH(line, &grid->holders->lines) {
    if (!read_holder(&matrix, line))
      return false;
  }
  if (!store_matrix_limits(grid))
    return false;
  import->checked = grid->table == WSP_USER_ROLES ? WSP_USER_ROLES : WSP_TABLES;
  return clear_matrix_part(&matrix) && store_marks(&matrix);
}

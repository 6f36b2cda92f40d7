/* A sheet with people or roles in its rows, steps in its columns, and marks. */
#include "import/diagram.h"

typedef enum { NO_MARK, MARKED_NO, MARKED_YES } matrix_mark;

typedef struct {
  wsp_import *import;
  const wsp_sheet_row *header;
  int first;  /* the table's first column */
  int named;  /* the one with the names */
  int *steps; /* per column; -1 where there is none */
  wsp_table table;
  wsp_ids names;
  WSP_LIST(const wsp_sheet_row *) rows; /* per name */
} rights_matrix;

static matrix_mark read_mark(const char *cell) {
  if (!cell || WSP_READS(cell, "no", "0", "false"))
    return MARKED_NO;
  return WSP_READS(cell, "x", "yes", "1", "true") ? MARKED_YES : NO_MARK;
}

/* How many cells after the first column are filled, and how many of those are marks. */
static int count_filled(const wsp_sheet_row *row, int first, int *marks) {
  int filled = *marks = 0;
  for (int column = first + 1; column < row->count; column++) {
    filled += row->cells[column] != NULL;
    *marks += row->cells[column] && read_mark(row->cells[column]);
  }
  return filled;
}

bool wsp_has_only_marks(const wsp_sheet_row *row) {
  int marks, filled = count_filled(row, 0, &marks);
  return marks && marks >= filled - !row->cells[0];
}

static bool heads_totals(const char *cell) {
  return WSP_READS(cell, "total", "totals", "sum", "count");
}

bool wsp_fits_matrix(const wsp_sheet_row *header, const wsp_sheet_row *row) {
  int names = 0;
  for (int column = 0; column < row->count; column++) {
    if (heads_totals(row->cells[column]))
      return true;
    names += !read_mark(row->cells[column]) && !wsp_is_remark(wsp_sheet_cell(header, column));
  }
  return names <= 1;
}

/* A table may start further right than its title does. */
static int first_column(const wsp_sheet *sheet) {
  int first = -1, marks;
  for (const wsp_sheet_row *row = sheet->items; row < sheet->items + sheet->count; row++) {
    int column = 0;
    while (!row->cells[column])
      column++;
    if (count_filled(row, column, &marks) && (first < 0 || column < first))
      first = column;
  }
  return first < 0 ? 0 : first;
}

/* The widest row before the marks begin. Steps may be called 1, 2 and 3, so a row that is mostly no
 * marks can be it too. */
static const wsp_sheet_row *find_matrix_header(const wsp_sheet *sheet, int first) {
  const wsp_sheet_row *header = NULL;
  int widest = 0, marks;
  for (const wsp_sheet_row *row = sheet->items; row < sheet->items + sheet->count; row++) {
    int filled = count_filled(row, first, &marks);
    if (marks && (header || marks == filled))
      break;
    if (filled > widest) {
      header = row;
      widest = filled;
    }
  }
  return header;
}

/* The first, unless that has marks and another is headed as the names are. */
static int find_name_column(rights_matrix *matrix) {
  if (!read_mark(wsp_sheet_cell(matrix->header + 1, matrix->first)))
    return matrix->first;
  for (int column = matrix->first; column < matrix->header->count; column++) {
    const char *cell = matrix->header->cells[column];
    if (WSP_READS(cell, "name", "user", "person", "role") &&
        wsp_step_named(matrix->import, cell) == WSP_NO_STEP)
      return column;
  }
  return matrix->first;
}

/* NULL for the column of the names, and for remarks. */
static const char *step_heading(rights_matrix *matrix, int column) {
  const char *cell = matrix->header->cells[column];
  if (column < matrix->first || column == matrix->named ||
      (wsp_is_remark(cell) && wsp_step_named(matrix->import, cell) == WSP_NO_STEP))
    return NULL;
  return cell;
}

/* A new step is far more often a misspelt one, unless the sheet has every old one too and no flow
 * says what the steps are. */
static bool may_add_steps(rights_matrix *matrix) {
  wsp_import *import = matrix->import;
  int found = 0;
  for (int column = 0; column < matrix->header->count; column++) {
    const char *name = step_heading(matrix, column);
    found += name && wsp_step_named(import, name) >= 0;
  }
  return found >= wsp_known_steps(import)->list.count &&
         !wsp_has_rows(import->writer.call, WSP_FLOWS, import->writer.workflow);
}

static bool read_matrix_header(rights_matrix *matrix) {
  wsp_call *call = matrix->import->writer.call;
  const wsp_sheet_row *header = matrix->header;
  bool adding = may_add_steps(matrix);
  bool *seen = WSP_NEW(&call->lasting, bool, matrix->import->steps.list.count + header->count);
  matrix->steps = WSP_NEW(&call->lasting, int, header->count);
  for (int column = 0; matrix->steps && column < header->count && wsp_call_ok(call); column++) {
    const char *name = step_heading(matrix, column);
    int step = name ? wsp_step_in_cell(matrix->import, header, column, name, adding) : -1;
    if (step >= 0 && seen[step])
      wsp_cell_error(&call->context, header, column, "step '%s' has two columns; keep one", name);
    if (step >= 0)
      seen[step] = true;
    matrix->steps[column] = step;
  }
  return wsp_call_ok(call);
}

static bool check_marks(const rights_matrix *matrix, const wsp_sheet_row *row,
                        const wsp_sheet_row *twin) {
  wsp_context *context = &matrix->import->writer.call->context;
  int end = twin ? WSP_MAX(twin->count, row->count) : row->count;
  for (int column = matrix->first; column < end; column++) {
    const char *cell = wsp_sheet_cell(row, column),
               *heading = wsp_sheet_cell(matrix->header, column);
    if (column == matrix->named || (heading ? matrix->steps[column] < 0 : !cell))
      continue;
    if (!heading)
      return wsp_cell_error(context, row, column, "'%s' is in a column with no step in row %d",
                            cell, matrix->header->number);
    if (!read_mark(cell))
      return wsp_cell_error(context, row, column,
                            "'%s', under '%s', is not a mark; write x, yes, 1 or true, or else no, "
                            "0, false or nothing, or head the column 'Note'. If this is no matrix "
                            "of rights, row %d must be "
                            "the header of a list of rules or of one of wspext's tables",
                            cell, heading, matrix->header->number);
    if (twin && read_mark(cell) != read_mark(wsp_sheet_cell(twin, column)))
      return wsp_cell_error(context, row, column,
                            "row %d has the same name and another mark; keep one", twin->number);
  }
  return true;
}

/* A last row that counts the marks. */
static bool is_total(const rights_matrix *matrix, const wsp_sheet_row *row) {
  for (int column = matrix->named + 1; column < row->count; column++)
    if (row->cells[column] && row->cells[column][strspn(row->cells[column], "0123456789")])
      return false;
  return heads_totals(wsp_sheet_cell(row, matrix->named));
}

static bool store_matrix_row(rights_matrix *matrix, const wsp_sheet_row *row) {
  wsp_import *import = matrix->import;
  wsp_call *call = import->writer.call;
  const char *cell = wsp_sheet_cell(row, matrix->named);
  if (!cell)
    return row->count <= matrix->first ||
           wsp_cell_error(&call->context, row, matrix->named, "the row has no name; fill it in");
  wsp_id name = wsp_name_in_cell(import, cell);
  int number = name.text ? wsp_add_id(&matrix->names, name) : -1;
  if (number >= 0 && number < matrix->rows.count)
    return check_marks(matrix, row, matrix->rows.items[number]);
  if (number < 0 || !WSP_PUSH(&call->lasting, &matrix->rows, row) ||
      !check_marks(matrix, row, NULL))
    return false;
  const char *refusal = matrix->table == WSP_AUTHORIZATIONS ? wsp_welcome_user(import, name) : NULL;
  if (refusal)
    return wsp_cell_error(&call->context, row, matrix->named, "%s", refusal);
  for (int column = matrix->first; column < WSP_MIN(row->count, matrix->header->count); column++) {
    if (matrix->steps[column] < 0 || read_mark(row->cells[column]) != MARKED_YES)
      continue;
    wsp_id step = import->steps.list.items[matrix->steps[column]];
    wsp_take_over_grant(import, matrix->table, step, name);
    wsp_insert_pair(&import->writer, matrix->table, step, name);
  }
  return wsp_call_ok(call);
}

bool wsp_store_matrix(wsp_import *import, const wsp_sheet *sheet) {
  wsp_call *call = import->writer.call;
  rights_matrix matrix = {.import = import,
                          .first = sheet->count ? first_column(sheet) : 0,
                          .names.arena = &call->lasting};
  matrix.header = sheet->count ? find_matrix_header(sheet, matrix.first) : NULL;
  const wsp_sheet_row *end = matrix.header ? sheet->items + sheet->count : NULL;
  if (!matrix.header || matrix.header + 1 == end)
    return wsp_refuse(
        call, "line 1: the content is not BPMN, XES, JSON, an instance file with a '#Steps:' "
              "line, or a sheet with a header and rows; to import a file, pass "
              "readfile('name')");
  matrix.named = find_name_column(&matrix);
  bool roles = WSP_READS(wsp_sheet_cell(matrix.header, matrix.named), "role", "roles");
  if (call->options.rows)
    roles = call->options.rows == WSP_ROWS_OF_ROLES;
  matrix.table = roles ? WSP_STEP_ROLES : WSP_AUTHORIZATIONS;
  if (!wsp_clear_part(import, matrix.table, roles ? "roles" : "rights") ||
      !read_matrix_header(&matrix))
    return false;
  end -= is_total(&matrix, end - 1);
  wsp_arena mark = call->arena;
  for (const wsp_sheet_row *row = matrix.header + 1; row < end && store_matrix_row(&matrix, row);
       row++)
    wsp_arena_rewind(&call->arena, &mark);
  return wsp_call_ok(call);
}

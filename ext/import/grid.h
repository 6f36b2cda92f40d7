/* A sheet with names along both its axes, and marks between them. */
#ifndef WSP_GRID_H
#define WSP_GRID_H

#include "import/sheets.h"

typedef enum { WSP_OF_ANYTHING, WSP_OF_STEPS, WSP_OF_PEOPLE, WSP_OF_ROLES } wsp_axis_kind;

/* A row or a column, by the cell that names it. */
typedef struct {
  const char *name;
  const wsp_sheet_row *row;
  int place;
} wsp_grid_line;

typedef struct {
  WSP_LIST(wsp_grid_line) lines;
  const char *word;         /* "row" or "column" */
  wsp_axis_kind said;       /* by the corner */
  int steps, people, roles; /* how many of its names are known ones */
  int integers, jobs;       /* how many are numbers, and how many sound like jobs */
} wsp_axis;

typedef struct {
  wsp_survey *survey;
  wsp_axis rows, columns;
  int counts[WSP_MARKS];
  unsigned marks; /* a bit for each sort that it has */
  /* What axes.c finds. The members are steps or roles, and the holders have them. Conflicts have
   * steps for both. */
  wsp_table table;
  const wsp_axis *members, *holders;
  bool is_guess; /* nothing says that the holders are people */
} wsp_grid;

/* Where two lines cross, whichever of them is the row. */
static inline wsp_grid_line wsp_crossing(const wsp_grid *grid, const wsp_grid_line *a,
                                         const wsp_grid_line *b) {
  const wsp_grid_line *column = a->row == grid->survey->header ? a : b, *row = column == a ? b : a;
  return (wsp_grid_line){wsp_sheet_cell(row->row, column->place), row->row, column->place};
}

/* grid.c. Fails with the name of the line's cell before the message. */
#define wsp_line_error(grid, line, ...)                                                            \
  wsp_cell_error(&(grid)->survey->call->context, (line)->row, (line)->place, __VA_ARGS__)
/* The first cell with one of the marks. Its name is NULL if there is none. */
wsp_grid_line wsp_find_mark(const wsp_grid *grid, unsigned marks);

/* axes.c */
bool wsp_read_axes(wsp_grid *grid);
/* Whether a line crosses its namesake at a mark that says yes. */
bool wsp_has_marked_diagonal(const wsp_grid *grid);
/* Says that the holders may be either. */
bool wsp_refuse_people_or_roles(const wsp_grid *grid);

/* matrix.c */
/* The marks that say yes in this grid. */
unsigned wsp_granting_marks(const wsp_grid *grid);
bool wsp_store_matrix(const wsp_grid *grid);
/* conflicts.c */
bool wsp_store_conflict_grid(const wsp_grid *grid);

#endif

/* An integer program. Each *column* takes a whole number from 0 to its `most`, and the cost is to
 * be least. The first rows are *groups*: runs of columns whose values add up to just the bound. In
 * each other row the weighted sum is at most the bound. */
#ifndef WSP_PROGRAM_H
#define WSP_PROGRAM_H

#include "base/arena.h"
#include "base/bits.h"

typedef struct {
  int at; /* the row in a column's entries, and the column in a row's */
  int coefficient;
} wsp_coefficient;

typedef struct {
  int column_count, row_count, group_count;
  int stated_count; /* the rows from here on are cuts, which follow from those before */
  double *costs, fixed_cost;
  int *most;
  int64_t *bounds;
  int *column_starts; /* a column's group comes first, and its cuts last */
  wsp_coefficient *by_column;

  /* The rest is filled in by wsp_restrict_program. */
  int *row_starts;
  wsp_coefficient *by_row;
  int *column_origins, *row_origins; /* their numbers in the source; a cut has its row's */
  int *source_least;                 /* per column of the source */
  int source_count;
} wsp_program;

/* NOLINTBEGIN(bugprone-macro-parentheses): `entry` is declared, and cannot be bracketed */
#define WSP_EACH_ENTRY(entry, entries, starts, index)                                              \
  for (const wsp_coefficient *entry = (entries) + (starts)[index],                                 \
                             *entry##_end = (entries) + (starts)[(index) + 1];                     \
       entry < entry##_end; entry++)
/* NOLINTEND(bugprone-macro-parentheses) */
#define WSP_EACH_IN_COLUMN(entry, program, column)                                                 \
  WSP_EACH_ENTRY(entry, (program)->by_column, (program)->column_starts, column)
#define WSP_EACH_IN_ROW(entry, program, row)                                                       \
  WSP_EACH_ENTRY(entry, (program)->by_row, (program)->row_starts, row)

/* Or -1. */
WSP_INLINE int wsp_group_of_column(const wsp_program *program, int column) {
  int first = program->column_starts[column];
  return first < program->column_starts[column + 1] &&
                 program->by_column[first].at < program->group_count
             ? program->by_column[first].at
             : -1;
}

/* The program that is left when each column of `source` is kept between `least` and `most`, without
 * the columns that are then fixed and the rows that cannot be broken, and with cuts. NULL if it
 * plainly has no solution, and on failure. */
wsp_program *wsp_restrict_program(wsp_arena *arena, const wsp_program *source, const int *least,
                                  const int *most);

/* Turns a solution into one of the source. */
void wsp_widen_solution(const wsp_program *program, const int *values, int *source_values);

/* In whole numbers, so with no rounding. `sums` is scratch, with one for each row. */
bool wsp_solves_program(const wsp_program *program, const int *values, int64_t *sums);
double wsp_solution_cost(const wsp_program *program, const int *values);

/* cuts.c. A knapsack row, with each weight rounded to what it takes of `parts` equal parts of the
 * bound. This is Fekete and Schepers' dual feasible function. */
enum { WSP_MOST_CUTS_OF_A_ROW = 4 };
int64_t wsp_cut_bound(int parts);
int wsp_cut_coefficient(int weight, int64_t bound, int parts);
/* Adds the parts of the cut that suits a weight, unless they are there. `parts` ends at a 0. */
void wsp_propose_cut(int weight, int64_t bound, int parts[WSP_MOST_CUTS_OF_A_ROW]);

#endif

/* The filled cells of a workbook's sheet. They are written as CSV, so that one reader serves both.
 */
#ifndef WSP_CELL_GRID_H
#define WSP_CELL_GRID_H

#include "base/text.h"

enum { WSP_GRID_ROWS = 1048576, WSP_GRID_COLUMNS = 16384 };

/* Rows count from 1, and columns from 0, as in sheet.h. */
typedef struct {
  int row, column;
} wsp_grid_place;

typedef struct {
  wsp_grid_place place;
  const char *text;
} wsp_grid_cell;

typedef struct {
  wsp_grid_place first, last;
  const char *text; /* of its first cell, once that has been reached */
} wsp_merged_range;

/* A number whose format shows a currency. */
typedef struct {
  int cell;
  const char *currency;
} wsp_priced_cell;

typedef struct {
  WSP_LIST(wsp_grid_cell) cells; /* row by row, from left to right */
  WSP_LIST(wsp_merged_range) merged;
  WSP_LIST(wsp_priced_cell) priced;
  uint64_t text_size; /* with a shared string counted once */
} wsp_cell_grid;

/* Each cell keeps its row and column. NULL on failure. */
const char *wsp_grid_as_csv(wsp_arena *arena, wsp_cell_grid *grid);

#endif

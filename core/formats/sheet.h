/* A sheet as spreadsheets save it. */
#ifndef WSP_SHEET_H
#define WSP_SHEET_H

#include "base/text.h"

typedef struct {
  const char **cells; /* with no outer spaces; NULL for an empty one */
  int count;          /* up to the last that is not empty */
  int number;         /* as the spreadsheet shows it */
} wsp_sheet_row;

/* The rows that are neither blank nor comments. */
typedef WSP_LIST(wsp_sheet_row) wsp_sheet;

/* Cells may be parted by commas, semicolons or tabs. */
bool wsp_read_sheet(wsp_arena *arena, const char *content, wsp_sheet *sheet);

static inline const char *wsp_sheet_cell(const wsp_sheet_row *row, int column) {
  return column >= 0 && column < row->count ? row->cells[column] : NULL;
}

/* Fails with the cell's name, such as C4, before the message. Returns false. */
bool wsp_cell_error(wsp_context *context, const wsp_sheet_row *row, int column, const char *format,
                    ...) WSP_PRINTF(4, 5);

#endif

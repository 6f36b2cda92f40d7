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

/* Gives those rows one at a time. A copy of it goes on from the same place. */
typedef struct {
  wsp_arena *arena;
  const char *at;
  char separator;
  bool past_top;
  wsp_text text;   /* the row's cells, each ending in NUL */
  wsp_ints starts; /* of each in `text`; -1 for an empty one */
  WSP_LIST(const char *) cells;
  wsp_sheet *comments; /* if set, it gets each comment as a row of one cell */
  wsp_sheet_row row;   /* valid until the next is read */
} wsp_sheet_reader;

/* Cells may be parted by commas, semicolons or tabs. */
wsp_sheet_reader wsp_open_sheet(wsp_arena *arena, const char *content);
/* False after the last row, and on failure. */
bool wsp_next_row(wsp_sheet_reader *reader);
/* Keeps the next rows, up to `most` of them. */
bool wsp_read_sheet(wsp_sheet_reader reader, int most, wsp_sheet *sheet);

static inline const char *wsp_sheet_cell(const wsp_sheet_row *row, int column) {
  return column >= 0 && column < row->count ? row->cells[column] : NULL;
}

/* Fails with the cell's name, such as C4, before the message. Returns false. */
bool wsp_cell_error(wsp_context *context, const wsp_sheet_row *row, int column, const char *format,
                    ...) WSP_PRINTF(4, 5);

#endif

#include "formats/cell_grid.h"

#include "formats/amounts.h"
#include "formats/sheet.h"

#include <stdlib.h>
#include <string.h>

/* Gaps, shared strings and merged cells all take more room in CSV than in a workbook. This is how
 * much more they may take. */
enum { CSV_ALLOWANCE = 4 << 20, CSV_BYTES_PER_CELL = 512 };

typedef struct {
  wsp_context *context;
  wsp_cell_grid *grid;
  wsp_text csv;
  int64_t room;
  int row, rows_ended;
  const char **line; /* the row's cells by column; all NULL from `width` on */
  int width;
  /* The merged ranges that cross the row. The list is sorted, and those before are used up. */
  int first_open, next_merged;
} csv_writer;

static bool spend_csv_room(csv_writer *writer, int column, size_t size) {
  writer->room -= (int64_t)size;
  if (writer->room >= 0)
    return wsp_tick(writer->context, 5 + (int64_t)size);
  return wsp_cell_error(writer->context, &(wsp_sheet_row){.number = writer->row}, column,
                        "the sheet is far larger than its filled cells warrant; delete cells that "
                        "are far to the right, merged over a wide area, or repeat a long text");
}

static int compare_first_rows(const void *a, const void *b) {
  const wsp_merged_range *one = a, *other = b;
  if (one->first.row != other->first.row)
    return one->first.row - other->first.row;
  return one->first.column - other->first.column;
}

static void find_open_ranges(csv_writer *writer) {
  wsp_merged_range *ranges = writer->grid->merged.items;
  for (; writer->next_merged < writer->grid->merged.count; writer->next_merged++) {
    wsp_merged_range *range = &ranges[writer->next_merged];
    if (range->first.row > writer->row)
      break;
    range->text = range->first.row == writer->row ? writer->line[range->first.column] : NULL;
  }
  for (int i = writer->first_open; i < writer->next_merged; i++)
    if (ranges[i].last.row < writer->row)
      ranges[i] = ranges[writer->first_open++];
}

/* A program may keep values under a merged cell, where nobody sees them. */
static bool clear_covered_cells(csv_writer *writer, const wsp_merged_range *range) {
  int from = range->first.column + (range->first.row == writer->row);
  int to = WSP_MIN(range->last.column + 1, writer->width);
  for (int column = from; column < to; column++)
    writer->line[column] = NULL;
  return spend_csv_room(writer, range->first.column, 1 + (size_t)WSP_MAX(to - from, 0));
}

static bool spread_merged_cell(csv_writer *writer, const wsp_merged_range *range) {
  for (int column = range->first.column; column <= range->last.column; column++)
    writer->line[column] = range->text;
  writer->width = WSP_MAX(writer->width, range->last.column + 1);
  return spend_csv_room(writer, range->first.column,
                        (size_t)(range->last.column - range->first.column));
}

/* A merged cell speaks for all that it covers, unless it is alone in its row, as a title is. */
static bool apply_merged_ranges(csv_writer *writer) {
  find_open_ranges(writer);
  if (writer->first_open == writer->next_merged)
    return true;
  const wsp_merged_range *ranges = writer->grid->merged.items;
  for (int i = writer->first_open; i < writer->next_merged; i++)
    if (!clear_covered_cells(writer, &ranges[i]))
      return false;
  int shown = 0;
  for (int column = 0; column < writer->width; column++)
    shown += writer->line[column] != NULL;
  if (!shown)
    return true;
  for (int i = writer->first_open; i < writer->next_merged; i++)
    shown += ranges[i].text && ranges[i].first.row < writer->row;
  for (int i = writer->first_open; i < writer->next_merged && shown > 1; i++)
    if (ranges[i].text && !spread_merged_cell(writer, &ranges[i]))
      return false;
  return true;
}

/* Quotes only where a spreadsheet puts them, since they keep a row from being a comment. */
static void put_csv_cell(wsp_text *csv, const char *text) {
  if (!strpbrk(text, ",\"\r\n")) {
    wsp_put(csv, text);
    return;
  }
  wsp_put(csv, "\"");
  for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
    wsp_append(csv, text, (size_t)(quote + 1 - text));
    wsp_put(csv, "\"");
  }
  wsp_put(csv, text);
  wsp_put(csv, "\"");
}

static void put_csv_run(wsp_text *csv, char character, int count) {
  char run[256];
  memset(run, character, WSP_MIN(sizeof run, (size_t)count));
  for (; count > 0; count -= (int)sizeof run)
    wsp_append(csv, run, WSP_MIN(sizeof run, (size_t)count));
}

static bool put_csv_row(csv_writer *writer) {
  put_csv_run(&writer->csv, '\n', writer->row - 1 - writer->rows_ended);
  writer->rows_ended = writer->row - 1;
  if (!spend_csv_room(writer, writer->width - 1, (size_t)writer->width))
    return false;
  for (int column = 0, previous = 0; column < writer->width; column++) {
    const char *text = writer->line[column];
    if (!text)
      continue;
    if (!spend_csv_room(writer, column, strlen(text)))
      return false;
    put_csv_run(&writer->csv, ',', column - previous);
    put_csv_cell(&writer->csv, text);
    writer->line[column] = NULL;
    previous = column;
  }
  return wsp_ok(writer->context);
}

static void put_csv_rows(csv_writer *writer) {
  const wsp_grid_cell *cells = writer->grid->cells.items;
  for (int next = 0, count = writer->grid->cells.count; next < count;) {
    writer->row = cells[next].place.row;
    for (; next < count && cells[next].place.row == writer->row; next++) {
      writer->line[cells[next].place.column] = cells[next].text;
      writer->width = cells[next].place.column + 1;
    }
    if (!apply_merged_ranges(writer) || !put_csv_row(writer))
      return;
  }
}

typedef struct {
  const char *first;
  bool is_mixed;
} column_currencies;

/* As bare numbers, amounts in several currencies would seem to be comparable. */
static void show_mixed_currencies(wsp_arena *arena, wsp_cell_grid *grid) {
  column_currencies *columns = WSP_NEW(arena, column_currencies, WSP_GRID_COLUMNS);
  if (!columns)
    return;
  WSP_EACH(priced, &grid->priced) {
    column_currencies *column = &columns[grid->cells.items[priced->cell].place.column];
    if (!column->first)
      column->first = priced->currency;
    column->is_mixed |= strcmp(column->first, priced->currency) != 0;
  }
  for (int i = 0; i < grid->cells.count && wsp_tick(arena->context, 100); i++) {
    const wsp_grid_cell *cell = &grid->cells.items[i];
    column_currencies *column = &columns[cell->place.column];
    wsp_amount typed;
    if (column->first &&
        (wsp_read_amount(cell->text, '.', &typed) || wsp_read_amount(cell->text, ',', &typed)))
      column->is_mixed |= *typed.currency && strcmp(column->first, typed.currency) != 0;
  }
  WSP_EACH(priced, &grid->priced) {
    wsp_grid_cell *cell = &grid->cells.items[priced->cell];
    if (!columns[cell->place.column].is_mixed)
      continue;
    wsp_text shown = wsp_text_in(arena);
    wsp_print(&shown, "%s %s", cell->text, priced->currency);
    cell->text = wsp_string(&shown);
  }
}

const char *wsp_grid_as_csv(wsp_arena *arena, wsp_cell_grid *grid) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  csv_writer writer = {.context = arena->context,
                       .grid = grid,
                       .csv = wsp_text_in(&scratch),
                       .room = CSV_ALLOWANCE + (int64_t)grid->text_size +
                               (int64_t)grid->cells.count * CSV_BYTES_PER_CELL,
                       .line = WSP_NEW(&scratch, const char *, WSP_GRID_COLUMNS)};
  if (grid->merged.count)
    qsort(grid->merged.items, (size_t)grid->merged.count, sizeof *grid->merged.items,
          compare_first_rows);
  if (grid->priced.count)
    show_mixed_currencies(&scratch, grid);
  wsp_put(&writer.csv, "sep=,\n"); /* which is no row */
  if (writer.line)
    put_csv_rows(&writer);
  wsp_put(&writer.csv, "\n");
  const char *csv = WSP_COPY(arena, char, wsp_string(&writer.csv), writer.csv.length + 1);
  wsp_arena_free(&scratch);
  return csv;
}

/* Reads the cells of one of a workbook's sheets. */
#include "formats/cell_grid.h"
#include "formats/sheet.h"
#include "formats/workbook.h"

#include <string.h>

typedef enum {
  HOLDS_NUMBER,
  HOLDS_SHARED_STRING,
  HOLDS_INLINE_STRING,
  HOLDS_FORMULA_STRING,
  HOLDS_BOOLEAN,
  HOLDS_DATE,
  HOLDS_ERROR,
  HOLDS_UNKNOWN
} cell_holding;

typedef struct {
  cell_holding holds;
  int style;
  bool has_formula, has_value;
} open_cell;

typedef struct {
  wsp_workbook *book;
  wsp_arena *arena;
  bool only_looks, filled; /* whether to stop at the first filled cell, and whether there was one */
  wsp_cell_grid grid;
  int *hidden_until; /* for each column, the end of the hidden run that it is in; or 0 */
  bool row_hidden, hides_columns, past_columns;
  wsp_grid_place place;
  open_cell cell;
  wsp_text stored, shown;
  size_t run_start;
} tab_reading;

enum {
  TAB_ROOT = 1,
  TAB_COLUMNS,
  TAB_COLUMN,
  TAB_MERGES,
  TAB_MERGE,
  TAB_DATA,
  TAB_ROW,
  TAB_CELL,
  TAB_FORMULA,
  TAB_STRING,
  TAB_RUN,
  TAB_VALUE, /* this and the next have text */
  TAB_TEXT
};

static bool refuse_cell(const tab_reading *reading, const char *value, const char *fault) {
  wsp_context *context = reading->arena->context;
  const wsp_sheet_row row = {.number = reading->place.row};
  if (value)
    return wsp_cell_error(context, &row, reading->place.column, "'%s' %s", value, fault);
  return wsp_cell_error(context, &row, reading->place.column, "%s", fault);
}

/* Reads a name such as C4. Returns what follows it, or NULL. */
static const char *parse_grid_place(const char *at, wsp_grid_place *place) {
  int column = 0, row = 0;
  for (; wsp_is_letter(*at) && column <= WSP_GRID_COLUMNS; at++)
    column = column * 26 + (wsp_lower_case(*at) - 'a' + 1);
  for (; wsp_is_digit(*at) && row <= WSP_GRID_ROWS; at++)
    row = row * 10 + (*at - '0');
  *place = (wsp_grid_place){row, column - 1};
  return column >= 1 && column <= WSP_GRID_COLUMNS && row >= 1 && row <= WSP_GRID_ROWS ? at : NULL;
}

static bool is_out_of_sight(const wsp_xml_tag *tag, const char *extent) {
  const char *size = wsp_tag_attribute(tag, extent);
  return wsp_tag_flag(tag, "hidden") || (size && *size && !size[strspn(size, "0.")]);
}

static void note_hidden_columns(tab_reading *reading, const wsp_xml_tag *tag) {
  int first = wsp_whole_number(wsp_tag_attribute(tag, "min")) - 1;
  int end = wsp_whole_number(wsp_tag_attribute(tag, "max"));
  if (!reading->hidden_until || first < 0 || first >= WSP_GRID_COLUMNS ||
      !is_out_of_sight(tag, "width"))
    return;
  reading->hidden_until[first] = WSP_MAX(reading->hidden_until[first], end);
  reading->hides_columns = true;
}

/* Once for all the runs, since each may be as wide as the sheet. */
static void extend_hidden_columns(tab_reading *reading) {
  int *until = reading->hidden_until;
  if (reading->hides_columns && !reading->past_columns)
    for (int column = 1; column < WSP_GRID_COLUMNS; column++)
      if (until[column - 1] > column)
        until[column] = WSP_MAX(until[column], until[column - 1]);
  reading->past_columns = true;
}

static bool add_merged_range(tab_reading *reading, const char *name) {
  wsp_merged_range range = {0};
  const char *rest = name ? parse_grid_place(name, &range.first) : NULL;
  range.last = range.first;
  if (rest && *rest == ':')
    rest = parse_grid_place(rest + 1, &range.last);
  if (!rest || *rest || range.last.row < range.first.row || range.last.column < range.first.column)
    return wsp_workbook_damaged(reading->arena->context, "a range of merged cells cannot be read");
  return WSP_PUSH(reading->arena, &reading->grid.merged, range);
}

/* A row or a cell that does not say where it is comes right after the one before. */
static bool start_tab_row(tab_reading *reading, const wsp_xml_tag *tag) {
  const char *name = wsp_tag_attribute(tag, "r");
  int row = name ? wsp_whole_number(name) : reading->place.row + 1;
  if (row < 1 || row > WSP_GRID_ROWS)
    return wsp_workbook_damaged(reading->arena->context, "a row is outside the sheet");
  reading->place = (wsp_grid_place){row, -1};
  reading->row_hidden = is_out_of_sight(tag, "ht");
  return true;
}

static bool start_tab_cell(tab_reading *reading, const wsp_xml_tag *tag) {
  static const char *const types[HOLDS_UNKNOWN] = {"n", "s", "inlinestr", "str", "b", "d", "e"};
  const char *name = wsp_tag_attribute(tag, "r"), *type = wsp_tag_attribute(tag, "t"),
             *style = wsp_tag_attribute(tag, "s"), *rest = "";
  if (name)
    rest = parse_grid_place(name, &reading->place);
  else
    reading->place.column++;
  if (!rest || *rest || reading->place.column >= WSP_GRID_COLUMNS)
    return wsp_workbook_damaged(reading->arena->context, "a cell is outside the sheet");
  int holds = type && *type ? wsp_which_word(type, types, HOLDS_UNKNOWN) : HOLDS_NUMBER;
  reading->cell = (open_cell){.holds = holds < 0 ? HOLDS_UNKNOWN : (cell_holding)holds,
                              .style = style && *style ? wsp_whole_number(style) : 0};
  reading->stored.length = 0;
  return true;
}

static bool start_tab_element(void *state, int element, const wsp_xml_tag *tag) {
  tab_reading *reading = state;
  switch (element) {
  case TAB_COLUMN:
    note_hidden_columns(reading, tag);
    return true;
  case TAB_DATA:
    extend_hidden_columns(reading);
    return true;
  case TAB_MERGE:
    return add_merged_range(reading, wsp_tag_attribute(tag, "ref"));
  case TAB_ROW:
    return start_tab_row(reading, tag);
  case TAB_CELL:
    return start_tab_cell(reading, tag);
  case TAB_FORMULA:
    reading->cell.has_formula = true;
    return true;
  case TAB_STRING:
    reading->cell.holds = HOLDS_INLINE_STRING;
    /* fall through */
  case TAB_VALUE:
    reading->cell.has_value = true;
    reading->stored.length = 0;
    /* fall through */
  case TAB_TEXT:
    wsp_put(&reading->stored, "");
    reading->run_start = reading->stored.length;
    return true;
  default:
    return true;
  }
}

/* With no outer spaces. */
static const char *stored_value(tab_reading *reading) {
  const char *text = wsp_string(&reading->stored);
  size_t length = reading->stored.length;
  wsp_trim(&text, &length);
  if (!length)
    return "";
  reading->stored.bytes[text - reading->stored.bytes + (ptrdiff_t)length] = '\0';
  return text;
}

/* Libraries that write workbooks work nothing out. They store no value, or a 0 in its place. */
static bool lacks_result(const tab_reading *reading, const char *value) {
  const open_cell *cell = &reading->cell;
  if (!cell->has_formula)
    return false;
  if (cell->holds == HOLDS_FORMULA_STRING || cell->holds == HOLDS_INLINE_STRING)
    return !cell->has_value || (!*value && reading->book->uncalculated);
  return !*value || (reading->book->uncalculated && strcmp(value, "0") == 0);
}

/* Strict files store a date as text, with a midnight that the format may not show. */
static void put_stored_date(wsp_text *out, const char *value, wsp_number_format format) {
  const char *clock = strchr(value, 'T');
  if (clock && format.shows == WSP_SHOWS_DATE && !clock[1 + strspn(clock + 1, "0:.Z")])
    wsp_append(out, value, (size_t)(clock - value));
  else
    wsp_put(out, value);
}

/* Returns NULL, or else what is wrong with the value. */
static const char *put_cell_value(tab_reading *reading, const char *value) {
  static const char *const truths[] = {"0", "1", "false", "true"};
  const wsp_workbook *book = reading->book;
  const open_cell *cell = &reading->cell;
  int truth;
  switch (cell->holds) {
  case HOLDS_INLINE_STRING:
  case HOLDS_FORMULA_STRING:
    wsp_put(&reading->shown, value);
    return NULL;
  case HOLDS_BOOLEAN:
    if ((truth = wsp_which_word(value, truths, WSP_COUNT_OF(truths))) < 0)
      break;
    wsp_put(&reading->shown, truth % 2 ? "TRUE" : "FALSE");
    return NULL;
  case HOLDS_NUMBER:
  case HOLDS_DATE:
    if (cell->style < 0 || cell->style >= book->styles.count)
      return "has a format that the workbook lacks; save it again from a spreadsheet";
    if (cell->holds == HOLDS_NUMBER)
      return wsp_put_formatted(&reading->shown, value, book->styles.items[cell->style],
                               book->counts_from_1904);
    put_stored_date(&reading->shown, value, book->styles.items[cell->style]);
    return NULL;
  case HOLDS_ERROR:
    return "is an error, and no value; mend the formula or clear the cell";
  default:
    break;
  }
  return "is stored in a way that makes no sense; save the workbook again from a spreadsheet";
}

/* NULL on failure. */
static const char *own_cell_text(tab_reading *reading, const char *value) {
  reading->shown.length = 0;
  const char *fault = put_cell_value(reading, value);
  if (fault)
    refuse_cell(reading, value, fault);
  reading->grid.text_size += reading->shown.length;
  return WSP_COPY(reading->arena, char, wsp_string(&reading->shown), reading->shown.length + 1);
}

/* NULL if the cell is not one. */
static const char *shared_cell_text(const tab_reading *reading, const char *value) {
  int index = reading->cell.holds == HOLDS_SHARED_STRING ? wsp_whole_number(value) : -1;
  return index >= 0 && index < reading->book->strings.count ? reading->book->strings.items[index]
                                                            : NULL;
}

static bool follows_last_cell(const wsp_cell_grid *grid, wsp_grid_place place) {
  if (!grid->cells.count)
    return true;
  wsp_grid_place last = grid->cells.items[grid->cells.count - 1].place;
  return place.row > last.row || (place.row == last.row && place.column > last.column);
}

/* A hidden row may be struck out or only filtered away, and either guess could give a right. */
static bool check_cell_place(const tab_reading *reading) {
  if (reading->row_hidden)
    return refuse_cell(
        reading, NULL,
        "its row is hidden; unhide it or clear the filter if it counts, and delete it if not");
  if (reading->hidden_until[reading->place.column])
    return refuse_cell(reading, NULL,
                       "its column is hidden; unhide it if it counts, and delete it if not");
  return follows_last_cell(&reading->grid, reading->place) ||
         refuse_cell(
             reading, NULL,
             "it is stored twice or out of order; save the workbook again from a spreadsheet");
}

/* Of the last cell, whose style is known to exist unless there has been a failure. */
static bool note_cell_currency(tab_reading *reading) {
  if (!wsp_ok(reading->arena->context) || reading->cell.holds != HOLDS_NUMBER)
    return wsp_ok(reading->arena->context);
  wsp_priced_cell priced = {reading->grid.cells.count - 1,
                            reading->book->styles.items[reading->cell.style].currency};
  return !priced.currency || WSP_PUSH(reading->arena, &reading->grid.priced, priced);
}

static bool end_tab_cell(tab_reading *reading) {
  const char *value = stored_value(reading), *text = shared_cell_text(reading, value);
  bool unknown = lacks_result(reading, value);
  if (!unknown && !*(text ? text : value))
    return true;
  reading->filled = true;
  if (reading->only_looks || !check_cell_place(reading))
    return false;
  if (unknown)
    return refuse_cell(reading, NULL,
                       "its formula has not been worked out; open the workbook in a spreadsheet, "
                       "recalculate it and save it");
  if (!text && !(text = own_cell_text(reading, value)))
    return false;
  return WSP_PUSH(reading->arena, &reading->grid.cells, ((wsp_grid_cell){reading->place, text})) &&
         note_cell_currency(reading);
}

static bool end_tab_element(void *state, int element) {
  tab_reading *reading = state;
  if (element == TAB_TEXT || element == TAB_VALUE)
    wsp_undo_escapes(&reading->stored, reading->run_start);
  return element != TAB_CELL || end_tab_cell(reading);
}

static bool read_tab_cells(tab_reading *reading, const wsp_tab *tab) {
  static const wsp_wanted_element wanted[] = {{TAB_ROOT, 0, "worksheet"},
                                              {TAB_CELL, TAB_ROW, "c"},
                                              {TAB_VALUE, TAB_CELL, "v"},
                                              {TAB_ROW, TAB_DATA, "row"},
                                              {TAB_FORMULA, TAB_CELL, "f"},
                                              {TAB_STRING, TAB_CELL, "is"},
                                              {TAB_TEXT, TAB_STRING, "t"},
                                              {TAB_RUN, TAB_STRING, "r"},
                                              {TAB_TEXT, TAB_RUN, "t"},
                                              {TAB_DATA, TAB_ROOT, "sheetData"},
                                              {TAB_COLUMNS, TAB_ROOT, "cols"},
                                              {TAB_COLUMN, TAB_COLUMNS, "col"},
                                              {TAB_MERGES, TAB_ROOT, "mergeCells"},
                                              {TAB_MERGE, TAB_MERGES, "mergeCell"}};
  const wsp_part_reader reader = {wanted,  WSP_COUNT_OF(wanted), start_tab_element, end_tab_element,
                                  reading, &reading->stored,     TAB_VALUE};
  reading->stored = reading->shown = wsp_text_in(reading->arena);
  return !tab->path || wsp_read_part(&reading->book->package, tab->path, &reader);
}

bool wsp_tab_is_filled(wsp_workbook *book, const wsp_tab *tab) {
  wsp_arena scratch = wsp_arena_on(book->package.arena->context);
  tab_reading reading = {.book = book, .arena = &scratch, .only_looks = true};
  bool filled = read_tab_cells(&reading, tab) && reading.filled;
  wsp_arena_free(&scratch);
  return filled;
}

const char *wsp_tab_as_csv(wsp_arena *arena, wsp_workbook *book, const wsp_tab *tab) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  tab_reading reading = {.book = book,
                         .arena = &scratch,
                         .grid = {.text_size = book->strings_size},
                         .hidden_until = WSP_NEW(&scratch, int, WSP_GRID_COLUMNS)};
  const char *csv = NULL;
  if (reading.hidden_until && read_tab_cells(&reading, tab) && !reading.filled)
    wsp_fail(arena->context, WSP_INVALID, "sheet '%s' of the workbook is empty", tab->name);
  if (wsp_ok(arena->context))
    csv = wsp_grid_as_csv(arena, &reading.grid);
  wsp_arena_free(&scratch);
  return csv;
}

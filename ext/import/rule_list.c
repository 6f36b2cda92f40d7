/* A sheet with one rule in each row. */
#include "import/diagram.h"
#include "import/sheets.h"

#include <stdlib.h>

/* The first ones are the columns of wsp_constraints. */
typedef enum {
  UNKNOWN_HEADING,
  NAME_HEADING,
  KIND_HEADING,
  BOUND_HEADING,
  GROUPING_HEADING,
  ARGUMENT_HEADING,
  WEIGHT_HEADING,
  STEP_HEADING,
  REMARK_HEADING
} rule_heading;

static bool heads_steps(const char *cell) {
  char stem[8] = "";
  size_t length = strcspn(cell, " _-#0123456789");
  memcpy(stem, cell, length < sizeof stem ? length : 0);
  return WSP_READS(stem, "step", "steps", "task", "tasks", "scope") &&
         strspn(cell + length, " _-#0123456789ABCDEFabcdef") == strlen(cell + length);
}

static rule_heading read_heading(const char *cell) {
  static const char *const words[][4] = {
      [NAME_HEADING] = {"rule", "name", "rule_name", "constraint"},
      [KIND_HEADING] = {"kind", "type"},
      [BOUND_HEADING] = {"bound", "limit"},
      [GROUPING_HEADING] = {"grouping"},
      [ARGUMENT_HEADING] = {"argument", "relation"},
      [WEIGHT_HEADING] = {"weight"}};
  for (rule_heading heading = NAME_HEADING; heading <= WEIGHT_HEADING; heading++)
    if (wsp_which_word(cell, words[heading], WSP_COUNT_OF(words[heading])) >= 0)
      return heading;
  if (cell && heads_steps(cell))
    return STEP_HEADING;
  return wsp_is_remark(cell) ? REMARK_HEADING : UNKNOWN_HEADING;
}

/* Lists of staff and of leave have a Name and a Type too. */
bool wsp_heads_rules(const wsp_sheet *sheet, int header) {
  const wsp_sheet_row *row = &sheet->items[header];
  unsigned seen = 0;
  int kinds = -1;
  bool only_rules = false;
  for (int column = 0; column < row->count; column++) {
    const char *cell = row->cells[column];
    rule_heading heading = cell ? read_heading(cell) : REMARK_HEADING;
    seen |= 1U << heading;
    kinds = heading == KIND_HEADING ? column : kinds;
    only_rules |= WSP_READS(cell, "rule", "rule_name", "constraint");
  }
  if (kinds < 0 || !(seen & (1U << STEP_HEADING | 1U << NAME_HEADING)))
    return false;
  const char *kind = header + 1 < sheet->count ? wsp_sheet_cell(row + 1, kinds) : NULL;
  return only_rules || header + 1 == sheet->count || (kind && wsp_find_kind(kind, strlen(kind))) ||
         ((seen >> STEP_HEADING & 1) && !(seen >> UNKNOWN_HEADING & 1));
}

typedef struct {
  wsp_import *import;
  const wsp_sheet_row *header;
  rule_heading *headings;          /* per column of the header */
  int columns[WEIGHT_HEADING + 1]; /* -1 for one that it lacks */
  int *order; /* the columns, with those of the steps sorted by their numbers */
  bool adds_steps;
  wsp_ids names;
  WSP_LIST(const wsp_sheet_row *) rows; /* per name */
} rule_list;

static long step_number(const rule_list *list, int column) {
  const char *cell = list->header->cells[column];
  return cell && list->headings[column] == STEP_HEADING
             ? strtol(cell + strcspn(cell, "0123456789"), NULL, 10)
             : 0;
}

/* For `related`, Step 1 comes before Step 2 wherever their columns are. */
static bool order_step_columns(rule_list *list) {
  wsp_call *call = list->import->writer.call;
  int *order = list->order = WSP_NEW(&call->lasting, int, list->header->count);
  for (int i = 0; order && i < list->header->count && wsp_tick(&call->context, 50L * i); i++) {
    order[i] = i;
    for (int j = 0; j < i && step_number(list, i); j++) {
      int earlier = order[j];
      if (step_number(list, earlier) > step_number(list, order[i])) {
        order[j] = order[i];
        order[i] = earlier;
      }
    }
  }
  return wsp_call_ok(call);
}

static bool read_rule_header(rule_list *list) {
  wsp_call *call = list->import->writer.call;
  const wsp_sheet_row *header = list->header;
  memset(list->columns, -1, sizeof list->columns);
  list->headings = WSP_NEW(&call->lasting, rule_heading, header->count);
  for (int column = 0; list->headings && column < header->count; column++) {
    const char *cell = header->cells[column];
    rule_heading heading = list->headings[column] = read_heading(cell);
    if (!cell && column > 0) /* as under a merged cell */
      list->headings[column] =
          list->headings[column - 1] == STEP_HEADING ? STEP_HEADING : UNKNOWN_HEADING;
    else if (cell && (heading == UNKNOWN_HEADING ||
                      (heading <= WEIGHT_HEADING && list->columns[heading] >= 0)))
      return wsp_cell_error(&call->context, header, column,
                            "a list of rules cannot have %s column '%s'; use Rule, Kind, Bound, "
                            "Grouping, Argument, Weight and Note, and Step 1, Step 2 and so on",
                            heading ? "a second" : "a", cell);
    else if (heading <= WEIGHT_HEADING)
      list->columns[heading] = column;
  }
  return list->headings && order_step_columns(list);
}

static bool read_rule_scope(rule_list *list, const wsp_sheet_row *row, wsp_ints *scope) {
  wsp_call *call = list->import->writer.call;
  int last = list->header->count - 1;
  for (int i = 0; (i <= last || i < row->count) && wsp_call_ok(call); i++) {
    int column = i <= last ? list->order[i] : i;
    const char *cell = wsp_sheet_cell(row, column);
    rule_heading heading = list->headings[WSP_MIN(column, last)];
    if (cell && heading == STEP_HEADING)
      wsp_steps_in_cell(list->import, row, column, list->adds_steps, scope);
    else if (cell && (heading == UNKNOWN_HEADING || column > last))
      wsp_cell_error(&call->context, row, column, "'%s' is in a column with no heading in row %d",
                     cell, list->header->number);
  }
  return wsp_call_ok(call);
}

static bool same_cells(const wsp_sheet_row *a, const wsp_sheet_row *b) {
  for (int i = 0; a->count == b->count && i < a->count; i++)
    if (!wsp_same_id(wsp_text_id(a->cells[i]), wsp_text_id(b->cells[i])))
      return false;
  return a->count == b->count;
}

static bool store_rule_row(rule_list *list, const wsp_sheet_row *row) {
  wsp_writer *writer = &list->import->writer;
  wsp_call *call = writer->call;
  wsp_id cells[WSP_MAX_COLUMNS] = {writer->workflow};
  for (rule_heading heading = NAME_HEADING; heading <= WEIGHT_HEADING; heading++)
    cells[heading] = wsp_name_in_cell(list->import, wsp_sheet_cell(row, list->columns[heading]));
  if (!cells[NAME_HEADING].text)
    cells[NAME_HEADING] = wsp_text_id(wsp_format(call, "rule in row %d", row->number));
  wsp_id word = cells[KIND_HEADING], name = cells[NAME_HEADING];
  const wsp_kind *kind = word.text ? wsp_find_kind(word.text, (size_t)word.length) : NULL;
  if (!kind)
    return wsp_cell_error(&call->context, row, list->columns[KIND_HEADING],
                          "'%s' is no kind of rule; use one of %s", word.text ? word.text : "",
                          wsp_kind_names(&call->arena));
  cells[KIND_HEADING] = wsp_text_id(kind->names[0]);
  int number = wsp_add_id(&list->names, name);
  if (number >= 0 && number < list->rows.count)
    return same_cells(row, list->rows.items[number]) ||
           wsp_cell_error(&call->context, row, list->columns[NAME_HEADING],
                          "row %d has a rule called '%s' too; give each its own name",
                          list->rows.items[number]->number, name.text);
  wsp_ints scope = {0};
  if (!WSP_PUSH(&call->lasting, &list->rows, row) || !read_rule_scope(list, row, &scope) ||
      !wsp_insert_row(writer, WSP_CONSTRAINTS, cells, false))
    return false;
  for (int i = 0; i < scope.count; i++)
    wsp_insert_in_scope(writer, name, list->import->steps.list.items[scope.items[i]], i + 1,
                        !kind->ordered);
  return wsp_call_ok(call);
}

/* A sheet of conflicts is a part of its own. So are a diagram's rules, which no list could be
 * expected to repeat. */
static bool clear_rules(wsp_import *import, wsp_table table) {
  wsp_call *call = import->writer.call;
  return wsp_clear_some(import, table, "rules",
                        wsp_sql(call, "NOT %s AND NOT %s", wsp_is_conflict_sql(call, table),
                                wsp_from_diagram(call, table, import->writer.workflow)));
}

bool wsp_store_rules(wsp_import *import, const wsp_sheet *sheet, int header) {
  wsp_call *call = import->writer.call;
  rule_list list = {.import = import,
                    .header = &sheet->items[header],
                    .adds_steps = wsp_known_steps(import)->list.count == 0,
                    .names.arena = &call->lasting};
  if (!read_rule_header(&list) || !clear_rules(import, WSP_CONSTRAINTS) ||
      !clear_rules(import, WSP_CONSTRAINT_STEPS) ||
      !wsp_forget_performers(call, import->writer.workflow, WSP_CONSTRAINTS))
    return false;
  wsp_arena mark = call->arena;
  for (int row = header + 1; row < sheet->count && store_rule_row(&list, &sheet->items[row]); row++)
    wsp_arena_rewind(&call->arena, &mark);
  return wsp_call_ok(call);
}

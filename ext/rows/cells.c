/* Reads cells, and says which row is at fault when one is wrong. */
#include "rows/scan.h"

#include <string.h>

enum { LONGEST_QUOTE = 80 };

/* Sums of prices stay far from overflow, and whole ones stay exact. */
#define HIGHEST_PRICE 1e12

static void quote_id(wsp_text *text, wsp_id id) {
  int length = id.length;
  if (length > LONGEST_QUOTE)
    for (length = LONGEST_QUOTE; length > 0 && (id.text[length] & 0xC0) == 0x80;)
      length--;
  const char *mark = id.integer ? "" : "'";
  wsp_print(text, "%s%.*s%s%s", mark, length, id.text, length < id.length ? "..." : "", mark);
}

bool wsp_is_header(wsp_row *row) {
  const wsp_table_info *info = &wsp_table_infos[row->table];
  for (int i = 0; i < info->required; i++) {
    wsp_id id;
    if (row->first > 0 ||
        wsp_value_id(row->call, wsp_cell(row, i), row->digits[i], &id) != WSP_PRESENT ||
        !wsp_is_word(id.text, (size_t)id.length, info->columns[i]))
      return false;
  }
  return true;
}

/* Returns false for a blank row. */
static bool describe_row(wsp_row *row, wsp_text *text) {
  const wsp_table_info *info = &wsp_table_infos[row->table];
  bool blank = row->first == 0;
  wsp_print(text, "%s row (", info->name);
  for (int i = 0; i < row->end; i++) {
    int type = i < row->first ? SQLITE_TEXT : sqlite3_value_type(wsp_cell(row, i));
    wsp_id id =
        i < row->first ? row->keys[i] : wsp_text_id(type == SQLITE_NULL ? "NULL" : "a blob");
    if (i >= row->first && type != SQLITE_NULL && type != SQLITE_BLOB)
      id = wsp_text_id((const char *)sqlite3_value_text(wsp_cell(row, i)));
    if (!id.text)
      return !wsp_sqlite_ok(row->call, SQLITE_NOMEM);
    id.integer |= type != SQLITE_TEXT;
    blank &= type == SQLITE_NULL || wsp_is_word(id.text, (size_t)id.length, "");
    if (type == SQLITE_NULL && i >= info->required)
      continue;
    wsp_print(text, "%s%s=", i ? ", " : "", info->columns[i]);
    quote_id(text, id);
  }
  wsp_put(text, wsp_is_header(row)
                    ? ") is a header row imported as data; delete it, and import with --skip 1"
                    : ")");
  return !blank;
}

WSP_PRINTF(3, 0)
static void report_row(wsp_row *row, bool error, const char *format, va_list arguments) {
  wsp_arena scratch = wsp_arena_on(&row->call->context);
  wsp_text text = wsp_text_in(&scratch);
  if (describe_row(row, &text)) {
    wsp_put(&text, ": ");
    wsp_print_with(&text, format, arguments);
    wsp_data_finding(row->call, error, wsp_table_name(row->table), "%s", wsp_string(&text));
  }
  wsp_arena_free(&scratch);
}

bool wsp_row_fault(wsp_row *row, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  report_row(row, true, format, arguments);
  va_end(arguments);
  return false;
}

void wsp_row_warning(wsp_row *row, const char *format, ...) {
  if (!row->call->on_finding)
    return;
  va_list arguments;
  va_start(arguments, format);
  report_row(row, false, format, arguments);
  va_end(arguments);
}

static const char *column_name(const wsp_row *row, int column) {
  return wsp_table_infos[row->table].columns[column];
}

bool wsp_optional_id(wsp_row *row, int column, wsp_id *id) {
  wsp_presence presence = wsp_value_id(row->call, wsp_cell(row, column), row->digits[column], id);
  if (presence == WSP_PRESENT)
    return true;
  *id = (wsp_id){0};
  return presence == WSP_ABSENT ||
         wsp_row_fault(row, "'%s' must be text or an integer", column_name(row, column));
}

bool wsp_required_id(wsp_row *row, int column, wsp_id *id) {
  return wsp_optional_id(row, column, id) &&
         (id->text || wsp_row_fault(row, "'%s' is empty; fill it in or delete the row",
                                    column_name(row, column)));
}

bool wsp_free_of_nul(wsp_row *row, wsp_id id) {
  return strlen(id.text) == (size_t)id.length ||
         wsp_row_fault(row, "the id holds a NUL character; if the file was UTF-16, convert it");
}

bool wsp_optional_number(wsp_row *row, int column, double *number) {
  return wsp_value_number(row->call, wsp_cell(row, column), number) != WSP_MALFORMED ||
         wsp_row_fault(row, "'%s' must be a number such as 3 or 2.5, or empty",
                       column_name(row, column));
}

bool wsp_optional_price(wsp_row *row, int column, double *price) {
  double number = 0;
  wsp_presence presence = wsp_value_number(row->call, wsp_cell(row, column), &number);
  if (presence == WSP_MALFORMED || number < 0 || number > HIGHEST_PRICE)
    return wsp_row_fault(row, "'%s' must be a number from 0 to 1e12, or empty",
                         column_name(row, column));
  *price = presence == WSP_PRESENT ? number : *price;
  return true;
}

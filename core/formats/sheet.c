#include "formats/sheet.h"
#include "model/workflow.h"

#include <limits.h>
#include <string.h>

bool wsp_cell_error(wsp_context *context, const wsp_sheet_row *row, int column, const char *format,
                    ...) {
  wsp_arena scratch = wsp_arena_on(context);
  wsp_text message = wsp_text_in(&scratch);
  char letters[8] = "", *start = letters + sizeof letters - 1;
  for (int rest = column + 1; rest > 0; rest = (rest - 1) / 26)
    *--start = (char)('A' + (rest - 1) % 26);
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(&message, format, arguments);
  va_end(arguments);
  wsp_fail(context, WSP_INVALID, "cell %s%d: %s", start, row->number, wsp_string(&message));
  wsp_arena_free(&scratch);
  return false;
}

/* The one that is in most lines. Names hold commas far more often than the others. */
static char choose_separator(wsp_context *context, const char *text) {
  static const char separators[] = "\t;,";
  int lines[3] = {0}, best = 2;
  unsigned seen = 0;
  for (bool quoted = false, at_start = true; *text && wsp_tick(context, 3); text++) {
    if (*text > ';' || (*text > ',' && *text < ';')) { /* most characters */
      at_start = false;
      continue;
    }
    const char *separator = quoted ? NULL : strchr(separators, *text);
    int index = separator ? (int)(separator - separators) : 0;
    bool ends_line = !quoted && (*text == '\n' || *text == '\r');
    bool trailing = separator && *text == '\t' && strchr("\r\n,;", text[1]) && seen > 1;
    if (separator && !trailing && !(seen >> index & 1)) {
      seen |= 1U << index;
      lines[index]++;
    }
    seen = ends_line ? 0 : seen;
    bool toggles = *text == '"' && (quoted || at_start);
    quoted ^= toggles;
    at_start = toggles || separator || ends_line || (at_start && *text == ' ');
  }
  for (int i = 1; i >= 0; i--)
    best = lines[i] > 0 && lines[i] >= lines[best] ? i : best;
  return separators[best];
}

static void read_quoted(wsp_sheet_reader *reader) {
  for (bool doubled = true; doubled;) {
    size_t length = strcspn(++reader->at, "\"");
    if (!reader->at[length]) {
      wsp_cell_error(reader->arena->context, &reader->row, reader->starts.count,
                     "its quote is never closed; is the file cut short?");
      return;
    }
    doubled = reader->at[length + 1] == '"';
    wsp_append(&reader->text, reader->at, length + doubled);
    reader->at += length + 1;
  }
}

/* Returns the character that ended it. */
static char read_cell(wsp_sheet_reader *reader) {
  wsp_context *context = reader->arena->context;
  wsp_text *text = &reader->text;
  size_t start = text->length;
  while (*reader->at == ' ')
    reader->at++;
  if (*reader->at == '"')
    read_quoted(reader);
  size_t plain = strcspn(reader->at, (char[]){'\n', '\r', reader->separator, '\0'});
  wsp_append(text, reader->at, plain);
  wsp_append(text, "", 1);
  reader->at += plain;
  char end = *reader->at;
  reader->at += end == '\r' && reader->at[1] == '\n' ? 2 : end != '\0';
  if (text->length > INT_MAX)
    wsp_cell_error(context, &reader->row, reader->starts.count, "its row is too long");
  if (!wsp_tick(context, 20 + (int64_t)(text->length - start)))
    return '\0';
  const char *cell = text->bytes + start;
  size_t length = text->length - 1 - start;
  wsp_trim(&cell, &length);
  int place = (int)(cell - text->bytes);
  text->bytes[(size_t)place + length] = '\0';
  if (length && reader->starts.count > WSP_MAX_STEPS) {
    wsp_cell_error(
        context, &reader->row, reader->starts.count,
        "its row has more columns than a workflow can have steps; are the line ends missing?");
    return '\0';
  }
  if (WSP_PUSH(reader->arena, &reader->starts, length ? place : -1) && length)
    reader->row.count = reader->starts.count;
  return end;
}

/* "#1" may be a name. Below the first row, "#Bo,x" may be a name too, or a row that is struck out.
 * Spreadsheets put no space after a separator, as prose does. */
static bool is_comment_row(const wsp_sheet_reader *reader, const char *line, bool on_top) {
  const wsp_sheet_row *row = &reader->row;
  line += strspn(line, " ");
  int after = line[0] == '#' ? line[1 + strspn(line + 1, " ")] : '0';
  if (row->count == 1 || (on_top && line[0] && line[1] == ' '))
    return line[0] == '#';
  if ((after >= '0' && after <= '9') || after == reader->separator)
    return false;
  const char *end = line + strcspn(line, (char[]){reader->separator, '\0'});
  return (end[0] && end[1] == ' ') ||
         !wsp_cell_error(reader->arena->context, row, 0,
                         "'%s' starts like a comment, but its row is filled in; delete the row "
                         "or the #, or put the cell in quotes",
                         row->cells[0]);
}

wsp_sheet_reader wsp_open_sheet(wsp_arena *arena, const char *content) {
  wsp_sheet_reader reader = {.arena = arena, .at = content, .text = wsp_text_in(arena)};
  /* Excel reads such a first line, and shows the next as row 1. */
  if (wsp_is_word(content, strnlen(content, 4), "sep=") && content[4] &&
      strchr("\r\n", content[5])) {
    reader.separator = content[4];
    reader.at += 5 + (content[5] == '\r');
    reader.at += *reader.at == '\n';
  } else {
    reader.separator = choose_separator(arena->context, content);
  }
  return reader;
}

static void keep_comment_row(const wsp_sheet_reader *reader, const char *line) {
  wsp_text text = wsp_text_in(reader->arena);
  wsp_append(&text, line, strcspn(line, "\r\n"));
  const char **cells = WSP_NEW(reader->arena, const char *, 1);
  if (!cells)
    return;
  cells[0] = wsp_string(&text);
  (void)WSP_PUSH(reader->arena, reader->comments, ((wsp_sheet_row){cells, 1, reader->row.number}));
}

bool wsp_next_row(wsp_sheet_reader *reader) {
  wsp_context *context = reader->arena->context;
  while (wsp_ok(context) && *reader->at) {
    const char *line = reader->at;
    reader->row = (wsp_sheet_row){.number = reader->row.number + 1};
    reader->text.length = 0;
    reader->starts.count = reader->cells.count = 0;
    while (read_cell(reader) == reader->separator)
      continue;
    for (int i = 0; i < reader->row.count; i++) {
      int start = reader->starts.items[i];
      (void)WSP_PUSH(reader->arena, &reader->cells, start < 0 ? NULL : reader->text.bytes + start);
    }
    reader->row.cells = reader->cells.items;
    if (!wsp_ok(context) || !reader->row.count)
      continue;
    if (!is_comment_row(reader, line, !reader->past_top))
      return reader->past_top = true;
    if (reader->comments)
      keep_comment_row(reader, line);
  }
  return false;
}

bool wsp_read_sheet(wsp_sheet_reader reader, int most, wsp_sheet *sheet) {
  wsp_arena *arena = reader.arena;
  *sheet = (wsp_sheet){0};
  while (sheet->count < most && wsp_next_row(&reader)) {
    wsp_sheet_row row = reader.row;
    const char *text = WSP_COPY(arena, char, reader.text.bytes, reader.text.length);
    if (!(row.cells = WSP_NEW(arena, const char *, row.count)))
      return false;
    for (int i = 0; i < row.count; i++)
      if (reader.starts.items[i] >= 0)
        row.cells[i] = text + reader.starts.items[i];
    (void)WSP_PUSH(arena, sheet, row);
  }
  return wsp_ok(arena->context);
}

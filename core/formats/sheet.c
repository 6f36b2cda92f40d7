#include "formats/sheet.h"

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
static char choose_separator(const char *text) {
  static const char separators[] = "\t;,";
  int lines[3] = {0}, best = 2;
  unsigned seen = 0;
  for (bool quoted = false, at_start = true; *text; text++) {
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

typedef struct {
  wsp_arena *arena;
  char *at; /* in a copy, where the cells are ended in place */
  char separator;
  WSP_LIST(const char *) cells;
  wsp_sheet_row row;
} sheet_reader;

static bool ends_cell(const sheet_reader *reader) {
  char next = *reader->at;
  return !next || next == reader->separator || next == '\n' || next == '\r';
}

/* Returns the end of the text, which moves up as the quotes are taken out. */
static char *read_quoted(sheet_reader *reader, char *out) {
  for (reader->at++; *reader->at && (*reader->at != '"' || reader->at[1] == '"'); reader->at++) {
    reader->at += *reader->at == '"';
    *out++ = *reader->at;
  }
  if (!*reader->at)
    wsp_cell_error(reader->arena->context, &reader->row, reader->cells.count,
                   "its quote is never closed; is the file cut short?");
  reader->at += *reader->at == '"';
  return out;
}

/* Returns the character that ended it. */
static char read_cell(sheet_reader *reader) {
  char *start = reader->at, *out = start;
  reader->at += strspn(reader->at, " ");
  if (*reader->at == '"')
    out = read_quoted(reader, out);
  while (!ends_cell(reader))
    *out++ = *reader->at++;
  char end = *reader->at;
  reader->at += end == '\r' && reader->at[1] == '\n' ? 2 : end != '\0';
  const char *text = start;
  size_t length = (size_t)(out - start);
  wsp_trim(&text, &length);
  start[(size_t)(text - start) + length] = '\0';
  if (WSP_PUSH(reader->arena, &reader->cells, length ? text : NULL) && length)
    reader->row.count = reader->cells.count;
  wsp_tick(reader->arena->context, 20 + (out - start));
  return end;
}

/* "#1" may be a name. Below the first row, "#Bo,x" may be a name too, or a row that is struck out.
 * Spreadsheets put no space after a separator, as prose does. */
static bool is_comment_row(const sheet_reader *reader, const char *line, bool on_top) {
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

bool wsp_read_sheet(wsp_arena *arena, const char *content, wsp_sheet *sheet) {
  sheet_reader reader = {.arena = arena};
  /* Excel reads such a first line, and shows the next as row 1. */
  if (wsp_is_word(content, strnlen(content, 4), "sep=") && content[4] &&
      strchr("\r\n", content[5])) {
    reader.separator = content[4];
    content += 5 + (content[5] == '\r');
    content += *content == '\n';
  } else {
    reader.separator = choose_separator(content);
  }
  const char *copy = reader.at = WSP_COPY(arena, char, content, strlen(content) + 1);
  *sheet = (wsp_sheet){0};
  while (wsp_ok(arena->context) && *reader.at) {
    reader.row = (wsp_sheet_row){.number = reader.row.number + 1};
    reader.cells.count = 0;
    const char *line = content + (reader.at - copy);
    while (read_cell(&reader) == reader.separator && wsp_ok(arena->context))
      continue;
    reader.row.cells = reader.row.count
                           ? WSP_COPY(arena, const char *, reader.cells.items, reader.row.count)
                           : NULL;
    if (reader.row.cells && !is_comment_row(&reader, line, sheet->count == 0))
      (void)WSP_PUSH(arena, sheet, reader.row);
  }
  return wsp_ok(arena->context);
}

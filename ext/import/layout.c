/* Finds a sheet's header and rows, among titles and legends. */
#include "import/captions.h"

typedef struct {
  int filled, plain_marks, marks; /* after the first column */
  unsigned headings;
  int known; /* headings */
} row_summary;

static row_summary summarize_row(const wsp_sheet_row *row, int first) {
  row_summary summary = {0};
  for (int column = first + 1; column < row->count; column++) {
    const char *cell = row->cells[column];
    summary.filled += cell != NULL;
    summary.plain_marks += wsp_is_plain_mark(cell);
    summary.marks += cell && wsp_mark_in(cell);
  }
  return summary;
}

static void count_headings(wsp_context *context, const wsp_sheet_row *row, row_summary *summary) {
  for (int column = 0; column < row->count && wsp_tick(context, 2000); column++) {
    wsp_heading heading = wsp_heading_of(row->cells[column]);
    summary->headings |= 1U << heading;
    summary->known += heading != WSP_HEADS_ANYTHING || wsp_heads_one_of_a_pair(row->cells[column]);
  }
}

bool wsp_has_only_marks(const wsp_sheet_row *row) {
  row_summary summary = summarize_row(row, 0);
  return summary.plain_marks && summary.marks >= summary.filled - !row->cells[0];
}

bool wsp_fits_matrix(const wsp_sheet_row *header, const wsp_sheet_row *row) {
  int names = 0;
  for (int column = 0; column < row->count; column++) {
    const char *cell = row->cells[column];
    if (WSP_READS(cell, "total", "totals", "sum", "count"))
      return true;
    names += cell && !wsp_is_plain_mark(cell) && !wsp_is_remark(wsp_sheet_cell(header, column));
  }
  return names <= 1;
}

static int first_filled(const wsp_sheet_row *row) {
  int column = 0;
  while (!row->cells[column])
    column++;
  return column;
}

/* A mark in one cell and its meaning in the next, as in "Key | x | not allowed". */
static bool is_spread_legend(const wsp_sheet_row *row) {
  int first = first_filled(row);
  bool is_titled = WSP_READS(row->cells[first], "legend", "legend:", "legende", "key", "key:");
  int mark = first + is_titled;
  const char *meaning = wsp_sheet_cell(row, mark + 1);
  if (!meaning || !row->cells[mark] || !wsp_mark_in(row->cells[mark]) || wsp_mark_in(meaning))
    return false;
  if (is_titled)
    return wsp_senses_of(meaning) != 0;
  return row->count == mark + 2 && wsp_has_mark(row->cells[mark], WSP_SIGN_MARKS) &&
         (wsp_senses_of(meaning) & WSP_SAYS_AGAINST);
}

/* A table may start further right than its title does. */
static int first_column(const wsp_sheet *sheet) {
  int first = -1;
  WSP_EACH(row, sheet) {
    int column = first_filled(row);
    if (column + 1 < row->count && (first < 0 || column < first))
      first = column;
  }
  return WSP_MAX(first, 0);
}

/* The widest row before the marks begin. Steps may be called 1, 2 and 3 or A, B and C, so a row
 * with such marks can be it too. */
static const wsp_sheet_row *find_widest_header(wsp_context *context, const wsp_sheet *sheet,
                                               int first) {
  const unsigned corners = WSP_PERSON_HEADINGS | WSP_ROLE_HEADINGS | WSP_HEADS(STEPS);
  const wsp_sheet_row *header = NULL;
  row_summary best = {0};
  for (int i = 0; i < sheet->count && wsp_tick(context, 500L * sheet->items[i].count); i++) {
    const wsp_sheet_row *row = &sheet->items[i];
    if (is_spread_legend(row))
      continue;
    row_summary summary = summarize_row(row, first);
    if (summary.plain_marks && (header || summary.plain_marks == summary.filled))
      break;
    if (header && summary.marks && (summary.filled <= best.filled || (best.headings & corners)))
      break;
    if (!summary.filled || summary.filled < best.filled)
      continue;
    count_headings(context, row, &summary);
    if (summary.filled > best.filled || (!best.known && summary.known)) {
      header = row;
      best = summary;
    }
    if (best.known > 1 && (best.headings & WSP_PERSON_HEADINGS))
      break;
  }
  return header;
}

bool wsp_is_legend(const wsp_sheet_row *row) {
  const char *start = row->cells[first_filled(row)];
  if (is_spread_legend(row))
    return true;
  for (int column = 0; column < row->count; column++)
    if (wsp_has_mark(row->cells[column], WSP_YES_MARKS | WSP_RACI_MARKS))
      return false;
  return strstr(start, " = ") || wsp_explains_a_mark(start) ||
         WSP_READS(start, "legend", "legend:", "key:");
}

/* It counts the marks, or adds up the limits. */
static bool is_total(const wsp_sheet_row *row) {
  int first = first_filled(row);
  while (first + 1 < row->count && (!row->cells[first] || wsp_is_digit(*row->cells[first])))
    first++;
  for (int column = first + 1; column < row->count; column++)
    if (row->cells[column] && !wsp_is_digit(*row->cells[column]))
      return false;
  return wsp_heading_of(row->cells[first]) == WSP_HEADS_TOTALS ||
         WSP_READS(row->cells[first], "count");
}

/* Puts both in the column of the given names, where no other column names the people. */
static void join_names(wsp_survey *survey) {
  wsp_arena *arena = &survey->call->arena;
  wsp_sheet_row *header = WSP_COPY(arena, wsp_sheet_row, survey->header, 1);
  int given = -1, family = -1;
  for (int column = 0; header && column < header->count && wsp_tick(arena->context, 2000);
       column++) {
    const char *cell = header->cells[column];
    wsp_heading heading = wsp_heading_of(cell);
    if (heading == WSP_HEADS_GIVEN_NAMES)
      given = column;
    else if (family < 0 && (heading == WSP_HEADS_SURNAMES || WSP_READS(cell, "name", "nom")))
      family = column;
    else if (wsp_is_among(heading, WSP_PERSON_HEADINGS | WSP_HEADS(SURNAMES)))
      return;
  }
  /* Only in German is Name the surname. */
  if (given < 0 || family < 0 ||
      (WSP_READS(header->cells[family], "name") && !WSP_READS(header->cells[given], "vorname")))
    return;
  for (int i = -1; i < survey->rows.count && wsp_tick(arena->context, 300); i++) {
    wsp_sheet_row *row = i < 0 ? header : &survey->rows.items[i];
    const char *first = wsp_sheet_cell(row, given), *last = wsp_sheet_cell(row, family);
    int count = WSP_MAX(row->count, header->count);
    const char **cells = WSP_NEW(arena, const char *, count);
    if (!cells)
      return;
    memcpy(cells, row->cells, (size_t)row->count * sizeof *cells);
    cells[family] = i < 0 ? "Note" : NULL;
    if (i < 0)
      cells[given] = "Name";
    else if (last)
      cells[given] = first ? wsp_format(survey->call, "%s %s", first, last) : last;
    *row = (wsp_sheet_row){cells, count, row->number};
  }
  survey->header = header;
}

static bool repeats_above(const wsp_sheet_row *upper, const wsp_sheet_row *lower, int column) {
  const char *above = wsp_sheet_cell(upper, column), *below = wsp_sheet_cell(lower, column);
  return above && below && strcmp(above, below) == 0;
}

/* A merged cell repeats its text: across for a group of columns, and down for a column that is in
 * no group. */
static bool continues_header(const wsp_sheet_row *upper, const wsp_sheet_row *lower, int first) {
  bool has_groups = false;
  for (int column = first + 1; column < upper->count; column++) {
    const char *left = upper->cells[column - 1], *cell = upper->cells[column];
    has_groups |= left && cell && strcmp(left, cell) == 0 && !wsp_is_remark(cell);
  }
  row_summary summary = summarize_row(lower, first);
  if (summary.plain_marks || !summary.filled || lower->number != upper->number + 1)
    return false;
  const char *corner = wsp_sheet_cell(lower, first);
  bool is_heading =
      wsp_is_among(wsp_heading_of(corner), WSP_PERSON_HEADINGS | WSP_ROLE_HEADINGS |
                                               WSP_HEADS(STEPS) | WSP_HEADS(NUMBERING));
  if (repeats_above(upper, lower, first))
    return has_groups || is_heading;
  return has_groups && (!corner || is_heading);
}

static bool has_only_marks_below(const wsp_survey *survey, const wsp_sheet_row *row, int column) {
  const wsp_sheet *sheet = survey->sheet;
  while (++row < sheet->items + sheet->count && wsp_tick(&survey->call->context, 300))
    if (!wsp_mark_in(wsp_sheet_cell(row, column)) && !wsp_is_legend(row) && !is_total(row))
      return false;
  return true;
}

/* Over marks, the upper row only groups the lower. Over anything else it may change the meaning,
 * as Manager does above Name. */
static bool descend_header(wsp_survey *survey, int first) {
  const wsp_sheet_row *end = survey->sheet->items + survey->sheet->count;
  wsp_context *context = &survey->call->context;
  for (const wsp_sheet_row *upper = survey->header;
       upper + 1 < end && wsp_tick(context, 500L * upper->count) &&
       continues_header(upper, upper + 1, first);
       upper++) {
    const wsp_sheet_row *lower = survey->header = upper + 1;
    if (lower + 1 < end && continues_header(lower, lower + 1, first))
      continue;
    for (int column = first + 1; column < upper->count; column++)
      if (upper->cells[column] && !repeats_above(upper, lower, column) &&
          (!wsp_sheet_cell(lower, column) || !has_only_marks_below(survey, lower, column)))
        return wsp_cell_error(context, upper, column,
                              "the header takes up rows %d and %d; unmerge its cells, give each "
                              "column its whole heading in row %d, and delete row %d",
                              upper->number, lower->number, lower->number, upper->number);
  }
  return wsp_ok(context);
}

bool wsp_find_layout(wsp_survey *survey) {
  wsp_call *call = survey->call;
  const wsp_sheet *sheet = survey->sheet;
  int first = first_column(sheet);
  if (!survey->header && !(survey->header = find_widest_header(&call->context, sheet, first)))
    return false;
  if (!descend_header(survey, first))
    return false;
  for (const wsp_sheet_row *row = survey->header + 1;
       row < sheet->items + sheet->count && wsp_tick(&call->context, 100L * row->count); row++)
    if (row->count > first && !wsp_is_legend(row))
      (void)WSP_PUSH(&call->arena, &survey->rows, *row);
  if (survey->rows.count && is_total(&survey->rows.items[survey->rows.count - 1]))
    survey->rows.count--;
  survey->first = first;
  join_names(survey);
  return survey->rows.count && wsp_call_ok(call);
}

bool wsp_top_mentions(const wsp_survey *survey, const char *words) {
  WSP_EACH(row, survey->sheet) {
    for (int i = 0; i < row->count && row->number <= survey->header->number &&
                    wsp_tick(&survey->call->context, 1000);
         i++)
      if (wsp_mentions(row->cells[i], words))
        return true;
  }
  return false;
}

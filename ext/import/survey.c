#include "import/survey.h"

#include "formats/amounts.h"
#include "formats/calendar.h"

/* Such as "x*", "?" or "yes, if large". */
static bool is_nearly_a_mark(const char *cell) {
  char word[8] = "";
  size_t length = strcspn(cell, " ,(*");
  memcpy(word, cell, length < sizeof word ? length : 0);
  return strlen(cell) <= 3 || wsp_has_mark(word, WSP_SIGN_MARKS) ||
         WSP_READS(word, "yes", "y", "only", "if");
}

static void tally_cell(wsp_column *column, const char *cell) {
  wsp_mark mark = wsp_mark_in(cell);
  if (mark == WSP_MARK_BLANK)
    return;
  column->filled++;
  column->integers += wsp_typed_id(cell).integer;
  if (mark) {
    column->marks |= 1U << mark;
    return;
  }
  wsp_written_time time;
  column->texts++;
  column->dates += wsp_parse_time(cell, strlen(cell), &time);
  column->amounts += wsp_is_like_an_amount(cell);
  column->near_marks += is_nearly_a_mark(cell);
}

/* Over dates, one word of a heading is enough, as in "Holiday start". */
static void read_date_heading(wsp_column *column) {
  if (column->heading != WSP_HEADS_ANYTHING || 2 * column->dates <= column->filled)
    return;
  if (wsp_mentions(column->title, "return back"))
    column->heading = WSP_HEADS_RETURNS;
  else if (wsp_mentions(column->title, "start begin from first_day"))
    column->heading = WSP_HEADS_STARTS;
  else if (wsp_mentions(column->title, "_end end_ _to until expir last_day"))
    column->heading = WSP_HEADS_ENDS;
}

/* Numbers are the same too often by chance. */
static void count_known_names(const wsp_survey *survey, wsp_column *column) {
  wsp_call *call = survey->call;
  wsp_arena mark = call->arena;
  for (int i = 0; i < survey->rows.count && wsp_tick(&call->context, 1000); i++) {
    const char *cell = wsp_sheet_cell(&survey->rows.items[i], column->place);
    if (!cell || wsp_typed_id(cell).integer)
      continue;
    column->steps += wsp_step_named(survey->import, cell) != WSP_NO_STEP;
    column->people += wsp_user_named(survey->import, cell) >= 0;
    wsp_arena_rewind(&call->arena, &mark);
  }
}

static bool is_step_title(const wsp_survey *survey, const wsp_column *column) {
  return column->title && wsp_step_named(survey->import, column->title) != WSP_NO_STEP;
}

/* Ids such as 0 and 1 look like marks. They are names only under a heading that says so, and if the
 * first column has none. */
static bool may_hold_names(const wsp_survey *survey, const wsp_column *column) {
  const wsp_column *first = &survey->columns.items[survey->first];
  if (column == first)
    return true;
  if (!column->title || !column->filled || (column->marks & WSP_SIGN_MARKS))
    return false;
  if (column->texts)
    return !is_step_title(survey, column) || !column->marks;
  return wsp_is_among(column->heading, WSP_PERSON_HEADINGS | WSP_HEADS(ROLES)) &&
         !(column->marks & ~WSP_DIGIT_MARKS) && first->texts == first->amounts &&
         !is_step_title(survey, column);
}

/* How sure it is that a column names the rows, from the least to the most. A sheet of steps may
 * also give each one's owner, and a sheet of people their roles. */
typedef enum {
  NAMES_NOTHING,
  NAMES_BY_NUMBER,
  NAMES_AS_FIRST,
  NAMES_AS_TEXT,
  NAMES_BY_HEADING,
  NAMES_UNDER_NO_CORNER,
  NAMES_SOME_PEOPLE,
  NAMES_MOST_PEOPLE,
  NAMES_STEPS
} names_rank;

static names_rank rank_as_names(const wsp_survey *survey, const wsp_column *column) {
  wsp_heading heading = column->heading;
  bool is_first = column->place == survey->first, has_words = column->texts > column->amounts;
  if (!may_hold_names(survey, column))
    return NAMES_NOTHING;
  if (heading > WSP_HEADS_NUMBERING)
    return is_first ? NAMES_AS_FIRST : NAMES_NOTHING;
  if (2 * column->steps > survey->rows.count)
    return NAMES_STEPS;
  if (column->people && (heading || is_first))
    return 2 * column->people > survey->rows.count ? NAMES_MOST_PEOPLE : NAMES_SOME_PEOPLE;
  if (heading && heading < WSP_HEADS_ADDRESSES && (has_words || heading != WSP_HEADS_STEPS))
    return NAMES_BY_HEADING;
  if (!heading && has_words)
    return column->title ? NAMES_AS_TEXT : NAMES_UNDER_NO_CORNER;
  if (is_first)
    return NAMES_AS_FIRST;
  return heading ? NAMES_BY_NUMBER : NAMES_NOTHING;
}

static void choose_names(wsp_survey *survey) {
  names_rank best = NAMES_NOTHING;
  survey->names = &survey->columns.items[survey->first];
  for (int place = survey->first; place < survey->columns.count && wsp_call_ok(survey->call);
       place++) {
    wsp_column *column = &survey->columns.items[place];
    if (column->texts || place == survey->first)
      count_known_names(survey, column);
    names_rank rank = rank_as_names(survey, column);
    bool has_better_heading = column->heading && column->heading < survey->names->heading;
    if (rank > best || (rank && rank == best && has_better_heading)) {
      best = rank;
      survey->names = column;
    }
  }
}

static wsp_holding holding_under_known_heading(const wsp_column *column) {
  const unsigned never_steps = WSP_STATUS_HEADINGS | WSP_HEADS(REMARKS);
  const unsigned steps_if_marked =
      WSP_GROUP_HEADINGS | WSP_ROLE_HEADINGS | WSP_HEADS(ADDRESSES) | WSP_HEADS(DETAILS);
  wsp_heading heading = column->heading;
  if (wsp_is_among(heading, never_steps) || 2 * column->texts > column->filled)
    return heading == WSP_HEADS_LIMITS ? WSP_HOLDS_NUMBERS : WSP_HOLDS_TEXT;
  if (heading == WSP_HEADS_FLAGS)
    return WSP_MAY_HOLD_MARKS;
  if (column->marks & (WSP_SIGN_MARKS | WSP_MARKED(YES) | WSP_MARKED(RESPONSIBLE)))
    return WSP_HOLDS_MARKS;
  if (heading == WSP_HEADS_LIMITS)
    return WSP_HOLDS_NUMBERS;
  if (column->texts || heading == WSP_HEADS_NUMBERING || heading == WSP_HEADS_TOTALS ||
      (wsp_is_among(heading, steps_if_marked) && !(column->marks & ~WSP_MARKED(INVOLVED))))
    return WSP_HOLDS_TEXT;
  return WSP_MAY_HOLD_MARKS;
}

static wsp_holding holding_of(const wsp_survey *survey, const wsp_column *column) {
  if (!column->title || column->place < survey->first)
    return WSP_HOLDS_NOTHING;
  bool describes = column->heading != WSP_HEADS_ANYTHING;
  if (is_step_title(survey, column) && !(describes && column->texts && !column->marks))
    return WSP_HOLDS_MARKS;
  if (describes)
    return holding_under_known_heading(column);
  if (wsp_known_steps(survey->import)->list.count && wsp_tick(&survey->call->context, 5000) &&
      wsp_is_status_column(column))
    return WSP_HOLDS_TEXT;
  if (column->marks & (WSP_SIGN_MARKS | WSP_MARKED(YES) | WSP_MARKED(RESPONSIBLE)))
    return WSP_HOLDS_MARKS;
  if (column->amounts || (column->texts && wsp_mentions(column->title, "limit")))
    return WSP_HOLDS_NUMBERS;
  if (column->marks & ~WSP_MARKED(INVOLVED))
    return WSP_HOLDS_MARKS;
  return column->texts && column->near_marks < column->texts ? WSP_HOLDS_TEXT : WSP_MAY_HOLD_MARKS;
}

bool wsp_survey_columns(wsp_survey *survey) {
  wsp_call *call = survey->call;
  const wsp_sheet_row *header = survey->header;
  for (int place = 0;
       place < WSP_MAX(header->count, survey->first + 1) && wsp_tick(&call->context, 2000);
       place++) {
    const char *title = wsp_sheet_cell(header, place);
    (void)WSP_PUSH(&call->arena, &survey->columns,
                   (wsp_column){.place = place, .title = title, .heading = wsp_heading_of(title)});
  }
  WSP_EACH(row, &survey->rows) {
    for (int place = 0;
         place < WSP_MIN(row->count, survey->columns.count) && wsp_tick(&call->context, 100);
         place++)
      tally_cell(&survey->columns.items[place], row->cells[place]);
  }
  if (!wsp_call_ok(call))
    return false;
  for (int place = 0; place < survey->columns.count; place++)
    read_date_heading(&survey->columns.items[place]);
  choose_names(survey);
  for (int place = 0; place < survey->columns.count && wsp_tick(&call->context, 1000); place++)
    survey->columns.items[place].holds = holding_of(survey, &survey->columns.items[place]);
  survey->names->holds = WSP_HOLDS_NAMES;
  return wsp_call_ok(call);
}

const wsp_column *wsp_column_headed(const wsp_survey *survey, unsigned headings) {
  WSP_EACH(column, &survey->columns) {
    if (wsp_is_among(column->heading, headings) && column->holds != WSP_HOLDS_MARKS &&
        column->holds != WSP_HOLDS_NOTHING)
      return column;
  }
  return NULL;
}

bool wsp_check_strays(const wsp_survey *survey, const char *heading) {
  wsp_context *context = &survey->call->context;
  WSP_EACH(row, &survey->rows) {
    for (int place = survey->first; place < row->count && wsp_tick(context, 2); place++)
      if (row->cells[place] && place != survey->names->place &&
          !wsp_sheet_cell(survey->header, place))
        return wsp_cell_error(context, row, place, "'%s' is in a column with no %s in row %d",
                              row->cells[place], heading, survey->header->number);
  }
  return wsp_ok(context);
}

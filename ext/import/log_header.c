/* Decides whether a sheet is an event log, and which of its columns hold what. */
#include "import/log.h"
#include "import/sheets.h"

#define ENDING_TIMES                                                                               \
  "complete_timestamp", "completetimestamp", "complete_time", "completion_time", "completed_at",   \
      "end_timestamp", "end_time", "endtime", "end_date", "end", "ended_at", "finished_at",        \
      "complete"
#define STARTING_TIMES                                                                             \
  "start_timestamp", "start_time", "starttime", "start_date", "start", "started_at"

/* Of a field's rows here, the first that a header has a word of counts. */
static const struct {
  wsp_log_field field;
  const char *words[14];
} usual_headings[] = {
    {WSP_LOG_CASE, {"case:concept:name", "case_concept:name"}},
    {WSP_LOG_CASE,
     {"case_id", "caseid", "case:id", "case_key", "case_number", "trace_id", "traceid"}},
    {WSP_LOG_CASE, {"case", "case_name", "trace"}},
    {WSP_LOG_STEP, {"concept:name", "event_concept:name"}},
    {WSP_LOG_STEP, {"activity", "activity_name", "activityname", "step", "task", "task_name"}},
    {WSP_LOG_STEP, {"activity_id", "activityid", "event", "event_name"}},
    {WSP_LOG_USER, {"org:resource", "event_org:resource"}},
    {WSP_LOG_USER,
     {"resource", "resource_id", "resource_name", "user", "user_id", "userid", "user_name",
      "username", "performer", "originator", "actor", "person", "employee"}},
    {WSP_LOG_TIME, {"time:timestamp", "event_time:timestamp"}},
    {WSP_LOG_TIME, {ENDING_TIMES}},
    {WSP_LOG_TIME,
     {"timestamp", "time_stamp", "at", "time", "date", "datetime", "date_time", "event_time",
      "eventtime"}},
    {WSP_LOG_TIME, {STARTING_TIMES}},
    {WSP_LOG_LIFECYCLE, {"lifecycle:transition", "event_lifecycle:transition"}},
    {WSP_LOG_LIFECYCLE, {"lifecycle", "lifecycle_transition", "transition"}}};

/* Columns, or -1. A rival fits as well as the first. */
typedef struct {
  int first[WSP_LOG_FIELDS], rival[WSP_LOG_FIELDS];
} header_match;

static void note_match(header_match *match, wsp_log_field field, int column) {
  *(match->first[field] < 0 ? &match->first[field] : &match->rival[field]) = column;
}

static bool is_taken_column(const header_match *match, int column) {
  for (wsp_log_field field = 0; field < WSP_LOG_FIELDS; field++)
    if (match->first[field] == column)
      return true;
  return false;
}

static header_match match_header(const wsp_event_log *log, const wsp_sheet_row *row) {
  wsp_context *context = &log->call->context;
  header_match match;
  for (wsp_log_field field = 0; field < WSP_LOG_FIELDS; field++) {
    match.first[field] = match.rival[field] = -1;
    for (int column = 0; column < row->count && wsp_tick(context, 20); column++)
      if (wsp_is_chosen_heading(&log->chosen[field], row->cells[column]))
        note_match(&match, field, column);
  }
  for (int i = 0; i < WSP_COUNT_OF(usual_headings); i++) {
    wsp_log_field field = usual_headings[i].field;
    if (log->chosen[field].given || match.first[field] >= 0)
      continue;
    for (int column = 0; column < row->count && wsp_tick(context, 100); column++)
      if (!is_taken_column(&match, column) &&
          wsp_which_word(row->cells[column], usual_headings[i].words,
                         WSP_COUNT_OF(usual_headings[i].words)) >= 0)
        note_match(&match, field, column);
  }
  return match;
}

static bool has_other_columns(const header_match *match, const wsp_sheet_row *header) {
  for (int column = 0; column < header->count; column++)
    if (header->cells[column] && !is_taken_column(match, column))
      return true;
  return false;
}

/* A log with its times overlooked would be audited wrongly, with no sign of it. */
static bool check_header(const wsp_event_log *log, const wsp_sheet_row *header,
                         const header_match *match) {
  wsp_call *call = log->call;
  for (wsp_log_field field = 0; field < WSP_LOG_FIELDS; field++) {
    const char *name = wsp_log_field_names[field];
    int first = match->first[field], rival = match->rival[field];
    if (rival >= 0)
      return wsp_cell_error(&call->context, header, rival,
                            "both '%s' and '%s' could be the log's '%s'; rename one, or say which "
                            "with {\"columns\":{\"%s\":\"...\"}}",
                            header->cells[first], header->cells[rival], name, name);
    if (first < 0 && log->chosen[field].heading)
      return wsp_refuse(
          call, "row %d has no heading '%s', which option 'columns' names; check its spelling",
          header->number, log->chosen[field].heading);
    if (first < 0 && field == WSP_LOG_TIME && !call->options.columns &&
        has_other_columns(match, header))
      return wsp_refuse(
          call,
          "row %d heads an event log, but no column is known as its time; name it with "
          "{\"columns\":{\"at\":\"...\"}}, or give null there if it has none",
          header->number);
  }
  return wsp_call_ok(call);
}

static bool heads_other_sheet(const wsp_sheet *top, bool with_facts) {
  for (int row = 0; row < WSP_MIN(top->count, WSP_MOST_TITLE_ROWS); row++)
    if (!wsp_is_only_a_title(top, row) &&
        (wsp_tables_headed(&top->items[row], with_facts) || wsp_heads_rules(top, row)))
      return true;
  return false;
}

/* Its steps may be called Case and Task. */
static bool has_matrix_rows(const wsp_sheet_row *header, wsp_sheet_reader rows) {
  while (wsp_next_row(&rows))
    if (!wsp_fits_matrix(header, &rows.row))
      return false;
  return true;
}

/* A sheet of users or cases with their facts has one row for each. */
static bool repeats_a_case(wsp_sheet_reader rows, int column) {
  wsp_arena scratch = wsp_arena_on(rows.arena->context);
  wsp_ids seen = {.arena = &scratch};
  bool repeats = false;
  while (!repeats && wsp_next_row(&rows)) {
    const char *cell = wsp_sheet_cell(&rows.row, column);
    int count = seen.list.count;
    repeats = cell && wsp_add_id(&seen, wsp_text_id(cell)) < count;
  }
  wsp_arena_free(&scratch);
  return repeats;
}

static bool is_other_sheet(const wsp_call *call, const wsp_sheet *top, const wsp_sheet_row *header,
                           wsp_sheet_reader rows, int case_column) {
  return heads_other_sheet(top, false) || has_matrix_rows(header, rows) ||
         (call->options.add_columns && heads_other_sheet(top, true) &&
          !repeats_a_case(rows, case_column));
}

static void refuse_missing_header(const wsp_event_log *log) {
  const char *case_id = log->chosen[WSP_LOG_CASE].heading,
             *step = log->chosen[WSP_LOG_STEP].heading;
  wsp_refuse(log->call,
             "option 'columns' is for event logs unless 'table' comes with it, but no row at the "
             "top of the sheet has both the "
             "headings '%s' and '%s'; give the log's own as \"case_id\" and \"step\"",
             case_id ? case_id : "case", step ? step : "activity");
}

static int find_start_column(const wsp_sheet_row *header, int time_column) {
  bool is_an_end = WSP_READS(wsp_sheet_cell(header, time_column), ENDING_TIMES);
  for (int column = 0; is_an_end && column < header->count; column++)
    if (WSP_READS(header->cells[column], STARTING_TIMES))
      return column;
  return -1;
}

const wsp_sheet_row *wsp_find_log_header(wsp_event_log *log, wsp_sheet_reader *rows) {
  wsp_call *call = log->call;
  wsp_sheet top;
  wsp_read_sheet(*rows, WSP_MOST_TITLE_ROWS + 1, &top);
  for (int row = 0; row < WSP_MIN(top.count, WSP_MOST_TITLE_ROWS) && wsp_next_row(rows); row++) {
    const wsp_sheet_row *header = &top.items[row];
    header_match match = match_header(log, header);
    if (match.first[WSP_LOG_CASE] < 0 || match.first[WSP_LOG_STEP] < 0)
      continue;
    if (!call->options.columns &&
        is_other_sheet(call, &top, header, *rows, match.first[WSP_LOG_CASE]))
      return NULL;
    memcpy(log->columns, match.first, sizeof log->columns);
    log->start_column = find_start_column(header, match.first[WSP_LOG_TIME]);
    return check_header(log, header, &match) ? header : NULL;
  }
  if (call->options.columns)
    refuse_missing_header(log);
  return NULL;
}

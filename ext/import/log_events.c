/* Collects a log's events, whatever its format. */
#include "import/log.h"

#include <limits.h>

const char *const wsp_log_field_names[WSP_LOG_FIELDS] = {"case_id", "step", "user", "at",
                                                         "lifecycle"};

bool wsp_start_log(wsp_call *call, wsp_event_log *log) {
  wsp_ids none = {.arena = &call->lasting}, respelt = {.arena = &call->lasting, .respelt = true};
  *log = (wsp_event_log){call, .cases.ids = respelt, .activities.ids = none, .resources.ids = none,
                         .fact_keys = none};
  if (!call->options.table &&
      !wsp_choose_columns(call, wsp_log_field_names, WSP_LOG_FIELDS, log->chosen))
    return false;
  for (wsp_log_field field = WSP_LOG_CASE; field <= WSP_LOG_STEP; field++)
    if (log->chosen[field].given && !log->chosen[field].heading)
      return wsp_refuse(call, "in option 'columns', '%s' cannot be null",
                        wsp_log_field_names[field]);
  return true;
}

bool wsp_log_error(const wsp_event_log *log, int line, wsp_log_field field, const char *format,
                   ...) {
  wsp_call *call = log->call;
  wsp_text message = wsp_text_in(&call->arena);
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(&message, format, arguments);
  va_end(arguments);
  if (log->is_sheet)
    return wsp_cell_error(&call->context, &(wsp_sheet_row){.number = line}, log->columns[field],
                          "%s", wsp_string(&message));
  return wsp_refuse(call, "line %d: %s", line, wsp_string(&message));
}

int wsp_add_log_name(wsp_log_names *names, const char *name, int line) {
  int number = wsp_add_id(&names->ids, wsp_typed_id(name));
  if (number == names->lines.count && !WSP_PUSH(names->ids.arena, &names->lines, line))
    return -1;
  return number;
}

static void note_date_order(wsp_event_log *log, wsp_date_order order, const char *text, int line) {
  if (!log->first_of_order[order].text)
    log->first_of_order[order] =
        (wsp_dated_line){wsp_copy_id(&log->call->lasting, wsp_text_id(text)).text, line};
}

static bool read_event_time(wsp_event_log *log, const char *text, int line, wsp_event *event) {
  wsp_written_time time;
  wsp_moment moment;
  if (wsp_parse_time(text, strlen(text), &time) && wsp_moment_of(&time, &moment)) {
    note_date_order(log, time.order, text, line);
    if (time.order == WSP_EITHER_FIRST)
      event->days_if_day_first = (int16_t)(wsp_days_of_date(time.year, time.day, time.month) -
                                           wsp_days_of_date(time.year, time.month, time.day));
  } else if (!wsp_read_unix_time(text, &moment)) {
    return wsp_log_error(
        log, line, WSP_LOG_TIME,
        "'%.80s' is not a time; write ISO 8601, such as 2027-03-04T09:30:00+01:00, "
        "or Unix seconds or milliseconds",
        text);
  }
  event->seconds = moment.seconds;
  event->nanoseconds = moment.nanoseconds;
  event->timed = true;
  return true;
}

static bool keep_event(wsp_event_log *log, wsp_event event) {
  wsp_call *call = log->call;
  if (log->event_count == INT_MAX / 4)
    return wsp_refuse(call, "the log has too many events; import it in parts");
  if (log->event_count % WSP_EVENTS_PER_BLOCK == 0)
    (void)WSP_PUSH(&call->lasting, &log->blocks,
                   WSP_NEW(&call->lasting, wsp_event, WSP_EVENTS_PER_BLOCK));
  if (!wsp_tick(&call->context, 300))
    return false;
  *wsp_event_at(log, log->event_count++) = event;
  return true;
}

bool wsp_add_event(wsp_event_log *log, int case_number, const char *const cells[WSP_LOG_FIELDS],
                   int line) {
  if (cells[WSP_LOG_LIFECYCLE] &&
      !WSP_READS(cells[WSP_LOG_LIFECYCLE], "complete", "completed", "closed.completed", "end",
                 "ended", "done", "finish", "finished"))
    return true;
  if (!cells[WSP_LOG_STEP])
    return wsp_log_error(log, line, WSP_LOG_STEP,
                         "the event has no activity; fill it in, or say where it is with "
                         "{\"columns\":{\"step\":\"...\"}}");
  wsp_event event = {.case_number = case_number,
                     .activity = wsp_add_log_name(&log->activities, cells[WSP_LOG_STEP], line),
                     .resource = WSP_NOBODY};
  if (cells[WSP_LOG_USER])
    event.resource = wsp_add_log_name(&log->resources, cells[WSP_LOG_USER], line);
  if (cells[WSP_LOG_TIME] && !read_event_time(log, cells[WSP_LOG_TIME], line, &event))
    return false;
  return keep_event(log, event);
}

/* NULL on failure. */
static wsp_log_fact **place_of_fact(wsp_event_log *log, int case_number, int key) {
  wsp_arena *arena = &log->call->lasting;
  while (log->facts.count <= case_number)
    if (!WSP_PUSH(arena, &log->facts, (wsp_log_facts){0}))
      return NULL;
  wsp_log_facts *facts = &log->facts.items[case_number];
  if (!facts->capacity && !WSP_RESERVE(arena, facts, log->fact_keys.list.count))
    return NULL;
  while (facts->count <= key)
    if (!wsp_tick(arena->context, 2) || !WSP_PUSH(arena, facts, NULL))
      return NULL;
  return &facts->items[key];
}

bool wsp_add_log_fact(wsp_event_log *log, int case_number, int key, const char *text, bool is_real,
                      int line) {
  wsp_log_fact **place = key < 0 ? NULL : place_of_fact(log, case_number, key);
  if (!place)
    return false;
  if (*place) {
    if (!(*place)->other_line && strcmp((*place)->text, text) != 0)
      (*place)->other_line = line;
    return true;
  }
  size_t size = strlen(text) + 1;
  if (!(*place = wsp_alloc(&log->call->lasting, 1, sizeof **place + size)))
    return false;
  (*place)->is_real = is_real;
  memcpy((*place)->text, text, size);
  return true;
}

bool wsp_finish_log(wsp_event_log *log) {
  wsp_dated_line day = log->first_of_order[WSP_DAY_FIRST],
                 month = log->first_of_order[WSP_MONTH_FIRST],
                 either = log->first_of_order[WSP_EITHER_FIRST];
  if (log->event_count == 0)
    return wsp_refuse(log->call,
                      "the log has no event that is complete; if all its events are acts, "
                      "whatever their lifecycle, pass {\"columns\":{\"lifecycle\":null}}");
  /* A log that seemed to have no people would pass every audit. */
  if (log->resources.lines.count == 0 && !log->call->options.columns)
    return wsp_refuse(log->call,
                      "no event of the log has a user; name its heading or attribute with "
                      "{\"columns\":{\"user\":\"...\"}}, or give null there if it has none");
  if (day.text && month.text)
    return wsp_log_error(log, month.line, WSP_LOG_TIME,
                         "'%s' has the month first, but '%s' on line %d has the day first; write "
                         "them all as 2027-03-04",
                         month.text, day.text, day.line);
  if (either.text && !day.text && !month.text)
    return wsp_log_error(log, either.line, WSP_LOG_TIME,
                         "'%s' may have the day or the month first, and no other date tells which; "
                         "write them all as 2027-03-04",
                         either.text);
  for (int i = 0; day.text && i < log->event_count && wsp_tick(&log->call->context, 2); i++) {
    wsp_event *event = wsp_event_at(log, i);
    event->seconds += (int64_t)event->days_if_day_first * WSP_SECONDS_PER_DAY;
  }
  return wsp_call_ok(log->call);
}

/* Stores a log's events in the ledger, and for a new workflow its steps, people and rights. */
#include "base/row_set.h"
#include "ids/merge_sort.h"
#include "import/log.h"
#include "write/ledger_table.h"

typedef struct {
  wsp_import *import;
  wsp_event_log *log;
  bool brings_steps;
  int *step_of; /* by activity, a number in the import's steps */
  wsp_ids people;
  int *person_of; /* by resource */
} log_storing;

static int add_repeating_step(wsp_import *import, wsp_id step) {
  wsp_id cells[WSP_MAX_COLUMNS] = {import->writer.workflow, step};
  cells[wsp_column_called(WSP_STEP_TERMS, "repeats")] = wsp_typed_id("1");
  return wsp_insert_row(&import->writer, WSP_STEP_TERMS, cells, false) ? wsp_add_step(import, step)
                                                                       : -1;
}

static int step_for_activity(const log_storing *work, const char *activity, int line) {
  wsp_import *import = work->import;
  int step = wsp_step_named(import, activity);
  if (step == WSP_SEVERAL_STEPS)
    wsp_log_error(
        work->log, line, WSP_LOG_STEP,
        "activity '%s' fits several steps of workflow '%s'; give each a label of its own, "
        "or write a step's id in the log",
        activity, import->writer.workflow.text);
  else if (step == WSP_NO_STEP && !work->brings_steps)
    wsp_log_error(
        work->log, line, WSP_LOG_STEP,
        "activity '%s' is not the id or the label of a step of workflow '%s'; correct it, "
        "add the step or the label first, or import the log under a new name",
        activity, import->writer.workflow.text);
  if (step >= 0 || !wsp_call_ok(work->log->call))
    return step;
  const char *tidy = wsp_tidy_name(&work->log->call->arena, activity, strlen(activity));
  return tidy ? add_repeating_step(import, wsp_typed_id(tidy)) : -1;
}

static bool find_steps(log_storing *work) {
  wsp_call *call = work->log->call;
  const wsp_log_names *activities = &work->log->activities;
  work->brings_steps = wsp_known_steps(work->import)->list.count == 0;
  work->step_of = WSP_NEW(&call->arena, int, activities->lines.count);
  for (int i = 0; i < activities->lines.count && wsp_tick(&call->context, 500); i++)
    work->step_of[i] =
        step_for_activity(work, activities->ids.list.items[i].text, activities->lines.items[i]);
  return wsp_call_ok(call);
}

/* A second Kim in another letter case would hide that one person took two separated steps. So Kim
 * is spelt as in wsp_users, or else as at first in the log. */
static wsp_id one_spelling(log_storing *work, wsp_ids *spellings, wsp_id user, int line) {
  wsp_ids *listed = wsp_listed_users(&work->import->writer);
  if (wsp_find_id(listed, user) >= 0)
    return user;
  const char *near = listed->list.count ? wsp_near_id(listed, listed->list.count, user) : NULL;
  if (!near)
    near = wsp_near_id(spellings, spellings->list.count, user);
  if (near && !wsp_nearly_same(user, wsp_text_id(near)))
    wsp_log_error(work->log, line, WSP_LOG_USER,
                  "user '%s' may be another spelling of user '%s'; spell them alike, or if they "
                  "really are two, list both in wsp_users first",
                  user.text, near);
  return near ? wsp_typed_id(near) : user;
}

static bool find_people(log_storing *work) {
  wsp_call *call = work->log->call;
  const wsp_log_names *resources = &work->log->resources;
  wsp_ids spellings = {.arena = &call->lasting, .respelt = true};
  int count = resources->lines.count;
  int *person_of = work->person_of = WSP_NEW(&call->arena, int, count);
  for (int i = 0; i < count && wsp_tick(&call->context, 300); i++) {
    wsp_id user = wsp_name_in_cell(work->import, resources->ids.list.items[i].text);
    person_of[i] = user.text ? wsp_add_id(&spellings, user) : -1;
  }
  for (int i = 0; spellings.list.items && i < count && wsp_tick(&call->context, 300); i++)
    person_of[i] =
        wsp_add_id(&work->people, one_spelling(work, &spellings, spellings.list.items[person_of[i]],
                                               resources->lines.items[i]));
  for (int i = 0; work->brings_steps && i < count && wsp_call_ok(call); i++) {
    const char *refusal = wsp_welcome_user(work->import, work->people.list.items[person_of[i]]);
    if (refusal)
      wsp_log_error(work->log, resources->lines.items[i], WSP_LOG_USER, "%s", refusal);
  }
  return wsp_call_ok(call);
}

static wsp_id step_of_event(const log_storing *work, const wsp_event *event) {
  return work->import->steps.list.items[work->step_of[event->activity]];
}

static wsp_id user_of_event(const log_storing *work, const wsp_event *event) {
  return event->resource == WSP_NOBODY ? (wsp_id){0}
                                       : work->people.list.items[work->person_of[event->resource]];
}

static bool grant_used_rights(const log_storing *work) {
  wsp_call *call = work->log->call;
  wsp_arena scratch = wsp_arena_on(&call->context);
  wsp_row_set granted = {&scratch, .words = 1};
  for (int i = 0; i < work->log->event_count && wsp_tick(&call->context, 30); i++) {
    const wsp_event *event = wsp_event_at(work->log, i);
    if (event->resource == WSP_NOBODY)
      continue;
    uint64_t pair =
        (uint64_t)work->step_of[event->activity] << 32 | (uint64_t)work->person_of[event->resource];
    int count = granted.count;
    if (wsp_intern_row(&granted, &pair) == count)
      wsp_insert_pair(&work->import->writer, WSP_AUTHORIZATIONS, step_of_event(work, event),
                      user_of_event(work, event));
  }
  wsp_arena_free(&scratch);
  return wsp_call_ok(call);
}

/* As in the ledger's index, which then grows at its end. */
static bool is_case_before(const void *ids, int a, int b) {
  wsp_id first = ((const wsp_id *)ids)[a], second = ((const wsp_id *)ids)[b];
  int64_t numbers[2];
  if (first.integer != second.integer)
    return first.integer;
  if (wsp_id_as_integer(first, &numbers[0]) && wsp_id_as_integer(second, &numbers[1]))
    return numbers[0] < numbers[1];
  return strcmp(first.text, second.text) < 0;
}

static bool is_event_before(const void *log, int a, int b) {
  const wsp_event *first = wsp_event_at(log, a), *second = wsp_event_at(log, b);
  if (first->seconds != second->seconds)
    return first->seconds < second->seconds;
  return first->nanoseconds < second->nanoseconds;
}

/* An event with no time stays behind the one that is before it in the file. */
static void sort_by_time(const wsp_event_log *log, int *events, int *spare, int count) {
  const wsp_event *last = &(wsp_event){.seconds = INT64_MIN};
  for (int i = 0; i < count; i++) {
    wsp_event *event = wsp_event_at(log, events[i]);
    if (!event->timed) {
      event->seconds = last->seconds;
      event->nanoseconds = last->nanoseconds;
    }
    last = event;
  }
  wsp_merge_sort(&log->call->context, events, spare, count, is_event_before, log);
}

/* A counting sort. The events of case c are from starts[c] up to starts[c + 1]. */
static void group_by_case(const wsp_event_log *log, int *events, int *starts) {
  wsp_context *context = &log->call->context;
  for (int i = 0; i < log->event_count && wsp_tick(context, 5); i++)
    starts[wsp_event_at(log, i)->case_number]++;
  for (int i = 0; i < log->cases.lines.count; i++)
    starts[i + 1] += starts[i];
  for (int i = log->event_count - 1; i >= 0 && wsp_tick(context, 10); i--)
    events[--starts[wsp_event_at(log, i)->case_number]] = i;
}

static bool write_event(const log_storing *work, wsp_entry_writer *writer, const wsp_event *event) {
  char at[WSP_TIME_SIZE];
  wsp_id cells[WSP_IMPORTED_CELLS] = {work->log->cases.ids.list.items[event->case_number],
                                      step_of_event(work, event), user_of_event(work, event)};
  int64_t unused;
  cells[WSP_IMPORTED_STEP].integer = wsp_id_as_integer(cells[WSP_IMPORTED_STEP], &unused);
  if (event->timed) {
    wsp_spell_moment((wsp_moment){event->seconds, event->nanoseconds}, at);
    cells[WSP_IMPORTED_AT] = wsp_text_id(at);
  }
  return wsp_write_entry(writer, cells);
}

static bool write_events(const log_storing *work) {
  const wsp_event_log *log = work->log;
  wsp_call *call = log->call;
  int case_count = log->cases.lines.count;
  int *events = WSP_NEW(&call->arena, int, log->event_count),
      *cases = WSP_NEW(&call->arena, int, case_count);
  int *starts = WSP_NEW(&call->arena, int, case_count + 1);
  int *spare = WSP_NEW(&call->arena, int, WSP_MAX(log->event_count, case_count));
  if (!spare)
    return false;
  group_by_case(log, events, starts);
  for (int i = 0; i < case_count; i++)
    cases[i] = i;
  wsp_merge_sort(&call->context, cases, spare, case_count, is_case_before,
                 log->cases.ids.list.items);
  wsp_entry_writer writer = wsp_start_entries(call, work->import->writer.workflow);
  for (int i = 0; i < case_count && wsp_call_ok(call); i++) {
    int start = starts[cases[i]], end = starts[cases[i] + 1];
    sort_by_time(log, events + start, spare, end - start);
    while (start < end && write_event(work, &writer, wsp_event_at(log, events[start])))
      start++;
  }
  return wsp_finish_entries(&writer);
}

bool wsp_store_log(wsp_import *import, wsp_event_log *log) {
  wsp_call *call = log->call;
  log_storing work = {import, log, .people.arena = &call->lasting};
  if (call->options.replace && !wsp_delete_imported_entries(call, import->writer.workflow))
    return false;
  return wsp_store_log_cases(import, log) && find_steps(&work) && find_people(&work) &&
         (!work.brings_steps || grant_used_rights(&work)) && write_events(&work);
}

/* Reads the tables whose rows hold for a time: absences, delegations and deputies. */
#include "read/catalog.h"

#include <float.h>

typedef struct {
  double starts, ends;
} period;

typedef struct {
  wsp_catalog *catalog;
  wsp_absences absences;
} absence_reading;

static double time_of_call(wsp_call *call) {
  wsp_options *options = &call->options;
  if (!options->has_time)
    options->has_time = options->time_is_now = wsp_current_time(call, &options->time);
  return options->time;
}

/* Reads this column and the next. False after a fault, and if the period is over. Its end is not
 * part of it, so that periods can follow each other. */
static bool read_period(wsp_row *row, int column, period *span) {
  *span = (period){-DBL_MAX, DBL_MAX};
  for (int i = 0; i < 2; i++)
    if (wsp_value_time(row->call, wsp_cell(row, column + i), i, i ? &span->ends : &span->starts) ==
        WSP_MALFORMED)
      return wsp_row_fault(row, "'%s' %s", i ? "ends" : "starts", wsp_time_advice);
  /* An end date just before the start date would otherwise pass as an empty period. */
  double named_end = span->ends;
  if (span->ends == span->starts)
    wsp_value_time(row->call, wsp_cell(row, column + 1), false, &named_end);
  if (named_end < span->starts)
    return wsp_row_fault(row, "the period ends before it starts; correct it");
  return time_of_call(row->call) < span->ends;
}

void wsp_read_absence(wsp_row *row, int user, wsp_absences *absences) {
  period span;
  if (!read_period(row, 1, &span) || user < 0)
    return;
  const char *until =
      span.ends < DBL_MAX ? wsp_say_end(row->call, wsp_cell(row, 2), span.ends) : "";
  (void)WSP_PUSH(&row->call->arena, absences, (wsp_absence){user, span.starts, span.ends, until});
}

wsp_absence wsp_endless_absence(int user) {
  return (wsp_absence){user, -DBL_MAX, DBL_MAX, ""};
}

static void read_absence_row(wsp_row *row, void *state) {
  absence_reading *reading = state;
  wsp_read_absence(row, wsp_cell_listed_user(reading->catalog, row, 0), &reading->absences);
}

/* A misspelt name would leave the real user in, so an unknown one is refused. */
static bool read_excluded_user(wsp_call *call, const wsp_member *member, void *state) {
  absence_reading *reading = state;
  wsp_id id;
  if (member->type != 'v')
    return wsp_refuse(call, "option 'without' must list users, each as text or an integer");
  if (!wsp_argument_id(call, member->value, "user in option 'without'", false, &id))
    return false;
  int user = wsp_named_user(reading->catalog, id, "option 'without'");
  if (user < 0 || user >= reading->catalog->listed)
    return wsp_refuse(call, "option 'without': user '%s' is not in wsp_users", id.text);
  return WSP_PUSH(&call->arena, &reading->absences, wsp_endless_absence(user));
}

static void read_delegation_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  wsp_call *call = row->call;
  int user = wsp_cell_listed_user(catalog, row, 0),
      delegate = wsp_cell_listed_user(catalog, row, 1);
  period span;
  if (read_period(row, 2, &span) && user >= 0 && delegate >= 0)
    (void)WSP_PUSH(&call->lasting,
                   span.starts <= call->options.time ? &catalog->company.delegations
                                                     : &catalog->coming_delegations,
                   (wsp_link){user, delegate});
}

static bool is_for_this_workflow(const wsp_catalog *catalog, wsp_row *row) {
  enum { DEPUTY_WORKFLOW = 4 };
  wsp_id id;
  if (!wsp_optional_id(row, DEPUTY_WORKFLOW, &id))
    return false;
  if (!id.text || wsp_same_id(id, catalog->id))
    return true;
  if (row->call->on_finding && !catalog->is_definition && !wsp_has_rows(row->call, WSP_STEPS, id))
    wsp_row_warning(row, "wsp_steps has no workflow '%s', so the row has no effect", id.text);
  return false;
}

bool wsp_is_in_force(const wsp_catalog *catalog, wsp_row *row) {
  period span;
  return (row->table != WSP_DEPUTIES || is_for_this_workflow(catalog, row)) &&
         read_period(row, 2, &span) && span.starts <= row->call->options.time;
}

static void read_deputy_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  if (!is_for_this_workflow(catalog, row))
    return;
  int user = wsp_cell_listed_user(catalog, row, 0), deputy = wsp_cell_listed_user(catalog, row, 1);
  period span;
  if (!read_period(row, 2, &span) || user < 0 || deputy < 0)
    return;
  if (user == deputy)
    wsp_row_warning(row, "the user and the deputy are one person, so the row has no effect");
  else if (span.starts <= row->call->options.time)
    (void)WSP_PUSH(&row->call->lasting, &catalog->company.deputies.pairs, (wsp_link){deputy, user});
}

bool wsp_read_periods(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  const char *without = call->options.without;
  absence_reading reading = {catalog, {0}};
  if (!wsp_scan_table(call, WSP_ABSENCES, (wsp_id){0}, read_absence_row, &reading) ||
      !wsp_scan_table(call, WSP_DELEGATIONS, (wsp_id){0}, read_delegation_row, catalog) ||
      !wsp_scan_table(call, WSP_DEPUTIES, (wsp_id){0}, read_deputy_row, catalog) ||
      (without && !wsp_each_member(call, without, read_excluded_user, &reading)))
    return false;
  wsp_links_finish(&catalog->company.deputies);
  return wsp_settle_absences(&call->lasting, &catalog->company, &reading.absences,
                             call->options.time);
}

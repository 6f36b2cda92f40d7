/* An event log, between its file and the ledger. It holds only the completions, and each name once.
 */
#ifndef WSP_LOG_H
#define WSP_LOG_H

#include "formats/calendar.h"
#include "formats/xml.h"
#include "import/columns.h"
#include "import/import.h"

typedef enum {
  WSP_LOG_CASE,
  WSP_LOG_STEP,
  WSP_LOG_USER,
  WSP_LOG_TIME,
  WSP_LOG_LIFECYCLE,
  WSP_LOG_FIELDS
} wsp_log_field;

/* As the option `columns` calls them. */
extern const char *const wsp_log_field_names[WSP_LOG_FIELDS];

typedef struct {
  int64_t seconds;
  int32_t nanoseconds;
  int case_number, activity, resource; /* the last may be WSP_NOBODY */
  int16_t days_if_day_first;           /* to add, for a date that can be read in two ways */
  bool timed;
} wsp_event;

typedef struct {
  wsp_ids ids;
  wsp_ints lines; /* where each first occurs */
} wsp_log_names;

/* One of a case's further attributes. */
typedef struct {
  int other_line; /* where the case has another value for it, or 0 */
  bool is_real;
  char text[];
} wsp_log_fact;

typedef WSP_LIST(wsp_log_fact *) wsp_log_facts; /* by key; NULL where a case has none */

typedef struct {
  const char *text;
  int line;
} wsp_dated_line;

enum { WSP_EVENTS_PER_BLOCK = 1024 };

typedef struct {
  wsp_call *call;
  wsp_column_choice chosen[WSP_LOG_FIELDS];
  bool is_sheet;
  int columns[WSP_LOG_FIELDS]; /* of a sheet; -1 for none */
  int start_column;            /* of the time when an event began, beside that of its end; or -1 */
  wsp_log_names cases, activities, resources;
  WSP_LIST(wsp_event *) blocks; /* a list that doubled would take four times the room */
  int event_count;
  wsp_dated_line first_of_order[WSP_EITHER_FIRST + 1]; /* the first date of each order */
  wsp_ids fact_keys;
  WSP_LIST(wsp_log_facts) facts; /* by case, as far as the last that has any */
} wsp_event_log;

static inline wsp_event *wsp_event_at(const wsp_event_log *log, int number) {
  return &log->blocks.items[number / WSP_EVENTS_PER_BLOCK][number % WSP_EVENTS_PER_BLOCK];
}

/* log_events.c, which collects for both readers. Its memory is the call's lasting one. */

bool wsp_start_log(wsp_call *call, wsp_event_log *log);
/* Fails with the cell or the line before the message. Returns false. */
bool wsp_log_error(const wsp_event_log *log, int line, wsp_log_field field, const char *format, ...)
    WSP_PRINTF(4, 5);
/* The name's number, new if need be; -1 on failure. */
int wsp_add_log_name(wsp_log_names *names, const char *name, int line);
/* `cells` has no outer spaces, and NULL for what is empty. Its case is not looked at. */
bool wsp_add_event(wsp_event_log *log, int case_number, const char *const cells[WSP_LOG_FIELDS],
                   int line);
bool wsp_add_log_fact(wsp_event_log *log, int case_number, int key, const char *text, bool is_real,
                      int line);
/* After the last event. Settles the order of days and months. */
bool wsp_finish_log(wsp_event_log *log);

/* xes.c and log_sheet.c. Both give false, with no failure, for a file that is no log. */
bool wsp_read_xes(wsp_event_log *log, const wsp_heap *heap, wsp_xml_file file);
bool wsp_read_log_sheet(wsp_event_log *log, wsp_sheet_reader rows);

/* log_header.c. Sets the log's columns, and moves `rows` past the header. */
const wsp_sheet_row *wsp_find_log_header(wsp_event_log *log, wsp_sheet_reader *rows);

/* log_cases.c. Refuses the cases that are there already, or nearly so. Then stores the facts. */
bool wsp_store_log_cases(wsp_import *import, wsp_event_log *log);

/* store_log.c */
bool wsp_store_log(wsp_import *import, wsp_event_log *log);

#endif

/* How a SQL function is described. entry.c lists them all. */
#ifndef WSP_FUNCTIONS_H
#define WSP_FUNCTIONS_H

#include "read/stored_case.h"

enum { WSP_MAX_ARGUMENTS = 5 };

/* ---- Scalar functions ---- */

typedef struct wsp_scalar {
  const char *name;
  int least, most; /* arguments */
  int flags;       /* SQLITE_INNOCUOUS for a reader, SQLITE_DIRECTONLY for a writer */
  /* If not 0, the last argument is the options, of these families. */
  unsigned options;
  /* Sets the result, or fails the call. Arguments that were not given are NULL pointers. */
  void (*run)(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments);
  /* In place of `run`, for a function that keeps its calls between rows. */
  void (*run_alone)(wsp_connection *connection, const struct wsp_scalar *self,
                    sqlite3_context *context, sqlite3_value **arguments);
} wsp_scalar;

int wsp_register_scalar(wsp_connection *connection, const wsp_scalar *scalar);

/* Makes the failed call's error the function's. A NULL call is out of memory. */
void wsp_result_failure(sqlite3_context *context, const wsp_call *call);
void wsp_result_string(wsp_call *call, sqlite3_context *context, sqlite3_str *text);
/* A result's cell for a real number, which must last. */
enum { WSP_REAL_CELL = -1 };
static inline wsp_id wsp_real_cell(const double *number) {
  return (wsp_id){(const char *)number, WSP_REAL_CELL, false};
}

void wsp_result_id(sqlite3_context *context, wsp_id id);

/* Whether two arguments, either of which may be missing, are the same in type and bytes. */
bool wsp_same_argument(sqlite3_value *a, sqlite3_value *b);

extern const wsp_scalar wsp_satisfiable_function, wsp_report_function, wsp_pattern_function,
    wsp_can_assign_function, wsp_why_not_function, wsp_require_function, wsp_import_function,
    wsp_export_function, wsp_generate_function, wsp_config_function, wsp_init_function,
    wsp_version_function, wsp_fact_function, wsp_word_function, wsp_side_by_side_function,
    wsp_id_function, wsp_state_function, wsp_time_function, wsp_likeness_function,
    wsp_verdict_function, wsp_guard_function, wsp_suspend_function, wsp_resume_function,
    wsp_guarded_write_function, wsp_watch_function, wsp_watched_function, wsp_keeps_ledger_function;

/* ---- Table-valued functions ---- */

/* What a table-valued function produces. */
typedef struct wsp_output {
  wsp_call *call;
  int width;
  uint64_t columns_used;
  WSP_LIST(wsp_id) cells; /* the rows at hand; their text must last until the next batch */
  /* A lazy producer sets this. It adds the next rows, and returns false when there are no more. */
  bool (*more)(struct wsp_output *output);
  void *state;
  int64_t progress;         /* for `more` to keep its place; starts at 0 */
  bool replayable;          /* setting `progress` to 0 starts `more` over */
  sqlite3_stmt **statement; /* if set, finalized at the end */
} wsp_output;

/* A column whose `= value` in a WHERE clause the producer can use to do less. SQLite still tests
 * it.
 */
typedef struct {
  int column;
  int gain; /* roughly by what factor; 0 for no filter */
} wsp_filter;

typedef struct {
  const char *name;
  const char *columns[10];
  const char *arguments[WSP_MAX_ARGUMENTS]; /* the last is the options, the only optional one */
  unsigned options;
  void (*produce)(wsp_output *output, sqlite3_value **arguments);
  const char *hidden_column; /* NULL, or one more cell in each row, which `SELECT *` leaves out */
  wsp_filter filters[2]; /* their values follow the arguments. The rows must then be distinct. */
} wsp_table_function;

int wsp_register_table_function(wsp_connection *connection, const wsp_table_function *function);

/* Adds a row of `width` cells. */
void wsp_add_row(wsp_output *output, const wsp_id *cells);

/* Adds a row for each act of a plan: `lead` if its text is not NULL, then step, user and
 * principal. */
void wsp_add_plan(wsp_output *output, const wsp_stored_case *stored, const wsp_acts *plan,
                  wsp_id lead);
/* The same for a plan of the case's seated workflow. `acts` is room to work in. */
void wsp_add_seated_plan(wsp_output *output, const wsp_stored_case *stored, const int *plan,
                         wsp_acts *acts, wsp_id lead);

extern const wsp_table_function wsp_solve_function, wsp_check_function, wsp_candidates_function,
    wsp_plans_function, wsp_audit_function, wsp_explain_function, wsp_repair_function,
    wsp_blockers_function, wsp_lint_function, wsp_decode_function, wsp_routes_function,
    wsp_tasks_function, wsp_findings_function, wsp_key_people_function;

#endif

/* One call of one of our functions: its memory, options and first error. A table-valued function's
 * call lasts as long as its cursor, and is entered again for each batch of rows. */
#ifndef WSP_CALL_H
#define WSP_CALL_H

#include "host/connection.h"
#include "host/options.h"

/* Two equal stamps, both taken under a snapshot and within one statement, prove that no table has
 * changed between them. */
typedef struct {
  bool trusted;
  unsigned schema_generation, data_version;
  int changes;
  uint64_t activity; /* see snapshot.c */
} wsp_stamp;

/* The ways in which an id can be stored. */
enum { WSP_AS_TEXT, WSP_AS_BLOB, WSP_AS_INTEGER, WSP_AS_REAL, WSP_SPELLINGS };

typedef struct wsp_call {
  wsp_connection *connection;
  sqlite3 *db;
  const char *function;
  wsp_context context;
  wsp_arena arena;
  wsp_arena lasting; /* for what is built on demand and must survive a rewind of `arena` */
  wsp_options options;
  wsp_stamp stamp;       /* of its snapshot */
  uint32_t empty_tables; /* a bit for each table that is known to be */
  unsigned char case_types[WSP_TABLES][WSP_SPELLINGS]; /* see scan.c; 0 if not known yet */
  int code;                  /* the SQLite code of a failure that came from SQLite */
  int64_t waste, most_waste; /* in seeks that no index served; a limit of 0 is none */
  bool wasteful;             /* it was stopped at that limit */
  bool entered;              /* it has the connection */
  bool keeps_snapshot;       /* it runs inside a write, so the one that it has taken stays good */
  bool creates_tables, pragmas_work;
  bool uses_labels; /* the names in its workflow are only for people to read */
  double left;      /* when it last gave the connection back */
  /* If set, a fault in the data goes here and reading goes on. */
  void (*on_finding)(void *linter, bool error, const char *table, const char *message);
  void *linter;
} wsp_call;

/* NULL if out of memory. The call has been entered, unless that has already failed it. */
wsp_call *wsp_call_new(wsp_connection *connection, const char *function);

/* Takes the connection; this is the guard against recursion. Time spent outside does not count. */
bool wsp_call_enter(wsp_call *call);
void wsp_call_leave(wsp_call *call);
void wsp_call_free(wsp_call *call);

/* snapshot.c. Chooses the tables to read, and makes all reading until the call is left see one
 * state of them. */
bool wsp_call_snapshot(wsp_call *call);

/* Enters the call again, under a snapshot. True only if what it read is provably still current.
 * For use within the statement that made the call. */
bool wsp_call_resume(wsp_call *call);

static inline bool wsp_call_ok(const wsp_call *call) {
  return wsp_ok(&call->context);
}

/* Fails the call over something that the caller asked. Returns false. */
#define wsp_refuse(call, ...) wsp_fail(&(call)->context, WSP_INVALID, __VA_ARGS__)

/* For a failure that the call can do without. */
static inline void wsp_clear_failure(wsp_call *call) {
  call->context.status = WSP_OK;
  call->code = SQLITE_OK;
  call->wasteful = false;
}

/* Stops the call if its waste is past the limit. */
bool wsp_within_waste(wsp_call *call);

/* Report a fault in the data, or for wsp_lint alone something that looks unintended. Both return
 * whether to go on. */
bool wsp_data_finding(wsp_call *call, bool error, const char *table, const char *format, ...)
    WSP_PRINTF(4, 5);
#define wsp_data_fault(call, table, ...) wsp_data_finding(call, true, table, __VA_ARGS__)
#define wsp_data_warning(call, table, ...) wsp_data_finding(call, false, table, __VA_ARGS__)

/* True for a code that means success. Otherwise fails the call with SQLite's message. */
bool wsp_sqlite_ok(wsp_call *call, int code);
/* blame.c. After such a failure: adds the view's name to the message, or the names of those of our
 * tables that the SQL reads and that are views. The first returns whether the call is sound. */
bool wsp_blame_view(wsp_call *call, const char *view);
void wsp_blame_views_in(wsp_call *call, const char *sql);

/* The failed call's SQLite code, and its message, to be freed with sqlite3_free. */
int wsp_call_code(const wsp_call *call);
char *wsp_call_message(const wsp_call *call);

/* A copy in the call's arena; NULL for NULL and on failure. */
static inline const char *wsp_keep_text(wsp_call *call, const char *text) {
  return wsp_copy_id(&call->arena, wsp_text_id(text)).text;
}

/* A string in the call's arena; "" on failure. */
const char *wsp_format(wsp_call *call, const char *format, ...) WSP_PRINTF(2, 3);

/* The following give NULL or false once the call has failed, and accept a NULL statement. */

/* Takes over the SQL text. The caller finalizes the statement. */
sqlite3_stmt *wsp_prepare(wsp_call *call, sqlite3_str *sql);
/* One of the connection's own statements, with `text` bound. The caller resets it. */
sqlite3_stmt *wsp_helper_for(wsp_call *call, wsp_helper helper, const char *text);
void wsp_reset_helper(sqlite3_stmt *statement);
/* True if there is a row. */
bool wsp_step(wsp_call *call, sqlite3_stmt *statement);
/* NULL for SQL's NULL, too. */
const char *wsp_column_text(wsp_call *call, sqlite3_stmt *statement, int column);

#endif

/* What one connection keeps between calls: its settings and prepared statements, never data. */
#ifndef WSP_CONNECTION_H
#define WSP_CONNECTION_H

#include <sqlite3ext.h>

#include "read/tables.h"
#include "wsp.h"

SQLITE_EXTENSION_INIT3

/* Statements that read none of the user's tables. */
typedef enum {
  WSP_POLL,
  WSP_JSON_TYPE,
  WSP_JSON_MEMBERS,
  WSP_JSON_QUOTE,
  WSP_PARSE_TIME,
  WSP_HELPERS
} wsp_helper;

/* The ways in which a table is read: whole, by its first column, by its first two, or for rows
 * whose workflow is misspelt. */
typedef enum { WSP_WHOLE, WSP_BY_KEY, WSP_BY_CASE, WSP_MISSPELT, WSP_SCAN_TYPES } wsp_scan_type;

/* How one of the tables looks in this database. */
typedef struct {
  bool examined, exists;
  char *columns[WSP_MAX_COLUMNS]; /* quoted, as they are spelt there; NULL if missing */
  char *complaint;                /* why it cannot be read, or NULL */
  sqlite3_stmt *scans[WSP_SCAN_TYPES];
  int scan_forms[WSP_SCAN_TYPES];
} wsp_layout;

void wsp_forget_layout(wsp_layout *layout);

typedef struct {
  int64_t timeout_ms, memory_mb, threads; /* 0 threads follows PRAGMA threads */
} wsp_limits;

extern const wsp_limits wsp_initial_limits;

typedef struct wsp_connection {
  sqlite3 *db;
  int references;
  wsp_limits defaults;
  bool busy;           /* one of our functions is running */
  bool anchored;       /* statements may outlive a call; see connection.c */
  struct wsp_row *row; /* the scan in progress */
  sqlite3_stmt *helpers[WSP_HELPERS];
  sqlite3_stmt *snapshot;
  char *databases; /* their names, each ending in NUL, and then another NUL */
  int databases_size;
  int snapshot_preparations;
  unsigned schema_generation;
  wsp_layout layouts[WSP_TABLES];
} wsp_connection;

/* Has one reference. */
wsp_connection *wsp_connection_new(sqlite3 *db);
void wsp_connection_release(void *connection);

int wsp_register_anchor(wsp_connection *connection);
void wsp_drop_anchor(wsp_connection *connection);

/* Opens a read transaction on every database, and forgets the layouts if a schema has changed.
 * With `same_databases`, trusts that none was attached since the last time. Returns a SQLite code.
 */
int wsp_hold_snapshot(wsp_connection *connection, bool same_databases);
void wsp_release_snapshot(wsp_connection *connection);
/* After changing the schema ourselves: SQLite would log a complaint on finding that out. */
void wsp_forget_schema(wsp_connection *connection);

/* Ends a call: finalizes the statements, unless it is safe to keep them. */
void wsp_leave_connection(wsp_connection *connection);

/* Two equal stamps, both taken under a snapshot and within one statement, prove that no table has
 * changed between them. */
typedef struct {
  bool trusted;
  unsigned schema_generation, data_version;
  int changes;
} wsp_stamp;

wsp_stamp wsp_take_stamp(const wsp_connection *connection);
bool wsp_same_stamp(wsp_stamp a, wsp_stamp b);

#endif

/* What one connection keeps between calls: its settings and prepared statements, and nothing that
 * an answer rests on. */
#ifndef WSP_CONNECTION_H
#define WSP_CONNECTION_H

#include <sqlite3ext.h>

#include "schema/tables.h"
#include "wsp.h"

SQLITE_EXTENSION_INIT3

/* Statements that read no database, and so take no lock. */
typedef enum {
  WSP_POLL,
  WSP_ENDLESS_POLL,
  WSP_JSON_TYPE,
  WSP_JSON_PLAIN,
  WSP_JSON_MEMBER,
  WSP_JSON_QUOTE,
  WSP_JSON_FROM_BINARY,
  WSP_PARSE_TIME,
  WSP_SPELL_TIME,
  WSP_HELPERS
} wsp_helper;

/* The ways in which a table is read: whole, by its first column, by its first two, for rows whose
 * workflow is misspelt, for the highest case id, for its size, for the next id in one of its first
 * three columns, or by any of those. */
typedef enum {
  WSP_WHOLE,
  WSP_BY_KEY,
  WSP_BY_CASE,
  WSP_MISSPELT,
  WSP_HIGHEST_CASE,
  WSP_ROW_AT,
  WSP_LEAPS,
  WSP_SEEKS = WSP_LEAPS + 3,
  WSP_SCAN_TYPES = WSP_SEEKS + 8
} wsp_scan_type;

/* How one of the tables looks in this database. */
typedef struct {
  bool examined, exists;
  bool binary_key;                /* it is a real table whose first column has no collation */
  char *source;                   /* its name with its database's, as SQL */
  char *columns[WSP_MAX_COLUMNS]; /* quoted, as they are spelt there; NULL if missing */
  char *all_columns; /* if it has facts: each column's name with a NUL, and then an empty one */
  char *complaint;   /* why it cannot be read, or NULL */
  char *ignored;     /* an extra column that looks as if it should count, or NULL */
  sqlite3_stmt *scans[WSP_SCAN_TYPES];
  int scan_forms[WSP_SCAN_TYPES];
} wsp_layout;

void wsp_forget_layout(wsp_layout *layout);

typedef struct {
  int64_t timeout_ms, memory_mb, threads; /* 0 threads follows PRAGMA threads */
} wsp_limits;

extern const wsp_limits wsp_initial_limits;

/* Databases are numbered as SQLite numbers them; the attached ones follow these. */
enum { WSP_NOWHERE = -1, WSP_MAIN, WSP_TEMP, WSP_FIRST_ATTACHED, WSP_MAX_DATABASES = 127 };

typedef struct {
  char *name;
  bool image;          /* from sqlite3_deserialize */
  bool held;           /* the snapshot reads it, and so notices a change to its schema */
  uint32_t asked, has; /* a bit for each of our tables */
} wsp_database;

/* The database that each table is read from. New tables go in `home`. */
typedef struct {
  int of[WSP_TABLES], home;
} wsp_places;

/* A statement on one of the application's tables, or on the guard's own. */
typedef struct wsp_kept_statement {
  struct wsp_kept_statement *next;
  sqlite3_stmt *statement;
  const void *purpose;
  const char *names[2];
} wsp_kept_statement;

/* A case one of whose rows a write may be about to push out; see guard/keys.c. */
typedef struct {
  uint64_t write;
  sqlite3_value *workflow, *case_id; /* NULL in a free place */
} wsp_watched_case;

enum { WSP_MOST_WATCHED = 64 };

/* Someone who met a step's conditions where others did not. Each use checks that they still do. */
typedef struct {
  uint64_t step; /* a hash of it and its workflow */
  char user[48];
} wsp_lead;

enum { WSP_MOST_LEADS = 64 };

typedef struct wsp_connection {
  sqlite3 *db;
  int references, calls, polls;
  wsp_limits defaults;
  bool (*names_function)(const char *sql); /* whether the text may call one of ours */
  bool busy;                               /* one of our functions is running */
  bool anchored, anchoring;                /* statements may outlive a call; see connection.c */
  struct wsp_row *row;                     /* the scan in progress */
  struct wsp_case_in_hand *case_in_hand;   /* of the stream of cases that is being stepped */
  sqlite3_stmt *helpers[WSP_HELPERS];
  bool writes_ledger;
  wsp_watched_case
      watched[WSP_MOST_WATCHED]; /* a ring, since a write that is ignored leaves its own */
  int next_watched;
  wsp_lead leads[WSP_MOST_LEADS]; /* the newest first; they bear only on speed */

  wsp_database databases[WSP_MAX_DATABASES];
  int database_count;
  /* The rest belongs to the snapshot statement, and goes when that does. */
  sqlite3_stmt *snapshot, *empty_tables;
  wsp_kept_statement *kept;
  wsp_places places;
  char *image_schemas; /* NULL until it has run once */
  unsigned schema_generation;
  int whole_reads_left; /* see catalog_cache.c; it bears only on speed */
  wsp_layout layouts[WSP_TABLES];
} wsp_connection;

/* Has one reference. */
wsp_connection *wsp_connection_new(sqlite3 *db, bool (*names_function)(const char *sql));
void wsp_connection_release(void *connection);

void wsp_forget_watched(wsp_watched_case *watched);

int wsp_register_anchor(wsp_connection *connection);
void wsp_drop_anchor(wsp_connection *connection);

/* Drops all that is known of the schemas. */
void wsp_forget_schema(wsp_connection *connection);
void wsp_release_snapshot(wsp_connection *connection);

/* Ends a call: finalizes the statements, unless it is safe to keep them. */
void wsp_leave_connection(wsp_connection *connection);

/* Whether the statement writes and is under way. One that rests on a row has done its writing. */
bool wsp_is_writing(sqlite3_stmt *statement);
/* Whether any is. Only then can a trigger be the caller. */
bool wsp_inside_a_write(sqlite3 *db);

#endif

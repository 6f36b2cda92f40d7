/* Reads the few rows of a table that have given ids in given columns. */
#ifndef WSP_SEEK_H
#define WSP_SEEK_H

#include "ids/ids.h"
#include "rows/scan.h"

enum { WSP_KEY_COLUMNS = 3 };

typedef struct {
  wsp_table table;
  wsp_id keys[WSP_KEY_COLUMNS]; /* for the first columns; NULL text for any value */
} wsp_seek;

/* Returns whether it came to the end. A row may come twice. Work beyond what an index would take is
 * added to the call's `waste`. With `read` NULL, it stops at the first row. `read` may seek too,
 * but not by the same columns of the same table. */
bool wsp_run_seek(wsp_call *call, wsp_seek seek, wsp_row_reader read, void *state);

/* Some more columns to select, of which there are at most WSP_MOST_FACTS. */
typedef struct {
  const char *sql; /* each after a comma */
  int count;
} wsp_further_columns;

/* The same, with the further cells after the table's own. */
bool wsp_seek_further(wsp_call *call, wsp_seek seek, const wsp_further_columns *further,
                      wsp_row_reader read, void *state);

static inline bool wsp_seek_finds(wsp_call *call, wsp_seek seek) {
  return !wsp_run_seek(call, seek, NULL, NULL) && wsp_call_ok(call);
}

/* Whether the table has more than `count` rows. */
bool wsp_has_more_rows(wsp_call *call, wsp_table table, int64_t count);

/* near_search.c. Adds the other ids in `column` of those rows that a person would take for `id`.
 * One that is stored as a blob is a fault. */
typedef WSP_LIST(wsp_id) wsp_id_list;
bool wsp_find_near_ids(wsp_call *call, wsp_seek among, int column, wsp_id id, wsp_id_list *found);

/* Appends " WHERE" and a test of each key, whose parameter is its column's number plus 1. */
void wsp_append_seek_test(sqlite3_str *sql, const wsp_layout *layout, const wsp_seek *seek);
/* 7 and '7' are one id, so a seek has several spellings, numbered from 0. False past the last. */
bool wsp_bind_seek(wsp_call *call, sqlite3_stmt *statement, const wsp_layout *layout,
                   const wsp_seek *seek, int spelling);
/* Before SQLite 3.41, a compound view compares each arm's values by the first arm's affinity too.
 */
bool wsp_may_mix_affinities(const wsp_layout *layout);

#endif

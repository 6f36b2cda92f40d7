/* Reads a table's rows and the cells in them. */
#ifndef WSP_SCAN_H
#define WSP_SCAN_H

#include "host/call.h"

/* The call must hold a snapshot. NULL on failure. */
wsp_layout *wsp_examine_table(wsp_call *call, wsp_table table);
/* NULL also if it cannot be read, which is a fault unless it is optional and missing. */
wsp_layout *wsp_usable_table(wsp_call *call, wsp_table table);
/* NULL also if it is known to be empty. */
wsp_layout *wsp_table_to_read(wsp_call *call, wsp_table table);
/* Whether the table is a view that wsp_suspend has put aside. */
bool wsp_is_suspended(wsp_call *call, wsp_table table);
/* empty_tables.c. What it finds holds as long as the snapshot does and the call writes nothing. */
bool wsp_find_empty_tables(wsp_call *call);
/* The column as SQL: its quoted name, or NULL for a missing one. */
const char *wsp_column_sql(const wsp_layout *layout, int column);

/* For a table that has facts: how it spells that column, or NULL. `layout` may be NULL. */
const char *wsp_find_column(const wsp_layout *layout, const char *name);

typedef struct wsp_row wsp_row;

/* keys.c */
bool wsp_bind_id(wsp_call *call, sqlite3_stmt *statement, int parameter, wsp_id id);

/* No affinity can turn it into a number. */
static inline bool wsp_is_plain_key(wsp_id key) {
  return key.length && key.text[0] > '9';
}

/* Appends a condition that the first column is `key`, using parameters 1 and 2; and binds them. */
void wsp_append_key_test(sqlite3_str *sql, const wsp_layout *layout, wsp_id key);
bool wsp_bind_key(wsp_call *call, sqlite3_stmt *statement, wsp_id key);
bool wsp_has_rows(wsp_call *call, wsp_table table, wsp_id key);

/* For reading, a wider condition: SQLite's own = matches some spelling of the id. wsp_row_has_key
 * then reports the rows that are not the id's. Only an integer has all the spellings. */
int wsp_count_spellings(wsp_id id);
bool wsp_bind_spelling(wsp_call *call, sqlite3_stmt *statement, int parameter, wsp_id id,
                       int spelling);
void wsp_append_spellings(sqlite3_str *sql, const wsp_layout *layout);
bool wsp_bind_spellings(wsp_call *call, sqlite3_stmt *statement, wsp_id id);
bool wsp_row_has_key(wsp_row *row, int column);
/* The same for each of the scan's keys. */
bool wsp_row_has_keys(wsp_row *row);

typedef void (*wsp_row_reader)(wsp_row *row, void *state);

/* A scan, and while it runs, its current row. Columns are numbered as in wsp_table_infos. */
struct wsp_row {
  wsp_call *call;
  wsp_table table;
  wsp_scan_type type;
  wsp_id keys[2];
  bool required_only; /* leaves out the optional columns */
  wsp_row_reader read;
  void *state;

  int first, end; /* the columns that `values` holds */
  int keyed;      /* how many of the first columns must hold the keys */
  bool text_case; /* some row has had its case id as text */
  bool stop;      /* a reader sets this to end a seek */
  sqlite3_value **values;
  wsp_digits digits[WSP_MAX_COLUMNS];
};

/* Calls `scan->read` for each row. Returns whether the call is still sound. */
bool wsp_run_scan(wsp_row *scan);

/* The whole table, or with a key whose text is not NULL, the rows that have it first. */
bool wsp_scan_table(wsp_call *call, wsp_table table, wsp_id key, wsp_row_reader read, void *state);
/* A row may come more than once. */
bool wsp_scan_case(wsp_call *call, wsp_table table, wsp_id workflow, wsp_id case_id,
                   wsp_row_reader read, void *state);

/* The aggregate through which rows arrive. */
void wsp_row_step(sqlite3_context *context, int count, sqlite3_value **values);
void wsp_row_final(sqlite3_context *context);

static inline sqlite3_value *wsp_cell(const wsp_row *row, int column) {
  return row->values[column - row->first];
}

/* Whether the row holds its columns' names. */
bool wsp_is_header(wsp_row *row);

/* Reports a fault with the row spelt out before it, unless the row is blank. Returns false. */
bool wsp_row_fault(wsp_row *row, const char *format, ...) WSP_PRINTF(2, 3);
void wsp_row_warning(wsp_row *row, const char *format, ...) WSP_PRINTF(2, 3);

/* These return false after reporting a fault. An optional cell that is empty gives NULL text, or
 * leaves the number as it is. */
bool wsp_required_id(wsp_row *row, int column, wsp_id *id);
bool wsp_optional_id(wsp_row *row, int column, wsp_id *id);
bool wsp_optional_number(wsp_row *row, int column, double *number);
/* Sentences and JSON would cut an id short at a NUL, and could make two ids look like one. */
bool wsp_free_of_nul(wsp_row *row, wsp_id id);
/* A cost or weight. */
bool wsp_optional_price(wsp_row *row, int column, double *price);

/* wsp_required_id, with the usual case inline: this runs for nearly every cell. */
WSP_INLINE bool wsp_cell_id(wsp_row *row, int column, wsp_id *id) {
  sqlite3_value *value = wsp_cell(row, column);
  if (sqlite3_value_type(value) != SQLITE_TEXT)
    return wsp_required_id(row, column, id);
  const char *text = (const char *)sqlite3_value_text(value);
  *id = (wsp_id){text, sqlite3_value_bytes(value), false};
  return (text && id->length) || wsp_required_id(row, column, id);
}

#endif

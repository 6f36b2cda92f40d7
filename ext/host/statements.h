/* Runs SQL that is made for the occasion. Formats are those of sqlite3_mprintf. */
#ifndef WSP_STATEMENTS_H
#define WSP_STATEMENTS_H

#include "host/call.h"

/* A string in the call's arena; "" on failure. */
const char *wsp_sql(wsp_call *call, const char *format, ...);

/* Runs one statement, and gives all its cells, row after row, with "" for NULL. */
typedef WSP_LIST(const char *) wsp_strings;
wsp_strings wsp_query(wsp_call *call, const char *format, ...);
/* The same, but gives whether it succeeded. */
#define wsp_execute(call, ...) (wsp_query(call, __VA_ARGS__), wsp_call_ok(call))

/* A statement that lasts until the schema changes. `format` is a constant, in which @d stands for
 * the database and @t for the table, both for use within double quotes. The caller resets it. */
sqlite3_stmt *wsp_keep_statement(wsp_call *call, const char *format, const char *database,
                                 const char *table);

/* Where such a statement is kept, under any address and two names. NULL on failure. */
sqlite3_stmt **wsp_kept_place(wsp_call *call, const void *purpose, const char *first_name,
                              const char *second_name);

/* Whether the database has a real table of that name, by the schema that the connection has loaded.
 */
bool wsp_is_real_table(wsp_call *call, const char *database, const char *name);

#endif

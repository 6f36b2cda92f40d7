/* Inserts rows into our tables, inside a wsp_transaction. */
#ifndef WSP_WRITE_ROWS_H
#define WSP_WRITE_ROWS_H

#include "host/statements.h"
#include "ids/ids.h"
#include "rows/scan.h"

/* All zero but for the first two is a new one. wsp_finish_writing must follow. */
typedef struct {
  wsp_call *call;
  wsp_id workflow;
  sqlite3_stmt *inserts[WSP_TABLES];
  wsp_ids users; /* those who are listed; read at the first need */
} wsp_writer;

bool wsp_finish_writing(wsp_writer *writer);

/* Starts "INSERT INTO table(columns that it has) ". NULL if the table cannot be used. */
sqlite3_str *wsp_start_insert(wsp_call *call, wsp_table table);

/* `cells` has all the table's columns. Those that it lacks are left out if `spare`. */
bool wsp_insert_row(wsp_writer *writer, wsp_table table, const wsp_id *cells, bool spare);

/* A row of the writer's workflow with two more cells: a grant, a node or a flow. */
bool wsp_insert_pair(wsp_writer *writer, wsp_table table, wsp_id first, wsp_id second);
bool wsp_insert_step(wsp_writer *writer, wsp_id step, int64_t position);

/* The columns of wsp_constraints. */
enum { WSP_NAME_CELL = 1, WSP_KIND_CELL, WSP_BOUND_CELL, WSP_GROUPING_CELL, WSP_ARGUMENT_CELL };
/* With `spare`, the table need not keep the position. */
void wsp_insert_in_scope(wsp_writer *writer, wsp_id rule, wsp_id step, int position, bool spare);

wsp_ids *wsp_listed_users(wsp_writer *writer);
/* Adds the user to wsp_users if need be. */
void wsp_list_user(wsp_writer *writer, wsp_id user);

/* The database that holds the table. */
const char *wsp_home_of(wsp_call *call, wsp_table table);
/* Whether it is no view. */
bool wsp_is_stored(wsp_call *call, wsp_table table);

/* SQL for a test that the cell is the id, as text or as an integer. */
const char *wsp_id_test(wsp_call *call, const char *cell, wsp_id id);
/* "FROM table WHERE ...", for the rows of the workflow. */
const char *wsp_own_rows(wsp_call *call, wsp_table table, wsp_id workflow);
/* Looks first, since a view refuses even a DELETE of nothing. `rows` starts with FROM. */
bool wsp_delete_rows(wsp_call *call, const char *rows);

#endif

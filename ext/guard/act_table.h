/* A guarded table, and the SQL that shows its rows as acts. */
#ifndef WSP_ACT_TABLE_H
#define WSP_ACT_TABLE_H

#include "host/statements.h"

/* Columns are as SQL, without their table. */
typedef struct {
  wsp_call *call;
  const char *database, *table;
  const char *workflow; /* a constant as SQL, or NULL */
  const char *workflow_column, *case_id, *step, *user;
  const char *done, *sequence, *principal; /* any of these may be NULL */
  bool is_own;                             /* it is wsp_history or wsp_assignments */
  const char *state;                       /* of one of those, or NULL */
} wsp_act_table;

typedef WSP_LIST(wsp_act_table) wsp_act_tables;

/* Sets the rest from `call`, `database` and `table`. `columns` is JSON, or NULL for one of our own.
 */
bool wsp_describe_act_table(wsp_act_table *acts, const char *columns);

/* For one that wsp_guards names. If it is gone, that is a fault in the data. */
bool wsp_guarded_table_exists(const wsp_act_table *acts);

/* In these, `row` is NEW, OLD or an alias. */
const char *wsp_workflow_in(const wsp_act_table *acts, const char *row);
/* Whether the row is an act, and not a task that nobody has taken. */
const char *wsp_is_acting(const wsp_act_table *acts, const char *row);
const char *wsp_is_marked_done(const wsp_act_table *acts, const char *row);

/* Its acts as rows of wsp_history if it has a sequence, and else of wsp_assignments. */
const char *wsp_select_acts(const wsp_act_table *acts);
/* All its rows, with the columns that guard/ledger.c reads. */
const char *wsp_select_rows(const wsp_act_table *acts);

/* A name for its rowid, or NULL if it has none. */
const char *wsp_rowid_of(const wsp_act_table *acts);

#endif

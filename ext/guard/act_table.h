/* A guarded table, and the SQL that shows its rows as acts. */
#ifndef WSP_ACT_TABLE_H
#define WSP_ACT_TABLE_H

#include "guard/words.h"
#include "host/statements.h"

/* The comment by which wsp_guard knows its own wsp_assignments, wsp_history and wsp_cases. */
#define WSP_VIEW_MARK "/* made by wsp_guard */"

/* A table's *form* is made of these. Stored triggers and views hold the numbers. */
enum {
  WSP_HAS_SEQUENCE = 1,
  WSP_BY_ARRIVAL = 2, /* the ledger alone is its history, and no view shows its rows as one */
  WSP_STEPLESS = 4,
  WSP_UNDOES = 8,
  WSP_HOLDS_CASES = 16,
  WSP_DECIDES = 32
};

/* A row's key starts with one of these. VACUUM may change a rowid that is no primary key. */
enum { WSP_LASTING_KEY = 'k', WSP_PASSING_KEY = 'r' };

typedef struct {
  const char *word; /* the application's own */
  wsp_meaning meaning;
} wsp_own_word;

/* Columns are as SQL, without their table. Any that a table does without is NULL. */
typedef struct {
  wsp_call *call;
  const char *database, *table;
  const char *through;  /* the view whose columns these are, or NULL */
  const char *workflow; /* a constant as SQL, or NULL */
  const char *workflow_column, *case_id, *step;
  const char *user; /* in a table of cases, who opened each */
  const char *done, *state, *sequence, *principal, *decider;
  WSP_LIST(wsp_own_word) words;
  wsp_strings facts; /* their names */
  wsp_strings key;   /* its primary key, if it goes by arrival */
  unsigned form;
  bool is_own; /* it is wsp_history or wsp_assignments */
} wsp_act_table;

typedef WSP_LIST(wsp_act_table) wsp_act_tables;

/* describe.c. Sets the rest from `call`, `database` and `table`. `columns` is JSON, or NULL for one
 * of our own. */
bool wsp_describe_act_table(wsp_act_table *acts, const char *columns);
/* For one that wsp_guards names. If it is gone, that is a fault in the data. */
bool wsp_guarded_table_exists(const wsp_act_table *acts);
/* The names of the columns of a table or view in the same database. */
wsp_strings wsp_columns_of(const wsp_act_table *acts, const char *name);
bool wsp_has_name(const wsp_strings *names, const char *name);

static inline bool wsp_is_own_table(const char *name) {
  return sqlite3_strnicmp(name, "wsp_", (int)strlen("wsp_")) == 0;
}

/* The table or view that has the columns. */
static inline const char *wsp_shown_by(const wsp_act_table *acts) {
  return acts->through ? acts->through : acts->table;
}

/* In these, `row` is NEW, OLD or an alias, and has those columns. */
const char *wsp_workflow_in(const wsp_act_table *acts, const char *row);
/* Whether the row is an act or a case, and not a task that nobody has taken, or a comment. */
const char *wsp_is_acting(const wsp_act_table *acts, const char *row);
const char *wsp_is_marked_done(const wsp_act_table *acts, const char *row);
/* Whether it gives an answer, but does not say whose. */
const char *wsp_lacks_its_user(const wsp_act_table *acts, const char *row);

/* In these, `row` is one of the table itself. The first is what tells it from the others. */
const char *wsp_row_key(const wsp_act_table *acts, const char *row);
/* Its workflow and its case, as the ledger has them if need be; and a test that it may have one. */
typedef struct {
  const char *workflow, *case_id, *is_acting;
} wsp_case_sql;
wsp_case_sql wsp_case_of_stored(const wsp_act_table *acts, const char *row);
/* An expression over the columns, for NEW. NULL in SQL if the view leaves that row out. */
const char *wsp_for_new_row(const wsp_act_table *acts,
                            const char *(*expression)(const wsp_act_table *acts, const char *row));
wsp_case_sql wsp_case_of_new(const wsp_act_table *acts);

/* Its acts as rows of wsp_history if it has a sequence, and else of wsp_assignments. */
const char *wsp_select_acts(const wsp_act_table *acts);
/* All its rows, with the columns that guard/kept_case.c reads. */
const char *wsp_select_rows(const wsp_act_table *acts);

/* A name for its rowid, or NULL if it has none. */
const char *wsp_rowid_of(const wsp_act_table *acts);

#endif

/* Installs the triggers that guard cases, and puts them aside. All writing runs in a
 * wsp_transaction. */
#ifndef WSP_GUARD_H
#define WSP_GUARD_H

#include "host/statements.h"
#include "write/transaction.h"

/* A table of acts, and what stands for each part of one. Columns are as SQL, without their table.
 */
typedef struct {
  const char *database, *table;
  const char *workflow; /* a constant as SQL, or NULL */
  const char *workflow_column, *case_id, *step, *user;
  const char *done, *state, *sequence, *principal; /* any of these may be NULL */
} wsp_act_table;

/* guard_triggers.c. Each returns how many triggers it made. */
int wsp_judge_writes(wsp_call *call, const wsp_act_table *acts);
int wsp_install_shipped_triggers(wsp_call *call, const wsp_act_table *acts);
int wsp_keep_done_acts(wsp_call *call, const wsp_act_table *acts);
/* The body of a trigger, which depends on the table's unique keys. */
const char *wsp_note_key_clashes(wsp_call *call, const wsp_act_table *acts, bool updating);
/* The table's rows as those of wsp_history if it has a sequence, and else of wsp_assignments. */
const char *wsp_select_acts(wsp_call *call, const wsp_act_table *acts);

/* guard.c. Both return how many triggers they made. `columns` is JSON. */
int wsp_guard_own_tables(wsp_call *call);
int wsp_guard_table(wsp_transaction *transaction, const char *table, const char *columns);
/* Makes the triggers and views of the application's tables in wsp_guards anew. */
void wsp_renew_guards(wsp_transaction *transaction, const char *database);
/* Whether wsp_renew_guards takes care of this trigger or view. */
bool wsp_is_renewed(const char *name, const char *sql);
/* Reports guards that are missing or suspended. False if tables are out of reach for that. */
bool wsp_lint_guards(wsp_call *call);

/* suspend.c. Both return how many views and triggers they moved. */
int wsp_suspend_guards(wsp_transaction *transaction);
int wsp_resume_guards(wsp_transaction *transaction);

#endif

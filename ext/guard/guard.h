/* Installs the guard. All writing runs in a wsp_transaction. */
#ifndef WSP_GUARD_H
#define WSP_GUARD_H

#include "guard/act_table.h"
#include "write/transaction.h"

/* Both return how many triggers the tables now have. `columns` is JSON. */
int wsp_guard_own_tables(wsp_transaction *transaction);
int wsp_guard_table(wsp_transaction *transaction, const char *table, const char *columns);
/* Makes all of the database's guards anew, and takes in the rows that were written without them.
 * What it replaces is deleted from wsp_suspended. */
void wsp_renew_guards(wsp_transaction *transaction, const char *database);

/* loaded_facts.c. Comes last, once all views are back. */
bool wsp_note_loaded_facts(wsp_call *call);

/* lint.c. Reports guards that are missing, suspended or out of date. False if tables are out of
 * reach for that. */
bool wsp_lint_guards(wsp_call *call);

#endif

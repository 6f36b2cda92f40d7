/* Writes tables and rows. All of it runs inside a wsp_transaction. */
#ifndef WSP_STORE_H
#define WSP_STORE_H

#include "write/rows.h"

/* schema.c. A bit for each. */
uint32_t wsp_missing_tables(wsp_call *call);
/* Must come first in the transaction, and leaves a snapshot. Returns how many it made. With
 * `then_writes`, it takes the write locks for the tables that exist too. */
int wsp_create_tables(wsp_call *call, bool then_writes);

/* indexes.c. Both need a snapshot. The first gives a CREATE INDEX for each that our real tables
 * lack. */
wsp_strings wsp_missing_indexes(wsp_call *call);
void wsp_lint_indexes(wsp_call *call);

/* Refuses a workflow that exists, or with the option `replace` deletes its definition. */
bool wsp_make_way(wsp_call *call, wsp_id workflow);

/* Stores a workflow that has no names, as steps s1.., users u1.. and constraints c1... */
bool wsp_store_workflow(wsp_call *call, wsp_id id, const wsp_workflow *workflow);

#endif

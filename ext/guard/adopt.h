/* Brings the ledger in step with rows that were written with no guard. */
#ifndef WSP_ADOPT_H
#define WSP_ADOPT_H

#include "guard/ledger.h"
#include "read/catalog.h"

/* `tables` are all the database's guarded ones, whose views of rows must exist. */
bool wsp_adopt_rows(wsp_call *call, const char *database, const wsp_act_tables *tables);

/* The workflow of the cases at hand, read only if they need it. */
typedef struct {
  wsp_call *call;
  wsp_catalog *definition, *company;
} wsp_adopted_workflow;

/* adopt_arrivals.c, for a case whose rows have been paired with its entries. The first comes before
 * that too. */
void wsp_drop_entries_before_opening(wsp_kept_case *kept, wsp_adopted_workflow *workflow);
/* Enters the rows that are left, with the acts that they imply, and marks the case. */
void wsp_enter_arrivals(wsp_kept_case *kept, wsp_adopted_workflow *workflow);

#endif

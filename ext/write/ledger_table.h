/* Makes the ledger, and writes the entries that imports bring. Those have no `source`. */
#ifndef WSP_LEDGER_TABLE_H
#define WSP_LEDGER_TABLE_H

#include "write/rows.h"

/* The first makes the tables if need be, and the second has triggers keep users from writing to the
 * ledger. */
bool wsp_make_ledger(wsp_call *call, const char *database);
bool wsp_seal_ledger(wsp_call *call, const char *database);

enum {
  WSP_IMPORTED_CASE,
  WSP_IMPORTED_STEP,
  WSP_IMPORTED_USER,
  WSP_IMPORTED_AT,
  WSP_IMPORTED_STATE,
  WSP_IMPORTED_PRINCIPAL,
  WSP_IMPORTED_CELLS
};

typedef struct {
  wsp_call *call;
  const char *database;
  sqlite3_stmt *insert;
  int64_t last; /* sequence */
} wsp_entry_writer;

/* Makes the ledger if there is none. wsp_finish_entries must follow. */
wsp_entry_writer wsp_start_entries(wsp_call *call, wsp_id workflow);
/* An id that spells an integer must say so. A state with no text is `done`. */
bool wsp_write_entry(wsp_entry_writer *writer, const wsp_id cells[WSP_IMPORTED_CELLS]);
bool wsp_finish_entries(wsp_entry_writer *writer);

/* "FROM wsp_ledger WHERE ...", for all entries of the workflow; NULL if there is no ledger. */
const char *wsp_own_entries(wsp_call *call, wsp_id workflow);
/* Refuses if a guard has continued one of their cases. */
bool wsp_delete_imported_entries(wsp_call *call, wsp_id workflow);

#endif

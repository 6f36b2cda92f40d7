/* Keeps loaded catalogs for the length of one statement, so that a query over many rows reads each
 * workflow once. A catalog is used again only if wsp_call_resume proves it current. */
#ifndef WSP_CATALOG_CACHE_H
#define WSP_CATALOG_CACHE_H

#include "functions/functions.h"

typedef struct wsp_cached {
  struct wsp_cached *next;
  sqlite3_value *workflow, *options;
  wsp_options loaded_with;
  sqlite3_value *asked_with; /* the options of the claim at hand */
  wsp_call *call;
  wsp_catalog *catalog;
  int uses;       /* of a definition; -1 once the whole company has been found to have a fault */
  int *hint;      /* see wsp_case */
  wsp_arena mark; /* the call's arena after loading */
} wsp_cached;

/* The catalog, with its call entered and under a snapshot, or with its call failed. NULL if out of
 * memory. */
wsp_cached *wsp_borrow_catalog(wsp_connection *connection, const wsp_scalar *function,
                               sqlite3_context *context, sqlite3_value *workflow,
                               sqlite3_value *options);
/* For a caller that has a call already, and needs no cache. Set only `call` and `workflow`. */
bool wsp_load_for_claims(wsp_cached *own);
/* For a definition whose samples do not pay, even if that has stopped the call. It stays one if the
 * whole company has a fault, which a sample need not see. */
bool wsp_read_everyone(wsp_cached *borrowed);

/* Leaves the call, and frees what was allocated in its `arena` meanwhile. */
void wsp_return_catalog(sqlite3_context *context, wsp_cached *borrowed);

#endif

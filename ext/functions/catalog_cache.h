/* Keeps loaded catalogs for the length of one statement, so that a query over many rows reads each
 * workflow once. A catalog is used again only if wsp_call_resume proves it current. */
#ifndef WSP_CATALOG_CACHE_H
#define WSP_CATALOG_CACHE_H

#include "functions/functions.h"

typedef struct wsp_cached {
  struct wsp_cached *next;
  sqlite3_value *workflow, *options;
  wsp_options loaded_with;
  wsp_call *call;
  wsp_catalog *catalog;
  int uses;       /* of a definition; -1 once the whole company has been found to have a fault */
  int *hint;      /* for wsp_judge_case */
  wsp_arena mark; /* the call's arena after loading */
} wsp_cached;

/* How much to read, unless the option `read` says. A fault that a sample need not see does not make
 * the whole company fail the call. */
typedef enum { WSP_A_SAMPLE_IF_QUICK, WSP_ALL_IF_SOUND, WSP_A_SAMPLE } wsp_extent;

/* The catalog, with its call entered and under a snapshot, or with its call failed. NULL if out of
 * memory. */
wsp_cached *wsp_borrow_catalog(wsp_connection *connection, const wsp_scalar *function,
                               sqlite3_context *context, sqlite3_value *workflow,
                               sqlite3_value *options, wsp_extent extent);

/* Leaves the call, and frees what was allocated in its `arena` meanwhile. */
void wsp_return_catalog(sqlite3_context *context, wsp_cached *borrowed, bool keep);

#endif

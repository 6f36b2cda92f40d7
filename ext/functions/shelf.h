/* Keeps loaded models for the length of one statement, so that a query over many rows reads each
 * workflow once. A model is used again only if wsp_call_resume proves it current. */
#ifndef WSP_SHELF_H
#define WSP_SHELF_H

#include "functions/functions.h"

typedef struct wsp_shelved {
  struct wsp_shelved *next;
  sqlite3_value *workflow, *options;
  wsp_call *call;
  wsp_model *model;
  int *hint;      /* for wsp_judge_case */
  wsp_arena mark; /* the call's arena after loading */
} wsp_shelved;

/* The model, with its call entered and under a snapshot, or with its call failed. NULL if out of
 * memory. */
wsp_shelved *wsp_borrow_model(wsp_connection *connection, const wsp_scalar *function,
                              sqlite3_context *context, sqlite3_value *workflow,
                              sqlite3_value *options);

/* Leaves the call, and frees what was allocated in its `arena` meanwhile. */
void wsp_return_model(sqlite3_context *context, wsp_shelved *borrowed);

#endif

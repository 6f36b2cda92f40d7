/* Goes through the cases of a workflow for a table-valued function. One case's faulty rows do not
 * stop it. */
#ifndef WSP_CASE_WALK_H
#define WSP_CASE_WALK_H

#include "functions/functions.h"

typedef struct {
  wsp_catalog *catalog;
  wsp_case_stream cases;
  wsp_id only;       /* if its text is not NULL, the one case still to come */
  bool unlisted_too; /* that case need not be one that the whole walk would give */
  bool only_running; /* cases that are known to have no work left may be left out */
  const char *fault; /* the first in the case at hand */
  wsp_ids lookalikes;
  const char **lookalike_faults;
  int *hint; /* see wsp_case */
  wsp_arena mark;
} wsp_case_walk;

/* `walk` must last as long as the output, and be all zero but for `only`, `unlisted_too` and
 * `only_running`. */
bool wsp_start_walk(wsp_case_walk *walk, wsp_output *output, wsp_catalog *catalog);

/* Sets `only` from a filter on the case, which may be NULL, or from the option `case`. False if no
 * id can equal the filter. */
bool wsp_narrow_walk(wsp_case_walk *walk, wsp_call *call, sqlite3_value *filter);
/* False if no id can equal the value. With no value, leaves `id` as it is. */
bool wsp_read_filter(wsp_call *call, sqlite3_value *value, wsp_id *id);

/* As the next, but leaves it unfinished. */
bool wsp_walk_to_next_rows(wsp_case_walk *walk, wsp_stored_case *stored);
/* Frees the last case, and reads the next. It is finished, unless it has a fault. False at the end
 * and on failure. */
bool wsp_walk_to_next_case(wsp_case_walk *walk, wsp_stored_case *stored);

#endif

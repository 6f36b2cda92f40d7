/* The local search for a formula that has floors or weighted loads beside its capacities. It has
 * the weights and the tabu list of local_search.h. But a constraint now harms by how far it is off,
 * and where no one step can move to advantage, two users may swap steps: only that changes a load
 * by less than a whole step. */
#ifndef WSP_LOAD_SEARCH_H
#define WSP_LOAD_SEARCH_H

#include "staffing/formula.h"

typedef struct wsp_load_search wsp_load_search;

/* Starts from `choices`, an x per step, and goes on changing that array. NULL on failure. */
wsp_load_search *wsp_load_search_new(wsp_arena *arena, const wsp_formula *formula, int *choices);
/* Returns whether the choices now keep every capacity, floor and load. */
bool wsp_load_search_run(wsp_load_search *search, int64_t work);

#endif

/* Local search with constraint weighting and a tabu list. Each move takes an overfull capacity, and
 * gives one of its steps the user who does least harm. Where none does any good the capacity gains
 * weight, so that in the end it pushes the excess on to another. This proves nothing, but where
 * capacities cross and are nearly full it finds plans far sooner than a complete search does. */
#ifndef WSP_LOCAL_SEARCH_H
#define WSP_LOCAL_SEARCH_H

#include "staffing/formula.h"

typedef struct wsp_local_search wsp_local_search;

/* Starts from `choices`, an x per step, and goes on changing that array. NULL on failure. */
wsp_local_search *wsp_local_search_new(wsp_arena *arena, const wsp_formula *formula, int *choices);
/* Returns whether the choices now keep every capacity constraint, floor and load. */
bool wsp_local_search_run(wsp_local_search *local, int64_t work);

#endif

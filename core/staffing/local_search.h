/* A local search for offers that keep every cap. It proves nothing, but where caps cross and are
 * nearly full it finds plans far sooner than a complete search does. */
#ifndef WSP_LOCAL_SEARCH_H
#define WSP_LOCAL_SEARCH_H

#include "staffing/formula.h"

typedef struct wsp_local_search wsp_local_search;

/* Starts from `choices`, an offer per step, and goes on changing that array. NULL on failure. */
wsp_local_search *wsp_local_search_new(wsp_arena *arena, const wsp_formula *formula, int *choices);

/* Returns whether the choices now keep every cap. */
bool wsp_local_search_run(wsp_local_search *local, int64_t work);

#endif

/* A local search for offers that keep every cap. It proves nothing, but where caps cross and are
 * nearly full it finds plans far sooner than a complete search does. */
#ifndef WSP_WALK_H
#define WSP_WALK_H

#include "staffing/formula.h"

typedef struct wsp_walk wsp_walk;

/* Starts from `choices`, an offer per step, and goes on changing that array. NULL on failure. */
wsp_walk *wsp_walk_new(wsp_arena *arena, const wsp_formula *formula, int *choices);

/* Returns whether the choices now keep every cap. */
bool wsp_walk_on(wsp_walk *walk, int64_t work);

#endif

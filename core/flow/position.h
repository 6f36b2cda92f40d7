/* A *position* is the set of markings that a history may have led to, with no node
 * passed sooner than an act needed it. */
#ifndef WSP_POSITION_H
#define WSP_POSITION_H

#include "flow/routes.h"
#include "flow/tokens.h"

/* Plays `count` steps in any order that fits. With `strict`, no node goes against its decision.
 * Leaves `after` empty if there is no such order, and then `misfit` is a step that does not fit. */
bool wsp_play_steps(const wsp_semantics *semantics, const wsp_row_set *before, const int *steps,
                    int count, bool strict, wsp_row_set *after, int *misfit);

/* Plays one step, after passing over as few of those that lead to it as it takes. Leaves `after`
 * empty if that does not help. */
bool wsp_play_step_passing_over(const wsp_semantics *semantics, const wsp_row_set *before, int step,
                                wsp_row_set *after);

/* Adds the steps that a token could still get to, whatever is decided. */
void wsp_find_steps_ahead(const wsp_flow *flow, const wsp_row_set *position, uint64_t *steps);

/* After a history: keeps the markings that went against fewest decisions, and starts the steps in
 * `unnamed`. */
bool wsp_settle_position(const wsp_semantics *semantics, wsp_row_set *position,
                         const uint64_t *unnamed);

/* The routes from a position to the end. */
wsp_routes wsp_routes_from(wsp_route_store *store, const wsp_semantics *semantics,
                           const wsp_row_set *position);

#endif

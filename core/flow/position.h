/* A *position* is the set of markings that a history may have led to, with no node
 * passed sooner than an act needed it. */
#ifndef WSP_POSITION_H
#define WSP_POSITION_H

#include "flow/routes.h"
#include "flow/tokens.h"

enum {
  WSP_STRICTLY = 1, /* no node goes against its decision */
  WSP_ONLY_APPROACH =
      2 /* the one step gets its token and keeps it, as while it needs more people */
};

/* Plays `count` steps in any order that fits, in a `manner` made of those flags. Leaves `after`
 * empty if there is no such order, and then `misfit` is a step that does not fit. */
bool wsp_play_steps(const wsp_semantics *semantics, const wsp_row_set *before, const int *steps,
                    int count, unsigned manner, wsp_row_set *after, int *misfit);

/* Plays one step, after passing over as few of those that lead to it as it takes. Leaves `after`
 * empty if that does not help. It follows no more than `breadth` ways at once. */
bool wsp_play_step_passing_over(const wsp_semantics *semantics, const wsp_row_set *before, int step,
                                unsigned manner, int breadth, wsp_row_set *after);

typedef enum { WSP_OFF_LOOPS, WSP_EVERYWHERE, WSP_IF_POSSIBLE } wsp_fact_heeding;

/* Keeps the markings whose last pass through each choice was as its conditions say. Off loops there
 * is no later pass to wait for. With WSP_IF_POSSIBLE, if none is left they are all forgiven. */
bool wsp_hold_to_conditions(const wsp_semantics *semantics, wsp_row_set *position,
                            wsp_fact_heeding heeding);

/* Whether a token could still get to the point, whatever is decided. */
bool wsp_is_ahead(const wsp_flow *flow, const wsp_row_set *position, int point);

/* After a history: keeps the markings that went against fewest decisions, and starts the steps in
 * `unnamed`. */
bool wsp_settle_position(const wsp_semantics *semantics, wsp_row_set *position,
                         const uint64_t *unnamed);

/* The routes from a position to the end. */
wsp_routes wsp_routes_from(wsp_route_store *store, const wsp_semantics *semantics,
                           const wsp_row_set *position);

#endif

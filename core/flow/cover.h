/* Whether routes can be staffed, together or each alone. */
#ifndef WSP_COVER_H
#define WSP_COVER_H

#include "flow/copies.h"

/* Whether the routes can be staffed with WSP_ONE_PLAN or WSP_COVERED. If they are not covered,
 * `core`, unless NULL, receives a minimal component that is not. */
wsp_outcome wsp_cover(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      wsp_flow_component *core);
/* Those that have a plan. */
wsp_routes wsp_staffable_routes(wsp_lookahead *lookahead, wsp_routes routes);
/* Finds one of those. Both `route` and `claim`, the pending act in its plan, may be NULL. */
bool wsp_find_staffable(wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                        wsp_act *claim);
wsp_outcome wsp_staff_copies(wsp_copies *copies, wsp_effort effort);
/* The parts and steps of a conflict among copies. */
bool wsp_conflict_component(wsp_arena *arena, const wsp_lookahead *lookahead,
                            const wsp_copies *copies, const wsp_conflict *conflict,
                            wsp_flow_component *component);

#endif

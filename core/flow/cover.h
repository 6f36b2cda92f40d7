/* Whether routes can be staffed, together or each alone. */
#ifndef WSP_COVER_H
#define WSP_COVER_H

#include "flow/copies.h"

/* Whether the routes can be staffed with WSP_ONE_PLAN or WSP_COVERED. If not, `core`,
 * unless NULL, receives a component that cannot. */
wsp_outcome wsp_cover(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      wsp_flow_component *core);
wsp_outcome wsp_cover_component(wsp_lookahead *lookahead, wsp_routes routes,
                                const wsp_flow_component *component);
/* Those that have a plan. */
wsp_routes wsp_staffable_routes(wsp_lookahead *lookahead, wsp_routes routes);
/* Finds one of those. Both `route` and `claim`, the pending act in its plan, may be NULL. */
bool wsp_find_staffable(wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                        wsp_act *claim);
/* `plan`, unless NULL, receives the plan. */
wsp_outcome wsp_staff_copies(wsp_arena *arena, const wsp_lookahead *lookahead,
                             const wsp_copies *copies, wsp_effort effort, const int **plan);
/* The parts and steps of a conflict among copies. */
bool wsp_conflict_component(wsp_arena *arena, const wsp_lookahead *lookahead,
                            const wsp_copies *copies, const wsp_conflict *conflict,
                            wsp_flow_component *component);

#endif

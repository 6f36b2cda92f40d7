/* What cover.c does when copies have no plan: find the steps at fault, and let them depend on more.
 */
#ifndef WSP_REFINEMENT_H
#define WSP_REFINEMENT_H

#include "flow/copies.h"

/* suspects.c */
int64_t wsp_count_views(const wsp_lookahead *lookahead, wsp_routes routes,
                        const wsp_flow_component *bundle);
/* `suspects` starts as the bundle whose copies have no plan, for which `blame` is the engine's. */
bool wsp_find_suspects(wsp_arena *arena, const wsp_lookahead *lookahead,
                       wsp_strategy_class strategy, wsp_routes routes, const wsp_copies *copies,
                       const float *blame, wsp_flow_component *suspects);

/* sights.c. Lets the bundle's steps see more of what bears on it. False if they see all that does.
 */
bool wsp_widen_sights(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      const wsp_flow_component *bundle);
/* Where many conflicts need the same cure: lets each step see a few that are tied to it directly.
 */
void wsp_see_neighbours(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                        const wsp_flow_component *bundle);

#endif

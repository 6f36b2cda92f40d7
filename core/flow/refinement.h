/* What cover.c does when copies have no plan: find the steps at fault, and let them depend on more.
 */
#ifndef WSP_REFINEMENT_H
#define WSP_REFINEMENT_H

#include "flow/copies.h"

/* suspects.c */
int64_t wsp_count_projections(const wsp_lookahead *lookahead, wsp_routes routes,
                              const wsp_flow_component *component);
/* `candidate` starts as the component whose copies have no plan, for which `blame` is the engine's.
 */
bool wsp_narrow_core(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_strategy_class strategy,
                     wsp_routes routes, const wsp_copies *copies, const float *blame,
                     wsp_flow_component *candidate);

/* dependencies.c. Lets the component's steps see more of what bears on it. False if they see all
 * that does.
 */
bool wsp_widen_dependencies(wsp_lookahead *lookahead, wsp_strategy_class strategy,
                            wsp_routes routes, const wsp_flow_component *component);
/* Where many conflicts need the same cure: lets each step see a few that are tied to it directly.
 */
void wsp_depend_on_neighbours(wsp_lookahead *lookahead, wsp_strategy_class strategy,
                              wsp_routes routes, const wsp_flow_component *component);

#endif

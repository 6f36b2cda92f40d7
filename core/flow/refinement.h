/* What cover.c does when copies have no plan: finds the parts at fault, and lets their steps depend
 * on more. */
#ifndef WSP_REFINEMENT_H
#define WSP_REFINEMENT_H

#include "flow/copies.h"

/* Can the routes be staffed within this class of strategies? */
typedef struct {
  wsp_lookahead *lookahead;
  wsp_strategy_class strategy;
  wsp_routes routes;
} wsp_cover_goal;

/* candidate_core.c. Makes the component's copies and staffs them, with the engine's blame. */
wsp_outcome wsp_blame_copies(wsp_arena *arena, const wsp_cover_goal *goal,
                             const wsp_flow_component *component, wsp_copies *copies);
/* `candidate` starts as the component for which that found no plan. */
bool wsp_narrow_core(wsp_arena *arena, const wsp_cover_goal *goal, const wsp_copies *copies,
                     wsp_flow_component *candidate);

/* dependencies.c. False if the component's steps already depend on all that bears on it. */
bool wsp_widen_dependencies(const wsp_cover_goal *goal, const wsp_flow_component *component);
/* Where many conflicts need the same cure: each step gets a few that share a part with it. */
void wsp_depend_on_neighbours(const wsp_cover_goal *goal, const wsp_flow_component *component);

#endif

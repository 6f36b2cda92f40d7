/* Plans, candidates and blockers over all of a case's routes. */
#ifndef WSP_ROUTE_ANALYSIS_H
#define WSP_ROUTE_ANALYSIS_H

#include "flow/lookahead.h"

/* route_plans.c. One plan for all routes; it gives a step that may run again its next user. */
wsp_outcome wsp_solve_routes(wsp_lookahead *lookahead, wsp_acts *plan);

typedef struct wsp_route_plans wsp_route_plans;
wsp_route_plans *wsp_route_plans_start(wsp_lookahead *lookahead);
/* Writes route number `index` and its plan, which covers if it can. False if the route has none. */
bool wsp_plan_route(wsp_route_plans *plans, int64_t index, uint64_t *route, wsp_acts *plan);

/* As wsp_candidates for the plans of any route, and wsp_blockers for covering. */
uint64_t *wsp_route_candidates(wsp_lookahead *lookahead);
bool wsp_route_blockers(wsp_lookahead *lookahead, int most, wsp_ints *users);

#endif

/* Plans for a case's routes, in the workflow's own steps. */
#ifndef WSP_ROUTE_PLANS_H
#define WSP_ROUTE_PLANS_H

#include "flow/lookahead.h"

/* One plan for all routes; it gives a step that may run again its next user. */
wsp_answer wsp_solve_routes(wsp_lookahead *lookahead);

typedef struct wsp_route_plans wsp_route_plans;
wsp_route_plans *wsp_route_plans_start(wsp_lookahead *lookahead);
/* Writes route number `index` and its plan, which covers if it can. False if the route has none. */
bool wsp_plan_route(wsp_route_plans *plans, int64_t index, uint64_t *route, int *plan);

#endif

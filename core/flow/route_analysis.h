/* Candidates and blockers over all of a case's routes. */
#ifndef WSP_ROUTE_ANALYSIS_H
#define WSP_ROUTE_ANALYSIS_H

#include "flow/lookahead.h"

/* As wsp_candidates for the plans of any route, and wsp_blockers for covering. */
uint64_t *wsp_route_candidates(wsp_lookahead *lookahead);
bool wsp_route_blockers(wsp_lookahead *lookahead, int most, wsp_ints *users);

#endif

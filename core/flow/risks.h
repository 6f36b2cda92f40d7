/* Why routes are not covered: one has no plan, or no user suits all that may follow. */
#ifndef WSP_RISKS_H
#define WSP_RISKS_H

#include "flow/copies.h"

/* Fills `risk` when the outcome is WSP_UNSAT. */
wsp_outcome wsp_explain_routes(wsp_lookahead *lookahead, wsp_routes routes, wsp_risk *risk);
/* Restates a conflict among copies. */
void wsp_trace_conflict(const wsp_lookahead *lookahead, const wsp_copies *copies,
                        const wsp_conflict *found, wsp_risk *risk);
/* Names the branches. Says nothing if the conflict is the same on every route. */
void wsp_say_branches(wsp_text *text, const wsp_risk *risk);

#endif

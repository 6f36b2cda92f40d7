/* Where a case stands, and why: status.c for a workflow whose steps all run, route_status.c along
 * routes, and waiting.c with those who will be back. `reason` may be NULL. */
#ifndef WSP_STATUS_H
#define WSP_STATUS_H

#include "cases/progress.h"

/* A reason must fit in a cell of a report. */
enum { WSP_LONGEST_REASON = 300 };

/* Adds the conflict in full if the reason has room for that, and else a sketch of it. */
void wsp_add_to_reason(wsp_text *reason, const wsp_workflow *workflow,
                       const wsp_conflict *conflict);

/* Where the workflow's acts leave it. `hint` is as in wsp_case. */
bool wsp_judge_case(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                    int *hint, wsp_case_status *status, wsp_text *reason);
/* Whether the acts break a constraint whoever takes the open steps. This needs no search, but
 * a workflow that is seated. */
bool wsp_case_violated(wsp_arena *arena, const wsp_workflow *workflow, wsp_text *reason);
/* The same, as a conflict: an act that spoils the case, or a constraint and the acts that break it.
 */
bool wsp_find_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_conflict *conflict);
/* The same, as a refusal. */
bool wsp_refuse_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_refusal *refusal);
/* The first such constraint, or -1. */
int wsp_broken_constraint(wsp_arena *arena, const wsp_workflow *workflow);

wsp_case_status wsp_judge_routes(wsp_lookahead *lookahead, wsp_text *reason);
/* For routes that have plans but are not covered. */
void wsp_say_risk(wsp_text *text, wsp_lookahead *lookahead, wsp_routes routes);
/* Whether the acts break a constraint on every one of the routes. Fills `risk` if so. */
bool wsp_find_route_violation(wsp_lookahead *lookahead, wsp_routes routes, wsp_risk *risk);

/* The case's workflow as it would be with those users back. */
bool wsp_count_on_returns(wsp_arena *arena, const wsp_case *the_case, const wsp_absence *returns,
                          int count, wsp_workflow *later);
/* For a case that is stuck or at risk: adds who must come back to end that, if that is all it
 * takes. The look-ahead is NULL if it has no flow. */
void wsp_say_awaited(wsp_arena *arena, wsp_text *text, const wsp_case *the_case,
                     wsp_lookahead *lookahead, wsp_case_status status);

#endif

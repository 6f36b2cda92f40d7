/* The one door through which every question reaches an engine. */
#ifndef WSP_DECIDE_H
#define WSP_DECIDE_H

#include "search/engine.h"

/* Looks for a plan within `slice`, or anywhere if that is NULL. The plan has passed the checker. */
wsp_outcome wsp_decide(wsp_context *context, const wsp_problem *problem,
                       const wsp_settings *settings, const wsp_slice *slice, wsp_effort effort,
                       int *plan);

/* The same for a workflow's hard constraints, with no slice. */
wsp_outcome wsp_decide_workflow(wsp_context *context, const wsp_workflow *workflow,
                                const wsp_settings *settings, wsp_effort effort, int *plan);

/* For a workflow that has no plan: if it is a sample, and others might give it one, adds them to
 * the context's needs. */
void wsp_check_refutation(wsp_context *context, const wsp_workflow *workflow,
                          const wsp_settings *settings);

/* own_names.c. Whether a short search finds a plan that calls on no further deputy. */
bool wsp_plan_in_own_names(wsp_context *context, const wsp_workflow *workflow,
                           const wsp_settings *settings, int *plan);
/* Takes the deputies out of a valid plan wherever that is simple. */
void wsp_relieve_deputies(wsp_arena *arena, const wsp_workflow *workflow, int *plan);

/* shortage.c. Fills in the conflict's short steps, given a workflow that holds only its items. */
bool wsp_find_shortage(wsp_arena *arena, const wsp_workflow *workflow, wsp_conflict *conflict);

/* Improves the answer's plan to the cheapest; see wsp_search_minimize for `unit`. */
void wsp_minimize_cost(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                       const wsp_slice *slice, double unit, wsp_answer *answer);

#endif

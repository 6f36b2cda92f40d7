/* A step that needs several people has a *seat* for each. Histories, flows and sentences know only
 * the step. Just before a workflow is solved or checked it is *seated*: each further seat becomes a
 * step of its own, in the same constraints. Steps, acts and constraints keep their numbers, and
 * earlier rounds and rejections stay on a step's first seat. */
#ifndef WSP_SEATS_H
#define WSP_SEATS_H

#include "model/workflow.h"

/* For a workflow whose steps all run. It also heeds the settled acts. Acts fill the seats from the
 * last, so the first is free if any is. */
bool wsp_seat_steps(wsp_arena *arena, wsp_workflow *workflow);

/* The workflow itself if it has no terms, or else a seated copy. NULL on failure. */
const wsp_workflow *wsp_seated(wsp_arena *arena, const wsp_workflow *workflow);

/* A constraint on two ordered steps holds for each pair of their seats. */
static inline int wsp_pair_count(const wsp_constraint *constraint) {
  return constraint->first_side * (constraint->size - constraint->first_side);
}

/* The constraint on one of those pairs, which is written to `steps`. */
wsp_constraint wsp_pair_of(const wsp_constraint *constraint, int index, int steps[2]);

/* Whether the seat at that place in an ordered scope is of the second step. */
static inline int wsp_side_at(const wsp_constraint *constraint, int at) {
  return at >= WSP_MAX(constraint->first_side, 1);
}

/* Adds the plan's acts on the step's seats, by user, as acts on the step `as`. */
bool wsp_list_seats(wsp_arena *arena, const wsp_workflow *workflow, const int *plan, int step,
                    int as, wsp_acts *acts);
/* The same for every step. */
bool wsp_list_plan(wsp_arena *arena, const wsp_workflow *workflow, const int *plan, wsp_acts *acts);

/* Where a partial plan can put an act on a step: in the seat that the case has given to the same
 * people, or else in a free one. -1 if the plan has filled them all with others. */
int wsp_find_seat(const wsp_workflow *workflow, const int *pinned, const int *plan, wsp_act act);

#endif

/* Expansion: many routes as one ordinary workflow. A step has a *copy* for each projection of the
 * routes on its dependencies. A constraint is stated once for each projection on its steps and
 * theirs. So a plan of the copies is a plan for every route. */
#ifndef WSP_COPIES_H
#define WSP_COPIES_H

#include "base/row_set.h"
#include "flow/lookahead.h"

typedef enum { WSP_TO_RUN, WSP_HAS_RUN, WSP_NEVER_RUNS, WSP_PENDING } wsp_copy_role;

typedef struct {
  const wsp_lookahead *lookahead;
  wsp_workflow workflow;
  wsp_row_set keys;     /* per copy: its step and role, then the dependencies that ran */
  wsp_ints parts, acts; /* where each constraint and act came from */
  wsp_ints stand_ins;   /* the parts that one stricter constraint stands for */
  const uint64_t *dependencies;
  uint64_t *key; /* scratch */
  int *plan;     /* after wsp_staff_copies */
  float *blame;  /* per constraint, after wsp_blame_copies */
} wsp_copies;

/* A workflow that has a plan if today's dependencies suffice to staff the component. */
bool wsp_make_copies(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_strategy_class strategy,
                     wsp_routes routes, const wsp_flow_component *component, wsp_copies *copies);
/* The same on one route. */
bool wsp_copy_route(wsp_arena *arena, const wsp_lookahead *lookahead, const uint64_t *route,
                    const wsp_flow_component *component, wsp_copies *copies);
/* The copy in that role on the route, or -1. */
int wsp_find_copy(const wsp_copies *copies, int step, wsp_copy_role role, const uint64_t *route);

/* A further seat of a copy may stand for it here. */
static inline int wsp_copied_step(const wsp_copies *copies, int copy) {
  return (int)(*wsp_row_at(&copies->keys, wsp_step_of(&copies->workflow, copy)) >> 2);
}

static inline wsp_copy_role wsp_role_of_copy(const wsp_copies *copies, int copy) {
  return (wsp_copy_role)(*wsp_row_at(&copies->keys, copy) & 3);
}

/* The projections of the routes on `onto`; too many are a failure. */
wsp_routes wsp_list_projections(const wsp_lookahead *lookahead, wsp_routes routes,
                                const uint64_t *onto);

/* Rewrites the workflow's acts for one route, with no copies, and seats it. */
bool wsp_follow_route(wsp_arena *arena, const wsp_route_store *store, const uint64_t *route,
                      wsp_workflow *workflow);

#endif

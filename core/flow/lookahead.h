/* Looks ahead along all of a case's routes at once.
 *
 * Routes are *covered* if each has a plan, and a step's user depends only on which steps ran before
 * it. That is an ordinary workflow, with a *copy* of each step for each past that it can tell
 * apart. What a step can tell apart is its *sight*: the earlier steps that it looks at. Every sight
 * starts empty, which asks for one plan for all routes, and widens only where that fails. */
#ifndef WSP_LOOKAHEAD_H
#define WSP_LOOKAHEAD_H

#include "analysis/decide.h"
#include "flow/routes.h"

/* The most routes that are listed for steps which a conflict ties together. */
enum { WSP_MAX_VIEWS = 4096 };

/* A hard constraint, or a part of one that can be judged alone. */
typedef struct {
  int constraint, size;
  const int *steps;
  bool exact; /* a simpler, stricter rule in its place has failed */
} wsp_tie;

/* Some ties, with their steps and maybe others. */
typedef struct {
  wsp_ints ties;
  uint64_t *steps;
} wsp_bundle;

typedef enum {
  WSP_AT_A_GLANCE, /* stricter than the next, and quick: as if all branches ran together */
  WSP_ONE_PLAN,    /* a step has the same user on every route */
  WSP_COVERED,     /* it may follow what ran before it */
  WSP_EACH_ALONE   /* it may follow anything, so each route just needs some plan */
} wsp_strategy_class;

/* The act being judged. It is the step's round in hand, and on a route that holds the step again it
 * is an earlier one. With `ahead`, it is the step's user wherever the step runs. */
typedef struct {
  int step; /* -1 for none */
  bool ahead;
  /* If NULL, the claim is the workflow's last act. Otherwise it may be by any of these. */
  const uint64_t *users;
  wsp_link_list deputies;
} wsp_pending;

typedef struct {
  wsp_arena *arena;
  wsp_route_store *store;
  wsp_routes routes;
  /* A step on a loop may be both done and claimed or skipped here; the route says which counts. */
  const wsp_workflow *workflow;
  const wsp_settings *settings;
  wsp_pending pending;
  WSP_LIST(wsp_tie) ties;
  wsp_bundle whole;
  uint64_t *sights[WSP_EACH_ALONE + 1]; /* per step; NULL while all are empty */
} wsp_lookahead;

/* ties.c. NULL on failure. */
wsp_lookahead *wsp_new_lookahead(wsp_route_store *store, wsp_routes routes,
                                 const wsp_workflow *workflow, const wsp_settings *settings);
typedef WSP_LIST(wsp_bundle) wsp_bundles;
/* Splits the whole into bundles that share no step that is still to be given out. */
bool wsp_cut_bundles(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_routes routes,
                     wsp_bundles *bundles);

/* copies.c */
typedef enum { WSP_TO_RUN, WSP_HAS_RUN, WSP_NEVER_RUNS, WSP_PENDING } wsp_copy_role;

typedef struct {
  wsp_workflow workflow;
  wsp_row_set keys;    /* per copy: its step and role, then what it sees */
  wsp_ints ties, acts; /* where each constraint and act came from */
  wsp_ints simplified; /* ties that a stricter rule stands for */
  const uint64_t *sights;
  uint64_t *key;
} wsp_copies;

/* The workflow that has a plan if the bundle can be staffed on those routes with today's sights. */
bool wsp_make_copies(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_strategy_class strategy,
                     wsp_routes routes, const wsp_bundle *bundle, wsp_copies *copies);
/* The same on one route. */
bool wsp_copy_route(wsp_arena *arena, const wsp_lookahead *lookahead, const uint64_t *route,
                    const wsp_bundle *bundle, wsp_copies *copies);
/* The copy in that role on the route, or -1. */
int wsp_find_copy(const wsp_copies *copies, int step, wsp_copy_role role, const uint64_t *route);

static inline int wsp_copied_step(const wsp_copies *copies, int copy) {
  return (int)(*wsp_row_at(&copies->keys, copy) >> 2);
}

static inline wsp_copy_role wsp_role_of_copy(const wsp_copies *copies, int copy) {
  return (wsp_copy_role)(*wsp_row_at(&copies->keys, copy) & 3);
}

/* The projections of the routes on `seen`; too many are a failure. */
wsp_routes wsp_list_views(const wsp_lookahead *lookahead, wsp_routes routes, const uint64_t *seen);

/* Rewrites the workflow's acts for one route, with no copies. */
bool wsp_follow_route(wsp_arena *arena, const wsp_flow *flow, const uint64_t *route,
                      wsp_workflow *workflow);

/* cover.c. Whether the routes can be staffed with WSP_ONE_PLAN or WSP_COVERED. If not, `core`,
 * unless NULL, receives a bundle that cannot. */
wsp_outcome wsp_cover(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      wsp_bundle *core);
wsp_outcome wsp_cover_bundle(wsp_lookahead *lookahead, wsp_routes routes, const wsp_bundle *bundle);
/* Those that have a plan. */
wsp_routes wsp_staffable_routes(wsp_lookahead *lookahead, wsp_routes routes);
/* Finds one of those. Both `route` and `claim`, the pending act in its plan, may be NULL. */
bool wsp_find_staffable(wsp_lookahead *lookahead, wsp_routes routes, uint64_t *route,
                        wsp_act *claim);
/* `plan`, unless NULL, receives the plan. */
wsp_outcome wsp_staff_copies(wsp_arena *arena, const wsp_lookahead *lookahead,
                             const wsp_copies *copies, wsp_effort effort, const int **plan);
/* The ties and steps of a conflict among copies. */
bool wsp_bundle_conflict(wsp_arena *arena, const wsp_lookahead *lookahead, const wsp_copies *copies,
                         const wsp_conflict *conflict, wsp_bundle *bundle);

/* suspects.c */
int64_t wsp_count_views(const wsp_lookahead *lookahead, wsp_routes routes,
                        const wsp_bundle *bundle);
/* `suspects` starts as the bundle whose copies have no plan, for which `blame` is the engine's. */
bool wsp_find_suspects(wsp_arena *arena, const wsp_lookahead *lookahead,
                       wsp_strategy_class strategy, wsp_routes routes, const wsp_copies *copies,
                       const float *blame, wsp_bundle *suspects);

/* sights.c. Lets the bundle's steps see more of what bears on it. False if they see all that does.
 */
bool wsp_widen_sights(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                      const wsp_bundle *bundle);
/* Where many conflicts need the same cure: lets each step see a few that are tied to it directly.
 */
void wsp_see_neighbours(wsp_lookahead *lookahead, wsp_strategy_class strategy, wsp_routes routes,
                        const wsp_bundle *bundle);

/* risks.c: why routes are not covered. */
typedef struct {
  wsp_workflow workflow; /* the lookahead's, with the conflict's steps that run again reopened */
  wsp_conflict conflict;
  wsp_ints through, around; /* the conflict's steps that only some routes hold: taken, and not */
  bool unstaffable;         /* one route has no plan, even alone */
} wsp_risk;

/* Fills `risk` when the outcome is WSP_UNSAT. */
wsp_outcome wsp_explain_routes(wsp_lookahead *lookahead, wsp_routes routes, wsp_risk *risk);
/* Restates a conflict among copies. */
void wsp_trace_conflict(const wsp_lookahead *lookahead, const wsp_copies *copies,
                        const wsp_conflict *found, wsp_risk *risk);
/* Names the branches. Says nothing if the conflict is the same on every route. */
void wsp_say_branches(wsp_text *text, const wsp_risk *risk);

/* route_plans.c. One plan for all routes; it gives a step that may run again its next user. */
wsp_answer wsp_solve_routes(wsp_lookahead *lookahead);

typedef struct wsp_route_plans wsp_route_plans;
wsp_route_plans *wsp_route_plans_start(wsp_lookahead *lookahead);
/* Writes route number `index` and its plan, which covers if it can. False if the route has none. */
bool wsp_plan_route(wsp_route_plans *plans, int64_t index, uint64_t *route, int *plan);

/* route_analysis.c. As wsp_candidates for the plans of any route, and wsp_blockers for covering. */
uint64_t *wsp_route_candidates(wsp_lookahead *lookahead);
bool wsp_route_blockers(wsp_lookahead *lookahead, int most, wsp_ints *users);

#endif

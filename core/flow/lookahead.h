/* Looks ahead along all of a case's routes at once.
 *
 * Routes are *covered* if each has a plan, and a step's user depends only on which steps ran before
 * it. First we look for one plan that works on every route. If there is none, the steps in the
 * conflict may choose their user by which earlier steps ran, and we solve again. Those earlier
 * steps are a step's *dependencies*, as in a quantified Boolean formula. */
#ifndef WSP_LOOKAHEAD_H
#define WSP_LOOKAHEAD_H

#include "analysis/decide.h"
#include "flow/routes.h"

/* The most projections that are listed for the steps of one constraint or conflict. */
enum { WSP_MAX_PROJECTIONS = 4096 };

/* A hard constraint, or a part of one that can be judged alone. */
typedef struct {
  int constraint, size;
  const int *steps;
  bool exact; /* its stand-in has failed */
} wsp_constraint_part;

/* Some constraint parts, with their steps and maybe others. */
typedef struct {
  wsp_ints parts;
  uint64_t *steps;
} wsp_flow_component;

typedef enum {
  WSP_ALL_BRANCHES, /* stricter than the next, and quick: as if all branches ran together */
  WSP_ONE_PLAN,     /* a step has the same user on every route */
  WSP_COVERED,      /* it may depend on what ran before it */
  WSP_EACH_ALONE    /* it may depend on anything, so each route just needs some plan */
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
  WSP_LIST(wsp_constraint_part) parts;
  wsp_flow_component whole;
  uint64_t *route;                            /* scratch */
  uint64_t *dependencies[WSP_EACH_ALONE + 1]; /* a row per step; NULL while all are empty */
} wsp_lookahead;

/* NULL on failure. */
wsp_lookahead *wsp_new_lookahead(wsp_route_store *store, wsp_routes routes,
                                 const wsp_workflow *workflow, const wsp_settings *settings);

/* Adds a part and its steps. */
void wsp_add_part(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_flow_component *component,
                  int index);

typedef WSP_LIST(wsp_flow_component) wsp_flow_components;
/* Splits the whole into components that share no step that is still to be given out. */
bool wsp_find_flow_components(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_routes routes,
                              wsp_flow_components *components);

#endif

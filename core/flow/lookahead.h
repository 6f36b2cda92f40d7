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
} wsp_flow_component;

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
  wsp_flow_component whole;
  uint64_t *sights[WSP_EACH_ALONE + 1]; /* per step; NULL while all are empty */
} wsp_lookahead;

/* ties.c. NULL on failure. */
wsp_lookahead *wsp_new_lookahead(wsp_route_store *store, wsp_routes routes,
                                 const wsp_workflow *workflow, const wsp_settings *settings);
typedef WSP_LIST(wsp_flow_component) wsp_bundles;
/* Splits the whole into bundles that share no step that is still to be given out. */
bool wsp_cut_bundles(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_routes routes,
                     wsp_bundles *bundles);

#endif

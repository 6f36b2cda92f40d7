/* How far a case has got along its flow, and which routes are left. */
#ifndef WSP_PROGRESS_H
#define WSP_PROGRESS_H

#include "cases/rounds.h"
#include "flow/route_analysis.h"

typedef struct wsp_case_progress {
  wsp_player player;
  wsp_route_store *store;
  wsp_routes routes;      /* none until they are needed */
  wsp_routes after_claim; /* those that the last step to be claimed would leave */
  uint64_t *done, *skipped;
  wsp_lookahead *chosen;  /* by wsp_choose_routes; NULL once one route has become the workflow */
  wsp_route_plans *plans; /* for wsp_case_route */
} wsp_case_progress;

/* These give false or NULL also for a case with no flow, and for one that has not followed it,
 * which gets an act that says so. The option `route` leaves no route at all if it is not one of the
 * case's. */
bool wsp_locate_case(wsp_arena *arena, wsp_case *the_case);
bool wsp_find_routes(wsp_arena *arena, wsp_case *the_case, wsp_routes *routes);
wsp_lookahead *wsp_look_ahead(wsp_arena *arena, wsp_case *the_case);

/* For a located case: the routes that are left after one more act on the step. None if it is not
 * ready. Unless the act `finishes` the step, they hold it. */
wsp_routes wsp_routes_if_next(wsp_arena *arena, wsp_case *the_case, int step, bool finishes);
/* Whether no step can follow in a case with a flow. */
bool wsp_has_run_out(wsp_arena *arena, wsp_case *the_case);
/* For a located case: a choice that waits for a true condition with no step before it, or -1. With
 * `step` not -1, one that leads there. */
int wsp_find_waiting_choice(wsp_arena *arena, const wsp_case *the_case, int step);

/* False if the option `route` is not a way that the case can go. `lookahead` is NULL if it has
 * none. */
bool wsp_keeps_to_route(const wsp_case *the_case, const wsp_lookahead *lookahead);
extern const char wsp_not_a_route[];

static inline wsp_lookahead *wsp_chosen_routes(const wsp_case *the_case) {
  return the_case->progress ? the_case->progress->chosen : NULL;
}

#endif

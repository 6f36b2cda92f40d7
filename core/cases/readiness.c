/* Whether a step of a flow can be taken now, and if not, why. */
#include "cases/vacancy.h"

enum { MOST_READY_STEPS_LISTED = 10 };

bool wsp_open_routes(wsp_vacancy *vacancy) {
  wsp_arena *arena = vacancy->arena;
  wsp_case *the_case = vacancy->the_case;
  if (!wsp_locate_case(arena, the_case))
    return false;
  wsp_route_store *store = the_case->progress->store;
  wsp_routes routes = wsp_routes_if_next(arena, the_case, vacancy->step, vacancy->finishes);
  the_case->progress->after_claim = vacancy->finishes ? routes : WSP_NO_ROUTE;
  /* An act that leaves its step unfinished is on a step that is still to run, as an early one is.
   */
  bool ahead = routes ? !vacancy->finishes
                      : the_case->ahead && !wsp_is_a_no(the_case->intent) &&
                            wsp_find_routes(arena, the_case, &routes);
  vacancy->direct = wsp_routes_holding(store, routes, vacancy->step, ahead);
  /* A step that is sure to come round again must still be open to someone. */
  vacancy->direct = vacancy->direct || ahead ? vacancy->direct : routes;
  if (vacancy->direct && (vacancy->lookahead = wsp_new_lookahead(store, routes, &vacancy->present,
                                                                 the_case->settings)))
    vacancy->lookahead->pending = (wsp_pending){.step = vacancy->step, .ahead = ahead};
  return vacancy->lookahead != NULL;
}

void wsp_explain_unready(wsp_arena *arena, wsp_case *the_case, int step, wsp_refusal *refusal) {
  const wsp_workflow *workflow = &the_case->workflow;
  wsp_routes routes;
  if (!wsp_find_routes(arena, the_case, &routes)) {
    wsp_refuse_violation(arena, workflow, refusal);
    return;
  }
  const wsp_act *done = wsp_find_act(workflow, step, WSP_DONE);
  if (routes == WSP_NO_ROUTE)
    wsp_refuse_act(refusal, workflow, WSP_NO_SUCH_ROUTE, -1);
  else if (done && wsp_routes_holding(the_case->progress->store, routes, step, false))
    wsp_refuse_finished(workflow, done, refusal);
  else if (wsp_routes_holding(the_case->progress->store, routes, step, true))
    wsp_refuse_act(refusal, workflow, WSP_TOO_EARLY, -1);
  else
    wsp_refuse_act(refusal, workflow, routes == WSP_EMPTY_ROUTE ? WSP_CASE_OVER : WSP_OTHER_WAY,
                   -1);
  wsp_ints *ready = &refusal->risk.conflict.steps;
  for (int other = 0; refusal->cause == WSP_TOO_EARLY && other < workflow->step_count &&
                      ready->count < MOST_READY_STEPS_LISTED;
       other++)
    if (wsp_leads_to(the_case->flow, other, step) &&
        wsp_routes_if_next(arena, the_case, other, true))
      (void)WSP_PUSH(arena, ready, other);
  if (refusal->cause == WSP_TOO_EARLY && ready->count == 0 &&
      (refusal->choice = wsp_find_waiting_choice(arena, the_case, step)) >= 0)
    refusal->cause = WSP_CHOICE_WAITS;
}

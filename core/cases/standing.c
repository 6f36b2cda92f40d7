/* Questions about where a case stands that take no look ahead, and so no more people than it has.
 */
#include "cases/rounds.h"
#include "cases/vacancy.h"

bool wsp_is_over(wsp_arena *arena, wsp_case *the_case) {
  return wsp_is_closed(the_case) || the_case->ended ||
         (the_case->flow && wsp_has_run_out(arena, the_case));
}

static bool has_steps_left(wsp_arena *arena, wsp_case *the_case) {
  const wsp_workflow *workflow = &the_case->workflow;
  if (the_case->flow)
    return !wsp_has_run_out(arena, the_case);
  for (int step = 0; step < workflow->step_count && wsp_tick(arena->context, workflow->acts.count);
       step++)
    if (!wsp_find_act(workflow, step, WSP_DONE) && !wsp_find_act(workflow, step, WSP_SKIPPED))
      return true;
  return false;
}

bool wsp_stands_as(wsp_arena *arena, wsp_case *the_case, wsp_case_status status) {
  WSP_ASSERT(status == WSP_CASE_COMPLETE || status >= WSP_CASE_REJECTED);
  if (wsp_is_closed(the_case) || status != WSP_CASE_COMPLETE)
    return wsp_is_closed(the_case) && wsp_closed_status(the_case) == status;
  return !has_steps_left(arena, the_case) && wsp_audit_case(arena, the_case, NULL) == status &&
         wsp_ok(arena->context);
}

bool wsp_awaits_its_owner(const wsp_case *the_case) {
  return the_case->policy.has_owner && !wsp_is_closed(the_case) && !the_case->ended &&
         !wsp_find_act(&the_case->workflow, wsp_opening_step(the_case->policy.terms), WSP_DONE);
}

static bool is_among_says(const wsp_acts *says, wsp_act act) {
  WSP_EACH(say, says)
    if (say->user == act.user)
      return true;
  return false;
}

bool wsp_say_stands(const wsp_case *the_case, wsp_act act) {
  const wsp_rounds *rounds = the_case->rounds;
  const wsp_round *round = wsp_latest_round(rounds, act.step);
  /* On a loop, the last lap stands until the next is complete. */
  const wsp_round *last = round && !round->complete && round->previous != WSP_NO_ROUND
                              ? &rounds->all.items[round->previous]
                              : NULL;
  if (rounds->misdeeds.count > 0) /* they are in no round, and must go on showing */
    return true;
  if (act.state == WSP_REJECTED)
    return round && is_among_says(&round->noes, act);
  return (round && is_among_says(&round->yeses, act)) ||
         (last && !last->voided && is_among_says(&last->yeses, act));
}

bool wsp_is_ready(wsp_arena *arena, wsp_case *the_case, int step) {
  wsp_vacancy vacancy;
  return wsp_open_vacancy(&vacancy, arena, the_case, step, NULL, NULL) &&
         (!the_case->flow || wsp_open_routes(&vacancy));
}

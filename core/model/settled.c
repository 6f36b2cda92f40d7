/* What was rightly done stands: a constraint is not judged again among settled acts. This file
 * takes out those that have nothing else in them. The kinds that hold pair by pair do the rest. */
#include "model/meaning.h"

typedef enum { STILL_OPEN, SKIPPED_UNJUDGED, SETTLED } step_standing;

/* A skip that nobody judged can break a minimum, though it breaks nothing else. */
static bool is_wholly_settled(const wsp_workflow *workflow, const wsp_constraint *constraint,
                              const step_standing *steps) {
  step_standing least = wsp_holds_for_fewer(constraint) ? SKIPPED_UNJUDGED : SETTLED;
  for (int i = 0; i < constraint->size; i++)
    if (steps[constraint->steps[i]] < least)
      return false;
  WSP_EACH(act, &workflow->acts)
    if (!act->settled && wsp_round_counts(constraint, act) && wsp_in_scope(constraint, act->step))
      return false;
  return constraint->kind->parts != WSP_NO_PARTS && !constraint->condition &&
         !constraint->stands_in;
}

static bool is_exempt(const wsp_workflow *workflow, const wsp_constraint *constraint, int step) {
  WSP_EACH(act, &workflow->acts) {
    if (act->step != step)
      continue;
    if ((act->state == WSP_DONE && act->settled && !act->stale) ||
        (constraint->kind->binds_only_yes && (act->state == WSP_CLAIMED || act->may_be_no)))
      return true;
  }
  return false;
}

/* A claim that is asked for beside a stored one is a yes all the same. */
static bool is_asked_for(const wsp_workflow *workflow, int step) {
  const wsp_act *fixed = wsp_find_act(workflow, step, WSP_FIXED);
  return fixed && !fixed->may_be_no && wsp_find_act(workflow, step, WSP_CLAIMED);
}

bool wsp_exempt_from_conditions(wsp_arena *arena, wsp_workflow *workflow) {
  wsp_constraint *own = wsp_copy_constraints(arena, workflow);
  for (int i = 0; own && i < workflow->constraints.count; i++) {
    int *bound = own[i].condition ? WSP_NEW(arena, int, own[i].size) : NULL, count = 0;
    if (!bound || !wsp_tick(arena->context, (int64_t)own[i].size * workflow->acts.count))
      continue;
    for (int at = 0; at < own[i].size; at++)
      if (!is_exempt(workflow, &own[i], own[i].steps[at]) ||
          is_asked_for(workflow, own[i].steps[at]))
        bound[count++] = own[i].steps[at];
    own[i].steps = bound;
    own[i].size = count;
  }
  return wsp_ok(arena->context);
}

bool wsp_heed_settled_acts(wsp_arena *arena, wsp_workflow *workflow) {
  bool any = false;
  WSP_EACH(act, &workflow->acts)
    any |= act->settled && act->state == WSP_DONE;
  if (!any)
    return wsp_ok(arena->context);
  int count = workflow->constraints.count;
  bool *settled = WSP_NEW(arena, bool, workflow->step_count);
  step_standing *steps = WSP_NEW(arena, step_standing, workflow->step_count);
  wsp_constraint *own = wsp_copy_constraints(arena, workflow);
  if (!own)
    return false;
  WSP_EACH(act, &workflow->acts) {
    if (act->settled && (act->state == WSP_DONE || act->state == WSP_SKIPPED))
      steps[act->step] = SETTLED;
    else if (act->state == WSP_SKIPPED)
      steps[act->step] = SKIPPED_UNJUDGED;
    settled[act->step] |= act->settled && act->state == WSP_DONE;
  }
  for (int i = 0; i < count && wsp_tick(arena->context, 10L * own[i].size); i++)
    if (is_wholly_settled(workflow, &own[i], steps))
      own[i].size = 0;
  workflow->settled = settled;
  return wsp_ok(arena->context);
}

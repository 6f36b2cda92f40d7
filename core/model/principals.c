/* To the engines, a step that a deputy may take is two ordinary steps: one for the actor and one
 * for the principal, with a relation that lists the pairs allowed. */
#include "model/problem.h"

static bool add_pairs_rule(wsp_arena *arena, wsp_problem *problem, int step) {
  const wsp_link_list *deputies = &problem->workflow->deputies[step].pairs;
  int second = problem->workflow->step_count + step, next = 0;
  uint64_t *actors = wsp_domain(problem, step), *principals = wsp_domain(problem, second);
  wsp_links *allowed = WSP_NEW(arena, wsp_links, 1);
  const int *steps = WSP_COPY(arena, int, ((int[]){step, second}), 2);
  int count = wsp_count(actors, problem->user_words) + deputies->count;
  if (!steps || !WSP_RESERVE(arena, &allowed->pairs, count))
    return false;
  wsp_link *pairs = allowed->pairs.items;
  WSP_EACH_BIT(user, actors, problem->user_words) {
    for (; next < deputies->count &&
           (deputies->items[next].user < user ||
            (deputies->items[next].user == user && deputies->items[next].target < user));
         next++)
      pairs[allowed->pairs.count++] = deputies->items[next];
    pairs[allowed->pairs.count++] = (wsp_link){user, user};
  }
  while (next < deputies->count)
    pairs[allowed->pairs.count++] = deputies->items[next++];
  for (int i = 0; i < count; i++) {
    wsp_add(actors, pairs[i].user);
    wsp_add(principals, pairs[i].target);
  }
  return wsp_tick(arena->context, 10L * count) &&
         WSP_PUSH(arena, &problem->rules,
                  (wsp_rule){WSP_RULE_RELATED, 2, 0, steps, allowed, .origin = -1});
}

static void pin_steps(wsp_problem *problem, const int *pinned) {
  const wsp_workflow *workflow = problem->workflow;
  for (int place = 0; place < problem->step_count; place++) {
    if (pinned[place] == WSP_NOBODY)
      continue;
    wsp_clear(wsp_domain(problem, place), problem->user_words);
    wsp_add(wsp_domain(problem, place), pinned[place]);
  }
  WSP_EACH(act, &workflow->acts) {
    if (wsp_act_pins(act) && !(wsp_plan_keeps(workflow, pinned, act) &&
                               wsp_may_have(workflow, act->step, act->user, act->principal)))
      wsp_clear(wsp_domain(problem, act->step), problem->user_words);
  }
}

/* The right that is used is the principal's, and so is its cost. */
static bool move_costs(wsp_arena *arena, wsp_problem *problem) {
  wsp_costs *moved = WSP_NEW(arena, wsp_costs, 1);
  for (int i = 0; moved && i < problem->costs->list.count; i++) {
    wsp_cost cost = problem->costs->list.items[i];
    cost.step = wsp_principal_step(problem, cost.step);
    (void)WSP_PUSH(arena, &moved->list, cost);
  }
  problem->costs = moved;
  return moved && wsp_costs_finish(arena, moved, problem->step_count);
}

bool wsp_add_principals(wsp_arena *arena, wsp_problem *problem, bool *skipped) {
  const wsp_workflow *workflow = problem->workflow;
  const int *pinned = wsp_pinned_plan(arena, workflow);
  if (!pinned)
    return false;
  pin_steps(problem, pinned);
  for (int step = 0, steps = workflow->step_count; step < steps; step++) {
    bool open =
        pinned[step] == WSP_NOBODY && !skipped[step] && workflow->deputies[step].pairs.count > 0;
    skipped[steps + step] = !open && pinned[steps + step] == WSP_NOBODY;
    if (open && !add_pairs_rule(arena, problem, step))
      return false;
  }
  return !problem->costs || move_costs(arena, problem);
}

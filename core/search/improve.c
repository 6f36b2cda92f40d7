/* Large neighbourhood search over patterns. A few steps that bear on each other are freed. The rest
 * share users as they do in the best plan, though who those users are is open. */
#include "search/budget.h"
#include "search/minimizer.h"

static int free_step(wsp_minimizer *minimizer, int step, int count) {
  if (wsp_has(minimizer->is_freed, step))
    return count;
  wsp_add(minimizer->is_freed, minimizer->freed[count] = step);
  return count + 1;
}

/* One of the rules that make the step share a user, or NULL. */
static const wsp_propagator *draw_sharing_rule(wsp_minimizer *minimizer, int step) {
  const wsp_search *search = minimizer->improver;
  const wsp_propagator *drawn = NULL;
  int seen = 0;
  WSP_EACH_MEMBER(index, wsp_touched(search, wsp_root(search, step)), search->rule_words) {
    const wsp_propagator *own = &search->propagators[index.at];
    if (own->rule->type == WSP_RULE_AT_MOST &&
        wsp_random_below(&minimizer->pace.random, ++seen) == 0)
      drawn = own;
  }
  return drawn;
}

static void draw_freed_steps(wsp_minimizer *minimizer) {
  const wsp_search *search = minimizer->improver;
  uint64_t *random = &minimizer->pace.random;
  int count = 0;
  wsp_clear(minimizer->is_freed, search->step_words);
  for (int fruitless = 0; count < (int)minimizer->pace.breadth && wsp_tick(search->context, 50);) {
    const wsp_propagator *rule =
        count && fruitless < 4
            ? draw_sharing_rule(minimizer, minimizer->freed[wsp_random_below(random, count)])
            : NULL;
    int before = count;
    if (!rule)
      count = free_step(minimizer, wsp_random_below(random, search->step_count), count);
    for (int i = 0; rule && i < WSP_MIN(rule->size, 6); i++)
      count =
          free_step(minimizer,
                    rule->steps[rule->size <= 6 ? i : wsp_random_below(random, rule->size)], count);
    fruitless = count > before ? 0 : fruitless + 1;
  }
}

/* False if no better plan is in it. */
static bool enter_neighbourhood(wsp_minimizer *minimizer, const wsp_cost_bounds *bounds) {
  wsp_search *search = minimizer->improver;
  const int *steps = search->component->steps;
  wsp_backtrack(search, 0);
  wsp_restart(search);
  draw_freed_steps(minimizer);
  for (int step = 0; step < search->step_count && wsp_tick(search->context, step); step++) {
    int other = 0;
    while (other < step && (wsp_has(minimizer->is_freed, other) ||
                            bounds->plan[steps[other]] != bounds->plan[steps[step]]))
      other++;
    if (!wsp_has(minimizer->is_freed, step) &&
        !wsp_merge(search, wsp_root(search, other), wsp_root(search, step)))
      return false;
  }
  return wsp_propagate(search);
}

void wsp_improve_pattern(wsp_minimizer *minimizer, wsp_cost_bounds *bounds) {
  wsp_arena *arena = &minimizer->arena;
  const wsp_component *component = minimizer->turns.component;
  int64_t start = wsp_work(arena->context);
  if (!minimizer->improver) {
    minimizer->freed = WSP_NEW(arena, int, component->step_count);
    minimizer->is_freed = WSP_NEW(arena, uint64_t, wsp_words_for(component->step_count));
    minimizer->improver = wsp_search_new(arena, component);
    WSP_ASSERT(minimizer->improver || !wsp_ok(arena->context)); /* its twin was made */
  }
  if (!wsp_ok(arena->context))
    return;
  wsp_search *search = minimizer->improver;
  search->budget->limit = wsp_below(bounds->best);
  search->has_plan = false;
  bool is_exhausted = (!minimizer->in_neighbourhood && !enter_neighbourhood(minimizer, bounds)) ||
                      wsp_explore_tree(search, 0, minimizer->pace.usual_work / 4) == WSP_UNSAT;
  bool has_improved = wsp_take_found_plan(minimizer, search, bounds);
  minimizer->in_neighbourhood = !wsp_note_improving(
      &minimizer->pace, wsp_work(arena->context) - start, has_improved, is_exhausted);
}

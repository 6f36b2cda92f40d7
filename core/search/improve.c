/* Large neighbourhood search over patterns. A few steps that bear on each other are freed. The rest
 * share users as they do in the plan at hand, though who those users are is open.
 *
 * Good patterns lie far apart, and going only downhill ends some 5% above them. So once that fails,
 * the plan at hand goes on a *walk*, which may climb as in simulated annealing. */
#include "search/budget.h"
#include "search/minimizer.h"

/* The first two count neighbourhoods. A climb is in mean costs of a step. */
enum { FAILURES_BEFORE_CLIMBING = 10, COOLING = 400, HIGHEST_CLIMB = 6 };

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

static int draw_freed_steps(wsp_minimizer *minimizer) {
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
  return count;
}

/* Parts two freed steps that share a user, so that the walk must move. */
static bool part_a_pair(wsp_minimizer *minimizer, int count) {
  wsp_search *search = minimizer->improver;
  const int *steps = search->component->steps, *freed = minimizer->freed;
  for (int i = 1; i < count; i++)
    for (int other = 0; other < i; other++)
      if (minimizer->walk[steps[freed[i]]] == minimizer->walk[steps[freed[other]]])
        return wsp_separate(search, wsp_root(search, freed[i]), wsp_root(search, freed[other]));
  return true;
}

/* False if it has no plan within its limit. */
static bool enter_neighbourhood(wsp_minimizer *minimizer, bool may_climb) {
  wsp_search *search = minimizer->improver;
  const int *steps = search->component->steps, *walk = minimizer->walk;
  wsp_backtrack(search, 0);
  wsp_restart(search);
  int count = draw_freed_steps(minimizer);
  for (int step = 0; step < search->step_count && wsp_tick(search->context, step); step++) {
    int other = 0;
    while (other < step &&
           (wsp_has(minimizer->is_freed, other) || walk[steps[other]] != walk[steps[step]]))
      other++;
    if (!wsp_has(minimizer->is_freed, step) &&
        !wsp_merge(search, wsp_root(search, other), wsp_root(search, step)))
      return false;
  }
  return (!may_climb || part_a_pair(minimizer, count)) && wsp_propagate(search);
}

static bool start_improver(wsp_minimizer *minimizer) {
  wsp_arena *arena = &minimizer->arena;
  const wsp_component *component = minimizer->turns.component;
  minimizer->freed = WSP_NEW(arena, int, component->step_count);
  minimizer->is_freed = WSP_NEW(arena, uint64_t, wsp_words_for(component->step_count));
  minimizer->walk = WSP_NEW(arena, int, component->problem->step_count);
  minimizer->improver = wsp_search_new(arena, component);
  WSP_ASSERT(minimizer->improver || !wsp_ok(arena->context)); /* its twin was made */
  return wsp_ok(arena->context);
}

/* Sets the next neighbourhood's limit, and returns whether that lets the walk climb. */
static bool choose_limit(wsp_minimizer *minimizer, const wsp_cost_bounds *bounds) {
  const wsp_component *component = minimizer->turns.component;
  if (bounds->best != minimizer->known_best) {
    for (int i = 0; i < component->step_count; i++)
      minimizer->walk[component->steps[i]] = bounds->plan[component->steps[i]];
    minimizer->walk_cost = minimizer->known_best = bounds->best;
  }
  wsp_pace *pace = &minimizer->pace;
  bool may_climb =
      pace->failures > FAILURES_BEFORE_CLIMBING && wsp_random_below(&pace->random, 10) > 0;
  double heat =
      (double)wsp_random_below(&pace->random, (int)(COOLING - pace->failures % COOLING)) / COOLING;
  minimizer->improver->budget->limit =
      may_climb ? minimizer->walk_cost + heat * HIGHEST_CLIMB * bounds->best / component->step_count
                : wsp_below(minimizer->walk_cost);
  return may_climb;
}

void wsp_improve_pattern(wsp_minimizer *minimizer, wsp_cost_bounds *bounds) {
  wsp_context *context = minimizer->arena.context;
  int64_t start = wsp_work(context);
  if (!minimizer->improver && !start_improver(minimizer))
    return;
  wsp_search *search = minimizer->improver;
  bool is_exhausted = !minimizer->in_neighbourhood &&
                      !enter_neighbourhood(minimizer, choose_limit(minimizer, bounds));
  search->has_plan = false;
  is_exhausted =
      is_exhausted || wsp_explore_tree(search, 0, minimizer->pace.usual_work / 4) == WSP_UNSAT;
  if (search->has_plan) {
    wsp_copy_plan(search, minimizer->walk);
    minimizer->walk_cost = search->budget->found;
  }
  bool has_improved = wsp_take_found_plan(minimizer, search, bounds);
  minimizer->in_neighbourhood =
      !wsp_note_improving(&minimizer->pace, wsp_work(context) - start, has_improved, is_exhausted);
}

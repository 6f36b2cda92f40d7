/* Decomposition into connected components. Steps that no chain of rules connects cannot affect each
 * other, since one user may do any number of them. Solving them apart makes their costs add up
 * instead of multiply. */
#include "model/component.h"

#include "base/union_find.h"

#include <stdlib.h>

static void connect_steps(const wsp_problem *problem, bool whole, int *leaders) {
  for (int step = 0; step < problem->step_count; step++)
    leaders[step] = whole ? 0 : step;
  WSP_EACH(rule, &problem->rules) {
    int leader = wsp_find_root(leaders, rule->steps[0]);
    for (int i = 1; i < rule->size; i++)
      leaders[wsp_find_root(leaders, rule->steps[i])] = leader;
  }
}

static int compare_components(const void *left, const void *right) {
  const wsp_component *a = left, *b = right;
  if (a->step_count != b->step_count)
    return a->step_count - b->step_count;
  return a->steps[0] - b->steps[0];
}

bool wsp_cut_components(wsp_arena *arena, const wsp_problem *problem, unsigned disabled, bool whole,
                        wsp_components *components) {
  int steps = problem->step_count, count = 0;
  int *leaders = WSP_NEW(arena, int, steps), *component_of = WSP_NEW(arena, int, steps);
  int *local = WSP_NEW(arena, int, steps), *step_space = WSP_NEW(arena, int, steps);
  wsp_rule *rule_space = WSP_NEW(arena, wsp_rule, problem->rules.count);
  wsp_component *all = WSP_NEW(arena, wsp_component, steps);
  if (!all)
    return false;
  connect_steps(problem, whole, leaders);
  for (int step = 0; step < steps; step++) {
    int *number = &component_of[wsp_find_root(leaders, step)];
    if (problem->skipped[step])
      continue;
    if (!*number)
      *number = ++count;
    local[step] = all[*number - 1].step_count++;
  }
  for (int r = 0; r < problem->rules.count; r++)
    all[component_of[wsp_find_root(leaders, problem->rules.items[r].steps[0])] - 1]
        .rules.capacity++;
  for (wsp_component *component = all; component < all + count; component++) {
    component->problem = problem;
    component->disabled = disabled;
    component->local_step = local;
    component->steps = step_space;
    component->rules.items = rule_space;
    step_space += component->step_count;
    rule_space += component->rules.capacity;
  }
  for (int step = 0; step < steps; step++)
    if (!problem->skipped[step])
      all[component_of[wsp_find_root(leaders, step)] - 1].steps[local[step]] = step;
  WSP_EACH(rule, &problem->rules) {
    wsp_component *component = &all[component_of[wsp_find_root(leaders, rule->steps[0])] - 1];
    WSP_ASSERT(component->rules.count < component->rules.capacity);
    component->rules.items[component->rules.count++] = *rule;
    component->names_users |= wsp_rule_names_users(rule);
  }
  qsort(all, (size_t)count, sizeof *all, compare_components);
  *components = (wsp_components){all, count, steps};
  return true;
}

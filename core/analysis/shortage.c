/* Steps that have too few people between them, as the flow through their caps shows. */
#include "analysis/decide.h"
#include "staffing/network.h"

/* For fewer steps, saying who may do each is as clear. */
enum { FEWEST_SHORT_STEPS = 4 };

static void look_in_component(wsp_arena *arena, wsp_arena *scratch, const wsp_component *component,
                              wsp_ints *steps) {
  const wsp_formula *formula = wsp_formula_new(scratch, component, false);
  bool *is_short = WSP_NEW(scratch, bool, component->step_count), loads = false;
  wsp_network network;
  double cost;
  if (!is_short || !wsp_build_network(scratch, formula, NULL, &network) ||
      wsp_min_cost_flow(scratch, &network, &cost, is_short))
    return;
  for (int i = 0; i < component->rules.count; i++)
    loads |= component->rules.items[i].type == WSP_RULE_MAX_LOAD || component->rules.items[i].loads;
  for (int step = 0; step < component->step_count; step++)
    if (is_short[step])
      (void)WSP_PUSH(arena, steps, component->steps[step]);
  /* A shortage of principals is not one of people who can take the steps, and a sentence that
   * counts steps cannot count seats. */
  if (steps->count < (loads ? 2 : FEWEST_SHORT_STEPS) ||
      steps->items[steps->count - 1] >= wsp_stated_steps(component->problem->workflow))
    steps->count = 0;
}

bool wsp_find_shortage(wsp_arena *arena, const wsp_workflow *workflow, wsp_conflict *conflict) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  const wsp_problem *problem = wsp_lower(&scratch, workflow, false);
  wsp_components components = {0};
  wsp_ints *steps = &conflict->short_steps;
  if (problem)
    wsp_cut_components(&scratch, problem, 0, false, &components);
  for (int i = 0; i < components.count && steps->count == 0; i++)
    if (components.items[i].rules.count > 0)
      look_in_component(arena, &scratch, &components.items[i], steps);
  conflict->short_users = WSP_NEW(arena, uint64_t, workflow->user_words);
  for (int i = 0; problem && conflict->short_users && i < steps->count; i++)
    wsp_unite(conflict->short_users, wsp_domain(problem, steps->items[i]), workflow->user_words);
  wsp_arena_free(&scratch);
  return wsp_ok(arena->context);
}

/* Random workflows with constraints of every kind, some of them soft, and costs. */
#ifndef WSP_MIXED_WORKFLOWS_H
#define WSP_MIXED_WORKFLOWS_H

#include "fixture.h"

static const wsp_links *random_links(wsp_arena *arena, uint64_t *seed, int users, int groups) {
  wsp_links *links = WSP_NEW(arena, wsp_links, 1);
  links->group_count = groups;
  for (int user = 0; user < users; user++) {
    if (groups && draw(seed, 12))
      assert_true(WSP_PUSH(arena, &links->pairs, (wsp_link){user, draw(seed, groups)}));
    for (int other = 0; !groups && other < users; other++)
      if (draw(seed, 2))
        assert_true(WSP_PUSH(arena, &links->pairs, (wsp_link){user, other}));
  }
  return links;
}

static void add_any_constraint(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed,
                               const wsp_links *grouping, const wsp_links *relation) {
  static const wsp_kind *const kinds[] = {
      &wsp_separation, &wsp_separation, &wsp_max_load, &wsp_max_load, &wsp_binding,  &wsp_at_most,
      &wsp_at_least,   &wsp_exactly,    &wsp_patterns, &wsp_related,  &wsp_unrelated};
  static const int patterns[] = {1, 1, 2, 1, 2, 3, 1, 2, 1};
  const wsp_kind *kind = kinds[draw(seed, WSP_COUNT_OF(kinds))];
  int size = kind == &wsp_patterns ? 3
             : kind->takes_bound   ? 3 + draw(seed, workflow->step_count - 2)
                                   : 2 + (kind == &wsp_separation && draw(seed, 2));
  int bound = kind == &wsp_max_load ? (size - 1) / workflow->user_count + 1 + draw(seed, 2)
                                    : 2 + draw(seed, 2);
  constrain_randomly(arena, workflow, seed, 1, kind, bound, size, workflow->step_count);
  wsp_constraint *constraint = &workflow->constraints.items[workflow->constraints.count - 1];
  constraint->grouping = kind->grouping != WSP_NO_GROUPING && draw(seed, 3) == 0 ? grouping : NULL;
  constraint->relation = kind->argument == WSP_A_RELATION ? relation : NULL;
  constraint->patterns = patterns;
  constraint->pattern_count = 1 + draw(seed, 3);
  constraint->soft = draw(seed, 4) == 0;
  constraint->weight = draw(seed, 30);
}

/* Costs are whole, coarser than the weights, decimals, thirds, or without any common measure. */
static wsp_workflow *mixed_workflow(wsp_arena *arena, uint64_t *seed, int steps, int users) {
  wsp_workflow *workflow = random_rights(arena, seed, steps, users, 65 + draw(seed, 35));
  const wsp_links *grouping = random_links(arena, seed, users, 3 + draw(seed, 2)),
                  *relation = random_links(arena, seed, users, 0);
  for (int count = 1 + draw(seed, steps); count > 0; count--)
    add_any_constraint(arena, workflow, seed, grouping, relation);
  wsp_costs *costs = WSP_NEW(arena, wsp_costs, 1);
  double unit = draw(seed, 3) ? 1 + 24 * draw(seed, 2) : draw(seed, 2) ? 0.05 : 1 / 3.0;
  double odd = draw(seed, 5) ? 0 : 0.7071067811865476;
  for (int pair = 0; pair < steps * users; pair++) {
    double cost = unit * draw(seed, unit > 1 ? 2 : 20) + odd * draw(seed, 2);
    assert_true(WSP_PUSH(arena, &costs->list, (wsp_cost){pair / users, pair % users, cost}));
  }
  assert_true(wsp_costs_finish(arena, costs, steps));
  workflow->costs = costs;
  return workflow;
}

#endif

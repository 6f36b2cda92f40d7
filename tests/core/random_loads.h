/* Adds sizes, personal bounds and minimums of load to a random workflow. */
#ifndef WSP_RANDOM_LOADS_H
#define WSP_RANDOM_LOADS_H

#include "fixture.h"

#include "model/loads.h"

enum { OWN_MOST, OWN_LEAST, OWN_BOUNDS };

static void draw_own_bounds(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed, int share) {
  static const wsp_fact_names names = {.counts[WSP_OF_USER] = OWN_BOUNDS};
  wsp_value *values = WSP_NEW(arena, wsp_value, OWN_BOUNDS * workflow->user_count);
  for (int user = 0; user < workflow->user_count; user++) {
    wsp_value *own = WSP_ROW(values, user, OWN_BOUNDS);
    if (draw(seed, 3))
      own[OWN_MOST] = wsp_real_value(share + draw(seed, 4) - 1);
    if (draw(seed, 3))
      own[OWN_LEAST] = wsp_real_value(draw(seed, share + 1));
  }
  const wsp_facts facts = {&names, NULL, values, workflow->user_count};
  workflow->facts = WSP_COPY(arena, wsp_facts, &facts, 1);
}

/* Sizes go up to `largest`. Unless they `cross`, the scopes nest. */
static void add_random_loads(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed, int largest,
                             bool cross, bool soft) {
  int steps = workflow->step_count, users = workflow->user_count, total = 0;
  int64_t *sizes = WSP_NEW(arena, int64_t, steps);
  for (int step = 0; step < steps; step++) {
    int size = 1 + draw(seed, largest);
    sizes[step] = (int64_t)size * WSP_UNIT;
    total += size;
  }
  workflow->sizes = largest > 1 ? sizes : NULL;
  draw_own_bounds(arena, workflow, seed, (total + users - 1) / users);
  for (int count = 1 + draw(seed, 3); count > 0; count--) {
    int fact = draw(seed, OWN_BOUNDS), size = draw(seed, 2) ? steps : 2 + draw(seed, steps - 1);
    int share = total * size / steps / users;
    const wsp_kind *kind = fact == OWN_MOST ? &wsp_max_load : &wsp_min_load;
    int bound = fact == OWN_MOST ? share + 1 + draw(seed, largest) : share - draw(seed, share + 1);
    constrain_randomly(arena, workflow, seed, 1, kind, bound, size, cross ? steps : size);
    wsp_constraint *added = &workflow->constraints.items[workflow->constraints.count - 1];
    const wsp_load_bound load = {(int64_t)bound * WSP_UNIT, "own", fact};
    added->load = size == steps && draw(seed, 3) ? WSP_COPY(arena, wsp_load_bound, &load, 1) : NULL;
    added->soft = soft && draw(seed, 3) == 0;
    added->weight = 1 + draw(seed, 20);
  }
  assert_true(wsp_find_takers(arena, workflow));
}

#endif

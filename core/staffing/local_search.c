#include "staffing/local_search.h"
#include "base/random.h"
#include "staffing/invariants.h"
#include "staffing/load_search.h"

/* A step stays off a user whom it has left for this many moves, or up to twice as many. */
enum { TENURE = 4, RAISES_PER_FADE = 10 };

typedef struct {
  int slack; /* negative when it is overfull */
  int weight;
  int place; /* in `overfull` */
} capacity_state;

struct wsp_local_search {
  const wsp_formula *formula;
  wsp_context *context;
  int *choices;
  capacity_state *capacities; /* per linear constraint */
  int *overfull, overfull_count;
  int64_t *tabu_until; /* per x: the move from which it may be taken again */
  int64_t moves, raises;
  uint64_t random;
  wsp_load_search *with_loads; /* NULL, or the search that runs in place of this one */
};

WSP_INLINE void take_assignment(wsp_local_search *local, int x) {
  const wsp_formula *formula = local->formula;
  local->choices[formula->step_of[x]] = x;
  for (int at = formula->capacity_starts[x]; at < formula->capacity_starts[x + 1]; at++) {
    capacity_state *capacity = &local->capacities[formula->capacities[at]];
    if (--capacity->slack == -1)
      local->overfull[capacity->place = local->overfull_count++] = formula->capacities[at];
  }
}

WSP_INLINE void leave_assignment(wsp_local_search *local, int x) {
  const wsp_formula *formula = local->formula;
  for (int at = formula->capacity_starts[x]; at < formula->capacity_starts[x + 1]; at++) {
    capacity_state *capacity = &local->capacities[formula->capacities[at]];
    if (++capacity->slack == 0) {
      int last = local->overfull[--local->overfull_count];
      local->overfull[local->capacities[last].place = capacity->place] = last;
    }
  }
}

WSP_INLINE void shift_slack(const wsp_local_search *local, int x, int change) {
  const wsp_formula *formula = local->formula;
  for (int at = formula->capacity_starts[x]; at < formula->capacity_starts[x + 1]; at++)
    local->capacities[formula->capacities[at]].slack += change;
}

/* The weight of the variable's capacities that have no room for it. */
WSP_INLINE int harm_of(const wsp_local_search *local, int x) {
  const wsp_formula *formula = local->formula;
  int harm = 0;
  for (int at = formula->capacity_starts[x]; at < formula->capacity_starts[x + 1]; at++) {
    const capacity_state *capacity = &local->capacities[formula->capacities[at]];
    if (capacity->slack <= 0)
      harm += capacity->weight;
  }
  return harm;
}

typedef struct {
  int x, change, ties;
} local_move;

static void weigh_moves(wsp_local_search *local, int old, local_move *best) {
  const wsp_formula *formula = local->formula;
  int step = formula->step_of[old];
  shift_slack(local, old, 1);
  int relief = harm_of(local, old);
  for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++) {
    if (x == old || local->tabu_until[x] > local->moves)
      continue;
    int change = harm_of(local, x) - relief;
    if (best->x < 0 || change < best->change)
      *best = (local_move){x, change, 1};
    else if (change == best->change && wsp_random_below(&local->random, ++best->ties) == 0)
      best->x = x;
  }
  shift_slack(local, old, -1);
  wsp_tick(local->context, formula->capacity_starts[formula->starts[step + 1]] -
                               formula->capacity_starts[formula->starts[step]]);
}

/* Weights that only grew would soon all be too large to matter. */
static void raise_weight(wsp_local_search *local, int linear) {
  local->capacities[linear].weight++;
  if (++local->raises % ((int64_t)local->formula->linears.count * RAISES_PER_FADE) == 0)
    for (int l = 0; l < local->formula->linears.count; l++)
      local->capacities[l].weight -= local->capacities[l].weight / 2;
}

static void make_move(wsp_local_search *local) {
  const wsp_formula *formula = local->formula;
  int index = local->overfull[wsp_random_below(&local->random, local->overfull_count)];
  const wsp_linear *linear = &formula->linears.items[index];
  WSP_ASSERT(local->capacities[index].slack < 0);
  local_move best = {-1, 0, 0};
  for (int i = 0; i < linear->count; i++) {
    int x = wsp_terms(formula, linear)[i].literal >> 1;
    if (local->choices[formula->step_of[x]] == x)
      weigh_moves(local, x, &best);
  }
  local->moves++;
  if (best.x < 0 || best.change >= 0)
    raise_weight(local, index);
  if (best.x < 0 || best.change > 0)
    return;
  int old = local->choices[formula->step_of[best.x]];
  local->tabu_until[old] = local->moves + TENURE + wsp_random_below(&local->random, 1 + TENURE);
  leave_assignment(local, old);
  take_assignment(local, best.x);
}

static bool has_floors_or_loads(const wsp_formula *formula) {
  for (int l = 0; !formula->only_capacities && l < formula->linears.count; l++)
    if (formula->linears.items[l].type == WSP_USER_LOAD ||
        formula->linears.items[l].type == WSP_USER_FLOOR)
      return true;
  return false;
}

wsp_local_search *wsp_local_search_new(wsp_arena *arena, const wsp_formula *formula, int *choices) {
  if (has_floors_or_loads(formula)) {
    wsp_local_search front = {.with_loads = wsp_load_search_new(arena, formula, choices)};
    return WSP_COPY(arena, wsp_local_search, &front, 1);
  }
  wsp_local_search start = {.formula = formula,
                            .context = arena->context,
                            .choices = choices,
                            .capacities = WSP_NEW(arena, capacity_state, formula->linears.count),
                            .overfull = WSP_NEW(arena, int, formula->linears.count),
                            .tabu_until = WSP_NEW(arena, int64_t, formula->assignment_count)};
  wsp_local_search *local = WSP_COPY(arena, wsp_local_search, &start, 1);
  if (!local)
    return NULL;
  for (int l = 0; l < formula->linears.count; l++)
    local->capacities[l] = (capacity_state){formula->linears.items[l].bound, 1, 0};
  for (int step = 0; step < formula->step_count; step++)
    take_assignment(local, choices[step]);
  return local;
}

bool wsp_local_search_run(wsp_local_search *local, int64_t work) {
  if (local->with_loads)
    return wsp_load_search_run(local->with_loads, work);
  int64_t end = wsp_work(local->context) + work;
  while (local->overfull_count > 0 && wsp_work(local->context) < end &&
         wsp_tick(local->context, 60))
    make_move(local);
  WSP_ASSERT(local->overfull_count > 0 ||
             wsp_choices_keep_capacities(local->formula, local->choices));
  return local->overfull_count == 0;
}

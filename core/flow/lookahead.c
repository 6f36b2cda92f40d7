/* Takes the constraints apart, and finds the connected components of the parts. Only the steps of
 * one component need their routes considered together. */
#include "flow/lookahead.h"
#include "base/union_find.h"
#include "flow/invariants.h"

/* A scope with more steps that only some routes hold is taken apart, if its kind allows. */
enum { WIDEST_WHOLE_SCOPE = 6, MOST_PARTS = 200000 };

static void add_constraint_part(wsp_lookahead *lookahead, int constraint, const int *steps,
                                int size) {
  wsp_arena *arena = lookahead->arena;
  if (lookahead->parts.count == MOST_PARTS + lookahead->workflow->constraints.count)
    wsp_fail(arena->context, WSP_INVALID,
             "constraint '%s' has too many steps on different branches to look ahead; split it",
             lookahead->workflow->constraints.items[constraint].name);
  if (WSP_PUSH(arena, &lookahead->whole.parts, lookahead->parts.count))
    (void)WSP_PUSH(arena, &lookahead->parts, (wsp_constraint_part){constraint, size, steps, false});
}

static void take_constraint_apart(wsp_lookahead *lookahead, int index, const uint64_t *optional) {
  const wsp_constraint *constraint = &lookahead->workflow->constraints.items[index];
  wsp_scope_parts split = wsp_parts_of(constraint);
  int width = 0;
  for (int i = 0; i < constraint->size; i++)
    width += wsp_has(optional, constraint->steps[i]);
  if (width <= WIDEST_WHOLE_SCOPE || split == WSP_WHOLE_SCOPE) {
    add_constraint_part(lookahead, index, constraint->steps, constraint->size);
    return;
  }
  for (int i = 0; i < constraint->size && wsp_tick(lookahead->arena->context, 20L * i); i++) {
    if (split == WSP_SINGLE_STEPS) {
      add_constraint_part(lookahead, index, &constraint->steps[i], 1);
      continue;
    }
    for (int j = 0; j < i; j++) {
      const int pair[] = {constraint->steps[j], constraint->steps[i]};
      add_constraint_part(lookahead, index, WSP_COPY(lookahead->arena, int, pair, 2), 2);
    }
  }
}

wsp_lookahead *wsp_new_lookahead(wsp_route_store *store, wsp_routes routes,
                                 const wsp_workflow *workflow, const wsp_settings *settings) {
  wsp_arena *arena = store->arena;
  const uint64_t *optional = wsp_optional_steps(arena, store, routes);
  uint64_t *steps = WSP_NEW(arena, uint64_t, store->words);
  wsp_lookahead *lookahead = WSP_NEW(arena, wsp_lookahead, 1);
  if (!lookahead)
    return NULL;
  for (int w = 0; w < store->words; w++)
    steps[w] = wsp_low_bits(workflow->step_count - 64 * w);
  *lookahead = (wsp_lookahead){arena, store, routes, workflow, settings, .pending.step = -1};
  lookahead->whole.steps = steps;
  lookahead->route = WSP_NEW(arena, uint64_t, store->words);
  for (int i = 0; i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    if (!constraint->soft && constraint->size > 0 && wsp_parts_of(constraint) != WSP_NO_PARTS)
      take_constraint_apart(lookahead, i, optional);
  }
  return wsp_ok(arena->context) ? lookahead : NULL;
}

void wsp_add_part(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_flow_component *component,
                  int index) {
  (void)WSP_PUSH(arena, &component->parts, index);
  for (int i = 0; i < lookahead->parts.items[index].size; i++)
    wsp_add(component->steps, lookahead->parts.items[index].steps[i]);
}

/* A part goes with its first step that is still to be given out, if it has one. */
static int main_step(const wsp_constraint_part *part, const uint64_t *open) {
  for (int i = 0; i < part->size; i++)
    if (wsp_has(open, part->steps[i]))
      return part->steps[i];
  return part->steps[0];
}

bool wsp_find_flow_components(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_routes routes,
                              wsp_flow_components *components) {
  int steps = lookahead->workflow->step_count, words = lookahead->store->words;
  uint64_t *open = WSP_NEW(arena, uint64_t, words), *sure = WSP_NEW(arena, uint64_t, words);
  int *heads = WSP_NEW(arena, int, steps), *numbers = WSP_NEW(arena, int, steps);
  if (!numbers || !wsp_survey_routes(lookahead->store, routes, open, sure))
    return false;
  if (lookahead->pending.step >= 0)
    wsp_add(open, lookahead->pending.step);
  for (int step = 0; step < steps; step++)
    heads[step] = step;
  const wsp_constraint_part *parts = lookahead->parts.items;
  for (int t = 0; t < lookahead->parts.count; t++) {
    int head = wsp_find_root(heads, main_step(&parts[t], open));
    for (int i = 0; i < parts[t].size; i++)
      if (wsp_has(open, parts[t].steps[i]))
        heads[wsp_find_root(heads, parts[t].steps[i])] = head;
  }
  for (int step = 0; step < steps; step++) {
    int *number = &numbers[wsp_find_root(heads, step)];
    if (!*number &&
        WSP_PUSH(arena, components, (wsp_flow_component){.steps = WSP_NEW(arena, uint64_t, words)}))
      *number = components->count;
    if (!wsp_ok(arena->context))
      return false;
    wsp_add(components->items[*number - 1].steps, step);
  }
  for (int t = 0; t < lookahead->parts.count; t++) {
    int number = numbers[wsp_find_root(heads, main_step(&parts[t], open))];
    wsp_add_part(arena, lookahead, &components->items[number - 1], t);
  }
  WSP_ASSERT(!wsp_ok(arena->context) || wsp_components_are_apart(components, open, words));
  return wsp_ok(arena->context);
}

/* Which steps the constraints tie together. Only those need their routes considered together. */
#include "flow/lookahead.h"

/* A scope with more steps that only some routes hold is taken apart, if its kind allows. */
enum { WIDEST_WHOLE_SCOPE = 6, MOST_TIES = 200000 };

static void add_tie(wsp_lookahead *lookahead, int constraint, const int *steps, int size) {
  if (lookahead->ties.count == MOST_TIES + lookahead->workflow->constraints.count)
    wsp_fail(lookahead->arena->context, WSP_INVALID,
             "constraint '%s' has too many steps on different branches to look ahead; split it",
             lookahead->workflow->constraints.items[constraint].name);
  (void)(WSP_PUSH(lookahead->arena, &lookahead->whole.ties, lookahead->ties.count) &&
         WSP_PUSH(lookahead->arena, &lookahead->ties, (wsp_tie){constraint, size, steps, false}));
}

static void tie_constraint(wsp_lookahead *lookahead, int index, const uint64_t *optional) {
  const wsp_constraint *constraint = &lookahead->workflow->constraints.items[index];
  wsp_scope_parts parts = wsp_parts_of(constraint);
  int width = 0;
  for (int i = 0; i < constraint->size; i++)
    width += wsp_has(optional, constraint->steps[i]);
  bool in_pairs = parts == WSP_PAIRS_APART || parts == WSP_PAIRS_TOGETHER;
  if (width <= WIDEST_WHOLE_SCOPE || parts == WSP_WHOLE_SCOPE) {
    add_tie(lookahead, index, constraint->steps, constraint->size);
    return;
  }
  for (int i = 0; i < constraint->size && wsp_tick(lookahead->arena->context, 20L * i); i++) {
    if (!in_pairs)
      add_tie(lookahead, index, &constraint->steps[i], 1);
    for (int j = 0; in_pairs && j < i; j++) {
      const int pair[] = {constraint->steps[j], constraint->steps[i]};
      add_tie(lookahead, index, WSP_COPY(lookahead->arena, int, pair, 2), 2);
    }
  }
}

wsp_lookahead *wsp_new_lookahead(wsp_route_store *store, wsp_routes routes,
                                 const wsp_workflow *workflow, const wsp_settings *settings) {
  wsp_arena *arena = store->arena;
  uint64_t *optional = WSP_NEW(arena, uint64_t, store->words);
  uint64_t *steps = WSP_NEW(arena, uint64_t, store->words);
  wsp_lookahead *lookahead = WSP_NEW(arena, wsp_lookahead, 1);
  if (!lookahead || !wsp_survey_routes(store, routes, optional, steps))
    return NULL;
  wsp_subtract(optional, steps, store->words);
  for (int w = 0; w < store->words; w++)
    steps[w] = wsp_low_bits(workflow->step_count - 64 * w);
  *lookahead = (wsp_lookahead){.arena = arena,
                               .store = store,
                               .routes = routes,
                               .workflow = workflow,
                               .settings = settings,
                               .pending.step = -1,
                               .whole.steps = steps};
  for (int i = 0; i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    if (!constraint->soft && constraint->size > 0 && wsp_parts_of(constraint) != WSP_NO_PARTS)
      tie_constraint(lookahead, i, optional);
  }
  return wsp_ok(arena->context) ? lookahead : NULL;
}

static int head_of(int *heads, int step) {
  while (heads[step] != step)
    step = heads[step] = heads[heads[step]];
  return step;
}

/* A tie goes with its first step that is still to be given out, if it has one. */
static int main_step(const wsp_tie *tie, const uint64_t *open) {
  for (int i = 0; i < tie->size; i++)
    if (wsp_has(open, tie->steps[i]))
      return tie->steps[i];
  return tie->steps[0];
}

bool wsp_cut_bundles(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_routes routes,
                     wsp_bundles *bundles) {
  int steps = lookahead->workflow->step_count, words = lookahead->store->words;
  uint64_t *open = WSP_NEW(arena, uint64_t, words), *sure = WSP_NEW(arena, uint64_t, words);
  int *heads = WSP_NEW(arena, int, steps), *numbers = WSP_NEW(arena, int, steps);
  if (!numbers || !wsp_survey_routes(lookahead->store, routes, open, sure))
    return false;
  if (lookahead->pending.step >= 0)
    wsp_add(open, lookahead->pending.step);
  for (int step = 0; step < steps; step++)
    heads[step] = step;
  const wsp_tie *ties = lookahead->ties.items;
  for (int t = 0; t < lookahead->ties.count; t++)
    for (int i = 0, head = head_of(heads, main_step(&ties[t], open)); i < ties[t].size; i++)
      if (wsp_has(open, ties[t].steps[i]))
        heads[head_of(heads, ties[t].steps[i])] = head;
  for (int step = 0; step < steps; step++) {
    int *number = &numbers[head_of(heads, step)];
    if (!*number &&
        WSP_PUSH(arena, bundles, (wsp_flow_component){.steps = WSP_NEW(arena, uint64_t, words)}))
      *number = bundles->count;
    if (!wsp_ok(arena->context))
      return false;
    wsp_add(bundles->items[*number - 1].steps, step);
  }
  for (int t = 0; t < lookahead->ties.count; t++) {
    wsp_flow_component *bundle =
        &bundles->items[numbers[head_of(heads, main_step(&ties[t], open))] - 1];
    (void)WSP_PUSH(arena, &bundle->ties, t);
    for (int i = 0; i < ties[t].size; i++)
      wsp_add(bundle->steps, ties[t].steps[i]);
  }
  return wsp_ok(arena->context);
}

/* Cube and conquer: cuts a search into cubes, for threads and for slices.
 *
 * A cube only says which steps share a user. That names no user, so it is as true of the users whom
 * the search has set aside as of those it kept, and the cubes divide the plans exactly. */
#include "search/engine.h"

#include "search/tables.h"

#include <stdlib.h>

enum { CUBES_PER_SLICE = 8, NODES_BEFORE_SLICING = 500 };

bool wsp_enter_cube(wsp_search *search, const wsp_cube *cube) {
  wsp_backtrack(search, 0);
  for (int i = 0; i < cube->count; i++)
    if (!wsp_branch(search, &cube->pairings[i].pair, cube->pairings[i].together))
      return false;
  return true;
}

/* Roughly the base 2 logarithm, without the maths library. */
static float rough_log(int number) {
  int whole = 31 - __builtin_clz((unsigned)number | 1);
  return (float)(whole - 1) + (float)number / (float)(1 << whole);
}

static float guess_size(const wsp_search *search) {
  float size = 0;
  WSP_EACH_BIT(index, search->active, search->rule_words) {
    const wsp_propagator *table = &search->propagators[index];
    if (wsp_has(search->tables, index))
      size += rough_log(wsp_live_tuples(table));
  }
  return size + (float)wsp_count(search->blocks, search->step_words);
}

/* With no table to go by: the two blocks that have caused most conflicts and can still merge. */
static bool any_open_pair(const wsp_search *search, wsp_choice *choice) {
  float best = -1;
  wsp_tick(search->context, (int64_t)search->step_count * search->step_count);
  WSP_EACH_BIT(a, search->blocks, search->step_words) {
    for (int b = 0; b < a; b++) {
      float score = search->step_weights[a] + search->step_weights[b];
      if (score > best && wsp_has(search->blocks, b) && wsp_can_merge(search, false, a, b)) {
        best = score;
        *choice = (wsp_choice){WSP_CHOOSE_PAIR, a, b, 0};
      }
    }
  }
  return best >= 0;
}

/* Replaces a cube by those of its halves that propagation does not refute. */
static void halve_cube(wsp_search *search, wsp_cubes *cubes, int index) {
  wsp_cube whole = cubes->items[index];
  wsp_choice choice;
  bool alive = wsp_enter_cube(search, &whole);
  if (alive && wsp_propose_pair(search, &choice) == 0 && !any_open_pair(search, &choice)) {
    cubes->items[index].size = -1;
    return;
  }
  cubes->items[index] = cubes->items[--cubes->count];
  if (!alive)
    return;

  WSP_ASSERT(choice.type == WSP_CHOOSE_PAIR &&
             wsp_root(search, choice.a) != wsp_root(search, choice.b));
  int mark = search->trail.count;
  for (int together = 1; together >= 0; together--) {
    wsp_cube half = {WSP_NEW(search->arena, wsp_pairing, whole.count + 1), whole.count + 1, 0};
    if (half.pairings && wsp_branch(search, &choice, together)) {
      for (int i = 0; i < whole.count; i++)
        half.pairings[i] = whole.pairings[i];
      half.pairings[whole.count] = (wsp_pairing){choice, together};
      half.size = guess_size(search);
      (void)WSP_PUSH(search->arena, cubes, half);
    }
    wsp_backtrack(search, mark);
  }
}

/* A total order, so that every platform's qsort gives the same one. */
static int compare_cubes(const void *left, const void *right) {
  const wsp_cube *a = left, *b = right;
  if (a->size != b->size)
    return a->size > b->size ? -1 : 1;
  for (int i = 0; i < a->count && i < b->count; i++)
    if (a->pairings[i].together != b->pairings[i].together)
      return a->pairings[i].together ? -1 : 1;
  return 0;
}

bool wsp_cut_cubes(wsp_search *search, int wanted, wsp_cubes *cubes) {
  /* The rules' weights speak of the corner that the search was last in. Cutting by them makes the
   * cubes add up to a fifth more nodes. */
  for (int i = 0; i < search->propagator_count; i++)
    search->propagators[i].weight = 0;
  if (!WSP_PUSH(search->arena, cubes, (wsp_cube){NULL, 0, 0}))
    return false;
  for (int cuts = 0; cuts < 4 * wanted && cubes->count > 0 && cubes->count < wanted; cuts++) {
    int largest = 0;
    for (int i = 1; i < cubes->count; i++)
      if (cubes->items[i].size > cubes->items[largest].size)
        largest = i;
    if (cubes->items[largest].size < 0 || !wsp_tick(search->context, cubes->count))
      break;
    halve_cube(search, cubes, largest);
  }
  wsp_backtrack(search, 0);
  WSP_ASSERT(cubes->count <= wanted);
  qsort(cubes->items, (size_t)cubes->count, sizeof *cubes->items, compare_cubes);
  return wsp_ok(search->context);
}

static bool add_to_slice(wsp_arena *arena, const wsp_component *component, const wsp_cube *cube,
                         wsp_slice *slice) {
  int *steps = WSP_NEW(arena, int, 2 * cube->count);
  wsp_rule *rules = WSP_NEW(arena, wsp_rule, cube->count);
  if (!rules)
    return false;
  for (int i = 0; i < cube->count; i++, steps += 2) {
    bool together = cube->pairings[i].together;
    steps[0] = component->steps[cube->pairings[i].pair.a];
    steps[1] = component->steps[cube->pairings[i].pair.b];
    rules[i] = (wsp_rule){.type = together ? WSP_RULE_SAME : WSP_RULE_APART,
                          .size = 2,
                          .bound = together ? 1 : 2,
                          .steps = steps,
                          .origin = -1};
  }
  return WSP_PUSH(arena, slice, (wsp_rules){rules, cube->count, cube->count});
}

/* Every process must cut the same cubes, so nothing here looks at a clock or a limit. */
bool wsp_cut_slice(wsp_arena *arena, const wsp_problem *problem, const wsp_settings *settings,
                   wsp_slice *slice) {
  *slice = (wsp_slice){0};
  if (settings->parts <= 1 || problem->step_count > WSP_MOST_PATTERN_STEPS)
    return settings->part > 0 || WSP_PUSH(arena, slice, (wsp_rules){0});
  wsp_arena scratch = wsp_arena_on(arena->context);
  wsp_components components = {0};
  wsp_cubes cubes = {0};
  wsp_cut_components(&scratch, problem, settings->disabled, true, &components);
  wsp_search *search = components.count ? wsp_search_new(&scratch, components.items) : NULL;
  /* A short search first shows which steps fight over users. */
  if (search && wsp_explore_tree(search, NODES_BEFORE_SLICING, INT64_MAX / 2) != WSP_UNSAT &&
      wsp_ok(arena->context))
    wsp_cut_cubes(search, CUBES_PER_SLICE * settings->parts, &cubes);
  if (components.count == 0 && settings->part == 0)
    (void)WSP_PUSH(arena, slice, (wsp_rules){0});
  for (int i = 0; i < cubes.count; i++)
    if (i % settings->parts == settings->part)
      add_to_slice(arena, components.items, &cubes.items[i], slice);
  wsp_arena_free(&scratch);
  return wsp_ok(arena->context);
}

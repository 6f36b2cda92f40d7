/* Lists a component's offers, and leaves out those that the steps with one user rule out. */
#include "staffing/formula.h"

/* So that every count of literals and arcs fits an int. */
enum { MOST_ASSIGNMENTS = 1 << 27 };

int wsp_find_assignment(const wsp_formula *formula, int step, int user) {
  int low = formula->starts[step], high = formula->starts[step + 1];
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (formula->user_of[middle] < user)
      low = middle + 1;
    else
      high = middle;
  }
  return low < formula->starts[step + 1] && formula->user_of[low] == user ? low : -1;
}

/* Of users who can trade places, only as many as a plan could use. NULL for all of them. */
static const uint64_t *needed_users(wsp_arena *scratch, const wsp_component *component) {
  const wsp_problem *problem = component->problem;
  wsp_classes classes;
  if (problem->workflow->listed_count <= 2 * component->step_count + 64 ||
      !wsp_classify(scratch, problem, component->steps, component->step_count, &component->rules,
                    &classes))
    return NULL;
  uint64_t *needed = WSP_NEW(scratch, uint64_t, problem->user_words);
  for (int i = 0; needed && i < classes.count; i++)
    if (classes.steps_allowed[classes.class_of[i]]-- > 0)
      wsp_add(needed, classes.users[i]);
  return needed;
}

static bool list_assignments(wsp_arena *scratch, wsp_formula *formula) {
  const wsp_component *component = formula->component;
  const uint64_t *needed = needed_users(scratch, component);
  int words = component->problem->user_words;
  int *starts = formula->starts = WSP_NEW(formula->arena, int, component->step_count + 1);
  for (int step = 0; step < component->step_count && wsp_tick(scratch->context, 2L * words);
       step++) {
    const uint64_t *domain = wsp_domain(component->problem, component->steps[step]);
    for (int w = 0; w < words; w++)
      formula->assignment_count +=
          domain[w] ? wsp_popcount(needed ? domain[w] & needed[w] : domain[w]) : 0;
    if ((starts[step + 1] = formula->assignment_count) > MOST_ASSIGNMENTS)
      wsp_fail(scratch->context, WSP_MEMORY_LIMIT,
               "memory limit reached: there are too many rights");
  }
  formula->user_of = WSP_NEW(formula->arena, int, formula->assignment_count);
  formula->step_of = WSP_NEW(formula->arena, int, formula->assignment_count);
  for (int step = 0, x = 0; formula->step_of && step < component->step_count; step++) {
    const uint64_t *domain = wsp_domain(component->problem, component->steps[step]);
    for (int w = 0; w < words; w++) {
      WSP_EACH_IN_WORD(user, needed ? domain[w] & needed[w] : domain[w], w * 64) {
        formula->user_of[x] = user.at;
        formula->step_of[x++] = step;
      }
    }
  }
  return formula->step_of != NULL;
}

static bool index_caps(wsp_formula *formula) {
  int *starts = formula->capacity_starts =
      WSP_NEW(formula->arena, int, formula->assignment_count + 2);
  for (int pass = 0; starts && pass < 2; pass++) {
    for (int r = 0; r < formula->linears.count; r++) {
      const wsp_linear *linear = &formula->linears.items[r];
      for (int i = 0; linear->type != WSP_GENERAL && i < linear->count; i++) {
        int x = wsp_terms(formula, linear)[i].literal >> 1;
        if (pass == 0)
          starts[x + 2]++;
        else
          formula->capacities[starts[x + 1]++] = r;
      }
    }
    for (int x = 0; pass == 0 && x < formula->assignment_count; x++)
      starts[x + 2] += starts[x + 1];
    if (pass == 0 && !(formula->capacities =
                           WSP_NEW(formula->arena, int, starts[formula->assignment_count + 1])))
      return false;
  }
  return wsp_tick(formula->arena->context, 4L * formula->terms.count);
}

typedef struct {
  wsp_formula *formula;
  bool *dead;   /* per offer */
  int *left;    /* per step, its offers that are not */
  int *loads;   /* per row, from the settled steps */
  int *settled; /* the steps with one offer left, in the order that they got there */
  int settled_count, dead_count;
} sieve;

void wsp_blame_linear(const wsp_formula *formula, const wsp_linear *linear) {
  for (int rule = 0; linear->rule < 0 && rule < formula->component->rules.count; rule++)
    formula->blamed[rule] = true;
  if (linear->rule >= 0)
    formula->blamed[linear->rule] = true;
}

/* The cap is full, and the offers that have filled it are `taken`. */
static void close_cap(sieve *state, const wsp_linear *linear, const bool *taken) {
  const wsp_formula *formula = state->formula;
  int before = state->dead_count;
  for (int i = 0; i < linear->count; i++) {
    int x = wsp_terms(formula, linear)[i].literal >> 1, step = formula->step_of[x];
    if (state->dead[x] || taken[x])
      continue;
    state->dead[x] = true;
    state->dead_count++;
    if (--state->left[step] == 1)
      state->settled[state->settled_count++] = step;
  }
  if (state->dead_count > before)
    wsp_blame_linear(formula, linear);
}

static void sift_assignments(sieve *state, bool *taken) {
  const wsp_formula *formula = state->formula;
  for (int step = 0; step < formula->step_count; step++)
    if ((state->left[step] = formula->starts[step + 1] - formula->starts[step]) == 1)
      state->settled[state->settled_count++] = step;
  for (int r = 0; r < formula->linears.count; r++)
    if (formula->linears.items[r].type != WSP_GENERAL && formula->linears.items[r].bound == 0)
      close_cap(state, &formula->linears.items[r], taken);
  for (int i = 0; i < state->settled_count && state->left[state->settled[i]] > 0; i++) {
    int x = formula->starts[state->settled[i]];
    while (state->dead[x])
      x++;
    taken[x] = true;
    for (int at = formula->capacity_starts[x]; at < formula->capacity_starts[x + 1]; at++) {
      const wsp_linear *linear = &formula->linears.items[formula->capacities[at]];
      if (++state->loads[formula->capacities[at]] == linear->bound)
        close_cap(state, linear, taken);
    }
  }
}

/* Returns whether it has dropped any, and so left the rows out of date. */
static bool drop_dead_assignments(wsp_arena *scratch, wsp_formula *formula) {
  sieve state = {.formula = formula,
                 .dead = WSP_NEW(scratch, bool, formula->assignment_count),
                 .left = WSP_NEW(scratch, int, formula->step_count),
                 .loads = WSP_NEW(scratch, int, formula->linears.count),
                 .settled = WSP_NEW(scratch, int, formula->step_count)};
  bool *taken = WSP_NEW(scratch, bool, formula->assignment_count);
  if (!taken)
    return false;
  sift_assignments(&state, taken);
  if (state.dead_count == 0)
    return false;
  int kept = 0;
  for (int x = 0; x < formula->assignment_count; x++) {
    formula->step_of[kept] = formula->step_of[x];
    formula->user_of[kept] = formula->user_of[x];
    kept += !state.dead[x];
  }
  for (int step = 0; step < formula->step_count; step++)
    formula->starts[step + 1] = formula->starts[step] + state.left[step];
  formula->assignment_count = kept;
  return true;
}

wsp_formula *wsp_formula_new(wsp_arena *arena, const wsp_component *component, bool sift) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  bool *blamed = WSP_NEW(arena, bool, component->rules.count);
  wsp_formula *formula = WSP_NEW(arena, wsp_formula, 1);
  if (!formula)
    return NULL;
  *formula = (wsp_formula){.arena = arena,
                           .component = component,
                           .step_count = component->step_count,
                           .blamed = blamed};
  if (list_assignments(&scratch, formula) && wsp_linearize(formula) && index_caps(formula) &&
      sift && drop_dead_assignments(&scratch, formula) && wsp_linearize(formula))
    index_caps(formula);
  wsp_arena_free(&scratch);
  return wsp_ok(arena->context) ? formula : NULL;
}

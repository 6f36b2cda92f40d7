/* Numbers a component's assignment variables, and puts its formula together. */
#include "staffing/formula.h"
#include "staffing/invariants.h"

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

void wsp_blame_rule(const wsp_formula *formula, int rule) {
  if (rule >= 0)
    formula->blamed[rule] = true;
  else
    for (int each = 0; each < formula->component->rules.count; each++)
      formula->blamed[each] = true;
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
  if (!needed)
    return NULL;
  for (int i = 0; i < classes.count; i++)
    if (classes.steps_allowed[classes.class_of[i]]-- > 0)
      wsp_add(needed, classes.users[i]);
  return needed;
}

static bool list_assignments(wsp_arena *scratch, wsp_formula *formula) {
  const wsp_component *component = formula->component;
  const uint64_t *needed = needed_users(scratch, component);
  int words = component->problem->user_words, count = 0;
  formula->starts = WSP_NEW(formula->arena, int, component->step_count + 1);
  for (int step = 0; step < component->step_count; step++) {
    if (!wsp_tick(scratch->context, 2L * words))
      return false;
    const uint64_t *domain = wsp_domain(component->problem, component->steps[step]);
    for (int w = 0; w < words; w++)
      if (domain[w])
        count += wsp_popcount(needed ? domain[w] & needed[w] : domain[w]);
    formula->starts[step + 1] = formula->assignment_count = count;
    if (count > MOST_ASSIGNMENTS)
      return wsp_fail(scratch->context, WSP_MEMORY_LIMIT,
                      "memory limit reached: there are too many rights");
  }
  formula->user_of = WSP_NEW(formula->arena, int, count);
  if (!(formula->step_of = WSP_NEW(formula->arena, int, count)))
    return false;
  for (int step = 0, x = 0; step < component->step_count; step++) {
    const uint64_t *domain = wsp_domain(component->problem, component->steps[step]);
    for (int w = 0; w < words; w++) {
      WSP_EACH_IN_WORD(user, needed ? domain[w] & needed[w] : domain[w], w * 64) {
        formula->user_of[x] = user.at;
        formula->step_of[x++] = step;
      }
    }
  }
  return true;
}

static bool index_capacities(wsp_formula *formula) {
  const wsp_linear *linears = formula->linears.items;
  int count = formula->assignment_count;
  int *starts = formula->capacity_starts = WSP_NEW(formula->arena, int, count + 2);
  if (!starts)
    return false;
  for (int l = 0; l < formula->linears.count; l++)
    if (wsp_is_capacity(linears[l].type))
      for (int i = 0; i < linears[l].count; i++)
        starts[(wsp_terms(formula, &linears[l])[i].literal >> 1) + 2]++;
  for (int x = 0; x < count; x++)
    starts[x + 2] += starts[x + 1];
  if (!(formula->capacities = WSP_NEW(formula->arena, int, starts[count + 1])))
    return false;
  for (int l = 0; l < formula->linears.count; l++)
    if (wsp_is_capacity(linears[l].type))
      for (int i = 0; i < linears[l].count; i++)
        formula->capacities[starts[(wsp_terms(formula, &linears[l])[i].literal >> 1) + 1]++] = l;
  return wsp_tick(formula->arena->context, 4L * formula->terms.count);
}

wsp_formula *wsp_formula_new(wsp_arena *arena, const wsp_component *component, bool presolve) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  wsp_formula start = {.arena = arena,
                       .component = component,
                       .step_count = component->step_count,
                       .blamed = WSP_NEW(arena, bool, component->rules.count)};
  wsp_formula *formula = WSP_COPY(arena, wsp_formula, &start, 1);
  if (formula && list_assignments(&scratch, formula) && wsp_linearize(formula) &&
      index_capacities(formula))
    if (presolve && wsp_presolve(&scratch, formula) && wsp_linearize(formula))
      index_capacities(formula);
  wsp_arena_free(&scratch);
  WSP_ASSERT(!wsp_ok(arena->context) || wsp_formula_is_well_formed(formula));
  return wsp_ok(arena->context) ? formula : NULL;
}

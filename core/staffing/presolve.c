/* Unit propagation over the capacity constraints. A step with one user left must have that user,
 * which may fill a capacity, and so take the user from other steps. */
#include "staffing/formula.h"

typedef struct {
  const wsp_formula *formula;
  bool *dropped, *forced; /* per x */
  int *left;              /* per step, its variables that are not dropped */
  int *loads;             /* per linear constraint, from the forced variables */
  int *units;             /* the steps with one variable left, in the order that they got there */
  int unit_count, dropped_count;
} presolver;

static void close_capacity(presolver *state, const wsp_linear *full) {
  const wsp_formula *formula = state->formula;
  int before = state->dropped_count;
  for (int i = 0; i < full->count; i++) {
    int x = wsp_terms(formula, full)[i].literal >> 1, step = formula->step_of[x];
    if (state->dropped[x] || state->forced[x])
      continue;
    state->dropped[x] = true;
    state->dropped_count++;
    if (--state->left[step] == 1)
      state->units[state->unit_count++] = step;
  }
  if (state->dropped_count > before)
    wsp_blame_rule(formula, full->rule);
}

static void propagate_units(presolver *state) {
  const wsp_formula *formula = state->formula;
  const wsp_linear *linears = formula->linears.items;
  for (int step = 0; step < formula->step_count; step++)
    if ((state->left[step] = formula->starts[step + 1] - formula->starts[step]) == 1)
      state->units[state->unit_count++] = step;
  for (int l = 0; l < formula->linears.count; l++)
    if (wsp_is_capacity(linears[l].type) && linears[l].bound == 0)
      close_capacity(state, &linears[l]);
  for (int i = 0; i < state->unit_count; i++) {
    if (state->left[state->units[i]] == 0)
      return;
    int x = formula->starts[state->units[i]];
    while (state->dropped[x])
      x++;
    WSP_ASSERT(formula->step_of[x] == state->units[i]);
    state->forced[x] = true;
    for (int at = formula->capacity_starts[x]; at < formula->capacity_starts[x + 1]; at++)
      if (++state->loads[formula->capacities[at]] == linears[formula->capacities[at]].bound)
        close_capacity(state, &linears[formula->capacities[at]]);
  }
}

bool wsp_presolve(wsp_arena *scratch, wsp_formula *formula) {
  presolver state = {.formula = formula,
                     .dropped = WSP_NEW(scratch, bool, formula->assignment_count),
                     .forced = WSP_NEW(scratch, bool, formula->assignment_count),
                     .left = WSP_NEW(scratch, int, formula->step_count),
                     .loads = WSP_NEW(scratch, int, formula->linears.count),
                     .units = WSP_NEW(scratch, int, formula->step_count)};
  if (!wsp_ok(scratch->context))
    return false;
  propagate_units(&state);
  if (state.dropped_count == 0)
    return false;
  int kept = 0;
  for (int x = 0; x < formula->assignment_count; x++) {
    if (state.dropped[x])
      continue;
    formula->step_of[kept] = formula->step_of[x];
    formula->user_of[kept++] = formula->user_of[x];
  }
  for (int step = 0; step < formula->step_count; step++)
    formula->starts[step + 1] = formula->starts[step] + state.left[step];
  WSP_ASSERT(formula->starts[formula->step_count] == kept);
  formula->assignment_count = kept;
  return true;
}

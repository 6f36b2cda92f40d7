#include "staffing/branching.h"

bool wsp_branching_fits(const wsp_formula *formula) {
  return wsp_program_fits(formula->arena->context, formula->variable_count + formula->linears.count,
                          formula->terms.count);
}

bool wsp_start_branching(wsp_branching *branching, wsp_arena *arena, const wsp_formula *formula,
                         double granularity, int helper) {
  const wsp_reformulation *form = branching->form = wsp_reformulate(arena, formula);
  if (!form)
    return false;
  const wsp_program *program =
      wsp_restrict_program(arena, &form->program, NULL, form->program.most);
  branching->values = WSP_NEW(arena, int, form->program.column_count);
  branching->optimizer = program ? wsp_optimizer_new(arena, program, granularity, helper) : NULL;
  return wsp_ok(arena->context);
}

static void take_in_plan(const wsp_branching *branching, const wsp_cost_bounds *bounds) {
  wsp_optimizer *optimizer = branching->optimizer;
  const wsp_program *program = optimizer->program;
  optimizer->best = bounds->best;
  wsp_solution_of_plan(branching->form, bounds->plan, branching->values);
  for (int column = 0; column < program->column_count; column++) {
    int origin = program->column_origins[column],
        value = branching->values[origin] - program->source_least[origin];
    optimizer->solution[column] = WSP_MAX(WSP_MIN(value, program->most[column]), 0);
  }
}

void wsp_branching_turn(wsp_branching *branching, int64_t work, wsp_cost_bounds *bounds) {
  wsp_optimizer *optimizer = branching->optimizer;
  if (!optimizer) {
    bounds->lower = bounds->best;
    return;
  }
  if (optimizer->best != bounds->best)
    take_in_plan(branching, bounds);
  optimizer->lower = bounds->lower;
  if (wsp_optimizer_turn(optimizer, work)) {
    wsp_widen_solution(optimizer->program, optimizer->solution, branching->values);
    wsp_plan_of_solution(branching->form, branching->values, bounds->plan);
    bounds->best = optimizer->best;
  }
  bounds->lower = optimizer->lower;
}

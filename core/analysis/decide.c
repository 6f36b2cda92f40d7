#include "analysis/decide.h"

#include "iterative/iterative.h"
#include "model/sample.h"

static wsp_outcome run_engine(wsp_context *context, const wsp_problem *problem,
                              const wsp_settings *settings, wsp_effort effort, int *plan) {
  context->counters.solves++;
  if (settings->engine == WSP_ENGINE_ITERATIVE)
    return wsp_iterate(context, problem, settings->disabled, plan);
  return wsp_search_plan(context, problem, settings, effort, plan);
}

wsp_outcome wsp_decide(wsp_context *context, const wsp_problem *problem,
                       const wsp_settings *settings, const wsp_slice *slice, wsp_effort effort,
                       int *plan) {
  wsp_arena scratch = wsp_arena_on(context);
  wsp_outcome outcome = WSP_UNSAT;
  for (int i = 0; i < (slice ? slice->count : 1) && outcome == WSP_UNSAT; i++) {
    const wsp_problem *cube = problem;
    if (slice && slice->items[i].count)
      cube = wsp_with_rules(&scratch, problem, slice->items[i].items, slice->items[i].count);
    outcome = cube ? run_engine(context, cube, settings, effort, plan) : WSP_UNKNOWN;
    wsp_arena_free(&scratch);
  }
  if (outcome == WSP_SAT)
    wsp_vouch(&scratch, problem->workflow, plan);
  wsp_arena_free(&scratch);
  return wsp_tick(context, 1000) ? outcome : WSP_UNKNOWN;
}

wsp_outcome wsp_decide_workflow(wsp_context *context, const wsp_workflow *workflow,
                                const wsp_settings *settings, wsp_effort effort, int *plan) {
  wsp_arena scratch = wsp_arena_on(context);
  const wsp_problem *problem = wsp_lower(&scratch, workflow, false);
  wsp_outcome outcome =
      problem ? wsp_decide(context, problem, settings, NULL, effort, plan) : WSP_UNKNOWN;
  wsp_arena_free(&scratch);
  return outcome;
}

void wsp_check_refutation(wsp_context *context, const wsp_workflow *workflow,
                          const wsp_settings *settings) {
  if (!workflow->sample)
    return;
  wsp_arena scratch = wsp_arena_on(context);
  wsp_workflow eased = *workflow;
  int *plan = WSP_NEW(&scratch, int, wsp_plan_size(workflow));
  const bool *taken_out = wsp_assume_the_best(&scratch, &eased);
  if (taken_out && eased.acts.count > workflow->acts.count &&
      wsp_decide_workflow(context, &eased, settings, (wsp_effort){0}, plan) != WSP_UNSAT)
    wsp_add_needs(&scratch, workflow, taken_out, context->needs);
  wsp_arena_free(&scratch);
}

/* Any plan, the plan with fewest users, or the cheapest. */
#include "analysis/decide.h"
#include "integer/granularity.h"

#include <string.h>

/* Spent on each lower bound before turning to better plans. */
enum { NODES_PER_BOUND = 100 };

static int count_users(const int *plan, int step_count, int *sorted) {
  int users = 0;
  memcpy(sorted, plan, (size_t)step_count * sizeof *plan);
  wsp_sort_ints(sorted, step_count);
  for (int i = 0; i < step_count; i++)
    users += sorted[i] != WSP_NOBODY && (i == 0 || sorted[i] != sorted[i - 1]);
  return users;
}

/* Asks for ever fewer users. First it proves what is cheap to prove from below, so that a time
 * limit leaves a bound worth having. */
static void minimize_users(wsp_arena *arena, const wsp_problem *problem,
                           const wsp_settings *settings, const wsp_slice *slice,
                           wsp_answer *answer) {
  int step_count = problem->workflow->step_count;
  int *steps = WSP_NEW(arena, int, step_count), *sorted = WSP_NEW(arena, int, step_count);
  int *trial = WSP_NEW(arena, int, problem->step_count);
  wsp_rule team = {.type = WSP_RULE_AT_MOST, .steps = steps, .origin = -1};
  for (int step = 0; trial && step < step_count; step++)
    if (!problem->skipped[step])
      steps[team.size++] = step;
  wsp_problem *limited = wsp_with_rules(arena, problem, &team, 1);
  if (!trial || !limited) {
    answer->plan = NULL;
    return;
  }
  int best = count_users(answer->plan, step_count, sorted), least = best > 0;
  wsp_effort effort = {.max_nodes = NODES_PER_BOUND};
  while (least < best && wsp_ok(arena->context)) {
    int bound = effort.max_nodes ? least : best - 1;
    arena->context->progress = (wsp_progress){"number of users", best, least};
    limited->rules.items[problem->rules.count].bound = bound;
    wsp_outcome outcome = wsp_decide(arena->context, limited, settings, slice, effort, trial);
    if (outcome == WSP_UNSAT)
      least = bound + 1;
    if (outcome == WSP_UNKNOWN)
      effort.max_nodes = 0;
    if (outcome == WSP_SAT) {
      memcpy(answer->plan, trial, (size_t)problem->step_count * sizeof *trial);
      best = count_users(trial, step_count, sorted);
    }
  }
  arena->context->progress.measure = NULL;
  answer->objective = best;
  answer->bound = least;
}

static double granularity_of_plans(wsp_context *context, const wsp_workflow *workflow) {
  wsp_arena scratch = wsp_arena_on(context);
  int rights = workflow->costs ? workflow->costs->list.count : 0, count = 0;
  double *costs = WSP_NEW(&scratch, double, (int64_t)rights + workflow->constraints.count);
  for (; costs && count < rights; count++)
    costs[count] = workflow->costs->list.items[count].cost;
  WSP_EACH(constraint, &workflow->constraints)
    if (costs && constraint->soft)
      costs[count++] = constraint->weight;
  double granularity = wsp_find_granularity(costs, count);
  wsp_arena_free(&scratch);
  return granularity;
}

void wsp_minimize_cost(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                       const wsp_slice *slice, double unit, wsp_answer *answer) {
  wsp_context *context = arena->context;
  const wsp_problem *hard = wsp_lower(arena, workflow, false);
  const wsp_problem *priced = wsp_lower(arena, workflow, true);
  int *trial = WSP_NEW(arena, int, wsp_plan_size(workflow));
  wsp_checker checker;
  if (!wsp_checker_init(&checker, arena, workflow) || !hard || !priced || !trial) {
    answer->plan = NULL;
    return;
  }
  answer->objective = wsp_plan_cost(&checker, answer->plan);
  double granularity = unit == 0 ? granularity_of_plans(context, workflow) : 0;
  int cubes = slice ? slice->count : 1;
  /* A repair's costs would mean nothing to a reader, nor would those of one cube among many. */
  context->progress = (wsp_progress){unit == 0 && cubes == 1 ? "cost" : NULL, answer->objective, 0};
  for (int i = 0; i < cubes && wsp_ok(context); i++) {
    wsp_rules cube = slice ? slice->items[i] : (wsp_rules){0};
    memcpy(trial, answer->plan, (size_t)hard->step_count * sizeof *trial);
    if (cubes > 1 && wsp_decide(context, hard, settings, &(wsp_slice){&cube, 1, 1}, (wsp_effort){0},
                                trial) != WSP_SAT)
      continue;
    const wsp_problem *problem = wsp_with_rules(arena, priced, cube.items, cube.count);
    double bound = problem ? wsp_search_minimize(context, problem, settings, unit, trial) : 0;
    answer->bound = cubes > 1 ? 0 : wsp_round_bound_up(granularity, bound);
    if (!wsp_plan_valid(&checker, trial)) {
      wsp_vouch(arena, workflow, trial);
    } else if (wsp_plan_cost(&checker, trial) < answer->objective) {
      answer->objective = wsp_plan_cost(&checker, trial);
      memcpy(answer->plan, trial, (size_t)hard->step_count * sizeof *trial);
    }
  }
  context->progress.measure = NULL;
  if (wsp_ok(context) || answer->bound > answer->objective)
    answer->bound = answer->objective;
}

wsp_answer wsp_solve(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings) {
  wsp_context *context = arena->context;
  wsp_answer answer = {WSP_UNKNOWN, NULL, 0, 0};
  if (settings->goal == WSP_LEAST_COST && settings->engine == WSP_ENGINE_ITERATIVE)
    wsp_fail(context, WSP_INVALID, "the iterative engine cannot minimize cost; use engine 'auto'");
  int *plan = WSP_NEW(arena, int, wsp_plan_size(workflow));
  bool any_plan = settings->goal == WSP_ANY_PLAN;
  if (plan && any_plan && wsp_plan_in_own_names(context, workflow, settings, plan))
    return (wsp_answer){WSP_SAT, plan, 0, 0};
  const wsp_problem *problem = wsp_lower(arena, workflow, false);
  wsp_slice slice;
  if (!plan || !problem || !wsp_cut_slice(arena, problem, settings, &slice))
    return answer;
  answer.outcome = wsp_decide(context, problem, settings, &slice, (wsp_effort){0}, plan);
  if (answer.outcome != WSP_SAT)
    return answer;
  answer.plan = plan;
  if (any_plan && settings->parts <= 1)
    wsp_relieve_deputies(arena, workflow, plan);
  if (settings->goal == WSP_FEWEST_USERS)
    minimize_users(arena, problem, settings, &slice, &answer);
  if (settings->goal == WSP_LEAST_COST)
    wsp_minimize_cost(arena, workflow, settings, &slice, 0, &answer);
  if (!wsp_ok(context))
    answer.outcome = WSP_UNKNOWN;
  return answer;
}

wsp_outcome wsp_solve_as_acts(wsp_arena *arena, const wsp_workflow *workflow,
                              const wsp_settings *settings, wsp_acts *plan) {
  const wsp_workflow *seated = wsp_seated(arena, workflow);
  wsp_answer answer = seated ? wsp_solve(arena, seated, settings) : (wsp_answer){0};
  if (answer.outcome == WSP_SAT && !wsp_list_plan(arena, seated, answer.plan, plan))
    return WSP_UNKNOWN;
  return answer.outcome;
}

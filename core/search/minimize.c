/* Minimizes cost, component by component, and on as many threads as it may have. */
#include "search/engine.h"
#include "search/minimizer.h"
#include "search/pool.h"

/* Some 20 ms of search. Whatever is over by then is not worth a thread. */
#ifdef WSP_TESTING
enum { FIRST_VISIT = 2000 };
#else
enum { FIRST_VISIT = 20000000 };
#endif

/* A stretch of work on one component. It ends early if more rules can harden. */
typedef struct {
  const wsp_component *component;
  double unit, enough;
  int64_t work;
  wsp_progress others; /* what the other components come to */
  atomic_flag busy;    /* guards `bounds` */
  wsp_cost_bounds *bounds;
} component_visit;

/* No plan that beats `best` can pay for a constraint that weighs as much, so that one is as good as
 * hard, and then it counts in max flows and in counting arguments. Returns the least weight that is
 * left, or 0 for none. */
static double harden_rules(wsp_component *component, double best) {
  double lightest = 0;
  for (int i = 0; i < component->rules.count; i++) {
    wsp_rule *rule = &component->rules.items[i];
    if (!rule->soft)
      continue;
    double weight = component->problem->workflow->constraints.items[rule->origin].weight;
    rule->soft = weight < best;
    if (rule->soft && (lightest == 0 || weight < lightest))
      lightest = weight;
  }
  return lightest;
}

static void take_better_bounds(const wsp_component *component, wsp_cost_bounds *own,
                               const wsp_cost_bounds *other) {
  own->lower = WSP_MAX(other->lower, own->lower);
  if (other->best >= own->best)
    return;
  own->best = other->best;
  for (int i = 0; i < component->step_count; i++)
    own->plan[component->steps[i]] = other->plan[component->steps[i]];
}

/* Returns whether the visit is to go on. */
static bool exchange_bounds(component_visit *visit, wsp_context *context, wsp_cost_bounds *own) {
  wsp_lock(&visit->busy);
  take_better_bounds(visit->component, visit->bounds, own);
  take_better_bounds(visit->component, own, visit->bounds);
  atomic_flag_clear(&visit->busy);
  context->progress.best = visit->others.best + own->best;
  context->progress.bound = visit->others.bound + WSP_MIN(own->lower, own->best);
  return own->lower < own->best && own->best > visit->enough && wsp_ok(context);
}

static void take_turns(component_visit *visit, wsp_context *context, const wsp_checker *checker,
                       int helper, wsp_cost_bounds *own) {
  wsp_minimizer minimizer;
  int64_t start = wsp_work(context);
  wsp_minimizer_start(&minimizer, context, visit->component, checker, visit->unit, helper);
  while (exchange_bounds(visit, context, own) && wsp_work(context) - start < visit->work)
    wsp_minimizer_turn(&minimizer, own);
  wsp_minimizer_end(&minimizer);
}

static bool take_turns_in_pool(void *shared, wsp_context *context, int helper) {
  component_visit *visit = shared;
  const wsp_workflow *workflow = visit->component->problem->workflow;
  wsp_arena arena = wsp_arena_on(context);
  wsp_checker checker;
  wsp_lock(&visit->busy);
  wsp_cost_bounds own = *visit->bounds;
  own.plan = WSP_COPY(&arena, int, own.plan, wsp_plan_size(workflow));
  atomic_flag_clear(&visit->busy);
  if (own.plan && wsp_checker_init(&checker, &arena, workflow))
    take_turns(visit, context, &checker, helper, &own);
  wsp_arena_free(&arena);
  return true;
}

/* Each thread needs several times the memory that one has needed so far. */
static int affordable_threads(const wsp_context *context, int threads) {
  size_t need = 4 * (context->memory_peak - context->memory_used) + 1;
  return (int)WSP_MIN((size_t)threads, (context->memory_limit - context->memory_used) / need);
}

static void visit_component(wsp_context *context, wsp_component *component, component_visit *visit,
                            const wsp_checker *checker, int threads) {
  wsp_cost_bounds *bounds = visit->bounds;
  component->priced = true;
  visit->others.best = context->progress.best - bounds->best;
  visit->others.bound = context->progress.bound - bounds->lower;
  do {
    visit->enough = harden_rules(component, bounds->best);
    if (threads > 1)
      wsp_run_in_pool(context, threads, take_turns_in_pool, visit);
    else
      take_turns(visit, context, checker, 0, bounds);
  } while (bounds->lower < bounds->best && bounds->best <= visit->enough && wsp_ok(context));
  bounds->lower = WSP_MIN(bounds->lower, bounds->best);
  context->progress.best = visit->others.best + bounds->best;
  context->progress.bound = visit->others.bound + bounds->lower;
}

/* Visits grow longer round by round, so that one hard component leaves time for the others. Each
 * starts afresh from the bounds, so the last that is open gets one visit without end. */
static void visit_in_rounds(wsp_context *context, wsp_components *components,
                            const wsp_checker *checker, wsp_cost_bounds *bounds, double unit,
                            int threads) {
  int open = 0;
  for (int i = 0; i < components->count; i++)
    open += bounds[i].best > 0;
  for (int64_t work = FIRST_VISIT; open > 0 && wsp_ok(context);
       work *= work < INT64_MAX / 8 ? 8 : 1) {
    bool is_first = work == FIRST_VISIT;
    for (int i = 0; i < components->count && wsp_ok(context); i++) {
      if (bounds[i].lower >= bounds[i].best)
        continue;
      bool is_endless = open == 1 && (threads == 1 || !is_first);
      component_visit visit = {&components->items[i], unit, .work = is_endless ? INT64_MAX : work,
                               .busy = ATOMIC_FLAG_INIT, .bounds = &bounds[i]};
      visit_component(context, &components->items[i], &visit, checker,
                      is_first ? 1 : affordable_threads(context, threads));
      open -= bounds[i].lower >= bounds[i].best;
    }
  }
}

double wsp_search_minimize(wsp_context *context, const wsp_problem *problem,
                           const wsp_settings *settings, double unit, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_components components = {0};
  wsp_checker checker;
  double bound = 0;
  if (wsp_checker_init(&checker, &arena, problem->workflow))
    wsp_cut_components(&arena, problem, settings->disabled, false, &components);
  wsp_cost_bounds *bounds = WSP_NEW(&arena, wsp_cost_bounds, components.count);
  for (int i = 0; bounds && i < components.count; i++)
    bounds[i] =
        (wsp_cost_bounds){0, wsp_component_cost(&components.items[i], &checker, plan), plan};
  if (bounds)
    visit_in_rounds(context, &components, &checker, bounds, unit, WSP_MAX(settings->threads, 1));
  for (int i = 0; bounds && i < components.count; i++)
    bound += bounds[i].lower;
  wsp_arena_free(&arena);
  return bound;
}

/* Solves a problem component by component. */
#include "search/engine.h"

/* Some 10 ms of search. Whatever is over by then is not worth a thread. */
enum { NODES_BEFORE_THREADS = 2000 };

static void share_blame(const wsp_turns *turns, bool by_staffing, float *blame) {
  const wsp_component *component = turns->component;
  const wsp_search *search = turns->search;
  for (int i = 0; i < component->problem->workflow->constraints.count; i++)
    blame[i] = -1;
  for (int i = 0; i < component->rules.count; i++) {
    const wsp_rule *rule = &component->rules.items[i];
    /* Earlier rounds have taken users from the steps before any search saw them. */
    bool narrows = component->problem->has_bars && rule->type != WSP_RULE_MAX_LOAD;
    if (rule->origin >= 0 && (!by_staffing || narrows || turns->staffing->formula->blamed[i]))
      blame[rule->origin] = 0;
  }
  if (by_staffing || !search)
    return;
  for (int i = 0; i < search->propagator_count; i++)
    if (search->propagators[i].rule->origin >= 0)
      blame[search->propagators[i].rule->origin] += search->propagators[i].weight / search->bump;
}

static wsp_outcome solve_component(wsp_arena *arena, const wsp_component *component, int threads,
                                   wsp_effort effort, int *plan) {
  const wsp_problem *problem = component->problem;
  wsp_context *context = arena->context;
  wsp_turns turns = wsp_turns_on(arena, component, effort.stale);
  wsp_outcome outcome = WSP_UNKNOWN;
  bool by_staffing = false;
  if (component->rules.count == 0) {
    int step = component->steps[0];
    plan[step] = wsp_next(wsp_domain(problem, step), problem->user_words, 0);
    outcome = plan[step] >= 0 ? WSP_SAT : WSP_UNSAT;
  }
  for (int64_t first = context->counters.nodes; outcome == WSP_UNKNOWN && wsp_ok(context);) {
    int64_t nodes = context->counters.nodes - first;
    if (effort.max_nodes && nodes >= effort.max_nodes)
      break;
    if (threads > 1 && !effort.max_nodes && turns.search && nodes >= NODES_BEFORE_THREADS) {
      outcome = wsp_explore_in_parallel(&turns, threads, plan);
      by_staffing = false;
      break;
    }
    outcome = wsp_take_turn(&turns, plan, &by_staffing);
  }
  if (outcome == WSP_UNSAT && effort.blame)
    share_blame(&turns, by_staffing, effort.blame);
  return outcome;
}

wsp_outcome wsp_search_plan(wsp_context *context, const wsp_problem *problem,
                            const wsp_settings *settings, wsp_effort effort, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_components components = {0};
  wsp_outcome outcome = WSP_SAT;
  for (int step = 0; step < problem->step_count; step++)
    plan[step] = WSP_NOBODY;
  wsp_cut_components(&arena, problem, settings->disabled, false, &components);
  wsp_arena mark = arena;
  for (int i = 0; i < components.count && outcome == WSP_SAT; i++) {
    outcome = solve_component(&arena, &components.items[i], settings->threads, effort, plan);
    wsp_arena_rewind(&arena, &mark);
  }
  wsp_arena_free(&arena);
  /* Inside the search a failure looks like a conflict. It must never come out as one. */
  return wsp_ok(context) ? outcome : WSP_UNKNOWN;
}

/* Finds the cheapest plan, piece by piece. */
#include "search/engine.h"

#include "model/check.h"

/* Enough to get near the best plan, so that a time limit leaves something good. */
enum { NODES_FROM_ABOVE = 300 };

/* What the plan costs within one piece. */
static double piece_cost(const wsp_piece *piece, const wsp_checker *checker, const int *plan) {
  const wsp_workflow *workflow = piece->problem->workflow;
  double cost = 0;
  for (int i = 0; workflow->costs && i < piece->step_count; i++)
    cost += WSP_ROW(workflow->costs, piece->steps[i], workflow->user_count)[plan[piece->steps[i]]];
  for (int i = 0; i < piece->rules.count; i++) {
    const wsp_rule *rule = &piece->rules.items[i];
    bool first = i == 0 || rule[-1].origin != rule->origin;
    if (rule->soft && first && wsp_violates(checker, plan, rule->origin))
      cost += workflow->constraints.items[rule->origin].weight;
  }
  return cost;
}

/* Searches the plans that cost at most `limit`, and keeps the best. True if it saw them all. */
static bool search_within(wsp_search *search, double limit, int64_t nodes, int *plan) {
  search->budget->limit = limit;
  search->has_plan = false;
  bool finished = !wsp_propagate(search) || wsp_explore(search, nodes) == WSP_UNSAT;
  for (int i = 0; search->has_plan && i < search->step_count; i++)
    plan[search->piece->steps[i]] = search->plan[i];
  wsp_backtrack(search, 0);
  return finished && wsp_ok(search->context);
}

/* Returns a lower bound for the piece, which is its least cost unless the context has failed.
 *
 * A tight limit prunes so much that it pays to start too low and raise it: the rounds that find
 * nothing are short, and each proves a bound. */
static double cheapen_piece(wsp_arena *arena, wsp_piece *piece, const wsp_checker *checker,
                            double unit, int *plan) {
  piece->priced = true;
  wsp_search *search = wsp_search_new(arena, piece);
  if (!search)
    return 0;
  double bound = wsp_least_cost(search), best = piece_cost(piece, checker, plan);
  bool proven = best <= bound || search_within(search, wsp_below(best), NODES_FROM_ABOVE, plan);
  best = piece_cost(piece, checker, plan);
  double floor = bound, reach = (best - bound) / 64;
  while (!proven && wsp_ok(search->context)) {
    double limit = unit > 0 ? (double)(int64_t)((bound + 1) / unit + 1) * unit - 1 : floor + reach;
    bool last = limit >= wsp_below(best);
    if (!search_within(search, last ? wsp_below(best) : limit, 0, plan))
      break;
    proven = last || search->has_plan;
    bound = limit;
    reach *= 1.3;
  }
  return proven ? piece_cost(piece, checker, plan) : bound;
}

double wsp_search_cheapest(wsp_context *context, const wsp_problem *problem,
                           const wsp_settings *settings, double unit, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_pieces pieces = {0};
  wsp_checker checker;
  double bound = 0;
  if (wsp_checker_init(&checker, &arena, problem->workflow))
    wsp_cut_pieces(&arena, problem, settings, false, &pieces);
  wsp_arena mark = arena;
  for (int i = 0; i < pieces.count && wsp_ok(context); i++) {
    bound += cheapen_piece(&arena, &pieces.items[i], &checker, unit, plan);
    wsp_arena_rewind(&arena, &mark);
  }
  wsp_arena_free(&arena);
  return bound;
}

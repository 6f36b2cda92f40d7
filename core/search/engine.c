/* Solves a problem piece by piece. */
#include "search/engine.h"

/* Some 10 ms of search. Whatever is over by then is not worth a thread. */
enum { NODES_BEFORE_THREADS = 2000 };

bool wsp_pieces_for(wsp_arena *arena, const wsp_problem *problem, const wsp_settings *settings,
                    bool whole, wsp_pieces *pieces) {
  bool cut = wsp_cut_pieces(arena, problem, whole, pieces);
  for (int i = 0; cut && i < pieces->count; i++) {
    pieces->items[i].portable = settings->disabled & WSP_VECTORS;
    pieces->items[i].method = settings->disabled & WSP_PATTERN_SEARCH    ? WSP_BY_STAFFING
                              : settings->disabled & WSP_STAFFING_SEARCH ? WSP_BY_PATTERNS
                                                                         : WSP_EITHER_SEARCH;
  }
  return cut;
}

static void share_blame(const wsp_turns *turns, bool by_staffing, float *blame) {
  const wsp_piece *piece = turns->piece;
  const wsp_search *search = by_staffing ? NULL : turns->search;
  for (int i = 0; i < piece->problem->workflow->constraints.count; i++)
    blame[i] = -1;
  for (int i = 0; i < piece->rules.count; i++) {
    const wsp_rule *rule = &piece->rules.items[i];
    /* Earlier rounds have taken users from the steps before any search saw them. */
    bool narrows = piece->problem->has_bars && rule->type != WSP_RULE_MAX_LOAD;
    if (rule->origin >= 0 && (!by_staffing || narrows || turns->staffing->formula->blamed[i]))
      blame[rule->origin] = 0;
  }
  for (int i = 0; search && i < search->rule_count; i++)
    if (search->propagators[i].rule->origin >= 0)
      blame[search->propagators[i].rule->origin] += search->propagators[i].weight / search->bump;
}

static wsp_verdict solve_piece(wsp_arena *arena, const wsp_piece *piece, int threads,
                               wsp_effort effort, int *plan) {
  const wsp_problem *problem = piece->problem;
  wsp_context *context = arena->context;
  wsp_turns turns = wsp_turns_on(arena, piece, effort.stale);
  wsp_verdict verdict = WSP_UNKNOWN;
  bool by_staffing = false;
  if (piece->rules.count == 0) {
    int step = piece->steps[0];
    plan[step] = wsp_next(wsp_domain(problem, step), problem->user_words, 0);
    verdict = plan[step] >= 0 ? WSP_SAT : WSP_UNSAT;
  }
  for (int64_t first = context->counters.nodes; verdict == WSP_UNKNOWN && wsp_ok(context);) {
    int64_t nodes = context->counters.nodes - first;
    if (effort.max_nodes && nodes >= effort.max_nodes)
      break;
    if (threads > 1 && !effort.max_nodes && turns.search && nodes >= NODES_BEFORE_THREADS) {
      verdict = wsp_explore_in_parallel(&turns, threads, plan);
      by_staffing = false;
      break;
    }
    verdict = wsp_take_turn(&turns, plan, &by_staffing);
  }
  if (verdict == WSP_UNSAT && effort.blame)
    share_blame(&turns, by_staffing, effort.blame);
  return verdict;
}

wsp_verdict wsp_search_plan(wsp_context *context, const wsp_problem *problem,
                            const wsp_settings *settings, wsp_effort effort, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_pieces pieces = {0};
  wsp_verdict verdict = WSP_SAT;
  for (int step = 0; step < problem->step_count; step++)
    plan[step] = WSP_NOBODY;
  wsp_pieces_for(&arena, problem, settings, false, &pieces);
  wsp_arena mark = arena;
  for (int i = 0; i < pieces.count && verdict == WSP_SAT; i++) {
    verdict = solve_piece(&arena, &pieces.items[i], settings->threads, effort, plan);
    wsp_arena_rewind(&arena, &mark);
  }
  wsp_arena_free(&arena);
  /* Inside the search a failure looks like a conflict. It must never come out as one. */
  return wsp_ok(context) ? verdict : WSP_UNKNOWN;
}

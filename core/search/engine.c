/* Solves a problem piece by piece. */
#include "search/engine.h"

/* Some 10 ms of search. Whatever is over by then is not worth a thread. */
enum { NODES_BEFORE_THREADS = 2000 };

static void share_blame(const wsp_piece *piece, const wsp_search *search, float *blame) {
  for (int i = 0; i < piece->problem->workflow->constraints.count; i++)
    blame[i] = -1;
  for (int i = 0; i < piece->rules.count; i++)
    if (piece->rules.items[i].origin >= 0)
      blame[piece->rules.items[i].origin] = 0;
  for (int i = 0; search && i < search->rule_count; i++)
    if (search->propagators[i].rule->origin >= 0)
      blame[search->propagators[i].rule->origin] += search->propagators[i].weight / search->bump;
}

static wsp_verdict solve_piece(wsp_arena *arena, const wsp_piece *piece, int threads,
                               wsp_effort effort, int *plan) {
  const wsp_problem *problem = piece->problem;
  wsp_search *search = NULL;
  wsp_verdict verdict = WSP_UNSAT;
  if (piece->rules.count == 0) {
    int step = piece->steps[0];
    plan[step] = wsp_next(wsp_domain(problem, step), problem->user_words, 0);
    verdict = plan[step] >= 0 ? WSP_SAT : WSP_UNSAT;
  } else if ((search = wsp_search_new(arena, piece))) {
    bool may_share = threads > 1 && effort.max_nodes == 0;
    verdict = wsp_explore(search, may_share ? NODES_BEFORE_THREADS : effort.max_nodes);
    if (verdict == WSP_UNKNOWN && may_share && wsp_ok(arena->context)) {
      wsp_backtrack(search, 0);
      verdict = wsp_explore_in_parallel(search, threads);
    }
    for (int i = 0; verdict == WSP_SAT && i < piece->step_count; i++)
      plan[piece->steps[i]] = search->plan[i];
  }
  if (verdict == WSP_UNSAT && effort.blame)
    share_blame(piece, search, effort.blame);
  return verdict;
}

wsp_verdict wsp_search_plan(wsp_context *context, const wsp_problem *problem,
                            const wsp_settings *settings, wsp_effort effort, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_pieces pieces = {0};
  wsp_verdict verdict = WSP_SAT;
  for (int step = 0; step < problem->step_count; step++)
    plan[step] = WSP_NOBODY;
  wsp_cut_pieces(&arena, problem, settings, false, &pieces);
  wsp_arena mark = arena;
  for (int i = 0; i < pieces.count && verdict == WSP_SAT; i++) {
    verdict = solve_piece(&arena, &pieces.items[i], settings->threads, effort, plan);
    wsp_arena_rewind(&arena, &mark);
  }
  wsp_arena_free(&arena);
  /* Inside the search a failure looks like a conflict. It must never come out as one. */
  return wsp_ok(context) ? verdict : WSP_UNKNOWN;
}

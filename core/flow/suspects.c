/* Narrows a bundle whose copies have no plan down to ties that are enough for that. Whole ties are
 * left out at a time, so the copies shrink as it goes. */
#include "flow/cover.h"
#include "flow/refinement.h"

#include <stdlib.h>

typedef struct {
  int tie;
  float blame;
} blamed_tie;

typedef struct {
  const wsp_lookahead *lookahead;
  wsp_strategy_class strategy;
  wsp_routes routes;
  blamed_tie *ties; /* those found to be needed, then the rest with the least blamed last */
  int count, needed;
  float *blame; /* per tie of the look-ahead; negative if it had no part */
} narrowing;

static int compare_blame(const void *left, const void *right) {
  const blamed_tie *a = left, *b = right;
  return a->blame != b->blame ? (a->blame < b->blame) - (a->blame > b->blame) : a->tie - b->tie;
}

static void keep_the_blamed(narrowing *work, const wsp_copies *copies, const float *blame) {
  for (int i = 0; i < work->count; i++)
    work->blame[work->ties[i].tie] = -1;
  for (int i = 0; i < copies->ties.count; i++) {
    float *sum = &work->blame[copies->ties.items[i]];
    *sum = blame[i] < 0 ? *sum : (*sum < 0 ? 1 : *sum) + blame[i];
  }
  /* A stand-in goes first, since its tie would have to be stated view by view. */
  for (int i = 0; i < copies->simplified.count; i++)
    if (work->blame[copies->simplified.items[i]] >= 0)
      work->blame[copies->simplified.items[i]] = 0;
  int kept = work->needed;
  for (int i = kept; i < work->count; i++)
    if (work->blame[work->ties[i].tie] >= 0)
      work->ties[kept++] = (blamed_tie){work->ties[i].tie, work->blame[work->ties[i].tie]};
  work->count = kept;
  qsort(work->ties + work->needed, (size_t)(kept - work->needed), sizeof *work->ties,
        compare_blame);
}

static void list_suspects(const narrowing *work, int count, wsp_flow_component *suspects) {
  wsp_clear(suspects->steps, work->lookahead->store->words);
  suspects->ties.count = count;
  for (int i = 0; i < count; i++) {
    const wsp_tie *tie = &work->lookahead->ties.items[suspects->ties.items[i] = work->ties[i].tie];
    for (int at = 0; at < tie->size; at++)
      wsp_add(suspects->steps, tie->steps[at]);
  }
}

/* Whether the first `count` ties have no plan either. Then the others are dropped. */
static bool fewer_suffice(narrowing *work, int count, wsp_flow_component *trial) {
  wsp_arena scratch = wsp_arena_on(work->lookahead->arena->context);
  wsp_copies copies;
  list_suspects(work, count, trial);
  float *blame =
      wsp_make_copies(&scratch, work->lookahead, work->strategy, work->routes, trial, &copies)
          ? WSP_NEW(&scratch, float, copies.ties.count)
          : NULL;
  bool suffice = blame && wsp_staff_copies(&scratch, work->lookahead, &copies,
                                           (wsp_effort){.blame = blame}, NULL) == WSP_UNSAT;
  if (suffice)
    work->count = count;
  /* With no tie to blame, the fault is a step's own, and that step must stay. */
  for (int i = 0; suffice && i < copies.ties.count; i++) {
    if (blame[i] >= 0) {
      keep_the_blamed(work, &copies, blame);
      break;
    }
  }
  wsp_arena_free(&scratch);
  return suffice;
}

int64_t wsp_count_views(const wsp_lookahead *lookahead, wsp_routes routes,
                        const wsp_flow_component *bundle) {
  return wsp_route_count(lookahead->store,
                         wsp_project_routes(lookahead->store, routes, bundle->steps));
}

bool wsp_find_suspects(wsp_arena *arena, const wsp_lookahead *lookahead,
                       wsp_strategy_class strategy, wsp_routes routes, const wsp_copies *copies,
                       const float *blame, wsp_flow_component *suspects) {
  int count = suspects->ties.count;
  narrowing work = {lookahead,
                    strategy,
                    routes,
                    WSP_NEW(arena, blamed_tie, count),
                    count,
                    0,
                    WSP_NEW(arena, float, lookahead->ties.count)};
  wsp_flow_component trial = {{WSP_NEW(arena, int, count), 0, count},
                              WSP_NEW(arena, uint64_t, lookahead->store->words)};
  if (!trial.steps)
    return false;
  for (int i = 0; i < count; i++)
    work.ties[i].tie = suspects->ties.items[i];
  keep_the_blamed(&work, copies, blame);
  if (work.count == 0) { /* some step has nobody */
    wsp_conflict conflict;
    wsp_workflow as_shown = copies->workflow;
    as_shown.sample = NULL;
    return wsp_explain(arena, &as_shown, lookahead->settings, &conflict) == WSP_UNSAT &&
           wsp_conflict_component(arena, lookahead, copies, &conflict, suspects);
  }
  for (int batch = (work.count + 1) / 2; work.count > work.needed && wsp_ok(arena->context);) {
    batch = batch < work.count - work.needed ? batch : work.count - work.needed;
    if (fewer_suffice(&work, work.count - batch, &trial)) {
      batch *= 2;
    } else if (batch > 1) {
      batch /= 2;
    } else {
      blamed_tie last = work.ties[work.count - 1];
      for (int i = work.count - 1; i > work.needed; i--)
        work.ties[i] = work.ties[i - 1];
      work.ties[work.needed++] = last;
    }
  }
  list_suspects(&work, work.count, &trial);
  *suspects = trial;
  return wsp_ok(arena->context);
}

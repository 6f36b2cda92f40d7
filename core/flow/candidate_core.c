/* Narrows a component whose copies have no plan down to parts that are enough for that. Whole parts
 * are left out at a time, so the copies shrink as it goes. */
#include "flow/cover.h"
#include "flow/refinement.h"

#include <stdlib.h>

typedef struct {
  int part;
  float blame;
} blamed_part;

typedef struct {
  const wsp_lookahead *lookahead;
  wsp_strategy_class strategy;
  wsp_routes routes;
  blamed_part *parts; /* those found to be needed, then the rest with the least blamed last */
  int count, needed;
  float *blame; /* per part of the look-ahead; negative if it had no part */
} narrowing;

static int compare_blame(const void *left, const void *right) {
  const blamed_part *a = left, *b = right;
  return a->blame != b->blame ? (a->blame < b->blame) - (a->blame > b->blame) : a->part - b->part;
}

static void keep_the_blamed(narrowing *work, const wsp_copies *copies, const float *blame) {
  for (int i = 0; i < work->count; i++)
    work->blame[work->parts[i].part] = -1;
  for (int i = 0; i < copies->parts.count; i++) {
    float *sum = &work->blame[copies->parts.items[i]];
    *sum = blame[i] < 0 ? *sum : (*sum < 0 ? 1 : *sum) + blame[i];
  }
  /* A stand-in goes first, since its part would have to be stated projection by projection. */
  for (int i = 0; i < copies->stand_ins.count; i++)
    if (work->blame[copies->stand_ins.items[i]] >= 0)
      work->blame[copies->stand_ins.items[i]] = 0;
  int kept = work->needed;
  for (int i = kept; i < work->count; i++)
    if (work->blame[work->parts[i].part] >= 0)
      work->parts[kept++] = (blamed_part){work->parts[i].part, work->blame[work->parts[i].part]};
  work->count = kept;
  qsort(work->parts + work->needed, (size_t)(kept - work->needed), sizeof *work->parts,
        compare_blame);
}

static void list_suspects(const narrowing *work, int count, wsp_flow_component *candidate) {
  wsp_clear(candidate->steps, work->lookahead->store->words);
  candidate->parts.count = count;
  for (int i = 0; i < count; i++) {
    const wsp_constraint_part *part =
        &work->lookahead->parts.items[candidate->parts.items[i] = work->parts[i].part];
    for (int at = 0; at < part->size; at++)
      wsp_add(candidate->steps, part->steps[at]);
  }
}

/* Whether the first `count` parts have no plan either. Then the others are dropped. */
static bool fewer_suffice(narrowing *work, int count, wsp_flow_component *trial) {
  wsp_arena scratch = wsp_arena_on(work->lookahead->arena->context);
  wsp_copies copies;
  list_suspects(work, count, trial);
  float *blame =
      wsp_make_copies(&scratch, work->lookahead, work->strategy, work->routes, trial, &copies)
          ? WSP_NEW(&scratch, float, copies.parts.count)
          : NULL;
  bool suffice = blame && wsp_staff_copies(&scratch, work->lookahead, &copies,
                                           (wsp_effort){.blame = blame}, NULL) == WSP_UNSAT;
  if (suffice)
    work->count = count;
  /* With no part to blame, the fault is a step's own, and that step must stay. */
  for (int i = 0; suffice && i < copies.parts.count; i++) {
    if (blame[i] >= 0) {
      keep_the_blamed(work, &copies, blame);
      break;
    }
  }
  wsp_arena_free(&scratch);
  return suffice;
}

int64_t wsp_count_projections(const wsp_lookahead *lookahead, wsp_routes routes,
                              const wsp_flow_component *component) {
  return wsp_route_count(lookahead->store,
                         wsp_project_routes(lookahead->store, routes, component->steps));
}

bool wsp_narrow_core(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_strategy_class strategy,
                     wsp_routes routes, const wsp_copies *copies, const float *blame,
                     wsp_flow_component *candidate) {
  int count = candidate->parts.count;
  narrowing work = {lookahead,
                    strategy,
                    routes,
                    WSP_NEW(arena, blamed_part, count),
                    count,
                    0,
                    WSP_NEW(arena, float, lookahead->parts.count)};
  wsp_flow_component trial = {{WSP_NEW(arena, int, count), 0, count},
                              WSP_NEW(arena, uint64_t, lookahead->store->words)};
  if (!trial.steps)
    return false;
  for (int i = 0; i < count; i++)
    work.parts[i].part = candidate->parts.items[i];
  keep_the_blamed(&work, copies, blame);
  if (work.count == 0) { /* some step has nobody */
    wsp_conflict conflict;
    wsp_workflow as_shown = copies->workflow;
    as_shown.sample = NULL;
    return wsp_explain(arena, &as_shown, lookahead->settings, &conflict) == WSP_UNSAT &&
           wsp_conflict_component(arena, lookahead, copies, &conflict, candidate);
  }
  for (int batch = (work.count + 1) / 2; work.count > work.needed && wsp_ok(arena->context);) {
    batch = batch < work.count - work.needed ? batch : work.count - work.needed;
    if (fewer_suffice(&work, work.count - batch, &trial)) {
      batch *= 2;
    } else if (batch > 1) {
      batch /= 2;
    } else {
      blamed_part last = work.parts[work.count - 1];
      for (int i = work.count - 1; i > work.needed; i--)
        work.parts[i] = work.parts[i - 1];
      work.parts[work.needed++] = last;
    }
  }
  list_suspects(&work, work.count, &trial);
  *candidate = trial;
  return wsp_ok(arena->context);
}

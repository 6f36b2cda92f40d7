/* Deletion-based core extraction: leaves out a batch of parts, and forgets them if the copies still
 * have no plan. It gives only a *candidate* core, since more dependencies may yet give it one. */
#include "flow/cover.h"
#include "flow/refinement.h"

#include <stdlib.h>

typedef struct {
  int part;
  float blame;
} blamed_part;

typedef struct {
  wsp_arena *arena;
  const wsp_cover_goal *goal;
  blamed_part *parts; /* those found to be needed, then the rest with the least blamed last */
  int count, needed;
  float *blame; /* per part of the look-ahead; negative if the engine did not use it */
  wsp_flow_component trial;
} narrowing;

wsp_outcome wsp_blame_copies(wsp_arena *arena, const wsp_cover_goal *goal,
                             const wsp_flow_component *component, wsp_copies *copies) {
  if (!wsp_make_copies(arena, goal->lookahead, goal->strategy, goal->routes, component, copies))
    return WSP_UNKNOWN;
  copies->blame = WSP_NEW(arena, float, copies->parts.count);
  return wsp_staff_copies(copies, (wsp_effort){.blame = copies->blame});
}

static int compare_blame(const void *left, const void *right) {
  const blamed_part *a = left, *b = right;
  return a->blame != b->blame ? (a->blame < b->blame) - (a->blame > b->blame) : a->part - b->part;
}

static void keep_the_blamed(narrowing *work, const wsp_copies *copies) {
  for (int i = 0; i < work->count; i++)
    work->blame[work->parts[i].part] = -1;
  for (int i = 0; i < copies->parts.count; i++) {
    float *sum = &work->blame[copies->parts.items[i]];
    if (copies->blame[i] >= 0)
      *sum = WSP_MAX(*sum, 1) + copies->blame[i];
  }
  /* A stand-in goes first, since its part would have to be stated for each projection. */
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

static void list_first_parts(narrowing *work, int count) {
  WSP_ASSERT(work->needed <= count && count <= work->count);
  wsp_clear(work->trial.steps, work->goal->lookahead->store->words);
  work->trial.parts.count = 0;
  for (int i = 0; i < count; i++)
    wsp_add_part(work->arena, work->goal->lookahead, &work->trial, work->parts[i].part);
}

/* Whether the first `count` parts have no plan either. Then the others are dropped. */
static bool fewer_suffice(narrowing *work, int count) {
  wsp_arena scratch = wsp_arena_on(work->arena->context);
  wsp_copies copies;
  list_first_parts(work, count);
  bool suffice = wsp_blame_copies(&scratch, work->goal, &work->trial, &copies) == WSP_UNSAT;
  if (suffice) {
    work->count = count;
    /* With no part to blame, the fault is a step's own, and that step must stay. */
    bool blamed = false;
    for (int i = 0; i < copies.parts.count; i++)
      blamed |= copies.blame[i] >= 0;
    if (blamed)
      keep_the_blamed(work, &copies);
  }
  wsp_arena_free(&scratch);
  return suffice;
}

bool wsp_narrow_core(wsp_arena *arena, const wsp_cover_goal *goal, const wsp_copies *copies,
                     wsp_flow_component *candidate) {
  const wsp_lookahead *lookahead = goal->lookahead;
  narrowing work = {arena, goal, .count = candidate->parts.count};
  work.parts = WSP_NEW(arena, blamed_part, work.count);
  work.blame = WSP_NEW(arena, float, lookahead->parts.count);
  if (!(work.trial.steps = WSP_NEW(arena, uint64_t, lookahead->store->words)))
    return false;
  for (int i = 0; i < work.count; i++)
    work.parts[i].part = candidate->parts.items[i];
  keep_the_blamed(&work, copies);
  if (work.count == 0) { /* some step has nobody */
    wsp_conflict conflict;
    wsp_workflow as_shown = copies->workflow;
    as_shown.sample = NULL;
    return wsp_explain(arena, &as_shown, lookahead->settings, &conflict) == WSP_UNSAT &&
           wsp_conflict_component(arena, lookahead, copies, &conflict, candidate);
  }
  for (int batch = (work.count + 1) / 2; work.count > work.needed && wsp_ok(arena->context);) {
    batch = WSP_MIN(batch, work.count - work.needed);
    if (fewer_suffice(&work, work.count - batch)) {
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
  list_first_parts(&work, work.count);
  *candidate = work.trial;
  return wsp_ok(arena->context);
}

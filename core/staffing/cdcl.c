/* Sets CDCL up, and runs its loop: decide, propagate, learn, and restart on Luby's schedule. */
#include "staffing/invariants.h"
#include "staffing/trail.h"

#include <stdlib.h>

/* In conflicts. */
enum { RESTART_UNIT = 100, FIRST_REDUCTION = 2000, REDUCTION_GROWTH = 300 };

wsp_cdcl *wsp_cdcl_new(wsp_arena *arena, const wsp_formula *formula, int extra) {
  int count = formula->variable_count + extra;
  wsp_cdcl start = {.arena = arena,
                    .context = arena->context,
                    .formula = formula,
                    .variable_count = count,
                    .values = WSP_NEW(arena, signed char, 2 * count),
                    .assigned = WSP_NEW(arena, wsp_assigned, count),
                    .trail = WSP_NEW(arena, int, count),
                    .level_starts = WSP_NEW(arena, int, count + 1),
                    .watches = WSP_NEW(arena, wsp_watches, 2 * count),
                    .phase = WSP_NEW(arena, bool, count),
                    .seen = WSP_NEW(arena, char, count),
                    .level_marks = WSP_NEW(arena, int, count + 1),
                    .learned.items = WSP_NEW(arena, int, count + 1),
                    .touched.items = WSP_NEW(arena, int, count),
                    .pending = WSP_NEW(arena, int, count),
                    .explanation = WSP_NEW(arena, int, count),
                    .next_reduction = FIRST_REDUCTION};
  return wsp_vsids_start(arena, &start.vsids, count) ? WSP_COPY(arena, wsp_cdcl, &start, 1) : NULL;
}

static int compare_terms(const void *left, const void *right) {
  const wsp_term *a = left, *b = right;
  return a->weight != b->weight ? b->weight - a->weight : a->literal - b->literal;
}

/* `open` of the terms have no value yet. They are `uniform` if their weights are and stay alike. */
static int add_linear(wsp_cdcl *cdcl, const wsp_term *terms, int count, int open, int64_t bound,
                      bool uniform) {
  WSP_ASSERT(!cdcl->occurrences);
  wsp_cdcl_linear linear = {WSP_NEW(cdcl->arena, wsp_term, open + 1), 0, false, bound, bound};
  if (!linear.terms)
    return -1;
  for (int i = 0; i < count; i++)
    if (!cdcl->values[terms[i].literal])
      linear.terms[linear.count++] = terms[i];
  if (!uniform)
    qsort(linear.terms, (size_t)open, sizeof *terms, compare_terms);
  linear.at_most_one = uniform && open > 0 && 2L * linear.terms[0].weight > bound;
  return WSP_PUSH(cdcl->arena, &cdcl->linears, linear) ? cdcl->linears.count - 1 : -1;
}

/* What is known already is left out, and the rest goes in the simplest form that says it. */
int wsp_cdcl_add(wsp_cdcl *cdcl, const wsp_term *terms, int count, int64_t bound,
                 bool tightenable) {
  int *open = cdcl->learned.items, open_count = 0, least = INT32_MAX, most = 0;
  int64_t total = 0;
  wsp_cdcl_backtrack(cdcl, 0);
  for (int i = 0; i < count; i++)
    if (cdcl->values[terms[i].literal] > 0)
      bound -= terms[i].weight;
  cdcl->refuted |= bound < 0;
  if (!wsp_tick(cdcl->context, 20 + 5L * count) || cdcl->refuted)
    return -1;
  for (int i = 0; i < count; i++) {
    if (cdcl->values[terms[i].literal])
      continue;
    if (terms[i].weight > bound) {
      wsp_cdcl_assign(cdcl, terms[i].literal ^ 1, (wsp_reason){WSP_NO_REASON, 0});
      continue;
    }
    open[open_count++] = terms[i].literal ^ 1;
    total += terms[i].weight;
    least = WSP_MIN(terms[i].weight, least);
    most = WSP_MAX(terms[i].weight, most);
  }
  if (tightenable || total - least > bound)
    return add_linear(cdcl, terms, count, open_count, bound, least == most && !tightenable);
  if (total > bound)
    wsp_cdcl_store(cdcl, open, open_count, 0);
  return -1;
}

/* Each step has at least one user, and at most one. */
static void add_steps(wsp_cdcl *cdcl) {
  const wsp_formula *formula = cdcl->formula;
  wsp_arena scratch = wsp_arena_on(cdcl->context);
  wsp_term *terms = WSP_NEW(&scratch, wsp_term, formula->assignment_count);
  if (!terms)
    return;
  for (int step = 0; step < formula->step_count; step++) {
    int first = formula->starts[step], count = formula->starts[step + 1] - first;
    for (int negated = 1; negated >= 0; negated--) {
      for (int i = 0; i < count; i++)
        terms[i] = (wsp_term){wsp_yes(first + i) + negated, 1};
      wsp_cdcl_add(cdcl, terms, count, negated ? count - 1 : 1, false);
    }
  }
  wsp_arena_free(&scratch);
}

static bool index_occurrences(wsp_cdcl *cdcl) {
  const wsp_cdcl_linear *linears = cdcl->linears.items;
  int literals = 2 * cdcl->variable_count;
  int *starts = cdcl->occurrence_starts = WSP_NEW(cdcl->arena, int, literals + 2);
  if (!starts)
    return false;
  for (int l = 0; l < cdcl->linears.count; l++)
    for (int i = 0; i < linears[l].count; i++)
      starts[linears[l].terms[i].literal + 2]++;
  for (int literal = 0; literal < literals; literal++)
    starts[literal + 2] += starts[literal + 1];
  if (!(cdcl->occurrences = WSP_NEW(cdcl->arena, wsp_occurrence, starts[literals + 1])))
    return false;
  for (int l = 0; l < cdcl->linears.count; l++)
    for (const wsp_term *at = linears[l].terms, *end = at + linears[l].count; at < end; at++)
      cdcl->occurrences[starts[at->literal + 1]++] = (wsp_occurrence){l, at->weight};
  return true;
}

bool wsp_cdcl_start(wsp_cdcl *cdcl, const int *choices) {
  const wsp_formula *formula = cdcl->formula;
  add_steps(cdcl);
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    wsp_cdcl_add(cdcl, wsp_terms(formula, linear), linear->count, linear->bound, false);
  }
  cdcl->first_learned = cdcl->clauses.count;
  for (int step = 0; step < formula->step_count; step++)
    cdcl->phase[choices[step]] = true;
  return index_occurrences(cdcl);
}

/* Giving a step a user settles far more than denying it one, so an assignment variable is always
 * tried as true. With costs, an active one only stands for its step: that gets the user whom it
 * last had, or else the cheapest. */
static int choose_literal(wsp_cdcl *cdcl) {
  const wsp_formula *formula = cdcl->formula;
  while (cdcl->values[wsp_yes(cdcl->vsids.heap[0])])
    wsp_vsids_pop(&cdcl->vsids);
  int variable = cdcl->vsids.heap[0];
  if (variable >= formula->assignment_count)
    return cdcl->phase[variable] ? wsp_yes(variable) : wsp_no(variable);
  int step = formula->step_of[variable], best = wsp_yes(variable);
  bool greedy = cdcl->greedy && cdcl->restarts % 2;
  /* The local search's plan is worth following until it has failed. */
  if (!cdcl->reduced_costs && cdcl->conflicts > 0)
    return best;
  for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++) {
    if (cdcl->values[wsp_yes(x)])
      continue;
    if (cdcl->phase[x] && !greedy)
      return wsp_yes(x);
    if (cdcl->reduced_costs && cdcl->reduced_costs[wsp_yes(x)] < cdcl->reduced_costs[best])
      best = wsp_yes(x);
  }
  return best;
}

/* 1, 1, 2, 1, 1, 2, 4, 1, ... */
static int64_t luby(int64_t index) {
  int64_t size = 1;
  while (size < index)
    size = 2 * size + 1;
  return index == size ? (size + 1) / 2 : luby(index - size / 2);
}

static void restart(wsp_cdcl *cdcl) {
  wsp_cdcl_backtrack(cdcl, 0);
  cdcl->next_restart = cdcl->conflicts + RESTART_UNIT * luby(++cdcl->restarts);
  if (cdcl->conflicts < cdcl->next_reduction)
    return;
  wsp_cdcl_reduce(cdcl);
  cdcl->next_reduction = cdcl->conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * ++cdcl->reductions;
}

wsp_outcome wsp_cdcl_run(wsp_cdcl *cdcl, int64_t work, int *choices) {
  wsp_context *context = cdcl->context;
  int64_t end = wsp_work(context) + work;
  while (!cdcl->refuted && wsp_tick(context, 30)) {
    if (!wsp_cdcl_propagate(cdcl)) {
      WSP_ASSERT(wsp_cdcl_conflict_is_real(cdcl));
      WSP_ASSERT(wsp_cdcl_trail_is_sound(cdcl));
      cdcl->conflicts++;
      context->counters.conflicts++;
      cdcl->refuted = cdcl->level == 0;
      if (!cdcl->refuted && wsp_ok(context))
        wsp_cdcl_analyze(cdcl);
    } else if (wsp_work(context) >= end) {
      return WSP_UNKNOWN;
    } else if (cdcl->conflicts >= WSP_MIN(cdcl->next_restart, cdcl->next_reduction)) {
      restart(cdcl);
    } else if (cdcl->trail_count < cdcl->variable_count) {
      WSP_ASSERT(wsp_cdcl_is_at_fixpoint(cdcl));
      context->counters.nodes++;
      cdcl->level_starts[cdcl->level++] = cdcl->trail_count;
      wsp_cdcl_assign(cdcl, choose_literal(cdcl), (wsp_reason){WSP_NO_REASON, 0});
    } else if (wsp_ok(context)) {
      WSP_ASSERT(wsp_cdcl_trail_is_sound(cdcl));
      WSP_ASSERT(wsp_cdcl_satisfies_formula(cdcl));
      for (int x = 0; x < cdcl->formula->assignment_count; x++)
        if (cdcl->values[wsp_yes(x)] > 0)
          choices[cdcl->formula->step_of[x]] = x;
      return WSP_SAT;
    }
  }
  return wsp_ok(context) ? WSP_UNSAT : WSP_UNKNOWN;
}

void wsp_cdcl_tighten(wsp_cdcl *cdcl, int index, int64_t by) {
  WSP_ASSERT(index >= 0 && by >= 0 && !cdcl->linears.items[index].at_most_one);
  wsp_cdcl_backtrack(cdcl, 0);
  cdcl->linears.items[index].bound -= by;
  cdcl->linears.items[index].slack -= by;
  cdcl->refuted |= !wsp_cdcl_enforce(cdcl, index);
}

/* Sets the learner up, and runs it: decide, propagate, learn, and now and then start over. */
#include "staffing/cdcl.h"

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
                    .the_case = WSP_NEW(arena, wsp_fact, count),
                    .trail = WSP_NEW(arena, int, count),
                    .level_starts = WSP_NEW(arena, int, count + 1),
                    .watches = WSP_NEW(arena, wsp_watches, 2 * count),
                    .activity = WSP_NEW(arena, float, count),
                    .bump = 1,
                    .heap = WSP_NEW(arena, int, count),
                    .heap_place = WSP_NEW(arena, int, count),
                    .heap_count = count,
                    .phase = WSP_NEW(arena, bool, count),
                    .seen = WSP_NEW(arena, char, count),
                    .level_marks = WSP_NEW(arena, int, count + 1),
                    .learnt.items = WSP_NEW(arena, int, count + 1),
                    .touched.items = WSP_NEW(arena, int, count),
                    .pending.items = WSP_NEW(arena, int, count),
                    .explanation.items = WSP_NEW(arena, int, count),
                    .next_reduction = FIRST_REDUCTION};
  wsp_cdcl *cdcl = WSP_COPY(arena, wsp_cdcl, &start, 1);
  for (int variable = 0; cdcl && variable < count; variable++)
    cdcl->heap[variable] = cdcl->heap_place[variable] = variable;
  return cdcl;
}

static int compare_terms(const void *left, const void *right) {
  const wsp_term *a = left, *b = right;
  return a->weight != b->weight ? (a->weight < b->weight) - (a->weight > b->weight)
                                : a->literal - b->literal;
}

static int add_sum(wsp_cdcl *cdcl, const wsp_term *terms, int count, int open, int64_t bound,
                   bool even) {
  wsp_tally sum = {WSP_NEW(cdcl->arena, wsp_term, open + 1), 0, false, bound, bound};
  for (int i = 0; sum.terms && i < count; i++)
    if (!cdcl->values[terms[i].literal])
      sum.terms[sum.count++] = terms[i];
  if (!sum.terms)
    return -1;
  if (!even)
    qsort(sum.terms, (size_t)open, sizeof *terms, compare_terms);
  sum.at_most_one = even && open > 0 && 2L * sum.terms[0].weight > bound;
  return WSP_PUSH(cdcl->arena, &cdcl->sums, sum) ? cdcl->sums.count - 1 : -1;
}

/* What is known already is left out, and the rest goes in the simplest form that says it. */
int wsp_cdcl_add(wsp_cdcl *cdcl, const wsp_term *terms, int count, int64_t bound, bool lasting) {
  int *open = cdcl->learnt.items, open_count = 0, least = INT32_MAX, most = 0;
  int64_t total = 0;
  for (int i = 0; i < count; i++)
    bound -= cdcl->values[terms[i].literal] > 0 ? terms[i].weight : 0;
  cdcl->refuted |= bound < 0;
  if (!wsp_tick(cdcl->context, 20 + 5L * count) || cdcl->refuted)
    return -1;
  for (int i = 0; i < count; i++) {
    if (cdcl->values[terms[i].literal])
      continue;
    if (terms[i].weight > bound) {
      wsp_cdcl_assign(cdcl, terms[i].literal ^ 1, (wsp_reason){WSP_CHOSEN, 0});
      continue;
    }
    open[open_count++] = terms[i].literal ^ 1;
    total += terms[i].weight;
    least = terms[i].weight < least ? terms[i].weight : least;
    most = terms[i].weight > most ? terms[i].weight : most;
  }
  if (lasting || total - least > bound)
    return add_sum(cdcl, terms, count, open_count, bound, least == most && !lasting);
  if (total > bound)
    wsp_cdcl_store(cdcl, open, open_count, 0);
  return -1;
}

static void add_steps(wsp_cdcl *cdcl) {
  const wsp_formula *formula = cdcl->formula;
  wsp_arena scratch = wsp_arena_on(cdcl->context);
  wsp_term *terms = WSP_NEW(&scratch, wsp_term, formula->assignment_count);
  for (int step = 0; terms && step < formula->step_count; step++) {
    int first = formula->starts[step], count = formula->starts[step + 1] - first;
    for (int negated = 1; negated >= 0; negated--) {
      for (int i = 0; i < count; i++)
        terms[i] = (wsp_term){wsp_yes(first + i) + negated, 1};
      wsp_cdcl_add(cdcl, terms, count, negated ? count - 1 : 1, false);
    }
  }
  wsp_arena_free(&scratch);
}

static bool index_sums(wsp_cdcl *cdcl) {
  int literals = 2 * cdcl->variable_count;
  int *starts = cdcl->mention_starts = WSP_NEW(cdcl->arena, int, literals + 2);
  for (int s = 0; starts && s < cdcl->sums.count; s++)
    for (int i = 0; i < cdcl->sums.items[s].count; i++)
      starts[cdcl->sums.items[s].terms[i].literal + 2]++;
  for (int literal = 0; starts && literal < literals; literal++)
    starts[literal + 2] += starts[literal + 1];
  cdcl->mentions = starts ? WSP_NEW(cdcl->arena, wsp_mention, starts[literals + 1]) : NULL;
  for (int s = 0; cdcl->mentions && s < cdcl->sums.count; s++) {
    for (int i = 0; i < cdcl->sums.items[s].count; i++) {
      wsp_term term = cdcl->sums.items[s].terms[i];
      cdcl->mentions[starts[term.literal + 1]++] = (wsp_mention){s, term.weight};
    }
  }
  return cdcl->mentions != NULL;
}

bool wsp_cdcl_start(wsp_cdcl *cdcl) {
  const wsp_formula *formula = cdcl->formula;
  add_steps(cdcl);
  for (int r = 0; r < formula->linears.count; r++) {
    const wsp_linear *linear = &formula->linears.items[r];
    wsp_cdcl_add(cdcl, wsp_terms(formula, linear), linear->count, linear->bound, false);
  }
  cdcl->first_learnt = cdcl->clauses.count;
  return index_sums(cdcl);
}

void wsp_cdcl_suggest(wsp_cdcl *cdcl, const int *choices) {
  const wsp_formula *formula = cdcl->formula;
  wsp_cdcl_backtrack(cdcl, 0);
  for (int x = 0; x < formula->assignment_count; x++)
    cdcl->phase[x] = choices[formula->step_of[x]] == x;
}

/* Giving a step a user settles far more than denying it one, so an offer is always tried, never
 * refused. With costs, an active offer only stands for its step: that gets the user whom it last
 * had, or else the cheapest. */
static int choose_literal(const wsp_cdcl *cdcl, int variable) {
  const wsp_formula *formula = cdcl->formula;
  if (variable >= formula->assignment_count)
    return cdcl->phase[variable] ? wsp_yes(variable) : wsp_no(variable);
  int step = formula->step_of[variable], best = wsp_yes(variable);
  bool greedy = cdcl->greedy && cdcl->restarts % 2;
  /* The walk's plan is worth following until it has failed. */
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
  for (int64_t size = 1;; size = 2 * size + 1) {
    if (index == size)
      return (size + 1) / 2;
    if (index < size) {
      index -= size / 2;
      size = 0;
    }
  }
}

static void restart(wsp_cdcl *cdcl) {
  wsp_cdcl_backtrack(cdcl, 0);
  cdcl->next_restart = cdcl->conflicts + RESTART_UNIT * luby(++cdcl->restarts);
  if (cdcl->conflicts < cdcl->next_reduction)
    return;
  wsp_cdcl_reduce(cdcl);
  cdcl->next_reduction = cdcl->conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * ++cdcl->reductions;
}

wsp_outcome wsp_cdcl_run(wsp_cdcl *cdcl, int64_t work) {
  wsp_context *context = cdcl->context;
  for (int64_t end = wsp_work(context) + work; !cdcl->refuted && wsp_tick(context, 30);) {
    if (!wsp_cdcl_propagate(cdcl)) {
      cdcl->conflicts++;
      context->counters.conflicts++;
      cdcl->refuted = cdcl->level == 0;
      if (!cdcl->refuted && wsp_ok(context))
        wsp_cdcl_analyze(cdcl);
    } else if (wsp_work(context) >= end) {
      return WSP_UNKNOWN;
    } else if (cdcl->conflicts >= cdcl->next_restart || cdcl->conflicts >= cdcl->next_reduction) {
      restart(cdcl);
    } else {
      int variable = wsp_order_next(cdcl);
      if (variable < 0)
        return wsp_ok(context) ? WSP_SAT : WSP_UNKNOWN;
      context->counters.nodes++;
      cdcl->level_starts[cdcl->level++] = cdcl->trail_count;
      wsp_cdcl_assign(cdcl, choose_literal(cdcl, variable), (wsp_reason){WSP_CHOSEN, 0});
    }
  }
  return wsp_ok(context) ? WSP_UNSAT : WSP_UNKNOWN;
}

void wsp_cdcl_tighten(wsp_cdcl *cdcl, int index, int64_t by) {
  wsp_cdcl_backtrack(cdcl, 0);
  cdcl->sums.items[index].bound -= by;
  cdcl->sums.items[index].slack -= by;
  cdcl->refuted |= !wsp_cdcl_enforce(cdcl, index);
}

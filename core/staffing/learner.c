/* Sets the learner up, and runs it: decide, propagate, learn, and now and then start over. */
#include "staffing/learner.h"

#include <stdlib.h>

/* In conflicts. */
enum { RESTART_UNIT = 100, FIRST_REDUCTION = 2000, REDUCTION_GROWTH = 300 };

wsp_learner *wsp_learner_new(wsp_arena *arena, const wsp_formula *formula, int extra) {
  int count = formula->variable_count + extra;
  wsp_learner start = {.arena = arena,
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
  wsp_learner *learner = WSP_COPY(arena, wsp_learner, &start, 1);
  for (int variable = 0; learner && variable < count; variable++)
    learner->heap[variable] = learner->heap_place[variable] = variable;
  return learner;
}

static int compare_terms(const void *left, const void *right) {
  const wsp_term *a = left, *b = right;
  return a->weight != b->weight ? (a->weight < b->weight) - (a->weight > b->weight)
                                : a->literal - b->literal;
}

static int add_sum(wsp_learner *learner, const wsp_term *terms, int count, int open, int64_t bound,
                   bool even) {
  wsp_tally sum = {WSP_NEW(learner->arena, wsp_term, open + 1), 0, false, bound, bound};
  for (int i = 0; sum.terms && i < count; i++)
    if (!learner->values[terms[i].literal])
      sum.terms[sum.count++] = terms[i];
  if (!sum.terms)
    return -1;
  if (!even)
    qsort(sum.terms, (size_t)open, sizeof *terms, compare_terms);
  sum.at_most_one = even && open > 0 && 2L * sum.terms[0].weight > bound;
  return WSP_PUSH(learner->arena, &learner->sums, sum) ? learner->sums.count - 1 : -1;
}

/* What is known already is left out, and the rest goes in the simplest form that says it. */
int wsp_learner_add(wsp_learner *learner, const wsp_term *terms, int count, int64_t bound,
                    bool lasting) {
  int *open = learner->learnt.items, open_count = 0, least = INT32_MAX, most = 0;
  int64_t total = 0;
  for (int i = 0; i < count; i++)
    bound -= learner->values[terms[i].literal] > 0 ? terms[i].weight : 0;
  learner->refuted |= bound < 0;
  if (!wsp_tick(learner->context, 20 + 5L * count) || learner->refuted)
    return -1;
  for (int i = 0; i < count; i++) {
    if (learner->values[terms[i].literal])
      continue;
    if (terms[i].weight > bound) {
      wsp_learner_assign(learner, terms[i].literal ^ 1, (wsp_reason){WSP_CHOSEN, 0});
      continue;
    }
    open[open_count++] = terms[i].literal ^ 1;
    total += terms[i].weight;
    least = terms[i].weight < least ? terms[i].weight : least;
    most = terms[i].weight > most ? terms[i].weight : most;
  }
  if (lasting || total - least > bound)
    return add_sum(learner, terms, count, open_count, bound, least == most && !lasting);
  if (total > bound)
    wsp_learner_store(learner, open, open_count, 0);
  return -1;
}

static void add_steps(wsp_learner *learner) {
  const wsp_formula *formula = learner->formula;
  wsp_arena scratch = wsp_arena_on(learner->context);
  wsp_term *terms = WSP_NEW(&scratch, wsp_term, formula->offer_count);
  for (int step = 0; terms && step < formula->step_count; step++) {
    int first = formula->starts[step], count = formula->starts[step + 1] - first;
    for (int negated = 1; negated >= 0; negated--) {
      for (int i = 0; i < count; i++)
        terms[i] = (wsp_term){wsp_yes(first + i) + negated, 1};
      wsp_learner_add(learner, terms, count, negated ? count - 1 : 1, false);
    }
  }
  wsp_arena_free(&scratch);
}

static bool index_sums(wsp_learner *learner) {
  int literals = 2 * learner->variable_count;
  int *starts = learner->mention_starts = WSP_NEW(learner->arena, int, literals + 2);
  for (int s = 0; starts && s < learner->sums.count; s++)
    for (int i = 0; i < learner->sums.items[s].count; i++)
      starts[learner->sums.items[s].terms[i].literal + 2]++;
  for (int literal = 0; starts && literal < literals; literal++)
    starts[literal + 2] += starts[literal + 1];
  learner->mentions = starts ? WSP_NEW(learner->arena, wsp_mention, starts[literals + 1]) : NULL;
  for (int s = 0; learner->mentions && s < learner->sums.count; s++) {
    for (int i = 0; i < learner->sums.items[s].count; i++) {
      wsp_term term = learner->sums.items[s].terms[i];
      learner->mentions[starts[term.literal + 1]++] = (wsp_mention){s, term.weight};
    }
  }
  return learner->mentions != NULL;
}

bool wsp_learner_start(wsp_learner *learner) {
  const wsp_formula *formula = learner->formula;
  add_steps(learner);
  for (int r = 0; r < formula->rows.count; r++) {
    const wsp_sum *row = &formula->rows.items[r];
    wsp_learner_add(learner, wsp_terms(formula, row), row->count, row->bound, false);
  }
  learner->first_learnt = learner->clauses.count;
  return index_sums(learner);
}

void wsp_learner_suggest(wsp_learner *learner, const int *choices) {
  const wsp_formula *formula = learner->formula;
  wsp_learner_undo(learner, 0);
  for (int offer = 0; offer < formula->offer_count; offer++)
    learner->phase[offer] = choices[formula->step_of[offer]] == offer;
}

/* Giving a step a user settles far more than denying it one, so an offer is always tried, never
 * refused. With costs, an active offer only stands for its step: that gets the user whom it last
 * had, or else the cheapest. */
static int choose_literal(const wsp_learner *learner, int variable) {
  const wsp_formula *formula = learner->formula;
  if (variable >= formula->offer_count)
    return learner->phase[variable] ? wsp_yes(variable) : wsp_no(variable);
  int step = formula->step_of[variable], best = wsp_yes(variable);
  bool greedy = learner->greedy && learner->restarts % 2;
  /* The walk's plan is worth following until it has failed. */
  if (!learner->extras && learner->conflicts > 0)
    return best;
  for (int offer = formula->starts[step]; offer < formula->starts[step + 1]; offer++) {
    if (learner->values[wsp_yes(offer)])
      continue;
    if (learner->phase[offer] && !greedy)
      return wsp_yes(offer);
    if (learner->extras && learner->extras[wsp_yes(offer)] < learner->extras[best])
      best = wsp_yes(offer);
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

static void restart(wsp_learner *learner) {
  wsp_learner_undo(learner, 0);
  learner->next_restart = learner->conflicts + RESTART_UNIT * luby(++learner->restarts);
  if (learner->conflicts < learner->next_reduction)
    return;
  wsp_learner_reduce(learner);
  learner->next_reduction =
      learner->conflicts + FIRST_REDUCTION + REDUCTION_GROWTH * ++learner->reductions;
}

wsp_outcome wsp_learner_run(wsp_learner *learner, int64_t work) {
  wsp_context *context = learner->context;
  for (int64_t end = wsp_work(context) + work; !learner->refuted && wsp_tick(context, 30);) {
    if (!wsp_learner_propagate(learner)) {
      learner->conflicts++;
      context->counters.conflicts++;
      learner->refuted = learner->level == 0;
      if (!learner->refuted && wsp_ok(context))
        wsp_learner_analyze(learner);
    } else if (wsp_work(context) >= end) {
      return WSP_UNKNOWN;
    } else if (learner->conflicts >= learner->next_restart ||
               learner->conflicts >= learner->next_reduction) {
      restart(learner);
    } else {
      int variable = wsp_order_next(learner);
      if (variable < 0)
        return wsp_ok(context) ? WSP_SAT : WSP_UNKNOWN;
      context->counters.nodes++;
      learner->level_starts[learner->level++] = learner->trail_count;
      wsp_learner_assign(learner, choose_literal(learner, variable), (wsp_reason){WSP_CHOSEN, 0});
    }
  }
  return wsp_ok(context) ? WSP_UNSAT : WSP_UNKNOWN;
}

void wsp_learner_tighten(wsp_learner *learner, int index, int64_t by) {
  wsp_learner_undo(learner, 0);
  learner->sums.items[index].bound -= by;
  learner->sums.items[index].slack -= by;
  learner->refuted |= !wsp_learner_enforce(learner, index);
}

/* Each move takes an overfull cap and moves one of its steps to the offer that does least harm.
 * Where none does any good the cap gains weight, so that in the end it pushes the excess on to
 * another. */
#include "staffing/walk.h"

/* A step stays off an offer that it has left for this many moves, or up to twice as many. */
enum { TENURE = 4, RAISES_PER_FADE = 10 };

typedef struct {
  int room; /* negative when it is overfull */
  int weight;
  int place; /* in `overfull` */
} cap_state;

struct wsp_walk {
  const wsp_formula *formula;
  wsp_context *context;
  int *choices;
  cap_state *caps; /* per row */
  int *overfull, overfull_count;
  int64_t *free_at; /* per offer: the move from which it may be taken again */
  int64_t moves, raises;
  uint64_t random;
};

static int random_below(wsp_walk *walk, int limit) {
  return (int)((wsp_mix(walk->random += 0x9E3779B97F4A7C15U) >> 32) * (uint64_t)limit >> 32);
}

WSP_INLINE void take_offer(wsp_walk *walk, int offer) {
  const wsp_formula *formula = walk->formula;
  walk->choices[formula->step_of[offer]] = offer;
  for (int at = formula->cap_starts[offer]; at < formula->cap_starts[offer + 1]; at++) {
    cap_state *cap = &walk->caps[formula->caps[at]];
    if (--cap->room == -1)
      walk->overfull[cap->place = walk->overfull_count++] = formula->caps[at];
  }
}

WSP_INLINE void leave_offer(wsp_walk *walk, int offer) {
  const wsp_formula *formula = walk->formula;
  for (int at = formula->cap_starts[offer]; at < formula->cap_starts[offer + 1]; at++) {
    cap_state *cap = &walk->caps[formula->caps[at]];
    if (++cap->room == 0) {
      int last = walk->overfull[--walk->overfull_count];
      walk->overfull[walk->caps[last].place = cap->place] = last;
    }
  }
}

WSP_INLINE void shift_room(const wsp_walk *walk, int offer, int change) {
  const wsp_formula *formula = walk->formula;
  for (int at = formula->cap_starts[offer]; at < formula->cap_starts[offer + 1]; at++)
    walk->caps[formula->caps[at]].room += change;
}

/* The weight of the offer's caps that have no room for it. */
WSP_INLINE int harm_of(const wsp_walk *walk, int offer) {
  const wsp_formula *formula = walk->formula;
  int harm = 0;
  for (int at = formula->cap_starts[offer]; at < formula->cap_starts[offer + 1]; at++) {
    const cap_state *cap = &walk->caps[formula->caps[at]];
    harm += cap->room <= 0 ? cap->weight : 0;
  }
  return harm;
}

typedef struct {
  int offer, change, ties;
} walk_move;

static void weigh_moves(wsp_walk *walk, int old, walk_move *best) {
  const wsp_formula *formula = walk->formula;
  int step = formula->step_of[old];
  shift_room(walk, old, 1);
  int relief = harm_of(walk, old);
  for (int offer = formula->starts[step]; offer < formula->starts[step + 1]; offer++) {
    if (offer == old || walk->free_at[offer] > walk->moves)
      continue;
    int change = harm_of(walk, offer) - relief;
    if (best->offer < 0 || change < best->change)
      *best = (walk_move){offer, change, 1};
    else if (change == best->change && random_below(walk, ++best->ties) == 0)
      best->offer = offer;
  }
  shift_room(walk, old, -1);
  wsp_tick(walk->context, formula->cap_starts[formula->starts[step + 1]] -
                              formula->cap_starts[formula->starts[step]]);
}

/* Weights that only grew would soon all be too large to matter. */
static void raise_weight(wsp_walk *walk, int row) {
  walk->caps[row].weight++;
  if (++walk->raises % ((int64_t)walk->formula->rows.count * RAISES_PER_FADE) == 0)
    for (int r = 0; r < walk->formula->rows.count; r++)
      walk->caps[r].weight -= walk->caps[r].weight / 2;
}

static void make_move(wsp_walk *walk) {
  const wsp_formula *formula = walk->formula;
  int index = walk->overfull[random_below(walk, walk->overfull_count)];
  const wsp_sum *row = &formula->rows.items[index];
  walk_move best = {-1, 0, 0};
  for (int i = 0; i < row->count; i++) {
    int offer = wsp_terms(formula, row)[i].literal >> 1;
    if (walk->choices[formula->step_of[offer]] == offer)
      weigh_moves(walk, offer, &best);
  }
  walk->moves++;
  if (best.offer < 0 || best.change >= 0)
    raise_weight(walk, index);
  if (best.offer < 0 || best.change > 0)
    return;
  int old = walk->choices[formula->step_of[best.offer]];
  walk->free_at[old] = walk->moves + TENURE + random_below(walk, 1 + TENURE);
  leave_offer(walk, old);
  take_offer(walk, best.offer);
}

wsp_walk *wsp_walk_new(wsp_arena *arena, const wsp_formula *formula, int *choices) {
  wsp_walk start = {.formula = formula,
                    .context = arena->context,
                    .choices = choices,
                    .caps = WSP_NEW(arena, cap_state, formula->rows.count),
                    .overfull = WSP_NEW(arena, int, formula->rows.count),
                    .free_at = WSP_NEW(arena, int64_t, formula->offer_count)};
  wsp_walk *walk = WSP_COPY(arena, wsp_walk, &start, 1);
  if (!walk)
    return NULL;
  for (int r = 0; r < formula->rows.count; r++)
    walk->caps[r] = (cap_state){formula->rows.items[r].bound, 1, 0};
  for (int step = 0; step < formula->step_count; step++)
    take_offer(walk, choices[step]);
  return walk;
}

bool wsp_walk_on(wsp_walk *walk, int64_t work) {
  int64_t end = wsp_work(walk->context) + work;
  while (walk->overfull_count > 0 && wsp_work(walk->context) < end && wsp_tick(walk->context, 60))
    make_move(walk);
  return walk->overfull_count == 0;
}

#include "staffing/load_search.h"
#include "base/random.h"
#include "staffing/invariants.h"

enum { LOAD_TENURE = 3, LOAD_RAISES_PER_FADE = 10, SWAPS_TRIED = 8, MOST_STEPS_WEIGHED = 64 };

/* Harm is counted in these parts of a constraint's heaviest term, so that all count alike. */
enum { PARTS_OF_A_STEP = 1 << 10 };

typedef struct {
  int slack; /* negative when it is broken */
  int weight;
  int place; /* in `broken` */
  float scale;
} load_state;

/* What an assignment takes from a constraint's slack. Under a minimum that is negative. */
typedef struct {
  int linear, use;
} load_use;

struct wsp_load_search {
  const wsp_formula *formula;
  wsp_context *context;
  int *choices;
  load_state *states; /* per linear constraint */
  int *broken, broken_count;
  int *use_starts; /* per x */
  load_use *uses;
  int *first_step, *next_step, *previous_step; /* each user's steps, as a list; -1 ends it */
  int64_t *tabu_until;                         /* per x */
  int64_t moves, raises;
  uint64_t random;
};

typedef struct {
  int x, other; /* the assignments to take; the second is -1 but in a swap */
  int64_t change;
  int ties;
} load_move;

/* To be broken at all counts for half a step, or many small excesses would look like none. */
WSP_INLINE int64_t harm_at(const load_state *state, int slack) {
  if (slack >= 0)
    return 0;
  return state->weight * (PARTS_OF_A_STEP / 2 + (int64_t)((float)-slack * state->scale));
}

/* The change in harm if the assignment were taken, or with `sign` -1, left. */
WSP_INLINE int64_t harm_change(const wsp_load_search *search, int x, int sign) {
  int64_t change = 0;
  for (int at = search->use_starts[x]; at < search->use_starts[x + 1]; at++) {
    const load_state *state = &search->states[search->uses[at].linear];
    change +=
        harm_at(state, state->slack - sign * search->uses[at].use) - harm_at(state, state->slack);
  }
  search->context->work_until_poll -= 2 + 2L * (search->use_starts[x + 1] - search->use_starts[x]);
  return change;
}

/* Takes or leaves it in the slacks alone, for a trial. Returns the change in harm. */
WSP_INLINE int64_t try_assignment(const wsp_load_search *search, int x, int sign) {
  int64_t change = harm_change(search, x, sign);
  for (int at = search->use_starts[x]; at < search->use_starts[x + 1]; at++)
    search->states[search->uses[at].linear].slack -= sign * search->uses[at].use;
  return change;
}

static void note_standing_of(wsp_load_search *search, int linear) {
  load_state *state = &search->states[linear];
  if (state->slack < 0 && state->place < 0) {
    search->broken[state->place = search->broken_count++] = linear;
  } else if (state->slack >= 0 && state->place >= 0) {
    int last = search->broken[--search->broken_count];
    search->broken[search->states[last].place = state->place] = last;
    state->place = -1;
  }
}

static void apply_assignment(wsp_load_search *search, int x, int sign) {
  int step = search->formula->step_of[x], *first = &search->first_step[search->formula->user_of[x]];
  int *next = search->next_step, *previous = search->previous_step;
  for (int at = search->use_starts[x]; at < search->use_starts[x + 1]; at++) {
    search->states[search->uses[at].linear].slack -= sign * search->uses[at].use;
    note_standing_of(search, search->uses[at].linear);
  }
  if (sign > 0) {
    search->choices[step] = x;
    previous[step] = -1;
    if ((next[step] = *first) >= 0)
      previous[*first] = step;
    *first = step;
    return;
  }
  *(previous[step] < 0 ? first : &next[previous[step]]) = next[step];
  if (next[step] >= 0)
    previous[next[step]] = previous[step];
}

static void consider_move(wsp_load_search *search, load_move move, load_move *best) {
  if (best->x < 0 || move.change < best->change) {
    *best = move;
  } else if (move.change == best->change && wsp_random_below(&search->random, ++best->ties) == 0) {
    best->x = move.x;
    best->other = move.other;
  }
}

static bool is_tabu(const wsp_load_search *search, int x) {
  return search->tabu_until[x] > search->moves;
}

/* Weighs giving the step to each user whose variable is from `first` to `end`. */
static void weigh_step_moves(wsp_load_search *search, int first, int end, load_move *best) {
  int old = search->choices[search->formula->step_of[first]];
  int64_t relief = try_assignment(search, old, -1);
  for (int x = first; x < end; x++)
    if (x != old && !is_tabu(search, x))
      consider_move(search, (load_move){x, -1, relief + harm_change(search, x, 1), 1}, best);
  try_assignment(search, old, 1);
}

/* Weighs taking `x`, whose user gives one of their own steps in return. */
static void weigh_swaps(wsp_load_search *search, int x, load_move *best) {
  const wsp_formula *formula = search->formula;
  int old = search->choices[formula->step_of[x]], left = MOST_STEPS_WEIGHED;
  if (x == old || is_tabu(search, x))
    return;
  int64_t change = try_assignment(search, old, -1);
  change += try_assignment(search, x, 1);
  for (int step = search->first_step[formula->user_of[x]]; step >= 0 && left-- > 0;
       step = search->next_step[step]) {
    int other = wsp_find_assignment(formula, step, formula->user_of[old]);
    search->context->work_until_poll -= 10;
    if (other < 0 || is_tabu(search, other))
      continue;
    int64_t in_return = try_assignment(search, search->choices[step], -1);
    in_return += harm_change(search, other, 1);
    try_assignment(search, search->choices[step], 1);
    consider_move(search, (load_move){x, other, change + in_return, 1}, best);
  }
  try_assignment(search, x, -1);
  try_assignment(search, old, 1);
}

/* The moves that make one of the constraint's true terms false. With `swaps`, only a few. */
static void weigh_mends(wsp_load_search *search, const wsp_linear *linear, bool swaps,
                        load_move *best) {
  const wsp_formula *formula = search->formula;
  const wsp_term *terms = wsp_terms(formula, linear);
  int left = swaps ? SWAPS_TRIED : MOST_STEPS_WEIGHED,
      start = wsp_random_below(&search->random, linear->count);
  for (int i = 0, at = start; i < linear->count && left > 0; i++) {
    int x = terms[at].literal >> 1, step = formula->step_of[x];
    int first = formula->starts[step], end = formula->starts[step + 1];
    bool wants_more = terms[at].literal & 1;
    at = at + 1 < linear->count ? at + 1 : 0;
    search->context->work_until_poll -= 2;
    if ((search->choices[step] == x) == wants_more)
      continue;
    left--;
    if (swaps)
      weigh_swaps(search, wants_more ? x : first + wsp_random_below(&search->random, end - first),
                  best);
    else
      weigh_step_moves(search, wants_more ? x : first, wants_more ? x + 1 : end, best);
  }
}

static void raise_load_weight(wsp_load_search *search, int linear) {
  enum { HEAVIEST_WEIGHT = 1 << 20 };
  int count = search->formula->linears.count;
  search->states[linear].weight = WSP_MIN(search->states[linear].weight + 1, HEAVIEST_WEIGHT);
  if (++search->raises % ((int64_t)count * LOAD_RAISES_PER_FADE) == 0)
    for (int l = 0; l < count; l++)
      search->states[l].weight -= search->states[l].weight / 2;
}

static void move_step(wsp_load_search *search, int x) {
  int old = search->choices[search->formula->step_of[x]];
  search->tabu_until[old] =
      search->moves + LOAD_TENURE + wsp_random_below(&search->random, 1 + LOAD_TENURE);
  apply_assignment(search, old, -1);
  apply_assignment(search, x, 1);
}

static void mend_a_load(wsp_load_search *search) {
  int index = search->broken[wsp_random_below(&search->random, search->broken_count)];
  const wsp_linear *linear = &search->formula->linears.items[index];
  load_move best = {-1, -1, 0, 0};
  WSP_ASSERT(search->states[index].slack < 0);
  weigh_mends(search, linear, false, &best);
  if (best.x < 0 || best.change >= 0)
    weigh_mends(search, linear, true, &best);
  search->moves++;
  if (best.x < 0 || best.change >= 0)
    raise_load_weight(search, index);
  if (best.x < 0 || best.change > 0)
    return;
  move_step(search, best.x);
  if (best.other >= 0)
    move_step(search, best.other);
}

/* With no step given out, every negated term is true. */
static void start_load_states(wsp_load_search *search) {
  const wsp_formula *formula = search->formula;
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    load_state *state = &search->states[l];
    int heaviest = 1;
    *state = (load_state){.weight = 1, .place = -1};
    if (!wsp_is_about_loads(linear->type))
      continue;
    state->slack = linear->bound;
    for (int i = 0; i < linear->count; i++) {
      wsp_term term = wsp_terms(formula, linear)[i];
      int use = term.literal & 1 ? -term.weight : term.weight;
      search->uses[search->use_starts[(term.literal >> 1) + 1]++] = (load_use){l, use};
      state->slack += WSP_MIN(use, 0);
      heaviest = WSP_MAX(heaviest, term.weight);
    }
    state->scale = (float)PARTS_OF_A_STEP / (float)heaviest;
    note_standing_of(search, l);
  }
}

static bool make_room_for_uses(wsp_arena *arena, wsp_load_search *search) {
  const wsp_formula *formula = search->formula;
  int *starts = search->use_starts;
  WSP_EACH(linear, &formula->linears)
    for (int i = 0; wsp_is_about_loads(linear->type) && i < linear->count; i++)
      starts[(wsp_terms(formula, linear)[i].literal >> 1) + 2]++;
  for (int x = 0; x < formula->assignment_count; x++)
    starts[x + 2] += starts[x + 1];
  search->uses = WSP_NEW(arena, load_use, starts[formula->assignment_count + 1]);
  return wsp_tick(arena->context, 6L * formula->terms.count);
}

wsp_load_search *wsp_load_search_new(wsp_arena *arena, const wsp_formula *formula, int *choices) {
  int users = formula->component->problem->workflow->user_count;
  wsp_load_search start = {.formula = formula,
                           .context = arena->context,
                           .choices = choices,
                           .states = WSP_NEW(arena, load_state, formula->linears.count),
                           .broken = WSP_NEW(arena, int, formula->linears.count),
                           .use_starts = WSP_NEW(arena, int, formula->assignment_count + 2),
                           .first_step = wsp_empty_plan(arena, users),
                           .next_step = WSP_NEW(arena, int, formula->step_count),
                           .previous_step = WSP_NEW(arena, int, formula->step_count),
                           .tabu_until = WSP_NEW(arena, int64_t, formula->assignment_count)};
  wsp_load_search *search = WSP_COPY(arena, wsp_load_search, &start, 1);
  if (!search || !make_room_for_uses(arena, search))
    return NULL;
  start_load_states(search);
  for (int step = 0; step < formula->step_count; step++)
    apply_assignment(search, choices[step], 1);
  return search;
}

bool wsp_load_search_run(wsp_load_search *search, int64_t work) {
  int64_t end = wsp_work(search->context) + work;
  while (search->broken_count > 0 && wsp_work(search->context) < end &&
         wsp_tick(search->context, 60))
    mend_a_load(search);
  WSP_ASSERT(search->broken_count > 0 || wsp_choices_keep_loads(search->formula, search->choices));
  return search->broken_count == 0;
}

/* A smallest set of users whose absence stops the workflow.
 *
 * Such a set must spoil every plan, so it is enough to branch on the users of one plan. Users who
 * can trade places go together: a plan survives until its class has fewer members left than it
 * uses. Plans are remembered, and most sets are cleared by one of them with no search. */
#include "analysis/decide.h"
#include "model/loads.h"

enum { REMEMBERED_PLANS = 256 };

/* One step down the tree of absences. */
typedef struct {
  wsp_ints needs; /* the plan to spoil, as sorted classes with one entry per user */
  int next;       /* the entry to branch on next */
  int class, taken;
} absence_level;

typedef struct {
  wsp_arena *arena;
  const wsp_settings *settings;
  wsp_problem *problem;
  const uint64_t *whole;
  wsp_classes classes;
  int *class_of; /* per user */
  int *left;     /* per class, how many members are present */
  int *seen;     /* per class, scratch */
  bool *done;    /* per step: absence does not undo it */
  int *plan;
  uint64_t *absent;
  wsp_ints known[REMEMBERED_PLANS];
  int known_count;
} blockade;

static int run_length(const wsp_ints *needs, int from) {
  int to = from;
  while (to < needs->count && needs->items[to] == needs->items[from])
    to++;
  return to - from;
}

static bool survives(const blockade *state, const wsp_ints *needs) {
  for (int i = 0, run; i < needs->count; i += run)
    if ((run = run_length(needs, i)) > state->left[needs->items[i]])
      return false;
  return true;
}

static void mark_absent(blockade *state) {
  const wsp_classes *classes = &state->classes;
  wsp_clear(state->absent, state->problem->user_words);
  for (int class = 0; class < classes->class_count; class ++)
    state->seen[class] = 0;
  for (int i = 0; i < classes->count; i++)
    if (++state->seen[classes->class_of[i]] > state->left[classes->class_of[i]])
      wsp_add(state->absent, classes->users[i]);
}

static void note_needs(const blockade *state, wsp_ints *needs) {
  int count = 0;
  for (int step = 0; step < state->problem->step_count; step++)
    if (state->plan[step] != WSP_NOBODY && !state->done[step])
      needs->items[count++] = state->plan[step];
  wsp_sort_ints(needs->items, count);
  needs->count = 0;
  for (int i = 0, last = WSP_NOBODY; i < count; i++)
    if (needs->items[i] != last)
      needs->items[needs->count++] = state->class_of[last = needs->items[i]];
  wsp_sort_ints(needs->items, needs->count);
}

/* No minimum binds those who are absent, so each set of them has rules of its own. */
static wsp_outcome decide_without_absent(const blockade *state) {
  wsp_arena scratch = wsp_arena_on(state->arena->context);
  wsp_workflow workflow = *state->problem->workflow;
  wsp_problem *problem = state->problem;
  if (workflow.takers) {
    problem = wsp_excuse_takers(&scratch, &workflow, state->absent)
                  ? wsp_lower(&scratch, &workflow, false)
                  : NULL;
    if (problem)
      problem->domains = state->problem->domains;
  }
  wsp_outcome outcome = WSP_UNKNOWN;
  if (problem)
    outcome =
        wsp_decide(scratch.context, problem, state->settings, NULL, (wsp_effort){0}, state->plan);
  wsp_arena_free(&scratch);
  return outcome;
}

/* Finds a plan for those who are present. The outcome is WSP_UNSAT if the absences block. */
static wsp_outcome find_survivor(blockade *state, wsp_ints *needs) {
  wsp_problem *problem = state->problem;
  int words = problem->user_words;
  const wsp_ints *survivor = NULL;
  /* Under a minimum, a plan does not serve once someone whom it left out is back. */
  int known = problem->workflow->takers ? 0 : WSP_MIN(state->known_count, REMEMBERED_PLANS);
  for (int i = 0; !survivor && i < known; i++)
    if (survives(state, &state->known[i]))
      survivor = &state->known[i];
  if (!survivor) {
    mark_absent(state);
    for (int step = 0; step < problem->step_count; step++) {
      wsp_assign(wsp_domain(problem, step), WSP_ROW(state->whole, step, words), words);
      wsp_subtract(wsp_domain(problem, step), state->absent, state->done[step] ? 0 : words);
    }
    wsp_outcome outcome = decide_without_absent(state);
    wsp_ints *slot = &state->known[state->known_count % REMEMBERED_PLANS];
    if (outcome != WSP_SAT)
      return outcome;
    if (!slot->items && !(slot->items = WSP_NEW(state->arena, int, problem->step_count)))
      return WSP_UNKNOWN;
    note_needs(state, slot);
    state->known_count++;
    survivor = slot;
  }
  needs->count = 0;
  for (int i = 0; i < survivor->count; i++)
    (void)WSP_PUSH(state->arena, needs, survivor->items[i]);
  return wsp_tick(state->arena->context, 1000) ? WSP_SAT : WSP_UNKNOWN;
}

/* Tries every way to spend `budget` absences. WSP_UNSAT leaves the blocking set in `absent`.
 * Lowers `next_budget` to the smallest that would reach further. */
static wsp_outcome try_budget(blockade *state, absence_level *path, int budget, int *next_budget) {
  int depth = 0, spent = 0;
  path[0].next = path[0].taken = 0;
  wsp_outcome outcome = find_survivor(state, &path[0].needs);
  while (outcome == WSP_SAT && depth >= 0) {
    absence_level *here = &path[depth];
    if (here->taken)
      state->left[here->class] += here->taken;
    spent -= here->taken;
    here->taken = 0;
    if (here->next == here->needs.count) {
      depth--;
      continue;
    }
    int used = run_length(&here->needs, here->next);
    here->class = here->needs.items[here->next];
    here->next += used;
    int cost = state->left[here->class] - used + 1;
    if (spent + cost > budget) {
      *next_budget = WSP_MIN(*next_budget, spent + cost);
      continue;
    }
    state->left[here->class] -= here->taken = cost;
    spent += cost;
    depth++;
    path[depth].next = path[depth].taken = 0;
    outcome = find_survivor(state, &path[depth].needs);
  }
  return outcome;
}

static bool start_blockade(blockade *state, const wsp_workflow *workflow) {
  wsp_arena *arena = state->arena;
  wsp_problem *problem = state->problem = wsp_lower(arena, workflow, false);
  if (!problem || !wsp_classify(arena, problem, NULL, 0, &problem->rules, &state->classes))
    return false;
  state->whole = WSP_COPY(arena, uint64_t, problem->domains, wsp_domains_size(problem));
  state->class_of = WSP_NEW(arena, int, workflow->user_count);
  state->left = WSP_NEW(arena, int, state->classes.class_count);
  state->seen = WSP_NEW(arena, int, state->classes.class_count);
  state->done = WSP_NEW(arena, bool, problem->step_count);
  state->plan = WSP_NEW(arena, int, problem->step_count);
  state->absent = WSP_NEW(arena, uint64_t, workflow->user_words);
  if (!state->absent)
    return false;
  for (int i = 0; i < state->classes.count; i++) {
    state->class_of[state->classes.users[i]] = state->classes.class_of[i];
    state->left[state->classes.class_of[i]]++;
  }
  for (int step = workflow->step_count; step < problem->step_count; step++)
    state->done[step] = true; /* a principal may be absent */
  for (int i = 0; i < workflow->acts.count; i++)
    state->done[workflow->acts.items[i].step] |= workflow->acts.items[i].state == WSP_DONE;
  return true;
}

bool wsp_blockers(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                  int most, wsp_ints *users) {
  blockade state = {.arena = arena, .settings = settings};
  if (!start_blockade(&state, workflow))
    return false;
  most = WSP_MIN(most, state.classes.count);
  absence_level *path = WSP_NEW(arena, absence_level, most + 1);
  for (int budget = 0, next; path && budget <= most; budget = next) {
    next = INT32_MAX;
    wsp_outcome outcome = try_budget(&state, path, budget, &next);
    if (outcome == WSP_UNSAT && budget == 0)
      return wsp_fail(arena->context, WSP_INVALID,
                      "the workflow is unsatisfiable with nobody absent; wsp_explain says why");
    WSP_EACH_BIT(user, state.absent, outcome == WSP_UNSAT ? workflow->user_words : 0) {
      (void)WSP_PUSH(arena, users, user);
    }
    if (outcome != WSP_SAT)
      break;
  }
  return wsp_ok(arena->context);
}

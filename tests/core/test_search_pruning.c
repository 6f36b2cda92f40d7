/* The slow checking mode: brute force confirms each pruning of the search over patterns.
 *
 * The search says "no" to a choice only when "yes" has no plan left within the cost limit. So at
 * any moment its state must admit every valid plan within the limit that agrees with the open "yes"
 * decisions, and at a conflict there must be none. That holds for twins too. The plans come from
 * the checker, which shares no logic with the search. WSPEXT_EFFORT scales the number of problems.
 */
#include "random_loads.h"

#include "search/budget.h"
#include "search/engine.h"
#include "search/invariants.h"
#include "search/sparse.h"
#include "search/tables.h"

#include <float.h>
#include <stdlib.h>

#ifdef WSP_ASSERTS

enum { PROBLEMS = 2500, CUBES = 12, MOST_STEPS = 14, MOST_PLANS = 6000, MANY = 25 };

static const char *const pruning_names[WSP_PRUNING_SORTS] = {
    "conflict", "merge",    "separation", "users",    "tuples",        "partners",
    "twins",    "counting", "Hall set",   "cost cut", "costly choices"};

typedef struct {
  int users[MOST_STEPS];
  double cost;
} listed_plan;

typedef struct {
  struct wsp_referee hook;
  wsp_checker checker;
  WSP_LIST(listed_plan) plans; /* all the valid ones */
  wsp_cube cube;
  int problem;
  int64_t branches; /* nodes and conflicts at the last call */
  int64_t confirmed[WSP_PRUNING_SORTS];
} referee;

/* ---- Brute force ---- */

static void list_plans(wsp_arena *arena, referee *judge, listed_plan *plan, int step) {
  const wsp_workflow *workflow = judge->checker.workflow;
  if (step == workflow->step_count) {
    if (!wsp_plan_valid(&judge->checker, plan->users))
      return;
    plan->cost = wsp_plan_cost(&judge->checker, plan->users);
    assert_true(WSP_PUSH(arena, &judge->plans, *plan));
    return;
  }
  WSP_EACH_BIT(user, wsp_rights_of(workflow, step), workflow->user_words) {
    plan->users[step] = user;
    list_plans(arena, judge, plan, step + 1);
  }
}

static bool in_cube(const wsp_cube *cube, const int *users) {
  for (int i = 0; i < cube->count; i++) {
    const wsp_pairing *pairing = &cube->pairings[i];
    if ((users[pairing->pair.a] == users[pairing->pair.b]) != pairing->together)
      return false;
  }
  return true;
}

/* Puts a plan in the search's numbers. False if it has a user whom the search set aside. */
static bool renumber(const wsp_search *search, const int *users, int *local) {
  for (int step = 0; step < search->step_count; step++) {
    local[step] = 0;
    while (local[step] < search->user_count && wsp_user_id(search, local[step]) != users[step])
      local[step]++;
    if (local[step] == search->user_count)
      return false;
  }
  return true;
}

static bool says_yes(const wsp_search *search, const wsp_choice *choice, const int *users) {
  if (choice->type == WSP_CHOOSE_PAIR)
    return users[choice->a] == users[choice->b];
  if (choice->type == WSP_CHOOSE_USER)
    return users[choice->a] == choice->b;
  const wsp_propagator *rule = &search->propagators[choice->propagator];
  if (rule->rule->type == WSP_RULE_GROUPS_AT_LEAST || rule->bound != 1)
    return wsp_sparse_has(rule->matrix, choice->b, users[choice->a]);
  for (int i = 0; i < rule->size; i++)
    if (!wsp_sparse_has(rule->matrix, choice->b, users[rule->steps[i]]))
      return false;
  return true;
}

static bool follows_decisions(const wsp_search *search, const int *users) {
  for (int i = 0; i < search->frames.count; i++)
    if (!says_yes(search, &search->frames.items[i].choice, users))
      return false;
  return true;
}

static bool blocks_admit(const wsp_search *search, const int *users) {
  for (int step = 0; step < search->step_count; step++) {
    int block = wsp_root(search, step);
    if (users[step] != users[block] || !wsp_has(wsp_users(search, block), users[step]))
      return false;
    WSP_EACH_BIT(other, wsp_apart(search, block), search->step_words) {
      if (users[other] == users[step])
        return false;
    }
  }
  return true;
}

static bool state_admits(const referee *judge, const wsp_search *search, const int *plan,
                         const int *users) {
  WSP_EACH_BIT(index, search->tables, search->rule_words) {
    const wsp_propagator *table = &search->propagators[index];
    bool waived = table->rule->soft && wsp_violates(&judge->checker, plan, table->rule->origin);
    if (wsp_has(search->active, index) && !waived && !wsp_table_admits(search, table, users))
      return false;
  }
  int soft_count = search->budget ? search->budget->soft_count : 0;
  for (int i = 0; i < soft_count; i++) {
    const wsp_soft_constraint *soft = &search->budget->soft[i];
    if (soft->state != WSP_SOFT_OPEN &&
        wsp_violates(&judge->checker, plan, soft->origin) != (soft->state == WSP_SOFT_BROKEN))
      return false;
  }
  return blocks_admit(search, users);
}

static bool confirm(struct wsp_referee *hook, const wsp_search *search, wsp_pruning pruning) {
  referee *judge = (referee *)hook;
  bool refutes = pruning == WSP_PRUNED_BY_CONFLICT || pruning == WSP_PRUNED_BY_COUNTING ||
                 pruning == WSP_PRUNED_BY_HALL_SET || pruning == WSP_PRUNED_BY_COST;
  for (int i = 0; i < judge->plans.count; i++) {
    const listed_plan *plan = &judge->plans.items[i];
    int users[MOST_STEPS] = {0};
    if ((search->budget && plan->cost > search->budget->limit) ||
        !in_cube(&judge->cube, plan->users) || !renumber(search, plan->users, users) ||
        !follows_decisions(search, users))
      continue;
    if (refutes || !state_admits(judge, search, plan->users, users)) {
      print_error("problem %d lost a plan: %s\n", judge->problem, pruning_names[pruning]);
      return false;
    }
  }
  /* A decision is no pruning, and a problem with no plan has none to lose. Only the counting
   * arguments always refute the whole problem. */
  int64_t branches = search->context->counters.nodes + search->context->counters.conflicts;
  bool decision = branches != judge->branches && !refutes;
  judge->branches = branches;
  if (!decision && (judge->plans.count > 0 || pruning == WSP_PRUNED_BY_COUNTING))
    judge->confirmed[pruning]++;
  return true;
}

/* ---- Random problems ---- */

static wsp_links *random_links(wsp_arena *arena, uint64_t *seed, int users, int targets,
                               int percent) {
  wsp_links *links = WSP_NEW(arena, wsp_links, 1);
  *links = (wsp_links){.name = "links", .group_count = targets};
  for (int user = 0; user < users; user++) {
    int only = draw(seed, targets);
    for (int target = 0; target < targets; target++)
      if (percent ? draw(seed, 100) < percent : target == only)
        assert_true(WSP_PUSH(arena, &links->pairs, (wsp_link){user, target}));
  }
  return links;
}

static const int *random_patterns(wsp_arena *arena, uint64_t *seed, int size, int count) {
  int *patterns = WSP_NEW(arena, int, size *count), users[MOST_STEPS];
  for (int i = 0; i < count; i++) {
    for (int p = 0; p < size; p++)
      users[p] = draw(seed, 3);
    wsp_min_vector(users, size, WSP_ROW(patterns, i, size));
  }
  return patterns;
}

static wsp_constraint *add_random(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed,
                                  const wsp_kind *kind, int bound, int size) {
  int steps = workflow->step_count;
  constrain_randomly(arena, workflow, seed, 1, kind, bound, WSP_MIN(size, steps), steps);
  return &workflow->constraints.items[workflow->constraints.count - 1];
}

static wsp_constraint *add_any(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed) {
  int users = workflow->user_count, size = 3 + draw(seed, 5), bound = 2 + draw(seed, 2);
  const wsp_kind *counts[] = {&wsp_at_most, &wsp_at_most, &wsp_at_least, &wsp_max_load};
  wsp_constraint *added;
  switch (draw(seed, 10)) {
  case 0:
    added = add_random(arena, workflow, seed, &wsp_binding, 0, bound);
    added->grouping = random_links(arena, seed, users, 3, 55);
    return added;
  case 1:
    added = add_random(arena, workflow, seed, counts[1 + draw(seed, 2)], bound, size);
    added->grouping = random_links(arena, seed, users, 3, 0);
    return added;
  case 2:
    added = add_random(arena, workflow, seed, draw(seed, 2) ? &wsp_related : &wsp_unrelated, 0, 2);
    added->relation = random_links(arena, seed, users, users, 50);
    return added;
  case 3:
    added = add_random(arena, workflow, seed, &wsp_patterns, 0, bound + 1);
    added->pattern_count = 5;
    added->patterns = random_patterns(arena, seed, added->size, added->pattern_count);
    return added;
  case 4:
  case 5:
    return add_random(arena, workflow, seed, &wsp_separation, 0, bound);
  default:
    return add_random(arena, workflow, seed, counts[draw(seed, 4)], bound, size);
  }
}

/* Takes rights away until brute force can try every plan. */
static void thin_rights(wsp_workflow *workflow, uint64_t *seed) {
  for (;;) {
    int64_t plans = 1;
    for (int step = 0; step < workflow->step_count; step++)
      plans *= wsp_popcount(*wsp_rights_of(workflow, step));
    if (plans <= MOST_PLANS)
      return;
    uint64_t *rights = wsp_rights_of(workflow, draw(seed, workflow->step_count));
    if (wsp_popcount(*rights) > 1)
      wsp_remove(rights, draw(seed, workflow->user_count));
  }
}

static void add_costs(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed) {
  wsp_costs *costs = WSP_NEW(arena, wsp_costs, 1);
  for (int step = 0; step < workflow->step_count; step++)
    for (int user = 0; user < workflow->user_count; user++)
      assert_true(WSP_PUSH(arena, &costs->list, (wsp_cost){step, user, draw(seed, 4)}));
  assert_true(wsp_costs_finish(arena, costs, workflow->step_count));
  workflow->costs = costs;
}

/* One in eight has an at-most rule too wide for a table, and one in eight several of 6 to 12 steps.
 * One in four is graph colouring with equal users, who are twins and form Hall sets. One in eight
 * has sizes, personal bounds or minimums. */
static wsp_workflow *random_problem(wsp_arena *arena, uint64_t *seed, bool priced) {
  int shape = draw(seed, 8), steps = 5 + draw(seed, 4), users = 3 + draw(seed, 3);
  bool wide = shape == 0, listed = shape == 1, colouring = shape >= 6;
  if (wide || listed)
    steps = MOST_STEPS;
  if (colouring) {
    users = 3 + draw(seed, 2);
    steps = 10 - users;
  }
  wsp_workflow *workflow = random_rights(arena, seed, steps, users, colouring ? 97 : 80);
  thin_rights(workflow, seed);
  if (wide)
    add_random(arena, workflow, seed, &wsp_at_most, users - 1, steps);
  for (int count = listed ? 3 : 0; count > 0; count--)
    add_random(arena, workflow, seed, &wsp_at_most, users - 1, 6 + draw(seed, 7));
  constrain_randomly(arena, workflow, seed, colouring ? 9 : draw(seed, 4), &wsp_separation, 0, 2,
                     steps);
  for (int count = colouring ? 1 : 2 + draw(seed, 4); count > 0; count--) {
    wsp_constraint *constraint = add_any(arena, workflow, seed);
    constraint->soft = priced && draw(seed, 2);
    constraint->weight = constraint->soft ? 1 + draw(seed, 5) : 0;
  }
  if (priced && draw(seed, 3))
    add_costs(arena, workflow, seed);
  if (shape == 2)
    add_random_loads(arena, workflow, seed, 1 + 3 * draw(seed, 2), true, priced);
  return workflow;
}

/* ---- The runs ---- */

/* The least cost within the cube, or DBL_MAX. This also covers the users who were set aside. */
static double least_in_cube(const referee *judge) {
  double least = DBL_MAX;
  for (int i = 0; i < judge->plans.count; i++)
    if (in_cube(&judge->cube, judge->plans.items[i].users))
      least = WSP_MIN(least, judge->plans.items[i].cost);
  return least;
}

static void search_cube(referee *judge, wsp_search *search) {
  wsp_restart(search);
  search->has_plan = false;
  if (search->budget)
    search->budget->limit = DBL_MAX;
  /* These searches are too short to get round to looking for Hall sets by themselves. */
  search->users_blamed = true;
  search->clique_wait = INT32_MAX / 2;
  if (wsp_enter_cube(search, &judge->cube))
    assert_int_not_equal(wsp_explore_tree(search, 0, INT64_MAX / 2), WSP_UNKNOWN);
  double least = least_in_cube(judge);
  assert_int_equal(search->has_plan, least < DBL_MAX);
  if (search->has_plan) {
    assert_true(wsp_plan_valid(&judge->checker, search->plan));
    assert_true(wsp_plan_cost(&judge->checker, search->plan) == least);
  }
}

/* Random cubes lead the search to the edge of the plans, where a pruning has most to lose. */
static void check_problem(wsp_arena *arena, referee *judge, uint64_t seed) {
  bool priced = draw(&seed, 3) == 0;
  const wsp_workflow *workflow = random_problem(arena, &seed, priced);
  wsp_pairing pairings[4];
  judge->cube = (wsp_cube){pairings, 0, 0};
  judge->plans.count = judge->plans.capacity = 0;
  assert_true(wsp_checker_init(&judge->checker, arena, workflow));
  list_plans(arena, judge, &(listed_plan){0}, 0);
  wsp_components whole;
  assert_true(wsp_cut_components(arena, wsp_lower(arena, workflow, priced), 0, true, &whole));
  whole.items->priced = priced;
  whole.items->disabled = judge->problem % 2 ? WSP_VECTORS : 0;
  whole.items->referee = &judge->hook;
  wsp_search *search = wsp_search_new(arena, whole.items);
  assert_true(search || judge->plans.count == 0);
  for (int i = 0; search && i < CUBES; i++) {
    judge->cube.count = i ? 1 + draw(&seed, WSP_COUNT_OF(pairings)) : 0;
    for (int at = 0; at < judge->cube.count; at++) {
      int a = 1 + draw(&seed, workflow->step_count - 1), b = draw(&seed, a);
      pairings[at] = (wsp_pairing){{WSP_CHOOSE_PAIR, a, b, 0}, draw(&seed, 3) == 0};
    }
    search_cube(judge, search);
  }
  judge->cube = (wsp_cube){0};
}

static void no_pruning_loses_a_plan(void **state) {
  wsp_arena *arena = *state, mark = *arena;
  const char *setting = getenv("WSPEXT_EFFORT");
  double effort = setting ? strtod(setting, NULL) : 1;
  referee judge = {.hook = {confirm}};
  for (judge.problem = 0; judge.problem < effort * PROBLEMS; judge.problem++) {
    check_problem(arena, &judge, wsp_mix((uint64_t)judge.problem));
    assert_true(wsp_ok(arena->context));
    wsp_arena_rewind(arena, &mark);
  }
  for (int sort = 0; sort < WSP_PRUNING_SORTS; sort++) {
    print_message("%s: %lld confirmed\n", pruning_names[sort], (long long)judge.confirmed[sort]);
    assert_true(effort < 1 || judge.confirmed[sort] >= MANY);
  }
}

#else

static void no_pruning_loses_a_plan(void **state) {
  (void)state;
  skip();
}

#endif

int main(void) {
  const struct CMUnitTest tests[] = {ARENA_TEST(no_pruning_loses_a_plan)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}

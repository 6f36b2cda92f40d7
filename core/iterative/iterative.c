/* The outer loop of Algorithm 1: dynamic programming over patterns, with a *stage* for each user.
 * Rules see only who shares steps, so one partial plan can stand for all that have its pattern. */
#include "iterative/extend.h"

static bool take_rule(wsp_arena *arena, wsp_iteration *iteration, const wsp_rule *rule) {
  wsp_scoped_rule scoped = {0, rule->bound, rule};
  for (int i = 0; i < rule->size; i++)
    scoped.scope |= wsp_bit(rule->steps[i]);
  switch (rule->type) {
  case WSP_RULE_APART:
    for (int i = 0; i < rule->size; i++)
      iteration->separated[rule->steps[i]] |= scoped.scope & ~wsp_bit(rule->steps[i]);
    return true;
  case WSP_RULE_SAME:
  case WSP_RULE_AT_MOST:
    return WSP_PUSH(arena, &iteration->at_most, scoped);
  case WSP_RULE_AT_LEAST:
  case WSP_RULE_MAX_LOAD:
    return WSP_PUSH(arena, &iteration->limits, scoped);
  case WSP_RULE_PATTERNS:
    return WSP_PUSH(arena, &iteration->listed, scoped);
  case WSP_RULE_LOAD_AT_MOST:
  case WSP_RULE_LOAD_AT_LEAST:
    return wsp_fail(arena->context, WSP_INVALID,
                    "the iterative engine takes no load with a minimum, a personal bound or "
                    "different sizes, such as '%s'; use engine 'auto'",
                    iteration->problem->workflow->constraints.items[rule->origin].name);
  default:
    if (rule->origin < 0)
      return wsp_fail(arena->context, WSP_INVALID,
                      "the iterative engine cannot plan with deputies; use engine 'auto'");
    return wsp_fail(arena->context, WSP_INVALID,
                    "the iterative engine takes only user-independent constraints, and '%s' has a "
                    "grouping or a relation, or keeps an owner; use engine 'auto'",
                    iteration->problem->workflow->constraints.items[rule->origin].name);
  }
}

/* Returns each user's steps. */
static uint64_t *start_iteration(wsp_arena *arena, wsp_iteration *iteration) {
  const wsp_problem *problem = iteration->problem;
  for (int i = 0; i < problem->rules.count; i++)
    if (!take_rule(arena, iteration, &problem->rules.items[i]))
      return NULL;
  iteration->user_limits.items = WSP_NEW(arena, wsp_scoped_rule, iteration->limits.count);
  iteration->quotas.items = WSP_NEW(arena, wsp_scoped_rule, iteration->limits.count);
  iteration->tight.items = WSP_NEW(arena, wsp_tight_rule, iteration->at_most.count);
  iteration->critical = WSP_NEW(arena, wsp_tight_rule, iteration->at_most.count);
  iteration->takers = WSP_NEW(arena, wsp_taker, WSP_REMEMBERED_TAKERS);
  iteration->remaining = WSP_NEW(arena, uint64_t, problem->user_words);
  uint64_t *rights = WSP_NEW(arena, uint64_t, problem->workflow->user_count);
  if (!rights)
    return NULL;
  for (int user = 0; user < problem->workflow->listed_count; user++)
    wsp_add(iteration->remaining, user);
  for (int step = 0; step < problem->step_count; step++) {
    if (!problem->skipped[step])
      iteration->all_steps |= wsp_bit(step);
    WSP_EACH_BIT(user, wsp_domain(problem, step), problem->user_words) {
      rights[user] |= wsp_bit(step);
      wsp_add(iteration->remaining, user);
    }
  }
  return rights;
}

/* Section 3.1, per user. Not-equals rules need nothing here: they are masks already. */
static void start_stage(wsp_iteration *iteration, int user, uint64_t rights) {
  WSP_ASSERT(wsp_has(iteration->remaining, user));
  for (int step = 0; step < iteration->problem->step_count; step++)
    iteration->able[step] = iteration->able[step] << 1 | (iteration->rights >> step & 1);
  iteration->known_at[++iteration->stage % 64] = iteration->patterns.count;
  iteration->user = user;
  iteration->rights = rights;
  iteration->useful = iteration->super_useful = WSP_NOBODY;
  wsp_remove(iteration->remaining, user);
  iteration->user_limits.count = 0;
  for (int i = 0; i < iteration->limits.count; i++)
    if ((iteration->limits.items[i].scope & rights) || (iteration->disabled & WSP_PREPROCESSING))
      iteration->user_limits.items[iteration->user_limits.count++] = iteration->limits.items[i];
}

/* Section 3.4. After a user who added no pattern, nobody with fewer rights can add one. */
static int remove_useless_users(wsp_iteration *iteration, const uint64_t *rights) {
  int removed = 0;
  WSP_EACH_BIT(user, iteration->remaining, iteration->problem->user_words) {
    if (!(rights[user] & ~iteration->rights)) {
      wsp_remove(iteration->remaining, user);
      removed++;
    }
  }
  wsp_tick(iteration->context, iteration->problem->workflow->user_count);
  return removed;
}

/* Section 3.5. */
static int next_user(const wsp_iteration *iteration) {
  const int favourites[] = {iteration->super_useful, iteration->useful};
  if (!(iteration->disabled & WSP_DYNAMIC_ORDER))
    for (int i = 0; i < 2; i++)
      if (favourites[i] != WSP_NOBODY && wsp_has(iteration->remaining, favourites[i]))
        return favourites[i];
  return wsp_next(iteration->remaining, iteration->problem->user_words, 0);
}

static void write_plan(const wsp_iteration *iteration, int *plan) {
  WSP_EACH_IN_WORD(step, iteration->last_block, 0) {
    plan[step.at] = iteration->user;
  }
  for (int number = iteration->number; number > 0;) {
    const wsp_pattern *pattern = wsp_pattern_at(&iteration->patterns, number);
    WSP_ASSERT(pattern->parent < number);
    number = pattern->parent;
    uint64_t earlier = wsp_pattern_at(&iteration->patterns, number)->assigned;
    WSP_EACH_IN_WORD(step, pattern->assigned & ~earlier, 0) {
      plan[step.at] = pattern->user;
    }
  }
}

static void extend_patterns(wsp_iteration *iteration, int known) {
  wsp_context *context = iteration->context;
  int age = WSP_MIN(iteration->stage - 1, 63);
  for (int number = 0; number < known && !iteration->last_block && wsp_tick(context, 200);
       number++) {
    while (number >= iteration->known_at[(iteration->stage - age) % 64])
      age--;
    WSP_ASSERT(age >= 0);
    wsp_extend_pattern(iteration, number, wsp_low_bits(age));
    if (number % 256 == 0 && wsp_log_due(context))
      wsp_log(context, "iterating for %.0f s: user %d, %d patterns", wsp_now() - context->started,
              iteration->stage, iteration->patterns.count);
  }
}

static void run_stages(wsp_iteration *iteration, const uint64_t *rights) {
  wsp_context *context = iteration->context;
  wsp_counters *counters = &context->counters;
  int useless = 0;
  for (int user; !iteration->last_block && wsp_ok(context) && (user = next_user(iteration)) >= 0;) {
    int known = iteration->patterns.count;
    start_stage(iteration, user, rights[user]);
    counters->users_considered++;
    extend_patterns(iteration, known);
    if (iteration->patterns.count > known || iteration->last_block || !wsp_ok(context))
      continue;
    counters->barren_users++;
    if (!(iteration->disabled & WSP_USELESS_USERS))
      useless += remove_useless_users(iteration, rights);
  }
  counters->patterns += iteration->patterns.count;
  counters->useless_users += useless;
  /* As in the paper's tables, a refutation has considered everyone. */
  if (!iteration->last_block && wsp_ok(context))
    counters->users_considered += useless;
}

wsp_outcome wsp_iterate(wsp_context *context, const wsp_problem *problem, unsigned disabled,
                        int *plan) {
  if (problem->step_count > WSP_ITERATIVE_STEPS) {
    wsp_fail(context, WSP_INVALID,
             "the iterative engine takes at most %d steps, not %d; use engine 'auto'",
             WSP_ITERATIVE_STEPS, problem->step_count);
    return WSP_UNKNOWN;
  }
  wsp_arena arena = wsp_arena_on(context);
  wsp_iteration iteration = {.context = context, .problem = problem, .disabled = disabled};
  iteration.useful = iteration.super_useful = WSP_NOBODY;
  for (int step = 0; step < problem->step_count; step++)
    plan[step] = WSP_NOBODY;
  bool ready = wsp_patterns_init(&iteration.patterns, &arena, problem->step_count);
  const uint64_t *rights = ready ? start_iteration(&arena, &iteration) : NULL;
  if (rights && iteration.all_steps)
    run_stages(&iteration, rights);
  if (iteration.last_block)
    write_plan(&iteration, plan);
  wsp_patterns_free(&iteration.patterns);
  wsp_arena_free(&arena);
  if (!wsp_ok(context))
    return WSP_UNKNOWN;
  return iteration.last_block || !iteration.all_steps ? WSP_SAT : WSP_UNSAT;
}

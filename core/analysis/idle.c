/* Constraints that can never bind: no plan within the rights could break them. */
#include "analysis/decide.h"

#include <string.h>

/* A rule that resists longer than this is taken to matter. */
enum { NODES_PER_RULE = 2000 };

typedef struct {
  wsp_arena *arena;
  const wsp_problem *problem;
  int *plan;
} examiner;

/* Whether some plan for the rule's own steps meets the rule with another type and bound. */
static bool could_meet(const examiner *exam, const wsp_rule *rule, wsp_rule_type type, int bound) {
  wsp_rule opposite = *rule;
  opposite.type = type;
  opposite.bound = bound;
  bool *others = WSP_NEW(exam->arena, bool, exam->problem->step_count);
  if (!others)
    return true;
  memset(others, true, (size_t)exam->problem->step_count);
  for (int i = 0; i < rule->size; i++)
    others[rule->steps[i]] = false;
  wsp_problem alone = *exam->problem;
  alone.skipped = others;
  alone.rules = (wsp_rules){&opposite, 1, 1};
  return wsp_search_plan(exam->arena->context, &alone, &(wsp_settings){0},
                         (wsp_effort){.max_nodes = NODES_PER_RULE}, exam->plan) != WSP_UNSAT;
}

static bool someone_may_do(const examiner *exam, const wsp_rule *rule, int more_than) {
  int *loads = WSP_NEW(exam->arena, int, exam->problem->workflow->user_count);
  for (int i = 0; loads && i < rule->size; i++) {
    WSP_EACH_BIT(user, wsp_domain(exam->problem, rule->steps[i]), exam->problem->user_words) {
      if (++loads[user] > more_than)
        return true;
    }
  }
  return false;
}

/* A maximum can be broken by someone who takes all that they can, and a minimum by someone who
 * takes only what nobody else can. */
static bool load_can_break(const examiner *exam, const wsp_rule *rule) {
  const wsp_problem *problem = exam->problem;
  bool at_least = rule->type == WSP_RULE_LOAD_AT_LEAST;
  int *loads = WSP_NEW(exam->arena, int, problem->workflow->user_count);
  for (int i = 0; loads && i < rule->size; i++) {
    const uint64_t *users = wsp_domain(problem, rule->steps[i]);
    if (at_least && wsp_count(users, problem->user_words) > 1)
      continue;
    WSP_EACH_BIT(user, users, problem->user_words)
      loads[user] += wsp_weight_at(rule, i);
  }
  for (int user = 0; loads && user < problem->workflow->user_count; user++) {
    int bound = wsp_load_bound_of(rule, user);
    if (at_least ? loads[user] < bound : loads[user] > bound)
      return true;
  }
  return false;
}

static bool someone_has_no_group(const examiner *exam, const wsp_rule *rule) {
  for (int i = 0, groups; i < rule->size; i++) {
    WSP_EACH_BIT(user, wsp_domain(exam->problem, rule->steps[i]), exam->problem->user_words) {
      if (!wsp_links_of(rule->links, user, &groups))
        return true;
    }
  }
  return false;
}

static bool one_group_holds_everyone(const examiner *exam, const wsp_rule *rule) {
  int words = exam->problem->user_words;
  uint64_t *everyone = WSP_NEW(exam->arena, uint64_t, words);
  int *held = WSP_NEW(exam->arena, int, rule->links->group_count);
  if (!held)
    return false;
  for (int i = 0; i < rule->size; i++)
    wsp_unite(everyone, wsp_domain(exam->problem, rule->steps[i]), words);
  int count = wsp_count(everyone, words);
  WSP_EACH(link, &rule->links->pairs) {
    if (wsp_has(everyone, link->user) && ++held[link->target] == count)
      return true;
  }
  return false;
}

static bool lists_every_pattern(const wsp_rule *rule) {
  static const int partitions_of[] = {1, 1, 2, 5, 15, 52, 203, 877};
  int distinct = 0;
  for (int i = 0; rule->size < WSP_COUNT_OF(partitions_of) && i < rule->bound; i++) {
    int first = 0;
    while (memcmp(WSP_ROW(rule->patterns, first, rule->size),
                  WSP_ROW(rule->patterns, i, rule->size), (size_t)rule->size * sizeof(int)) != 0)
      first++;
    if (first == i && ++distinct == partitions_of[rule->size])
      return true;
  }
  return false;
}

static bool can_break(const examiner *exam, const wsp_rule *rule) {
  int bound = rule->bound;
  switch (rule->type) {
  case WSP_RULE_APART:
    return someone_may_do(exam, rule, 1);
  case WSP_RULE_MAX_LOAD:
    return someone_may_do(exam, rule, bound);
  case WSP_RULE_SAME:
  case WSP_RULE_AT_MOST:
    return bound < rule->size && could_meet(exam, rule, WSP_RULE_AT_LEAST, bound + 1);
  case WSP_RULE_AT_LEAST:
    return bound > 1 && could_meet(exam, rule, WSP_RULE_AT_MOST, bound - 1);
  case WSP_RULE_PATTERNS:
    return !lists_every_pattern(rule);
  case WSP_RULE_ONE_GROUP:
    return rule->size > 1 ? !one_group_holds_everyone(exam, rule)
                          : someone_has_no_group(exam, rule);
  case WSP_RULE_GROUPS_AT_MOST:
    return someone_has_no_group(exam, rule) ||
           (bound < rule->size && could_meet(exam, rule, WSP_RULE_GROUPS_AT_LEAST, bound + 1));
  case WSP_RULE_GROUPS_AT_LEAST:
    return someone_has_no_group(exam, rule) ||
           (bound > 1 && could_meet(exam, rule, WSP_RULE_GROUPS_AT_MOST, bound - 1));
  case WSP_RULE_RELATED:
    return could_meet(exam, rule, WSP_RULE_UNRELATED, 0);
  case WSP_RULE_UNRELATED:
    return could_meet(exam, rule, WSP_RULE_RELATED, 0);
  case WSP_RULE_LOAD_AT_MOST:
  case WSP_RULE_LOAD_AT_LEAST:
    return load_can_break(exam, rule);
  default:
    return true;
  }
}

bool wsp_idle_constraints(wsp_arena *arena, const wsp_workflow *workflow, wsp_ints *idle) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  examiner exam = {&scratch, wsp_lower(arena, workflow, false),
                   WSP_NEW(arena, int, wsp_plan_size(workflow))};
  bool *binds = WSP_NEW(arena, bool, workflow->constraints.count);
  if (!exam.problem || !binds)
    return false;
  WSP_EACH(rule, &exam.problem->rules) {
    if (!wsp_tick(arena->context, workflow->user_count))
      break;
    if (rule->origin >= 0)
      binds[rule->origin] = binds[rule->origin] || can_break(&exam, rule);
    wsp_arena_free(&scratch);
  }
  for (int i = 0; i < workflow->constraints.count; i++)
    if (!binds[i] && !workflow->constraints.items[i].soft &&
        !workflow->constraints.items[i].condition &&
        !workflow->constraints.items[i].kind->only_for_rounds)
      (void)WSP_PUSH(arena, idle, i);
  return wsp_ok(arena->context);
}

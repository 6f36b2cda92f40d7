/* A workflow as the engines and encoders see it: acts are folded into the user sets, and each
 * constraint has become one or more rules of a few fixed types. */
#ifndef WSP_PROBLEM_H
#define WSP_PROBLEM_H

#include "model/workflow.h"

typedef enum {
  WSP_RULE_APART,
  WSP_RULE_SAME,
  WSP_RULE_AT_MOST,
  WSP_RULE_AT_LEAST,
  WSP_RULE_MAX_LOAD,
  WSP_RULE_PATTERNS,
  /* The rest depend on who the users are. */
  WSP_RULE_ONE_GROUP,
  WSP_RULE_GROUPS_AT_MOST,
  WSP_RULE_GROUPS_AT_LEAST,
  WSP_RULE_RELATED,
  WSP_RULE_UNRELATED,
  WSP_RULE_BARRED,       /* the user `bound` takes none of the steps; only ever soft */
  WSP_RULE_LOAD_AT_MOST, /* these two have `loads` */
  WSP_RULE_LOAD_AT_LEAST,
  WSP_RULE_TYPES
} wsp_rule_type;

/* Each user's steps weigh at most, or at least, that user's bound. All the weights and bounds are
 * within 1e9 + 1, and so is the sum of the weights. Under a minimum, the rule's own `bound` is 0.
 */
typedef struct {
  const int *weights; /* parallel to the rule's steps, and none is 0; NULL if all are 1 */
  wsp_links own;      /* the users whose bound is not the rule's, each linked to their own */
} wsp_rule_loads;

typedef struct {
  wsp_rule_type type;
  int size, bound;
  const int *steps;
  const wsp_links *links;
  const int *patterns; /* `bound` min-vectors */
  int origin;          /* the constraint that it came from, or -1 */
  bool soft;
  const wsp_rule_loads *loads;
} wsp_rule;

static inline int wsp_weight_at(const wsp_rule *rule, int position) {
  return rule->loads->weights ? rule->loads->weights[position] : 1;
}

static inline int wsp_load_bound_of(const wsp_rule *rule, int user) {
  int count;
  const wsp_link *own = wsp_links_of(&rule->loads->own, user, &count);
  return own ? own->target : rule->bound;
}

static inline bool wsp_rule_names_users(const wsp_rule *rule) {
  return rule->type >= WSP_RULE_ONE_GROUP;
}

typedef WSP_LIST(wsp_rule) wsp_rules;

typedef struct {
  const wsp_workflow *workflow;
  int step_count, user_words; /* a step for each place in the workflow's plans */
  uint64_t *domains;          /* per step, the users who can have it */
  const bool *skipped;
  wsp_rules rules;
  bool has_bars;          /* some constraint has taken users from the domains */
  const wsp_costs *costs; /* the workflow's, when cost is to be minimized */
} wsp_problem;

static inline uint64_t *wsp_domain(const wsp_problem *problem, int step) {
  return WSP_ROW(problem->domains, step, problem->user_words);
}

static inline size_t wsp_domains_size(const wsp_problem *problem) {
  return (size_t)problem->step_count * (size_t)problem->user_words;
}

/* The step that holds the principal of one of the workflow's steps, which may be that one. */
static inline int wsp_principal_step(const wsp_problem *problem, int step) {
  int second = problem->workflow->step_count + step;
  return second < problem->step_count && !problem->skipped[second] ? second : step;
}

/* principals.c. For a workflow with deputies: sets up the principals' steps, and skips those that
 * are not needed. `skipped` is the problem's. */
bool wsp_add_principals(wsp_arena *arena, wsp_problem *problem, bool *skipped);

/* Soft constraints and costs are left out unless `priced`. */
wsp_problem *wsp_lower(wsp_arena *arena, const wsp_workflow *workflow, bool priced);

/* A copy of the problem with more rules. It shares the domains. */
wsp_problem *wsp_with_rules(wsp_arena *arena, const wsp_problem *problem, const wsp_rule *rules,
                            int count);

/* Users whom nothing in some steps and rules tells apart, so that any two can trade places. */
typedef struct {
  int count;          /* of users who can take one of the steps */
  int *users;         /* those users, ascending */
  int *class_of;      /* parallel to `users` */
  int class_count;    /* classes are numbered by first member */
  int *steps_allowed; /* per class: no plan needs more of its members than this */
} wsp_classes;

/* With `steps` NULL, over the whole problem. */
bool wsp_classify(wsp_arena *arena, const wsp_problem *problem, const int *steps, int step_count,
                  const wsp_rules *rules, wsp_classes *classes);

/* twin_steps.c. For each step, an earlier one with the same users, size and rules, or itself. */
int *wsp_twin_steps(wsp_arena *arena, const wsp_problem *problem);

/* One label per user, equal for users whom no rule singles out from each other. NULL if no rule
 * names users, and on failure. */
int *wsp_label_users(wsp_arena *arena, const wsp_problem *problem, const wsp_rules *rules);

#endif

/* A component as a pseudo-Boolean formula. Its size follows the rights and the rules.
 *
 * An *assignment variable*, `x` for short, says that a step goes to one of the users who may have
 * it, and a plan makes one true per step. Some rules add auxiliary variables. Every rule becomes
 * *linear constraints*: a weighted sum of literals is at most a bound. A *capacity constraint* is
 * one that just says that at most so many of some assignment variables are true. A *floor* says
 * that at least so many of one user's are, and so has their negations. */
#ifndef WSP_FORMULA_H
#define WSP_FORMULA_H

#include "model/component.h"

/* A literal is twice its variable, plus 1 if it is the negation. */
WSP_INLINE int wsp_yes(int variable) {
  return 2 * variable;
}

WSP_INLINE int wsp_no(int variable) {
  return 2 * variable + 1;
}

typedef struct {
  int literal, weight;
} wsp_term;

typedef enum {
  WSP_GENERAL,
  WSP_IMPLIED,   /* it helps the search, and no plan needs checking against it */
  WSP_USER_LOAD, /* one user's assignment variables, or their negations, with several weights */
  WSP_USER_FLOOR,
  WSP_USER_CAPACITY,
  WSP_GROUP_CAPACITY,
  WSP_OTHER_CAPACITY
} wsp_linear_type;

typedef struct {
  int first, count; /* its terms */
  int bound;
  int rule; /* its place in the component; -1 for one that follows from several */
  wsp_linear_type type;
} wsp_linear;

typedef struct {
  wsp_arena *arena;
  const wsp_component *component;
  int step_count, assignment_count, variable_count; /* assignment variables come first */
  int *starts;            /* per step, its first x; users ascend within a step */
  int *step_of, *user_of; /* per x; users have the problem's numbers */
  WSP_LIST(double) costs; /* per variable; empty if the component is not priced */
  WSP_LIST(wsp_linear) linears;
  WSP_LIST(wsp_term) terms;
  bool only_capacities; /* a plan that keeps them is valid, and pays only for its assignments */
  bool only_loads;      /* the same, if it keeps the floors and loads too, as local search does */
  int *capacity_starts, *capacities; /* per x, the capacity constraints that hold it */
  bool *blamed; /* per rule: it has ruled out an assignment, or has a part in a proof */
#ifdef WSP_ASSERTS
  const struct wsp_staffing_hook *hook; /* NULL but in tests */
#endif
} wsp_formula;

/* NULL on failure. `presolve` may leave a step with no user. */
wsp_formula *wsp_formula_new(wsp_arena *arena, const wsp_component *component, bool presolve);
/* The assignment variable, or -1. */
int wsp_find_assignment(const wsp_formula *formula, int step, int user);
/* With -1, blames them all. */
void wsp_blame_rule(const wsp_formula *formula, int rule);

/* linearize.c. Writes the linear constraints of all the rules. */
bool wsp_linearize(wsp_formula *formula);
/* Whether the rule becomes capacity constraints and nothing else. */
bool wsp_rule_is_capacity(const wsp_rule *rule);

/* cliques.c. Adds a separation for each large set of steps that are separated pairwise. */
void wsp_add_cliques(wsp_arena *arena, const wsp_component *component, wsp_rules *cliques);

/* presolve.c. Returns whether it has dropped variables, and so left the constraints out of date. */
bool wsp_presolve(wsp_arena *scratch, wsp_formula *formula);

WSP_INLINE const wsp_term *wsp_terms(const wsp_formula *formula, const wsp_linear *linear) {
  return formula->terms.items + linear->first;
}

WSP_INLINE bool wsp_is_capacity(wsp_linear_type type) {
  return type >= WSP_USER_CAPACITY;
}

/* A capacity, a floor or a load. */
WSP_INLINE bool wsp_is_about_loads(wsp_linear_type type) {
  return type >= WSP_USER_LOAD;
}

#endif

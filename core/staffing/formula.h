/* A component in terms of who gets which step. Its size follows the rights and the rules.
 *
 * An *offer* is a pair of a step and a user who may have it, and a plan takes one offer per step.
 * Each offer is a 0/1 variable, and some rules add variables of their own. Every rule becomes
 * *rows*: a weighted sum of literals is at most a bound. A *cap* is a row that just counts offers.
 */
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
  WSP_USER_CAPACITY,
  WSP_GROUP_CAPACITY,
  WSP_PAIR_CAPACITY
} wsp_linear_type;

typedef struct {
  int first, count; /* its terms */
  int bound;
  int rule; /* its place in the component; -1 for one that follows from several */
  wsp_linear_type type;
  bool implied; /* it helps the search, and no plan needs checking against it */
} wsp_linear;

typedef struct {
  wsp_arena *arena;
  const wsp_component *component;
  int step_count, assignment_count, variable_count;
  int *starts;            /* per step, its first offer; users ascend within a step */
  int *step_of, *user_of; /* per offer; users have the problem's numbers */
  WSP_LIST(double) costs; /* per variable; empty if the component is not priced */
  WSP_LIST(wsp_linear) linears;
  WSP_LIST(wsp_term) terms;
  bool only_capacities; /* a plan that keeps the caps is valid, and pays only for its offers */
  int *capacity_starts, *capacities; /* per offer, the caps that hold it */
  bool *blamed; /* per rule: it has ruled out an offer, or has a part in a proof */
} wsp_formula;

/* offers.c. NULL on failure. With `sift`, steps that have one user take offers from the others,
 * which may leave some with none. */
wsp_formula *wsp_formula_new(wsp_arena *arena, const wsp_component *component, bool sift);
/* The offer, or -1. */
int wsp_find_assignment(const wsp_formula *formula, int step, int user);

void wsp_blame_linear(const wsp_formula *formula, const wsp_linear *linear);

/* rows.c. Writes the rows of all the rules. */
bool wsp_linearize(wsp_formula *formula);

/* Whether the rule becomes caps and nothing else. */
bool wsp_rule_is_capacity(const wsp_rule *rule);

/* cliques.c. Adds a separation for each large set of steps that are separated pairwise. */
bool wsp_add_cliques(wsp_arena *arena, const wsp_component *component, wsp_rules *cliques);

WSP_INLINE const wsp_term *wsp_terms(const wsp_formula *formula, const wsp_linear *linear) {
  return formula->terms.items + linear->first;
}

#endif

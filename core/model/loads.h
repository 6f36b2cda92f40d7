/* A user's *load* under a constraint is the sum of the sizes of their steps in its scope. Sizes and
 * bounds are *amounts*: whole numbers of thousandths, so that sums are exact. */
#ifndef WSP_LOADS_H
#define WSP_LOADS_H

#include "model/meaning.h"

enum { WSP_UNIT = 1000, WSP_LARGEST_SIZE = 1000000 };

/* More than any load, so all bounds from here on mean the same. */
#define WSP_BEYOND_ALL_LOADS ((int64_t)WSP_UNIT * WSP_LARGEST_SIZE * 10 * WSP_MAX_STEPS)

typedef enum { WSP_EXACTLY, WSP_ROUND_DOWN, WSP_ROUND_UP } wsp_rounding;

/* -1 for anything but a number that is 0 or more, and with WSP_EXACTLY for one that is finer than
 * an amount. The noise of floating point is not counted. */
int64_t wsp_amount_of(wsp_value value, wsp_rounding rounding);
void wsp_say_amount(wsp_text *text, int64_t amount);

static inline int64_t wsp_common_divisor(int64_t a, int64_t b) {
  while (b != 0) {
    int64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

/* The step as stated, of which this may be a seat or a copy. */
static inline int wsp_origin_of(const wsp_workflow *workflow, int step) {
  return workflow->origins ? workflow->origins[step] : step;
}

static inline int64_t wsp_size_of(const wsp_workflow *workflow, int step) {
  return workflow->sizes ? workflow->sizes[wsp_origin_of(workflow, step)] : WSP_UNIT;
}

/* ---- Bounds ---- */

/* The bound of a load, where the constraint's whole number does not say it all. */
struct wsp_load_bound {
  int64_t common;        /* for those who have none of their own; -1 if there is none */
  const char *fact_name; /* of the user's fact that is their own bound; NULL if there is none */
  int fact;
};

static inline bool wsp_is_load(const wsp_constraint *constraint) {
  return constraint->kind->argument == WSP_A_PERSONAL_BOUND;
}

static inline bool wsp_is_least_load(const wsp_constraint *constraint) {
  return wsp_is_load(constraint) && !wsp_holds_for_fewer(constraint);
}

static inline bool wsp_is_personal(const wsp_constraint *constraint) {
  return constraint->load && constraint->load->fact_name;
}

/* Loads are whole amounts, so to round a bound towards them loses nothing. */
static inline wsp_rounding wsp_rounding_for(const wsp_kind *kind) {
  return kind->relax == WSP_HOLDS_FOR_FEWER ? WSP_ROUND_DOWN : WSP_ROUND_UP;
}

/* For a constraint that is personal. */
wsp_value wsp_own_bound(const wsp_facts *facts, const wsp_constraint *constraint, int user);
/* With none, these give one that every load meets. */
int64_t wsp_common_bound(const wsp_constraint *constraint);
int64_t wsp_bound_for(const wsp_workflow *workflow, const wsp_constraint *constraint, int user);

/* The settled act on the step, if the constraint lets that stand though its person's bound has
 * since come down. Else NULL. */
const wsp_act *wsp_standing_act(const wsp_workflow *workflow, const wsp_constraint *constraint,
                                int step);

/* ---- Whom a minimum binds ---- */

/* A step's *takers* have the right to it in their own name, and meet its conditions. They are found
 * once for a case, so a question that narrows the rights still asks for every minimum. */
struct wsp_takers {
  int step_count, words;
  uint64_t *users; /* per step as stated */
};

/* Whether one of its constraints is a minimum of load, and with `only_hard` no soft one. */
bool wsp_has_least_load(const wsp_workflow *workflow, bool only_hard);

/* Sets `takers` from the rights, if some constraint needs them. */
bool wsp_find_takers(wsp_arena *arena, wsp_workflow *workflow);
/* Gives the workflow takers of its own, without those users. */
bool wsp_excuse_takers(wsp_arena *arena, wsp_workflow *workflow, const uint64_t *users);
/* Adds the step's to a set of users. */
void wsp_add_takers(const wsp_workflow *workflow, int step, uint64_t *users);

#endif

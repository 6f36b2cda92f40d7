/* What max_load and min_load share. */
#ifndef WSP_KIND_LOADS_H
#define WSP_KIND_LOADS_H

#include "kinds/kinds.h"
#include "model/loads.h"

/* The steps of a scope that have no user yet. */
typedef struct {
  int64_t total, largest, divisor; /* of their sizes */
  int count;                       /* of those that have a size */
} wsp_open_load;

/* Adds each step's size to its user's entry in the scope's `loads`. The second takes them out. */
wsp_open_load wsp_add_up_loads(const wsp_scope *scope);
void wsp_clear_loads(const wsp_scope *scope);

static inline int64_t wsp_size_at(const wsp_workflow *workflow, const wsp_constraint *constraint,
                                  int position) {
  return wsp_size_of(workflow, constraint->steps[position]);
}

/* Sizes in a rule are *weights*: multiples of their greatest common divisor. */
typedef struct {
  int64_t unit;
  int total;
  const int *weights; /* NULL if all are 1 */
} wsp_weighing;

/* Takes the steps of size 0 out of the lowering, unless all have that size; then `total` is 0.
 * False on failure. */
bool wsp_weigh_steps(wsp_lowering *lowering, wsp_weighing *weighing);
/* `own` is NULL, or the users whose bound is not `bound`. */
bool wsp_emit_load(wsp_lowering *lowering, wsp_rule_type type, int bound, const int *weights,
                   const wsp_links *own);

/* As in "3", or "their most_reviews (or else 3)". */
void wsp_say_load_bound(wsp_text *text, const wsp_constraint *constraint);

#endif

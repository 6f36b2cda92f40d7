/* Looks for the cheapest solution of a program, and for the proof that it is.
 *
 * The relaxation of the whole is solved once. After that all work is on *parts*, mostly as small
 * programs with a tree each. A *probe* is the part that the reduced costs leave under a limit
 * near the bound. If it has no solution the bound rises, and otherwise it has the cheapest. A
 * *neighbourhood* is the part that keeps most groups as they are in the best solution so far.
 *
 * These do not pay: a first solution from the columns that the relaxation leaves fractional, and
 * propagating limits after a branch. */
#ifndef WSP_OPTIMIZER_H
#define WSP_OPTIMIZER_H

#include "base/pace.h"
#include "integer/tree.h"

typedef struct {
  wsp_arena arena;
  wsp_tree *tree; /* its own or the whole's; NULL if there is none at present */
  double limit;
} wsp_part;

typedef struct {
  const wsp_program *program;
  double granularity;
  double lower, best; /* as in wsp_cost_bounds; the caller may improve either between turns */
  int *solution;      /* of that cost, or near it: the caller need fill in only the groups */

  wsp_context *context;
  wsp_tree whole;
  double root_bound, *root_costs; /* the relaxation's bound, and its reduced costs */
  wsp_lp_status root_status;
  wsp_pseudocosts pseudocosts;
  int *least, *most; /* scratch, per column */
  wsp_part probe, neighbourhood;
  double reach; /* how far above the root's bound the next probe looks */
  wsp_pace pace;
  int *freed; /* scratch, per group */
  bool *is_freed;
} wsp_optimizer;

/* Whether a program with so many columns and rows, and so many entries, would leave most of the
 * memory free, with all that is built on it. */
bool wsp_program_fits(const wsp_context *context, int64_t variables, int64_t entries);

/* NULL on failure. wsp_optimizer_end must follow. Each `helper` above 0 tries neighbourhoods of its
 * own, and probes just below the best solution. */
wsp_optimizer *wsp_optimizer_new(wsp_arena *arena, const wsp_program *program, double granularity,
                                 int helper);
/* It may be NULL. */
void wsp_optimizer_end(wsp_optimizer *optimizer);

/* Returns whether it has found a better solution. `lower` reaches `best` once that is proven. */
bool wsp_optimizer_turn(wsp_optimizer *optimizer, int64_t work);

/* neighbourhoods.c. Narrows `least` and `most` to a neighbourhood. */
void wsp_draw_neighbourhood(wsp_optimizer *optimizer);

#endif

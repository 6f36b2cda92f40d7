/* The search for the cheapest plan by branch and bound, on a formula's reformulation. */
#ifndef WSP_BRANCHING_H
#define WSP_BRANCHING_H

#include "integer/optimizer.h"
#include "staffing/reformulation.h"

typedef struct {
  const wsp_reformulation *form;
  wsp_optimizer *optimizer; /* NULL if the program plainly has no solution */
  int *values;              /* scratch, per column of the reformulation */
} wsp_branching;

/* Whether the memory that is left is ample for it. */
bool wsp_branching_fits(const wsp_formula *formula);
/* wsp_optimizer_end must follow, whatever happens. */
bool wsp_start_branching(wsp_branching *branching, wsp_arena *arena, const wsp_formula *formula,
                         double granularity, int helper);
void wsp_branching_turn(wsp_branching *branching, int64_t work, wsp_cost_bounds *bounds);

#endif

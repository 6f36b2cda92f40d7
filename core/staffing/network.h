/* The capacity constraints that nest, as a network in which each step sends one unit to the sink:
 *
 *     step -> [its group's capacity] -> its user's innermost one -> those around that -> sink
 *
 * A floor nests as a capacity does, and is a lower bound on its arc.
 *
 * Every plan is a max flow. So if some unit cannot get through there is no plan, and no plan is
 * cheaper than the min-cost flow. Where all the capacities nest, that is itself a plan. */
#ifndef WSP_NETWORK_H
#define WSP_NETWORK_H

#include "staffing/formula.h"

typedef struct {
  int to, reverse, residual;
  int x; /* the assignment variable that it stands for, or -1 */
  double cost;
} wsp_network_arc;

/* Nodes are the steps, then the sink, then the capacities. A group's has an entry and an exit. */
typedef struct {
  const wsp_formula *formula;
  int node_count, sink;
  int *starts; /* per node, its first arc */
  wsp_network_arc *arcs;
  int *linear_of; /* per node: the constraint whose bound is on its arcs, or -1 */
} wsp_network;

/* The capacity of a constraint's arc. */
static inline int wsp_most_through(const wsp_linear *linear) {
  return linear->type == WSP_USER_FLOOR ? linear->count : linear->bound;
}

/* `costs` has one for each assignment variable, or is NULL. */
bool wsp_build_network(wsp_arena *arena, const wsp_formula *formula, const double *costs,
                       wsp_network *network);
/* Writes the variable that each step's unit takes. Past a group it may be only the nearest. */
void wsp_read_network(const wsp_network *network, int *choices);

/* min_cost_flow.c. Sets `cost`. If some unit cannot get through, it returns false, blames the cut,
 * and marks in `short_steps`, unless NULL, some steps with too few places between them. It
 * does the same, but marks no step, if some floor cannot be reached. */
bool wsp_min_cost_flow(wsp_arena *arena, wsp_network *network, double *cost, bool *short_steps);

#endif

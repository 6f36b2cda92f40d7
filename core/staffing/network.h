/* The caps that nest, as a network in which each step sends one unit of flow to the sink:
 *
 *     step -> [its cap on a group] -> its innermost cap on a user -> the caps around that -> sink
 *
 * Every plan is such a flow. So if there is none there is no plan, and no plan is cheaper than the
 * cheapest. Where all the caps nest, that flow is itself a plan. */
#ifndef WSP_NETWORK_H
#define WSP_NETWORK_H

#include "staffing/formula.h"

typedef struct {
  int to, twin, room;
  int x; /* that it stands for, or -1 */
  double cost;
} wsp_network_arc;

/* Nodes are the steps, then the sink, then the caps. */
typedef struct {
  const wsp_formula *formula;
  int node_count, sink;
  int *starts; /* per node, its first arc */
  wsp_network_arc *arcs;
  int *linear_of; /* per node: the cap whose bound is on its arcs, or -1 */
} wsp_network;

/* network.c. `costs` has one for each offer, or is NULL. */
bool wsp_build_network(wsp_arena *arena, const wsp_formula *formula, const double *costs,
                       wsp_network *network);
/* Writes the offer that the flow gives each step. Behind a cap on a group it may be only the
 * nearest. */
void wsp_read_network(const wsp_network *network, int *choices);

/* max_flow.c. Finds the cheapest flow and sets `cost`. If there is none, it returns false, blames
 * the caps in the way, and marks in `short_steps`, unless NULL, some steps with too few places
 * between them. */
bool wsp_min_cost_flow(wsp_arena *arena, wsp_network *network, double *cost, bool *short_steps);

#endif

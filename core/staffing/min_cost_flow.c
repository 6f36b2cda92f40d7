/* Min-cost flow by successive shortest paths: each step in turn sends its unit along the cheapest
 * augmenting path, which may move other steps on. Node potentials keep every arc's cost from being
 * negative, so Dijkstra's method finds the path, and stops at the sink, which is usually near. */
#include "staffing/invariants.h"
#include "staffing/network.h"

typedef struct {
  double distance;
  int node;
} heap_node;

typedef struct {
  double potential, distance;
  int seen;  /* 1 + the last step whose search reached it */
  int entry; /* the arc by which it did */
  bool done;
} node_state;

typedef struct {
  wsp_arena *arena;
  wsp_network *network;
  node_state *nodes;
  int *settled, settled_count; /* in order; also the queue of those as near as the last */
  WSP_LIST(heap_node) heap;
} path_finder;

static void push_node(path_finder *finder, heap_node item) {
  if (!WSP_PUSH(finder->arena, &finder->heap, item))
    return;
  heap_node *heap = finder->heap.items;
  int at = finder->heap.count - 1;
  for (; at > 0 && heap[(at - 1) / 2].distance > item.distance; at = (at - 1) / 2)
    heap[at] = heap[(at - 1) / 2];
  heap[at] = item;
}

static int pop_nearest(path_finder *finder) {
  heap_node *heap = finder->heap.items, last = heap[--finder->heap.count];
  int nearest = heap[0].node, count = finder->heap.count, at = 0;
  for (int child; (child = 2 * at + 1) < count; at = child) {
    if (child + 1 < count && heap[child + 1].distance < heap[child].distance)
      child++;
    if (heap[child].distance >= last.distance)
      break;
    heap[at] = heap[child];
  }
  heap[at] = last;
  return nearest;
}

static void settle(path_finder *finder, int node) {
  finder->nodes[node].done = true;
  finder->settled[finder->settled_count++] = node;
}

static void relax_arcs(path_finder *finder, int node, int stamp) {
  const wsp_network *network = finder->network;
  const node_state *from = &finder->nodes[node], *sink = &finder->nodes[network->sink];
  for (int at = network->starts[node]; at < network->starts[node + 1]; at++) {
    const wsp_network_arc *arc = &network->arcs[at];
    node_state *to = &finder->nodes[arc->to];
    if (arc->residual == 0 || (to->seen == stamp && to->done))
      continue;
    double reduced = arc->cost + from->potential - to->potential;
    double distance = from->distance + WSP_MAX(reduced, 0);
    if ((to->seen == stamp && distance >= to->distance) ||
        (sink->seen == stamp && distance >= sink->distance))
      continue;
    *to = (node_state){to->potential, distance, stamp, at, false};
    if (reduced > 0)
      push_node(finder, (heap_node){distance, arc->to});
    else
      settle(finder, arc->to);
    if (to == sink && to->done)
      return;
  }
}

/* If there is no path, `settled` holds all that the step can reach. */
static bool find_path(path_finder *finder, int step) {
  const wsp_network *network = finder->network;
  node_state *sink = &finder->nodes[network->sink];
  finder->settled_count = finder->heap.count = 0;
  finder->nodes[step] = (node_state){finder->nodes[step].potential, 0, step + 1, -1, false};
  sink->done = false;
  settle(finder, step);
  for (int next = 0; !sink->done;) {
    if (next < finder->settled_count) {
      int node = finder->settled[next++];
      relax_arcs(finder, node, step + 1);
      if (!wsp_tick(finder->arena->context,
                    10 + 2L * (network->starts[node + 1] - network->starts[node])))
        return false;
    } else if (finder->heap.count == 0) {
      return false;
    } else {
      int node = pop_nearest(finder);
      if (!finder->nodes[node].done)
        settle(finder, node);
    }
  }
  return true;
}

static double augment_path(path_finder *finder) {
  const wsp_network *network = finder->network;
  double cost = 0, length = finder->nodes[network->sink].distance;
  for (int i = 0; i < finder->settled_count; i++) {
    node_state *node = &finder->nodes[finder->settled[i]];
    node->potential += node->distance - length;
  }
  for (int node = network->sink; finder->nodes[node].entry >= 0;) {
    wsp_network_arc *arc = &network->arcs[finder->nodes[node].entry];
    wsp_network_arc *back = &network->arcs[arc->reverse];
    WSP_ASSERT(arc->residual > 0);
    arc->residual--;
    back->residual++;
    cost += arc->cost;
    node = back->to;
  }
  return cost;
}

/* A capacity's own arc is its node's first. At a group's exit, it is also that capacity which keeps
 * each shared arc to one unit. */
static bool is_in_cut(const path_finder *finder, int node, int stamp) {
  const wsp_network *network = finder->network;
  if (network->linear_of[node] != network->linear_of[node - 1])
    return finder->nodes[network->arcs[network->starts[node]].to].seen != stamp;
  for (int at = network->starts[node]; at < network->starts[node + 1]; at++)
    if (network->arcs[at].x >= 0 && finder->nodes[network->arcs[at].to].seen != stamp)
      return true;
  return false;
}

bool wsp_min_cost_flow(wsp_arena *arena, wsp_network *network, double *cost, bool *short_steps) {
  const wsp_formula *formula = network->formula;
  path_finder finder = {.arena = arena,
                        .network = network,
                        .nodes = WSP_NEW(arena, node_state, network->node_count),
                        .settled = WSP_NEW(arena, int, network->node_count)};
  *cost = 0;
  if (!finder.settled)
    return false;
  int sent = 0;
  while (sent < network->sink && find_path(&finder, sent)) {
    *cost += augment_path(&finder);
    sent++;
  }
  WSP_ASSERT(wsp_network_carries(network, sent));
  if (sent == network->sink)
    return true;
  WSP_ASSERT(!wsp_ok(arena->context) ||
             wsp_cut_is_short(network, finder.settled, finder.settled_count));
  if (short_steps)
    for (int step = 0; step < network->sink; step++)
      short_steps[step] = finder.nodes[step].seen == sent + 1;
  for (int node = network->sink + 1; node < network->node_count; node++)
    if (finder.nodes[node].seen == sent + 1 && is_in_cut(&finder, node, sent + 1))
      wsp_blame_rule(formula, formula->linears.items[network->linear_of[node]].rule);
  return false;
}

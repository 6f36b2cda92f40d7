/* Successive shortest paths: each step in turn sends its unit the cheapest way, which may move
 * other steps on. Node prices keep every arc's cost from being negative, so Dijkstra's method finds
 * the way, and it stops at the sink, which is usually near. */
#include "staffing/network.h"

typedef struct {
  double distance;
  int node;
} far_node;

typedef struct {
  double price, distance;
  int seen;  /* 1 + the last step whose search reached it */
  int entry; /* the arc by which it did */
  bool done;
} node_state;

typedef struct {
  wsp_arena *arena;
  wsp_network *network;
  node_state *nodes;
  int *settled, settled_count; /* in order; also the queue of those as near as the last */
  WSP_LIST(far_node) heap;
} path_finder;

static void push_far(path_finder *finder, far_node item) {
  if (!WSP_PUSH(finder->arena, &finder->heap, item))
    return;
  far_node *heap = finder->heap.items;
  int at = finder->heap.count - 1;
  for (; at > 0 && heap[(at - 1) / 2].distance > item.distance; at = (at - 1) / 2)
    heap[at] = heap[(at - 1) / 2];
  heap[at] = item;
}

static int pop_far(path_finder *finder) {
  far_node *heap = finder->heap.items, last = heap[--finder->heap.count];
  int nearest = heap[0].node, count = finder->heap.count, at = 0;
  for (int child; (child = 2 * at + 1) < count; at = child) {
    child += child + 1 < count && heap[child + 1].distance < heap[child].distance;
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
    if (arc->room == 0 || (to->seen == stamp && to->done))
      continue;
    double extra = arc->cost + from->price - to->price;
    double distance = from->distance + (extra > 0 ? extra : 0);
    if ((to->seen == stamp && distance >= to->distance) ||
        (sink->seen == stamp && distance >= sink->distance))
      continue;
    *to = (node_state){to->price, distance, stamp, at, false};
    if (extra > 0)
      push_far(finder, (far_node){distance, arc->to});
    else
      settle(finder, arc->to);
    if (to == sink && to->done)
      return;
  }
}

/* If there is no way, `settled` holds all that the step can reach. */
static bool find_way(path_finder *finder, int step) {
  const wsp_network *network = finder->network;
  node_state *sink = &finder->nodes[network->sink];
  finder->settled_count = finder->heap.count = 0;
  finder->nodes[step] = (node_state){finder->nodes[step].price, 0, step + 1, -1, false};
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
      int node = pop_far(finder);
      if (!finder->nodes[node].done)
        settle(finder, node);
    }
  }
  return true;
}

static double take_way(path_finder *finder) {
  const wsp_network *network = finder->network;
  double cost = 0, length = finder->nodes[network->sink].distance;
  for (int i = 0; i < finder->settled_count; i++)
    finder->nodes[finder->settled[i]].price += finder->nodes[finder->settled[i]].distance - length;
  for (int node = network->sink; finder->nodes[node].entry >= 0;) {
    wsp_network_arc *arc = &network->arcs[finder->nodes[node].entry],
                    *back = &network->arcs[arc->twin];
    arc->room--;
    back->room++;
    cost += arc->cost;
    node = back->to;
  }
  return cost;
}

/* Blames the caps on the way out of what a step could reach. A cap's own arc is its node's first.
 * Behind a cap on a group, it is also that cap which keeps each shared arc to one unit. */
static void blame_caps(const path_finder *finder, int stamp) {
  const wsp_network *network = finder->network;
  const wsp_formula *formula = network->formula;
  for (int node = network->sink + 1; node < network->node_count; node++) {
    bool behind = network->linear_of[node] == network->linear_of[node - 1], binds = false;
    for (int at = network->starts[node];
         at < (behind ? network->starts[node + 1] : network->starts[node] + 1); at++)
      binds |= (!behind || network->arcs[at].x >= 0) &&
               finder->nodes[network->arcs[at].to].seen != stamp;
    if (binds && finder->nodes[node].seen == stamp)
      wsp_blame_rule(formula, formula->linears.items[network->linear_of[node]].rule);
  }
}

bool wsp_min_cost_flow(wsp_arena *arena, wsp_network *network, double *cost, bool *short_steps) {
  path_finder finder = {.arena = arena,
                        .network = network,
                        .nodes = WSP_NEW(arena, node_state, network->node_count),
                        .settled = WSP_NEW(arena, int, network->node_count)};
  *cost = 0;
  if (!finder.settled)
    return false;
  for (int step = 0; step < network->sink; step++) {
    if (find_way(&finder, step)) {
      *cost += take_way(&finder);
      continue;
    }
    for (int other = 0; short_steps && other < network->sink; other++)
      short_steps[other] = finder.nodes[other].seen == step + 1;
    blame_caps(&finder, step + 1);
    return false;
  }
  return true;
}

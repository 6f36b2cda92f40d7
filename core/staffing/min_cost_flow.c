/* Min-cost flow by successive shortest paths: each step in turn sends its unit along the cheapest
 * augmenting path, which may move other steps on. Node potentials keep every arc's cost from being
 * negative, so Dijkstra's method finds the path, and stops at the sink, which is usually near.
 *
 * Floors come afterwards. Each unit that one lacks goes round the cheapest cycle through its arc,
 * which keeps the flow the cheapest that has as much on the floors so far. */
#include "staffing/invariants.h"
#include "staffing/network.h"

typedef struct {
  double distance;
  int node;
} heap_node;

typedef struct {
  double potential, distance;
  int seen;  /* the stamp of the last search that reached it */
  int entry; /* the arc by which it did */
  bool done;
} node_state;

typedef struct {
  wsp_arena *arena;
  wsp_network *network;
  node_state *nodes;
  int goal, stamp; /* the node to find a path to, and how many searches there have been */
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
  const node_state *from = &finder->nodes[node], *sink = &finder->nodes[finder->goal];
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

/* If there is no path, `settled` holds all that the start can reach. */
static bool find_path(path_finder *finder, int start) {
  const wsp_network *network = finder->network;
  node_state *sink = &finder->nodes[finder->goal];
  finder->settled_count = finder->heap.count = 0;
  finder->nodes[start] =
      (node_state){finder->nodes[start].potential, 0, ++finder->stamp, -1, false};
  sink->done = false;
  settle(finder, start);
  for (int next = 0; !sink->done;) {
    if (next < finder->settled_count) {
      int node = finder->settled[next++];
      relax_arcs(finder, node, finder->stamp);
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
  double cost = 0, length = finder->nodes[finder->goal].distance;
  for (int i = 0; i < finder->settled_count; i++) {
    node_state *node = &finder->nodes[finder->settled[i]];
    node->potential += node->distance - length;
  }
  for (int node = finder->goal; finder->nodes[node].entry >= 0;) {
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

/* How much the node's own arc must carry. */
static int floor_at(const wsp_network *network, int node) {
  const wsp_linear *linear = &network->formula->linears.items[network->linear_of[node]];
  return linear->type == WSP_USER_FLOOR ? linear->count - linear->bound : 0;
}

/* Turns every arc of the residual network about. A cycle is then looked for from the floor, whose
 * steps are few, and not from the sink, which leads to everyone. */
static void transpose_network(path_finder *finder) {
  const wsp_network *network = finder->network;
  for (int at = 0; at < network->starts[network->node_count]; at++) {
    wsp_network_arc *arc = &network->arcs[at], *back = &network->arcs[arc->reverse];
    arc->cost = -arc->cost;
    if (at < arc->reverse) {
      int residual = arc->residual;
      arc->residual = back->residual;
      back->residual = residual;
    }
  }
  for (int node = 0; node < network->node_count; node++)
    finder->nodes[node].potential = -finder->nodes[node].potential;
  wsp_tick(finder->arena->context, 3L * network->starts[network->node_count]);
}

/* The proof rests on the arcs that leave the nodes reached. */
static void blame_around_settled(const path_finder *finder) {
  const wsp_network *network = finder->network;
  const wsp_formula *formula = network->formula;
  int count = formula->component->rules.count;
  bool *rules = WSP_NEW(finder->arena, bool, count + 1); /* from -1 on */
  for (int i = 0; rules && i < finder->settled_count; i++) {
    int node = finder->settled[i];
    for (int at = network->starts[node]; at < network->starts[node + 1]; at++) {
      const int ends[] = {network->linear_of[node], network->linear_of[network->arcs[at].to]};
      for (int end = 0; end < WSP_COUNT_OF(ends); end++)
        if (ends[end] >= 0)
          rules[formula->linears.items[ends[end]].rule + 1] = true;
    }
  }
  for (int rule = -1; rules && rule < count; rule++)
    if (rules[rule + 1])
      wsp_blame_rule(formula, rule);
}

/* In the transposed network, the residual of a floor's arc is what it carries. It is *held* up to
 * the floor, so that no later cycle can take that away. */
static void hold_flow(const wsp_network *network, int node, int *held) {
  wsp_network_arc *arc = &network->arcs[network->starts[node]];
  int more = WSP_MIN(arc->residual, floor_at(network, node) - held[node]);
  arc->residual -= more;
  held[node] += more;
}

static bool reach_floor(path_finder *finder, int node, int *held, double *cost) {
  const wsp_network *network = finder->network;
  const wsp_network_arc *arc = &network->arcs[network->starts[node]];
  finder->goal = arc->to;
  for (hold_flow(network, node, held); held[node] < floor_at(network, node); held[node]++) {
    if (!find_path(finder, node)) {
      blame_around_settled(finder);
      return false;
    }
    *cost += augment_path(finder);
    WSP_ASSERT(network->arcs[arc->reverse].residual > 0);
    network->arcs[arc->reverse].residual--;
  }
  return true;
}

static bool reach_floors(path_finder *finder, double *cost) {
  const wsp_network *network = finder->network;
  wsp_ints floors = {0};
  for (int node = network->sink + 1; node < network->node_count; node++)
    if (floor_at(network, node) > 0)
      (void)WSP_PUSH(finder->arena, &floors, node);
  int *held = floors.count ? WSP_NEW(finder->arena, int, network->node_count) : NULL;
  if (!held)
    return wsp_ok(finder->arena->context);
  transpose_network(finder);
  WSP_EACH(node, &floors)
    hold_flow(network, *node, held);
  WSP_EACH(node, &floors)
    if (!reach_floor(finder, *node, held, cost))
      return false;
  WSP_EACH(node, &floors)
    network->arcs[network->starts[*node]].residual += held[*node];
  transpose_network(finder);
  WSP_ASSERT(wsp_network_carries(network, network->sink));
  return true;
}

/* The usual reason why a floor cannot be reached needs no flow: too little leads into it. */
static bool some_floor_is_starved(path_finder *finder) {
  const wsp_network *network = finder->network;
  for (int node = network->sink + 1; node < network->node_count; node++) {
    int lack = floor_at(network, node);
    for (int at = network->starts[node] + 1; lack > 0 && at < network->starts[node + 1]; at++)
      lack -= network->arcs[network->arcs[at].reverse].residual;
    if (lack > 0) {
      settle(finder, node);
      blame_around_settled(finder);
      return true;
    }
  }
  return false;
}

bool wsp_min_cost_flow(wsp_arena *arena, wsp_network *network, double *cost, bool *short_steps) {
  const wsp_formula *formula = network->formula;
  path_finder finder = {.arena = arena,
                        .network = network,
                        .goal = network->sink,
                        .nodes = WSP_NEW(arena, node_state, network->node_count),
                        .settled = WSP_NEW(arena, int, network->node_count)};
  *cost = 0;
  if (finder.settled && !formula->only_capacities && !short_steps && some_floor_is_starved(&finder))
    return false;
  if (!finder.settled)
    return false;
  int sent = 0;
  while (sent < network->sink && find_path(&finder, sent)) {
    *cost += augment_path(&finder);
    sent++;
  }
  WSP_ASSERT(wsp_network_carries(network, sent));
  if (sent == network->sink)
    return formula->only_capacities || reach_floors(&finder, cost);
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

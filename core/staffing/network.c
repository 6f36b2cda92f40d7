#include "staffing/network.h"

#include <stdlib.h>

typedef struct {
  int linear, outer; /* the constraint whose bound is on its arc, and where that leads */
} capacity_node;

typedef struct {
  int inner, arc;
} user_arc;

/* The arcs are drawn twice: to count each node's, and then to write them. */
typedef struct {
  wsp_arena *scratch;
  const wsp_formula *formula;
  const double *costs;
  wsp_network *network;
  WSP_LIST(capacity_node) nodes;
  int *inner;          /* per x: the node of its user's innermost capacity */
  int *group;          /* per x: the entry of its group's capacity, or 0 */
  int *next_arc;       /* per node */
  user_arc *user_arcs; /* per user, for one group at a time */
} network_builder;

typedef struct {
  int linear, steps;
} ranked_capacity;

static int compare_capacities(const void *left, const void *right) {
  const ranked_capacity *a = left, *b = right;
  return a->steps != b->steps ? b->steps - a->steps : a->linear - b->linear;
}

static int new_node(network_builder *builder, int linear, int outer) {
  (void)WSP_PUSH(builder->scratch, &builder->nodes, (capacity_node){linear, outer});
  return builder->nodes.count - 1;
}

/* Returns its place, once arcs have places. */
static int add_arc(network_builder *builder, int from, int to, int capacity, int x, double cost) {
  int forth = builder->next_arc[from]++, back = builder->next_arc[to]++;
  if (builder->network->arcs) {
    builder->network->arcs[forth] = (wsp_network_arc){to, back, capacity, x, cost};
    builder->network->arcs[back] = (wsp_network_arc){from, forth, 0, -1, -cost};
  }
  return forth;
}

static double assignment_cost(const network_builder *builder, int x) {
  return builder->costs ? builder->costs[x] : 0;
}

/* Wider ones go first, so one nests if all its variables have the same one around them so far. */
static void place_capacity(network_builder *builder, int index) {
  const wsp_linear *linear = &builder->formula->linears.items[index];
  const wsp_term *terms = wsp_terms(builder->formula, linear);
  bool on_group = linear->type == WSP_GROUP_CAPACITY;
  int *nodes = on_group ? builder->group : builder->inner;
  int outer = on_group ? 0 : nodes[terms[0].literal >> 1];
  for (int i = 0; i < linear->count; i++)
    if (nodes[terms[i].literal >> 1] != outer)
      return;
  int node = new_node(builder, index, on_group ? builder->nodes.count + 1 : outer);
  if (on_group)
    new_node(builder, index, -1);
  for (int i = 0; i < linear->count; i++)
    nodes[terms[i].literal >> 1] = node;
}

static bool place_nodes(network_builder *builder) {
  const wsp_formula *formula = builder->formula;
  for (int node = 0; node <= builder->network->sink; node++)
    new_node(builder, -1, -1);
  ranked_capacity *ranked = WSP_NEW(builder->scratch, ranked_capacity, formula->linears.count);
  if (!ranked || !builder->nodes.items)
    return false;
  for (int x = 0; x < formula->assignment_count; x++)
    builder->inner[x] = builder->network->sink;
  int count = 0;
  bool sorted = true;
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    if (linear->type != WSP_USER_CAPACITY && linear->type != WSP_GROUP_CAPACITY &&
        linear->type != WSP_USER_FLOOR)
      continue;
    const wsp_rule *rules = formula->component->rules.items;
    int steps = linear->rule < 0 ? linear->count : rules[linear->rule].size;
    sorted &= count == 0 || steps <= ranked[count - 1].steps;
    ranked[count++] = (ranked_capacity){l, steps};
  }
  if (!sorted)
    qsort(ranked, (size_t)count, sizeof *ranked, compare_capacities);
  for (int i = 0; i < count && wsp_tick(builder->scratch->context, 100); i++)
    place_capacity(builder, ranked[i].linear);
  return true;
}

/* Past a group's capacity, a unit no longer knows its step. So steps that share a user there share
 * the arc, at the least of their costs. */
static void connect_group(network_builder *builder, int entry) {
  const wsp_formula *formula = builder->formula;
  const wsp_linear *linear = &formula->linears.items[builder->nodes.items[entry].linear];
  const wsp_term *terms = wsp_terms(formula, linear);
  wsp_network_arc *arcs = builder->network->arcs;
  for (int i = 0; i < linear->count; i++) {
    int x = terms[i].literal >> 1, step = formula->step_of[x], inner = builder->inner[x];
    user_arc *known = &builder->user_arcs[formula->user_of[x]];
    double cost = assignment_cost(builder, x);
    if (i == 0 || step != formula->step_of[terms[i - 1].literal >> 1])
      add_arc(builder, step, entry, 1, x, 0);
    if (known->inner != inner)
      *known = (user_arc){inner, add_arc(builder, entry + 1, inner, 1, x, cost)};
    else if (arcs && cost < arcs[known->arc].cost)
      arcs[arcs[known->arc].reverse].cost = -(arcs[known->arc].cost = cost);
  }
  for (int i = 0; i < linear->count; i++)
    builder->user_arcs[formula->user_of[terms[i].literal >> 1]].inner = 0;
}

/* A capacity's own arc is drawn before any other of its node's, so it comes first there. */
static void draw_arcs(network_builder *builder, int *next_arc) {
  const wsp_formula *formula = builder->formula;
  const wsp_linear *linears = formula->linears.items;
  const capacity_node *nodes = builder->nodes.items;
  builder->next_arc = next_arc;
  for (int node = formula->step_count + 1; node < builder->nodes.count; node++)
    if (nodes[node].outer >= 0)
      add_arc(builder, node, nodes[node].outer, wsp_most_through(&linears[nodes[node].linear]), -1,
              0);
  for (int node = formula->step_count + 1; node < builder->nodes.count; node++)
    if (nodes[node].outer < 0)
      connect_group(builder, node - 1);
  for (int x = 0; x < formula->assignment_count; x++)
    if (!builder->group[x])
      add_arc(builder, formula->step_of[x], builder->inner[x], 1, x, assignment_cost(builder, x));
  wsp_tick(builder->scratch->context, 20L * formula->assignment_count);
}

static bool lay_out_arcs(wsp_arena *arena, network_builder *builder) {
  wsp_network *network = builder->network;
  int nodes = network->node_count = builder->nodes.count;
  network->starts = WSP_NEW(arena, int, nodes + 2);
  if (!(network->linear_of = WSP_NEW(arena, int, nodes)))
    return false;
  draw_arcs(builder, network->starts + 2);
  for (int node = 0; node < nodes; node++) {
    network->starts[node + 2] += network->starts[node + 1];
    network->linear_of[node] = builder->nodes.items[node].linear;
  }
  if (!(network->arcs = WSP_NEW(arena, wsp_network_arc, network->starts[nodes + 1])))
    return false;
  draw_arcs(builder, network->starts + 1);
  return wsp_ok(arena->context);
}

bool wsp_build_network(wsp_arena *arena, const wsp_formula *formula, const double *costs,
                       wsp_network *network) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  int users = formula->component->problem->workflow->user_count;
  network_builder builder = {&scratch,
                             formula,
                             costs,
                             network,
                             .inner = WSP_NEW(&scratch, int, formula->assignment_count),
                             .group = WSP_NEW(&scratch, int, formula->assignment_count),
                             .user_arcs = WSP_NEW(&scratch, user_arc, users)};
  *network = (wsp_network){.formula = formula, .sink = formula->step_count};
  bool built = place_nodes(&builder) && lay_out_arcs(arena, &builder);
  wsp_arena_free(&scratch);
  return built;
}

/* The arc out of the node that stands for a variable and carries a unit, or NULL. */
static const wsp_network_arc *arc_in_use(const wsp_network *network, int node) {
  for (int at = network->starts[node]; at < network->starts[node + 1]; at++)
    if (network->arcs[at].x >= 0 && network->arcs[at].residual == 0)
      return &network->arcs[at];
  return NULL;
}

void wsp_read_network(const wsp_network *network, int *choices) {
  const wsp_formula *formula = network->formula;
  for (int step = 0; step < formula->step_count; step++) {
    const wsp_network_arc *arc = arc_in_use(network, step);
    WSP_ASSERT(arc);
    int linear = network->linear_of[arc->to], exact = -1;
    if (linear >= 0 && formula->linears.items[linear].type == WSP_GROUP_CAPACITY) {
      const wsp_network_arc *beyond = arc_in_use(network, arc->to + 1);
      WSP_ASSERT(beyond);
      exact = wsp_find_assignment(formula, step, formula->user_of[beyond->x]);
    }
    choices[step] = exact >= 0 ? exact : arc->x;
  }
}

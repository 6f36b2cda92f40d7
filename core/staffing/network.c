#include "staffing/network.h"

#include <stdlib.h>

typedef struct {
  int linear, outer; /* the cap whose bound is on its arc, and where that leads */
} cap_node;

typedef struct {
  int inner, arc;
} user_arc;

/* The arcs are drawn twice: to count each node's, and then to write them. */
typedef struct {
  wsp_arena *scratch;
  const wsp_formula *formula;
  const double *costs;
  wsp_network *network;
  WSP_LIST(cap_node) nodes;
  int *inner,
      *gate; /* per offer: the node of its innermost cap on a user; of that on a group, or 0 */
  user_arc *user_arcs; /* per user, for one gate at a time */
} network_builder;

typedef struct {
  int linear, steps;
} ranked_cap;

static int compare_caps(const void *left, const void *right) {
  const ranked_cap *a = left, *b = right;
  return a->steps != b->steps ? b->steps - a->steps : a->linear - b->linear;
}

static int new_node(network_builder *builder, int linear, int outer) {
  (void)WSP_PUSH(builder->scratch, &builder->nodes, (cap_node){linear, outer});
  return builder->nodes.count - 1;
}

/* Returns its place, once arcs have places. */
static int add_arc(network_builder *builder, int from, wsp_network_arc arc) {
  int *starts = builder->network->starts;
  wsp_network_arc *arcs = builder->network->arcs;
  int forth = starts[from + 2 - (arcs != NULL)]++;
  arc.twin = starts[arc.to + 2 - (arcs != NULL)]++;
  if (arcs) {
    arcs[forth] = arc;
    arcs[arc.twin] = (wsp_network_arc){from, forth, 0, -1, -arc.cost};
  }
  return forth;
}

static double assignment_cost(const network_builder *builder, int x) {
  return builder->costs ? builder->costs[x] : 0;
}

static bool all_at(const wsp_formula *formula, const wsp_linear *linear, const int *nodes,
                   int node) {
  for (int i = 0; i < linear->count; i++)
    if (nodes[wsp_terms(formula, linear)[i].literal >> 1] != node)
      return false;
  return true;
}

/* Wider caps go first, so a cap nests if all its offers have the same one around them so far. */
static void place_cap(network_builder *builder, int index) {
  const wsp_formula *formula = builder->formula;
  const wsp_linear *linear = &formula->linears.items[index];
  bool on_group = linear->type == WSP_GROUP_CAPACITY;
  int *nodes = on_group ? builder->gate : builder->inner;
  int outer = on_group ? 0 : nodes[wsp_terms(formula, linear)[0].literal >> 1];
  if (!all_at(formula, linear, nodes, outer))
    return;
  int node = new_node(builder, index, on_group ? builder->nodes.count + 1 : outer);
  if (on_group)
    new_node(builder, index, -1);
  for (int i = 0; i < linear->count; i++)
    nodes[wsp_terms(formula, linear)[i].literal >> 1] = node;
}

static void place_caps(network_builder *builder) {
  const wsp_formula *formula = builder->formula;
  ranked_cap *capacities = WSP_NEW(builder->scratch, ranked_cap, formula->linears.count);
  int count = 0;
  bool sorted = true;
  for (int r = 0; capacities && r < formula->linears.count; r++) {
    const wsp_linear *linear = &formula->linears.items[r];
    if (linear->type != WSP_USER_CAPACITY && linear->type != WSP_GROUP_CAPACITY)
      continue;
    capacities[count] = (ranked_cap){
        r, linear->rule < 0 ? linear->count : formula->component->rules.items[linear->rule].size};
    sorted &= count == 0 || capacities[count].steps <= capacities[count - 1].steps;
    count++;
  }
  if (!sorted)
    qsort(capacities, (size_t)count, sizeof *capacities, compare_caps);
  for (int i = 0; i < count && wsp_tick(builder->scratch->context, 100); i++)
    place_cap(builder, capacities[i].linear);
}

/* Past a cap on a group, the flow no longer knows its step. So steps that share a user there share
 * the arc, at the least of their costs. */
static void connect_gate(network_builder *builder, int gate) {
  const wsp_formula *formula = builder->formula;
  const wsp_linear *linear = &formula->linears.items[builder->nodes.items[gate].linear];
  const wsp_term *terms = wsp_terms(formula, linear);
  wsp_network_arc *arcs = builder->network->arcs;
  for (int i = 0; i < linear->count; i++) {
    int x = terms[i].literal >> 1, step = formula->step_of[x], inner = builder->inner[x];
    user_arc *known = &builder->user_arcs[formula->user_of[x]];
    double cost = assignment_cost(builder, x);
    if (i == 0 || step != formula->step_of[terms[i - 1].literal >> 1])
      add_arc(builder, step, (wsp_network_arc){.to = gate, .room = 1, .x = x});
    if (known->inner != inner)
      *known = (user_arc){inner,
                          add_arc(builder, gate + 1,
                                  (wsp_network_arc){.to = inner, .room = 1, .x = x, .cost = cost})};
    else if (arcs && cost < arcs[known->arc].cost)
      arcs[arcs[known->arc].twin].cost = -(arcs[known->arc].cost = cost);
  }
  for (int i = 0; i < linear->count; i++)
    builder->user_arcs[formula->user_of[terms[i].literal >> 1]].inner = 0;
}

/* A cap's own arc is drawn before any other of its node's, so it comes first there. */
static void draw_arcs(network_builder *builder) {
  const wsp_formula *formula = builder->formula;
  const cap_node *nodes = builder->nodes.items;
  for (int node = formula->step_count + 1; node < builder->nodes.count; node++)
    if (nodes[node].outer >= 0)
      add_arc(builder, node,
              (wsp_network_arc){.to = nodes[node].outer,
                                .room = formula->linears.items[nodes[node].linear].bound,
                                .x = -1});
  for (int node = formula->step_count + 1; node < builder->nodes.count; node++)
    if (nodes[node].outer < 0)
      connect_gate(builder, node - 1);
  for (int x = 0; x < formula->assignment_count; x++)
    if (!builder->gate[x])
      add_arc(builder, formula->step_of[x],
              (wsp_network_arc){
                  .to = builder->inner[x], .room = 1, .x = x, .cost = assignment_cost(builder, x)});
  wsp_tick(builder->scratch->context, 20L * formula->assignment_count);
}

static bool lay_out_arcs(wsp_arena *arena, network_builder *builder) {
  wsp_network *network = builder->network;
  int nodes = network->node_count = builder->nodes.count;
  network->starts = WSP_NEW(arena, int, nodes + 2);
  if (!(network->linear_of = WSP_NEW(arena, int, nodes)))
    return false;
  draw_arcs(builder);
  for (int node = 0; node < nodes; node++) {
    network->starts[node + 2] += network->starts[node + 1];
    network->linear_of[node] = builder->nodes.items[node].linear;
  }
  if (!(network->arcs = WSP_NEW(arena, wsp_network_arc, network->starts[nodes + 1])))
    return false;
  draw_arcs(builder);
  return wsp_ok(arena->context);
}

bool wsp_build_network(wsp_arena *arena, const wsp_formula *formula, const double *costs,
                       wsp_network *network) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  int xs = formula->assignment_count, sink = formula->step_count;
  network_builder builder = {
      .scratch = &scratch,
      .formula = formula,
      .costs = costs,
      .network = network,
      .inner = WSP_NEW(&scratch, int, xs),
      .gate = WSP_NEW(&scratch, int, xs),
      .user_arcs = WSP_NEW(&scratch, user_arc, formula->component->problem->workflow->user_count)};
  *network = (wsp_network){.formula = formula, .sink = sink};
  for (int node = 0; node <= sink; node++)
    new_node(&builder, -1, -1);
  for (int x = 0; builder.inner && x < xs; x++)
    builder.inner[x] = sink;
  bool built = builder.nodes.items && builder.inner && builder.gate && builder.user_arcs;
  if (built)
    place_caps(&builder);
  built = built && lay_out_arcs(arena, &builder);
  wsp_arena_free(&scratch);
  return built;
}

/* The arc out of the node that stands for an offer and carries flow, or NULL. */
static const wsp_network_arc *arc_in_use(const wsp_network *network, int node) {
  for (int at = network->starts[node]; at < network->starts[node + 1]; at++)
    if (network->arcs[at].x >= 0 && network->arcs[at].room == 0)
      return &network->arcs[at];
  return NULL;
}

void wsp_read_network(const wsp_network *network, int *choices) {
  const wsp_formula *formula = network->formula;
  for (int step = 0; step < formula->step_count; step++) {
    const wsp_network_arc *arc = arc_in_use(network, step);
    int linear = arc ? network->linear_of[arc->to] : -1;
    bool gated = linear >= 0 && formula->linears.items[linear].type == WSP_GROUP_CAPACITY;
    const wsp_network_arc *beyond = gated ? arc_in_use(network, arc->to + 1) : NULL;
    int exact = beyond ? wsp_find_assignment(formula, step, formula->user_of[beyond->x]) : -1;
    choices[step] = exact >= 0 ? exact : arc ? arc->x : formula->starts[step];
  }
}

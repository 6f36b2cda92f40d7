#include "staffing/network.h"

#include <stdlib.h>

typedef struct {
  int row, outer; /* the cap whose bound is on its arc, and where that leads */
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
  int row, steps;
} ranked_cap;

static int compare_caps(const void *left, const void *right) {
  const ranked_cap *a = left, *b = right;
  return a->steps != b->steps ? b->steps - a->steps : a->row - b->row;
}

static int new_node(network_builder *builder, int row, int outer) {
  (void)WSP_PUSH(builder->scratch, &builder->nodes, (cap_node){row, outer});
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

static double offer_cost(const network_builder *builder, int offer) {
  return builder->costs ? builder->costs[offer] : 0;
}

static bool all_at(const wsp_formula *formula, const wsp_sum *row, const int *nodes, int node) {
  for (int i = 0; i < row->count; i++)
    if (nodes[wsp_terms(formula, row)[i].literal >> 1] != node)
      return false;
  return true;
}

/* Wider caps go first, so a cap nests if all its offers have the same one around them so far. */
static void place_cap(network_builder *builder, int index) {
  const wsp_formula *formula = builder->formula;
  const wsp_sum *row = &formula->rows.items[index];
  bool on_group = row->type == WSP_GROUP_CAP;
  int *nodes = on_group ? builder->gate : builder->inner;
  int outer = on_group ? 0 : nodes[wsp_terms(formula, row)[0].literal >> 1];
  if (!all_at(formula, row, nodes, outer))
    return;
  int node = new_node(builder, index, on_group ? builder->nodes.count + 1 : outer);
  if (on_group)
    new_node(builder, index, -1);
  for (int i = 0; i < row->count; i++)
    nodes[wsp_terms(formula, row)[i].literal >> 1] = node;
}

static void place_caps(network_builder *builder) {
  const wsp_formula *formula = builder->formula;
  ranked_cap *caps = WSP_NEW(builder->scratch, ranked_cap, formula->rows.count);
  int count = 0;
  bool sorted = true;
  for (int r = 0; caps && r < formula->rows.count; r++) {
    const wsp_sum *row = &formula->rows.items[r];
    if (row->type != WSP_USER_CAP && row->type != WSP_GROUP_CAP)
      continue;
    caps[count] =
        (ranked_cap){r, row->rule < 0 ? row->count : formula->component->rules.items[row->rule].size};
    sorted &= count == 0 || caps[count].steps <= caps[count - 1].steps;
    count++;
  }
  if (!sorted)
    qsort(caps, (size_t)count, sizeof *caps, compare_caps);
  for (int i = 0; i < count && wsp_tick(builder->scratch->context, 100); i++)
    place_cap(builder, caps[i].row);
}

/* Past a cap on a group, the flow no longer knows its step. So steps that share a user there share
 * the arc, at the least of their costs. */
static void connect_gate(network_builder *builder, int gate) {
  const wsp_formula *formula = builder->formula;
  const wsp_sum *row = &formula->rows.items[builder->nodes.items[gate].row];
  const wsp_term *terms = wsp_terms(formula, row);
  wsp_network_arc *arcs = builder->network->arcs;
  for (int i = 0; i < row->count; i++) {
    int offer = terms[i].literal >> 1, step = formula->step_of[offer],
        inner = builder->inner[offer];
    user_arc *known = &builder->user_arcs[formula->user_of[offer]];
    double cost = offer_cost(builder, offer);
    if (i == 0 || step != formula->step_of[terms[i - 1].literal >> 1])
      add_arc(builder, step, (wsp_network_arc){.to = gate, .room = 1, .offer = offer});
    if (known->inner != inner)
      *known = (user_arc){
          inner, add_arc(builder, gate + 1,
                         (wsp_network_arc){.to = inner, .room = 1, .offer = offer, .cost = cost})};
    else if (arcs && cost < arcs[known->arc].cost)
      arcs[arcs[known->arc].twin].cost = -(arcs[known->arc].cost = cost);
  }
  for (int i = 0; i < row->count; i++)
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
                                .room = formula->rows.items[nodes[node].row].bound,
                                .offer = -1});
  for (int node = formula->step_count + 1; node < builder->nodes.count; node++)
    if (nodes[node].outer < 0)
      connect_gate(builder, node - 1);
  for (int offer = 0; offer < formula->offer_count; offer++)
    if (!builder->gate[offer])
      add_arc(builder, formula->step_of[offer],
              (wsp_network_arc){.to = builder->inner[offer],
                                .room = 1,
                                .offer = offer,
                                .cost = offer_cost(builder, offer)});
  wsp_tick(builder->scratch->context, 20L * formula->offer_count);
}

static bool lay_out_arcs(wsp_arena *arena, network_builder *builder) {
  wsp_network *network = builder->network;
  int nodes = network->node_count = builder->nodes.count;
  network->starts = WSP_NEW(arena, int, nodes + 2);
  if (!(network->row_of = WSP_NEW(arena, int, nodes)))
    return false;
  draw_arcs(builder);
  for (int node = 0; node < nodes; node++) {
    network->starts[node + 2] += network->starts[node + 1];
    network->row_of[node] = builder->nodes.items[node].row;
  }
  if (!(network->arcs = WSP_NEW(arena, wsp_network_arc, network->starts[nodes + 1])))
    return false;
  draw_arcs(builder);
  return wsp_ok(arena->context);
}

bool wsp_build_network(wsp_arena *arena, const wsp_formula *formula, const double *costs,
                       wsp_network *network) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  int offers = formula->offer_count, sink = formula->step_count;
  network_builder builder = {
      .scratch = &scratch,
      .formula = formula,
      .costs = costs,
      .network = network,
      .inner = WSP_NEW(&scratch, int, offers),
      .gate = WSP_NEW(&scratch, int, offers),
      .user_arcs = WSP_NEW(&scratch, user_arc, formula->component->problem->workflow->user_count)};
  *network = (wsp_network){.formula = formula, .sink = sink};
  for (int node = 0; node <= sink; node++)
    new_node(&builder, -1, -1);
  for (int offer = 0; builder.inner && offer < offers; offer++)
    builder.inner[offer] = sink;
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
    if (network->arcs[at].offer >= 0 && network->arcs[at].room == 0)
      return &network->arcs[at];
  return NULL;
}

void wsp_read_flow(const wsp_network *network, int *choices) {
  const wsp_formula *formula = network->formula;
  for (int step = 0; step < formula->step_count; step++) {
    const wsp_network_arc *arc = arc_in_use(network, step);
    int row = arc ? network->row_of[arc->to] : -1;
    bool gated = row >= 0 && formula->rows.items[row].type == WSP_GROUP_CAP;
    const wsp_network_arc *beyond = gated ? arc_in_use(network, arc->to + 1) : NULL;
    int exact = beyond ? wsp_find_offer(formula, step, formula->user_of[beyond->offer]) : -1;
    choices[step] = exact >= 0 ? exact : arc ? arc->offer : formula->starts[step];
  }
}

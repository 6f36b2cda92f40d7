#include "flow/invariants.h"
#include "flow/tokens.h"

#ifdef WSP_ASSERTS

static bool flow_set_within(const uint64_t *part, const uint64_t *whole, int words) {
  for (int w = 0; w < words; w++)
    if (part[w] & ~whole[w])
      return false;
  return true;
}

static bool arc_passes_tokens(const wsp_flow *flow, wsp_arc arc) {
  return arc.source != WSP_OUTSIDE && arc.target != WSP_OUTSIDE &&
         flow->points[arc.source].kind != WSP_TERMINATE;
}

bool wsp_reach_is_transitive(const wsp_flow *flow) {
  int words = flow->point_words;
  for (int i = 0; i < flow->arcs.count; i++) {
    wsp_arc arc = flow->arcs.items[i];
    if (!arc_passes_tokens(flow, arc))
      continue;
    const uint64_t *reach = WSP_ROW(flow->reach, arc.source, words);
    if (!wsp_has(reach, arc.target) ||
        !flow_set_within(WSP_ROW(flow->reach, arc.target, words), reach, words))
      return false;
  }
  return true;
}

static bool may_terminate(const wsp_flow *flow, const wsp_point *point) {
  for (int i = 0; i < point->out.count; i++) {
    int target = flow->arcs.items[point->out.items[i]].target;
    if (target != WSP_OUTSIDE && flow->points[target].kind == WSP_TERMINATE)
      return true;
  }
  return false;
}

bool wsp_ranks_follow_arcs(const wsp_flow *flow) {
  for (int point = 0; point < flow->point_count; point++)
    if (flow->by_rank[flow->points[point].rank] != point)
      return false;
  for (int i = 0; i < flow->arcs.count; i++) {
    wsp_arc arc = flow->arcs.items[i];
    if (arc_passes_tokens(flow, arc) && wsp_is_before(flow, arc.source, arc.target) &&
        flow->points[arc.source].rank > flow->points[arc.target].rank &&
        !may_terminate(flow, &flow->points[arc.source]))
      return false;
  }
  return true;
}

bool wsp_marking_is_valid(const wsp_flow *flow, const uint64_t *marking) {
  WSP_EACH_BIT(arc, marking, flow->arc_words) {
    if (arc >= flow->arcs.count || flow->arcs.items[arc].target == WSP_OUTSIDE)
      return false;
  }
  const uint64_t *owing = wsp_layer(flow, (uint64_t *)marking, WSP_OWING);
  WSP_EACH_BIT(point, owing, flow->point_words) {
    if (flow->points[point].kind != WSP_INCLUSIVE)
      return false;
  }
  return flow_set_within(wsp_layer(flow, (uint64_t *)marking, WSP_FRESH), marking, flow->arc_words);
}

static bool zdd_node_is_valid(const wsp_route_store *store, int number) {
  const wsp_zdd_node *nodes = store->nodes.items, *node = &nodes[number];
  const wsp_zdd_node *without = &nodes[node->without], *with = &nodes[node->with];
  /* A twin would be in the same bucket. */
  for (int other = node->next; other; other = nodes[other].next)
    if (nodes[other].step == node->step && nodes[other].without == node->without &&
        nodes[other].with == node->with)
      return false;
  return node->with != WSP_NO_ROUTE && node->rank == store->flow->points[node->step].rank &&
         node->rank < without->rank && node->rank < with->rank &&
         node->count == WSP_MIN(without->count + with->count, WSP_MOST_ROUTES);
}

bool wsp_zdd_is_canonical(const wsp_route_store *store) {
  for (int number = WSP_EMPTY_ROUTE + 1; number < store->nodes.count; number++)
    if (!zdd_node_is_valid(store, number))
      return false;
  return true;
}

bool wsp_component_holds_its_steps(const wsp_lookahead *lookahead,
                                   const wsp_flow_component *component) {
  for (int i = 0; i < component->parts.count; i++) {
    const wsp_constraint_part *part = &lookahead->parts.items[component->parts.items[i]];
    for (int at = 0; at < part->size; at++)
      if (!wsp_has(component->steps, part->steps[at]))
        return false;
  }
  return true;
}

bool wsp_components_are_apart(const wsp_flow_components *components, const uint64_t *open,
                              int words) {
  for (int w = 0; w < words; w++) {
    uint64_t taken = 0;
    for (int i = 0; i < components->count; i++) {
      if (taken & open[w] & components->items[i].steps[w])
        return false;
      taken |= components->items[i].steps[w];
    }
    if (open[w] & ~taken)
      return false;
  }
  return true;
}

static bool copy_depends_rightly(const wsp_flow *flow, wsp_strategy_class strategy,
                                 const wsp_copies *copies, int copy) {
  const uint64_t *ran = wsp_row_at(&copies->keys, copy) + 1;
  int step = wsp_copied_step(copies, copy), words = copies->keys.words - 1;
  WSP_EACH_BIT(other, ran, words) {
    if (!wsp_has(WSP_ROW(copies->dependencies, step, words), other))
      return false;
    if (strategy != WSP_EACH_ALONE &&
        (strategy != WSP_COVERED || !wsp_is_before(flow, other, step)))
      return false;
  }
  return true;
}

bool wsp_copies_are_valid(const wsp_copies *copies, wsp_strategy_class strategy) {
  const wsp_lookahead *lookahead = copies->lookahead;
  const wsp_workflow *workflow = &copies->workflow;
  for (int copy = 0; copy < copies->keys.count; copy++)
    if (!copy_depends_rightly(lookahead->store->flow, strategy, copies, copy))
      return false;
  WSP_EACH(constraint, &workflow->constraints) {
    for (int at = 0; at < constraint->size; at++)
      if (constraint->steps[at] < 0 || constraint->steps[at] >= workflow->step_count)
        return false;
  }
  for (int i = 0; i < copies->stand_ins.count; i++)
    if (strategy != WSP_ALL_BRANCHES && lookahead->parts.items[copies->stand_ins.items[i]].exact)
      return false;
  return workflow->step_count == copies->keys.count &&
         workflow->constraints.count == copies->parts.count &&
         workflow->acts.count == copies->acts.count;
}

bool wsp_dependencies_are_full(const wsp_lookahead *lookahead, const wsp_flow_component *component,
                               const uint64_t *relevant) {
  int words = lookahead->store->words;
  WSP_EACH_BIT(step, component->steps, words) {
    const uint64_t *own = WSP_ROW(lookahead->dependencies[WSP_COVERED], step, words);
    WSP_EACH_BIT(other, relevant, words) {
      if (wsp_is_before(lookahead->store->flow, other, step) && !wsp_has(own, other))
        return false;
    }
  }
  return true;
}

#endif

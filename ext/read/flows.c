/* Reads a workflow's nodes and flows, and a case's decisions. */
#include "read/stored_case.h"

typedef struct {
  wsp_catalog *catalog;
  wsp_ints kinds;
  wsp_arcs arcs;
  bool faulty;
} flow_reading;

static int read_node_kind(wsp_row *row) {
  wsp_id word;
  if (!wsp_cell_id(row, 2, &word))
    return -1;
  for (int kind = 0; kind < WSP_NODE_KINDS; kind++)
    if (wsp_is_word(word.text, (size_t)word.length, wsp_node_kind_names[kind]))
      return kind;
  wsp_row_fault(row,
                "unknown kind '%s'; use exclusive, inclusive, parallel, automatic or terminate",
                word.text);
  return -1;
}

static void read_node_row(wsp_row *row, void *state) {
  flow_reading *reading = state;
  wsp_catalog *catalog = reading->catalog;
  wsp_id id;
  if (!wsp_cell_id(row, 1, &id) || !wsp_free_of_nul(row, id))
    return;
  int kind = read_node_kind(row);
  if (wsp_find_id(&catalog->steps, id) >= 0) {
    reading->faulty = !wsp_row_fault(row, "'%s' is a step too; give the node another id", id.text);
    return;
  }
  int node = wsp_add_id(&catalog->nodes, id);
  reading->faulty |= kind < 0;
  if (node == reading->kinds.count)
    (void)WSP_PUSH(&row->call->arena, &reading->kinds, kind);
  else if (node >= 0 && node < reading->kinds.count && reading->kinds.items[node] != kind)
    reading->faulty = !wsp_row_fault(row, "another row gives this node another kind; keep one");
}

int wsp_cell_point(wsp_catalog *catalog, wsp_row *row, int column) {
  wsp_id id;
  if (!wsp_optional_id(row, column, &id))
    return WSP_NO_SUCH_POINT;
  int step = id.text ? wsp_find_id(&catalog->steps, id) : WSP_OUTSIDE;
  if (step >= 0 || !id.text)
    return step;
  int node = wsp_find_id(&catalog->nodes, id);
  if (node >= 0)
    return catalog->steps.list.count + node;
  const char *near = wsp_near_id(&catalog->steps, catalog->steps.list.count, id);
  if (near || (near = wsp_near_id(&catalog->nodes, catalog->nodes.list.count, id)))
    wsp_row_fault(row, "'%s' differs from '%s' only by case or spaces; spell them alike", id.text,
                  near);
  else
    wsp_row_fault(row, "unknown step or node '%s'; correct it, or add it to wsp_steps or wsp_nodes",
                  id.text);
  return WSP_NO_SUCH_POINT;
}

static void read_flow_row(wsp_row *row, void *state) {
  flow_reading *reading = state;
  int source = wsp_cell_point(reading->catalog, row, 1),
      target = wsp_cell_point(reading->catalog, row, 2);
  if (source == WSP_NO_SUCH_POINT || target == WSP_NO_SUCH_POINT)
    reading->faulty = true;
  else if (source != WSP_OUTSIDE || target != WSP_OUTSIDE)
    (void)WSP_PUSH(&row->call->arena, &reading->arcs, (wsp_arc){source, target});
}

static const wsp_point *sort_nodes(const flow_reading *reading) {
  wsp_arena *arena = &reading->catalog->call->arena;
  wsp_ids *ids = &reading->catalog->nodes;
  const int *old = wsp_sort_ids(ids, NULL, arena);
  wsp_point *nodes = WSP_NEW(arena, wsp_point, ids->list.count);
  for (int i = 0; nodes && i < ids->list.count; i++)
    nodes[i] = (wsp_point){.kind = (wsp_point_kind)reading->kinds.items[old[i]],
                           .name = ids->list.items[i].text};
  return nodes;
}

bool wsp_read_nodes_and_flows(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  flow_reading reading = {.catalog = catalog};
  if (!wsp_scan_table(call, WSP_NODES, catalog->id, read_node_row, &reading))
    return false;
  int node_count = catalog->nodes.list.count;
  const wsp_point *nodes = node_count ? sort_nodes(&reading) : NULL;
  if (!wsp_scan_table(call, WSP_FLOWS, catalog->id, read_flow_row, &reading) || reading.faulty ||
      node_count + reading.arcs.count == 0)
    return wsp_call_ok(call);
  const wsp_flow *flow =
      wsp_build_flow(&call->lasting, catalog->workflow, nodes, node_count, &reading.arcs);
  wsp_text fault = wsp_text_in(&call->arena);
  if (flow && wsp_flow_is_sound(&call->context, flow, &fault))
    catalog->flow = flow;
  else if (wsp_call_ok(call))
    wsp_data_fault(call, "wsp_flows", "wsp_flows: %s", wsp_string(&fault));
  return wsp_call_ok(call);
}

static const char *target_name(const wsp_flow *flow, int arc) {
  int target = flow->arcs.items[arc].target;
  return target == WSP_OUTSIDE ? "the end" : flow->points[target].name;
}

void wsp_read_decision(wsp_stored_case *stored, wsp_row *row) {
  wsp_catalog *catalog = stored->catalog;
  const wsp_flow *flow = catalog->flow;
  wsp_id id;
  stored->has_decisions = true;
  int node = wsp_cell_id(row, 2, &id) ? wsp_cell_point(catalog, row, 2) : WSP_NO_SUCH_POINT;
  int target = wsp_cell_point(catalog, row, 3);
  if (node == WSP_NO_SUCH_POINT || target == WSP_NO_SUCH_POINT ||
      (!flow && node >= catalog->steps.list.count)) /* wsp_lint has said what is wrong with it */
    return;
  if (!flow ||
      (flow->points[node].kind != WSP_EXCLUSIVE && flow->points[node].kind != WSP_INCLUSIVE)) {
    wsp_row_fault(row, "'%s' is not an exclusive or inclusive node, so there is nothing to decide",
                  id.text);
    return;
  }
  int arc = wsp_find_arc(flow, node, target);
  /* Where no flow leads from the node to the end, a view's NULL means that it is not decided yet.
   */
  if (arc < 0 && target != WSP_OUTSIDE)
    wsp_row_fault(row, "wsp_flows has no flow from '%s' to '%s'", id.text,
                  flow->points[target].name);
  int other =
      arc < 0 ? -1 : wsp_add_decision(&row->call->arena, flow, &stored->the_case.decisions, arc);
  if (other >= 0)
    wsp_row_fault(row, "another row sends this exclusive node to '%s'; keep one",
                  target_name(flow, other));
}

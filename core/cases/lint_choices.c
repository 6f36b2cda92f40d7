/* Choices that let a case get round a step, or that can never be passed. */
#include "cases/lint.h"

static int count_conditions(const wsp_case *fresh, int node, int arc) {
  const wsp_workflow_terms *terms = fresh->policy.terms;
  int count = 0;
  for (int i = 0; terms && i < terms->flow_conditions.count; i++) {
    int own = terms->flow_conditions.items[i].arc;
    count += arc < 0 ? wsp_source_of(fresh->flow, own) == node : own == arc;
  }
  return count;
}

/* Of an inclusive node too, whose stated arcs leave from its gates. */
static int stated_arc_out(const wsp_flow *flow, const wsp_point *node, int way) {
  int arc = node->out.items[way];
  return node->kind == WSP_INCLUSIVE ? flow->points[flow->arcs.items[arc].target].out.items[0]
                                     : arc;
}

/* A row for each way out: the steps that it leads to before it comes back to the node. */
static uint64_t *find_steps_by_way(wsp_arena *arena, const wsp_flow *flow, int node) {
  const wsp_point *own = &flow->points[node];
  int words = flow->point_words;
  uint64_t *avoided = WSP_NEW(arena, uint64_t, words);
  uint64_t *ways = WSP_NEW(arena, uint64_t, (size_t)own->out.count * (size_t)words);
  if (!ways)
    return NULL;
  wsp_add(avoided, node);
  for (int way = 0; way < own->out.count; way++) {
    uint64_t *steps = WSP_ROW(ways, way, words);
    wsp_walk_flow(arena, flow, flow->arcs.items[stated_arc_out(flow, own, way)].target, avoided,
                  steps);
    for (int w = 0; w < words; w++)
      steps[w] &= 64 * w < flow->step_count ? wsp_low_bits(flow->step_count - 64 * w) : 0;
  }
  return ways;
}

/* A step that the way `taken` goes on without, or -1. One of two alternatives is not left out. */
static int find_step_left_out(const wsp_flow *flow, const wsp_point *node, const uint64_t *taken,
                              const uint64_t *other, const uint64_t *optional) {
  int left_out = -1;
  if (wsp_empty(taken, flow->point_words))
    return -1;
  for (int w = 0; node->kind == WSP_EXCLUSIVE && w < flow->point_words; w++)
    if (taken[w] & ~other[w])
      return -1;
  WSP_EACH_BIT(step, other, flow->point_words)
    if (!wsp_has(taken, step) && wsp_has(optional, step))
      left_out = wsp_earlier_point(flow, left_out, step);
  return left_out;
}

static void lint_undecided_choice(const wsp_linting *lint, wsp_arena *scratch, int node,
                                  const uint64_t *optional) {
  const wsp_flow *flow = lint->fresh->flow;
  const wsp_point *own = &flow->points[node];
  const uint64_t *ways = find_steps_by_way(scratch, flow, node);
  int count = own->out.count, words = flow->point_words, step = -1;
  for (int pair = 0; ways && step < 0 && pair < count * count && wsp_tick(scratch->context, words);
       pair++)
    step = find_step_left_out(flow, own, WSP_ROW(ways, pair / count, words),
                              WSP_ROW(ways, pair % count, words), optional);
  if (step < 0)
    return;
  wsp_text message = wsp_text_in(scratch);
  wsp_print(&message,
            "a case can pass the choice '%s' undecided, and so leave out step '%s'; to make it "
            "wait, give its flows rows in wsp_flow_conditions, or import its diagram with "
            "{\"choices\":\"wait\"}",
            own->name, flow->points[step].name);
  wsp_warn(lint, "wsp_flows", &message);
}

static void lint_bare_flows(const wsp_linting *lint, wsp_arena *scratch, int node) {
  const wsp_flow *flow = lint->fresh->flow;
  const wsp_point *own = &flow->points[node];
  for (int way = 0; own->kind == WSP_INCLUSIVE && way < own->out.count; way++) {
    int arc = stated_arc_out(flow, own, way), target = flow->arcs.items[arc].target;
    if (count_conditions(lint->fresh, node, arc) > 0)
      continue;
    wsp_text message = wsp_text_in(scratch);
    wsp_print(&message,
              "the flow from '%s' to '%s' has no condition, so every case waits there for a "
              "decision; give it one, such as TRUE",
              own->name, target == WSP_OUTSIDE ? "the end" : flow->points[target].name);
    wsp_warn(lint, "wsp_flow_conditions", &message);
  }
}

void wsp_lint_choices(const wsp_linting *lint) {
  const wsp_flow *flow = lint->fresh->flow;
  const wsp_lookahead *lookahead = wsp_chosen_routes(lint->fresh);
  const uint64_t *optional =
      lookahead ? wsp_optional_steps(lint->arena, lookahead->store, lookahead->routes) : NULL;
  for (int node = 0; optional && node < flow->step_count + flow->node_count; node++) {
    wsp_point_kind kind = flow->points[node].kind;
    if ((kind != WSP_EXCLUSIVE && kind != WSP_INCLUSIVE) ||
        !wsp_tick(lint->arena->context, flow->arcs.count))
      continue;
    wsp_arena scratch = wsp_arena_on(lint->arena->context);
    if (count_conditions(lint->fresh, node, -1) > 0)
      lint_bare_flows(lint, &scratch, node);
    else
      lint_undecided_choice(lint, &scratch, node, optional);
    wsp_arena_free(&scratch);
  }
}

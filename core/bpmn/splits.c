/* The sequence flows out of one element. Each condition is taken for a free choice, unless
 * they exclude each other. */
#include "bpmn/expression.h"
#include "bpmn/translation.h"

typedef WSP_LIST(wsp_diagram_arc) sourceless_arcs;

typedef struct {
  sourceless_arcs always, maybe;
  bool has_default;
  wsp_diagram_arc otherwise; /* where the token goes if no condition holds */
} split_targets;

static bool lead_from(wsp_drawing *drawing, int source, wsp_diagram_arc arc) {
  wsp_diagram *diagram = drawing->diagram;
  if (diagram->arcs.count >= 4 * WSP_MAX_ARCS)
    wsp_fail(drawing->context, WSP_INVALID,
             "too many flows: the limit is %d; pass {\"flow\":false} to take the steps and roles "
             "alone",
             WSP_MAX_ARCS);
  if (!wsp_ok(drawing->context))
    return false;
  WSP_ASSERT(source < diagram->points.count && arc.target < diagram->points.count);
  /* Only a choice needs to be told that ending is one of its branches. */
  wsp_point_kind kind = source == WSP_OUTSIDE ? WSP_AUTOMATIC : diagram->points.items[source].kind;
  arc.source = source;
  return (arc.target == WSP_OUTSIDE && kind != WSP_EXCLUSIVE && kind != WSP_INCLUSIVE) ||
         WSP_PUSH(drawing->arena, &diagram->arcs, arc);
}

bool wsp_add_way(wsp_drawing *drawing, int source, int target, wsp_way way) {
  return lead_from(drawing, source, (wsp_diagram_arc){.target = target, .way = way});
}

static void lead_to_each(wsp_drawing *drawing, int source, const sourceless_arcs *arcs) {
  WSP_EACH(arc, arcs)
    lead_from(drawing, source, *arc);
}

static bool has_condition(const wsp_shape *flow, bool spelt_out) {
  const wsp_element *condition = wsp_child_named(flow->element, "conditionExpression");
  return condition && (!spelt_out || condition->text.length);
}

/* Out of an inclusive gateway, people often write a condition only as a label, or leave all
 * of them to the reader. */
static split_targets sort_targets(wsp_drawing *drawing, const wsp_region *region,
                                  const wsp_shape *shape) {
  bool inclusive = shape->type == WSP_INCLUSIVE_GATEWAY, executable = false;
  bool conditional = (inclusive || wsp_is_activity(shape)) && shape->outgoing.count > 1;
  const wsp_shape *fallback = wsp_shape_named_by(drawing, shape->element, "default");
  int end = shape->side_end >= 0 ? shape->side_end : region->end;
  split_targets targets = {.otherwise.target = end};
  for (int i = 0; i < shape->outgoing.count; i++)
    executable |= has_condition(shape->outgoing.items[i], true);
  for (int i = 0; i < shape->outgoing.count; i++) {
    const wsp_shape *flow = shape->outgoing.items[i];
    bool ends_branch = shape->side_end >= 0 && flow->target &&
                       flow->target->type == WSP_END_EVENT && !flow->target->matters;
    wsp_diagram_arc arc = {
        .target = flow->target && !ends_branch ? flow->target->entry : end,
        .name = flow->label,
        .text = wsp_text_of(drawing, wsp_child_named(flow->element, "conditionExpression"))};
    if (drawing->options.waits)
      arc.mapped = wsp_find_mapped_variable(drawing, region->naming.nesting, arc.text);
    bool maybe =
        conditional && (has_condition(flow, false) ||
                        (inclusive ? flow->label || !executable : fallback && !executable));
    if (maybe || shape->type == WSP_EXCLUSIVE_GATEWAY)
      arc.way = flow == fallback ? WSP_BY_DEFAULT : WSP_ON_CONDITION;
    if (conditional && flow == fallback) {
      targets.has_default = true;
      targets.otherwise = arc;
    } else {
      (void)WSP_PUSH(drawing->arena, maybe ? &targets.maybe : &targets.always, arc);
    }
  }
  targets.otherwise.way = targets.maybe.count ? WSP_BY_DEFAULT : WSP_GOING_ON;
  if (!targets.maybe.count && (targets.has_default || !targets.always.count))
    (void)WSP_PUSH(drawing->arena, &targets.always, targets.otherwise);
  return targets;
}

int wsp_add_node_after(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *shape,
                       int last, const char *suffix, wsp_point_kind kind) {
  int node = wsp_add_point(drawing, region->naming, shape, suffix, kind);
  wsp_add_arc(drawing, last, node);
  return node;
}

/* Then at most one is taken, so they may meet again with no join. */
static bool exclude_each_other(wsp_drawing *drawing, const sourceless_arcs *arcs) {
  const wsp_fact_names known = drawing->diagram->facts;
  WSP_LIST(const wsp_condition *) earlier = {0};
  bool exclude = arcs->count > 1;
  for (int i = 0; exclude && i < arcs->count; i++) {
    const wsp_condition *condition = wsp_translate_expression(drawing, arcs->items[i].text);
    exclude = condition && WSP_PUSH(drawing->arena, &earlier, condition);
    for (int j = 0; exclude && j < i; j++)
      exclude = !wsp_may_both_hold(drawing->context, earlier.items[j], condition);
  }
  drawing->diagram->facts = known; /* only a choice that waits needs them */
  return exclude;
}

void wsp_split(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *shape, int last) {
  split_targets targets = sort_targets(drawing, region, shape);
  if (!wsp_ok(drawing->context))
    return;
  bool optional = targets.has_default || targets.always.count;
  if (last != shape->point && drawing->diagram->points.items[last].kind == WSP_EXCLUSIVE &&
      targets.always.count + (targets.maybe.count > 0) > 1)
    last = wsp_add_node_after(drawing, region, shape, last, "out", WSP_AUTOMATIC);
  lead_to_each(drawing, last, &targets.always);
  if (!targets.maybe.count)
    return;
  bool also_joins = shape->type == WSP_INCLUSIVE_GATEWAY && shape->sources.count > 1;
  bool takes_one = !also_joins && exclude_each_other(drawing, &targets.maybe);
  wsp_point_kind kind = optional || takes_one ? WSP_EXCLUSIVE : WSP_INCLUSIVE;
  /* An inclusive gateway does its own choosing where it can, so that decisions can name it. */
  bool itself =
      shape->type == WSP_INCLUSIVE_GATEWAY && !targets.always.count && (!optional || !also_joins);
  if (itself)
    drawing->diagram->points.items[last].kind = kind;
  else
    last = wsp_add_node_after(drawing, region, shape, last, "choice", kind);
  if (optional)
    lead_from(drawing, last, targets.otherwise);
  if (optional && !takes_one && targets.maybe.count > 1) {
    int some = wsp_add_point(drawing, region->naming, shape, "some", WSP_INCLUSIVE);
    wsp_add_way(drawing, last, some, WSP_ON_ANY_CONDITION);
    last = some;
  }
  lead_to_each(drawing, last, &targets.maybe);
}

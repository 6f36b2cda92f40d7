/* The sequence flows out of one element. Each condition is taken for a free choice. */
#include "bpmn/translation.h"

typedef struct {
  wsp_ints always, maybe;
  bool has_default;
  int otherwise; /* where the token goes if no condition holds */
} split_targets;

bool wsp_add_arc(wsp_drawing *drawing, int source, int target) {
  wsp_diagram *diagram = drawing->diagram;
  if (diagram->arcs.count >= 4 * WSP_MAX_ARCS)
    wsp_fail(drawing->context, WSP_INVALID,
             "too many flows: the limit is %d; pass {\"flow\":false} to take the steps and roles "
             "alone",
             WSP_MAX_ARCS);
  if (!wsp_ok(drawing->context))
    return false;
  WSP_ASSERT(source < diagram->points.count && target < diagram->points.count);
  /* Only a choice needs to be told that ending is one of its branches. */
  wsp_point_kind kind = source == WSP_OUTSIDE ? WSP_AUTOMATIC : diagram->points.items[source].kind;
  return (target == WSP_OUTSIDE && kind != WSP_EXCLUSIVE && kind != WSP_INCLUSIVE) ||
         WSP_PUSH(drawing->arena, &diagram->arcs, (wsp_arc){source, target});
}

static void lead_to_each(wsp_drawing *drawing, int source, const wsp_ints *targets) {
  for (int i = 0; i < targets->count; i++)
    wsp_add_arc(drawing, source, targets->items[i]);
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
  const wsp_shape *fallback = wsp_find_shape(drawing, wsp_attribute(shape->element, "default"));
  split_targets targets = {.otherwise = region->end};
  for (int i = 0; i < shape->outgoing.count; i++)
    executable |= has_condition(shape->outgoing.items[i], true);
  for (int i = 0; i < shape->outgoing.count; i++) {
    const wsp_shape *flow = shape->outgoing.items[i];
    int target = flow->target ? flow->target->entry : region->end;
    bool maybe = has_condition(flow, false) ||
                 (inclusive ? flow->label || !executable : fallback && !executable);
    if (conditional && flow == fallback) {
      targets.has_default = true;
      targets.otherwise = target;
    } else {
      (void)WSP_PUSH(drawing->arena, conditional && maybe ? &targets.maybe : &targets.always,
                     target);
    }
  }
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
  /* An inclusive gateway does its own choosing where it can, so that decisions can name it. */
  bool itself = shape->type == WSP_INCLUSIVE_GATEWAY && !targets.always.count &&
                (!optional || shape->sources.count <= 1);
  wsp_point_kind kind = optional ? WSP_EXCLUSIVE : WSP_INCLUSIVE;
  if (itself)
    drawing->diagram->points.items[last].kind = kind;
  else
    last = wsp_add_node_after(drawing, region, shape, last, "choice", kind);
  if (optional)
    wsp_add_arc(drawing, last, targets.otherwise);
  if (optional && targets.maybe.count > 1)
    last = wsp_add_node_after(drawing, region, shape, last, "some", WSP_INCLUSIVE);
  lead_to_each(drawing, last, &targets.maybe);
}

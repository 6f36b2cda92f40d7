/* Cutting work short. A token can be led out of a region, but no arc can take the region's other
 * tokens away, except by ending the whole case. cuts.c does what can be done about that. */
#include "bpmn/translation.h"

wsp_region wsp_open_region(wsp_drawing *drawing, wsp_region *outer, const wsp_shape *owner,
                           wsp_shapes catchers, const char *suffix) {
  int end = wsp_add_point(drawing, outer->naming, owner, suffix, WSP_AUTOMATIC);
  return (wsp_region){outer, owner, outer->naming, .end = end, .catchers = catchers};
}

void wsp_close_region(wsp_drawing *drawing, wsp_region *region, int entry) {
  region->entry = entry;
  region->limit = drawing->diagram->points.count;
  if (region->exits.count && wsp_ok(drawing->context) &&
      !wsp_leaves_once(drawing, entry, region->end, &region->exits))
    (void)WSP_PUSH(drawing->arena, &drawing->cut_regions, *region);
}

static void leave_region(wsp_drawing *drawing, wsp_region *region, int source, int target,
                         wsp_way way) {
  const wsp_diagram *diagram = drawing->diagram;
  if (wsp_add_way(drawing, source, target, way) &&
      diagram->points.items[target].kind != WSP_TERMINATE)
    (void)WSP_PUSH(drawing->arena, &region->exits, diagram->arcs.count - 1);
}

bool wsp_can_be_interrupted(const wsp_region *region) {
  while (region && !region->interruptions.count)
    region = region->outer;
  return region != NULL;
}

void wsp_offer_interruptions(wsp_drawing *drawing, wsp_region *region, int choice) {
  for (; region; region = region->outer)
    for (int i = 0; i < region->interruptions.count; i++)
      leave_region(drawing, region, choice, region->interruptions.items[i], WSP_ON_EVENT);
}

/* An escalation that nothing catches is only a notice. */
bool wsp_ends_the_case(const wsp_drawing *drawing, const wsp_region *region,
                       const wsp_shape *event) {
  bool ends_its_body = wsp_terminates(drawing, event);
  for (; region->outer; region = region->outer)
    if (ends_its_body ? region->is_body : wsp_catcher_of(drawing, &region->catchers, event) != NULL)
      return false;
  return ends_its_body || (wsp_raises(drawing, event) &&
                           !wsp_definition_of(drawing, event, "escalationEventDefinition"));
}

bool wsp_throw(wsp_drawing *drawing, wsp_region *region, const wsp_shape *event) {
  if (event->type == WSP_END_EVENT && wsp_ends_the_case(drawing, region, event))
    return false;
  if (wsp_terminates(drawing, event)) {
    while (!region->is_body)
      region = region->outer;
    leave_region(drawing, region, event->point, region->end, WSP_GOING_ON);
    return false;
  }
  for (; region && wsp_raises(drawing, event); region = region->outer) {
    const wsp_shape *catcher = wsp_catcher_of(drawing, &region->catchers, event);
    if (catcher && wsp_interrupts(catcher)) {
      leave_region(drawing, region, event->point, catcher->entry, WSP_GOING_ON);
      return false;
    }
    if (catcher)
      return wsp_add_arc(drawing, event->point, catcher->entry);
  }
  if (event->type == WSP_END_EVENT && wsp_ok(drawing->context))
    drawing->diagram->points.items[event->point].merges = false; /* it only takes tokens away */
  return true;
}

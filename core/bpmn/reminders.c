/* A branch behind an event that does not interrupt, such as a reminder. An engine can have any
 * number of it under way, but an arc holds one token. So on a loop, the branch must end within its
 * lap. */
#include "bpmn/translation.h"

static bool is_among_shapes(const wsp_drawing *drawing, const wsp_shapes *shapes,
                            const wsp_shape *shape) {
  for (int i = 0; i < shapes->count; i++)
    if (shapes->items[i] == shape)
      return true;
  return !wsp_tick(drawing->context, shapes->count);
}

static void add_shape_once(const wsp_drawing *drawing, wsp_shapes *shapes, wsp_shape *shape) {
  if (shape && !is_among_shapes(drawing, shapes, shape))
    (void)WSP_PUSH(drawing->arena, shapes, shape);
}

static void add_next_shapes(const wsp_drawing *drawing, wsp_shapes *shapes,
                            const wsp_shape *shape) {
  for (int i = 0; i < shape->outgoing.count; i++)
    add_shape_once(drawing, shapes, shape->outgoing.items[i]->target);
  for (int i = 0; i < shape->boundaries.count; i++)
    add_shape_once(drawing, shapes, shape->boundaries.items[i]);
  if (shape->type == WSP_THROW_EVENT)
    add_shape_once(drawing, shapes, shape->target);
}

static wsp_shapes shapes_after(const wsp_drawing *drawing, const wsp_shape *first) {
  wsp_shapes shapes = {0};
  add_next_shapes(drawing, &shapes, first);
  for (int i = 0; i < shapes.count && wsp_ok(drawing->context); i++)
    add_next_shapes(drawing, &shapes, shapes.items[i]);
  return shapes;
}

wsp_shapes wsp_branch_on_a_loop(const wsp_drawing *drawing, wsp_shape *event) {
  const wsp_shapes later = shapes_after(drawing, event->target);
  if (!is_among_shapes(drawing, &later, event->target))
    return (wsp_shapes){0};
  wsp_shapes branch = shapes_after(drawing, event);
  add_shape_once(drawing, &branch, event);
  for (int i = 0; i < branch.count; i++)
    for (int at = 0; at < branch.items[i]->sources.count; at++)
      if (branch.items[i]->type != WSP_END_EVENT &&
          !is_among_shapes(drawing, &branch, branch.items[i]->sources.items[at]))
        return (wsp_shapes){0};
  return is_among_shapes(drawing, &branch, event->target) ? (wsp_shapes){0} : branch;
}

/* What the files of this folder share. A *drawing* is the whole document, and a *shape* is what has
 * been worked out about one of its elements. A *body* is a process or a sub-process. */
#ifndef WSP_DRAWING_H
#define WSP_DRAWING_H

#include "bpmn/diagram.h"

#include <string.h>

/* Those from WSP_HUMAN_TASK on take sequence flows, and the first three are activities. */
typedef enum {
  WSP_DECORATION,
  WSP_PROCESS,
  WSP_SEQUENCE_FLOW,
  WSP_HUMAN_TASK,
  WSP_MACHINE_TASK,
  WSP_NESTED_WORK,
  WSP_EXCLUSIVE_GATEWAY,
  WSP_INCLUSIVE_GATEWAY,
  WSP_PARALLEL_GATEWAY,
  WSP_COMPLEX_GATEWAY,
  WSP_START_EVENT,
  WSP_CATCH_EVENT,
  WSP_BOUNDARY_EVENT,
  WSP_THROW_EVENT,
  WSP_END_EVENT
} wsp_shape_type;

typedef struct wsp_shape wsp_shape;
typedef WSP_LIST(wsp_shape *) wsp_shapes;

struct wsp_shape {
  const wsp_element *element;
  wsp_shape_type type;
  const char *id, *label;
  wsp_shape *container; /* the body that it is in */
  /* Of a sequence flow or a link; for nested work its body; for a boundary its activity. */
  wsp_shape *target;
  wsp_shapes outgoing, sources, boundaries;
  const char *lane, *fault;
  int lane_depth;
  bool matters; /* it leads to something that can affect a step */

  /* Of a body. */
  wsp_shapes members;
  wsp_shapes raised; /* the errors and the like that its members throw and do not catch */
  int steps, size, height, calls;
  bool surveyed, entered;

  /* While its body is being translated. */
  int entry, choice, point;
  bool repeats;
};

typedef struct {
  wsp_arena *arena;
  wsp_context *context;
  wsp_shape *shapes; /* by the number of the element, the root first */
  wsp_shapes by_id, processes;
  wsp_diagram *diagram;
} wsp_drawing;

/* elements.c. These see only elements of BPMN's namespace, and attributes with no prefix. */
bool wsp_is_element(const wsp_element *element, const char *name);
const wsp_element *wsp_child_named(const wsp_element *element, const char *name);
/* "" if there is none. */
const char *wsp_attribute(const wsp_element *element, const char *name);
bool wsp_flag(const wsp_element *element, const char *name, bool otherwise);
/* By an id, or by the text of an element that has this name. NULL if there is none. */
wsp_shape *wsp_find_shape(const wsp_drawing *drawing, const char *reference);
wsp_shape *wsp_referent(const wsp_drawing *drawing, const wsp_element *element, const char *name);
/* Such as: userTask 'Approve' (id 'a1'). */
const char *wsp_describe_shape(const wsp_drawing *drawing, const wsp_shape *shape);
/* For what has no meaning as a flow. Returns false. */
bool wsp_refuse_shape(const wsp_drawing *drawing, const wsp_shape *shape, const char *reason);

static inline bool wsp_is_activity(const wsp_shape *shape) {
  return shape->type >= WSP_HUMAN_TASK && shape->type <= WSP_NESTED_WORK;
}

static inline int wsp_steps_in(const wsp_shape *shape) {
  if (shape->type == WSP_NESTED_WORK && shape->target)
    return shape->target->steps;
  return shape->type == WSP_HUMAN_TASK;
}

/* shapes.c */
bool wsp_read_shapes(wsp_drawing *drawing, const wsp_xml *xml);

/* survey.c. Surveys each body, and returns the process to import; NULL on failure. */
wsp_shape *wsp_choose_process(wsp_drawing *drawing, const char *wanted);

/* performers.c */
void wsp_read_performers(wsp_drawing *drawing, const wsp_shape *task, const char *step,
                         const char *lane);

/* Where a body's elements get their ids and their lane from. */
typedef struct {
  const char *prefix, *lane;
} wsp_naming;

/* diagram.c */
const char *wsp_concat(wsp_arena *arena, const char *a, const char *b, const char *c);
wsp_naming wsp_naming_inside(const wsp_drawing *drawing, wsp_naming outer,
                             const wsp_shape *activity);
/* Adds the element's own point, or with a suffix a node beside it. Returns 0 on failure. */
int wsp_add_point(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *shape,
                  const char *suffix, wsp_point_kind kind);

#endif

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
  int file;
  const char *id, *label;
  const char *point_id; /* the id, or if an earlier file has that too, one that is its own */
  wsp_shape *container; /* the body that it is in */
  /* Of a sequence flow or a link; for nested work its body; for a boundary its activity. */
  wsp_shape *target;
  wsp_shapes outgoing, sources, boundaries;
  const char *lane, *fault; /* a process's lane is its pool, unless it has lanes */
  const char *called;       /* the id that it calls, if its own file does not have that */
  int lane_depth;
  bool matters; /* it leads to something that can affect a step */

  /* Of a body. */
  wsp_shapes members;
  wsp_shapes raised; /* the errors and the like that its members throw and do not catch */
  int steps, size, height, calls;
  bool surveyed, entered, has_lanes, remarked;

  /* While its body is being translated. */
  int entry, choice, point;
  int rejoin;   /* the node that waits for its side branches and for it, or -1 */
  int side_end; /* where the side branch that it is on ends, or -1 */
  bool repeats;
};

/* A step, and a variable that holds a person. */
typedef struct {
  const char *step, *label, *prefix, *variable;
} wsp_person_link;

typedef WSP_LIST(wsp_person_link) wsp_person_links;

typedef struct {
  wsp_arena *arena;
  wsp_context *context;
  wsp_shape *shapes; /* by the number of the element, the root first */
  wsp_shapes by_id, processes;
  wsp_diagram_options options;
  wsp_diagram *diagram;
  const wsp_shape *opening;          /* NULL, or the start event that is a step */
  wsp_person_links owners, excluded; /* who is put in a variable, and who is kept out by one */
  WSP_LIST(struct wsp_region)
  cut_regions; /* those that can be left while other tokens are inside */
} wsp_drawing;

/* elements.c. These see only elements of BPMN's namespace, and attributes with no prefix. */
bool wsp_is_element(const wsp_element *element, const char *name);
const wsp_element *wsp_child_named(const wsp_element *element, const char *name);
/* "" if there is none. */
const char *wsp_attribute(const wsp_element *element, const char *name);
bool wsp_flag(const wsp_element *element, const char *name, bool otherwise);
/* The same under any vendor's prefix. */
const char *wsp_vendor_attribute(const wsp_element *element, const char *name);
/* One of a vendor's elements among its extensions, or NULL. */
const wsp_element *wsp_extension_named(const wsp_element *element, const char *name);
/* On one line; NULL if it is blank, or if `element` is. */
const char *wsp_text_of(const wsp_drawing *drawing, const wsp_element *element);
/* By an id; by an attribute; or by the text of an element that has this name. NULL if the file has
 * none. */
wsp_shape *wsp_find_shape(const wsp_drawing *drawing, int file, const char *reference);
wsp_shape *wsp_shape_named_by(const wsp_drawing *drawing, const wsp_element *element,
                              const char *attribute);
wsp_shape *wsp_referent(const wsp_drawing *drawing, const wsp_element *element, const char *name);
/* The name of what the association's child of that name refers to; NULL if it has no such child. */
const char *wsp_name_of_data(const wsp_drawing *drawing, const wsp_element *association,
                             const char *end);

static inline wsp_shape *wsp_shape_of(const wsp_drawing *drawing, const wsp_element *element) {
  return &drawing->shapes[element->number];
}

/* words.c. Such as: task 'Approve'; or: the parallel gateway after 'Draft'. */
const char *wsp_tell_shape(const wsp_drawing *drawing, const wsp_shape *shape);
/* The same with its id, for an error about that one element. */
const char *wsp_describe_shape(const wsp_drawing *drawing, const wsp_shape *shape);
/* These two are for what has no meaning as a flow. They return false. */
bool wsp_refuse_shape(const wsp_drawing *drawing, const wsp_shape *shape, const char *reason);
bool wsp_refuse_flow(const wsp_drawing *drawing, const char *reason);
/* Adds a remark that starts with the shape, unless the diagram has it. */
void wsp_remark(wsp_drawing *drawing, const wsp_shape *shape, const char *format, ...)
    WSP_PRINTF(3, 4);

static inline bool wsp_is_activity(const wsp_shape *shape) {
  return shape->type >= WSP_HUMAN_TASK && shape->type <= WSP_NESTED_WORK;
}

static inline int wsp_steps_in(const wsp_shape *shape) {
  if (shape->type == WSP_NESTED_WORK && shape->target)
    return shape->target->steps;
  return shape->type == WSP_HUMAN_TASK;
}

/* shapes.c */
bool wsp_read_shapes(wsp_drawing *drawing, const wsp_xml *files, int file_count);

/* survey.c. Surveys each body, and returns the process to import; NULL on failure. */
wsp_shape *wsp_choose_process(wsp_drawing *drawing, const char *wanted);

/* slips.c. Remarks on all that the process holds. */
void wsp_remark_on_slips(wsp_drawing *drawing, wsp_shape *process);
/* In words, the first arrow that seems to be missing; or NULL. */
const char *wsp_find_missing_arrow(const wsp_drawing *drawing, const wsp_shape *body);

/* The calls and sub-processes that a body is in, the innermost first. */
typedef struct wsp_nesting {
  const wsp_shape *activity;
  const struct wsp_nesting *outer;
} wsp_nesting;

/* Where a body's elements get their ids and their lane from. */
typedef struct {
  const char *prefix, *lane;
  int needs; /* of its one step, if it runs in several instances */
  const wsp_nesting *nesting;
} wsp_naming;

/* instances.c. How many people the activity's one step needs, as in wsp_diagram_point. */
int wsp_count_instances(wsp_drawing *drawing, const wsp_shape *activity);

/* performers.c */
void wsp_read_performers(wsp_drawing *drawing, const wsp_shape *task, wsp_naming naming,
                         wsp_diagram_point *step);
/* owners.c. The variable that the text names, as ${x} does; or NULL. */
const char *wsp_variable_in(const wsp_drawing *drawing, const char *text);
bool wsp_is_initiator(const wsp_drawing *drawing, const char *variable);
void wsp_bind_to_initiator(wsp_drawing *drawing, wsp_diagram_point *step);
/* Comes after all the steps. */
void wsp_separate_excluded_owners(wsp_drawing *drawing);

/* diagram.c */
const char *wsp_concat(wsp_arena *arena, const char *a, const char *b, const char *c);
wsp_naming wsp_naming_inside(wsp_drawing *drawing, wsp_naming outer, const wsp_shape *activity);
/* Adds the element's own point, or with a suffix a node beside it. Returns 0 on failure. */
int wsp_add_point(wsp_drawing *drawing, wsp_naming naming, const wsp_shape *shape,
                  const char *suffix, wsp_point_kind kind);

#endif

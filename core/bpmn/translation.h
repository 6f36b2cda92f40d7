/* What the translation of a process keeps track of. */
#ifndef WSP_TRANSLATION_H
#define WSP_TRANSLATION_H

#include "bpmn/events.h"

/* Work that is cancelled as one. Its points are those made while it is open. */
typedef struct wsp_region {
  struct wsp_region *outer;
  const wsp_shape *owner;
  wsp_naming naming;
  bool is_body; /* a terminate event inside ends this much */
  int end;      /* its first point, which waits for all its tokens */
  int entry,
      limit; /* once it is closed: the point that leads into it, and the first after its own */
  wsp_shapes catchers;    /* the events that catch what is thrown inside */
  wsp_ints interruptions; /* the points to which it may be left at any time */
  wsp_ints exits;         /* the arcs that cut it short */
} wsp_region;

/* regions.c */
wsp_region wsp_open_region(wsp_drawing *drawing, wsp_region *outer, const wsp_shape *owner,
                           wsp_shapes catchers, const char *suffix);
void wsp_close_region(wsp_drawing *drawing, wsp_region *region, int entry);
bool wsp_can_be_interrupted(const wsp_region *region);
void wsp_offer_interruptions(wsp_drawing *drawing, wsp_region *region, int choice);
bool wsp_ends_the_case(const wsp_drawing *drawing, const wsp_region *region,
                       const wsp_shape *event);
/* Leads to whatever catches the event. Returns whether its own token goes on. */
bool wsp_throw(wsp_drawing *drawing, wsp_region *region, const wsp_shape *event);

/* splits.c. False on failure. */
bool wsp_add_way(wsp_drawing *drawing, int source, int target, wsp_way way);
static inline bool wsp_add_arc(wsp_drawing *drawing, int source, int target) {
  return wsp_add_way(drawing, source, target, WSP_GOING_ON);
}
int wsp_add_node_after(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *shape,
                       int last, const char *suffix, wsp_point_kind kind);
/* Leads from `last`, at which the shape has finished, along its sequence flows. */
void wsp_split(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *shape, int last);

/* reminders.c. For an event that does not interrupt. If a loop could start its branch again, and
 * nothing else joins that: the shapes on it. */
wsp_shapes wsp_branch_on_a_loop(const wsp_drawing *drawing, wsp_shape *event);

/* translate.c. The process starts after the point `from`, which may be WSP_OUTSIDE. */
bool wsp_translate_process(wsp_drawing *drawing, wsp_naming naming, wsp_shape *process, int from);

/* walks.c. Sets have a flag for each point. All of these give NULL on failure. */

/* What a walk may not pass. */
typedef struct {
  int point;                /* or WSP_OUTSIDE */
  const wsp_region *within; /* if not NULL, it stays in there, and does not take its exits */
  bool joins;               /* it stops at each parallel join */
} wsp_fence;

static inline bool wsp_is_inside(const wsp_diagram *graph, const wsp_region *region, int point) {
  int home = point < 0 ? point : graph->points.items[point].beside;
  return home >= region->end && home < region->limit;
}

/* The points that arcs lead to from this one, itself included. */
bool *wsp_walk_diagram(wsp_arena *arena, const wsp_diagram *graph, int from, wsp_fence fence);
/* The points that can have a token while another is elsewhere, because of a split in the region;
 * or with `outside`, while another that has steps ahead is, because of one that is not in it. */
bool *wsp_find_crowded_points(wsp_arena *arena, const wsp_diagram *graph, const wsp_region *region,
                              bool outside);
bool wsp_has_a_step(const wsp_diagram *graph, const bool *points);
/* Whether it can send out several tokens at once. */
bool wsp_is_fork(const wsp_diagram *graph, int point);
int wsp_count_arcs(const wsp_diagram *graph, int point, bool into);

/* cuts.c. Gives the drawing's `cut_regions` a meaning as a flow. With `bold`, one that is exact
 * more often, but may not be sound. False if there is none. */
bool wsp_mend_cuts(wsp_drawing *drawing, bool bold);

/* soundness.c. Whether one token at a time leaves the points from `end` on, which `entry` leads to:
 * through `end`, or along one of the arcs in `exits`. */
bool wsp_leaves_once(const wsp_drawing *drawing, int entry, int end, const wsp_ints *exits);
/* Leaves out the nodes that nothing leads to, refuses a flow that is not sound, and puts the steps
 * in order. */
bool wsp_finish_flow(wsp_drawing *drawing, const wsp_shape *process);

/* flaws.c. The flaw's points are the graph's. */
bool wsp_refuse_flaw(const wsp_drawing *drawing, const wsp_shape *process, const wsp_diagram *graph,
                     wsp_flaw flaw);

/* choices.c. For a finished flow: gives each choice that must wait its conditions. */
void wsp_give_conditions(wsp_drawing *drawing);

#endif

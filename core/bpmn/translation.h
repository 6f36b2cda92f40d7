/* What the translation of a process keeps track of. */
#ifndef WSP_TRANSLATION_H
#define WSP_TRANSLATION_H

#include "bpmn/events.h"

/* Work that is cancelled as one. Its points are those made while it is open. */
typedef struct wsp_region {
  struct wsp_region *outer;
  const wsp_shape *owner;
  wsp_naming naming;
  bool is_body;           /* a terminate event inside ends this much */
  int end;                /* its first point, which waits for all its tokens */
  wsp_shapes catchers;    /* the events that catch what is thrown inside */
  wsp_ints interruptions; /* the points to which it may be left at any time */
  wsp_ints exits;         /* the arcs that cut it short */
} wsp_region;

/* regions.c */
wsp_region wsp_open_region(wsp_drawing *drawing, wsp_region *outer, const wsp_shape *owner,
                           wsp_shapes catchers, const char *suffix);
/* Refuses it if it can be cut short while other tokens are inside. */
void wsp_close_region(wsp_drawing *drawing, const wsp_region *region, int entry);
bool wsp_can_be_interrupted(const wsp_region *region);
void wsp_offer_interruptions(wsp_drawing *drawing, wsp_region *region, int choice);
bool wsp_ends_the_case(const wsp_drawing *drawing, const wsp_region *region,
                       const wsp_shape *event);
/* Leads to whatever catches the event. Returns whether its own token goes on. */
bool wsp_throw(wsp_drawing *drawing, wsp_region *region, const wsp_shape *event);

/* splits.c. False on failure. */
bool wsp_add_arc(wsp_drawing *drawing, int source, int target);
int wsp_add_node_after(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *shape,
                       int last, const char *suffix, wsp_point_kind kind);
/* Leads from `last`, at which the shape has finished, along its sequence flows. */
void wsp_split(wsp_drawing *drawing, const wsp_region *region, const wsp_shape *shape, int last);

/* translate.c */
bool wsp_translate_process(wsp_drawing *drawing, wsp_shape *process);

/* soundness.c. Whether one token at a time leaves the points from `end` on, which `entry` leads to:
 * through `end`, or along one of the arcs in `exits`. */
bool wsp_leaves_once(const wsp_drawing *drawing, int entry, int end, const wsp_ints *exits);
/* Leaves out the nodes that nothing leads to, refuses a flow that is not sound, and puts the steps
 * in order. */
bool wsp_finish_flow(wsp_drawing *drawing);

#endif

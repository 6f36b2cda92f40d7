/* What the two pictures share: a workflow's steps and constraints, for Graphviz. */
#ifndef WSP_PICTURE_H
#define WSP_PICTURE_H

#include "flow/flow.h"
#include "formats/dot_graph.h"
#include "model/terms.h"
#include "wsp.h"

#define WSP_DOT_RED "color=\"#d62728\", fontcolor=\"#b01c1c\", penwidth=2.5"

typedef struct {
  wsp_text *out;
  const wsp_workflow *workflow;
  const wsp_flow *flow; /* NULL if it shows none */
  const wsp_workflow_terms *terms;
  const wsp_constraint *stated; /* with those that were left out for want of a fact; or NULL */
  wsp_acts plan;                /* by step; empty if there is none */
  int *colours, *first_acts;    /* per step; the second is its place in the plan plus 1 */
  bool *guilty_steps, *guilty_constraints;
  wsp_dot_graph graph;
  int *shapes; /* per point, its place in the graph */
} wsp_picture;

bool wsp_start_picture(wsp_picture *image, const wsp_conflict *conflict);

/* `note` is a last line for its label, and `style` more attributes. Either may be empty. */
void wsp_draw_step(wsp_picture *image, int step, const char *note, const char *style);

/* dot_arrows.c. Draws a flow's nodes and arcs, and calls back for the steps and for what a case
 * adds to an arc. */
typedef struct {
  void (*draw_step)(void *data, int step);
  const char *(*look_of_arrow)(void *data, int target); /* attributes, each after a comma */
  bool (*is_decided)(void *data, int arc);
  void *data;
} wsp_case_painter;

bool wsp_draw_flow(wsp_picture *image, const wsp_case_painter *painter);

/* For a workflow with no flow. `status` may be NULL, for whether it is satisfiable. */
bool wsp_draw_steps(wsp_picture *image, const wsp_settings *settings, const char *status);

/* Draws the constraints, and writes the whole graph with `status` in its title. */
bool wsp_finish_picture(wsp_picture *image, const char *status);

#endif

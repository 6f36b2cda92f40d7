/* What the two pictures share: a workflow's steps and constraints, for Graphviz. */
#ifndef WSP_PICTURE_H
#define WSP_PICTURE_H

#include "flow/flow.h"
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
} wsp_picture;

/* Opens the graph, with `status` in its title. */
bool wsp_start_picture(wsp_picture *image, const wsp_conflict *conflict, const char *status);

/* Within a quoted label. */
void wsp_put_dot_text(wsp_text *out, const char *text);

/* `note` is a last line for its label, and `style` more attributes. Either may be empty. */
void wsp_draw_step(const wsp_picture *image, int step, const char *note, const char *style);

/* For a workflow with no flow. `status` may be NULL, for whether it is satisfiable. */
bool wsp_draw_steps(wsp_picture *image, const wsp_settings *settings, const char *status);

/* Draws the constraints, and closes the graph. */
bool wsp_finish_picture(const wsp_picture *image);

#endif

/* A workflow may be shown only a sample of its company. A plan among those users is a true plan.
 * But "no plan" stands only if it would hold whoever the others are; if not, the judgement comes
 * back with the people that it needs. */
#ifndef WSP_SAMPLE_H
#define WSP_SAMPLE_H

#include "model/workflow.h"

/* What can be known of a person in full: all rights and deputies, or all the pairs on one side of a
 * relation, with the rights of the other people in them. */
enum { WSP_OWN_RIGHTS };

static inline int wsp_relatives_topic(const wsp_links *relation, int side) {
  return 1 + 2 * relation->number + side;
}

typedef struct wsp_sample {
  const bool *partial;   /* per step: others may have a right to it */
  const uint64_t *known; /* per topic, the users of whom it is shown in full */
} wsp_sample;

typedef struct wsp_needs {
  bool any;
  bool *steps;      /* that need more holders */
  uint64_t *people; /* per topic, the users of whom it is needed */
} wsp_needs;

static inline bool wsp_is_partial(const wsp_workflow *workflow, int step) {
  return workflow->sample &&
         workflow->sample->partial[workflow->origins ? workflow->origins[step] : step];
}

/* Takes out of the workflow each step that someone outside the sample could take, so that it has a
 * plan if the whole company has one. Its constraints and acts keep their numbers. Returns a flag
 * for each step taken out; NULL on failure. */
bool *wsp_assume_the_best(wsp_arena *arena, wsp_workflow *workflow);

/* Adds what could settle the steps that were taken out. */
void wsp_add_needs(wsp_arena *arena, const wsp_workflow *workflow, const bool *taken_out,
                   wsp_needs *needs);

#endif

/* A workflow may be shown only a sample of its company. A plan among those users is a true plan.
 * But "no plan" stands only if it would hold whoever the others are; if not, the sample notes what
 * it needs to be shown next. */
#ifndef WSP_SAMPLE_H
#define WSP_SAMPLE_H

#include "model/workflow.h"

typedef struct wsp_sample {
  const bool *partial;    /* per step: others may have a right to it */
  const uint64_t *vetted; /* users all of whose rights and deputies are shown */
  bool doubted;
  bool *wanted_steps;
  uint64_t *wanted_users; /* to be vetted */
} wsp_sample;

static inline bool wsp_is_partial(const wsp_workflow *workflow, int step) {
  return workflow->sample &&
         workflow->sample->partial[workflow->origins ? workflow->origins[step] : step];
}

/* Takes out of the workflow each step that someone outside the sample could take, so that it has a
 * plan if the whole company has one. Its constraints and acts keep their numbers. Returns a flag
 * for each step taken out; NULL on failure. */
bool *wsp_assume_the_best(wsp_arena *arena, wsp_workflow *workflow);

/* Notes what could settle the steps that were taken out. */
void wsp_want_more(wsp_arena *arena, const wsp_workflow *workflow, const bool *taken_out);

#endif

/* The *terms* of a workflow's steps, and the conditions on the ways out of its choices. */
#ifndef WSP_TERMS_H
#define WSP_TERMS_H

#include "model/workflow.h"

enum { WSP_MOST_NEEDED = 4096 };

typedef struct {
  bool anyone, final, repeats;
  bool needs_all; /* everyone to whom the case grants it; `needs` is then 1 */
  bool has_size;  /* it was stated, even if as 1 */
  int needs, rejections;
  const wsp_condition *condition; /* NULL if it always runs */
} wsp_step_terms;

typedef struct {
  int arc;
  const wsp_condition *condition; /* NULL for `otherwise` */
} wsp_flow_condition;

typedef struct {
  wsp_step_terms *steps;
  int64_t *sizes;                               /* as in wsp_workflow */
  int opening;                                  /* the step that opens a case, or -1 */
  WSP_LIST(wsp_flow_condition) flow_conditions; /* by arc, so those of one choice are together */
  wsp_fact_names facts; /* that any condition names, a constraint's included */
} wsp_workflow_terms;

/* In each of these, `terms` is NULL for a workflow that has no terms and no conditions. */

static inline wsp_step_terms wsp_terms_of(const wsp_workflow_terms *terms, int step) {
  return terms ? terms->steps[step] : (wsp_step_terms){.needs = 1, .rejections = 1};
}

static inline bool wsp_needs_several(const wsp_workflow_terms *terms, int step) {
  return terms && (terms->steps[step].needs > 1 || terms->steps[step].needs_all);
}

static inline int wsp_opening_step(const wsp_workflow_terms *terms) {
  return terms ? terms->opening : -1;
}

static inline int wsp_fact_count(const wsp_workflow_terms *terms, wsp_owner owner) {
  return terms ? terms->facts.counts[owner] : 0;
}

#endif

/* The part of a problem that one search covers. */
#ifndef WSP_COMPONENT_H
#define WSP_COMPONENT_H

#include "model/problem.h"

typedef struct {
  const wsp_problem *problem;
  int *steps;
  int step_count;
  const int *local_step; /* by the problem's numbering */
  wsp_rules rules;
  bool names_users;  /* one of the rules does */
  unsigned disabled; /* as in wsp_settings */
  bool priced;       /* its cost is being minimized */
#ifdef WSP_ASSERTS
  struct wsp_referee *referee; /* NULL, or see search/invariants.h */
#endif
} wsp_component;

typedef WSP_LIST(wsp_component) wsp_components;

/* Splits a problem into components that share no rule, smallest first. With `whole`, all the steps
 * are one component. */
bool wsp_cut_components(wsp_arena *arena, const wsp_problem *problem, unsigned disabled, bool whole,
                        wsp_components *components);

/* What is known of a component's least cost. */
typedef struct {
  double lower, best; /* no plan is cheaper than both; `plan` costs `best` */
  int *plan;          /* by the problem's numbering */
} wsp_cost_bounds;

#endif

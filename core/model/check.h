/* The plan checker. It reads the workflow as stated and shares no logic with any engine, so a fault
 * in one of those cannot pass it. */
#ifndef WSP_CHECK_H
#define WSP_CHECK_H

#include "model/workflow.h"

typedef struct {
  const wsp_workflow *workflow;
  const bool *skipped;
  bool anyone; /* see wsp_view */
  int *positions, *users, *sorted;
} wsp_checker;

bool wsp_checker_init(wsp_checker *checker, wsp_arena *arena, const wsp_workflow *workflow);

/* Whether no extension of the plan can meet the constraint's condition. */
bool wsp_violates(const wsp_checker *checker, const int *plan, int constraint);

/* Whether the plan is complete and authorized, and keeps the acts and the hard constraints. */
bool wsp_plan_valid(const wsp_checker *checker, const int *plan);

/* The costs of the plan's pairs plus the weights of the soft constraints that it breaks. */
double wsp_plan_cost(const wsp_checker *checker, const int *plan);

/* Fails with WSP_INTERNAL if an engine's plan is not valid. */
bool wsp_vouch(wsp_arena *arena, const wsp_workflow *workflow, const int *plan);

#endif

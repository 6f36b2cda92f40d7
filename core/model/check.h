/* The plan checker. It reads the workflow as stated and shares no logic with any engine, so a fault
 * in one of those cannot pass it. */
#ifndef WSP_CHECK_H
#define WSP_CHECK_H

#include "model/workflow.h"

typedef enum { WSP_UNAUTHORIZED, WSP_VIOLATED, WSP_UNASSIGNED } wsp_fault_type;

typedef struct {
  wsp_fault_type type;
  int constraint; /* for WSP_VIOLATED, unless someone has two says on a step; else -1 */
  int step;       /* for the others, else -1 */
} wsp_fault;

typedef WSP_LIST(wsp_fault) wsp_faults;

/* Appends every fault of a partial plan. The plan is taken as it is: acts add no users to it. */
bool wsp_check(wsp_arena *arena, const wsp_workflow *workflow, const int *plan, wsp_faults *faults);

/* Writes the plan's min-vector: 0 for no user, else users numbered by first appearance. */
void wsp_min_vector(const int *plan, int count, int *vector);

typedef struct {
  const wsp_workflow *workflow;
  const bool *skipped;
  bool anyone; /* see wsp_scope */
  int *positions, *users, *actors, *sorted;
  int64_t *loads;
  uint64_t *people;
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

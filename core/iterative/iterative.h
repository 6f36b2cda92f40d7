/* Algorithm 1 of Cohen, Crampton, Gagarin, Gutin and Jones, "Algorithms for the workflow
 * satisfiability problem engineered for counting constraints". Section numbers are the paper's. */
#ifndef WSP_ITERATIVE_H
#define WSP_ITERATIVE_H

#include "model/problem.h"
#include "wsp.h"

/* A set of steps is one word. */
enum { WSP_ITERATIVE_STEPS = 64 };

/* `disabled` names the heuristics to do without. */
wsp_outcome wsp_iterate(wsp_context *context, const wsp_problem *problem, unsigned disabled,
                        int *plan);

#endif

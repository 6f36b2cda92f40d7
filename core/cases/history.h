/* The parts of wsp_apply_case that an audit needs too. */
#ifndef WSP_HISTORY_H
#define WSP_HISTORY_H

#include "cases/case.h"

/* Finds the case's owner, and sorts those whom it waits for. */
void wsp_start_terms(wsp_case *the_case);
/* A waived constraint keeps its number, and loses its steps. */
void wsp_waive_constraints(wsp_arena *arena, wsp_case *the_case);

#endif

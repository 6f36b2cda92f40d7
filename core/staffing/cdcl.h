/* Conflict-driven clause learning (CDCL), with linear constraints propagated by their slack. It is
 * complete: each conflict gives a clause that follows from the constraints and bars its cause. */
#ifndef WSP_CDCL_H
#define WSP_CDCL_H

#include "staffing/formula.h"
#include "staffing/vsids.h"
#include "wsp.h"

/* Why a literal holds, or what a conflict broke. Decisions have no reason, nor need level 0. */
typedef struct {
  enum { WSP_NO_REASON, WSP_BY_LITERAL, WSP_BY_CLAUSE, WSP_BY_LINEAR } type;
  int at; /* the false literal, the clause's place, or the linear constraint's number */
} wsp_reason;

typedef struct {
  int blocker; /* another literal of the clause; if it is true there is nothing to do */
  int clause;  /* -1 if the blocker is the only other */
} wsp_watch;

typedef WSP_LIST(wsp_watch) wsp_watches;

typedef struct {
  wsp_term *terms; /* heaviest first */
  int count;
  bool at_most_one;     /* then it needs no counting */
  int64_t bound, slack; /* the bound, less the true terms that have been propagated */
} wsp_cdcl_linear;

typedef struct {
  int linear, weight;
} wsp_occurrence;

typedef struct {
  wsp_reason reason;
  int level, position; /* on the trail */
} wsp_assigned;

typedef struct {
  wsp_arena *arena;
  wsp_context *context;
  const wsp_formula *formula;
  int variable_count;
  bool refuted;

  signed char *values;    /* per literal: 1, -1 or 0 */
  wsp_assigned *assigned; /* per variable that has a value */
  int *trail, trail_count, propagated;
  int *level_starts, level;

  wsp_ints clauses;
  int first_learned;
  wsp_watches *watches; /* per literal, to be seen when it becomes false */
  WSP_LIST(wsp_cdcl_linear) linears;
  int *occurrence_starts; /* per literal, its places in the linear constraints */
  wsp_occurrence *occurrences;
  wsp_reason conflict;
  int conflict_literal; /* for WSP_BY_LITERAL, the other false one */

  wsp_vsids vsids;
  bool *phase;                 /* per variable, the value to try */
  const double *reduced_costs; /* NULL, or per literal: a step tries its cheapest user first */
  bool greedy;                 /* every other run goes by `reduced_costs` alone */

  /* analyze.c */
  char *seen;
  int *level_marks, *pending, *explanation;
  wsp_ints learned, touched;

  int64_t conflicts, next_restart, next_reduction, restarts, reductions;
} wsp_cdcl;

/* It has the formula's variables and `extra` more. Add constraints, and then start. */
wsp_cdcl *wsp_cdcl_new(wsp_arena *arena, const wsp_formula *formula, int extra);
/* Returns the constraint's number, or -1 if it needs none. A `tightenable` one always gets one. */
int wsp_cdcl_add(wsp_cdcl *cdcl, const wsp_term *terms, int count, int64_t bound, bool tightenable);
/* Adds the formula itself, with `choices` as the first to be tried. Only clauses may follow. */
bool wsp_cdcl_start(wsp_cdcl *cdcl, const int *choices);
/* Goes on from where it stopped. WSP_SAT gives every variable a value, and writes `choices`. */
wsp_outcome wsp_cdcl_run(wsp_cdcl *cdcl, int64_t work, int *choices);
/* Lowers a constraint's bound, and goes back to level 0. */
void wsp_cdcl_tighten(wsp_cdcl *cdcl, int linear, int64_t by);

#endif

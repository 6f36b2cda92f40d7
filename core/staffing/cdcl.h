/* A complete search over a formula, which learns a clause from each conflict. It is the usual
 * conflict-driven method, with sums as constraints of their own. */
#ifndef WSP_CDCL_H
#define WSP_CDCL_H

#include "staffing/formula.h"
#include "wsp.h"

/* Why a literal holds, or what a conflict broke. */
typedef struct {
  enum { WSP_CHOSEN, WSP_BY_LITERAL, WSP_BY_CLAUSE, WSP_BY_SUM } type;
  int at; /* the false literal, the clause's place, or the sum's number */
} wsp_reason;

typedef struct {
  int blocker; /* another literal of the clause; if it is true there is nothing to do */
  int clause;  /* -1 if the blocker is the only other */
} wsp_watch;

typedef WSP_LIST(wsp_watch) wsp_watches;

/* A clause is a run of numbers: this header, and then its literals, the watched two first. */
enum { WSP_CLAUSE_SIZE, WSP_CLAUSE_GLUE, WSP_CLAUSE_USED, WSP_CLAUSE_HEADER };

typedef struct {
  wsp_term *terms; /* heaviest first */
  int count;
  bool at_most_one; /* then it needs no counting */
  int64_t bound, slack;
} wsp_tally;

typedef struct {
  int sum, weight;
} wsp_mention;

typedef struct {
  wsp_reason reason;
  int level, position; /* on the trail */
} wsp_fact;

typedef struct {
  wsp_arena *arena;
  wsp_context *context;
  const wsp_formula *formula;
  int variable_count;
  bool refuted;

  signed char *values; /* per literal: 1, -1 or 0 */
  wsp_fact *the_case;  /* per variable */
  int *trail, trail_count, propagated;
  int *level_starts, level;

  wsp_ints clauses;
  int first_learnt;
  wsp_watches *watches; /* per literal, to be seen when it becomes false */
  WSP_LIST(wsp_tally) sums;
  int *mention_starts; /* per literal, its places in the sums */
  wsp_mention *mentions;
  wsp_reason conflict;
  int conflict_literal; /* for WSP_BY_LITERAL, the other false one */

  /* order.c */
  float *activity, bump;
  int *heap, *heap_place, heap_count;
  bool *phase; /* per variable, the value to try */
  const double
      *reduced_costs; /* NULL, or per literal: of two offers, the one with less is tried first */
  bool greedy;        /* every other run goes by `reduced_costs` alone */

  /* analyze.c */
  char *seen;
  int *level_marks;
  wsp_ints learnt, touched, pending, explanation;

  int64_t conflicts, next_restart, next_reduction, restarts, reductions;
} wsp_cdcl;

/* learner.c. It has the formula's variables and `extra` more. Add constraints, and then start. */
wsp_cdcl *wsp_cdcl_new(wsp_arena *arena, const wsp_formula *formula, int extra);
/* Returns the sum's number, or -1 if it needs none. With `lasting`, it always gets one. */
int wsp_cdcl_add(wsp_cdcl *cdcl, const wsp_term *terms, int count, int64_t bound, bool lasting);
/* Adds the formula itself. */
bool wsp_cdcl_start(wsp_cdcl *cdcl);
/* Makes these offers the first to be tried. */
void wsp_cdcl_suggest(wsp_cdcl *cdcl, const int *choices);
/* Goes on from where it stopped. WSP_SAT leaves every variable with a value. */
wsp_outcome wsp_cdcl_run(wsp_cdcl *cdcl, int64_t work);
/* Lowers a lasting sum's bound, and starts again from the top. */
void wsp_cdcl_tighten(wsp_cdcl *cdcl, int sum, int64_t by);

/* trail.c */
void wsp_cdcl_assign(wsp_cdcl *cdcl, int literal, wsp_reason reason);
/* False on a conflict. */
bool wsp_cdcl_propagate(wsp_cdcl *cdcl);
bool wsp_cdcl_enforce(wsp_cdcl *cdcl, int sum);
void wsp_cdcl_backtrack(wsp_cdcl *cdcl, int level);
/* Stores a clause of two literals or more, and returns it as the reason for the first. */
wsp_reason wsp_cdcl_store(wsp_cdcl *cdcl, const int *literals, int count, int glue);
/* At level 0: forgets the less useful half of what was learnt. */
void wsp_cdcl_reduce(wsp_cdcl *cdcl);

/* analyze.c. Learns from the conflict, goes back, and asserts what follows. Returns the glue. */
int wsp_cdcl_analyze(wsp_cdcl *cdcl);

/* order.c */
void wsp_order_add(wsp_cdcl *cdcl, int variable);
void wsp_order_bump(wsp_cdcl *cdcl, int variable);
void wsp_order_age(wsp_cdcl *cdcl);
/* The most active variable with no value, or -1. */
int wsp_order_next(wsp_cdcl *cdcl);

#endif

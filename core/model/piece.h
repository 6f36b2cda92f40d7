/* The part of a problem that one search covers. */
#ifndef WSP_PIECE_H
#define WSP_PIECE_H

#include "model/problem.h"

/* The default engine has two searches. Tests set one against the other. */
typedef enum { WSP_EITHER_SEARCH, WSP_BY_PATTERNS, WSP_BY_STAFFING } wsp_method;

typedef struct {
  const wsp_problem *problem;
  int *steps;
  int step_count;
  const int *local_step; /* by the problem's numbering */
  wsp_rules rules;
  wsp_method method;
  bool portable; /* keeps to the baseline processor */
  bool priced;   /* its cost is being minimized */
} wsp_piece;

typedef WSP_LIST(wsp_piece) wsp_pieces;

/* Splits a problem into pieces that share no rule, smallest first. With `whole`, all the steps are
 * one piece. */
bool wsp_cut_pieces(wsp_arena *arena, const wsp_problem *problem, bool whole, wsp_pieces *pieces);

/* What is known of a piece's least cost. */
typedef struct {
  double bound, best; /* no plan is cheaper, and `plan` costs */
  int *plan;          /* by the problem's numbering */
} wsp_bidding;

#endif

/* What a kind of constraint means. A new kind is a file in kinds/ and a row in kinds/kinds.c. */
#ifndef WSP_MEANING_H
#define WSP_MEANING_H

#include "base/text.h"
#include "model/problem.h"

/* One constraint under a partial plan, with skipped steps left out. */
typedef struct {
  const wsp_workflow *workflow;
  const wsp_constraint *constraint;
  int size;             /* at least 1 */
  const int *positions; /* in the constraint's scope */
  const int *users;     /* the principals, or WSP_NOBODY */
  const int *actors;    /* those who act for them */
  int open;             /* how many are WSP_NOBODY */
  /* These count groups where the constraint has a grouping whose groups do not overlap. */
  int distinct, heaviest; /* different users so far, and the most steps that one has */
  int unused;             /* further users that the open steps could bring in */
  bool anyone;            /* open steps may go to people who are not in the workflow yet */
} wsp_view;

/* One constraint on its way to becoming rules. */
typedef struct {
  wsp_arena *arena;
  wsp_problem *problem;
  const wsp_constraint *constraint;
  wsp_rule rule;     /* over the principals, filled in but for its type; at least one step */
  const int *actors; /* parallel to the rule's steps: the workflow's own */
} wsp_lowering;

bool wsp_emit(wsp_lowering *lowering, wsp_rule_type type, int bound);

/* The same for the principals, and for the actors. */
bool wsp_emit_for_each_side(wsp_lowering *lowering, wsp_rule_type type, int bound);
/* The same again, and for each actor among the other steps' principals. */
bool wsp_emit_across_sides(wsp_lowering *lowering, wsp_rule_type type, int bound);

/* Keeps one user from the rule's step at `position`, as actor and as principal. */
bool wsp_emit_bar(wsp_lowering *lowering, int position, int user);

typedef struct wsp_meaning {
  /* For the checker: whether no extension of the plan meets the condition. */
  bool (*violated)(const wsp_view *view);
  /* For the engines and encoders. */
  bool (*lower)(wsp_lowering *lowering);
  /* For people: what follows the list of steps, such as "must have different users". */
  void (*say)(wsp_text *text, const wsp_constraint *constraint);
  /* For a refusal: what follows its name, without and with a grouping. Each is a format that may
   * take the bound, and then what that counts. */
  const char *needs[2];
} wsp_meaning;

#endif

/* Who may take a step now: grants, less denials, plus delegations, less absences; and who
 * may take it on whose behalf. */
#ifndef WSP_RIGHTS_H
#define WSP_RIGHTS_H

#include "model/terms.h"

#include <float.h>

typedef enum { WSP_GRANTED, WSP_DENIED } wsp_right_sign;

typedef struct {
  int user;
  double starts, ends; /* DBL_MAX for no end */
  const char *until;   /* the end in words */
} wsp_absence;

typedef WSP_LIST(wsp_absence) wsp_absences;

static inline wsp_absence wsp_endless_absence(int user) {
  return (wsp_absence){user, -DBL_MAX, DBL_MAX, ""};
}

/* What is known of the users who have been given numbers. They need not be the whole company: what
 * follows from this holds for them, whoever else there is. Grants and denials are asked for a step
 * at a time, when they are needed. */
typedef struct {
  /* A set of `user_words` words, or NULL for nobody. It holds only listed users. */
  const uint64_t *(*users_with)(const void *source, wsp_right_sign sign, int step);
  const void *source;
  int user_words;
  uint64_t *absent;                              /* NULL for nobody */
  wsp_link_list delegations, coming_delegations; /* user, delegate; the second are only for lint */
  wsp_links deputies;                            /* deputy, principal */
  wsp_absences returns;                          /* the absences of those who will be back */
} wsp_company;

/* absences.c. Sorts the periods by user and start, and makes one of those that touch or overlap. */
void wsp_join_absences(wsp_absences *periods);
/* Does that, and sets `absent` and `returns`. */
bool wsp_settle_absences(wsp_arena *arena, wsp_company *company, wsp_absences *periods, double now);

/* A company as one case sees it. With empty lists, as it is outside any case. */
typedef struct {
  const wsp_company *company;
  wsp_link_list grants, denials; /* user, step */
  const wsp_workflow_terms *terms;
  bool has_owner; /* the case has been opened, */
  int owner;      /* and for this principal alone can that step be done again */
  bool ignores_absences;
} wsp_policy;

/* Gives the workflow rights of its own making. */
bool wsp_settle_rights(wsp_arena *arena, const wsp_policy *policy, wsp_workflow *workflow);
/* The same, for a workflow that has the rights as they are outside the case. */
bool wsp_adjust_rights(wsp_arena *arena, const wsp_policy *policy, wsp_workflow *workflow);

/* What keeps a user from every right to a step. The first that applies is given. */
typedef enum {
  WSP_ELIGIBLE,
  WSP_NOT_LISTED,
  WSP_DENIED_ALWAYS,
  WSP_DENIED_IN_CASE,
  WSP_AWAY
} wsp_denial_reason;

wsp_denial_reason wsp_find_denial_reason(const wsp_policy *policy, const wsp_workflow *workflow,
                                         int step, int user);

/* Per step, the users who are unhindered, so that a grant would help them. */
uint64_t *wsp_eligible_users(wsp_arena *arena, const wsp_policy *policy,
                             const wsp_workflow *workflow);

/* Whether the lender and the borrower could both take the step, on the lender's right alone. */
bool wsp_loan_doubles(const wsp_company *company, wsp_link loan, int step);
/* Finds two steps of a separation that the lender and the borrower could take between them on the
 * lender's rights alone. */
bool wsp_loan_spans(const wsp_company *company, wsp_link loan, const wsp_constraint *separation,
                    int steps[2]);

/* roles.c */
typedef struct {
  int role_count, step_words;
  uint64_t *steps;   /* per role */
  bool *has_senior;  /* per role */
  wsp_links juniors; /* senior, junior */
  /* Told of each cycle: every role is above the next, and the last above the first. */
  void (*on_cycle)(void *data, const int *roles, int count);
  void *data;
} wsp_roles;

/* Gives each role the steps of all that are below it. */
bool wsp_inherit_steps(wsp_arena *arena, wsp_roles *roles);

#endif

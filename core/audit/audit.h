/* An auditor's questions: which acts were wrong when they were made, and on whom the work depends.
 */
#ifndef WSP_AUDIT_H
#define WSP_AUDIT_H

#include "cases/case.h"
#include "rights/timetable.h"

/* One reason why one row of a history was wrong. */
typedef struct {
  int event;                        /* the row's place in the history */
  const wsp_record *record, *other; /* the second is NULL, or the earliest that it clashes with */
  int constraint;                   /* or -1 */
  wsp_refusal *refusal;
} wsp_finding;

typedef WSP_LIST(wsp_finding) wsp_findings;

/* What holds for all the cases of a workflow. Its company has no absences, delegations or deputies
 * but the timetable's. */
typedef struct {
  const wsp_timetable *timetable;
  bool again;    /* settled acts are judged too */
  bool strands;  /* so is whether a plan was left */
  bool explains; /* the refusals are going to be told */
  /* False if the record's time is not known. */
  bool (*time_of)(void *data, const wsp_record *record, double *seconds);
  /* The case's facts when the record was made, or NULL if those are not known. */
  const wsp_value *(*facts_at)(void *data, const wsp_record *record);
  void *data;

  /* The rest is the core's own. */
  struct wsp_memberships *memberships; /* per step, the scopes that it is in */
  wsp_ints minimums;                   /* the constraints that a skip or a choice can break */
} wsp_auditor;

bool wsp_prepare_auditor(wsp_arena *arena, wsp_auditor *auditor, const wsp_workflow *workflow);

/* For a case that has not been applied, and that is of no further use but for its `fact_fault`. The
 * findings come in the order of its history. */
bool wsp_list_findings(wsp_arena *arena, const wsp_auditor *auditor, wsp_case *the_case,
                       wsp_findings *findings, wsp_clashes *clashes);

/* key_people.c. For an applied case: those whose absence alone would take it out of WSP_CASE_OPEN.
 */
bool wsp_list_key_people(wsp_arena *arena, wsp_case *the_case, wsp_ints *users);

#endif

/* What a case's rows mean: its acts, where it stands, and who may take its next step. */
#ifndef WSP_CASES_H
#define WSP_CASES_H

#include "rights/rights.h"
#include "wsp.h"

/* A row's place in a history. `rest` holds what a double would round away. */
typedef struct {
  double value;
  int64_t rest;
} wsp_sequence;

typedef struct {
  wsp_act act;
  wsp_sequence sequence;
} wsp_record;

typedef struct {
  wsp_policy policy;
  WSP_LIST(wsp_record) records;
  /* Ordered records are events, among which WSP_REOPENED has no user. Others say how things stand.
   */
  bool ordered;
  const wsp_sequence *before; /* if not NULL, only earlier events count */
  wsp_ints waivers;           /* constraints */
  wsp_workflow workflow;      /* as it is outside any case, until wsp_apply_case */
} wsp_case;

/* Two records that cannot both be true. */
typedef struct {
  const wsp_record *first, *second;
} wsp_clash;

typedef WSP_LIST(wsp_clash) wsp_clashes;

/* history.c. Gives the workflow the case's acts and rights. Of two records that clash, the second
 * is left out. */
bool wsp_apply_case(wsp_arena *arena, wsp_case *facts, wsp_clashes *clashes);

/* The record, if there is just one, however often it is repeated. */
const wsp_record *wsp_only_record(const wsp_case *facts);

int wsp_compare_acts(const wsp_act *a, const wsp_act *b);

/* Writes the workflow's acts over a partial plan, and lists those that it went against. */
bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against);

/* sequence.c */
int wsp_compare_sequences(wsp_sequence a, wsp_sequence b);
void wsp_play_history(wsp_arena *arena, wsp_case *facts, wsp_clashes *clashes);

/* waiting.c. After wsp_apply_case: the workflow as it would be with those users back. */
bool wsp_count_on_returns(wsp_arena *arena, const wsp_case *facts, const wsp_absence *returns,
                          int count, wsp_workflow *later);
/* For a stuck case: adds who must come back for it to go on, if that is all it takes. */
void wsp_say_awaited(wsp_arena *arena, wsp_text *text, const wsp_case *facts,
                     const wsp_settings *settings);

/* standing.c */
typedef enum { WSP_CASE_COMPLETE, WSP_CASE_OPEN, WSP_CASE_STUCK, WSP_CASE_VIOLATED } wsp_standing;

/* Where the workflow's acts leave it. `reason`, unless NULL, receives why it is stuck or violated.
 * `hint`, unless NULL, is a plan from an earlier call to try first, and receives the one found. It
 * has room for principals. */
bool wsp_judge_case(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                    int *hint, wsp_standing *standing, wsp_text *reason);

/* Whether the acts break a constraint whoever takes the open steps. This needs no search. */
bool wsp_case_violated(wsp_arena *arena, const wsp_workflow *workflow, wsp_text *reason);

/* claims.c. Both say whether the claim may go on. If not, `reason`, unless NULL, receives why. A
 * user who has no number is WSP_NOBODY. */

/* Before wsp_apply_case: drops the records that the claim replaces. */
bool wsp_make_way_for(wsp_case *facts, wsp_act claim, wsp_text *reason);
/* After it. See wsp_judge_case for `hint`. */
bool wsp_judge_claim(wsp_arena *arena, wsp_case *facts, wsp_act claim, const wsp_settings *settings,
                     int *hint, wsp_text *reason);

#endif

/* What a case's rows mean: its acts, where it stands, and who may take its next step. */
#ifndef WSP_CASES_H
#define WSP_CASES_H

#include "cases/refusal.h"
#include "flow/tokens.h"
#include "rights/rights.h"

/* A row's place in a history. `rest` holds what a double would round away. */
typedef struct {
  double value;
  int64_t rest;
} wsp_sequence;

typedef struct {
  wsp_act act;
  wsp_sequence sequence;
} wsp_record;

typedef WSP_LIST(wsp_act) wsp_acts;

/* How far a case has got along its flow. */
typedef struct {
  wsp_semantics semantics;
  wsp_row_set position;
  wsp_route_store *store;
  wsp_routes routes; /* none until they are needed */
  uint64_t *done, *skipped;
} wsp_case_progress;

typedef struct {
  wsp_policy policy;
  WSP_LIST(wsp_record) records;
  /* Ordered records are events, among which WSP_REOPENED has no user. Others say how things stand.
   */
  bool ordered;
  const wsp_sequence *before; /* if not NULL, only earlier events count */
  wsp_ints waivers;           /* constraints */
  wsp_workflow workflow;      /* as it is outside any case, until wsp_apply_case */
  bool set_aside;             /* a done row has made way for the claim being judged */

  const wsp_flow *flow; /* NULL if its steps run once, at any time */
  wsp_decisions decisions;
  const uint64_t *route; /* if not NULL, the steps of the one route to consider */
  bool ahead;            /* a claim's step need not be ready */
  wsp_acts played;       /* of an ordered history: the done steps that the flow names */
  wsp_case_progress *progress;
} wsp_case;

/* Two records that cannot both be true. */
typedef struct {
  const wsp_record *first, *second;
} wsp_clash;

typedef WSP_LIST(wsp_clash) wsp_clashes;

/* history.c. Gives the workflow the case's acts and rights. Of two records that clash, the second
 * is left out. */
bool wsp_apply_case(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes);

/* The record, if there is just one, however often it is repeated. */
const wsp_record *wsp_only_record(const wsp_case *the_case);

int wsp_compare_acts(const wsp_act *a, const wsp_act *b);

/* Writes the workflow's acts over a partial plan, and lists those that it went against. */
bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against);

/* sequence.c */
int wsp_compare_sequences(wsp_sequence a, wsp_sequence b);
void wsp_play_history(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes);

/* progress.c. These come after wsp_apply_case and any acts that are added to it. They give false or
 * NULL also for a case with no flow, and for one that has not followed it, which gets an act that
 * says so. The option `route` leaves no route at all if it is not one of the case's. */
bool wsp_locate_case(wsp_arena *arena, wsp_case *the_case);
bool wsp_find_routes(wsp_arena *arena, wsp_case *the_case, wsp_routes *routes);
wsp_lookahead *wsp_look_ahead(wsp_arena *arena, wsp_case *the_case, const wsp_settings *settings);
/* For a located case: the routes that are left if the step runs next. */
wsp_routes wsp_routes_after(const wsp_case *the_case, int step);
/* False if the case has no flow, and the option `route` is not its one route. */
bool wsp_keeps_to_route(const wsp_case *the_case);
extern const char wsp_not_a_route[];

/* readiness.c. For a located case. */
bool wsp_is_ready(wsp_arena *arena, wsp_case *the_case, int step);

/* status.c, for a workflow whose steps all run. */
typedef enum {
  WSP_CASE_COMPLETE,
  WSP_CASE_OPEN,
  WSP_CASE_AT_RISK,
  WSP_CASE_STUCK,
  WSP_CASE_VIOLATED
} wsp_case_status;

extern const char *const wsp_case_status_names[];

/* Where the workflow's acts leave it. `reason`, unless NULL, receives why it is stuck or violated.
 * `hint`, unless NULL, is a plan from an earlier call to try first, and receives the one found. It
 * has room for principals. */
bool wsp_judge_case(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                    int *hint, wsp_case_status *status, wsp_text *reason);

/* Whether the acts break a constraint whoever takes the open steps. This needs no search. */
bool wsp_case_violated(wsp_arena *arena, const wsp_workflow *workflow, wsp_text *reason);

/* The same, as a conflict: an act that spoils the case, or a constraint and the acts that break it.
 */
bool wsp_find_violation(wsp_arena *arena, const wsp_workflow *workflow, wsp_conflict *conflict);
/* The first such constraint, or -1. */
int wsp_broken_constraint(wsp_arena *arena, const wsp_workflow *workflow);

/* route_status.c: the same along routes. */
wsp_case_status wsp_judge_routes(wsp_lookahead *lookahead, wsp_text *reason);
/* For routes that have plans but are not covered. */
void wsp_say_risk(wsp_text *text, wsp_lookahead *lookahead, wsp_routes routes);
/* Whether the acts break a constraint on every one of the routes. Fills `risk` if so. */
bool wsp_find_route_violation(wsp_lookahead *lookahead, wsp_routes routes, wsp_risk *risk);
/* For any case. The reason also says who is awaited. */
wsp_case_status wsp_audit_case(wsp_arena *arena, wsp_case *the_case, const wsp_settings *settings,
                               int *hint, wsp_text *reason);

/* waiting.c. After wsp_apply_case: the workflow as it would be with those users back. */
bool wsp_count_on_returns(wsp_arena *arena, const wsp_case *the_case, const wsp_absence *returns,
                          int count, wsp_workflow *later);
/* For a case that is stuck or at risk: adds who must come back to end that, if that is all it
 * takes. The lookahead is NULL if it has no flow. */
void wsp_say_awaited(wsp_arena *arena, wsp_text *text, const wsp_case *the_case,
                     const wsp_settings *settings, wsp_lookahead *lookahead,
                     wsp_case_status status);

/* claims.c. These say whether the claim may go on. If not, `refusal`, unless NULL, receives why. A
 * user who has no number is WSP_NOBODY. */

/* Sets the cause. Returns false. */
bool wsp_refuse_act(wsp_refusal *refusal, const wsp_workflow *workflow, wsp_cause cause,
                    int person);
/* Before wsp_apply_case: drops the records that the claim replaces. */
bool wsp_make_way_for(wsp_case *the_case, wsp_act claim, wsp_refusal *refusal);
/* After it. See wsp_judge_case for `hint`. */
bool wsp_judge_claim(wsp_arena *arena, wsp_case *the_case, wsp_act claim,
                     const wsp_settings *settings, int *hint, wsp_refusal *refusal);
/* The same for a case's newest row, if that is no claim. It needs no right. */
bool wsp_judge_fact(wsp_arena *arena, wsp_case *the_case, wsp_act fact,
                    const wsp_settings *settings, wsp_refusal *refusal);

/* Adds every allowed claim on the step, unless someone has claimed it. `only_user` may be -1. */
bool wsp_list_claims(wsp_arena *arena, wsp_case *the_case, int step, int only_user,
                     const wsp_settings *settings, int *hint, wsp_acts *claims);

/* formats/dot_flow.c. The lookahead is NULL for a case that has not followed its flow. */
bool wsp_write_flow_dot(wsp_text *out, wsp_case *the_case, wsp_lookahead *lookahead);

#endif

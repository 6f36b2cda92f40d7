/* A case, and all that can be asked of it. Each function works with a flow and without one. */
#ifndef WSP_CASE_H
#define WSP_CASE_H

#include "cases/refusal.h"
#include "flow/flow.h"
#include "model/sample.h"
#include "model/sequence.h"
#include "rights/rights.h"

typedef struct {
  wsp_act act;
  wsp_sequence sequence;
} wsp_record;

typedef WSP_LIST(wsp_act) wsp_acts;

typedef struct {
  wsp_workflow workflow; /* as it is outside any case, until wsp_apply_case */
  const wsp_flow *flow;  /* NULL if its steps run once, at any time */
  wsp_policy policy;
  WSP_LIST(wsp_record) records;
  bool ordered; /* its records are events, and WSP_REOPENED has no user; else they say how it stands
                 */
  wsp_ints waivers; /* constraints */
  wsp_decisions decisions;
  bool ended;   /* a guard saw it come to its end, so no change of flow or rules opens it again */
  bool amended; /* since then an act has been loaded with no guard, so its acts are judged again */

  const wsp_settings *settings;
  const wsp_sequence *before; /* if not NULL, only earlier events count */
  const uint64_t *route;      /* if not NULL, the steps of the one route to consider */
  bool ahead;                 /* a claim's step need not be ready */
  bool is_new; /* the act being judged is known not to be among the records, unless it needs no
                  right */
  int *hint;   /* NULL, or an earlier case's plan to try first, which receives the one found */

  /* The rest starts as zero, and is the core's own. */

  bool set_aside;  /* a done record has made way for the claim being judged */
  wsp_acts played; /* of an ordered history: the done steps that the flow names */
  struct wsp_case_progress *progress;
} wsp_case;

/* Two records that cannot both be true. */
typedef struct {
  const wsp_record *first, *second;
} wsp_clash;

typedef WSP_LIST(wsp_clash) wsp_clashes;

/* Gives the workflow the case's acts and rights. Of two records that clash, the second is left out.
 * All that follows comes after this, unless it says otherwise. */
bool wsp_apply_case(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes);
/* The record, if there is just one, however often it is repeated. */
const wsp_record *wsp_only_record(const wsp_case *the_case);
/* Writes the workflow's acts over a partial plan, and lists those that it went against. */
bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against);

/* ---- Judging ---- */

typedef enum { WSP_REFUSED, WSP_ALLOWED, WSP_NEEDS_PEOPLE } wsp_verdict;

/* Before wsp_apply_case: drops the records that the act replaces. False if that refuses it. */
bool wsp_make_way_for(wsp_case *the_case, wsp_act act, wsp_refusal *refusal);
/* The act is a claim (WSP_FIXED), or else the case's newest record, which needs no right. A user
 * who has no number is WSP_NOBODY. `refusal`, unless NULL, receives why it is refused. If the
 * workflow shows only a sample of its company, `needs` receives who else could change the verdict.
 */
wsp_verdict wsp_judge_act(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal,
                          wsp_needs *needs);
/* After an act has been allowed: whether a case with a flow is over once that is done, or skipped.
 */
bool wsp_case_ends_with(const wsp_case *the_case, wsp_act act);
/* Adds every allowed claim on the step, unless someone has claimed it. `only_user` may be -1. */
bool wsp_list_claims(wsp_arena *arena, wsp_case *the_case, int step, int only_user,
                     wsp_acts *claims);

typedef enum {
  WSP_CASE_COMPLETE,
  WSP_CASE_OPEN,
  WSP_CASE_AT_RISK,
  WSP_CASE_STUCK,
  WSP_CASE_VIOLATED
} wsp_case_status;

extern const char *const wsp_case_status_names[];

/* `reason`, unless NULL, receives why it is not open, and who is awaited. */
wsp_case_status wsp_audit_case(wsp_arena *arena, wsp_case *the_case, wsp_text *reason);

/* ---- Planning ---- */

/* Where only one route is left, the last two make that the workflow. The last refuses several. */
typedef enum { WSP_KEEP_THE_FLOW, WSP_ANY_ROUTES, WSP_ONE_ROUTE } wsp_route_choice;

/* Comes before the rest of these, which are like their namesakes in wsp.h. */
bool wsp_choose_routes(wsp_arena *arena, wsp_case *the_case, wsp_route_choice choice);
/* One plan for all the routes. It fails if they are covered, but not by any one plan. */
wsp_answer wsp_solve_case(wsp_arena *arena, wsp_case *the_case);
wsp_outcome wsp_cover_case(wsp_arena *arena, wsp_case *the_case);
uint64_t *wsp_case_candidates(wsp_arena *arena, wsp_case *the_case);
bool wsp_case_blockers(wsp_arena *arena, wsp_case *the_case, int most, wsp_ints *users);
/* If it is not covered: fills `risk`, and `branches` with those on which the conflict lies. */
wsp_outcome wsp_explain_case(wsp_arena *arena, wsp_case *the_case, wsp_risk *risk,
                             wsp_text *branches);

/* These two need WSP_KEEP_THE_FLOW. */
bool wsp_draw_case(wsp_text *out, wsp_case *the_case);
/* Writes the steps still to run on route number `index`, and points `plan` at a plan for it or at
 * NULL. False after the last route. */
bool wsp_case_route(wsp_arena *arena, wsp_case *the_case, int64_t index, uint64_t *route,
                    const int **plan);

/* For a fresh case: tells `warn` what seems unintended in the workflow, and in which table. */
void wsp_lint_case(wsp_arena *arena, wsp_case *fresh,
                   void (*warn)(void *data, const char *table, const char *message), void *data);

#endif

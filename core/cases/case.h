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
  const char *at; /* its time in words, if it has one and an audit wants it */
} wsp_record;

/* A value that a condition needs and cannot use, or two ways that a choice cannot both take. */
typedef struct {
  const char *message; /* NULL if there is none */
  wsp_owner owner;
  int user; /* whose facts were looked at, or WSP_NOBODY */
} wsp_fact_fault;

typedef struct {
  wsp_workflow workflow; /* as it is outside any case, until wsp_apply_case */
  const wsp_flow *flow;  /* NULL if its steps run once, at any time */
  wsp_policy policy;
  WSP_LIST(wsp_record) records;
  wsp_ints waivers; /* constraints */
  wsp_decisions decisions;
  wsp_facts facts;
  wsp_link_list required; /* principal, step: whom a step that needs all waits for, listed or not */
  bool ordered;           /* its records are events; else they say how it stands */
  bool facts_differ; /* from those that a guard last saw; if it can, it has a WSP_CHANGED record */
  bool ended;   /* a guard saw it come to its end, so no change of flow or rules opens it again */
  bool amended; /* since then an act has been loaded with no guard, so its acts are judged again */

  const wsp_settings *settings;
  const wsp_sequence *before; /* if not NULL, only earlier events count */
  const uint64_t *route;      /* if not NULL, the steps of the one route to consider */
  int *hint; /* NULL, or an earlier case's plan to try first, which receives the one found */
  wsp_act_state intent;  /* of a claim: WSP_DONE, WSP_CLAIMED, WSP_REJECTED or WSP_RETURNED */
  bool ahead;            /* a claim's step need not be ready */
  bool asks_of_everyone; /* people with no right are weighed too, as for a repair */
  bool hopeful;          /* a step whose condition is unknown is passed over */
  bool is_new; /* the act being judged is known not to be among the records, unless it needs no
                  right */

  /* The rest starts as zero, and is the core's own. */

  bool set_aside;            /* a done record has made way for the claim being judged */
  const wsp_act *next;       /* NULL, or the claim being judged */
  wsp_fact_fault fact_fault; /* after wsp_apply_case */
  /* NULL, or the constraints before any was left out for want of a fact. */
  const wsp_constraint *stated_constraints;
  struct wsp_rounds *rounds;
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
/* Before that too: the record that opened the case, or NULL; and whether the facts pass over a
 * step. */
const wsp_record *wsp_find_opening(const wsp_case *the_case);
bool wsp_is_passed_over(const wsp_case *the_case, int step);
/* The record, if there is just one, however often it is repeated. */
const wsp_record *wsp_only_record(const wsp_case *the_case);
/* Writes the workflow's acts over a partial plan, and lists those that it went against. */
bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against);

/* ---- Judging ---- */

typedef enum { WSP_REFUSED, WSP_ALLOWED, WSP_NEEDS_PEOPLE } wsp_verdict;

/* Before wsp_apply_case: drops the records that the act replaces. False if that refuses it. The act
 * must last until it is judged. A reopening that is stored already is taken from its record. */
bool wsp_make_way_for(wsp_case *the_case, wsp_act *act, wsp_refusal *refusal);
/* The act is a claim (WSP_FIXED); or one that cancels the case or takes it back; or else the case's
 * newest record, which needs no right. A user who has no number is WSP_NOBODY. `refusal`, unless
 * NULL, receives why it is refused. If the workflow shows only a sample of its company, `needs`
 * receives who else could change the verdict.
 */
wsp_verdict wsp_judge_act(wsp_arena *arena, wsp_case *the_case, wsp_act act, wsp_refusal *refusal,
                          wsp_needs *needs);
/* After an act has been allowed: whether it ends the case. With no flow, only a no does. */
bool wsp_case_ends_with(const wsp_case *the_case, wsp_act act);
/* Whether its opening act, if it stands, meets the conditions with the present facts. */
bool wsp_opening_qualifies(const wsp_case *the_case, wsp_refusal *refusal);
/* Adds every allowed claim on the step, unless someone has claimed it. `only_user` may be -1. */
bool wsp_list_claims(wsp_arena *arena, wsp_case *the_case, int step, int only_user,
                     wsp_acts *claims);

typedef enum {
  WSP_CASE_COMPLETE,
  WSP_CASE_OPEN,
  WSP_CASE_AT_RISK,
  WSP_CASE_STUCK,
  WSP_CASE_VIOLATED,
  WSP_CASE_REJECTED,
  WSP_CASE_CANCELLED
} wsp_case_status;

extern const char *const wsp_case_status_names[];

/* `reason`, unless NULL, receives why it is not open, and who is awaited. */
wsp_case_status wsp_audit_case(wsp_arena *arena, wsp_case *the_case, wsp_text *reason);

/* standing.c. A case is over once it is rejected or cancelled, or its flow has no step left. */
bool wsp_is_over(wsp_arena *arena, wsp_case *the_case);
/* For the statuses complete, rejected and cancelled. */
bool wsp_stands_as(wsp_arena *arena, wsp_case *the_case, wsp_case_status status);
/* Whether it has been returned, and its opening step is still to be done again. */
bool wsp_awaits_its_owner(const wsp_case *the_case);
/* For an ordered case: whether the user has such a yes or no on the step that is no earlier round.
 */
bool wsp_say_stands(const wsp_case *the_case, wsp_act act);
/* Whether someone with the right could take the step now. */
bool wsp_is_ready(wsp_arena *arena, wsp_case *the_case, int step);

/* ---- Planning ---- */

/* Where only one route is left, the last two make that the workflow, and seat it. The last refuses
 * several. */
typedef enum { WSP_KEEP_THE_FLOW, WSP_ANY_ROUTES, WSP_ONE_ROUTE } wsp_route_choice;

/* Comes before the rest of these, which are like their namesakes in wsp.h. */
bool wsp_choose_routes(wsp_arena *arena, wsp_case *the_case, wsp_route_choice choice);
/* One plan for all the routes. It fails if they are covered, but not by any one plan. */
wsp_outcome wsp_solve_case(wsp_arena *arena, wsp_case *the_case, wsp_acts *plan);
wsp_outcome wsp_cover_case(wsp_arena *arena, wsp_case *the_case);
uint64_t *wsp_case_candidates(wsp_arena *arena, wsp_case *the_case);
bool wsp_case_blockers(wsp_arena *arena, wsp_case *the_case, int most, wsp_ints *users);
/* If it is not covered: fills `risk`, and `branches` with those on which the conflict lies. */
wsp_outcome wsp_explain_case(wsp_arena *arena, wsp_case *the_case, wsp_risk *risk,
                             wsp_text *branches);

/* These two need WSP_KEEP_THE_FLOW. */
bool wsp_draw_case(wsp_text *out, wsp_case *the_case);
/* Writes the steps still to run on route number `index`, and a plan for it if there is one. False
 * after the last route. */
bool wsp_case_route(wsp_arena *arena, wsp_case *the_case, int64_t index, uint64_t *route,
                    wsp_acts *plan);

typedef struct {
  void (*warn)(void *data, const char *table, const char *message);
  void *data;
  wsp_names names;
  const bool *by_case; /* per step: cases grant it. May be NULL. */
} wsp_linter;

/* For a fresh case that has not been applied: tells what seems unintended in the workflow, and in
 * which table. */
void wsp_lint_case(wsp_arena *arena, wsp_case *fresh, const wsp_linter *linter);

#endif

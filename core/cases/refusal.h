/* Why a claim is refused: as data, and in a sentence or two for the person who made it. */
#ifndef WSP_REFUSAL_H
#define WSP_REFUSAL_H

#include "flow/flow.h"
#include "wsp.h"

typedef enum {
  WSP_NO_CAUSE,
  WSP_NO_CASE,
  WSP_NO_USER,
  /* These are about `person`, who is the claimant or the principal. */
  WSP_UNKNOWN_PERSON,
  WSP_NO_RIGHT,
  WSP_NO_DEPUTY,
  WSP_BARRED,
  WSP_BARRED_HERE,
  WSP_ON_LEAVE,
  WSP_DONE_BY,
  WSP_HAS_ACTED,
  WSP_HAS_NOT_ACTED,
  WSP_OWNED_BY,
  WSP_NOT_THE_OWNER,
  WSP_OPENER_UNQUALIFIED,
  /* The rest are about the case. */
  WSP_DONE_BY_ENOUGH,
  WSP_IS_SKIPPED,
  WSP_NOT_NEEDED,
  WSP_CHOICE_WAITS,
  WSP_IS_FINAL, /* the conflict's one step */
  WSP_IS_COMPLETE,
  WSP_IS_REJECTED,
  WSP_IS_CANCELLED,
  WSP_TOO_EARLY, /* the conflict's steps come first */
  WSP_OTHER_WAY,
  WSP_CASE_OVER,
  WSP_NO_SUCH_ROUTE,
  WSP_IS_NEEDED,
  WSP_AGAINST_DECISION,
  WSP_SPOILT, /* by the conflict's one act */
  WSP_BREAKS_RULE,
  WSP_STRANDS,
  WSP_RISKS,
  WSP_DELAYS
} wsp_cause;

typedef struct {
  wsp_cause cause;
  wsp_act act;                    /* the claim, or a row that needs no right */
  wsp_act_state intent;           /* of a claim */
  int person;                     /* -1 if the cause has none */
  int could_act_for;              /* -1, or a principal for whom the claimant has the right */
  const char *until;              /* NULL, or when an absence ends */
  const wsp_condition *condition; /* NULL, or the one that is not true */
  int choice;                     /* the point that waits or was decided, if that is the cause */
  bool is_past;                   /* the act was made all the same, and an audit has found it */
  wsp_risk risk;                  /* its workflow is always set */
} wsp_refusal;

/* Sets the cause, unless `refusal` is NULL. Returns false. */
bool wsp_refuse_act(wsp_refusal *refusal, const wsp_workflow *workflow, wsp_cause cause,
                    int person);

typedef enum { WSP_A_USER, WSP_A_STEP, WSP_A_NODE, WSP_A_CONSTRAINT, WSP_NAMED_KINDS } wsp_named;

/* What people call things. The claimant may have no number, and is then -1. */
typedef struct {
  const char *(*name_of)(void *data, wsp_named kind, int number);
  void *data;
  const wsp_flow *flow; /* with its labels; needed only where the cause is a choice */
} wsp_names;

static inline bool wsp_is_about_a_choice(const wsp_refusal *refusal) {
  return refusal->cause == WSP_CHOICE_WAITS || refusal->cause == WSP_AGAINST_DECISION;
}

/* One of the codes of wsp_verdict. */
const char *wsp_refusal_code(const wsp_refusal *refusal);

/* The constraints, steps and users at stake, each once. */
bool wsp_list_stakes(wsp_arena *arena, const wsp_refusal *refusal,
                     wsp_ints stakes[WSP_NAMED_KINDS]);

void wsp_say_refusal(wsp_text *text, const wsp_refusal *refusal, wsp_names names);

/* A conflict in the same words, with no claim in it. */
void wsp_tell_risk(wsp_text *text, const wsp_risk *risk, wsp_names names);

#endif

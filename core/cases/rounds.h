/* A history as it has played out: who has had a *say*, a yes or a no, in each round of each step.
 */
#ifndef WSP_ROUNDS_H
#define WSP_ROUNDS_H

#include "cases/case.h"
#include "cases/plays.h"

enum { WSP_NO_ROUND = -1 };

typedef struct {
  int step;
  int previous; /* the step's round on the last lap of a loop */
  wsp_acts yeses, noes;
  bool complete;
  bool voided; /* it is an earlier round, whatever else happens */
} wsp_round;

typedef struct {
  int latest; /* of its rounds that are not voided */
  wsp_acts claims;
  const wsp_act *skip;
} wsp_standing;

typedef struct wsp_rounds {
  wsp_arena *arena;
  const wsp_case *the_case;
  WSP_LIST(wsp_round) all;
  wsp_standing *steps;
  wsp_play_list plays;
  wsp_acts misdeeds; /* the acts that spoil the case */
  bool is_closed;    /* it is rejected or cancelled, */
  wsp_act closing;   /* as this says */
} wsp_rounds;

static inline wsp_round *wsp_latest_round(const wsp_rounds *rounds, int step) {
  int latest = rounds->steps[step].latest;
  return latest == WSP_NO_ROUND ? NULL : &rounds->all.items[latest];
}

static inline bool wsp_is_on_flow(const wsp_case *the_case, int step) {
  return the_case->flow && the_case->flow->points[step].named;
}

static inline bool wsp_is_on_loop(const wsp_case *the_case, int step) {
  return the_case->flow && the_case->flow->points[step].loops;
}

/* Whether it is done again by its terms, and not by a flow. */
static inline bool wsp_step_repeats(const wsp_case *the_case, int step) {
  return wsp_terms_of(the_case->policy.terms, step).repeats && the_case->ordered &&
         !wsp_is_on_flow(the_case, step);
}

static inline bool wsp_is_closed(const wsp_case *the_case) {
  return the_case->rounds && the_case->rounds->is_closed;
}

static inline wsp_case_status wsp_closed_status(const wsp_case *the_case) {
  return the_case->rounds->closing.state == WSP_ENDS_REJECTED ? WSP_CASE_REJECTED
                                                              : WSP_CASE_CANCELLED;
}

/* rounds.c */
wsp_rounds *wsp_start_rounds(wsp_arena *arena, const wsp_case *the_case);
/* Adds a misdeed of that state. Returns false. */
bool wsp_note_misdeed(wsp_rounds *rounds, wsp_act_state state, wsp_act act);
void wsp_void_round(wsp_rounds *rounds, int round);
/* Whether an act could be a say on its step now. If not, and it is not settled, it is a misdeed. */
bool wsp_may_have_a_say(wsp_rounds *rounds, const wsp_act *act);
/* For a row that is done, claimed, released or skipped. The act must last. */
void wsp_play_row(wsp_rounds *rounds, const wsp_act *act);
/* Returns whether the step now has all the rejections that end a case. */
bool wsp_play_rejection(wsp_rounds *rounds, const wsp_act *act);
/* How many people the step needs in the round in hand. */
int wsp_count_needs(const wsp_rounds *rounds, int step);
/* Gives the workflow the acts of all the rounds. */
bool wsp_state_rounds(const wsp_rounds *rounds, wsp_workflow *workflow);

/* going_back.c. For a row that is returned, cancelled, changed or reopened. False for a misdeed. */
bool wsp_go_back(wsp_rounds *rounds, const wsp_act *act);
/* A final step that is done, or -1. */
int wsp_find_final_step(const wsp_rounds *rounds);
/* Whether to do `step` starts a loop on the way round to `reopened` again, or commits to that. */
bool wsp_goes_round(wsp_arena *arena, const wsp_flow *flow, int reopened, int step);

typedef WSP_LIST(const wsp_record *) wsp_events;

/* replay.c. An ordered history's records in order, each once, and without those that are mere
 * notes. */
bool wsp_list_events(wsp_arena *arena, wsp_case *the_case, wsp_events *events,
                     wsp_clashes *clashes);
/* Plays any row, which must last. A rejection ends no case if a guard `went_on` after it. */
void wsp_play_event(wsp_rounds *rounds, const wsp_act *event, bool went_on);
/* For an ordered history. Sets the case's `rounds`. */
bool wsp_replay_history(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes);

#endif

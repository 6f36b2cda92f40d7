/* One case while its history is played for findings. An act that was wrong is played all the same,
 * as a settled one would be. */
#ifndef WSP_REVIEW_H
#define WSP_REVIEW_H

#include "audit/audit.h"
#include "cases/rounds.h"

typedef struct {
  int constraint, position;
} wsp_membership;

struct wsp_memberships {
  WSP_LIST(wsp_membership) list;
};

/* Two people who have done a step, as its actor and its principal, and the events. */
typedef struct {
  int user, principal;
  int first, latest;
} wsp_doer;

typedef struct {
  WSP_LIST(wsp_doer) doers;
  int latest; /* the last event that did it, plus 1 */
} wsp_step_past;

/* A breach that the rework of some steps would have mended. */
typedef struct {
  int event, constraint, blame;
  wsp_ints steps;
} wsp_excuse;

typedef struct {
  wsp_arena *arena;
  const wsp_auditor *auditor;
  const wsp_case *stated; /* as it was read */
  wsp_case *the_case;     /* under the facts that it had at the event in hand, */
  bool knows_facts;       /* or else under today's */
  wsp_events events;
  int event;
  wsp_rounds *rounds;
  wsp_step_past *steps;
  struct wsp_course *course;   /* NULL with no flow */
  struct wsp_charges *charges; /* NULL until a constraint is looked at */
  WSP_LIST(wsp_excuse) excuses;
  wsp_ints second_says; /* the events that took no part in their rounds, in order */
  wsp_findings *findings;
} wsp_review;

static inline const wsp_record *wsp_event_in_hand(const wsp_review *review) {
  return review->events.items[review->event];
}

/* review.c. NULL if the event is settled, and on failure. */
wsp_finding *wsp_add_finding(wsp_review *review, int event, wsp_cause cause, int person);
/* NULL if it is not known. */
const double *wsp_time_of_event(const wsp_review *review, int event, double *seconds);

/* events.c. Sets `events`, with an order of its own making for a case that has none. */
bool wsp_order_events(wsp_review *review, wsp_clashes *clashes);

/* rights.c */
void wsp_review_rights(wsp_review *review);
/* Takes from the workflow's takers those who were absent at that time. */
bool wsp_excuse_the_absent(wsp_arena *arena, const wsp_review *review, const double *time,
                           wsp_workflow *workflow);
/* The case's workflow, with the takers that it had at the event in hand. */
bool wsp_recall_takers(wsp_arena *arena, const wsp_review *review, wsp_workflow *then);

/* breaches.c. The first comes once the event has been played; it `took_a_seat` if it is now the
 * last yes of its step's latest round. The second comes after the last event. */
void wsp_review_constraints(wsp_review *review, bool took_a_seat);
void wsp_review_excuses(wsp_review *review);
/* For a row that has changed the facts. */
void wsp_review_opening(wsp_review *review);

/* course.c: the way that the case takes through its flow. */
/* Starts afresh, and catches up with the plays of its rounds. */
bool wsp_start_course(wsp_review *review);
/* Whether the play fits. If not, the case is put where it most likely is. */
bool wsp_follow_course(wsp_review *review, const wsp_play *play);
/* Before a play of the step: why it would not fit, or WSP_NO_CAUSE if that is not this act's doing.
 */
wsp_cause wsp_cause_of_misfit(wsp_review *review, int step, bool was_done, wsp_ints *ready);
bool wsp_fits_course(const wsp_review *review, int step);
bool wsp_had_its_only_turn(const wsp_review *review, int step);
/* For the event in hand, which skips a step. */
void wsp_review_skip(wsp_review *review);
/* Comes before the case goes back, and with `at_end` after its last event. */
void wsp_review_decisions(wsp_review *review, bool at_end);
/* Whether the step could still run, after the event in hand or `before` it. */
bool wsp_is_to_come(const wsp_review *review, int step, bool before);
/* Whether the case can go on so as to do the step again, and not the event's own. */
bool wsp_may_be_redone(wsp_review *review, int step);

/* strands.c. Comes last. */
void wsp_review_stranding(wsp_review *review);
/* review.c. Gives a copy of the stated case the facts that it had from that event on, up to the
 * next change. False if those are not known. */
bool wsp_recall_facts(const wsp_review *review, int event, wsp_case *the_case);

#endif

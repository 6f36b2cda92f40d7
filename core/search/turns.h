/* A portfolio: the two searches take turns, since no look at a component says which will win. */
#ifndef WSP_TURNS_H
#define WSP_TURNS_H

#include "search/explore.h"
#include "staffing/staffing.h"

/* The search over patterns keeps a bit for each pair of steps. */
enum { WSP_MOST_PATTERN_STEPS = 4096 };

typedef struct {
  wsp_arena *arena;
  const wsp_component *component;
  const uint64_t *stale; /* for wsp_staffing_new */
  wsp_search *search;    /* each is made at its first turn */
  wsp_staffing *staffing;
  int64_t lead;   /* how much work the staffing is owed */
  int64_t length; /* of a turn */
  int share;      /* the staffing's, in 64ths of the patterns' */
  bool charged;
  bool suits_patterns; /* some steps must share users, and no loads are limited */
} wsp_turns;

wsp_turns wsp_turns_on(wsp_arena *arena, const wsp_component *component, const uint64_t *stale);

/* Whether the next turn is the staffing's, and how long it is to be. */
bool wsp_staffing_is_next(wsp_turns *turns, int64_t *work);
/* Notes that the turn that began at `start`, in wsp_work's terms, is over. */
void wsp_end_turn(wsp_turns *turns, bool staffing, int64_t start);

/* Plays one turn in the search for any plan. `by_staffing` says whose it was. WSP_SAT writes the
 * component's part of `plan`. */
wsp_outcome wsp_take_turn(wsp_turns *turns, int *plan, bool *by_staffing);

#endif

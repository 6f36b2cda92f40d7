/* The token semantics, as for a safe Petri net: an arc holds at most one token, and an *enabled*
 * point *fires*. A *marking* is one array of words, to be copied and looked up whole. */
#ifndef WSP_TOKENS_H
#define WSP_TOKENS_H

#include "base/row_set.h"
#include "flow/flow.h"

/* A marking starts with its tokens, as a set of arcs. These layers follow. */
typedef enum {
  /* Tokens that have passed no step since the case's position. A node on a loop heeds its decision
   * only for these. */
  WSP_FRESH,
  WSP_OWING, /* inclusive nodes none of whose gates has taken its arc yet */
  WSP_HELD,  /* points that will not fire; for position.c, also steps that are still to be played */
  WSP_PASSED, /* points whose decision is spent; for position.c, those that went against it */
  WSP_FLAGS
} wsp_marking_layer;

enum {
  WSP_ENDED = 1,   /* by a terminate node */
  WSP_CUT_OFF = 2, /* some token is held, so only a terminate node can end the case */
};

typedef struct {
  wsp_context *context;
  const wsp_flow *flow;
  wsp_decisions decisions;
  int words; /* of a marking */
  /* From wsp_follow_tokens: the arcs that can get a token, and the points that can fire. */
  uint64_t *open_arcs, *open_points;
  uint64_t *spare_arcs, *spare_points, *next; /* scratch; `next` is a marking */
  int *stack;
} wsp_semantics;

bool wsp_init_semantics(wsp_semantics *semantics, wsp_arena *arena, const wsp_flow *flow,
                        wsp_decisions decisions);

static inline uint64_t *wsp_layer(const wsp_flow *flow, uint64_t *marking,
                                  wsp_marking_layer layer) {
  if (layer == WSP_FRESH)
    return marking + flow->arc_words;
  return marking + 2 * flow->arc_words + ((int)layer - 1) * flow->point_words;
}

/* Adds the marking to a search. Returns its number, or -1 on failure. Too many are a failure. */
int wsp_note_marking(const wsp_semantics *semantics, wsp_row_set *markings,
                     const uint64_t *marking);

/* Puts a token on each start, but for the steps that no arc names. */
void wsp_place_starts(const wsp_semantics *semantics, uint64_t *marking);

static inline int wsp_arcs_among(const wsp_ints *arcs, const uint64_t *set) {
  int count = 0;
  for (int i = 0; i < arcs->count; i++)
    count += wsp_has(set, arcs->items[i]);
  return count;
}

/* Whether it takes an act to fire the point. */
static inline bool wsp_runs_as_step(const wsp_semantics *semantics, int point) {
  return point < semantics->flow->step_count && !wsp_is_in(semantics->decisions.passed_over, point);
}

/* No act can pass such a point, though the look-ahead takes every way out of it. */
static inline bool wsp_is_waiting(const wsp_semantics *semantics, int point) {
  return wsp_is_in(semantics->decisions.waiting, semantics->flow->points[point].node);
}

bool wsp_is_enabled(const wsp_semantics *semantics, const uint64_t *marking, int point);
/* The enabled point of lowest rank, or -1. */
int wsp_first_enabled(const wsp_semantics *semantics, const uint64_t *marking);

/* A *move* is one of the things that a point can do as it fires, numbered from 0. */
int wsp_move_count(const wsp_semantics *semantics, uint64_t *marking, int point);
bool wsp_move_terminates(const wsp_semantics *semantics, int point, int move);
bool wsp_goes_against_decision(const wsp_semantics *semantics, int point, int move);
/* Whether the decisions that still count let the point make the move. */
bool wsp_move_allowed(const wsp_semantics *semantics, uint64_t *marking, int point, int move);

/* Returns an arc that the move gave a second token, or -1. */
int wsp_fire(const wsp_semantics *semantics, uint64_t *marking, int point, int move);

/* Follows the tokens through all points that are not `closed`. A parallel node needs every arc. */
void wsp_follow_tokens(const wsp_semantics *semantics, const uint64_t *marking,
                       const uint64_t *closed);

#endif

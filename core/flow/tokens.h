/* The token game. A *state* is one row of words, so that it can be copied and looked up whole. */
#ifndef WSP_TOKENS_H
#define WSP_TOKENS_H

#include "base/row_set.h"
#include "flow/flow.h"

/* The parts of a state. It starts with its tokens, as a set of arcs. */
typedef enum {
  /* Tokens that have passed no step since the case's position. A node on a loop heeds its decision
   * only for these. */
  WSP_FRESH,
  WSP_OWING, /* inclusive nodes none of whose gates has taken its way yet */
  WSP_HELD, /* points that will not go on; for position.c, also steps that are still to be played */
  WSP_PASSED, /* points whose decision is spent; for position.c, those that went against it */
  WSP_FLAGS
} wsp_state_part;

enum {
  WSP_ENDED = 1,   /* by a terminate node */
  WSP_CUT_OFF = 2, /* some token is held, so only a terminate node can end the case */
};

typedef struct {
  wsp_context *context;
  const wsp_flow *flow;
  wsp_decisions decisions;
  int words; /* of a state */
  /* The results of wsp_foresee: the arcs that can get a token, and the points that can go on. */
  uint64_t *open_arcs, *open_points;
  uint64_t *spare_arcs, *spare_points;
  int *stack;
} wsp_semantics;

bool wsp_init_semantics(wsp_semantics *semantics, wsp_arena *arena, const wsp_flow *flow,
                        wsp_decisions decisions);

static inline uint64_t *wsp_part(const wsp_semantics *semantics, uint64_t *state,
                                 wsp_state_part part) {
  const wsp_flow *flow = semantics->flow;
  return state + (part == WSP_FRESH ? flow->arc_words
                                    : 2 * flow->arc_words + ((int)part - 1) * flow->point_words);
}

/* Adds the state to a search. Returns its number, or -1 on failure, which too many states are. */
int wsp_note_state(const wsp_semantics *semantics, wsp_row_set *states, const uint64_t *state);

/* Puts a token on each start, but for the steps that no flow names. */
void wsp_place_starts(const wsp_semantics *semantics, uint64_t *state);

bool wsp_can_go(const wsp_semantics *semantics, const uint64_t *state, int point);
/* The point of lowest rank that can go on, or -1. */
int wsp_first_to_go(const wsp_semantics *semantics, const uint64_t *state);

/* A *move* is one of the things that a point can do as it goes on, numbered from 0. */
int wsp_move_count(const wsp_semantics *semantics, uint64_t *state, int point);
bool wsp_move_terminates(const wsp_semantics *semantics, int point, int move);
bool wsp_goes_against_decision(const wsp_semantics *semantics, int point, int move);
/* Whether the decisions that still count let the point make the move. */
bool wsp_move_allowed(const wsp_semantics *semantics, uint64_t *state, int point, int move);

/* Returns an arc that the move gave a second token, or -1. */
int wsp_make_move(const wsp_semantics *semantics, uint64_t *state, int point, int move);

/* Follows the tokens through all points that are not `closed`. A parallel node needs every arc. */
void wsp_foresee(const wsp_semantics *semantics, const uint64_t *state, const uint64_t *closed);

#endif

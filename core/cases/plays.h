/* Moves a case along its flow by what has been done. */
#ifndef WSP_PLAYS_H
#define WSP_PLAYS_H

#include "flow/position.h"

typedef enum {
  WSP_PASSES,     /* the step is done */
  WSP_APPROACHES, /* the case is at the step, which needs more people or has been reopened */
  WSP_PROBES      /* the step must have been ready, but nothing moves */
} wsp_play_kind;

typedef struct {
  wsp_play_kind kind;
  wsp_act act;
  int round; /* see rounds.h */
} wsp_play;

typedef WSP_LIST(wsp_play) wsp_play_list;

typedef struct {
  wsp_semantics semantics;
  wsp_row_set position;
  wsp_row_set judged; /* where the last settled act left it; empty if there is none */
} wsp_player;

bool wsp_start_player(wsp_player *player, wsp_arena *arena, const wsp_flow *flow,
                      wsp_decisions decisions);
/* Takes away all its tokens. */
bool wsp_end_play(wsp_player *player);

/* Whether it fits. If not, nothing moves. */
bool wsp_make_play(wsp_player *player, const wsp_play *play);
/* Makes each in turn. Returns the first that does not fit, or NULL. */
const wsp_play *wsp_make_plays(wsp_player *player, const wsp_play *plays, int count);
/* Passes the steps in any order that fits. If there is none, `misfit` is one that does not. */
bool wsp_pass_in_any_order(wsp_player *player, const wsp_ints *steps, int *misfit);

/* The routes that the flow itself leaves, whatever is decided. */
wsp_routes wsp_routes_if_undecided(const wsp_player *player, wsp_route_store *store);

#endif

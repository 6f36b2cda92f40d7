/* The reachability graph: every state that can follow some first ones. */
#ifndef WSP_REACHABILITY_H
#define WSP_REACHABILITY_H

#include "flow/tokens.h"

typedef struct {
  int to, step; /* the step is -1 for a node's move */
} wsp_transition;

typedef struct {
  int first, count; /* its transitions */
  int point;        /* the one that moves, or -1 */
  bool is_end, cut_off;
} wsp_stage;

typedef struct {
  wsp_row_set states;
  WSP_LIST(wsp_stage) stages; /* one for each state */
  WSP_LIST(wsp_transition) transitions;
  int doubled; /* an arc that got a second token, which stopped the search; else -1 */
} wsp_ways;

/* The first states keep their numbers. */
bool wsp_find_ways(wsp_arena *arena, const wsp_semantics *semantics, const wsp_row_set *first,
                   wsp_ways *ways);
/* Each state's number, after those of the states that follow it, as far as loops allow. */
int *wsp_order_stages(wsp_arena *arena, const wsp_ways *ways);

#endif

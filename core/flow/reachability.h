/* The reachability graph: every marking that can follow some first ones. */
#ifndef WSP_REACHABILITY_H
#define WSP_REACHABILITY_H

#include "flow/tokens.h"

typedef struct {
  int to, step; /* the step is -1 for a node's move */
} wsp_transition;

typedef struct {
  int first, count; /* its transitions */
  int point;        /* the one that fires, or -1 */
  bool is_end, cut_off;
} wsp_vertex;

typedef struct {
  wsp_row_set markings;
  WSP_LIST(wsp_vertex) vertices; /* one for each marking */
  WSP_LIST(wsp_transition) transitions;
  int doubled; /* an arc that got a second token, which stopped the search; else -1 */
} wsp_reachability;

/* The first markings keep their numbers. */
bool wsp_find_reachability(wsp_arena *arena, const wsp_semantics *semantics,
                           const wsp_row_set *first, wsp_reachability *graph);
/* Each vertex's number, after those that follow it, as far as loops allow. */
int *wsp_postorder(wsp_arena *arena, const wsp_reachability *graph);

#endif

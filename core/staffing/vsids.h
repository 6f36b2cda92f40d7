/* VSIDS: decide first the variables that had most part in recent conflicts, since the next conflict
 * is likely to be near them. They wait in a heap, by activity. */
#ifndef WSP_VSIDS_H
#define WSP_VSIDS_H

#include "base/arena.h"

typedef struct {
  int variable_count, heap_count;
  float *activity, increment;
  int *heap, *place; /* per variable, its place in the heap or -1 */
} wsp_vsids;

bool wsp_vsids_start(wsp_arena *arena, wsp_vsids *vsids, int variable_count);
void wsp_vsids_insert(wsp_vsids *vsids, int variable);
void wsp_vsids_bump(wsp_vsids *vsids, int variable, float amount);
/* Old conflicts fade, by making new ones count for more. */
void wsp_vsids_decay(wsp_vsids *vsids);
/* Removes the most active variable, which is `heap[0]`. */
void wsp_vsids_pop(wsp_vsids *vsids);

#endif

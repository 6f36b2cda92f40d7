/* The learner decides first the variables that had most part in recent conflicts. */
#include "staffing/cdcl.h"

static void sift_up(wsp_cdcl *cdcl, int variable, int at) {
  float activity = cdcl->activity[variable];
  for (; at > 0 && cdcl->activity[cdcl->heap[(at - 1) / 2]] < activity; at = (at - 1) / 2)
    cdcl->heap_place[cdcl->heap[at] = cdcl->heap[(at - 1) / 2]] = at;
  cdcl->heap_place[cdcl->heap[at] = variable] = at;
}

static void remove_top(wsp_cdcl *cdcl) {
  int *heap = cdcl->heap, last = heap[--cdcl->heap_count], at = 0;
  cdcl->heap_place[heap[0]] = -1;
  if (cdcl->heap_count == 0)
    return;
  for (int child; (child = 2 * at + 1) < cdcl->heap_count; at = child) {
    child += child + 1 < cdcl->heap_count &&
             cdcl->activity[heap[child + 1]] > cdcl->activity[heap[child]];
    if (cdcl->activity[heap[child]] <= cdcl->activity[last])
      break;
    cdcl->heap_place[heap[at] = heap[child]] = at;
  }
  cdcl->heap_place[heap[at] = last] = at;
}

void wsp_order_add(wsp_cdcl *cdcl, int variable) {
  if (cdcl->heap_place[variable] < 0)
    sift_up(cdcl, variable, cdcl->heap_count++);
}

void wsp_order_bump(wsp_cdcl *cdcl, int variable) {
  cdcl->activity[variable] += cdcl->bump;
  if (cdcl->heap_place[variable] >= 0)
    sift_up(cdcl, variable, cdcl->heap_place[variable]);
}

/* Old conflicts fade, by making new ones count for more. */
void wsp_order_age(wsp_cdcl *cdcl) {
  cdcl->bump /= 0.94F;
  if (cdcl->bump < 1e20F)
    return;
  for (int variable = 0; variable < cdcl->variable_count; variable++)
    cdcl->activity[variable] =
        cdcl->activity[variable] > 1e-10F ? cdcl->activity[variable] / cdcl->bump : 0;
  cdcl->bump = 1;
}

int wsp_order_next(wsp_cdcl *cdcl) {
  if (cdcl->trail_count == cdcl->variable_count)
    return -1;
  while (cdcl->values[wsp_yes(cdcl->heap[0])])
    remove_top(cdcl);
  return cdcl->heap[0];
}

/* The learner decides first the variables that had most part in recent conflicts. */
#include "staffing/learner.h"

static void sift_up(wsp_learner *learner, int variable, int at) {
  float activity = learner->activity[variable];
  for (; at > 0 && learner->activity[learner->heap[(at - 1) / 2]] < activity; at = (at - 1) / 2)
    learner->heap_place[learner->heap[at] = learner->heap[(at - 1) / 2]] = at;
  learner->heap_place[learner->heap[at] = variable] = at;
}

static void remove_top(wsp_learner *learner) {
  int *heap = learner->heap, last = heap[--learner->heap_count], at = 0;
  learner->heap_place[heap[0]] = -1;
  if (learner->heap_count == 0)
    return;
  for (int child; (child = 2 * at + 1) < learner->heap_count; at = child) {
    child += child + 1 < learner->heap_count &&
             learner->activity[heap[child + 1]] > learner->activity[heap[child]];
    if (learner->activity[heap[child]] <= learner->activity[last])
      break;
    learner->heap_place[heap[at] = heap[child]] = at;
  }
  learner->heap_place[heap[at] = last] = at;
}

void wsp_order_add(wsp_learner *learner, int variable) {
  if (learner->heap_place[variable] < 0)
    sift_up(learner, variable, learner->heap_count++);
}

void wsp_order_bump(wsp_learner *learner, int variable) {
  learner->activity[variable] += learner->bump;
  if (learner->heap_place[variable] >= 0)
    sift_up(learner, variable, learner->heap_place[variable]);
}

/* Old conflicts fade, by making new ones count for more. */
void wsp_order_age(wsp_learner *learner) {
  learner->bump /= 0.94F;
  if (learner->bump < 1e20F)
    return;
  for (int variable = 0; variable < learner->variable_count; variable++)
    learner->activity[variable] =
        learner->activity[variable] > 1e-10F ? learner->activity[variable] / learner->bump : 0;
  learner->bump = 1;
}

int wsp_order_next(wsp_learner *learner) {
  if (learner->trail_count == learner->variable_count)
    return -1;
  while (learner->values[wsp_yes(learner->heap[0])])
    remove_top(learner);
  return learner->heap[0];
}

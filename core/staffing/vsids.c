#include "staffing/vsids.h"

bool wsp_vsids_start(wsp_arena *arena, wsp_vsids *vsids, int count) {
  *vsids = (wsp_vsids){count, count, WSP_NEW(arena, float, count), .increment = 1};
  vsids->heap = WSP_NEW(arena, int, count);
  if (!(vsids->place = WSP_NEW(arena, int, count)))
    return false;
  for (int variable = 0; variable < count; variable++)
    vsids->heap[variable] = vsids->place[variable] = variable;
  return true;
}

static void sift_up(wsp_vsids *vsids, int variable, int at) {
  WSP_ASSERT(at < vsids->heap_count);
  float activity = vsids->activity[variable];
  for (; at > 0 && vsids->activity[vsids->heap[(at - 1) / 2]] < activity; at = (at - 1) / 2)
    vsids->place[vsids->heap[at] = vsids->heap[(at - 1) / 2]] = at;
  vsids->place[vsids->heap[at] = variable] = at;
}

void wsp_vsids_pop(wsp_vsids *vsids) {
  WSP_ASSERT(vsids->heap_count > 0);
  int *heap = vsids->heap, count = --vsids->heap_count, last = heap[count], at = 0;
  vsids->place[heap[0]] = -1;
  if (count == 0)
    return;
  for (int child; (child = 2 * at + 1) < count; at = child) {
    if (child + 1 < count && vsids->activity[heap[child + 1]] > vsids->activity[heap[child]])
      child++;
    if (vsids->activity[heap[child]] <= vsids->activity[last])
      break;
    vsids->place[heap[at] = heap[child]] = at;
  }
  vsids->place[heap[at] = last] = at;
}

void wsp_vsids_insert(wsp_vsids *vsids, int variable) {
  if (vsids->place[variable] < 0)
    sift_up(vsids, variable, vsids->heap_count++);
}

void wsp_vsids_bump(wsp_vsids *vsids, int variable, float amount) {
  vsids->activity[variable] += amount;
  if (vsids->place[variable] >= 0)
    sift_up(vsids, variable, vsids->place[variable]);
}

void wsp_vsids_decay(wsp_vsids *vsids) {
  vsids->increment /= 0.94F;
  if (vsids->increment < 1e20F)
    return;
  for (int v = 0; v < vsids->variable_count; v++)
    vsids->activity[v] = vsids->activity[v] > 1e-10F ? vsids->activity[v] / vsids->increment : 0;
  vsids->increment = 1;
}

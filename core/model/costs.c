/* Costs, kept only for the rights that have one. */
#include "model/workflow.h"

#include <stdlib.h>

static int compare_costs(const void *left, const void *right) {
  const wsp_cost *a = left, *b = right;
  return a->step != b->step ? a->step - b->step : a->user - b->user;
}

bool wsp_costs_finish(wsp_arena *arena, wsp_costs *costs, int step_count) {
  int count = costs->list.count, ordered = 1;
  const wsp_cost *all = costs->list.items;
  while (ordered < count && compare_costs(&all[ordered - 1], &all[ordered]) <= 0)
    ordered++;
  if (ordered < count)
    qsort(costs->list.items, (size_t)count, sizeof *all, compare_costs);
  costs->starts = WSP_NEW(arena, int, step_count + 1);
  for (int step = 0, at = 0; costs->starts && step < step_count; costs->starts[++step] = at)
    while (at < count && all[at].step == step)
      at++;
  return costs->starts != NULL;
}

double wsp_cost_of(const wsp_costs *costs, int step, int user) {
  for (int low = costs ? costs->starts[step] : 0, high = costs ? costs->starts[step + 1] : 0;
       low < high;) {
    const wsp_cost *middle = &costs->list.items[low + (high - low) / 2];
    if (middle->user == user)
      return middle->cost;
    if (middle->user < user)
      low += (high - low) / 2 + 1;
    else
      high = low + (high - low) / 2;
  }
  return 0;
}

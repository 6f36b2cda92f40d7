/* Sorts numbers that stand for things. Unlike qsort it is stable, and can be interrupted. */
#ifndef WSP_MERGE_SORT_H
#define WSP_MERGE_SORT_H

#include "base/context.h"

#include <string.h>

/* Merges neighbouring runs in place, and skips those that are in order already. `spare` has room
 * for as many numbers. */
static inline void wsp_merge_sort(wsp_context *context, int *numbers, int *spare, int count,
                                  bool (*is_before)(const void *state, int a, int b),
                                  const void *state) {
  for (int width = 1; width < count; width *= 2) {
    for (int start = 0; start + width < count; start += 2 * width) {
      int right = start + width, end = count - right > width ? right + width : count;
      if (!is_before(state, numbers[right], numbers[right - 1]))
        continue;
      if (!wsp_tick(context, 40 * (int64_t)width))
        return;
      memcpy(spare, numbers + start, (size_t)width * sizeof *spare);
      for (int left = 0, out = start; left < width; out++)
        numbers[out] = right < end && is_before(state, numbers[right], spare[left])
                           ? numbers[right++]
                           : spare[left++];
    }
  }
}

#endif

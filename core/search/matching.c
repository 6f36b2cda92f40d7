/* Bipartite matching of rows, the sets in `search->sets`, to their members. */
#include "search/search.h"

WSP_INLINE int first_outside(const uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    if (set[w] & ~other[w])
      return w * 64 + wsp_lowest(set[w] & ~other[w]);
  return -1;
}

/* Looks breadth first for a chain of rows that can each pass their member on. */
static bool augment(wsp_search *search, int start, int words) {
  wsp_matching *matching = &search->matching;
  int queued = 0;
  matching->queue[queued++] = start;
  matching->parent[start] = -1;
  for (int head = 0; head < queued; head++) {
    int row = matching->queue[head];
    const uint64_t *set = search->sets[row];
    int member = first_outside(set, matching->taken, words);
    if (member >= 0) {
      wsp_add(matching->taken, member);
      for (; row >= 0; row = matching->parent[row]) {
        int freed = matching->chosen[row];
        matching->chosen[row] = member;
        matching->holder[member] = row;
        member = freed;
      }
      return true;
    }
    if (head == 0)
      wsp_clear(matching->met, words);
    for (int w = 0; w < words; w++) {
      WSP_EACH_IN_WORD(held, set[w] & ~matching->met[w], w * 64) {
        matching->parent[matching->holder[held.at]] = row;
        matching->queue[queued++] = matching->holder[held.at];
      }
      matching->met[w] |= set[w];
    }
  }
  return false;
}

int wsp_match(wsp_search *search, int count, int words, int needed, bool seeded) {
  wsp_matching *matching = &search->matching;
  wsp_clear(matching->taken, words);
  for (int row = 0; row < count; row++) {
    int wish = seeded ? matching->chosen[row] : -1;
    matching->chosen[row] = wish >= 0 && !wsp_has(matching->taken, wish) ? wish : -1;
    if (matching->chosen[row] >= 0) {
      wsp_add(matching->taken, wish);
      matching->holder[wish] = row;
    }
  }
  int matchable = count;
  for (int row = 0; row < count && matchable >= needed; row++)
    if (matching->chosen[row] < 0 && !augment(search, row, words))
      matchable--;
  wsp_tick(search->context, (int64_t)count * (words + 10));
  return matchable;
}

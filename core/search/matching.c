#include "search/matching.h"
#include "search/invariants.h"

bool wsp_matching_init(wsp_matching *matching, wsp_arena *arena, int sets, int members, int words) {
  matching->context = arena->context;
  matching->sets = WSP_NEW(arena, const uint64_t *, sets);
  matching->chosen = WSP_NEW(arena, int, sets);
  matching->queue = WSP_NEW(arena, int, sets);
  matching->parent = WSP_NEW(arena, int, sets);
  matching->holder = WSP_NEW(arena, int, members);
  matching->taken = WSP_NEW(arena, uint64_t, words);
  matching->met = WSP_NEW(arena, uint64_t, words);
  return wsp_ok(arena->context);
}

/* Looks breadth first for a chain of sets that can each pass their member on. */
static bool augment(wsp_matching *matching, int start, int words) {
  int queued = 0;
  matching->queue[queued++] = start;
  matching->parent[start] = -1;
  for (int head = 0; head < queued; head++) {
    int at = matching->queue[head];
    const uint64_t *set = matching->sets[at];
    int member = wsp_first_outside(set, matching->taken, words);
    if (member >= 0) {
      wsp_add(matching->taken, member);
      for (; at >= 0; at = matching->parent[at]) {
        int freed = matching->chosen[at];
        matching->chosen[at] = member;
        matching->holder[member] = at;
        member = freed;
      }
      return true;
    }
    if (head == 0)
      wsp_clear(matching->met, words);
    for (int w = 0; w < words; w++) {
      WSP_EACH_IN_WORD(held, set[w] & ~matching->met[w], w * 64) {
        matching->parent[matching->holder[held.at]] = at;
        matching->queue[queued++] = matching->holder[held.at];
      }
      matching->met[w] |= set[w];
    }
  }
  WSP_ASSERT(wsp_is_hall_violator(matching, queued, words));
  return false;
}

int wsp_match(wsp_matching *matching, int count, int words, int needed, bool seeded) {
  wsp_clear(matching->taken, words);
  for (int at = 0; at < count; at++) {
    int wish = matching->chosen[at];
    if (seeded && wish >= 0 && !wsp_has(matching->taken, wish)) {
      wsp_add(matching->taken, wish);
      matching->holder[wish] = at;
    } else {
      matching->chosen[at] = -1;
    }
  }
  int matchable = count;
  for (int at = 0; at < count && matchable >= needed; at++)
    if (matching->chosen[at] < 0 && !augment(matching, at, words))
      matchable--;
  WSP_ASSERT(wsp_matching_valid(matching, count, words, matchable >= needed ? matchable : 0));
  wsp_tick(matching->context, (int64_t)count * (words + 10));
  return matchable;
}

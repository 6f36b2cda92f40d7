/* Bipartite matching of sets to their members, by augmenting paths. If no path starts at a set,
 * the sets reached from it have too few members between them: a Hall violator. */
#ifndef WSP_MATCHING_H
#define WSP_MATCHING_H

#include "base/arena.h"
#include "base/bits.h"

typedef struct {
  wsp_context *context;
  const uint64_t **sets;        /* the caller fills these in */
  int *chosen, *queue, *parent; /* per set */
  int *holder;                  /* per member that is taken */
  uint64_t *taken, *met;        /* sets of members */
} wsp_matching;

/* The first member of `set` that is not in `other`, or -1. */
WSP_INLINE int wsp_first_outside(const uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    if (set[w] & ~other[w])
      return w * 64 + wsp_lowest(set[w] & ~other[w]);
  return -1;
}

bool wsp_matching_init(wsp_matching *matching, wsp_arena *arena, int sets, int members, int words);

/* Gives as many sets as it can a different member each, and returns how many. It gives up once
 * fewer than `needed` can have one. With `seeded`, `chosen` holds the members to try first. */
int wsp_match(wsp_matching *matching, int count, int words, int needed, bool seeded);

#endif

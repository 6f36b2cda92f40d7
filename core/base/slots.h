/* Open-addressing hash tables whose slots hold 32 bits of hash above an entry's number plus 1. */
#ifndef WSP_SLOTS_H
#define WSP_SLOTS_H

#include "base/arena.h"

/* A table of `count` slots, a power of 2, with the entries of `old`. NULL on failure. */
static inline uint64_t *wsp_rehash(wsp_arena *arena, const uint64_t *old, size_t old_count,
                                   size_t count) {
  uint64_t *slots = WSP_NEW(arena, uint64_t, count);
  for (size_t i = 0; slots && old && i < old_count; i++) {
    size_t at = old[i] >> 32 & (count - 1);
    while (old[i] && slots[at])
      at = (at + 1) & (count - 1);
    slots[at] |= old[i];
  }
  return slots;
}

#endif

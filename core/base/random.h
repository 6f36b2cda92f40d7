/* Numbers that look random, and are the same on every machine. */
#ifndef WSP_RANDOM_H
#define WSP_RANDOM_H

#include "base/bits.h"

WSP_INLINE int wsp_random_below(uint64_t *state, int limit) {
  return (int)((wsp_mix(*state += 0x9E3779B97F4A7C15U) >> 32) * (uint64_t)limit >> 32);
}

#endif

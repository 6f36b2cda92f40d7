/* Hard at-most rules over six to eleven blocks, filtered as in simple tabular reduction.
 *
 * Such a table starts with thousands of tuples, but where the search spends its time a few dozen
 * are left, scattered too thinly for bit sets. So each tuple is a word of the pairs that it joins,
 * and the live ones are at the front of a list. A change to a block is only noted, in the pairs
 * that are *required* and *allowed*. One pass over the list then serves for many changes, and a
 * long list waits until nothing cheaper is left to do, by when there has often been a conflict.
 *
 * These do not pay: running the shortest list first, and judging a long one by a sample, since the
 * choice of pair suffers from inexact counts. */
#ifndef WSP_TUPLE_LISTS_H
#define WSP_TUPLE_LISTS_H

#include "search/tables.h"

#include <string.h>

/* The pairs of this many positions fit in a word. */
enum { WSP_MOST_LIST_SIZE = 11 };

/* The words of the state, after the heads. The first three are sets of pairs. */
enum {
  WSP_LIST_OF_HEADS = 1,
  WSP_LIST_REQUIRED,
  WSP_LIST_ALLOWED,
  WSP_LIST_LIVE,
  WSP_LIST_STATE_WORDS
};

/* Follows the last tuple, and is never allowed. */
#define WSP_NO_TUPLE (UINT64_C(1) << 63)

/* All the pairs that have position `p`. */
WSP_INLINE uint64_t wsp_pairs_with(int p) {
  static const uint64_t pairs[WSP_MOST_LIST_SIZE] = {
      0x20101020844B,   0x402020410895,   0x804040821126,  0x1008081042238,
      0x20101020843C0,  0x4020204107C00,  0x80404081F8000, 0x1008080FE00000,
      0x20100FF0000000, 0x401FF000000000, 0x7FE00000000000};
  return pairs[(unsigned)p];
}

/* The pairs of `p` with each of some other positions. */
WSP_INLINE uint64_t wsp_pairs_between(bool avx2, int p, uint64_t others) {
  uint64_t lower = others & (wsp_bit(p) - 1), higher = others ^ lower;
#ifdef WSP_AVX2
  if (avx2)
    return wsp_deposit_bits(lower | higher >> 1, wsp_pairs_with(p));
#endif
  (void)avx2;
  uint64_t pairs = lower << wsp_first_pair(p);
  WSP_EACH_IN_WORD(q, higher, 0) {
    pairs |= wsp_bit(wsp_first_pair(q.at) + p);
  }
  return pairs;
}

/* Adds to the count of each of the pairs how many live tuples join it. Byte `b` of `sums[k]` counts
 * bit 8b + k, for as many tuples as a byte can count. */
WSP_INLINE void wsp_count_joins(const wsp_propagator *table, uint64_t pairs, int *counts) {
  typedef uint64_t four_words __attribute__((vector_size(32)));
  const uint64_t ones = UINT64_C(0x0101010101010101);
  int live = (int)table->state[WSP_LIST_LIVE];
  for (int from = 0; from < live; from += UINT8_MAX) {
    four_words low = {0}, high = {0};
    for (int i = from; i < WSP_MIN(live, from + UINT8_MAX); i++) {
      four_words shifted = table->tuples[i] >> (four_words){0, 1, 2, 3};
      low += shifted & ones;
      high += shifted >> 4 & ones;
    }
    uint64_t sums[8];
    memcpy(sums, &low, sizeof low);
    memcpy(sums + 4, &high, sizeof high);
    WSP_EACH_IN_WORD(pair, pairs, 0) {
      counts[pair.at] += (int)(sums[pair.at & 7] >> (pair.at & ~7) & UINT8_MAX);
    }
  }
}

/* False on failure. */
bool wsp_post_tuple_list(wsp_search *search, const wsp_rule *rule, const uint64_t *tuples,
                         int count);

#endif

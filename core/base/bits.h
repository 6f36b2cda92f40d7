/* Sets of small numbers, as arrays of 64-bit words. */
#ifndef WSP_BITS_H
#define WSP_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WSP_INLINE static inline __attribute__((always_inline))

WSP_INLINE int wsp_words_for(int bits) {
  return (bits + 63) / 64;
}

WSP_INLINE uint64_t wsp_bit(int index) {
  return (uint64_t)1 << (index & 63);
}

/* The lowest `count` bits, for a count from 0 to 64. */
WSP_INLINE uint64_t wsp_low_bits(int count) {
  return count >= 64 ? ~(uint64_t)0 : wsp_bit(count) - 1;
}

WSP_INLINE int wsp_lowest(uint64_t word) {
  return __builtin_ctzll(word);
}

WSP_INLINE int wsp_popcount(uint64_t word) {
  return __builtin_popcountll(word);
}

WSP_INLINE bool wsp_has(const uint64_t *set, int index) {
  return (set[index >> 6] >> (index & 63)) & 1;
}

WSP_INLINE void wsp_add(uint64_t *set, int index) {
  set[index >> 6] |= wsp_bit(index);
}

WSP_INLINE void wsp_remove(uint64_t *set, int index) {
  set[index >> 6] &= ~wsp_bit(index);
}

WSP_INLINE int wsp_count(const uint64_t *set, int words) {
  int count = 0;
  for (int w = 0; w < words; w++)
    count += wsp_popcount(set[w]);
  return count;
}

/* The first member that is at least `from`, or -1. */
WSP_INLINE int wsp_next(const uint64_t *set, int words, int from) {
  uint64_t mask = ~(wsp_bit(from) - 1);
  for (int w = from >> 6; w < words; w++, mask = ~(uint64_t)0)
    if (set[w] & mask)
      return w * 64 + wsp_lowest(set[w] & mask);
  return -1;
}

WSP_INLINE bool wsp_empty(const uint64_t *set, int words) {
  return wsp_next(set, words, 0) < 0;
}

WSP_INLINE bool wsp_meet(const uint64_t *a, const uint64_t *b, int words) {
  uint64_t common = 0;
  for (int w = 0; w < words && !common; w++)
    common = a[w] & b[w];
  return common != 0;
}

WSP_INLINE void wsp_unite(uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    set[w] |= other[w];
}

WSP_INLINE void wsp_intersect(uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    set[w] &= other[w];
}

WSP_INLINE void wsp_subtract(uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    set[w] &= ~other[w];
}

WSP_INLINE void wsp_clear(uint64_t *set, int words) {
  for (int w = 0; w < words; w++)
    set[w] = 0;
}

WSP_INLINE void wsp_assign(uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    set[w] = other[w];
}

/* A 64-bit mixing step, for hash tables and seeded numbers. */
WSP_INLINE uint64_t wsp_mix(uint64_t value) {
  value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9U;
  value = (value ^ (value >> 27)) * 0x94D049BB133111EBU;
  return value ^ (value >> 31);
}

/* Row `index` of a matrix of sets. */
#define WSP_ROW(sets, index, words) ((sets) + (size_t)(index) * (size_t)(words))

/* NOLINTBEGIN(bugprone-macro-parentheses): `index` is declared, and cannot be bracketed */

/* Loops over a set, which may change meanwhile. */
#define WSP_EACH_BIT(index, set, words)                                                            \
  for (int index = wsp_next(set, words, 0); (index) >= 0;                                          \
       (index) = wsp_next(set, words, (index) + 1))

/* Loops over the bits that `word` had at the start, each as `index.at`: `base` plus its
 * position. `index.rest` holds it and those still to come. */
#define WSP_EACH_IN_WORD(index, word, base)                                                        \
  for (struct {                                                                                    \
         uint64_t rest;                                                                            \
         int at;                                                                                   \
       } index = {word, 0};                                                                        \
       (index).rest && ((index).at = (base) + wsp_lowest((index).rest), true);                     \
       (index).rest &= (index).rest - 1)

/* NOLINTEND(bugprone-macro-parentheses) */

#endif

/* Hard at-most rules over five blocks or fewer, which are the commonest tables.
 *
 * Five positions have 52 partitions. So a small table's whole state is one word, with a bit for
 * each partition and the heads on top. All small tables number the partitions alike, and share the
 * masks that filter them. With fewer than five blocks, each spare position is a part by itself. */
#ifndef WSP_SMALL_TABLES_H
#define WSP_SMALL_TABLES_H

#include "search/tables.h"

enum { WSP_SMALL_SIZE = 5, WSP_SMALL_SETS = 1 << WSP_SMALL_SIZE, WSP_SMALL_PAIRS = 10 };
enum { WSP_SMALL_HEADS_AT = 56 };

/* Sets of partitions, indexed by positions, pairs of them and sets of them. Rows are whole vectors.
 */
struct wsp_small_masks {
  uint64_t together[3 * WSP_VECTOR_WORDS];
  uint64_t with[WSP_SMALL_SIZE][2 * WSP_VECTOR_WORDS];  /* the same by two positions */
  uint64_t alone[WSP_SMALL_SETS][2 * WSP_VECTOR_WORDS]; /* that head is with none of the others */
  uint64_t separate[3 * WSP_VECTOR_WORDS];              /* the complement of `together` */
  uint64_t joining[WSP_SMALL_SETS]; /* the set lies in one part; keeps only its lowest head */
  uint64_t parting[WSP_SMALL_SIZE]
                  [WSP_SMALL_SETS]; /* none is with that position; keeps all heads */
  uint64_t with_parts[WSP_SMALL_SIZE + 1];
  unsigned pairs_within[WSP_SMALL_SETS]; /* a set of pairs */
};

WSP_INLINE uint64_t wsp_small_live(uint64_t state) {
  return state & wsp_low_bits(WSP_SMALL_HEADS_AT);
}

#ifdef WSP_AVX2
WSP_AVX2 static inline unsigned wsp_sets_missing_avx2(const uint64_t *sets, int count,
                                                      uint64_t live) {
  __m256i wanted = _mm256_set1_epi64x((long long)live);
  unsigned missing = 0;
  WSP_UNROLL
  for (int at = 0; at < count; at += WSP_VECTOR_WORDS) {
    __m256i common = _mm256_and_si256(wanted, _mm256_loadu_si256((const void *)(sets + at)));
    missing |= wsp_equal_words_avx2(common, _mm256_setzero_si256()) << at;
  }
  return missing;
}
#endif

/* A bit for each of the first `count` sets that has no live tuple. Higher bits may be anything. */
WSP_INLINE unsigned wsp_sets_missing(bool avx2, const uint64_t *sets, int count, uint64_t live) {
#ifdef WSP_AVX2
  if (avx2)
    return wsp_sets_missing_avx2(sets, count, live);
#endif
  (void)avx2;
  unsigned missing = 0;
  WSP_UNROLL
  for (int at = count - 1; at >= 0; at--)
    missing = 2 * missing + !(live & sets[at]);
  return missing;
}

/* The pairs of heads that every live tuple joins. */
WSP_INLINE unsigned wsp_forced_pairs(bool avx2, const wsp_small_masks *masks, uint64_t state) {
  return masks->pairs_within[state >> WSP_SMALL_HEADS_AT] &
         wsp_sets_missing(avx2, masks->separate, WSP_SMALL_PAIRS, wsp_small_live(state));
}

/* The rule's blocks are the first `size` of `second_list`. False on failure. */
bool wsp_post_small_table(wsp_search *search, const wsp_rule *rule, int size);

#endif

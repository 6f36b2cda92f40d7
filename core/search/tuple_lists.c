#include "search/tuple_lists.h"
#include "search/invariants.h"
#include "search/post.h"

/* With more live tuples, a list seldom has a head with few partners. */
enum { FEW_TUPLES = 12 };

/* What a pass finds: how many tuples live, and the pairs that all and that some of them join. */
typedef struct {
  int count;
  uint64_t by_all, by_some;
} survivors;

#ifdef WSP_AVX2
/* For each set of a vector's words, the order of halves that brings those to the front. */
#define HALVES(a, b, c, d)                                                                         \
  { 2 * (a), 2 * (a) + 1, 2 * (b), 2 * (b) + 1, 2 * (c), 2 * (c) + 1, 2 * (d), 2 * (d) + 1 }
static const int32_t to_front[16][8] = {
    HALVES(0, 0, 0, 0), HALVES(0, 0, 0, 0), HALVES(1, 0, 0, 0), HALVES(0, 1, 0, 0),
    HALVES(2, 0, 0, 0), HALVES(0, 2, 0, 0), HALVES(1, 2, 0, 0), HALVES(0, 1, 2, 0),
    HALVES(3, 0, 0, 0), HALVES(0, 3, 0, 0), HALVES(1, 3, 0, 0), HALVES(0, 1, 3, 0),
    HALVES(2, 3, 0, 0), HALVES(0, 2, 3, 0), HALVES(1, 2, 3, 0), HALVES(0, 1, 2, 3)};
#undef HALVES

WSP_AVX2 static inline void store_chosen(uint64_t *target, __m256i words, uint64_t chosen) {
  __m256i order = _mm256_loadu_si256((const void *)to_front[chosen]);
  _mm256_storeu_si256((void *)target, _mm256_permutevar8x32_epi32(words, order));
}

WSP_AVX2 static inline uint64_t union_of_words(__m256i words) {
  __m128i half = _mm_or_si128(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
  return (uint64_t)_mm_cvtsi128_si64(_mm_or_si128(half, _mm_unpackhi_epi64(half, half)));
}

/* It takes whole vectors. The tuples that this adds are dead and stay so, and what the last copy
 * overwrites is put back. */
WSP_AVX2 static inline survivors sift_avx2(uint64_t *tuples, int count, uint64_t tested,
                                           uint64_t required, uint64_t *dead) {
  __m256i mask = _mm256_set1_epi64x((long long)tested);
  __m256i wanted = _mm256_set1_epi64x((long long)required);
  __m256i joined = _mm256_setzero_si256(), parted = joined;
  uint64_t *next = tuples, *kept = tuples, *lost = dead;
  for (; next < tuples + count; next += WSP_VECTOR_WORDS) {
    __m256i words = _mm256_loadu_si256((const void *)next);
    __m256i fits = _mm256_cmpeq_epi64(_mm256_and_si256(words, mask), wanted);
    uint64_t live = (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(fits));
    joined = _mm256_or_si256(joined, _mm256_and_si256(words, fits));
    parted = _mm256_or_si256(parted, _mm256_andnot_si256(words, fits));
    store_chosen(kept, words, live);
    store_chosen(lost, words, 15 - live);
    kept += wsp_popcount(live);
    lost += WSP_VECTOR_WORDS - wsp_popcount(live);
  }
  __m256i beyond = _mm256_loadu_si256((const void *)next);
  for (uint64_t *to = kept; to <= next; to += WSP_VECTOR_WORDS, dead += WSP_VECTOR_WORDS)
    _mm256_storeu_si256((void *)to, _mm256_loadu_si256((const void *)dead));
  _mm256_storeu_si256((void *)next, beyond);
  return (survivors){(int)(kept - tuples), ~union_of_words(parted), union_of_words(joined)};
}
#endif

/* Moves to the front the tuples that, of the `tested` pairs, join just the `required`. The rest go
 * behind them by way of `dead`, so restoring the count undoes it. */
WSP_INLINE survivors sift(bool avx2, uint64_t *tuples, int count, uint64_t tested,
                          uint64_t required, uint64_t *dead) {
#ifdef WSP_AVX2
  if (avx2)
    return sift_avx2(tuples, count, tested, required, dead);
#endif
  (void)avx2;
  survivors left = {.by_all = ~(uint64_t)0};
  for (int i = 0; i < count; i++) {
    uint64_t tuple = tuples[i];
    tuples[left.count] = dead[i - left.count] = tuple;
    left.count += (tuple & tested) == required;
  }
  memcpy(tuples + left.count, dead, (size_t)(count - left.count) * sizeof *dead);
  for (int i = 0; i < left.count; i++) {
    left.by_all &= tuples[i];
    left.by_some |= tuples[i];
  }
  return left;
}

WSP_DISPATCH(static, bool, propagate_tuple_list, (wsp_search * search, wsp_propagator *table),
             (search, table)) {
  uint64_t *state = table->state;
  uint64_t required = state[WSP_LIST_REQUIRED], barred = ~state[WSP_LIST_ALLOWED];
  int count = (int)state[WSP_LIST_LIVE];
  if (required & barred)
    return false;
  search->context->work_until_poll -= count / 2;
  survivors left = sift(avx2, table->tuples, count, required | barred, required, search->tuple_set);
  wsp_undo *undo = wsp_open_trail(search, 2);
  if (left.count == 0 || !undo)
    return false;
  wsp_write(&undo, &state[WSP_LIST_LIVE], (uint64_t)left.count);
  wsp_write(&undo, &state[WSP_LIST_ALLOWED], left.by_some);
  wsp_close_trail(search, undo);
  int index = (int)(table - search->propagators);
  search->narrowed[index >> 6] |= (uint64_t)(left.count <= FEW_TUPLES) << (index & 63);
  WSP_ASSERT(left.count == count || wsp_confirmed(search, WSP_PRUNED_TUPLES));
  WSP_EACH_IN_WORD(pair, left.by_all & state[WSP_LIST_OF_HEADS], 0) {
    if (!wsp_merge_pair(search, table, pair.at))
      return false;
  }
  return true;
}

static const wsp_handler tuple_list_handler = {.propagate = propagate_tuple_list};

bool wsp_post_tuple_list(wsp_search *search, const wsp_rule *rule, const uint64_t *tuples,
                         int count) {
  int padded = count + 2 * WSP_VECTOR_WORDS;
  wsp_propagator *table =
      wsp_attach(search, rule, &tuple_list_handler, rule->bound, WSP_LIST_STATE_WORDS);
  uint64_t *own = WSP_NEW(search->arena, uint64_t, padded);
  if (!own || !wsp_enrol_table(search, table, WSP_TUPLE_LIST))
    return false;
  for (int i = 0; i < padded; i++)
    own[i] = i < count ? tuples[i] : WSP_NO_TUPLE;
  table->tuples = own;
  table->tuple_words = padded;
  table->state[0] = wsp_low_bits(table->size);
  table->state[WSP_LIST_OF_HEADS] = wsp_low_bits(wsp_first_pair(table->size));
  table->state[WSP_LIST_ALLOWED] = table->state[WSP_LIST_OF_HEADS];
  table->state[WSP_LIST_LIVE] = (uint64_t)count;
  search->tuple_bytes += (size_t)padded * sizeof *own;
  return true;
}

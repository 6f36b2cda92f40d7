/* User sets, 256 bits at a time.
 *
 * The build targets the baseline processor. A hot function is written once, under WSP_DISPATCH, and
 * compiled both with AVX2 and without. Within it the constant `avx2` says which. */
#ifndef WSP_VECTORS_H
#define WSP_VECTORS_H

#include "base/bits.h"

enum { WSP_VECTOR_WORDS = 4 };

#define WSP_UNROLL _Pragma("GCC unroll 10")

#define WSP_UNBRACKET(...) __VA_ARGS__

/* On Windows gcc does not align the stack for AVX, and only MinGW has the table of features. */
#if defined(__x86_64__) && (!defined(_WIN32) || (defined(__clang__) && defined(__MINGW32__)))
#include <immintrin.h>

#define WSP_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))

static inline bool wsp_has_avx2(void) {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
}

WSP_AVX2 static inline __m256i wsp_common_avx2(const uint64_t *a, const uint64_t *b, int at) {
  return _mm256_and_si256(_mm256_loadu_si256((const void *)(a + at)),
                          _mm256_loadu_si256((const void *)(b + at)));
}

WSP_AVX2 static inline bool wsp_meet_avx2(const uint64_t *a, const uint64_t *b, int words) {
  /* The first and last vectors cover up to 512 users with no branch to mispredict. */
  int last = words - WSP_VECTOR_WORDS;
  __m256i common = _mm256_or_si256(wsp_common_avx2(a, b, 0), wsp_common_avx2(a, b, last));
  for (int w = WSP_VECTOR_WORDS; w < last && _mm256_testz_si256(common, common);
       w += WSP_VECTOR_WORDS)
    common = wsp_common_avx2(a, b, w);
  return !_mm256_testz_si256(common, common);
}

WSP_AVX2 static inline uint64_t wsp_extract_bits(uint64_t word, uint64_t mask) {
  return _pext_u64(word, mask);
}

WSP_AVX2 static inline uint64_t wsp_deposit_bits(uint64_t word, uint64_t mask) {
  return _pdep_u64(word, mask);
}

/* A bit for each of the four words that is the same in both. */
WSP_AVX2 static inline unsigned wsp_equal_words_avx2(__m256i a, __m256i b) {
  return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(a, b)));
}

#define WSP_VARIANTS(linkage, type, name, parameters, arguments)                                   \
  WSP_AVX2 __attribute__((flatten)) static type name##_avx2 parameters {                           \
    return name##_body(true, WSP_UNBRACKET arguments);                                             \
  }                                                                                                \
  __attribute__((noinline)) static type name##_portable parameters {                               \
    return name##_body(false, WSP_UNBRACKET arguments);                                            \
  }                                                                                                \
  linkage type name parameters {                                                                   \
    return (search->avx2 ? name##_avx2 : name##_portable)(WSP_UNBRACKET arguments);                \
  }

#else

static inline bool wsp_has_avx2(void) {
  return false;
}

#define WSP_VARIANTS(linkage, type, name, parameters, arguments)                                   \
  linkage type name parameters {                                                                   \
    return name##_body(false, WSP_UNBRACKET arguments);                                            \
  }

#endif

/* The head of a function whose parameters include `search`. */
#define WSP_DISPATCH(linkage, type, name, parameters, arguments)                                   \
  WSP_INLINE type name##_body(bool avx2, WSP_UNBRACKET parameters);                                \
  WSP_VARIANTS(linkage, type, name, parameters, arguments)                                         \
  WSP_INLINE type name##_body(bool avx2 __attribute__((unused)), WSP_UNBRACKET parameters)

/* Calls an inline function with the words of a user set as its last argument: a constant, and so
 * with no loop, for up to 512 users. */
#define WSP_BY_USER_WORDS(search, function, ...)                                                   \
  ((search)->user_words == WSP_VECTOR_WORDS       ? function(__VA_ARGS__, WSP_VECTOR_WORDS)        \
   : (search)->user_words == 2 * WSP_VECTOR_WORDS ? function(__VA_ARGS__, 2 * WSP_VECTOR_WORDS)    \
                                                  : function(__VA_ARGS__, (search)->user_words))

/* Whether two sets have a member in common. `words` is a whole number of vectors. */
WSP_INLINE bool wsp_vectors_meet(bool avx2, const uint64_t *a, const uint64_t *b, int words) {
#ifdef WSP_AVX2
  if (avx2)
    return wsp_meet_avx2(a, b, words);
#endif
  (void)avx2;
  for (int w = 0; w < words; w += WSP_VECTOR_WORDS) {
    uint64_t common = 0;
    for (int i = w; i < w + WSP_VECTOR_WORDS; i++)
      common |= a[i] & b[i];
    if (common)
      return true;
  }
  return false;
}

#endif

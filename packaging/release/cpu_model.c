/* The table that __builtin_cpu_supports reads. gcc and clang have it in their runtime libraries,
 * and zig does not. Only the features that wspext asks about are filled in. */
#ifdef __x86_64__
#include <cpuid.h>

enum { MODEL_AVX2 = 1 << 10, MODEL_BMI2 = 1 << 17, SYSTEM_SAVES_VECTORS = 6 };

struct processor {
  unsigned vendor, type, subtype, features;
};

// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the compiler's name
struct processor __cpu_model;

__attribute__((constructor)) static void find_features(void) {
  unsigned a, b, c, d, basic = bit_OSXSAVE | bit_AVX | bit_POPCNT;
  if (!__get_cpuid(1, &a, &b, &c, &d) || (c & basic) != basic)
    return;
  __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  if ((a & SYSTEM_SAVES_VECTORS) == SYSTEM_SAVES_VECTORS &&
      __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_BMI))
    __cpu_model.features = (b & bit_AVX2 ? MODEL_AVX2 : 0) | (b & bit_BMI2 ? MODEL_BMI2 : 0);
}
#endif

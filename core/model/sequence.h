/* A row's place in a history. */
#ifndef WSP_SEQUENCE_H
#define WSP_SEQUENCE_H

#include <float.h>
#include <stdint.h>

/* What a sequence would be as a time. A number may be a plain count all the same. */
typedef enum {
  WSP_NO_TIME,
  WSP_TIME_IN_WORDS,
  WSP_JULIAN_DAYS,
  WSP_SECONDS,
  WSP_MILLISECONDS
} wsp_time_unit;

typedef struct {
  double value;
  int64_t rest; /* what a double would round away */
  wsp_time_unit unit;
  double seconds; /* if it has a unit */
} wsp_sequence;

/* Only times in two units are converted. So a counter stays in order as it passes through the
 * numbers that could be times. */
static inline int wsp_compare_sequences(wsp_sequence a, wsp_sequence b) {
  if (a.unit != b.unit && a.unit != WSP_NO_TIME && b.unit != WSP_NO_TIME)
    return (a.seconds > b.seconds) - (a.seconds < b.seconds);
  if (a.value != b.value)
    return a.value > b.value ? 1 : -1;
  return (a.rest > b.rest) - (a.rest < b.rest);
}

static inline wsp_sequence wsp_just_after(wsp_sequence sequence) {
  sequence.rest++;
  return sequence;
}

/* For a claim that has no place of its own. */
static inline wsp_sequence wsp_after_all_rows(int step) {
  return (wsp_sequence){.value = DBL_MAX, .rest = step};
}

#endif

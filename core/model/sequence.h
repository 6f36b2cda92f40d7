/* A row's place in a history. */
#ifndef WSP_SEQUENCE_H
#define WSP_SEQUENCE_H

#include <float.h>
#include <stdint.h>

typedef struct {
  double value;
  int64_t rest; /* what a double would round away */
} wsp_sequence;

static inline int wsp_compare_sequences(wsp_sequence a, wsp_sequence b) {
  if (a.value != b.value)
    return a.value > b.value ? 1 : -1;
  return (a.rest > b.rest) - (a.rest < b.rest);
}

/* For a claim that has no place of its own. */
static inline wsp_sequence wsp_after_all_rows(int step) {
  return (wsp_sequence){DBL_MAX, step};
}

#endif

/* The pace of a large neighbourhood search. That keeps most of the best plan, frees the rest, and
 * searches what is free for something better. It shares its work with a search for the proof. */
#ifndef WSP_PACE_H
#define WSP_PACE_H

#include "base/random.h"

typedef struct {
  uint64_t random;
  int helper;     /* the thread's number; the higher, the less it cares for the proof */
  double breadth; /* how many parts of the plan the next neighbourhood frees */
  int parts;
  int64_t failures;            /* neighbourhoods since the last better plan */
  int64_t usual_work, work;    /* for one neighbourhood; and on this one so far */
  int64_t fruitful, fruitless; /* the work before the last better plan, and since */
  int64_t lead;                /* its turn comes when this is positive */
} wsp_pace;

wsp_pace wsp_pace_for(int parts, int64_t usual_work, int64_t head_start, int helper);

/* Notes work on a neighbourhood, and returns whether it is time to leave it. */
bool wsp_note_improving(wsp_pace *pace, int64_t work, bool has_improved, bool is_exhausted);

#endif

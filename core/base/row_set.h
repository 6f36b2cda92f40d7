/* A set of equally long rows of words, numbered in the order that they came. */
#ifndef WSP_ROW_SET_H
#define WSP_ROW_SET_H

#include "base/arena.h"
#include "base/bits.h"

/* All zero but for the arena and `words` is an empty set. */
typedef struct {
  wsp_arena *arena;
  int words, count, capacity;
  uint64_t *rows;
  int *slots; /* twice the capacity; each holds a number plus 1 */
} wsp_row_set;

/* Adding a row may move them all, though the old copies stay readable. */
static inline uint64_t *wsp_row_at(const wsp_row_set *set, int number) {
  return WSP_ROW(set->rows, number, set->words);
}

/* The row's number, or -1. */
int wsp_find_row(const wsp_row_set *set, const uint64_t *row);
/* The row's number, new if need be; -1 on failure. */
int wsp_intern_row(wsp_row_set *set, const uint64_t *row);

#endif

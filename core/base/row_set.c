#include "base/row_set.h"

#include <string.h>

static bool same_words(const uint64_t *a, const uint64_t *b, int words) {
  int w = 0;
  while (w < words && a[w] == b[w])
    w++;
  return w == words;
}

/* The slot that holds the row, or the free one where it belongs. */
static int *slot_for_row(const wsp_row_set *set, const uint64_t *row) {
  uint64_t hash = 0;
  for (int w = 0; w < set->words; w++)
    hash = (hash ^ row[w] ^ hash >> 29) * 0x9E3779B97F4A7C15U;
  size_t mask = 2 * (size_t)set->capacity - 1, at = wsp_mix(hash) & mask;
  while (set->slots[at] && !same_words(wsp_row_at(set, set->slots[at] - 1), row, set->words))
    at = (at + 1) & mask;
  return &set->slots[at];
}

static bool enlarge_row_set(wsp_row_set *set) {
  int capacity = set->capacity ? 2 * set->capacity : 32;
  uint64_t *rows = WSP_NEW(set->arena, uint64_t, (size_t)capacity * (size_t)set->words);
  int *slots = WSP_NEW(set->arena, int, 2 * (size_t)capacity);
  if (!slots)
    return false;
  if (set->count)
    memcpy(rows, set->rows, (size_t)set->count * (size_t)set->words * sizeof *rows);
  set->rows = rows;
  set->slots = slots;
  set->capacity = capacity;
  for (int number = 0; number < set->count; number++)
    *slot_for_row(set, wsp_row_at(set, number)) = number + 1;
  return true;
}

int wsp_find_row(const wsp_row_set *set, const uint64_t *row) {
  return set->count ? *slot_for_row(set, row) - 1 : -1;
}

int wsp_intern_row(wsp_row_set *set, const uint64_t *row) {
  if (set->count == set->capacity && !enlarge_row_set(set))
    return -1;
  int *slot = slot_for_row(set, row);
  if (!*slot) {
    wsp_assign(wsp_row_at(set, set->count), row, set->words);
    *slot = ++set->count;
  }
  return *slot - 1;
}

/* Puts ids in one order, so that no result depends on the order of the rows. */
#include "ids/ids.h"
#include "ids/merge_sort.h"

#include <string.h>

typedef struct {
  const wsp_id *ids;
  const double *positions;
} ordering;

static const char *end_of_digits(const char *text) {
  while (wsp_is_digit(*text))
    text++;
  return text;
}

/* Natural order: runs of digits compare as numbers, so s2 comes before s10. */
static int compare_naturally(const char *a, const char *b) {
  while (*a && *b) {
    if (!wsp_is_digit(*a) || !wsp_is_digit(*b)) {
      if (*a != *b)
        break;
      a++, b++;
      continue;
    }
    while (*a == '0')
      a++;
    while (*b == '0')
      b++;
    ptrdiff_t length = end_of_digits(a) - a, other = end_of_digits(b) - b;
    if (length != other)
      return length < other ? -1 : 1;
    for (; length > 0; length--, a++, b++)
      if (*a != *b)
        return *a - *b;
  }
  return (unsigned char)*a - (unsigned char)*b;
}

static bool comes_before(const void *state, int a, int b) {
  const ordering *order = state;
  if (order->positions && order->positions[a] != order->positions[b])
    return order->positions[a] < order->positions[b];
  wsp_id first = order->ids[a], second = order->ids[b];
  int natural = compare_naturally(first.text, second.text);
  if (natural)
    return natural < 0;
  int bytes = memcmp(first.text, second.text, (size_t)WSP_MIN(first.length, second.length));
  return bytes ? bytes < 0 : first.length < second.length;
}

static bool in_order(const ordering *order, const int *numbers, int count) {
  for (int i = 1; i < count; i++)
    if (comes_before(order, numbers[i], numbers[i - 1]))
      return false;
  return true;
}

/* An index gives u1, u10, u2. Taking the shorter ids first turns that into natural order. */
static void group_by_length(const wsp_id *ids, int *numbers, int count) {
  enum { LONGEST = 63 };
  int starts[LONGEST + 2] = {0};
  for (int i = 0; i < count; i++)
    starts[WSP_MIN(ids[i].length, LONGEST) + 1]++;
  for (int length = 1; length <= LONGEST; length++)
    starts[length] += starts[length - 1];
  for (int i = 0; i < count; i++)
    numbers[starts[WSP_MIN(ids[i].length, LONGEST)]++] = i;
}

int *wsp_sort_ids(wsp_ids *ids, const double *positions, wsp_arena *scratch) {
  int count = ids->list.count;
  int *numbers = WSP_NEW(scratch, int, count), *spare = WSP_NEW(scratch, int, count);
  if (!spare)
    return NULL;
  ordering order = {ids->list.items, positions};
  for (int i = 0; i < count; i++)
    numbers[i] = i;
  if (in_order(&order, numbers, count))
    return numbers;
  group_by_length(order.ids, numbers, count);
  wsp_merge_sort(scratch->context, numbers, spare, count, comes_before, &order);
  const wsp_id *old = WSP_COPY(scratch, wsp_id, ids->list.items, count);
  if (!old)
    return NULL;
  for (int i = 0; i < count; i++) {
    ids->list.items[i] = old[numbers[i]];
    spare[numbers[i]] = i;
  }
  for (size_t at = 0; at <= ids->slot_mask; at++) {
    uint32_t entry = (uint32_t)ids->slots[at];
    if (entry)
      ids->slots[at] += (uint64_t)spare[entry - 1] + 1 - entry;
  }
  ids->loose_slots = NULL;
  return numbers;
}

/* Groupings and relations, kept as sorted pairs so that memory follows their rows. */
#include "model/workflow.h"

#include <stdlib.h>

static int compare_links(const void *left, const void *right) {
  const wsp_link *a = left, *b = right;
  if (a->user != b->user)
    return a->user < b->user ? -1 : 1;
  return (a->target > b->target) - (a->target < b->target);
}

void wsp_links_finish(wsp_links *links) {
  wsp_link *pairs = links->pairs.items;
  int sorted = 1;
  while (sorted < links->pairs.count && compare_links(&pairs[sorted - 1], &pairs[sorted]) < 0)
    sorted++;
  if (sorted >= links->pairs.count)
    return;
  qsort(pairs, (size_t)links->pairs.count, sizeof *pairs, compare_links);
  int kept = 1;
  for (int i = 1; i < links->pairs.count; i++)
    if (compare_links(&pairs[kept - 1], &pairs[i]) != 0)
      pairs[kept++] = pairs[i];
  links->pairs.count = kept;
}

static int first_link_from(const wsp_links *links, wsp_link wanted) {
  int low = 0, high = links->pairs.count;
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (compare_links(&links->pairs.items[middle], &wanted) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

const wsp_link *wsp_links_of(const wsp_links *links, int user, int *count) {
  int first = first_link_from(links, (wsp_link){user, 0}), end = first;
  while (end < links->pairs.count && links->pairs.items[end].user == user)
    end++;
  *count = end - first;
  return *count ? &links->pairs.items[first] : NULL;
}

bool wsp_linked(const wsp_links *links, int user, int target) {
  wsp_link wanted = {user, target};
  int at = first_link_from(links, wanted);
  return at < links->pairs.count && compare_links(&links->pairs.items[at], &wanted) == 0;
}

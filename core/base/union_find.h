/* Disjoint sets of numbers, as a forest: `parents[i] == i` at the root of a set. */
#ifndef WSP_UNION_FIND_H
#define WSP_UNION_FIND_H

/* Halves the path on its way. */
static inline int wsp_find_root(int *parents, int item) {
  while (parents[item] != item)
    item = parents[item] = parents[parents[item]];
  return item;
}

#endif

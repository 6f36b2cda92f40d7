/* Groupings and relations as sparse bit matrices, in which each row is a set of users. */
#ifndef WSP_SPARSE_H
#define WSP_SPARSE_H

#include "search/search.h"

/* Each row lists only its words that are not 0. */
struct wsp_sparse {
  int count;
  int *starts, *words;
  uint64_t *masks;
  uint64_t *dense; /* a grouping of few users also has its rows whole; else NULL */
  const wsp_links *source;
  const wsp_sparse *next;
};

/* A row for each group that has one of the search's users, or for each user of a relation. Rules
 * over the same links share one matrix. */
const wsp_sparse *wsp_sparse_for(wsp_search *search, const wsp_rule *rule);

WSP_INLINE bool wsp_sparse_meets(const wsp_sparse *matrix, int row, const uint64_t *set) {
  for (int i = matrix->starts[row]; i < matrix->starts[row + 1]; i++)
    if (set[matrix->words[i]] & matrix->masks[i])
      return true;
  return false;
}

/* How many of the row's users are in the set. */
WSP_INLINE int wsp_sparse_count(const wsp_sparse *matrix, int row, const uint64_t *set) {
  int count = 0;
  for (int i = matrix->starts[row]; i < matrix->starts[row + 1]; i++)
    count += wsp_popcount(set[matrix->words[i]] & matrix->masks[i]);
  return count;
}

WSP_INLINE bool wsp_sparse_has(const wsp_sparse *matrix, int row, int user) {
  for (int i = matrix->starts[row]; i < matrix->starts[row + 1]; i++)
    if (matrix->words[i] == user >> 6)
      return matrix->masks[i] & wsp_bit(user);
  return false;
}

/* Adds the row's users to the set. */
WSP_INLINE void wsp_sparse_unite(const wsp_sparse *matrix, int row, uint64_t *set) {
  for (int i = matrix->starts[row]; i < matrix->starts[row + 1]; i++)
    set[matrix->words[i]] |= matrix->masks[i];
}

/* The users of some rows, in the search's first scratch set. */
const uint64_t *wsp_union_of_rows(wsp_search *search, const wsp_sparse *matrix,
                                  const uint64_t *which);

/* Keeps the first `count` blocks of `list` to the users of those rows. False on a conflict. */
bool wsp_confine(wsp_search *search, const wsp_propagator *self, int count, const uint64_t *which);

#endif

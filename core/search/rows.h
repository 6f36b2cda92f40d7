/* Groupings and relations as sparse user sets. */
#ifndef WSP_ROWS_H
#define WSP_ROWS_H

#include "search/search.h"

/* Each row lists only its words that are not 0. */
struct wsp_rows {
  int count;
  int *starts, *words;
  uint64_t *masks;
  const wsp_links *source;
  const wsp_rows *next;
};

/* A row for each group that has one of the search's users, or for each user of a relation. Rules
 * over the same links share their rows. */
const wsp_rows *wsp_rows_for(wsp_search *search, const wsp_rule *rule);

WSP_INLINE bool wsp_row_meets(const wsp_rows *rows, int row, const uint64_t *set) {
  for (int i = rows->starts[row]; i < rows->starts[row + 1]; i++)
    if (set[rows->words[i]] & rows->masks[i])
      return true;
  return false;
}

/* How many of the row's users are in the set. */
WSP_INLINE int wsp_row_count(const wsp_rows *rows, int row, const uint64_t *set) {
  int count = 0;
  for (int i = rows->starts[row]; i < rows->starts[row + 1]; i++)
    count += wsp_popcount(set[rows->words[i]] & rows->masks[i]);
  return count;
}

WSP_INLINE bool wsp_row_has(const wsp_rows *rows, int row, int user) {
  for (int i = rows->starts[row]; i < rows->starts[row + 1]; i++)
    if (rows->words[i] == user >> 6)
      return rows->masks[i] & wsp_bit(user);
  return false;
}

/* Adds the row's users to the set. */
WSP_INLINE void wsp_row_unite(const wsp_rows *rows, int row, uint64_t *set) {
  for (int i = rows->starts[row]; i < rows->starts[row + 1]; i++)
    set[rows->words[i]] |= rows->masks[i];
}

/* The users of some rows, in the search's first scratch set. */
const uint64_t *wsp_rows_union(wsp_search *search, const wsp_rows *rows, const uint64_t *which);

/* Keeps the blocks to the users of those rows. False on a conflict. */
bool wsp_confine(wsp_search *search, const int *blocks, int count, const wsp_rows *rows,
                 const uint64_t *which);

#endif

/* Table constraints. Each *tuple* is a partition of the rule's steps that the rule allows, and is
 * *live* while the blocks could still come to it. A table's *heads* are the lowest position of each
 * of its blocks. A pair of heads that every live tuple joins is merged.
 *
 * An at-most rule's tuples have exactly `bound` parts. Until the rule holds, each way to satisfy it
 * makes all the merges of one of those. It may make more, so a pair that no tuple joins is still
 * free to merge.
 *
 * There are three forms: see small_tables.h, tuple_lists.h, and for all other rules bit_tables.h.
 */
#ifndef WSP_SEARCH_TABLES_H
#define WSP_SEARCH_TABLES_H

#include "search/search.h"

/* The pair of positions q < p has the number wsp_first_pair(p) + q. */
WSP_INLINE int wsp_first_pair(int p) {
  return (int)((unsigned)(p * (p - 1)) / 2);
}

WSP_INLINE int wsp_pair_number(int p, int q) {
  int high = WSP_MAX(p, q);
  return wsp_first_pair(high) + (p ^ q ^ high);
}

typedef struct {
  uint8_t low, high;
} wsp_positions;

/* For a pair of the first eleven positions. */
WSP_INLINE wsp_positions wsp_positions_of(int pair) {
  static const wsp_positions positions[] = {
      {0, 1},  {0, 2},  {1, 2},  {0, 3},  {1, 3}, {2, 3},  {0, 4},  {1, 4},  {2, 4},  {3, 4},
      {0, 5},  {1, 5},  {2, 5},  {3, 5},  {4, 5}, {0, 6},  {1, 6},  {2, 6},  {3, 6},  {4, 6},
      {5, 6},  {0, 7},  {1, 7},  {2, 7},  {3, 7}, {4, 7},  {5, 7},  {6, 7},  {0, 8},  {1, 8},
      {2, 8},  {3, 8},  {4, 8},  {5, 8},  {6, 8}, {7, 8},  {0, 9},  {1, 9},  {2, 9},  {3, 9},
      {4, 9},  {5, 9},  {6, 9},  {7, 9},  {8, 9}, {0, 10}, {1, 10}, {2, 10}, {3, 10}, {4, 10},
      {5, 10}, {6, 10}, {7, 10}, {8, 10}, {9, 10}};
  return positions[(unsigned)pair];
}

WSP_INLINE bool wsp_merge_pair(wsp_search *search, const wsp_propagator *table, int pair) {
  wsp_positions at = wsp_positions_of(pair);
  int a = wsp_root(search, table->steps[at.high]), b = wsp_root(search, table->steps[at.low]);
  return a == b || wsp_merge(search, a, b);
}

/* The table's positions whose steps are in the set. `size` may be that of a padded table. */
WSP_INLINE uint64_t wsp_positions_in(bool avx2, const wsp_propagator *table, int size,
                                     const uint64_t *steps, int step_words) {
#ifdef WSP_AVX2
  if (avx2 && step_words == 1 && table->form != WSP_BIT_TABLE)
    return wsp_extract_bits(*steps, table->scope);
#endif
  (void)avx2;
  uint64_t positions = 0;
  WSP_UNROLL
  for (int p = 0; p < size; p++) {
    int step = table->steps[p];
    positions |= (steps[step_words == 1 ? 0 : step >> 6] >> (step & 63) & 1) << p;
  }
  return positions & wsp_low_bits(table->size);
}

/* Two blocks have been set apart. Wakes the rules that watch both, and returns whether an open
 * table has both. */
WSP_INLINE bool wsp_wake_on_parting(wsp_search *search, int a, int b) {
  const uint64_t *of_a = wsp_touched(search, a), *of_b = wsp_touched(search, b);
  uint64_t tables = 0;
  for (int w = 0; w < search->rule_words; w++) {
    uint64_t shared = of_a[w] & of_b[w] & search->active[w];
    search->pending[w] |= shared & search->watchers[w];
    tables |= shared & search->tables[w];
  }
  return tables != 0;
}

/* partitions.c. Lists an at-most rule's tuples. False, with nothing added, if they are too many,
 * and on failure. */
bool wsp_post_table(wsp_search *search, const wsp_rule *rule);
/* Whether the blocks at the part's positions can be one, given that they can without `last`. */
bool wsp_part_can_merge(const wsp_search *search, const int *blocks, unsigned part, int last);

/* partners.c. For a small table or a list, with no other change left to pass on. False on a
 * conflict. */
bool wsp_use_partners(wsp_search *search, wsp_propagator *table);

/* tables.c */
/* Makes a table of a propagator that has just been attached. False on failure. */
bool wsp_enrol_table(wsp_search *search, wsp_propagator *table, wsp_table_form form);
int wsp_live_tuples(const wsp_propagator *table);
/* These pass a change on to the tables: any to one block, or that it is apart from the blocks that
 * make up `steps`. False on a conflict. */
bool wsp_filter_tables(wsp_search *search, int block);
bool wsp_filter_apart(wsp_search *search, int block, const uint64_t *steps);

#endif

/* Tables: rules whose remaining *ways*, the allowed partitions of their steps, are listed.
 *
 * A table's state is a word that marks its *heads*, one position for each block, then the set of
 * live ways, then per position those that it is known to be parted from. A set of ways is one word
 * or a whole number of vectors. `together` has a set for each pair of positions: the ways that put
 * the two in one part. So merging or separating two blocks is one AND per word. */
#ifndef WSP_WAYS_H
#define WSP_WAYS_H

#include "search/search.h"

extern const wsp_handler wsp_table_handler;

WSP_INLINE uint64_t wsp_heads(const wsp_propagator *table) {
  return table->state[0];
}

WSP_INLINE uint64_t *wsp_live(const wsp_propagator *table) {
  return table->state + 1;
}

WSP_INLINE uint64_t *wsp_parted(const wsp_propagator *table, int words) {
  return table->state + 1 + words;
}

WSP_INLINE uint64_t *wsp_together(const wsp_propagator *table, int words, int size, int p, int q) {
  return WSP_ROW(table->together, p * size + q, words);
}

/* Calls an inline function with the table's words and size as its last arguments. Where those are
 * constants the compiler removes every loop, so the commonest small shapes get their own copy. */
#define WSP_BY_SHAPE(table, function, ...)                                                         \
  ((table)->way_words > 1 ? function(__VA_ARGS__, (table)->way_words, (table)->size)               \
   : (table)->size == 5   ? function(__VA_ARGS__, 1, 5)                                            \
   : (table)->size == 4   ? function(__VA_ARGS__, 1, 4)                                            \
                          : function(__VA_ARGS__, 1, (table)->size))
#define WSP_UNROLL _Pragma("GCC unroll 5")

/* Lists an at-most rule's ways. Sets `listed` to false, and adds nothing, if they are too many. */
bool wsp_post_ways(wsp_search *search, const wsp_rule *rule, bool *listed);

/* tables.c: kill the ways that a change rules out. False on a conflict. */
bool wsp_filter_tables(wsp_search *search, int block);
bool wsp_filter_apart(wsp_search *search, int index, int a, int b);
bool wsp_propagate_table(wsp_search *search, wsp_propagator *table);

#endif

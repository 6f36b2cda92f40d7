/* The tables of patterns rules, of soft rules and of twelve blocks, filtered as in Compact-Table.
 *
 * The state is a word that marks the heads, and then the set of live tuples. `together` says, for
 * each word of tuples and each pair of positions, which of those tuples put the two in one part. So
 * merging or separating two blocks is one AND per word.
 *
 * Deep in the search most words of a large table are 0. So it also keeps how many are not, with
 * their numbers at the front of `nonzero`, and per position those that it is known to be parted
 * from.
 */
#ifndef WSP_BIT_TABLES_H
#define WSP_BIT_TABLES_H

#include "search/tables.h"

extern const wsp_handler wsp_bit_table_handler;

WSP_INLINE uint64_t wsp_bit_heads(const wsp_propagator *table) {
  return table->state[0];
}

WSP_INLINE uint64_t *wsp_live(const wsp_propagator *table) {
  return table->state + 1;
}

WSP_INLINE uint64_t *wsp_nonzero_count(const wsp_propagator *table) {
  return table->state + 1 + table->tuple_words;
}

WSP_INLINE uint64_t *wsp_parted(const wsp_propagator *table) {
  return wsp_nonzero_count(table) + 1;
}

/* A table of one word has each pair in both orders, which saves comparing them. */
WSP_INLINE int wsp_pair_at(int words, int size, int p, int q) {
  return words == 1 ? p * size + q : wsp_pair_number(p, q);
}

WSP_INLINE uint64_t *wsp_together(const wsp_propagator *table, int words, int size, int word) {
  return words == 1 ? table->together : WSP_ROW(table->together, word, size * (size - 1) / 2);
}

/* How many of the words are not 0, and the number of each. */
WSP_INLINE int wsp_nonzero_words(const wsp_propagator *table, int words) {
  return words == 1 ? 1 : (int)*wsp_nonzero_count(table);
}

WSP_INLINE int wsp_nonzero_word(const wsp_propagator *table, int words, int index) {
  return words == 1 ? 0 : table->nonzero[index];
}

WSP_INLINE int wsp_count_tuples(const wsp_propagator *table, int words) {
  int count = 0;
  for (int i = wsp_nonzero_words(table, words) - 1; i >= 0; i--)
    count += wsp_popcount(wsp_live(table)[wsp_nonzero_word(table, words, i)]);
  return count;
}

/* Calls an inline function with the table's words and size as its last arguments. Where those are
 * constants the compiler removes every loop, so the commonest small shapes get their own copy. */
#define WSP_BY_SHAPE(table, function, ...)                                                         \
  ((table)->tuple_words > 1 ? function(__VA_ARGS__, (table)->tuple_words, (table)->size)           \
   : (table)->size == 5     ? function(__VA_ARGS__, 1, 5)                                          \
   : (table)->size == 4     ? function(__VA_ARGS__, 1, 4)                                          \
                            : function(__VA_ARGS__, 1, (table)->size))

/* In some of the tables of one word of propagators, kills the tuples that part a block's members or
 * join them to a step of `apart_from`. False on a conflict. */
bool wsp_filter_bit_tables(wsp_search *search, int word, uint64_t tables, const uint64_t *members,
                           const uint64_t *apart_from);

#endif

/* With one word of tuples it is faster to compute every case than to branch on any. With many
 * words, work is worth skipping. */
#include "search/bit_tables.h"
#include "search/invariants.h"

/* The table's heads whose steps are in the set. */
WSP_INLINE uint64_t heads_in(const wsp_propagator *table, int size, const uint64_t *steps,
                             int step_words) {
  return wsp_positions_in(false, table, size, steps, step_words) & wsp_bit_heads(table);
}

/* Returns the tuples that are left, all ORed together, and sets `lost` if any has gone. */
WSP_INLINE uint64_t filter_one_word(wsp_search *search, wsp_propagator *table, int p,
                                    uint64_t joined, uint64_t parted, int size, uint64_t *lost) {
  uint64_t *live = wsp_live(table), kept = *live;
  const uint64_t *together = table->together + p * size;
  WSP_EACH_IN_WORD(q, joined, 0) {
    kept &= together[q.at];
  }
  WSP_UNROLL
  for (int q = 0; q < size; q++)
    kept &= ~(together[q] & -(parted >> q & 1));
  *lost = kept ^ *live;
  wsp_update(search, live, kept);
  return kept;
}

WSP_INLINE uint64_t filter_words(wsp_search *search, wsp_propagator *table, int p, uint64_t joined,
                                 uint64_t parted, uint64_t *lost) {
  int words = table->tuple_words, size = table->size, count = wsp_nonzero_words(table, words),
      kept_count = 0;
  uint64_t *live = wsp_live(table), *kept = search->tuple_set;
  int *nonzero = table->nonzero;
  int64_t needed = (int64_t)search->trail.count + count;
  if (needed > search->trail.capacity && !WSP_RESERVE(search->arena, &search->trail, 2 * needed))
    return 0;
  for (int i = 0; i < count; i++)
    kept[i] = live[nonzero[i]];
  WSP_EACH_IN_WORD(q, joined | parted, 0) {
    const uint64_t *together = table->together + wsp_pair_at(2, size, p, q.at);
    uint64_t flip = -(parted >> q.at & 1);
    for (int i = 0; i < count; i++)
      kept[i] &= together[nonzero[i] * (size * (size - 1) / 2)] ^ flip;
  }
  wsp_undo *first = search->trail.items + search->trail.count, *undo = first;
  for (int i = 0; i < count; i++) {
    int word = nonzero[i];
    *undo = (wsp_undo){&live[word], live[word]};
    undo += kept[i] != live[word];
    live[word] = kept[i];
    nonzero[i] = nonzero[kept_count];
    nonzero[kept_count] = word;
    kept_count += kept[i] != 0;
  }
  search->trail.count += (int)(*lost = (uint64_t)(undo - first));
  search->context->work_until_poll -= 4L * count;
  wsp_update(search, wsp_nonzero_count(table), (uint64_t)kept_count);
  return (uint64_t)kept_count;
}

/* Keeps the tuples that join position `p` to all of `joined` and to none of `parted`. */
WSP_INLINE bool keep_tuples(wsp_search *search, int index, int p, uint64_t joined, uint64_t parted,
                            int words, int size) {
  wsp_propagator *table = &search->propagators[index];
  uint64_t lost = 0;
  uint64_t left = words == 1 ? filter_one_word(search, table, p, joined, parted, size, &lost)
                             : filter_words(search, table, p, joined, parted, &lost);
  search->pending[index >> 6] |= (uint64_t)((lost | joined) != 0) << (index & 63);
  WSP_ASSERT(!lost || wsp_confirmed(search, WSP_PRUNED_TUPLES));
  if (left || table->soft_index >= 0)
    return true;
  table->weight += search->bump;
  return false;
}

/* Kills the tuples that part the block's steps, or join it to one that it must differ from. */
WSP_INLINE bool filter_table(wsp_search *search, int index, const uint64_t *members,
                             const uint64_t *apart_from, int step_words, int words, int size) {
  wsp_propagator *table = &search->propagators[index];
  uint64_t own = heads_in(table, size, members, step_words), joined = own & (own - 1);
  uint64_t parted = heads_in(table, size, apart_from, step_words), *known = wsp_parted(table);
  WSP_ASSERT(own || !wsp_ok(search->context));
  int p = wsp_lowest(own);
  if (joined && wsp_popcount(wsp_bit_heads(table) & ~joined) <= table->bound)
    return wsp_entail(search, table);
  if (joined)
    wsp_store(search, table->state, wsp_bit_heads(table) & ~joined);
  if (words > 1) {
    parted &= ~known[p] & ~own;
    if (!(joined | parted))
      return true;
    wsp_store(search, &known[p], known[p] | parted);
    WSP_EACH_IN_WORD(q, parted, 0) {
      wsp_store(search, &known[q.at], known[q.at] | wsp_bit(p));
    }
  }
  return keep_tuples(search, index, p, joined, parted, words, size);
}

WSP_INLINE bool filter_each(wsp_search *search, int word, uint64_t tables, const uint64_t *members,
                            const uint64_t *apart_from, int step_words) {
  WSP_EACH_IN_WORD(index, tables, word * 64) {
    if (!WSP_BY_SHAPE(&search->propagators[index.at], filter_table, search, index.at, members,
                      apart_from, step_words))
      return false;
  }
  return true;
}

WSP_DISPATCH(extern, bool, wsp_filter_bit_tables,
             (wsp_search * search, int word, uint64_t tables, const uint64_t *members,
              const uint64_t *apart_from),
             (search, word, tables, members, apart_from)) {
  if (search->step_words == 1)
    return filter_each(search, word, tables, members, apart_from, 1);
  return filter_each(search, word, tables, members, apart_from, search->step_words);
}

/* Lists the pairs of heads that every tuple of the first and the last nonzero word joins. */
WSP_INLINE int list_likely_pairs(const wsp_propagator *table, int *pairs, int words, int size) {
  int count = 0, first = wsp_nonzero_word(table, words, 0),
      last = wsp_nonzero_word(table, words, wsp_nonzero_words(table, words) - 1);
  const uint64_t *early = wsp_together(table, words, size, first),
                 *late = wsp_together(table, words, size, last);
  uint64_t early_live = wsp_live(table)[first], late_live = wsp_live(table)[last];
  if (words == 1) {
    WSP_UNROLL
    for (int p = 1; p < size; p++) {
      WSP_UNROLL
      for (int q = 0; q < p; q++) {
        pairs[count] = p << 8 | q;
        count += !(early_live & ~early[p * size + q]);
      }
    }
    return count;
  }
  WSP_EACH_IN_WORD(p, wsp_bit_heads(table), 0) {
    int base = p.at * (p.at - 1) / 2;
    WSP_EACH_IN_WORD(q, wsp_bit_heads(table) ^ p.rest, 0) {
      pairs[count] = p.at << 8 | q.at;
      count += !((early_live & ~early[base + q.at]) | (late_live & ~late[base + q.at]));
    }
  }
  return count;
}

/* Whether some live tuple joins the pair, or with `flip` all ones, parts it. */
WSP_INLINE bool some_tuple(const wsp_propagator *table, int p, int q, uint64_t flip, int words,
                           int size) {
  int at = wsp_pair_at(words, size, p, q);
  for (int i = wsp_nonzero_words(table, words) - 1; i >= 0; i--) {
    int word = wsp_nonzero_word(table, words, i);
    if (wsp_live(table)[word] & (wsp_together(table, words, size, word)[at] ^ flip))
      return true;
  }
  return false;
}

/* Merges the blocks that every live tuple joins. */
WSP_INLINE bool merge_forced_pairs(wsp_search *search, wsp_propagator *table, int words, int size) {
  if (words == 1 ? !*wsp_live(table) : !*wsp_nonzero_count(table))
    return false;
  int *pairs = search->pair_list, count = list_likely_pairs(table, pairs, words, size);
  for (int i = 0; i < count; i++) {
    int p = pairs[i] >> 8, q = pairs[i] & 0xFF;
    int a = wsp_root(search, table->steps[p]), b = wsp_root(search, table->steps[q]);
    if (a != b && (words == 1 || !some_tuple(table, p, q, ~(uint64_t)0, words, size)) &&
        !wsp_merge(search, a, b))
      return false;
  }
  return true;
}

/* An at-most rule does not mind further merges, but a pattern also says who must differ. */
static bool enforce_last_pattern(wsp_search *search, wsp_propagator *table) {
  int words = table->tuple_words;
  if (wsp_count_tuples(table, words) > 1)
    return true;
  for (int p = 1; p < table->size; p++)
    for (int q = 0; q < p; q++)
      if (!some_tuple(table, p, q, 0, words, table->size) &&
          !wsp_separate(search, wsp_root(search, table->steps[p]),
                        wsp_root(search, table->steps[q])))
        return false;
  return wsp_entail(search, table);
}

WSP_DISPATCH(static, bool, propagate_table, (wsp_search * search, wsp_propagator *table),
             (search, table)) {
  return WSP_BY_SHAPE(table, merge_forced_pairs, search, table) &&
         (table->rule->type != WSP_RULE_PATTERNS || enforce_last_pattern(search, table));
}

const wsp_handler wsp_bit_table_handler = {.propagate = propagate_table};

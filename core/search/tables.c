/* Keeps each table's live ways in step with the blocks, and does what all of them agree on.
 *
 * Whether a way lives is as good as random, so with one word of ways it is faster to compute every
 * case than to branch on any. With many words, work is worth skipping. */
#include "search/ways.h"

/* The table's heads whose steps are in the set. */
WSP_INLINE uint64_t heads_in(const wsp_propagator *table, int size, const uint64_t *steps,
                             int step_words) {
  uint64_t positions = 0;
  WSP_UNROLL
  for (int p = 0; p < size; p++) {
    int step = table->steps[p];
    positions |= (steps[step_words == 1 ? 0 : step >> 6] >> (step & 63) & 1) << p;
  }
  return positions & wsp_heads(table);
}

/* Keeps the ways that join position `p` to all of `joined` and to none of `parted`. */
WSP_INLINE bool keep_ways(wsp_search *search, int index, int p, uint64_t joined, uint64_t parted,
                          int words, int size) {
  wsp_propagator *table = &search->propagators[index];
  uint64_t *live = wsp_live(table), left = 0, lost = 0, single = live[0];
  uint64_t *kept = words == 1 ? &single : search->way_set;
  if (words > 1)
    wsp_copy_vectors(kept, live, words);
  WSP_EACH_IN_WORD(q, joined, 0) {
    wsp_mask_vectors(kept, wsp_together(table, words, size, p, q.at), 0, words);
  }
  WSP_EACH_IN_WORD(q, words > 1 ? parted : 0, 0) {
    wsp_mask_vectors(kept, wsp_together(table, words, size, p, q.at), ~(uint64_t)0, words);
  }
  WSP_UNROLL
  for (int q = 0; words == 1 && q < size; q++)
    single &= ~(*wsp_together(table, 1, size, p, q) & -(parted >> q & 1));
  for (int w = 0; w < words; w++) {
    left |= kept[w];
    lost |= kept[w] ^ live[w];
    wsp_update(search, &live[w], kept[w]);
  }
  search->pending[index >> 6] |= (uint64_t)((lost | joined) != 0) << (index & 63);
  if (left || table->price >= 0)
    return true;
  table->weight += search->bump;
  return false;
}

/* Kills the ways that part the block's own steps, or join it to one of its rivals. */
WSP_INLINE bool filter_table(wsp_search *search, int index, const uint64_t *members,
                             const uint64_t *rivals, int step_words, int words, int size) {
  wsp_propagator *table = &search->propagators[index];
  uint64_t own = heads_in(table, size, members, step_words), joined = own & (own - 1);
  uint64_t parted = heads_in(table, size, rivals, step_words), *known = wsp_parted(table, words);
  int p = wsp_lowest(own);
  if (joined && wsp_popcount(wsp_heads(table) & ~joined) <= table->bound)
    return wsp_retire(search, table);
  if (joined)
    wsp_store(search, table->state, wsp_heads(table) & ~joined);
  if (words > 1) {
    parted &= ~known[p];
    if (!(joined | parted))
      return true;
    wsp_store(search, &known[p], known[p] | parted);
    WSP_EACH_IN_WORD(q, parted, 0) {
      wsp_store(search, &known[q.at], known[q.at] | wsp_bit(p));
    }
  }
  return keep_ways(search, index, p, joined, parted, words, size);
}

WSP_INLINE uint64_t open_tables(const wsp_search *search, int block, int word) {
  return wsp_touched(search, block)[word] & search->active[word] & search->tables[word];
}

/* Adds to the block's `apart` every step that shares an open table with it but cannot join it.
 * Three blocks that could merge in pairs but share no user are caught when two of them do merge;
 * looking for them sooner saves too few nodes to pay. */
WSP_INLINE void find_rivals(bool avx2, wsp_search *search, int block, int step_words) {
  const uint64_t *users = wsp_users(search, block);
  uint64_t *apart = WSP_ROW(search->apart, block, step_words);
  for (int w = 0; w < step_words; w++) {
    uint64_t near = 0, rivals = apart[w];
    for (int r = 0; r < search->rule_words; r++) {
      WSP_EACH_IN_WORD(index, open_tables(search, block, r), r * 64) {
        near |= WSP_ROW(search->scopes, index.at, step_words)[w];
      }
    }
    WSP_EACH_IN_WORD(step, near & ~rivals & ~WSP_ROW(search->members, block, step_words)[w],
                     w * 64) {
      int other = wsp_root(search, step.at);
      bool shared =
          wsp_vectors_meet(avx2, users, users, wsp_users(search, other), search->user_words);
      bool separated = wsp_meet(apart, WSP_ROW(search->members, other, step_words), step_words);
      rivals |= (uint64_t)(separated | !shared) << (step.at & 63);
    }
    wsp_update(search, &apart[w], rivals);
  }
}

WSP_INLINE bool filter_block(bool avx2, wsp_search *search, int block, int step_words) {
  find_rivals(avx2, search, block, step_words);
  const uint64_t *members = WSP_ROW(search->members, block, step_words);
  const uint64_t *rivals = WSP_ROW(search->apart, block, step_words);
  for (int w = 0; w < search->rule_words; w++) {
    WSP_EACH_IN_WORD(index, open_tables(search, block, w), w * 64) {
      if (!WSP_BY_SHAPE(&search->propagators[index.at], filter_table, search, index.at, members,
                        rivals, step_words))
        return false;
    }
  }
  return true;
}

WSP_INLINE bool wsp_filter_tables_body(bool avx2, wsp_search *search, int block) {
  return search->step_words == 1 ? filter_block(avx2, search, block, 1)
                                 : filter_block(avx2, search, block, search->step_words);
}
WSP_DISPATCH(bool, wsp_filter_tables, (wsp_search * search, int block), (search, block))

WSP_INLINE bool filter_pair(wsp_search *search, int index, int a, int b, int words, int size) {
  wsp_propagator *table = &search->propagators[index];
  int p = wsp_lowest(heads_in(table, size, wsp_members(search, a), search->step_words));
  return keep_ways(search, index, p, 0,
                   heads_in(table, size, wsp_members(search, b), search->step_words), words, size);
}

WSP_INLINE bool wsp_filter_apart_body(bool avx2, wsp_search *search, int index, int a, int b) {
  (void)avx2;
  return WSP_BY_SHAPE(&search->propagators[index], filter_pair, search, index, a, b);
}
WSP_DISPATCH(bool, wsp_filter_apart, (wsp_search * search, int index, int a, int b),
             (search, index, a, b))

/* Merges the blocks that every live way joins. Only a pair that the first and the last of them
 * join needs a closer look. */
WSP_INLINE bool deduce(wsp_search *search, wsp_propagator *table, int words, int size) {
  const uint64_t *live = wsp_live(table);
  int first = 0, last = words - 1, count = 0, *pairs = search->pair_list;
  while (first < last && !live[first])
    first++;
  while (first < last && !live[last])
    last--;
  if (!live[first])
    return false;
  WSP_UNROLL
  for (int p = 1; p < size; p++) {
    WSP_UNROLL
    for (int q = 0; q < p; q++) {
      const uint64_t *joined = wsp_together(table, words, size, p, q);
      pairs[count] = p << 8 | q;
      count += !((live[first] & ~joined[first]) | (live[last] & ~joined[last]));
    }
  }
  for (int i = 0; i < count; i++) {
    int p = pairs[i] >> 8, q = pairs[i] & 0xFF, w = first + 1;
    int a = wsp_root(search, table->steps[p]), b = wsp_root(search, table->steps[q]);
    while (a != b && w < last && !(live[w] & ~wsp_together(table, words, size, p, q)[w]))
      w++;
    if (a != b && w >= last && !wsp_merge(search, a, b))
      return false;
  }
  return true;
}

/* An at-most rule does not mind further merges, but a pattern also says who must differ. */
static bool enforce_last_pattern(wsp_search *search, wsp_propagator *table) {
  int words = table->way_words;
  if (wsp_count(wsp_live(table), words) > 1)
    return true;
  for (int p = 1; p < table->size; p++)
    for (int q = 0; q < p; q++)
      if (!wsp_meet(wsp_live(table), wsp_together(table, words, table->size, p, q), words) &&
          !wsp_separate(search, wsp_root(search, table->steps[p]),
                        wsp_root(search, table->steps[q])))
        return false;
  return wsp_retire(search, table);
}

WSP_INLINE bool wsp_propagate_table_body(bool avx2, wsp_search *search, wsp_propagator *table) {
  (void)avx2;
  return WSP_BY_SHAPE(table, deduce, search, table) &&
         (table->rule->type != WSP_RULE_PATTERNS || enforce_last_pattern(search, table));
}
WSP_DISPATCH(bool, wsp_propagate_table, (wsp_search * search, wsp_propagator *table),
             (search, table))

const wsp_handler wsp_table_handler = {.propagate = wsp_propagate_table};

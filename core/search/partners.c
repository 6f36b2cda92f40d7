/* Constructive disjunction: what follows from "this block must merge with one of those", before it
 * is known which. Its users are among theirs, and it is apart from whatever they all are apart
 * from.
 *
 * This runs when nothing else is left to propagate. By then many states have failed, and the rest
 * know more. A table is looked at when it changes, and not again when its partners narrow: that
 * would save a tenth of the nodes, and take longer than they do. */
#include "search/invariants.h"
#include "search/small_tables.h"
#include "search/tuple_lists.h"

enum { MOST_PARTNERS = 3 };

/* Narrowing makes a block dirty, which is not worth it if it keeps this share of its users. */
#define MOST_USERS_KEPT 0.9F

WSP_INLINE bool narrow_to_partners(wsp_search *search, int block, const int *partners, int words) {
  uint64_t *own = WSP_ROW(search->users, block, words), *kept = search->user_set;
  const uint64_t *first = WSP_ROW(search->users, partners[0], words);
  const uint64_t *second = WSP_ROW(search->users, partners[1], words);
  const uint64_t *third = WSP_ROW(search->users, partners[2], words);
  int left = 0;
  WSP_UNROLL
  for (int w = 0; w < words; w++) {
    kept[w] = own[w] & (first[w] | second[w] | third[w]);
    left += wsp_popcount(kept[w]);
  }
  if ((float)left >= (float)wsp_user_count(search, block) * MOST_USERS_KEPT)
    return true;
  wsp_undo *undo = wsp_open_trail(search, words + 1);
  if (left == 0 || !undo)
    return false;
  WSP_UNROLL
  for (int w = 0; w < words; w++)
    wsp_write(&undo, &own[w], kept[w]);
  wsp_write(&undo, &search->user_counts[block], (uint64_t)left);
  wsp_close_trail(search, undo);
  wsp_add(search->dirty, block);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_BY_PARTNERS));
  return true;
}

/* Many calls of wsp_separate in one pass over the tables. Unlike that it takes no user from anyone:
 * two blocks that come down to the same user still fail, when they are merged. */
WSP_INLINE bool part_like_partners(wsp_search *search, int block, const int *partners, int words) {
  uint64_t *own = WSP_ROW(search->apart, block, words), *parted = search->step_set;
  uint64_t any = 0;
  bool shared = false;
  for (int w = 0; w < words; w++) {
    uint64_t added = ~own[w];
    WSP_UNROLL
    for (int i = 0; i < MOST_PARTNERS; i++)
      added &= WSP_ROW(search->apart, partners[i], words)[w];
    any |= parted[w] = added;
  }
  if (!any)
    return true;
  if (wsp_meet(parted, WSP_ROW(search->members, block, words), words))
    return false;
  WSP_EACH_MEMBER(step, parted, words) {
    int other = wsp_root(search, step.at);
    uint64_t *word = &WSP_ROW(search->apart, other, words)[words == 1 ? 0 : block >> 6];
    wsp_store(search, word, *word | wsp_bit(block));
    wsp_unite(parted, WSP_ROW(search->members, other, words), words);
    shared |= wsp_wake_on_parting(search, block, other);
  }
  for (int w = 0; w < words; w++)
    wsp_store(search, &own[w], own[w] | parted[w]);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_BY_PARTNERS));
  return !shared || wsp_filter_apart(search, block, parted);
}

/* The head `p` must merge with one of the `others`. */
WSP_INLINE bool join_one_of(wsp_search *search, const wsp_propagator *table, int p,
                            uint64_t others) {
  int block = wsp_root(search, table->steps[p]), partners[MOST_PARTNERS];
  WSP_UNROLL
  for (int i = 0; i < MOST_PARTNERS; i++) {
    partners[i] = wsp_root(search, table->steps[wsp_lowest(others)]);
    uint64_t rest = others & (others - 1);
    others = rest ? rest : others; /* the last one fills the remaining places */
  }
  /* For the heads of lists, narrowing the users saves no nodes. */
  if (table->form == WSP_SMALL_TABLE &&
      !WSP_BY_USER_WORDS(search, narrow_to_partners, search, block, partners))
    return false;
  if (search->step_words == 1)
    return part_like_partners(search, block, partners, 1);
  return part_like_partners(search, block, partners, search->step_words);
}

/* These return the heads that every live tuple joins to another, and write each one's partners. */
WSP_INLINE uint64_t needy_in_small(bool avx2, const wsp_small_masks *masks, uint64_t state,
                                   uint64_t *partners) {
  uint64_t heads = state >> WSP_SMALL_HEADS_AT, live = wsp_small_live(state);
  uint64_t needy = heads & wsp_sets_missing(avx2, masks->alone[heads], WSP_SMALL_SIZE, live);
  WSP_EACH_IN_WORD(p, needy, 0) {
    partners[p.at] = heads & ~wsp_sets_missing(avx2, masks->with[p.at], WSP_SMALL_SIZE, live);
  }
  return needy;
}

WSP_INLINE uint64_t needy_in_list(const wsp_propagator *table, uint64_t *partners) {
  const uint64_t *state = table->state, *tuples = table->tuples;
  uint64_t open = state[WSP_LIST_ALLOWED] & state[WSP_LIST_OF_HEADS], needy = 0;
  int count = (int)state[WSP_LIST_LIVE];
  WSP_EACH_IN_WORD(p, state[0], 0) {
    uint64_t pairs = open & wsp_pairs_with(p.at);
    bool likely = ((tuples[0] & pairs) != 0) & ((tuples[count - 1] & pairs) != 0) &
                  (wsp_popcount(pairs) <= MOST_PARTNERS);
    needy |= (uint64_t)likely << p.at;
  }
  WSP_EACH_IN_WORD(p, needy, 0) {
    uint64_t pairs = open & wsp_pairs_with(p.at);
    int joining = 1;
    while (joining < count && tuples[joining] & pairs)
      joining++;
    if (joining < count) {
      needy ^= wsp_bit(p.at);
      continue;
    }
    partners[p.at] = 0;
    WSP_EACH_IN_WORD(pair, pairs, 0) {
      wsp_positions both = wsp_positions_of(pair.at);
      partners[p.at] |= wsp_bit(both.low ^ both.high ^ p.at);
    }
  }
  return needy;
}

WSP_DISPATCH(extern, bool, wsp_use_partners, (wsp_search * search, wsp_propagator *table),
             (search, table)) {
  uint64_t partners[WSP_MOST_LIST_SIZE];
  uint64_t needy = table->form == WSP_SMALL_TABLE
                       ? needy_in_small(avx2, search->small_masks, *table->state, partners)
                       : needy_in_list(table, partners);
  WSP_EACH_IN_WORD(p, needy, 0) {
    if (wsp_popcount(partners[p.at]) <= MOST_PARTNERS &&
        !join_one_of(search, table, p.at, partners[p.at])) {
      table->weight += search->bump;
      return false;
    }
  }
  return true;
}

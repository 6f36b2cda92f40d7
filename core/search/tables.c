/* Keeps the tables in step with the blocks. Whether a tuple lives is as good as random, so it is
 * faster to compute every case than to branch on any. */
#include "search/bit_tables.h"
#include "search/invariants.h"
#include "search/small_tables.h"
#include "search/tuple_lists.h"

/* A list with more live tuples than this runs after the blocks and the other tables. */
#ifdef WSP_TESTING
enum { SHORT_LIST = 4 };
#else
enum { SHORT_LIST = 64 };
#endif

/* A block, and the steps that it must now differ from. */
typedef struct {
  const uint64_t *members, *apart_from;
  int step_words;
} block_change;

/* What a change does to one word of tables. */
typedef struct {
  wsp_undo *undo;
  uint64_t entailed, woken, deferred, narrowed;
} table_effects;

/* The most trail entries that a change to a small table or a list makes. */
enum { WRITES_PER_TABLE = 4 };

bool wsp_enrol_table(wsp_search *search, wsp_propagator *table, wsp_table_form form) {
  int index = (int)(table - search->propagators);
  table->form = form;
  table->scope = *WSP_ROW(search->scopes, index, search->step_words);
  table->head_blocks = WSP_NEW(search->arena, int, WSP_MAX(table->size, WSP_SMALL_SIZE));
  search->table_words = wsp_words_for(index + 1);
  wsp_add(search->tables, index);
  wsp_add(search->urgent, index);
  if (form == WSP_SMALL_TABLE) {
    wsp_add(search->small_tables, index);
    wsp_add(search->narrowed, index);
  }
  if (form == WSP_TUPLE_LIST)
    wsp_add(search->tuple_lists, index);
  return table->head_blocks != NULL;
}

int wsp_live_tuples(const wsp_propagator *table) {
  if (table->form == WSP_SMALL_TABLE)
    return wsp_popcount(wsp_small_live(*table->state));
  if (table->form == WSP_TUPLE_LIST)
    return (int)table->state[WSP_LIST_LIVE];
  return wsp_count_tuples(table, table->tuple_words);
}

WSP_INLINE bool filter_small_table(bool avx2, const wsp_small_masks *masks, wsp_propagator *table,
                                   uint64_t bit, block_change change, table_effects *effects) {
  uint64_t own = wsp_positions_in(avx2, table, WSP_SMALL_SIZE, change.members, change.step_words);
  uint64_t parted =
      wsp_positions_in(avx2, table, WSP_SMALL_SIZE, change.apart_from, change.step_words);
  uint64_t state = *table->state & masks->joining[own] & masks->parting[wsp_lowest(own)][parted];
  bool holds = wsp_popcount(state >> WSP_SMALL_HEADS_AT) <= table->bound;
  bool narrowed = state != *table->state;
  wsp_write(&effects->undo, table->state, state);
  effects->entailed |= bit & -(uint64_t)holds;
  effects->woken |= bit & -(uint64_t)(wsp_forced_pairs(avx2, masks, state) != 0);
  effects->narrowed |= bit & -(uint64_t)narrowed;
  return (wsp_small_live(state) | holds) != 0;
}

WSP_INLINE void note_in_list(bool avx2, wsp_propagator *table, uint64_t bit, block_change change,
                             table_effects *effects) {
  uint64_t *state = table->state, heads = state[0];
  uint64_t own =
      heads & wsp_positions_in(avx2, table, table->size, change.members, change.step_words);
  uint64_t parted =
      wsp_positions_in(avx2, table, table->size, change.apart_from, change.step_words);
  uint64_t joined = own & (own - 1);
  int p = wsp_lowest(own);
  if (joined) {
    uint64_t of_heads = state[WSP_LIST_OF_HEADS];
    WSP_EACH_IN_WORD(q, joined, 0) {
      of_heads &= ~wsp_pairs_with(q.at);
    }
    wsp_write(&effects->undo, &state[0], heads ^ joined);
    wsp_write(&effects->undo, &state[WSP_LIST_OF_HEADS], of_heads);
    wsp_write(&effects->undo, &state[WSP_LIST_REQUIRED],
              state[WSP_LIST_REQUIRED] | wsp_pairs_between(avx2, p, joined));
    effects->entailed |= bit & -(uint64_t)(wsp_popcount(heads ^ joined) <= table->bound);
  }
  uint64_t barred = state[WSP_LIST_ALLOWED] & wsp_pairs_between(avx2, p, parted);
  wsp_write(&effects->undo, &state[WSP_LIST_ALLOWED], state[WSP_LIST_ALLOWED] ^ barred);
  effects->woken |= bit & -(uint64_t)((joined | barred) != 0);
  effects->deferred |= bit & -(uint64_t)(state[WSP_LIST_LIVE] > SHORT_LIST);
}

/* Passes the change to some of the tables in one word of propagators. */
WSP_INLINE bool filter_word(bool avx2, wsp_search *search, int word, uint64_t tables,
                            block_change change) {
  wsp_propagator *first = &search->propagators[64 * (size_t)word];
  uint64_t small = tables & search->small_tables[word], lists = tables & search->tuple_lists[word];
  table_effects effects = {.undo =
                               wsp_open_trail(search, WRITES_PER_TABLE * wsp_popcount(tables) + 1)};
  if (!effects.undo)
    return false;
  const wsp_small_masks *masks = search->small_masks;
  WSP_EACH_IN_WORD(index, small, 0) {
    wsp_propagator *table = &first[index.at];
    if (!filter_small_table(avx2, masks, table, index.rest & -index.rest, change, &effects)) {
      wsp_close_trail(search, effects.undo);
      table->weight += search->bump;
      return false;
    }
  }
  WSP_EACH_IN_WORD(index, lists, 0) {
    note_in_list(avx2, &first[index.at], index.rest & -index.rest, change, &effects);
  }
  wsp_write(&effects.undo, &search->active[word], search->active[word] & ~effects.entailed);
  wsp_close_trail(search, effects.undo);
  search->pending[word] |= effects.woken & ~effects.entailed;
  search->urgent[word] = (search->urgent[word] | lists) & ~effects.deferred;
  search->narrowed[word] |= effects.narrowed;
  WSP_ASSERT(!(effects.woken | effects.narrowed) || wsp_confirmed(search, WSP_PRUNED_TUPLES));
  uint64_t rest = tables ^ small ^ lists;
  return !rest || wsp_filter_bit_tables(search, word, rest, change.members, change.apart_from);
}

WSP_INLINE uint64_t open_tables(const wsp_search *search, int block, int word) {
  return wsp_touched(search, block)[word] & search->active[word] & search->tables[word];
}

/* Adds to the block's `apart` every step that shares an open table with it but cannot join it.
 * Three blocks that could merge in pairs but share no user are caught when two of them do merge;
 * looking for them sooner saves too few nodes to pay. Leaves the added steps in `step_set`. */
WSP_INLINE void extend_apart(bool avx2, wsp_search *search, int block, int step_words,
                             int user_words) {
  const uint64_t *users = WSP_ROW(search->users, block, user_words);
  uint64_t *apart = WSP_ROW(search->apart, block, step_words);
  for (int w = 0; w < step_words; w++) {
    uint64_t near = 0, added = 0;
    for (int r = 0; r < search->table_words; r++) {
      const uint64_t *scopes = WSP_ROW(search->scopes, 64 * r, step_words) + w;
      WSP_EACH_IN_WORD(index, open_tables(search, block, r), 0) {
        near |= *WSP_ROW(scopes, (unsigned)index.at, step_words);
      }
    }
    const uint64_t *roots = search->root + 64 * (size_t)w;
    WSP_EACH_IN_WORD(step, near & ~apart[w] & ~WSP_ROW(search->members, block, step_words)[w], 0) {
      uint64_t other = roots[(unsigned)step.at];
      bool shared =
          wsp_vectors_meet(avx2, users, WSP_ROW(search->users, other, user_words), user_words);
      bool separated = wsp_meet(apart, WSP_ROW(search->members, other, step_words), step_words);
      added |= (uint64_t)(separated | !shared) << step.at;
    }
    wsp_store(search, &apart[w], apart[w] | added);
    search->step_set[w] = added;
  }
}

/* One word of the propagators of some steps' blocks. */
WSP_INLINE uint64_t touched_by(const wsp_search *search, const uint64_t *steps, int word,
                               int step_words) {
  uint64_t touched = 0;
  WSP_EACH_MEMBER(step, steps, step_words) {
    touched |= wsp_touched(search, wsp_root(search, step.at))[word];
  }
  return touched;
}

WSP_INLINE bool filter_block(bool avx2, wsp_search *search, int block, int step_words) {
  WSP_BY_USER_WORDS(search, extend_apart, avx2, search, block, step_words);
  block_change change = {WSP_ROW(search->members, block, step_words),
                         WSP_ROW(search->apart, block, step_words), step_words};
  bool has_grown = wsp_has(search->grown, block);
  wsp_remove(search->grown, block);
  for (int w = 0; w < search->table_words; w++) {
    uint64_t tables = open_tables(search, block, w);
    if (!has_grown)
      tables &= touched_by(search, search->step_set, w, step_words);
    if (tables && !filter_word(avx2, search, w, tables, change))
      return false;
  }
  return true;
}

WSP_DISPATCH(extern, bool, wsp_filter_tables, (wsp_search * search, int block), (search, block)) {
  return search->step_words == 1 ? filter_block(avx2, search, block, 1)
                                 : filter_block(avx2, search, block, search->step_words);
}

WSP_INLINE bool filter_shared(bool avx2, wsp_search *search, int block, const uint64_t *steps,
                              int step_words) {
  block_change change = {WSP_ROW(search->members, block, step_words), steps, step_words};
  for (int w = 0; w < search->table_words; w++) {
    uint64_t tables = open_tables(search, block, w) & touched_by(search, steps, w, step_words);
    if (tables && !filter_word(avx2, search, w, tables, change))
      return false;
  }
  return true;
}

WSP_DISPATCH(extern, bool, wsp_filter_apart,
             (wsp_search * search, int block, const uint64_t *steps), (search, block, steps)) {
  return search->step_words == 1 ? filter_shared(avx2, search, block, steps, 1)
                                 : filter_shared(avx2, search, block, steps, search->step_words);
}

/* Narrows the state by merging, separating or dropping users, and undoes that from the trail. */
#include "search/invariants.h"
#include "search/tables.h"

/* A soft rule that is not enforced yet may notice that it is broken, but may not narrow. */
WSP_INLINE bool withhold(wsp_search *search) {
  search->withheld = search->observing;
  return search->observing;
}

WSP_INLINE void unite_trailed(wsp_undo **undo, uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    wsp_write(undo, &set[w], set[w] | other[w]);
}

WSP_INLINE bool merge_blocks(bool avx2, wsp_search *search, int a, int b, int step_words,
                             int user_words) {
  uint64_t *members = search->members, *apart = search->apart;
  if (wsp_meet(WSP_ROW(apart, a, step_words), WSP_ROW(members, b, step_words), step_words) ||
      !wsp_vectors_meet(avx2, WSP_ROW(search->users, a, user_words),
                        WSP_ROW(search->users, b, user_words), user_words))
    return false;
  if (withhold(search))
    return true;
  int size_a = wsp_count(WSP_ROW(members, a, step_words), step_words);
  int size_b = wsp_count(WSP_ROW(members, b, step_words), step_words);
  int kept = size_a < size_b ? b : a, gone = a ^ b ^ kept, rule_words = search->rule_words;
  wsp_undo *undo = wsp_open_trail(search, size_b + 2 * step_words + 1 + user_words + rule_words);
  if (!undo)
    return false;
  WSP_EACH_MEMBER(step, WSP_ROW(members, gone, step_words), step_words) {
    wsp_write(&undo, &search->root[step.at], (uint64_t)kept);
  }
  unite_trailed(&undo, WSP_ROW(members, kept, step_words), WSP_ROW(members, gone, step_words),
                step_words);
  unite_trailed(&undo, WSP_ROW(apart, kept, step_words), WSP_ROW(apart, gone, step_words),
                step_words);
  wsp_write(&undo, &search->blocks[gone >> 6], search->blocks[gone >> 6] & ~wsp_bit(gone));
  uint64_t *users = WSP_ROW(search->users, kept, user_words);
  const uint64_t *other_users = WSP_ROW(search->users, gone, user_words);
  WSP_UNROLL
  for (int w = 0; w < user_words; w++)
    wsp_write(&undo, &users[w], users[w] & other_users[w]);
  uint64_t *touched = wsp_touched(search, kept);
  const uint64_t *other = wsp_touched(search, gone);
  for (int w = 0; w < rule_words; w++) {
    search->pending[w] |= touched[w] & other[w] & search->active[w] & ~search->tables[w];
    wsp_write(&undo, &touched[w], touched[w] | other[w]);
  }
  wsp_close_trail(search, undo);
  wsp_remove(search->dirty, gone);
  wsp_add(search->dirty, kept);
  wsp_add(search->grown, kept);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_BY_MERGE));
  return true;
}

WSP_DISPATCH(extern, bool, wsp_merge, (wsp_search * search, int a, int b), (search, a, b)) {
  WSP_ASSERT(wsp_is_block(search, a) && wsp_is_block(search, b));
  if (a == b)
    return true;
  if (search->step_words == 1)
    return WSP_BY_USER_WORDS(search, merge_blocks, avx2, search, a, b, 1);
  return merge_blocks(avx2, search, a, b, search->step_words, search->user_words);
}

/* If `single` is down to one user, that user is lost to `other`. A dirty block whose count is not
 * yet 1 does this when it is looked at. */
WSP_INLINE bool deny_only_user(wsp_search *search, int single, int other) {
  return wsp_user_count(search, single) != 1 ||
         wsp_drop_user(search, other, wsp_next(wsp_users(search, single), search->user_words, 0));
}

bool wsp_separate(wsp_search *search, int a, int b) {
  WSP_ASSERT(wsp_is_block(search, a) && wsp_is_block(search, b));
  if (a == b)
    return false;
  if (wsp_are_apart(search, a, b) || withhold(search))
    return true;
  uint64_t *word_a = &wsp_apart(search, a)[b >> 6], *word_b = &wsp_apart(search, b)[a >> 6];
  wsp_store(search, word_a, *word_a | wsp_bit(b));
  wsp_store(search, word_b, *word_b | wsp_bit(a));
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_BY_SEPARATION));
  if (wsp_wake_on_parting(search, a, b) && !wsp_filter_apart(search, a, wsp_members(search, b)))
    return false;
  return deny_only_user(search, a, b) && deny_only_user(search, b, a);
}

/* Keeps the block's users that are in `users`, or with `flip` all ones, that are not. */
WSP_INLINE bool mask_words(wsp_search *search, int block, const uint64_t *users, uint64_t flip,
                           int words) {
  uint64_t *own = wsp_users(search, block), kept = 0, lost = 0;
  WSP_UNROLL
  for (int w = 0; w < words; w++) {
    kept |= own[w] & (users[w] ^ flip);
    lost |= own[w] & ~(users[w] ^ flip);
  }
  if (!kept)
    return false;
  if (!lost || withhold(search))
    return true;
  wsp_undo *undo = wsp_open_trail(search, words);
  if (!undo)
    return false;
  WSP_UNROLL
  for (int w = 0; w < words; w++) {
    uint64_t left = own[w] & (users[w] ^ flip);
    *undo = (wsp_undo){&own[w], own[w]};
    undo += left != own[w];
    own[w] = left;
  }
  wsp_close_trail(search, undo);
  wsp_add(search->dirty, block);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_USERS));
  return true;
}

static bool mask_users(wsp_search *search, int block, const uint64_t *users, uint64_t flip) {
  WSP_ASSERT(wsp_is_block(search, block));
  return WSP_BY_USER_WORDS(search, mask_words, search, block, users, flip);
}

bool wsp_keep_users(wsp_search *search, int block, const uint64_t *users) {
  return mask_users(search, block, users, 0);
}

bool wsp_drop_users(wsp_search *search, int block, const uint64_t *users) {
  return mask_users(search, block, users, ~(uint64_t)0);
}

bool wsp_drop_user(wsp_search *search, int block, int user) {
  WSP_ASSERT(wsp_is_block(search, block));
  uint64_t *own = wsp_users(search, block);
  if (!wsp_has(own, user))
    return true;
  uint64_t rest = own[user >> 6] & ~wsp_bit(user);
  if (!rest && wsp_count(own, search->user_words) == 1)
    return false;
  if (withhold(search))
    return true;
  wsp_store(search, &own[user >> 6], rest);
  wsp_add(search->dirty, block);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_USERS));
  return true;
}

void wsp_backtrack(wsp_search *search, int mark) {
  WSP_ASSERT(mark >= 0 && mark <= search->trail.count);
  WSP_ASSERT(!search->observing);
  for (int i = search->trail.count - 1; i >= mark; i--)
    *search->trail.items[i].word = search->trail.items[i].old;
  search->trail.count = mark;
  for (int w = 0; w < search->step_words; w++)
    search->dirty[w] = search->grown[w] = 0;
  for (int w = 0; w < search->rule_words; w++)
    search->pending[w] = search->narrowed[w] = 0;
}

int wsp_list_blocks(wsp_search *search, const wsp_propagator *propagator, int *blocks) {
  int count = 0;
  wsp_clear(search->step_set, search->step_words);
  for (int i = 0; i < propagator->size; i++) {
    int block = wsp_root(search, propagator->steps[i]);
    blocks[count] = block;
    count += !wsp_has(search->step_set, block);
    wsp_add(search->step_set, block);
  }
  return count;
}

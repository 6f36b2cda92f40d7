/* Narrows the state by merging, separating or dropping users, and undoes that from the trail. */
#include "search/invariants.h"
#include "search/tables.h"

/* A soft rule that is not enforced yet may notice that it is broken, but may not narrow. */
WSP_INLINE bool withhold(wsp_search *search) {
  search->withheld = search->observing;
  return search->observing;
}

WSP_INLINE void unite_trailed(wsp_search *search, uint64_t *set, const uint64_t *other, int words) {
  for (int w = 0; w < words; w++)
    wsp_store(search, &set[w], set[w] | other[w]);
}

WSP_DISPATCH(extern, bool, wsp_merge, (wsp_search * search, int a, int b), (search, a, b)) {
  WSP_ASSERT(wsp_is_block(search, a) && wsp_is_block(search, b));
  if (a == b)
    return true;
  if (!wsp_can_merge(search, avx2, a, b))
    return false;
  if (withhold(search))
    return true;
  int steps = search->step_words;
  if (wsp_count(wsp_members(search, a), steps) < wsp_count(wsp_members(search, b), steps)) {
    int larger = b;
    b = a;
    a = larger;
  }
  WSP_EACH_MEMBER(step, wsp_members(search, b), steps) {
    wsp_store(search, &search->root[step.at], (uint64_t)a);
  }
  unite_trailed(search, wsp_members(search, a), wsp_members(search, b), steps);
  unite_trailed(search, wsp_apart(search, a), wsp_apart(search, b), steps);
  wsp_store(search, &search->blocks[b >> 6], search->blocks[b >> 6] & ~wsp_bit(b));
  uint64_t *users = wsp_users(search, a), *touched = wsp_touched(search, a);
  for (int w = 0; w < search->user_words; w++)
    wsp_store(search, &users[w], users[w] & wsp_users(search, b)[w]);
  for (int w = 0; w < search->rule_words; w++) {
    uint64_t other = wsp_touched(search, b)[w];
    search->pending[w] |= touched[w] & other & search->active[w] & ~search->tables[w];
    wsp_update(search, &touched[w], touched[w] | other);
  }
  wsp_remove(search->dirty, b);
  wsp_add(search->dirty, a);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_BY_MERGE));
  return true;
}

/* If `single` is down to one user, that user is lost to `other`. */
static bool deny_only_user(wsp_search *search, int single, int other) {
  int user = wsp_next(wsp_users(search, single), search->user_words, 0);
  int holder = (int)search->fixed_to[user] - 1;
  return holder < 0 || wsp_root(search, holder) != single || wsp_drop_user(search, other, user);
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
  for (int w = 0; w < search->rule_words; w++) {
    uint64_t shared = wsp_touched(search, a)[w] & wsp_touched(search, b)[w] & search->active[w];
    search->pending[w] |= shared & search->watchers[w];
    WSP_EACH_IN_WORD(table, shared & search->tables[w], w * 64) {
      if (!wsp_filter_apart(search, table.at, a, b))
        return false;
    }
  }
  return deny_only_user(search, a, b) && deny_only_user(search, b, a);
}

/* Keeps the block's users that are in `users`, or with `flip` all ones, that are not. */
static bool mask_users(wsp_search *search, int block, const uint64_t *users, uint64_t flip) {
  WSP_ASSERT(wsp_is_block(search, block));
  uint64_t *own = wsp_users(search, block), kept = 0, lost = 0;
  for (int w = 0; w < search->user_words; w++) {
    kept |= own[w] & (users[w] ^ flip);
    lost |= own[w] & ~(users[w] ^ flip);
  }
  if (!kept)
    return false;
  if (!lost || withhold(search))
    return true;
  for (int w = 0; w < search->user_words; w++)
    wsp_update(search, &own[w], own[w] & (users[w] ^ flip));
  wsp_add(search->dirty, block);
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_USERS));
  return true;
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
  wsp_clear(search->dirty, search->step_words);
  wsp_clear(search->pending, search->rule_words);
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

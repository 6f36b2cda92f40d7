/* Propagation to a fixpoint. A conflict adds weight to the rule or the blocks that caused it. */
#include "search/budget.h"
#include "search/invariants.h"
#include "search/tables.h"

void wsp_blame_block(wsp_search *search, int block) {
  search->step_weights[block] += search->bump;
  search->users_blamed = true;
}

/* A block that is down to one user takes that user from the blocks that it must differ from. With
 * only separations left, they need a look only when they are down to one user too. */
WSP_INLINE bool take_from_neighbours(wsp_search *search, int block, int user) {
  int *holders = search->list, count = 0;
  bool has_rules = search->budget || !wsp_empty(search->active, search->rule_words);
  uint64_t *column = search->users + (user >> 6);
  size_t user_words = (size_t)search->user_words;
  for (int w = 0; w < search->step_words; w++) {
    WSP_EACH_IN_WORD(step, wsp_open_neighbours(search, block, w), w * 64) {
      uint64_t other = search->root[step.at];
      holders[count] = (int)other;
      count += (int)(column[other * user_words] >> (user & 63) & 1);
    }
  }
  wsp_undo *undo = wsp_open_trail(search, 2 * count);
  if (!undo)
    return false;
  for (int i = 0; i < count; i++) {
    int other = holders[i];
    uint64_t *word = &column[(size_t)other * user_words], *left = &search->user_counts[other];
    if (!(*word & wsp_bit(user)))
      continue;
    if (*word == wsp_bit(user) && wsp_count(wsp_users(search, other), search->user_words) == 1) {
      wsp_close_trail(search, undo);
      wsp_blame_block(search, block);
      wsp_blame_block(search, other);
      return false;
    }
    wsp_write(&undo, word, *word ^ wsp_bit(user));
    wsp_write(&undo, left, *left - 1);
    search->dirty[other >> 6] |= (uint64_t)(has_rules | (*left == 1)) << (other & 63);
  }
  wsp_close_trail(search, undo);
  WSP_ASSERT(count == 0 || wsp_confirmed(search, WSP_PRUNED_USERS));
  return true;
}

/* It also becomes one with any other block that is down to the same user. Returns its root then, or
 * -1 on a conflict. */
WSP_INLINE int join_same_user(wsp_search *search, int block, int user) {
  if (!search->fixed_to[user])
    wsp_store(search, &search->fixed_to[user], (uint64_t)block + 1);
  int holder = wsp_root(search, (int)search->fixed_to[user] - 1);
  bool both_propagated = !wsp_has(search->dirty, holder);
  if (!wsp_merge(search, holder, block)) {
    wsp_blame_block(search, block);
    wsp_blame_block(search, holder);
    return -1;
  }
  const uint64_t *members = wsp_members(search, wsp_root(search, block));
  for (int w = 0; w < search->step_words; w++)
    wsp_update(search, &search->fixed[w], search->fixed[w] | members[w]);
  if (both_propagated)
    wsp_remove(search->dirty, wsp_root(search, block));
  return wsp_root(search, block);
}

WSP_INLINE int count_unrolled(const uint64_t *users, int words) {
  int count = 0;
  WSP_UNROLL
  for (int w = 0; w < words; w++)
    count += wsp_popcount(users[w]);
  return count;
}

WSP_INLINE bool propagate_block(wsp_search *search, int block) {
  const uint64_t *users = wsp_users(search, block);
  int count = WSP_BY_USER_WORDS(search, count_unrolled, users);
  wsp_store(search, &search->user_counts[block], (uint64_t)count);
  if (count == 1) {
    int user = wsp_next(users, search->user_words, 0);
    if (!take_from_neighbours(search, block, user) ||
        (block = join_same_user(search, block, user)) < 0)
      return false;
  }
  if (search->budget)
    wsp_update_costs(search, block);
  for (int w = 0; w < search->rule_words; w++)
    search->pending[w] |= wsp_touched(search, block)[w] & search->watchers[w] & search->active[w];
  return !search->table_words || wsp_filter_tables(search, block);
}

static bool run_soft(wsp_search *search, wsp_propagator *propagator) {
  uint64_t *state = &search->budget->soft[propagator->soft_index].state;
  if (*state == WSP_SOFT_BROKEN)
    return wsp_entail(search, propagator);
  search->observing = *state == WSP_SOFT_OPEN;
  bool holds = propagator->handler->propagate(search, propagator);
  search->observing = search->withheld = false;
  if (holds || *state == WSP_SOFT_ENFORCED)
    return holds;
  wsp_store(search, state, WSP_SOFT_BROKEN);
  return wsp_entail(search, propagator);
}

WSP_INLINE bool run_propagator(wsp_search *search, wsp_propagator *propagator) {
  if (propagator->soft_index < 0 ? propagator->handler->propagate(search, propagator)
                                 : run_soft(search, propagator))
    return true;
  propagator->weight += search->bump;
  return false;
}

/* Removes and returns the first member of `set` that is also in `among`, or -1. */
WSP_INLINE int take_first(uint64_t *set, const uint64_t *among, int words) {
  for (int w = 0; w < words; w++) {
    if (set[w] & among[w]) {
      int first = w * 64 + wsp_lowest(set[w] & among[w]);
      wsp_remove(set, first);
      return first;
    }
  }
  return -1;
}

/* Urgent tables go first: they are cheap, and a block is best looked at once all its merges are
 * done.
 */
WSP_DISPATCH(extern, bool, wsp_propagate, (wsp_search * search), (search)) {
  while (wsp_tick(search->context, 50 + search->user_words)) {
    int block = -1, rule = take_first(search->pending, search->urgent, search->table_words);
    if (rule < 0)
      block = take_first(search->dirty, search->dirty, search->step_words);
    if (rule < 0 && block < 0)
      rule = take_first(search->pending, search->pending, search->rule_words);
    if (rule >= 0) {
      if (wsp_has(search->active, rule) && !run_propagator(search, &search->propagators[rule]))
        return false;
    } else if (block >= 0) {
      if (!propagate_block(search, block))
        return false;
    } else if ((rule = take_first(search->narrowed, search->active, search->table_words)) >= 0) {
      if (!wsp_use_partners(search, &search->propagators[rule]))
        return false;
    } else if (search->budget && !wsp_propagate_budget(search)) {
      return false;
    } else if (wsp_empty(search->dirty, search->step_words) &&
               wsp_empty(search->pending, search->rule_words)) {
      WSP_ASSERT(wsp_fixpoint_holds(search));
      return true;
    }
  }
  return false;
}

/* Gives the blocks their users by a matching, once no rule needs another branch. */
#include "search/budget.h"
#include "search/explore.h"
#include "search/invariants.h"

/* Of the block's users, the one whom fewest of its neighbours could use: the least constraining. */
int wsp_pick_user(wsp_search *search, int block) {
  enum { USERS_TRIED = 32 };
  if (search->budget && search->budget->costs)
    return wsp_cheapest_user(search, block);
  int users[USERS_TRIED], demands[USERS_TRIED], count = 0, best = 0;
  WSP_EACH_BIT(user, wsp_users(search, block), search->user_words) {
    demands[count] = 0;
    users[count++] = user;
    if (count == USERS_TRIED)
      break;
  }
  for (int w = 0; w < search->step_words; w++) {
    WSP_EACH_IN_WORD(step, wsp_open_neighbours(search, block, w), w * 64) {
      const uint64_t *neighbour = wsp_users(search, wsp_root(search, step.at));
      for (int i = 0; i < count; i++)
        demands[i] += wsp_has(neighbour, users[i]);
    }
  }
  for (int i = 1; i < count; i++)
    if (demands[i] < demands[best])
      best = i;
  return count ? users[best] : -1;
}

WSP_INLINE float user_urgency(const wsp_search *search, int block) {
  float weight = search->bump / 10;
  WSP_EACH_MEMBER(step, wsp_members(search, block), search->step_words) {
    weight += search->step_weights[step.at];
  }
  return weight / (float)wsp_user_count(search, block);
}

/* Finds the block with most past conflicts per user, and as in DSATUR, with most neighbours that
 * have no user yet. A block with as many users as there are blocks can always be matched, so it is
 * passed over; that keeps the search exponential in the steps alone. */
WSP_DISPATCH(extern, float, wsp_propose_user, (wsp_search * search, wsp_choice *choice),
             (search, choice)) {
  int blocks = wsp_count(search->blocks, search->step_words), count = 0;
  int *candidates = search->second_list;
  for (int w = 0; w < search->step_words; w++) {
    WSP_EACH_IN_WORD(block, search->blocks[w] & ~search->fixed[w], w * 64) {
      candidates[count] = block.at;
      count += wsp_user_count(search, block.at) < blocks;
    }
  }
  float most_urgent = 0, best = 0;
  int chosen = -1;
  for (int i = 0; i < count; i++) {
    int degree = 1;
    for (int w = 0; w < search->step_words; w++)
      degree += wsp_popcount(wsp_open_neighbours(search, candidates[i], w));
    float urgency = user_urgency(search, candidates[i]), score = urgency * (float)degree;
    most_urgent = WSP_MAX(urgency, most_urgent);
    chosen = score > best ? candidates[i] : chosen;
    best = WSP_MAX(score, best);
  }
  if (chosen >= 0)
    *choice = (wsp_choice){WSP_CHOOSE_USER, chosen, -1, 0};
  return most_urgent;
}

/* Writes the users who are in exactly the same blocks' sets as `user`, and of the same class. */
static void find_twins(wsp_search *search, int user, uint64_t *twins) {
  int words = search->user_words;
  WSP_EACH_BIT(block, search->blocks, search->step_words) {
    const uint64_t *users = wsp_users(search, block);
    uint64_t flip = wsp_has(users, user) ? 0 : ~(uint64_t)0, others = 0;
    for (int w = 0; w < words; w++) {
      twins[w] &= users[w] ^ flip;
      others |= w == user >> 6 ? twins[w] & ~wsp_bit(user) : twins[w];
    }
    if (!others)
      return;
  }
  WSP_EACH_BIT(twin, twins, words) {
    if (search->class_of && search->class_of[twin] != search->class_of[user])
      wsp_remove(twins, twin);
  }
}

/* Dynamic symmetry breaking: "no" comes only after "yes" has failed, and so would every twin. */
bool wsp_decide_user(wsp_search *search, int block, int user, bool yes) {
  uint64_t *set = search->user_set;
  if (yes) {
    wsp_clear(set, search->user_words);
    wsp_add(set, user);
    return wsp_keep_users(search, block, set);
  }
  wsp_assign(set, wsp_users(search, block), search->user_words);
  find_twins(search, user, set);
  WSP_ASSERT(wsp_has(set, user) || !wsp_ok(search->context));
  bool left = wsp_drop_users(search, block, set);
  WSP_ASSERT(!left || wsp_count(set, search->user_words) == 1 ||
             wsp_confirmed(search, WSP_PRUNED_TWINS));
  return left;
}

static bool match_blocks(wsp_search *search, const int *blocks, int count) {
  bool cheaply = search->budget && search->budget->costs;
  if (count > search->user_count)
    return false;
  for (int i = 0; i < count; i++) {
    search->matching.sets[i] = wsp_users(search, blocks[i]);
    if (cheaply)
      search->matching.chosen[i] = wsp_cheapest_user(search, blocks[i]);
  }
  return wsp_match(&search->matching, count, search->user_words, count, cheaply) == count;
}

/* With costs, a matching is good enough only if it is within the limit. If it is not, this picks
 * the block that pays most above its cheapest user. */
static bool within_budget(wsp_search *search, const int *blocks, int count, wsp_choice *choice) {
  double cost = wsp_penalty(search), worst = 0;
  for (int i = 0; i < count; i++) {
    double own = wsp_block_cost(search, blocks[i], search->matching.chosen[i]);
    double extra = own - wsp_block_cost(search, blocks[i], wsp_cheapest_user(search, blocks[i]));
    cost += own;
    if (extra > worst) {
      worst = extra;
      *choice = (wsp_choice){WSP_CHOOSE_USER, blocks[i], -1, 0};
    }
  }
  if (worst > 0 && cost > search->budget->limit)
    return false;
  search->budget->found = cost;
  return true;
}

bool wsp_assign_users(wsp_search *search, wsp_choice *choice) {
  int *blocks = search->list, count = 0;
  WSP_EACH_MEMBER(block, search->blocks, search->step_words) {
    blocks[count++] = block.at;
  }
  if (!match_blocks(search, blocks, count)) {
    /* Blocks with one user each differ in it, so a Hall set has a block to branch on. */
    wsp_propose_user(search, choice);
    WSP_ASSERT(wsp_propose_user(search, &(wsp_choice){0}) > 0 || !wsp_ok(search->context));
    return false;
  }
  if (search->budget && !search->budget->costs)
    search->budget->found = wsp_penalty(search);
  else if (search->budget && !within_budget(search, blocks, count, choice))
    return false;
  for (int i = 0; i < count; i++) {
    WSP_EACH_BIT(step, wsp_members(search, blocks[i]), search->step_words) {
      search->plan[step] = wsp_user_id(search, search->matching.chosen[i]);
    }
  }
  WSP_ASSERT(wsp_plan_fits_blocks(search));
  search->has_plan = true;
  return true;
}

void wsp_copy_plan(const wsp_search *search, int *plan) {
  for (int i = 0; i < search->step_count; i++)
    plan[search->component->steps[i]] = search->plan[i];
}

/* Loads with sizes or personal bounds. A user's *sure* load is that of the blocks that are down to
 * that user, and their *possible* load that of all the blocks that they could still have.
 *
 * A hard maximum needs no branch: the matching gives each block a user of its own, so it is enough
 * that each block fits each of its users. The other rules branch on users until they are entailed.
 */
#include "search/post.h"

/* The propagator's state, per user. Only the bounds last, and nothing is trailed. */
typedef struct {
  uint64_t *bounds, *sure, *possible;
  int count; /* the rule's blocks, in the search's `list`, with their loads in `second_list` */
  uint64_t total;
} load_tally;

static bool is_down_to_one(const wsp_search *search, int block) {
  return wsp_count(wsp_users(search, block), search->user_words) == 1;
}

static load_tally tally_loads(wsp_search *search, const wsp_propagator *self) {
  int *blocks = search->list, *loads = search->second_list, users = search->user_count;
  load_tally tally = {self->state, self->state + users, self->state + 2 * (size_t)users,
                      wsp_list_blocks(search, self, blocks), 0};
  wsp_clear(tally.sure, 2 * users);
  for (int i = 0; i < tally.count; i++)
    loads[blocks[i]] = 0;
  for (int i = 0; i < self->size; i++)
    loads[wsp_root(search, self->steps[i])] += wsp_weight_at(self->rule, i);
  for (int i = 0; i < tally.count; i++) {
    uint64_t load = (uint64_t)loads[blocks[i]], sure = is_down_to_one(search, blocks[i]) ? load : 0;
    tally.total += load;
    WSP_EACH_MEMBER(user, wsp_users(search, blocks[i]), search->user_words) {
      tally.sure[user.at] += sure;
      tally.possible[user.at] += load;
    }
  }
  wsp_tick(search->context, (2L + tally.count) * users + 10L * self->size);
  return tally;
}

static bool propagate_load_at_most(wsp_search *search, wsp_propagator *self) {
  load_tally tally = tally_loads(search, self);
  uint64_t room = 0;
  bool holds = true;
  for (int user = 0; user < search->user_count; user++) {
    if (tally.sure[user] > tally.bounds[user])
      return false;
    room += WSP_MIN(tally.possible[user], tally.bounds[user]);
    holds &= tally.possible[user] <= tally.bounds[user];
  }
  if (holds)
    return wsp_entail(search, self);
  for (int i = 0; i < tally.count && room >= tally.total; i++) {
    int block = search->list[i];
    if (is_down_to_one(search, block))
      continue;
    wsp_clear(search->user_set, search->user_words);
    WSP_EACH_MEMBER(user, wsp_users(search, block), search->user_words) {
      if (tally.sure[user.at] + (uint64_t)search->second_list[block] > tally.bounds[user.at])
        wsp_add(search->user_set, user.at);
    }
    if (!wsp_drop_users(search, block, search->user_set))
      return false;
  }
  return room >= tally.total;
}

/* Keeps the block to a user who cannot do without it. And if the others cannot spare it, keeps it
 * from those who have enough. */
static bool keep_for_the_needy(wsp_search *search, const load_tally *tally, int block,
                               uint64_t spare) {
  uint64_t load = (uint64_t)search->second_list[block], *kept = search->user_set;
  wsp_clear(kept, search->user_words);
  WSP_EACH_BIT(user, wsp_users(search, block), search->user_words) {
    if (tally->possible[user] - load < tally->bounds[user]) {
      wsp_clear(kept, search->user_words);
      wsp_add(kept, user);
      break;
    }
    uint64_t lack = tally->bounds[user] - WSP_MIN(tally->sure[user], tally->bounds[user]);
    if (load <= lack + spare)
      wsp_add(kept, user);
  }
  return wsp_keep_users(search, block, kept);
}

/* `bound` counts those with a minimum whom the search does not have. They can take no step, or
 * were set aside since they outnumber the steps that they could take. */
static bool propagate_load_at_least(wsp_search *search, wsp_propagator *self) {
  if (self->bound > 0)
    return false;
  load_tally tally = tally_loads(search, self);
  uint64_t needed = 0;
  bool holds = true;
  for (int user = 0; user < search->user_count; user++) {
    if (tally.possible[user] < tally.bounds[user])
      return false;
    needed += WSP_MAX(tally.sure[user], tally.bounds[user]);
    holds &= tally.sure[user] >= tally.bounds[user];
  }
  if (holds)
    return wsp_entail(search, self);
  for (int i = 0; i < tally.count && needed <= tally.total; i++)
    if (!is_down_to_one(search, search->list[i]) &&
        !keep_for_the_needy(search, &tally, search->list[i], tally.total - needed))
      return false;
  return needed <= tally.total;
}

static float propose_loaded_block(wsp_search *search, wsp_propagator *self, wsp_choice *choice) {
  int fewest = INT32_MAX;
  for (int i = 0; i < self->size; i++) {
    int block = wsp_root(search, self->steps[i]);
    int users = wsp_count(wsp_users(search, block), search->user_words);
    if (users > 1 && users < fewest) {
      fewest = users;
      *choice = (wsp_choice){WSP_CHOOSE_USER, block, -1, 0};
    }
  }
  WSP_ASSERT(fewest < INT32_MAX || !wsp_ok(search->context));
  return (float)fewest;
}

static const wsp_handler hard_cap_handler = {true, propagate_load_at_most, NULL, NULL};
static const wsp_handler soft_cap_handler = {true, propagate_load_at_most, propose_loaded_block,
                                             NULL};
static const wsp_handler least_load_handler = {true, propagate_load_at_least, propose_loaded_block,
                                               NULL};

bool wsp_post_load(wsp_search *search, const wsp_rule *rule) {
  const wsp_handler *handler = rule->soft ? &soft_cap_handler : &hard_cap_handler;
  if (rule->type == WSP_RULE_LOAD_AT_LEAST)
    handler = &least_load_handler;
  wsp_propagator *self =
      wsp_attach(search, rule, handler, rule->loads->own.pairs.count, 3 * search->user_count);
  if (!self)
    return false;
  for (int user = 0; user < search->user_count; user++) {
    self->state[user] = (uint64_t)wsp_load_bound_of(rule, wsp_user_id(search, user));
    if (self->state[user] != (uint64_t)rule->bound)
      self->bound--;
  }
  return wsp_tick(search->context, 20L * search->user_count);
}

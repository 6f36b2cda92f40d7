/* At-least and max-load rules. Neither ever needs a merge: both hold as long as the blocks stay as
 * they are and get different users, so they only have to stop the merges that would break them. */
#include "search/pigeonholes.h"
#include "search/post.h"

static bool propagate_at_least(wsp_search *search, wsp_propagator *self) {
  int *blocks = search->list, count = wsp_list_blocks(search, self, blocks);
  if (count != self->bound)
    return count > self->bound;
  for (int i = 1; i < count; i++)
    for (int j = 0; j < i; j++)
      if (!wsp_separate(search, blocks[i], blocks[j]))
        return false;
  return wsp_entail(search, self);
}

static const wsp_handler at_least_handler = {.propagate = propagate_at_least};

bool wsp_post_at_least(wsp_search *search, const wsp_rule *rule) {
  if (rule->bound <= 1)
    return true;
  int count = wsp_rule_blocks(search, rule, search->list);
  return (rule->soft || (wsp_users_suffice(search, search->list, count, 1, rule->bound) &&
                         !wsp_at_least_too_high(search, rule))) &&
         wsp_attach(search, rule, &at_least_handler, rule->bound, 0);
}

static bool propagate_max_load(wsp_search *search, wsp_propagator *self) {
  int *blocks = search->list, *loads = search->second_list;
  int count = wsp_list_blocks(search, self, blocks);
  for (int i = 0; i < count; i++)
    loads[blocks[i]] = 0;
  for (int i = 0; i < self->size; i++)
    if (++loads[wsp_root(search, self->steps[i])] > self->bound)
      return false;
  for (int i = 0; i < count; i++) {
    int load = loads[blocks[i]];
    if (2 * load <= self->bound)
      continue;
    for (int j = 0; j < count; j++)
      if (i != j && load + loads[blocks[j]] > self->bound &&
          !wsp_separate(search, blocks[i], blocks[j]))
        return false;
  }
  return true;
}

static const wsp_handler max_load_handler = {.propagate = propagate_max_load};

bool wsp_post_max_load(wsp_search *search, const wsp_rule *rule) {
  if (rule->bound >= rule->size)
    return true;
  for (int i = 0; i < rule->size; i++)
    search->list[i] = wsp_root(search, wsp_rule_step(search, rule, i));
  return (rule->soft ||
          wsp_users_suffice(search, search->list, rule->size, rule->bound, rule->size)) &&
         wsp_attach(search, rule, &max_load_handler, rule->bound, 0);
}

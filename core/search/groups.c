/* At most, or at least, so many groups, where no user is in two. Both rules branch on the group of
 * a block. Their state is only working space: a set of groups for each block, and two more. */
#include "search/pigeonholes.h"
#include "search/post.h"
#include "search/sparse.h"

typedef struct {
  int *blocks, count, words;
  int unsettled;           /* blocks that could still be in more than one group */
  uint64_t *certain, *any; /* groups that some block must, and may, be in */
} group_domains;

static uint64_t *groups_at(const wsp_propagator *self, const group_domains *seen, int index) {
  return WSP_ROW(self->state, index + 2, seen->words);
}

static group_domains find_group_domains(wsp_search *search, wsp_propagator *self) {
  int words = wsp_words_for(self->matrix->count);
  group_domains seen = {search->list, 0, words, 0, self->state, self->state + words};
  seen.count = wsp_list_blocks(search, self, seen.blocks);
  wsp_clear(self->state, (seen.count + 2) * words);
  for (int i = 0; i < seen.count; i++) {
    uint64_t *groups = groups_at(self, &seen, i);
    for (int group = 0; group < self->matrix->count; group++)
      if (wsp_sparse_meets(self->matrix, group, wsp_users(search, seen.blocks[i])))
        wsp_add(groups, group);
    wsp_unite(seen.any, groups, words);
    if (wsp_count(groups, words) == 1)
      wsp_unite(seen.certain, groups, words);
    else
      seen.unsettled++;
  }
  wsp_tick(search->context, 5 * (int64_t)seen.count * self->matrix->count);
  return seen;
}

static bool propagate_few_groups(wsp_search *search, wsp_propagator *self) {
  group_domains seen = find_group_domains(search, self);
  if (!wsp_confine(search, self, seen.count, seen.any))
    return false;
  int needed = wsp_count(seen.certain, seen.words);
  if (needed + seen.unsettled <= self->bound || wsp_count(seen.any, seen.words) <= self->bound)
    return wsp_entail(search, self);
  /* Blocks with no group in common need one each. Once those use up the bound, no other is free. */
  for (int i = 0; i < seen.count; i++) {
    if (!wsp_meet(groups_at(self, &seen, i), seen.certain, seen.words)) {
      wsp_unite(seen.certain, groups_at(self, &seen, i), seen.words);
      needed++;
    }
  }
  if (needed != self->bound)
    return needed < self->bound;
  return wsp_confine(search, self, seen.count, seen.certain);
}

static bool propagate_many_groups(wsp_search *search, wsp_propagator *self) {
  group_domains seen = find_group_domains(search, self);
  if (!wsp_confine(search, self, seen.count, seen.any))
    return false;
  int certain = wsp_count(seen.certain, seen.words);
  if (certain >= self->bound)
    return wsp_entail(search, self);
  for (int i = 0; i < seen.count; i++)
    search->matching.sets[i] = groups_at(self, &seen, i);
  if (wsp_match(&search->matching, seen.count, seen.words, self->bound, false) < self->bound)
    return false;
  if (certain + seen.unsettled > self->bound)
    return true;
  /* Every unsettled block has to bring a new group. */
  const uint64_t *used = wsp_union_of_rows(search, self->matrix, seen.certain);
  for (int i = 0; i < seen.count; i++)
    if (wsp_count(groups_at(self, &seen, i), seen.words) > 1 &&
        !wsp_drop_users(search, seen.blocks[i], used))
      return false;
  return seen.unsettled > 1 || wsp_entail(search, self);
}

/* The block with fewest groups, and of those the one that helps the rule and keeps most of the
 * block's users. A soft rule's block may also have users in no group; they count as one more. */
static float propose_group(wsp_search *search, wsp_propagator *self, wsp_choice *choice) {
  group_domains seen = find_group_domains(search, self);
  const uint64_t *members =
      self->soft_index < 0 ? NULL : wsp_union_of_rows(search, self->matrix, seen.any);
  int best = 0, fewest = INT32_MAX, most = -1;
  for (int i = 0; i < seen.count; i++) {
    int options = wsp_count(groups_at(self, &seen, i), seen.words);
    if (members &&
        wsp_first_outside(wsp_users(search, seen.blocks[i]), members, search->user_words) >= 0)
      options++;
    if (options > 1 && options < fewest) {
      fewest = options;
      best = i;
    }
  }
  bool wants_few = self->handler->propagate == propagate_few_groups;
  WSP_EACH_BIT(group, groups_at(self, &seen, best), seen.words) {
    int appeal = wsp_sparse_count(self->matrix, group, wsp_users(search, seen.blocks[best]));
    if (wsp_has(seen.certain, group) == wants_few)
      appeal += search->user_count;
    if (appeal > most) {
      most = appeal;
      *choice = (wsp_choice){WSP_CHOOSE_CUSTOM, seen.blocks[best], group, 0};
    }
  }
  return (float)fewest;
}

static bool decide_group(wsp_search *search, wsp_propagator *self, const wsp_choice *choice,
                         bool yes) {
  wsp_clear(search->user_set, search->user_words);
  wsp_sparse_unite(self->matrix, choice->b, search->user_set);
  return (yes ? wsp_keep_users : wsp_drop_users)(search, choice->a, search->user_set);
}

static const wsp_handler few_groups = {true, propagate_few_groups, propose_group, decide_group};
static const wsp_handler many_groups = {true, propagate_many_groups, propose_group, decide_group};

static bool post_groups(wsp_search *search, const wsp_rule *rule, const wsp_handler *handler) {
  const wsp_sparse *matrix = wsp_sparse_for(search, rule);
  return matrix && wsp_attach(search, rule, handler, rule->bound,
                              (rule->size + 2) * wsp_words_for(matrix->count));
}

bool wsp_post_groups_at_most(wsp_search *search, const wsp_rule *rule) {
  if (wsp_at_most_too_low(search, rule))
    return false;
  return rule->bound == 1 ? wsp_post_one_group(search, rule)
                          : post_groups(search, rule, &few_groups);
}

/* Different groups mean different users, and the tables learn much from that. */
bool wsp_post_groups_at_least(wsp_search *search, const wsp_rule *rule) {
  return wsp_post_at_least(search, rule) && post_groups(search, rule, &many_groups);
}

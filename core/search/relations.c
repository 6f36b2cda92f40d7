/* Rules about particular users: two steps' users are, or are not, related; a user is barred. */
#include "search/post.h"
#include "search/sparse.h"

#include <stdlib.h>

static bool wants_link(const wsp_propagator *self) {
  return self->rule->type == WSP_RULE_RELATED;
}

static bool propagate_one_block(wsp_search *search, wsp_propagator *self, int block) {
  uint64_t *fitting = search->user_set;
  wsp_clear(fitting, search->user_words);
  WSP_EACH_BIT(user, wsp_users(search, block), search->user_words) {
    if (wsp_sparse_has(self->matrix, user, user) == wants_link(self))
      wsp_add(fitting, user);
  }
  return wsp_keep_users(search, block, fitting) && wsp_entail(search, self);
}

/* Leaves in `set` only the row's users. Returns whether any are left. */
static bool intersect_row(const wsp_sparse *matrix, int row, uint64_t *set, int words) {
  uint64_t left = 0;
  for (int w = 0, i = matrix->starts[row]; w < words; w++) {
    set[w] &= i < matrix->starts[row + 1] && matrix->words[i] == w ? matrix->masks[i++] : 0;
    left |= set[w];
  }
  return left != 0;
}

/* Arc consistency, for both ends in one pass over the first block's users. */
WSP_DISPATCH(static, bool, propagate_relation, (wsp_search * search, wsp_propagator *self),
             (search, self)) {
  int a = wsp_root(search, self->steps[0]), b = wsp_root(search, self->steps[1]);
  if (a == b)
    return propagate_one_block(search, self, a);
  int words = search->user_words;
  const uint64_t *targets = wsp_users(search, b);
  int target_count = wsp_count(targets, words);
  bool related = wants_link(self), all_fit = true, can_share = false, shunned = !related;
  /* `seconds` gathers those whom some first user reaches, or if unrelated, whom all do. */
  uint64_t *firsts = search->user_set, *seconds = search->second_user_set;
  for (int w = 0; w < words; w++) {
    firsts[w] = 0;
    seconds[w] = related ? 0 : targets[w];
  }
  WSP_EACH_MEMBER(user, wsp_users(search, a), words) {
    int linked = wsp_sparse_count(self->matrix, user.at, targets);
    int fitting = related ? linked : target_count - linked;
    all_fit &= fitting == target_count || fitting == 0;
    if (fitting == 0)
      continue;
    wsp_add(firsts, user.at);
    can_share = can_share || (wsp_has(targets, user.at) &&
                              wsp_sparse_has(self->matrix, user.at, user.at) == related);
    if (related)
      wsp_sparse_unite(self->matrix, user.at, seconds);
    else if (shunned)
      shunned = intersect_row(self->matrix, user.at, seconds, words);
  }
  wsp_tick(search->context, 5 * (int64_t)search->user_count);
  return wsp_keep_users(search, a, firsts) &&
         (related ? wsp_keep_users : wsp_drop_users)(search, b, seconds) &&
         (can_share || search->observing || wsp_separate(search, a, b)) &&
         (!all_fit || wsp_entail(search, self));
}

/* The block with fewest users, short of one. Fixing one end of `related` prunes the other. */
static float propose_end(wsp_search *search, wsp_propagator *self, wsp_choice *choice) {
  int fewest = INT32_MAX;
  for (int i = 0; i < self->size; i++) {
    int block = wsp_root(search, self->steps[i]);
    int users = wsp_count(wsp_users(search, block), search->user_words);
    if (users > 1 && users < fewest) {
      fewest = users;
      *choice = (wsp_choice){WSP_CHOOSE_USER, block, -1, 0};
    }
  }
  return (float)fewest / (wants_link(self) ? 4.0F : 1.0F);
}

static const wsp_handler relation_handler = {true, propagate_relation, propose_end, NULL};

bool wsp_post_relation(wsp_search *search, const wsp_rule *rule) {
  return wsp_attach(search, rule, &relation_handler, 0, 0) != NULL;
}

static bool propagate_barred(wsp_search *search, wsp_propagator *self) {
  return wsp_drop_user(search, wsp_root(search, self->steps[0]), self->bound) &&
         wsp_entail(search, self);
}

static const wsp_handler barred_handler = {true, propagate_barred, propose_end, NULL};

static int compare_user_ids(const void *left, const void *right) {
  return *(const int *)left - *(const int *)right;
}

/* The rule names the user, so the search has renumbered its users. */
bool wsp_post_barred(wsp_search *search, const wsp_rule *rule) {
  const int *ids = search->user_ids;
  const int *user =
      bsearch(&rule->bound, ids, (size_t)search->user_count, sizeof *ids, compare_user_ids);
  return !user || wsp_attach(search, rule, &barred_handler, (int)(user - ids), 0);
}

/* At-most rules that are too wide to list.
 *
 * This is graph colouring. The rule keeps *anchors*, blocks of which no two can merge; more than
 * `bound` of them is a conflict. Each other block must join an anchor or become one, and as in
 * DSATUR the block with fewest such options goes first. The state is the number of anchors, then a
 * step of each. */
#include "search/pigeonholes.h"
#include "search/post.h"
#include "search/tables.h"

/* How many anchors the block could join, or -1 if it is one. Sets `last` to one of them. */
WSP_INLINE int count_options(bool avx2, const wsp_search *search, const wsp_propagator *self,
                             int block, int *last) {
  int options = 0;
  for (uint64_t i = 1; i <= self->state[0]; i++) {
    int anchor = wsp_root(search, (int)self->state[i]);
    if (anchor == block)
      return -1;
    if (wsp_can_merge(search, avx2, block, anchor)) {
      options++;
      *last = anchor;
    }
  }
  return options;
}

WSP_DISPATCH(static, bool, propagate_clique, (wsp_search * search, wsp_propagator *self),
             (search, self)) {
  int *blocks = search->list, count = wsp_list_blocks(search, self, blocks);
  if (count <= self->bound)
    return wsp_entail(search, self);
  wsp_tick(search->context, (int64_t)count * self->bound);
  for (int i = 0; i < count; i++) {
    int block = wsp_root(search, blocks[i]), anchor = 0, anchors = (int)self->state[0];
    WSP_ASSERT(anchors <= self->bound);
    int options = count_options(avx2, search, self, block, &anchor);
    if (options == 0 && anchors < self->bound) {
      self->state[anchors + 1] = (uint64_t)block;
      wsp_store(search, self->state, (uint64_t)anchors + 1);
      if (anchors + 1 == self->bound)
        i = -1; /* blocks already seen have just lost an option */
    } else if (options == 0) {
      wsp_blame_block(search, block);
      return false;
    } else if (options == 1 && anchors == self->bound && !wsp_merge(search, anchor, block)) {
      return false;
    }
  }
  return true;
}

/* The anchor with which the block keeps most users. */
WSP_INLINE
int roomiest_anchor(const wsp_search *search, const wsp_propagator *self, int block) {
  int best = 0, most = 0;
  for (uint64_t i = 1; i <= self->state[0]; i++) {
    int anchor = wsp_root(search, (int)self->state[i]), common = 0;
    for (int w = 0; w < search->user_words; w++)
      common += wsp_popcount(wsp_users(search, block)[w] & wsp_users(search, anchor)[w]);
    if (common > most && !wsp_are_apart(search, block, anchor)) {
      most = common;
      best = anchor;
    }
  }
  return best;
}

WSP_DISPATCH(static, float, propose_clique,
             (wsp_search * search, wsp_propagator *self, wsp_choice *choice),
             (search, self, choice)) {
  int *blocks = search->list, count = wsp_list_blocks(search, self, blocks);
  int best = 0, fewest = 0, spare = (int)self->state[0] < self->bound;
  float best_score = -1;
  for (int i = 0; i < count; i++) {
    int anchor, options = count_options(avx2, search, self, blocks[i], &anchor);
    if (options <= 0)
      continue;
    float score = (search->step_weights[blocks[i]] + search->bump) / (float)(options * options);
    if (score > best_score) {
      best_score = score;
      best = blocks[i];
      fewest = options;
    }
  }
  *choice = (wsp_choice){WSP_CHOOSE_PAIR, best, roomiest_anchor(search, self, best), 0};
  /* One block's options settle far less than a table's tuples do. */
  return (float)(8 * (fewest + spare));
}

static const wsp_handler clique_handler = {true, propagate_clique, propose_clique, NULL};

bool wsp_post_at_most(wsp_search *search, const wsp_rule *rule) {
  if (wsp_rule_blocks(search, rule, search->list) <= rule->bound || wsp_post_table(search, rule))
    return true;
  wsp_propagator *self = wsp_attach(search, rule, &clique_handler, rule->bound, rule->bound + 1);
  /* Anchors are taken in the order of the steps, so start from a large clique. */
  return self && !wsp_at_most_too_low(search, rule) &&
         wsp_front_clique(search, self->steps, self->size);
}

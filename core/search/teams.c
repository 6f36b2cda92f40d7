/* One group must hold all the users of some steps. Groups may overlap, so the rule branches on the
 * group itself. Its state is the set of groups that are still possible. */
#include "search/post.h"
#include "search/sparse.h"

static bool propagate_team(wsp_search *search, wsp_propagator *self) {
  int *blocks = search->list, count = wsp_list_blocks(search, self, blocks);
  int words = wsp_words_for(self->matrix->count), left = 0;
  WSP_EACH_BIT(team, self->state, words) {
    int staffed = 0;
    while (staffed < count &&
           wsp_sparse_meets(self->matrix, team, wsp_users(search, blocks[staffed])))
      staffed++;
    if (staffed == count)
      left++;
    else
      wsp_store(search, &self->state[team >> 6], self->state[team >> 6] & ~wsp_bit(team));
  }
  wsp_tick(search->context, 10 * (int64_t)left * count);
  if (!wsp_confine(search, self, count, self->state))
    return false;
  return (left > 1 && count > 1) || wsp_entail(search, self);
}

/* Choosing a team narrows every block of the rule at once, so it is worth several tuples. */
static float propose_team(wsp_search *search, wsp_propagator *self, wsp_choice *choice) {
  (void)search;
  int words = wsp_words_for(self->matrix->count);
  *choice = (wsp_choice){WSP_CHOOSE_CUSTOM, 0, wsp_next(self->state, words, 0), 0};
  return (float)wsp_count(self->state, words) / 5;
}

static bool decide_team(wsp_search *search, wsp_propagator *self, const wsp_choice *choice,
                        bool yes) {
  for (int w = 0; w < wsp_words_for(self->matrix->count); w++) {
    uint64_t team = w == choice->b >> 6 ? wsp_bit(choice->b) : 0;
    wsp_update(search, &self->state[w], self->state[w] & (yes ? team : ~team));
  }
  /* Done here because a soft rule's propagation would hold back. */
  return !yes ||
         wsp_confine(search, self, wsp_list_blocks(search, self, search->list), self->state);
}

static const wsp_handler team_handler = {true, propagate_team, propose_team, decide_team};

bool wsp_post_one_group(wsp_search *search, const wsp_rule *rule) {
  const wsp_sparse *matrix = wsp_sparse_for(search, rule);
  wsp_propagator *self =
      matrix ? wsp_attach(search, rule, &team_handler, 1, wsp_words_for(matrix->count)) : NULL;
  if (!self)
    return false;
  for (int team = 0; team < matrix->count; team++)
    wsp_add(self->state, team);
  return true;
}

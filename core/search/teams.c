/* One group must hold all the users of some steps. Groups may overlap, so the rule branches on the
 * group itself. Its state is the set of groups that are still possible, and then how many there
 * were when the blocks were last confined to them. */
#include "search/post.h"
#include "search/sparse.h"

enum { TUPLES_PER_PRESSURE = 8 };

/* Whether the team has a user for each of the blocks. */
WSP_INLINE bool team_can_staff(bool avx2, const wsp_search *search, const wsp_sparse *teams,
                               int team, const int *blocks, int count) {
  bool staffed = true;
  if (teams->dense) {
    const uint64_t *members = WSP_ROW(teams->dense, team, search->user_words);
    for (int i = 0; i < count; i++)
      staffed &= wsp_vectors_meet(avx2, members, wsp_users(search, blocks[i]), search->user_words);
    return staffed;
  }
  for (int i = 0; staffed && i < count; i++)
    staffed = wsp_sparse_meets(teams, team, wsp_users(search, blocks[i]));
  return staffed;
}

WSP_DISPATCH(static, bool, propagate_team, (wsp_search * search, wsp_propagator *self),
             (search, self)) {
  int *blocks = search->list, count = wsp_list_blocks(search, self, blocks);
  int words = wsp_words_for(self->matrix->count), left = 0;
  for (int w = 0; w < words; w++) {
    uint64_t possible = 0;
    WSP_EACH_IN_WORD(team, self->state[w], w * 64) {
      bool staffed = team_can_staff(avx2, search, self->matrix, team.at, blocks, count);
      possible |= (uint64_t)staffed << (team.at & 63);
    }
    wsp_update(search, &self->state[w], possible);
    left += wsp_popcount(possible);
  }
  wsp_tick(search->context, 10 * (int64_t)left * count);
  if (left == 0)
    return false;
  if (self->state[words] != (uint64_t)left) {
    if (!wsp_confine(search, self, count, self->state))
      return false;
    if (!search->withheld)
      wsp_store(search, &self->state[words], (uint64_t)left);
  }
  return (left > 1 && count > 1) || wsp_entail(search, self);
}

/* Choosing a team narrows every block of the rule at once, so it is worth several tuples: the more,
 * the fewer users the blocks have and the more open rules they are in. */
WSP_DISPATCH(static, float, propose_team,
             (wsp_search * search, wsp_propagator *self, wsp_choice *choice),
             (search, self, choice)) {
  int words = wsp_words_for(self->matrix->count);
  *choice = (wsp_choice){WSP_CHOOSE_CUSTOM, 0, wsp_next(self->state, words, 0), 0};
  float teams = (float)wsp_count(self->state, words), pressure = 0;
  for (int i = 0; i < self->size; i++) {
    int block = wsp_root(search, self->steps[i]), rules = 0;
    for (int w = 0; w < search->rule_words; w++)
      rules += wsp_popcount(wsp_touched(search, block)[w] & search->active[w]);
    pressure += (float)rules * (float)rules / (float)wsp_user_count(search, block);
  }
  return teams * (float)self->size / (TUPLES_PER_PRESSURE * pressure);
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
      matrix ? wsp_attach(search, rule, &team_handler, 1, wsp_words_for(matrix->count) + 1) : NULL;
  if (!self)
    return false;
  for (int team = 0; team < matrix->count; team++)
    wsp_add(self->state, team);
  return true;
}

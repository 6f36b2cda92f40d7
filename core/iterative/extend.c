#include "iterative/extend.h"

/* Steps that the user must take all or none of, and the steps separated from them. */
typedef struct {
  uint64_t steps, separated;
  uint64_t able;      /* the stages whose user could take them all */
  uint64_t rest_able; /* the same for this atom and all later ones */
} atom;

static uint64_t separated_from(const wsp_iteration *iteration, uint64_t steps) {
  uint64_t separated = 0;
  WSP_EACH_IN_WORD(step, steps, 0) {
    separated |= iteration->separated[step.at];
  }
  return separated;
}

static uint64_t stages_able(const wsp_iteration *iteration, uint64_t steps) {
  uint64_t stages = ~(uint64_t)0;
  WSP_EACH_IN_WORD(step, steps, 0) {
    stages &= iteration->able[step.at];
  }
  return stages;
}

static int users_so_far(const wsp_iteration *iteration, uint64_t scope) {
  int users = 0;
  for (int i = 0; i < iteration->block_count; i++)
    users += (iteration->blocks[i] & scope) != 0;
  return users;
}

/* A user still to come who can take all the steps, or WSP_NOBODY. */
static int first_taker(const wsp_iteration *iteration, uint64_t steps) {
  if (separated_from(iteration, steps) & steps)
    return WSP_NOBODY;
  for (int w = 0; w < iteration->problem->user_words; w++) {
    uint64_t users = iteration->remaining[w];
    WSP_EACH_IN_WORD(step, steps, 0) {
      users &= wsp_domain(iteration->problem, step.at)[w];
    }
    if (users)
      return w * 64 + wsp_lowest(users);
  }
  return WSP_NOBODY;
}

WSP_INLINE int find_taker(wsp_iteration *iteration, uint64_t steps) {
  wsp_taker *taker = &iteration->takers[wsp_mix(steps) % WSP_REMEMBERED_TAKERS];
  if (taker->steps != steps || taker->stage != iteration->stage)
    *taker = (wsp_taker){steps, iteration->stage, first_taker(iteration, steps)};
  return taker->user;
}

/* Sections 3.2 and 3.3. An at-most rule with room for one more user needs one user for all its
 * remaining steps, and two such rules whose marked common step remains need the same one. */
static bool propagate_at_most(wsp_iteration *iteration, uint64_t block) {
  int count = 0, super_useful = WSP_NOBODY;
  for (int i = 0; i < iteration->tight.count; i++) {
    wsp_tight_rule rule = iteration->tight.items[i];
    rule.room -= (rule.left & block) != 0;
    rule.left &= ~block;
    iteration->critical[count] = rule;
    count += (rule.room == 1) & ((rule.left & (rule.left - 1)) != 0);
  }
  int singles = iteration->disabled & WSP_PROPAGATION ? 0 : count;
  for (int i = 0; i < singles; i++)
    if (find_taker(iteration, iteration->critical[i].left) == WSP_NOBODY)
      return false;
  int paired = iteration->disabled & WSP_PAIRS ? 0 : count;
  for (int i = 1; i < paired; i++) {
    for (const wsp_tight_rule *a = &iteration->critical[i], *b = iteration->critical; b < a; b++) {
      uint64_t common = a->scope & b->scope, marked = common & -common;
      if (!(a->left & marked))
        continue;
      int taker = find_taker(iteration, a->left | b->left);
      if (taker == WSP_NOBODY)
        return false;
      if (super_useful == WSP_NOBODY)
        super_useful = taker;
    }
  }
  if (iteration->useful == WSP_NOBODY && singles > 0)
    iteration->useful = find_taker(iteration, iteration->critical[0].left);
  if (iteration->super_useful == WSP_NOBODY)
    iteration->super_useful = super_useful;
  return true;
}

/* Section 3.1, per pattern: keeps the quotas that this user could exceed. */
static void list_quotas(wsp_iteration *iteration) {
  uint64_t open = iteration->rights & ~iteration->assigned;
  iteration->has_quotas = true;
  bool preprocess = !(iteration->disabled & WSP_PREPROCESSING);
  iteration->quotas.count = 0;
  for (int i = 0; i < iteration->user_limits.count; i++) {
    wsp_scoped_rule quota = iteration->user_limits.items[i];
    if (preprocess && !(quota.scope & open))
      continue;
    if (quota.rule->type == WSP_RULE_AT_LEAST)
      quota.bound = users_so_far(iteration, quota.scope) + 1 +
                    wsp_popcount(quota.scope & ~iteration->assigned) - quota.bound;
    if (!preprocess || wsp_popcount(quota.scope & open) > quota.bound)
      iteration->quotas.items[iteration->quotas.count++] = quota;
  }
}

static bool within_quotas(wsp_iteration *iteration, uint64_t block) {
  if (!iteration->has_quotas)
    list_quotas(iteration);
  for (int i = 0; i < iteration->quotas.count; i++) {
    uint64_t share = block & iteration->quotas.items[i].scope;
    if (share && wsp_popcount(share) > iteration->quotas.items[i].bound)
      return false;
  }
  return true;
}

/* Whether the block's steps in the scope are exactly one part of the min-vector. */
static bool is_part(const wsp_rule *rule, const int *labels, uint64_t block) {
  int first = 0;
  while (first < rule->size && !(block & wsp_bit(rule->steps[first])))
    first++;
  for (int i = 0; first < rule->size && i < rule->size; i++)
    if ((labels[i] == labels[first]) != ((block & wsp_bit(rule->steps[i])) != 0))
      return false;
  return true;
}

static bool fits_listed_patterns(const wsp_iteration *iteration, uint64_t block) {
  for (int r = 0; r < iteration->listed.count; r++) {
    const wsp_rule *rule = iteration->listed.items[r].rule;
    bool fits = !(block & iteration->listed.items[r].scope);
    for (int p = 0; !fits && p < rule->bound; p++) {
      const int *labels = WSP_ROW(rule->patterns, p, rule->size);
      fits = is_part(rule, labels, block);
      for (int i = 0; fits && i < iteration->block_count; i++)
        fits = is_part(rule, labels, iteration->blocks[i]);
    }
    if (!wsp_tick(iteration->context, 10 * (int64_t)rule->bound) || !fits)
      return false;
  }
  return true;
}

/* Returns false to stop. */
static bool keep_extension(wsp_iteration *iteration, uint64_t block) {
  WSP_ASSERT(block && !(block & (iteration->assigned | ~iteration->rights)));
  WSP_ASSERT(!(block & separated_from(iteration, block)));
  if ((iteration->assigned | block) != iteration->all_steps)
    return wsp_patterns_extend(&iteration->patterns, iteration->number, block, iteration->user);
  iteration->last_block = block;
  return false;
}

/* Adds each later atom to `block` in turn. Not-equals rules and quotas stay broken when steps are
 * added, so they prune whole branches. A block that an earlier user could have taken from this very
 * pattern has been judged already, so it is passed over. Returns false to stop. The depth is at
 * most the number of steps. */
static bool try_subsets(wsp_iteration *iteration, const atom *atoms, int count, atom block) {
  for (int i = 0; i < count && !(block.able & atoms[i].rest_able); i++) {
    if (atoms[i].steps & block.separated)
      continue;
    atom larger = {block.steps | atoms[i].steps, block.separated | atoms[i].separated,
                   block.able & atoms[i].able, 0};
    if (!wsp_tick(iteration->context, 50))
      return false;
    if (!larger.able && propagate_at_most(iteration, larger.steps)) {
      if (!within_quotas(iteration, larger.steps))
        continue;
      if (fits_listed_patterns(iteration, larger.steps) && !keep_extension(iteration, larger.steps))
        return false;
    }
    if (i + 1 < count && !try_subsets(iteration, atoms + i + 1, count - i - 1, larger))
      return false;
  }
  return true;
}

/* A user who takes the last place in an at-most rule must take all its remaining steps. With those
 * steps as one atom, no subset breaks such a rule. Returns how many atoms the user can take.
 */
static int make_atoms(wsp_iteration *iteration, uint64_t open, atom *atoms) {
  iteration->tight.count = 0;
  for (int i = 0; i < iteration->at_most.count; i++) {
    uint64_t scope = iteration->at_most.items[i].scope, left = scope & ~iteration->assigned;
    int room = iteration->at_most.items[i].bound - users_so_far(iteration, scope);
    WSP_ASSERT(room >= 0 || iteration->at_most.items[i].bound < 0);
    if (room <= 0)
      open &= ~left;
    iteration->tight.items[iteration->tight.count] = (wsp_tight_rule){scope, left, room};
    /* With room for two, it matters only if this user could take one of the places. */
    iteration->tight.count +=
        ((room == 1) | ((room == 2) & ((left & open) != 0))) & ((left & (left - 1)) != 0);
  }
  int count = 0;
  for (uint64_t rest = open, steps; rest; rest &= ~steps) {
    steps = rest & -rest;
    for (uint64_t before = 0; before != steps && !(steps & ~open);) {
      before = steps;
      for (const wsp_tight_rule *rule = iteration->tight.items;
           rule < iteration->tight.items + iteration->tight.count; rule++)
        steps |= rule->left & -(uint64_t)((rule->room == 1) & ((rule->left & steps) != 0));
    }
    WSP_ASSERT(steps & rest);
    atoms[count] =
        (atom){steps, separated_from(iteration, steps), stages_able(iteration, steps), 0};
    count += !(steps & (~open | atoms[count].separated));
  }
  uint64_t rest_able = ~(uint64_t)0;
  for (int i = count - 1; i >= 0; i--)
    atoms[i].rest_able = rest_able &= atoms[i].able;
  return count;
}

void wsp_extend_pattern(wsp_iteration *iteration, int number, uint64_t stages_seen) {
  const wsp_pattern *pattern = wsp_pattern_at(&iteration->patterns, number);
  uint64_t open = iteration->rights & ~pattern->assigned;
  if (!open || (stages_able(iteration, open) & stages_seen))
    return;
  iteration->number = number;
  iteration->assigned = pattern->assigned;
  iteration->block_count = wsp_pattern_blocks(&iteration->patterns, pattern, iteration->blocks);
  atom atoms[WSP_ITERATIVE_STEPS];
  int count = make_atoms(iteration, open, atoms);
  WSP_ASSERT(count <= wsp_popcount(open));
  iteration->has_quotas = false;
  try_subsets(iteration, atoms, count, (atom){.able = stages_seen});
}

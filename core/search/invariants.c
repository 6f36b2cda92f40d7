#include "search/invariants.h"
#include "search/bit_tables.h"
#include "search/budget.h"
#include "search/small_tables.h"
#include "search/tuple_lists.h"

#ifdef WSP_ASSERTS

enum { ALWAYS_CHECKED_STEPS = 16, MOST_CHECKED_STEPS = 200, NODES_PER_LONG_CHECK = 512 };

static bool always_checked(const wsp_search *search) {
  return search->step_count <= ALWAYS_CHECKED_STEPS && search->user_words == WSP_VECTOR_WORDS;
}

static bool long_check_is_due(const wsp_search *search) {
  bool sampled = search->context->counters.nodes % NODES_PER_LONG_CHECK == NODES_PER_LONG_CHECK - 1;
  return always_checked(search) || (sampled && search->step_count <= MOST_CHECKED_STEPS);
}

bool wsp_confirmed(const wsp_search *search, wsp_pruning pruning) {
  struct wsp_referee *referee = search->component->referee;
  return !referee || !wsp_ok(search->context) || referee->confirm(referee, search, pruning);
}

bool wsp_is_block(const wsp_search *search, int step) {
  return !wsp_ok(search->context) ||
         (step >= 0 && step < search->step_count && wsp_root(search, step) == step);
}

static bool blocks_partition_steps(const wsp_search *search) {
  int members = 0;
  for (int step = 0; step < search->step_count; step++) {
    int block = wsp_root(search, step);
    if (wsp_root(search, block) != block || !wsp_has(wsp_members(search, block), step) ||
        wsp_has(search->blocks, step) != (block == step))
      return false;
    if (block == step)
      members += wsp_count(wsp_members(search, block), search->step_words);
  }
  return members == search->step_count;
}

/* A block's users are some of the intersection of its steps' domains. */
static bool block_users_allowed(const wsp_search *search) {
  const wsp_component *component = search->component;
  for (int step = 0; step < search->step_count; step++) {
    const uint64_t *users = wsp_users(search, wsp_root(search, step));
    const uint64_t *domain = wsp_domain(component->problem, component->steps[step]);
    int count = wsp_count(users, search->user_words);
    if (count == 0 || count != wsp_user_count(search, wsp_root(search, step)) ||
        wsp_has(search->fixed, step) != (count == 1))
      return false;
    WSP_EACH_MEMBER(user, users, search->user_words) {
      if (user.at >= search->user_count || !wsp_has(domain, wsp_user_id(search, user.at)))
        return false;
    }
  }
  return true;
}

/* Only blocks that share no user may be marked apart on one side alone. */
static bool apart_is_symmetric(const wsp_search *search) {
  WSP_EACH_BIT(a, search->blocks, search->step_words) {
    WSP_EACH_MEMBER(step, wsp_apart(search, a), search->step_words) {
      int b = wsp_root(search, step.at);
      if (a == b || wsp_can_merge(search, false, b, a))
        return false;
    }
  }
  return true;
}

/* Of one word of tuples, those that join each block's steps and no two blocks that cannot merge. */
static uint64_t consistent_tuples(const wsp_search *search, const wsp_propagator *table, int word) {
  int words = table->tuple_words, size = table->size;
  const uint64_t *together = wsp_together(table, words, size, word);
  uint64_t consistent = ~(uint64_t)0, joining = 0;
  for (int p = 1; p < size; p++) {
    for (int q = 0; q < p; q++) {
      int a = wsp_root(search, table->steps[p]), b = wsp_root(search, table->steps[q]);
      uint64_t joined = together[wsp_pair_at(words, size, p, q)];
      joining |= joined;
      if (a == b)
        consistent &= joined;
      else if (!wsp_can_merge(search, false, a, b))
        consistent &= ~joined;
    }
  }
  /* The last word has bits to spare. Each tuple of an at-most rule joins some pair. */
  if (table->rule->type == WSP_RULE_PATTERNS)
    return consistent & wsp_low_bits(table->rule->bound - 64 * word);
  return consistent & joining;
}

static bool bit_table_exact(const wsp_search *search, const wsp_propagator *table) {
  int words = table->tuple_words, live = 0;
  for (int word = 0; word < words; word++) {
    if (wsp_live(table)[word] != consistent_tuples(search, table, word))
      return false;
    live += wsp_popcount(wsp_live(table)[word]);
  }
  return live > 0 && live == wsp_count_tuples(table, words);
}

/* The pairs of positions that are in one block, and those whose blocks cannot merge. */
static void classify_pairs(const wsp_search *search, const wsp_propagator *table, uint64_t *merged,
                           uint64_t *parted) {
  *merged = *parted = 0;
  for (int p = 1; p < table->size; p++) {
    for (int q = 0; q < p; q++) {
      int a = wsp_root(search, table->steps[p]), b = wsp_root(search, table->steps[q]);
      if (a == b)
        *merged |= wsp_bit(wsp_pair_number(p, q));
      else if (!wsp_can_merge(search, false, a, b))
        *parted |= wsp_bit(wsp_pair_number(p, q));
    }
  }
}

/* The pairs that one of the 52 partitions joins. */
static uint64_t small_tuple(const wsp_search *search, int tuple) {
  uint64_t joins = 0;
  for (int pair = 0; pair < WSP_SMALL_PAIRS; pair++)
    joins |= (search->small_masks->together[pair] >> tuple & 1) << pair;
  return joins;
}

/* A small table does not keep the tuples that it began with, so only its live ones are checked. */
static bool small_table_fits(const wsp_search *search, const wsp_propagator *table) {
  uint64_t merged, parted, by_all = ~(uint64_t)0;
  classify_pairs(search, table, &merged, &parted);
  WSP_EACH_IN_WORD(tuple, wsp_small_live(*table->state), 0) {
    if (small_tuple(search, tuple.at) & parted)
      return false;
    by_all &= small_tuple(search, tuple.at);
  }
  return by_all == merged;
}

static bool tuple_list_exact(const wsp_search *search, const wsp_propagator *table) {
  uint64_t merged, parted, by_all = ~(uint64_t)0;
  classify_pairs(search, table, &merged, &parted);
  for (int i = 0; table->tuples[i] != WSP_NO_TUPLE; i++) {
    bool live = i < wsp_live_tuples(table);
    if (live != ((table->tuples[i] & (merged | parted)) == merged))
      return false;
    if (live)
      by_all &= table->tuples[i];
  }
  return by_all == merged;
}

static bool live_tuples_exact(const wsp_search *search, const wsp_propagator *table) {
  if (table->form == WSP_SMALL_TABLE)
    return small_table_fits(search, table);
  if (table->form == WSP_TUPLE_LIST)
    return tuple_list_exact(search, table);
  return bit_table_exact(search, table);
}

static bool bit_table_admits(const wsp_propagator *table, const int *users) {
  int words = table->tuple_words, size = table->size;
  for (int word = 0; word < words; word++) {
    uint64_t fitting = wsp_live(table)[word];
    for (int p = 1; p < size; p++) {
      for (int q = 0; q < p; q++) {
        uint64_t joined = wsp_together(table, words, size, word)[wsp_pair_at(words, size, p, q)];
        if (users[table->steps[p]] != users[table->steps[q]])
          fitting &= ~joined;
        else if (table->rule->type == WSP_RULE_PATTERNS)
          fitting &= joined;
      }
    }
    if (fitting)
      return true;
  }
  return false;
}

bool wsp_table_admits(const wsp_search *search, const wsp_propagator *table, const int *users) {
  if (table->form == WSP_BIT_TABLE)
    return bit_table_admits(table, users);
  uint64_t differing = 0;
  for (int p = 1; p < table->size; p++)
    for (int q = 0; q < p; q++)
      if (users[table->steps[p]] != users[table->steps[q]])
        differing |= wsp_bit(wsp_pair_number(p, q));
  if (table->form == WSP_SMALL_TABLE) {
    WSP_EACH_IN_WORD(tuple, wsp_small_live(*table->state), 0) {
      if (!(small_tuple(search, tuple.at) & differing))
        return true;
    }
    return false;
  }
  for (int i = 0; i < wsp_live_tuples(table); i++)
    if (!(table->tuples[i] & differing))
      return true;
  return false;
}

static bool open_tables_exact(const wsp_search *search) {
  WSP_EACH_BIT(index, search->tables, search->rule_words) {
    if (wsp_has(search->active, index) && !live_tuples_exact(search, &search->propagators[index]))
      return false;
  }
  return true;
}

/* The lower bound takes each block at exactly its cheapest user, and is within the limit. */
static bool least_costs_exact(const wsp_search *search) {
  const wsp_budget *budget = search->budget;
  if (budget->costs) {
    WSP_EACH_BIT(block, search->blocks, search->step_words) {
      bool reached = false;
      WSP_EACH_MEMBER(user, wsp_users(search, block), search->user_words) {
        double cost = wsp_block_cost(search, block, user.at);
        if (cost < budget->least[block].cost || cost > budget->most[block].cost)
          return false;
        reached |= cost == budget->least[block].cost;
      }
      if (!reached)
        return false;
    }
  }
  return wsp_least_cost(search) <= budget->limit;
}

bool wsp_fixpoint_holds(const wsp_search *search) {
  if (!wsp_ok(search->context) || !long_check_is_due(search))
    return true;
  return blocks_partition_steps(search) && block_users_allowed(search) &&
         apart_is_symmetric(search) && open_tables_exact(search) &&
         (!search->budget || least_costs_exact(search));
}

bool wsp_marks_nest(const wsp_search *search) {
  /* The frames below were checked when they were on top. */
  int depth = search->frames.count;
  if (depth == 0 || !wsp_ok(search->context))
    return true;
  const wsp_frame *top = &search->frames.items[depth - 1];
  return top->mark <= search->trail.count && (depth == 1 || top[-1].mark <= top->mark);
}

bool wsp_plan_fits_blocks(const wsp_search *search) {
  if (!wsp_ok(search->context) || !long_check_is_due(search))
    return true;
  for (int a = 0; a < search->step_count; a++)
    for (int b = 0; b < a; b++)
      if ((search->plan[a] == search->plan[b]) != (wsp_root(search, a) == wsp_root(search, b)))
        return false;
  return true;
}

bool wsp_matching_valid(const wsp_matching *matching, int count, int words, int matched) {
  int chosen = 0;
  for (int at = 0; at < count; at++) {
    int member = matching->chosen[at];
    if (member < 0)
      continue;
    if (!wsp_has(matching->sets[at], member) || matching->holder[member] != at)
      return false;
    chosen++;
  }
  return chosen >= matched && chosen == wsp_count(matching->taken, words);
}

bool wsp_is_hall_violator(const wsp_matching *matching, int count, int words) {
  int members = 0;
  for (int w = 0; w < words; w++) {
    uint64_t any = 0;
    for (int i = 0; i < count; i++)
      any |= matching->sets[matching->queue[i]][w];
    members += wsp_popcount(any);
  }
  return members < count;
}

static uint64_t sum_words(uint64_t sum, const uint64_t *words, int count) {
  for (int i = 0; i < count; i++)
    sum = (sum ^ sum >> 29) * 0x9E3779B97F4A7C15U + words[i];
  return sum;
}

/* The rules over groups keep only scratch in their state, and a clique's anchors past its count are
 * stale. So of the propagators' states it takes the tables'. */
uint32_t wsp_trailed_checksum(const wsp_search *search) {
  if (!always_checked(search))
    return 0;
  int steps = search->step_count;
  uint64_t sum = sum_words(0, search->root, steps);
  sum = sum_words(sum, search->blocks, search->step_words);
  sum = sum_words(sum, search->fixed, search->step_words);
  sum = sum_words(sum, search->members, steps * search->step_words);
  sum = sum_words(sum, search->apart, steps * search->step_words);
  sum = sum_words(sum, search->users, steps * search->user_words);
  sum = sum_words(sum, search->user_counts, steps);
  sum = sum_words(sum, search->touched, steps * search->rule_words);
  sum = sum_words(sum, search->active, search->rule_words);
  sum = sum_words(sum, search->fixed_to, search->user_count);
  WSP_EACH_BIT(index, search->tables, search->rule_words) {
    const wsp_propagator *table = &search->propagators[index];
    int words = table->form == WSP_TUPLE_LIST ? WSP_LIST_STATE_WORDS : 1;
    if (table->form == WSP_BIT_TABLE)
      words = (int)(wsp_parted(table) - table->state) + table->size;
    sum = sum_words(sum, table->state, words);
  }
  const wsp_budget *budget = search->budget;
  if (budget) {
    for (int step = 0; step < steps; step++)
      sum = wsp_mix(sum ^ budget->least[step].bits) + budget->most[step].bits;
    for (int i = 0; i < budget->soft_count; i++)
      sum = sum_words(sum, &budget->soft[i].state, 1);
  }
  return (uint32_t)wsp_mix(sum);
}
#endif

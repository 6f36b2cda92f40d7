#include "search/pigeonholes.h"
#include "search/invariants.h"

#include <string.h>

/* Clique searches start from at most this many blocks, and stop when they have grown this much. */
enum { CLIQUE_BUDGET = 2000, FIRST_WAIT = 32, LONGEST_WAIT = 1 << 16 };

enum { NARROW_RULE = 6 };

typedef struct {
  wsp_arena arena;
  uint64_t *neighbours; /* per block, the given blocks that it cannot merge with */
  int *blocks, *clique;
  int count, budget, next_start;
} clique_finder;

static void start_finder(clique_finder *finder, wsp_search *search, const int *blocks, int count) {
  int words = search->step_words;
  *finder = (clique_finder){
      .arena = wsp_arena_on(search->context), .count = count, .budget = CLIQUE_BUDGET};
  finder->neighbours = WSP_NEW(&finder->arena, uint64_t, search->step_count * words);
  finder->blocks = WSP_COPY(&finder->arena, int, blocks, count);
  finder->clique = WSP_NEW(&finder->arena, int, count);
  if (!finder->clique)
    return;
  for (int i = 0; i < count && wsp_tick(search->context, 10L * count); i++) {
    for (int j = 0; j < i; j++) {
      if (!wsp_can_merge(search, false, blocks[i], blocks[j])) {
        wsp_add(WSP_ROW(finder->neighbours, blocks[i], words), blocks[j]);
        wsp_add(WSP_ROW(finder->neighbours, blocks[j], words), blocks[i]);
      }
    }
  }
}

/* Grows a clique from the next start, always by the block that leaves most others to choose from.
 * Leaves all the blocks in `clique` with the clique first. Returns its size; 0 when done. */
static int next_clique(clique_finder *finder, wsp_search *search) {
  int words = search->step_words, count = finder->count, *blocks = finder->clique, size = 1;
  if (finder->next_start == count || finder->budget <= 0 || !wsp_ok(search->context))
    return 0;
  for (int i = 0; i < count; i++)
    blocks[i] = finder->blocks[(finder->next_start + i) % count];
  finder->next_start++;
  uint64_t *open = search->step_set;
  wsp_assign(open, WSP_ROW(finder->neighbours, blocks[0], words), words);
  for (; !wsp_empty(open, words) && wsp_tick(search->context, (int64_t)count * words); size++) {
    int best = size, most = -1;
    for (int i = size; i < count; i++) {
      if (!wsp_has(open, blocks[i]))
        continue;
      int degree = 0;
      for (int w = 0; w < words; w++)
        degree += wsp_popcount(open[w] & WSP_ROW(finder->neighbours, blocks[i], words)[w]);
      if (degree > most) {
        most = degree;
        best = i;
      }
    }
    int block = blocks[best];
    blocks[best] = blocks[size];
    blocks[size] = block;
    wsp_intersect(open, WSP_ROW(finder->neighbours, block, words), words);
  }
  finder->budget -= size;
  return wsp_ok(search->context) ? size : 0;
}

bool wsp_front_clique(wsp_search *search, int *blocks, int count) {
  clique_finder finder;
  int largest = 0;
  start_finder(&finder, search, blocks, count);
  for (int size; (size = next_clique(&finder, search)) > 0;) {
    if (size > largest)
      memcpy(blocks, finder.clique, (size_t)count * sizeof *blocks);
    largest = WSP_MAX(size, largest);
  }
  wsp_arena_free(&finder.arena);
  return wsp_ok(search->context);
}

/* The blocks, those with most conflicts first. */
static int list_by_blame(const wsp_search *search, int *blocks) {
  int count = 0;
  WSP_EACH_BIT(block, search->blocks, search->step_words) {
    int at = count++;
    for (; at > 0 && search->step_weights[blocks[at - 1]] < search->step_weights[block]; at--)
      blocks[at] = blocks[at - 1];
    blocks[at] = block;
  }
  return count;
}

/* Looking is dear, so each miss doubles the wait. After a hit the parent is looked at straight
 * away, which unwinds every decision that had no part in it. */
bool wsp_clique_lacks_users(wsp_search *search) {
  if (!search->users_blamed || search->clique_wait++ < search->clique_delay + FIRST_WAIT)
    return false;
  clique_finder finder;
  bool found = false;
  start_finder(&finder, search, search->list, list_by_blame(search, search->list));
  for (int size; !found && (size = next_clique(&finder, search)) > 0;) {
    for (int i = 0; i < size; i++)
      search->matching.sets[i] = wsp_users(search, finder.clique[i]);
    found = wsp_match(&search->matching, size, search->user_words, size, false) < size;
  }
  wsp_arena_free(&finder.arena);
  WSP_ASSERT(!found || wsp_confirmed(search, WSP_PRUNED_BY_HALL_SET));
  if (!found && search->clique_delay < LONGEST_WAIT)
    search->clique_delay = 2 * search->clique_delay + FIRST_WAIT;
  search->clique_wait = found ? search->clique_delay + FIRST_WAIT : 0;
  return found;
}

static int steps_within(const wsp_search *search, const wsp_rule *rule, const uint64_t *scope) {
  int inside = 0;
  for (int i = 0; i < rule->size; i++)
    inside += wsp_has(scope, wsp_rule_step(search, rule, i));
  return inside;
}

/* The fewest users, or groups, that `other` alone needs among the steps in `scope`. */
static int needed_within(const wsp_search *search, const wsp_rule *other, const wsp_links *grouping,
                         const uint64_t *scope) {
  bool counts = !grouping && (other->type == WSP_RULE_AT_LEAST || other->type == WSP_RULE_MAX_LOAD);
  if (other->type == WSP_RULE_GROUPS_AT_LEAST)
    counts = !grouping || grouping == other->links;
  if (!counts || other->soft)
    return 0;
  int inside = steps_within(search, other, scope);
  if (other->type == WSP_RULE_MAX_LOAD)
    return other->bound ? (inside + other->bound - 1) / other->bound : 0;
  return other->bound - (other->size - inside);
}

bool wsp_at_most_too_low(wsp_search *search, const wsp_rule *rule) {
  const wsp_rules *rules = &search->component->rules;
  if (rule->soft)
    return false;
  const uint64_t *scope = wsp_rule_scope(search, rule);
  bool too_low = false;
  for (int i = 0; !too_low && i < rules->count && wsp_tick(search->context, 10); i++)
    too_low = needed_within(search, &rules->items[i], rule->links, scope) > rule->bound;
  WSP_ASSERT(!too_low || wsp_confirmed(search, WSP_PRUNED_BY_COUNTING));
  return too_low;
}

/* How many fewer users, or groups, than steps `other` leaves to those of its steps that are `open`.
 */
static int saving_within(const wsp_search *search, const wsp_rule *other, const wsp_links *grouping,
                         const uint64_t *open) {
  bool counts = other->type == WSP_RULE_AT_MOST || other->type == WSP_RULE_SAME ||
                (grouping && other->links == grouping &&
                 (other->type == WSP_RULE_GROUPS_AT_MOST || other->type == WSP_RULE_ONE_GROUP));
  if (!counts || other->soft)
    return 0;
  return steps_within(search, other, open) - other->bound;
}

/* Covers the steps greedily, each time by the rule that saves most. Narrow rules are left to the
 * search, which is soon done with them. */
bool wsp_at_least_too_high(wsp_search *search, const wsp_rule *rule) {
  const wsp_rules *rules = &search->component->rules;
  uint64_t *open = wsp_rule_scope(search, rule);
  int most = rule->size;
  while (rule->size > NARROW_RULE && most >= rule->bound &&
         wsp_tick(search->context, 10L * rules->count)) {
    int best = 0, saving = 0;
    for (int i = 0; i < rules->count; i++) {
      int own = saving_within(search, &rules->items[i], rule->links, open);
      if (own > saving)
        best = i;
      saving = WSP_MAX(own, saving);
    }
    if (saving == 0)
      break;
    most -= saving;
    for (int i = 0; i < rules->items[best].size; i++)
      wsp_remove(open, wsp_rule_step(search, &rules->items[best], i));
  }
  WSP_ASSERT(most >= rule->bound || wsp_confirmed(search, WSP_PRUNED_BY_COUNTING));
  return most < rule->bound;
}

/* Each user stands for `copies` places. */
bool wsp_users_suffice(wsp_search *search, const int *blocks, int count, int copies, int needed) {
  enum { MOST_PLACE_WORDS = 1 << 20 };
  int words = search->user_words;
  if ((int64_t)words * copies * count > MOST_PLACE_WORDS && copies > 1)
    return true;
  wsp_arena scratch = wsp_arena_on(search->context);
  wsp_matching matching = search->matching;
  uint64_t *places = NULL;
  if (copies > 1 &&
      wsp_matching_init(&matching, &scratch, count, 64 * words * copies, words * copies))
    places = WSP_NEW(&scratch, uint64_t, words * copies * count);
  bool suffice = false;
  if (wsp_ok(search->context)) {
    for (int i = 0; i < count; i++)
      matching.sets[i] = places ? WSP_ROW(places, i * copies, words) : wsp_users(search, blocks[i]);
    if (places)
      for (int i = 0; i < count * copies; i++)
        wsp_assign(WSP_ROW(places, i, words), wsp_users(search, blocks[i / copies]), words);
    suffice = wsp_match(&matching, count, words * copies, needed, false) >= needed;
  }
  wsp_arena_free(&scratch);
  WSP_ASSERT(suffice || wsp_confirmed(search, WSP_PRUNED_BY_COUNTING));
  return suffice;
}

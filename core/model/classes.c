/* Value symmetry: finds the users who are interchangeable. Swapping two of a class turns a valid
 * plan into another of the same cost, so a search needs only as many of them as one plan can use.
 */
#include "model/problem.h"

#include <string.h>

static uint64_t hash_groups(const wsp_link *links, int count, int label) {
  uint64_t hash = wsp_mix((uint64_t)label);
  for (int i = 0; i < count; i++)
    hash = wsp_mix(hash + (uint64_t)links[i].target + 1);
  return hash;
}

static bool same_targets(const wsp_link *a, const wsp_link *b, int count) {
  for (int i = 0; i < count; i++)
    if (a[i].target != b[i].target)
      return false;
  return true;
}

static size_t slots_for(int entries) {
  size_t slots = 16;
  while (slots < 2 * (size_t)entries)
    slots *= 2;
  return slots;
}

/* Gives new labels to a grouping's members: equal for those with equal labels and groups. */
static bool split_by_groups(wsp_context *context, const wsp_links *grouping, int *labels,
                            int *next_label) {
  typedef struct {
    int first, count, old_label, new_label;
  } membership;
  wsp_arena scratch = wsp_arena_on(context);
  size_t mask = slots_for(grouping->pairs.count) - 1;
  membership *slots = WSP_NEW(&scratch, membership, mask + 1);
  if (!slots)
    return false;
  const wsp_link *pairs = grouping->pairs.items;
  for (int first = 0, count; first < grouping->pairs.count; first += count) {
    int user = pairs[first].user;
    for (count = 1; first + count < grouping->pairs.count && pairs[first + count].user == user;)
      count++;
    size_t at = hash_groups(pairs + first, count, labels[user]) & mask;
    while (slots[at].count && (slots[at].count != count || slots[at].old_label != labels[user] ||
                               !same_targets(pairs + slots[at].first, pairs + first, count)))
      at = (at + 1) & mask;
    if (!slots[at].count)
      slots[at] = (membership){first, count, labels[user], (*next_label)++};
    labels[user] = slots[at].new_label;
  }
  wsp_arena_free(&scratch);
  return wsp_tick(context, 20 * (int64_t)grouping->pairs.count);
}

static bool first_use_of_links(const wsp_rules *rules, int index) {
  for (int i = index - 1; i >= 0; i--)
    if (rules->items[i].links == rules->items[index].links)
      return false;
  return true;
}

int *wsp_label_users(wsp_arena *arena, const wsp_problem *problem, const wsp_rules *rules) {
  int *labels = NULL, next_label = 1;
  for (int i = 0; i < rules->count; i++) {
    const wsp_rule *rule = &rules->items[i];
    if (!wsp_rule_names_users(rule))
      continue;
    if (!labels)
      labels = WSP_NEW(arena, int, problem->workflow->user_count);
    if (!labels)
      return NULL;
    if (rule->type == WSP_RULE_BARRED) {
      labels[rule->bound] = -1 - rule->bound;
    } else if (rule->loads) {
      if (!split_by_groups(arena->context, &rule->loads->own, labels, &next_label))
        return NULL;
    } else if (!first_use_of_links(rules, i)) {
      continue;
    } else if (rule->type == WSP_RULE_RELATED || rule->type == WSP_RULE_UNRELATED) {
      for (int p = 0; p < rule->links->pairs.count; p++) {
        wsp_link link = rule->links->pairs.items[p];
        labels[link.user] = -1 - link.user;
        labels[link.target] = -1 - link.target;
      }
    } else if (!split_by_groups(arena->context, rule->links, labels, &next_label)) {
      return NULL;
    }
  }
  return labels;
}

typedef struct {
  const wsp_problem *problem;
  const int *steps, *labels;
  int step_count, step_words;
  uint64_t *columns; /* for each of 64 users, the steps that the user can take */
  WSP_LIST(uint64_t) class_columns;
  wsp_ints first_members, steps_allowed;
  int *slots; /* class + 1 */
  size_t slot_mask;
} classifier;

static double cost_at(const classifier *sorter, int index, int user) {
  const wsp_problem *problem = sorter->problem;
  return wsp_cost_of(problem->costs, sorter->steps[index], user);
}

static uint64_t hash_user(const classifier *sorter, int user, const uint64_t *column) {
  uint64_t hash = sorter->labels ? (uint64_t)sorter->labels[user] : 0;
  for (int w = 0; w < sorter->step_words; w++)
    hash = wsp_mix(hash) + column[w];
  if (sorter->problem->costs) {
    WSP_EACH_BIT(index, column, sorter->step_words) {
      double cost = cost_at(sorter, index, user);
      uint64_t bits;
      memcpy(&bits, &cost, sizeof bits);
      hash = wsp_mix(hash) + bits;
    }
  }
  return wsp_mix(hash);
}

static bool belongs(const classifier *sorter, int user, const uint64_t *column, int class) {
  const uint64_t *model = WSP_ROW(sorter->class_columns.items, class, sorter->step_words);
  for (int w = 0; w < sorter->step_words; w++)
    if (column[w] != model[w])
      return false;
  if (!sorter->labels && !sorter->problem->costs)
    return true;
  int member = sorter->first_members.items[class];
  if (sorter->labels && sorter->labels[user] != sorter->labels[member])
    return false;
  if (sorter->problem->costs) {
    WSP_EACH_BIT(index, column, sorter->step_words) {
      if (cost_at(sorter, index, user) != cost_at(sorter, index, member))
        return false;
    }
  }
  return true;
}

/* The user's class, new if need be; -1 on failure. */
static int find_class(wsp_arena *arena, classifier *sorter, int user, const uint64_t *column) {
  size_t at = hash_user(sorter, user, column) & sorter->slot_mask;
  for (; sorter->first_members.count && sorter->slots[at]; at = (at + 1) & sorter->slot_mask)
    if (belongs(sorter, user, column, sorter->slots[at] - 1))
      return sorter->slots[at] - 1;
  for (int w = 0; w < sorter->step_words; w++)
    if (!WSP_PUSH(arena, &sorter->class_columns, column[w]))
      return -1;
  if (!WSP_PUSH(arena, &sorter->steps_allowed, wsp_count(column, sorter->step_words)) ||
      !WSP_PUSH(arena, &sorter->first_members, user))
    return -1;
  sorter->slots[at] = sorter->first_members.count;
  return sorter->first_members.count - 1;
}

static bool classify_word(wsp_arena *scratch, classifier *sorter, int word, uint64_t present,
                          wsp_classes *classes) {
  int words = sorter->step_words;
  wsp_clear(sorter->columns, 64 * words);
  for (int i = 0; i < sorter->step_count; i++) {
    WSP_EACH_IN_WORD(bit, wsp_domain(sorter->problem, sorter->steps[i])[word], 0) {
      wsp_add(WSP_ROW(sorter->columns, bit.at, words), i);
    }
  }
  WSP_EACH_IN_WORD(bit, present, 0) {
    int user = word * 64 + bit.at;
    int class = find_class(scratch, sorter, user, WSP_ROW(sorter->columns, bit.at, words));
    if (class < 0)
      return false;
    classes->users[classes->count] = user;
    classes->class_of[classes->count++] = class;
  }
  return wsp_tick(scratch->context, 1000 + 30 * (int64_t)sorter->step_count);
}

static bool sort_users(wsp_arena *arena, wsp_arena *scratch, classifier *sorter,
                       wsp_classes *classes) {
  int words = sorter->problem->user_words;
  uint64_t *present = WSP_NEW(scratch, uint64_t, words);
  if (!present)
    return false;
  for (int i = 0; i < sorter->step_count; i++)
    wsp_unite(present, wsp_domain(sorter->problem, sorter->steps[i]), words);
  int count = wsp_count(present, words);
  sorter->slot_mask = slots_for(count) - 1;
  sorter->slots = WSP_NEW(scratch, int, sorter->slot_mask + 1);
  sorter->columns = WSP_NEW(scratch, uint64_t, 64 * sorter->step_words);
  *classes = (wsp_classes){.users = WSP_NEW(arena, int, count)};
  classes->class_of = WSP_NEW(arena, int, count);
  if (!classes->class_of)
    return false;
  for (int word = 0; word < words; word++)
    if (present[word] && !classify_word(scratch, sorter, word, present[word], classes))
      return false;
  classes->class_count = sorter->steps_allowed.count;
  classes->steps_allowed = WSP_COPY(arena, int, sorter->steps_allowed.items, classes->class_count);
  return classes->steps_allowed != NULL;
}

bool wsp_classify(wsp_arena *arena, const wsp_problem *problem, const int *steps, int step_count,
                  const wsp_rules *rules, wsp_classes *classes) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  if (!steps) {
    step_count = problem->step_count;
    int *all = WSP_NEW(&scratch, int, step_count);
    if (!all)
      return false;
    for (int step = 0; step < step_count; step++)
      all[step] = step;
    steps = all;
  }
  classifier sorter = {.problem = problem,
                       .steps = steps,
                       .labels = wsp_label_users(&scratch, problem, rules),
                       .step_count = step_count,
                       .step_words = wsp_words_for(step_count)};
  bool done = sort_users(arena, &scratch, &sorter, classes);
  wsp_arena_free(&scratch);
  return done;
}

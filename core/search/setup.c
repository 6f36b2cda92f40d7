/* Builds the search for one component of a problem. */
#include "search/budget.h"
#include "search/explore.h"
#include "search/post.h"
#include "search/sparse.h"
#include "search/tables.h"

/* Of users who can trade places, keeps only as many as a plan could use. A hundred thousand users
 * in fifty roles become a few hundred. */
static bool select_users(wsp_search *search) {
  const wsp_component *component = search->component;
  bool has_classes = component->names_users || component->problem->costs;
  search->user_count = component->problem->workflow->user_count;
  if (!has_classes && component->problem->user_words <= WSP_VECTOR_WORDS)
    return true;
  wsp_classes classes;
  if (!wsp_classify(search->arena, component->problem, component->steps, component->step_count,
                    &component->rules, &classes))
    return false;
  int kept = 0;
  for (int i = 0; i < classes.count; i++) {
    if (classes.steps_allowed[classes.class_of[i]]-- > 0) {
      classes.users[kept] = classes.users[i];
      classes.class_of[kept++] = classes.class_of[i];
    }
  }
  search->user_count = kept;
  search->user_ids = classes.users;
  search->class_of = has_classes ? classes.class_of : NULL;
  return true;
}

/* A hard rule that is a plain matter of merging or of separating needs no propagator. */
static bool binds_all(const wsp_rule *rule) {
  return !rule->soft && rule->bound == 1 &&
         (rule->type == WSP_RULE_SAME || rule->type == WSP_RULE_AT_MOST);
}

static bool separates_all(const wsp_rule *rule) {
  return !rule->soft && rule->type == WSP_RULE_APART;
}

static int most_propagators(const wsp_rules *rules) {
  int count = 0;
  for (int i = 0; i < rules->count; i++)
    if (!binds_all(&rules->items[i]) && !separates_all(&rules->items[i]))
      count += rules->items[i].type == WSP_RULE_GROUPS_AT_LEAST ? 2 : 1;
  return count;
}

static bool allocate_state(wsp_search *search) {
  wsp_arena *arena = search->arena;
  size_t steps = (size_t)search->step_count, step_words = (size_t)search->step_words;
  size_t user_words = (size_t)search->user_words;
  int propagators = most_propagators(&search->component->rules);
  size_t rule_words = (size_t)(search->rule_words = wsp_words_for(propagators));
  search->root = WSP_NEW(arena, uint64_t, steps);
  search->blocks = WSP_NEW(arena, uint64_t, step_words);
  search->fixed = WSP_NEW(arena, uint64_t, step_words);
  search->members = WSP_NEW(arena, uint64_t, steps * step_words);
  search->apart = WSP_NEW(arena, uint64_t, steps * step_words);
  search->users = WSP_NEW(arena, uint64_t, steps * user_words);
  search->user_counts = WSP_NEW(arena, uint64_t, steps);
  search->touched = WSP_NEW(arena, uint64_t, steps * rule_words);
  search->fixed_to = WSP_NEW(arena, uint64_t, search->user_count);
  search->propagators = WSP_NEW(arena, wsp_propagator, propagators);
  search->scopes = WSP_NEW(arena, uint64_t, (size_t)propagators * step_words);
  search->active = WSP_NEW(arena, uint64_t, rule_words);
  search->tables = WSP_NEW(arena, uint64_t, rule_words);
  search->small_tables = WSP_NEW(arena, uint64_t, rule_words);
  search->tuple_lists = WSP_NEW(arena, uint64_t, rule_words);
  search->urgent = WSP_NEW(arena, uint64_t, rule_words);
  search->watchers = WSP_NEW(arena, uint64_t, rule_words);
  search->proposers = WSP_NEW(arena, uint64_t, rule_words);
  search->pending = WSP_NEW(arena, uint64_t, rule_words);
  search->narrowed = WSP_NEW(arena, uint64_t, rule_words);
  search->dirty = WSP_NEW(arena, uint64_t, step_words);
  search->grown = WSP_NEW(arena, uint64_t, step_words);
  search->step_weights = WSP_NEW(arena, float, steps);
  search->plan = WSP_NEW(arena, int, steps);
  search->list = WSP_NEW(arena, int, steps + 1);
  search->second_list = WSP_NEW(arena, int, steps + 1);
  search->step_set = WSP_NEW(arena, uint64_t, step_words);
  search->user_set = WSP_NEW(arena, uint64_t, user_words);
  search->second_user_set = WSP_NEW(arena, uint64_t, user_words);
  /* Matchings to groups fit too: every group that they see has a user of its own. */
  return wsp_matching_init(&search->matching, arena, search->step_count, search->user_count,
                           search->user_words);
}

/* The scratch that depends on the tables. */
static bool allocate_for_tables(wsp_search *search) {
  int widest = 0, slots = 1;
  size_t pairs = 0;
  WSP_EACH_BIT(index, search->tables, search->rule_words) {
    const wsp_propagator *table = &search->propagators[index];
    widest = WSP_MAX(table->tuple_words, widest);
    pairs += (size_t)(table->size * (table->size - 1) / 2);
  }
  while (pairs && slots < search->step_count * search->step_count / 2 && slots < 1 << 16)
    slots *= 2;
  search->pair_mask = slots - 1;
  search->pair_scores = WSP_NEW(search->arena, float, slots);
  search->pair_list = WSP_NEW(search->arena, int, pairs + 1);
  search->scored_pairs = WSP_NEW(search->arena, wsp_scored_pair, pairs + 1);
  search->table_list = WSP_NEW(search->arena, wsp_propagator *, search->propagator_count);
  search->tuple_set = WSP_NEW(search->arena, uint64_t, widest);
  search->heat = WSP_NEW(search->arena, float, search->step_count + 1);
  return wsp_ok(search->context);
}

static bool start_blocks(wsp_search *search) {
  const wsp_component *component = search->component;
  for (int step = 0; step < search->step_count; step++) {
    const uint64_t *domain = wsp_domain(component->problem, component->steps[step]);
    uint64_t *users = wsp_users(search, step);
    if (search->user_ids)
      for (int user = 0; user < search->user_count; user++)
        users[user >> 6] |= (uint64_t)wsp_has(domain, search->user_ids[user]) << (user & 63);
    else
      wsp_assign(users, domain, component->problem->user_words);
    if (wsp_empty(users, search->user_words) || !wsp_tick(search->context, search->user_count))
      return false;
    search->root[step] = (uint64_t)step;
    wsp_add(search->blocks, step);
    wsp_add(search->dirty, step);
    wsp_add(search->grown, step);
    search->user_counts[step] = (uint64_t)search->user_count;
    wsp_add(wsp_members(search, step), step);
  }
  return true;
}

int wsp_rule_blocks(wsp_search *search, const wsp_rule *rule, int *blocks) {
  for (int i = 0; i < rule->size; i++)
    blocks[i] = wsp_rule_step(search, rule, i);
  int count = 0;
  wsp_list_blocks(search, &(wsp_propagator){.size = rule->size, .steps = blocks}, blocks);
  WSP_EACH_MEMBER(block, search->step_set, search->step_words) {
    blocks[count++] = block.at;
  }
  return count;
}

uint64_t *wsp_rule_scope(wsp_search *search, const wsp_rule *rule) {
  wsp_clear(search->step_set, search->step_words);
  for (int i = 0; i < rule->size; i++)
    wsp_add(search->step_set, wsp_rule_step(search, rule, i));
  return search->step_set;
}

/* Where the rule counts users or groups, steps that are bound already stand as one. */
wsp_propagator *wsp_attach(wsp_search *search, const wsp_rule *rule, const wsp_handler *handler,
                           int bound, int state_words) {
  WSP_ASSERT(!rule->soft || search->budget);
  int index = search->propagator_count, size = rule->size;
  const wsp_sparse *matrix = rule->links ? wsp_sparse_for(search, rule) : NULL;
  int *steps = WSP_NEW(search->arena, int, size);
  uint64_t *state = WSP_NEW(search->arena, uint64_t, state_words);
  if (!state)
    return NULL;
  if (rule->type == WSP_RULE_AT_MOST || rule->type == WSP_RULE_SAME)
    size = wsp_rule_blocks(search, rule, steps);
  else
    for (int i = 0; i < size; i++)
      steps[i] = wsp_rule_step(search, rule, i);
  for (int i = 0; i < size; i++) {
    wsp_add(wsp_touched(search, wsp_root(search, steps[i])), index);
    wsp_add(WSP_ROW(search->scopes, index, search->step_words), steps[i]);
  }
  WSP_ASSERT(index < 64 * search->rule_words);
  wsp_add(search->active, index);
  wsp_add(search->pending, index);
  if (handler->watches_users)
    wsp_add(search->watchers, index);
  if (handler->propose)
    wsp_add(search->proposers, index);
  search->propagators[search->propagator_count++] =
      (wsp_propagator){.handler = handler,
                       .size = size,
                       .bound = bound,
                       .steps = steps,
                       .soft_index = rule->soft ? wsp_soft_index(search, rule) : -1,
                       .state = state,
                       .matrix = matrix,
                       .rule = rule};
  return &search->propagators[index];
}

static bool post_plain_rules(wsp_search *search) {
  const wsp_rules *rules = &search->component->rules;
  for (int r = 0; r < rules->count; r++) {
    const wsp_rule *rule = &rules->items[r];
    if (!separates_all(rule))
      continue;
    const uint64_t *scope = wsp_rule_scope(search, rule);
    for (int i = 0; i < rule->size; i++) {
      int step = wsp_rule_step(search, rule, i);
      wsp_unite(wsp_apart(search, step), scope, search->step_words);
      wsp_remove(wsp_apart(search, step), step);
    }
  }
  for (int r = 0; r < rules->count; r++) {
    const wsp_rule *rule = &rules->items[r];
    if (!binds_all(rule))
      continue;
    for (int i = 1; i < rule->size; i++)
      if (!wsp_merge(search, wsp_root(search, wsp_rule_step(search, rule, 0)),
                     wsp_root(search, wsp_rule_step(search, rule, i))))
        return false;
  }
  return true;
}

static bool (*const posters[WSP_RULE_TYPES])(wsp_search *, const wsp_rule *) = {
    [WSP_RULE_APART] = wsp_post_at_least,
    [WSP_RULE_SAME] = wsp_post_at_most,
    [WSP_RULE_AT_MOST] = wsp_post_at_most,
    [WSP_RULE_AT_LEAST] = wsp_post_at_least,
    [WSP_RULE_MAX_LOAD] = wsp_post_max_load,
    [WSP_RULE_PATTERNS] = wsp_post_patterns,
    [WSP_RULE_ONE_GROUP] = wsp_post_one_group,
    [WSP_RULE_GROUPS_AT_MOST] = wsp_post_groups_at_most,
    [WSP_RULE_GROUPS_AT_LEAST] = wsp_post_groups_at_least,
    [WSP_RULE_RELATED] = wsp_post_relation,
    [WSP_RULE_UNRELATED] = wsp_post_relation,
    [WSP_RULE_BARRED] = wsp_post_barred,
    [WSP_RULE_LOAD_AT_MOST] = wsp_post_load,
    [WSP_RULE_LOAD_AT_LEAST] = wsp_post_load,
};

wsp_search *wsp_search_new(wsp_arena *arena, const wsp_component *component) {
  wsp_search *search = WSP_NEW(arena, wsp_search, 1);
  if (!search)
    return NULL;
  search->arena = arena;
  search->context = arena->context;
  search->component = component;
  search->avx2 = !(component->disabled & WSP_VECTORS) && wsp_has_avx2();
  search->step_count = component->step_count;
  search->step_words = wsp_words_for(component->step_count);
  search->bump = 1;
  wsp_restart(search);
  if (!select_users(search))
    return NULL;
  int vectors = (wsp_words_for(search->user_count) + WSP_VECTOR_WORDS - 1) / WSP_VECTOR_WORDS;
  search->user_words = WSP_MAX(vectors, 1) * WSP_VECTOR_WORDS;
  if (!allocate_state(search) || !start_blocks(search) ||
      (component->priced && !wsp_budget_init(search)) || !post_plain_rules(search))
    return NULL;
  for (int i = 0; i < component->rules.count; i++) {
    const wsp_rule *rule = &component->rules.items[i];
    if (!binds_all(rule) && !separates_all(rule) && !posters[rule->type](search, rule))
      return NULL;
  }
  if (!allocate_for_tables(search) || !wsp_propagate(search))
    return NULL;
  search->trail.count = 0;
  return search;
}

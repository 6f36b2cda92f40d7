/* Turns are measured in work and not in time, so the same component always gets the same plan. */
#include "search/turns.h"

/* Test builds change turns so often that even a tiny workflow meets both searches. */
#ifdef WSP_TESTING
enum { FIRST_TURN = 200, WORK_PER_LITERAL = 1 };
#else
enum { FIRST_TURN = 100000, WORK_PER_LITERAL = 50 };
#endif
enum { LONGEST_TURN = 20000000, HEAD_START = 20 * FIRST_TURN, BYTES_PER_LITERAL = 200 };
enum { FEW_STEPS = 24, WIDE_SEPARATION = 5, MANY_USERS = 8, EVEN_SHARE = 64 };

static bool limits_loads(const wsp_rule *rule) {
  return rule->type == WSP_RULE_MAX_LOAD || rule->loads ||
         (rule->type == WSP_RULE_AT_LEAST && rule->bound >= MANY_USERS) ||
         (wsp_rule_is_capacity(rule) && rule->size >= WIDE_SEPARATION);
}

/* Patterns know nothing of who else needs a user, so costs and loads call for staffing. Without
 * them, or where a few steps must share users anyway, it seldom wins, and gets just enough to catch
 * what the patterns would never finish. */
wsp_turns wsp_turns_on(wsp_arena *arena, const wsp_component *component, const uint64_t *stale) {
  bool only_caps = true, loads = false, merges = false;
  for (int i = 0; i < component->rules.count; i++) {
    only_caps &= wsp_rule_is_capacity(&component->rules.items[i]) ||
                 (component->rules.items[i].loads && !component->rules.items[i].soft);
    loads |= limits_loads(&component->rules.items[i]);
    merges |= component->rules.items[i].type == WSP_RULE_AT_MOST;
  }
  wsp_turns turns = {arena, component, stale, .length = FIRST_TURN,
                     .suits_patterns = merges && !loads};
  if (component->priced && turns.suits_patterns && component->step_count <= FEW_STEPS) {
    turns.share = EVEN_SHARE / 8;
    turns.lead = -HEAD_START;
  } else if (component->priced && loads && !merges && component->step_count > FEW_STEPS) {
    turns.share = 32 * EVEN_SHARE;
    turns.lead = 10 * HEAD_START;
  } else if (loads || component->priced) {
    turns.share = (only_caps ? 8 : 3) * EVEN_SHARE;
    turns.lead = only_caps && component->step_count > FEW_STEPS ? HEAD_START : -FIRST_TURN;
  } else {
    turns.share = EVEN_SHARE / (component->names_users ? 4 : 16);
    if (merges)
      turns.share = 1;
    turns.lead = component->names_users && only_caps ? -FIRST_TURN : -HEAD_START;
  }
  if (component->disabled & WSP_PATTERN_SEARCH)
    turns.lead = INT64_MAX / 2;
  else if (component->disabled & WSP_STAFFING_SEARCH)
    turns.lead = INT64_MIN / 2;
  return turns;
}

/* Roughly the size of the component's formula. */
static int64_t count_literals(const wsp_search *search) {
  const wsp_component *component = search->component;
  int64_t literals = 0;
  for (int r = 0; r < component->rules.count; r++) {
    const wsp_rule *rule = &component->rules.items[r];
    for (int i = 0; i < rule->size; i++) {
      int users =
          wsp_count(wsp_domain(component->problem, rule->steps[i]), component->problem->user_words);
      literals += WSP_MIN(users, search->user_count) *
                  (int64_t)(rule->type == WSP_RULE_PATTERNS ? rule->size : 1);
    }
    if (rule->links)
      literals += rule->links->pairs.count;
  }
  return literals;
}

/* Where the patterns are under way, staffing first has to earn what setting it up costs, and stays
 * out if that would use up the memory. */
static void charge_for_setup(wsp_turns *turns) {
  const wsp_context *context = turns->arena->context;
  int64_t literals = count_literals(turns->search);
  turns->charged = true;
  turns->lead -= literals * WORK_PER_LITERAL;
  if ((uint64_t)literals > (context->memory_limit - context->memory_used) / 2 / BYTES_PER_LITERAL)
    turns->lead = turns->share = 0;
}

bool wsp_staffing_is_next(wsp_turns *turns, int64_t *work) {
  if (turns->length < LONGEST_TURN)
    turns->length += turns->length / 8;
  *work = turns->length;
  if (turns->lead > 0 && turns->search && !turns->staffing && !turns->charged)
    charge_for_setup(turns);
  return turns->lead > 0 || turns->component->step_count > WSP_MOST_PATTERN_STEPS;
}

void wsp_end_turn(wsp_turns *turns, bool staffing, int64_t start) {
  int64_t work = wsp_work(turns->arena->context) - start;
  turns->lead += staffing ? -work : work * turns->share / EVEN_SHARE;
  wsp_report_progress(turns->arena->context);
}

static wsp_outcome staffing_turn(wsp_turns *turns, int64_t work, int *plan) {
  if (!turns->staffing &&
      !(turns->staffing = wsp_staffing_new(turns->arena, turns->component, turns->stale)))
    return WSP_UNKNOWN;
  wsp_outcome outcome = wsp_staffing_turn(turns->staffing, work);
  if (outcome == WSP_SAT)
    wsp_staffing_plan(turns->staffing, plan);
  return outcome;
}

static wsp_outcome pattern_turn(wsp_turns *turns, int64_t work, int *plan) {
  if (!turns->search && !(turns->search = wsp_search_new(turns->arena, turns->component)))
    return WSP_UNSAT;
  wsp_outcome outcome = wsp_explore_tree(turns->search, 0, work);
  if (outcome == WSP_SAT)
    wsp_copy_plan(turns->search, plan);
  return outcome;
}

wsp_outcome wsp_take_turn(wsp_turns *turns, int *plan, bool *by_staffing) {
  int64_t work, start = wsp_work(turns->arena->context);
  *by_staffing = wsp_staffing_is_next(turns, &work);
  wsp_outcome outcome = (*by_staffing ? staffing_turn : pattern_turn)(turns, work, plan);
  wsp_end_turn(turns, *by_staffing, start);
  return wsp_ok(turns->arena->context) ? outcome : WSP_UNKNOWN;
}

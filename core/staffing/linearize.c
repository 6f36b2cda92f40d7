/* From rules to rows. */
#include "staffing/formula.h"

/* The offers of a rule's steps that go to one user, or one group. */
typedef struct {
  int key, first, count, steps;
} share;

typedef struct {
  wsp_formula *formula;
  wsp_arena *scratch;
  const wsp_rule *rule;
  int index;  /* the rule's, for its rows */
  int broken; /* for a soft rule, the variable that lets it be broken; else -1 */
  int open;   /* the first term of the row being written */
  WSP_LIST(share) shares;
  wsp_ints members; /* the shares' offers */
  int *share_of;    /* per user or group: 1 + its place in `shares`, while they are gathered */
  const wsp_links *grouping;
  int *group_of; /* per user, in that grouping; -1 for none */
} linearizer;

static int new_variables(linearizer *writer, int count) {
  wsp_formula *formula = writer->formula;
  for (int i = 0; formula->component->priced && i < count; i++)
    (void)WSP_PUSH(formula->arena, &formula->costs, 0);
  return (formula->variable_count += count) - count;
}

WSP_INLINE void put(linearizer *writer, int literal) {
  (void)WSP_PUSH(writer->formula->arena, &writer->formula->terms, (wsp_term){literal, 1});
}

/* At most `bound` of the literals that were put hold. */
static void end_row(linearizer *writer, int bound, wsp_linear_type type, bool implied) {
  wsp_formula *formula = writer->formula;
  int excess = formula->terms.count - writer->open - bound;
  if (excess <= 0)
    formula->terms.count = writer->open;
  if (excess > 0 && writer->broken >= 0) {
    (void)WSP_PUSH(formula->arena, &formula->terms, (wsp_term){wsp_no(writer->broken), excess});
    bound += excess;
  }
  if (bound < 0 || writer->broken >= 0)
    type = WSP_GENERAL;
  if (excess > 0) {
    formula->only_capacities &= type != WSP_GENERAL || implied;
    (void)WSP_PUSH(formula->arena, &formula->linears,
                   (wsp_linear){writer->open, formula->terms.count - writer->open, bound,
                                writer->index, type, implied});
  }
  wsp_tick(formula->arena->context, 10 + 3L * (formula->terms.count - writer->open));
  writer->open = formula->terms.count;
}

/* At least `count` of the literals that were put hold. */
static void end_demand(linearizer *writer, int count, bool implied) {
  wsp_formula *formula = writer->formula;
  for (int i = writer->open; i < formula->terms.count; i++)
    formula->terms.items[i].literal ^= 1;
  end_row(writer, formula->terms.count - writer->open - count, WSP_GENERAL, implied);
}

static void end_clause(linearizer *writer) {
  end_demand(writer, 1, false);
}

static int step_at(const linearizer *writer, int position) {
  return writer->formula->component->local_step[writer->rule->steps[position]];
}

// NOLINTBEGIN(bugprone-macro-parentheses): `x` is declared here.
#define EACH_ASSIGNMENT(x, formula, step)                                                          \
  for (int x = (formula)->starts[step]; (x) < (formula)->starts[(step) + 1]; (x)++)
// NOLINTEND(bugprone-macro-parentheses)

static void look_up_groups(linearizer *writer) {
  const wsp_links *grouping = writer->rule->links;
  int users = writer->formula->component->problem->workflow->user_count;
  if (!grouping || grouping == writer->grouping)
    return;
  for (int user = 0; user < users; user++)
    writer->group_of[user] = -1;
  for (int i = 0; i < grouping->pairs.count; i++)
    writer->group_of[grouping->pairs.items[i].user] = grouping->pairs.items[i].target;
  writer->grouping = grouping;
  wsp_tick(writer->scratch->context, users + grouping->pairs.count);
}

WSP_INLINE int key_of(const linearizer *writer, int x) {
  int user = writer->formula->user_of[x];
  return writer->rule->links ? writer->group_of[user] : user;
}

/* Also forbids the users who are in no group. False on failure. */
static bool gather_shares(linearizer *writer) {
  const wsp_formula *formula = writer->formula;
  look_up_groups(writer);
  writer->shares.count = writer->members.count = 0;
  for (int i = 0; i < writer->rule->size; i++) {
    EACH_ASSIGNMENT(x, formula, step_at(writer, i)) {
      int key = key_of(writer, x);
      if (key < 0) {
        put(writer, wsp_yes(x));
        continue;
      }
      if (!writer->share_of[key] &&
          WSP_PUSH(writer->scratch, &writer->shares, (share){key, -1, 0, 0}))
        writer->share_of[key] = writer->shares.count;
      if (!WSP_PUSH(writer->scratch, &writer->members, 0) || !writer->share_of[key])
        return false;
      share *own = &writer->shares.items[writer->share_of[key] - 1];
      own->steps += own->first != i;
      own->first = i;
      own->count++;
    }
  }
  end_row(writer, 0, WSP_PAIR_CAPACITY, false);
  for (int i = 0, end = 0; i < writer->shares.count; i++)
    writer->shares.items[i].first = end += writer->shares.items[i].count;
  for (int i = writer->rule->size - 1; i >= 0; i--) {
    EACH_ASSIGNMENT(x, formula, step_at(writer, i)) {
      int key = key_of(writer, x);
      if (key >= 0)
        writer->members.items[--writer->shares.items[writer->share_of[key] - 1].first] = x;
    }
  }
  for (int i = 0; i < writer->shares.count; i++)
    writer->share_of[writer->shares.items[i].key] = 0;
  return wsp_tick(writer->scratch->context, 10L * writer->members.count);
}

static void put_share(linearizer *writer, const share *own) {
  for (int i = 0; i < own->count; i++)
    put(writer, wsp_yes(writer->members.items[own->first + i]));
}

/* Where there are few places to spare, each user must also take nearly all that they can. */
static void write_caps(linearizer *writer, int bound) {
  int64_t spare = -writer->rule->size;
  for (int i = 0; i < writer->shares.count; i++)
    spare += writer->shares.items[i].steps < bound ? writer->shares.items[i].steps : bound;
  for (int i = 0; i < writer->shares.count; i++) {
    const share *own = &writer->shares.items[i];
    int most = own->steps < bound ? own->steps : bound;
    if (own->steps > bound) {
      put_share(writer, own);
      end_row(writer, bound, writer->rule->links ? WSP_GROUP_CAPACITY : WSP_USER_CAPACITY,
              writer->index < 0);
    }
    if (spare >= 0 && most > spare) {
      put_share(writer, own);
      end_demand(writer, most - (int)spare, true);
    }
  }
  if (spare < 0)
    end_demand(writer, 1, true);
}

/* A variable per share says that it is used. */
static void write_at_most(linearizer *writer) {
  const int *step_of = writer->formula->step_of;
  int count = writer->shares.count, first = new_variables(writer, count);
  for (int i = 0; i < count; i++) {
    const int *xs = writer->members.items + writer->shares.items[i].first;
    for (int at = 0, size = writer->shares.items[i].count; at < size; at++) {
      put(writer, wsp_yes(xs[at]));
      if (at + 1 == size || step_of[xs[at + 1]] != step_of[xs[at]]) {
        put(writer, wsp_no(first + i));
        end_row(writer, 1, WSP_GENERAL, false);
      }
    }
  }
  for (int i = 0; i < count; i++)
    put(writer, wsp_yes(first + i));
  end_row(writer, writer->rule->bound, WSP_GENERAL, false);
}

static void write_at_least(linearizer *writer) {
  int count = writer->shares.count, first = new_variables(writer, count);
  for (int i = 0; i < count; i++) {
    put_share(writer, &writer->shares.items[i]);
    put(writer, wsp_no(first + i));
    end_clause(writer);
  }
  for (int i = 0; i < count; i++)
    put(writer, wsp_yes(first + i));
  end_demand(writer, writer->rule->bound, false);
}

/* If `when` holds, or is -1, step `b` has the user of step `a`. */
static void write_follows(linearizer *writer, int when, int a, int b) {
  EACH_ASSIGNMENT(x, writer->formula, a) {
    int twin = wsp_find_assignment(writer->formula, b, writer->formula->user_of[x]);
    if (when >= 0)
      put(writer, when ^ 1);
    if (twin >= 0)
      put(writer, wsp_yes(twin));
    put(writer, wsp_no(x));
    end_clause(writer);
  }
}

/* Returns a variable that says whether the two steps have one user. */
static int write_sameness(linearizer *writer, int a, int b) {
  int same = new_variables(writer, 1);
  write_follows(writer, wsp_yes(same), a, b);
  write_follows(writer, wsp_yes(same), b, a);
  EACH_ASSIGNMENT(x, writer->formula, a) {
    int twin = wsp_find_assignment(writer->formula, b, writer->formula->user_of[x]);
    if (twin < 0)
      continue;
    put(writer, wsp_no(x));
    put(writer, wsp_no(twin));
    put(writer, wsp_yes(same));
    end_clause(writer);
  }
  return same;
}

static void write_patterns(linearizer *writer) {
  const wsp_rule *rule = writer->rule;
  int first = new_variables(writer, rule->bound);
  for (int i = 1; i < rule->size; i++) {
    for (int j = 0; j < i; j++) {
      int same = write_sameness(writer, step_at(writer, j), step_at(writer, i));
      for (int p = 0; p < rule->bound; p++) {
        const int *labels = WSP_ROW(rule->patterns, p, rule->size);
        put(writer, wsp_no(first + p));
        put(writer, labels[i] == labels[j] ? wsp_yes(same) : wsp_no(same));
        end_clause(writer);
      }
    }
  }
  for (int p = 0; p < rule->bound; p++)
    put(writer, wsp_yes(first + p));
  end_clause(writer);
}

/* A variable per group, of which one is chosen. Groups may overlap. */
static void write_one_group(linearizer *writer) {
  const wsp_links *grouping = writer->rule->links;
  int first = new_variables(writer, grouping->group_count), count;
  for (int i = 0; i < writer->rule->size; i++) {
    EACH_ASSIGNMENT(x, writer->formula, step_at(writer, i)) {
      const wsp_link *groups = wsp_links_of(grouping, writer->formula->user_of[x], &count);
      for (int g = 0; g < count; g++)
        put(writer, wsp_yes(first + groups[g].target));
      put(writer, wsp_no(x));
      end_clause(writer);
    }
  }
  for (int group = 0; group < grouping->group_count; group++)
    put(writer, wsp_yes(first + group));
  end_row(writer, 1, WSP_GENERAL, false);
}

/* Each user of step `a` needs one of their relatives on step `b`, or bars them all from it.
 * `reversed`, unless NULL, receives the pairs of users the other way round. */
static void write_relatives(linearizer *writer, const wsp_links *relation, int a, int b,
                            wsp_links *reversed) {
  bool related = writer->rule->type == WSP_RULE_RELATED;
  EACH_ASSIGNMENT(x, writer->formula, a) {
    int count;
    const wsp_link *links = wsp_links_of(relation, writer->formula->user_of[x], &count);
    for (int i = 0; i < count; i++) {
      int relative = wsp_find_assignment(writer->formula, b, links[i].target);
      if (relative >= 0)
        put(writer, wsp_yes(relative));
      if (relative >= 0 && reversed)
        (void)WSP_PUSH(writer->scratch, &reversed->pairs,
                       (wsp_link){links[i].target, links[i].user});
    }
    put(writer, related ? wsp_no(x) : wsp_yes(x));
    if (related)
      end_clause(writer);
    else
      end_row(writer, 1, WSP_PAIR_CAPACITY, false);
  }
}

static void write_relation(linearizer *writer) {
  wsp_links reversed = {0};
  bool related = writer->rule->type == WSP_RULE_RELATED;
  write_relatives(writer, writer->rule->links, step_at(writer, 0), step_at(writer, 1),
                  related ? &reversed : NULL);
  wsp_links_finish(&reversed);
  if (related)
    write_relatives(writer, &reversed, step_at(writer, 1), step_at(writer, 0), NULL);
}

static bool separates(const wsp_rule *rule) {
  return rule->type == WSP_RULE_APART ||
         ((rule->type == WSP_RULE_AT_LEAST || rule->type == WSP_RULE_GROUPS_AT_LEAST) &&
          rule->bound == rule->size);
}

bool wsp_rule_is_capacity(const wsp_rule *rule) {
  return !rule->soft &&
         (separates(rule) || rule->type == WSP_RULE_MAX_LOAD || rule->type == WSP_RULE_UNRELATED);
}

static void write_rule(linearizer *writer) {
  const wsp_rule *rule = writer->rule;
  int barred;
  switch (rule->type) {
  case WSP_RULE_SAME:
    for (int i = 0; rule->size > 1 && i < rule->size; i++)
      write_follows(writer, -1, step_at(writer, i), step_at(writer, (i + 1) % rule->size));
    break;
  case WSP_RULE_PATTERNS:
    write_patterns(writer);
    break;
  case WSP_RULE_ONE_GROUP:
    write_one_group(writer);
    break;
  case WSP_RULE_RELATED:
  case WSP_RULE_UNRELATED:
    write_relation(writer);
    break;
  case WSP_RULE_BARRED:
    if ((barred = wsp_find_assignment(writer->formula, step_at(writer, 0), rule->bound)) >= 0)
      put(writer, wsp_yes(barred));
    end_row(writer, 0, WSP_USER_CAPACITY, false);
    break;
  default:
    if (!gather_shares(writer))
      break;
    if (separates(rule) || rule->type == WSP_RULE_MAX_LOAD)
      write_caps(writer, separates(rule) ? 1 : rule->bound);
    else if (rule->type == WSP_RULE_AT_MOST || rule->type == WSP_RULE_GROUPS_AT_MOST)
      write_at_most(writer);
    else
      write_at_least(writer);
  }
}

/* The rules of one soft constraint follow each other, and it is paid for once. */
static void choose_rule(linearizer *writer, const wsp_rule *rule, int index) {
  wsp_formula *formula = writer->formula;
  bool continues = writer->broken >= 0 && writer->rule->origin == rule->origin;
  writer->rule = rule;
  writer->index = index;
  if (!rule->soft) {
    writer->broken = -1;
  } else if (!continues) {
    writer->broken = new_variables(writer, 1);
    if (wsp_ok(formula->arena->context))
      formula->costs.items[writer->broken] =
          formula->component->problem->workflow->constraints.items[rule->origin].weight;
  }
}

static void start_variables(wsp_formula *formula) {
  const wsp_component *component = formula->component;
  formula->linears.count = formula->terms.count = formula->costs.count = 0;
  formula->variable_count = formula->assignment_count;
  formula->only_capacities = true;
  int64_t mentions = formula->assignment_count;
  for (int r = 0; r < component->rules.count; r++) {
    for (int i = 0; i < component->rules.items[r].size; i++) {
      int step = component->local_step[component->rules.items[r].steps[i]];
      mentions += formula->starts[step + 1] - formula->starts[step];
    }
  }
  (void)WSP_RESERVE(formula->arena, &formula->terms, mentions);
  (void)WSP_RESERVE(formula->arena, &formula->costs,
                    component->priced ? formula->assignment_count : 0);
  for (int x = 0; component->priced && x < formula->assignment_count; x++)
    (void)WSP_PUSH(formula->arena, &formula->costs,
                   wsp_cost_of(component->problem->costs, component->steps[formula->step_of[x]],
                               formula->user_of[x]));
}

bool wsp_linearize(wsp_formula *formula) {
  const wsp_component *component = formula->component;
  wsp_arena scratch = wsp_arena_on(formula->arena->context);
  int users = component->problem->workflow->user_count, keys = users;
  for (int i = 0; i < component->rules.count; i++)
    if (component->rules.items[i].links && component->rules.items[i].links->group_count > keys)
      keys = component->rules.items[i].links->group_count;
  linearizer writer = {.formula = formula,
                       .scratch = &scratch,
                       .broken = -1,
                       .share_of = WSP_NEW(&scratch, int, keys),
                       .group_of = WSP_NEW(&scratch, int, users)};
  wsp_rules cliques = {0};
  start_variables(formula);
  wsp_add_cliques(&scratch, component, &cliques);
  for (int i = -cliques.count; i < component->rules.count && wsp_ok(scratch.context); i++) {
    choose_rule(&writer, i < 0 ? &cliques.items[-i - 1] : &component->rules.items[i],
                i < 0 ? -1 : i);
    write_rule(&writer);
  }
  wsp_arena_free(&scratch);
  return wsp_ok(scratch.context);
}

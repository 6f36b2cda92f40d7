/* From rules to linear constraints. A soft rule's get a big-M term: a variable that costs the
 * rule's weight, and makes room for all their literals to hold. */
#include "staffing/formula.h"
#include "staffing/load_linears.h"

typedef struct {
  wsp_formula *formula;
  wsp_arena *scratch;
  const wsp_rule *rule;
  int index;  /* the rule's, in the component */
  int broken; /* for a soft rule, the variable that lets it be broken; else -1 */
  int open;   /* the first term of the constraint being written */
  WSP_LIST(wsp_bucket) buckets;
  wsp_ints members; /* the buckets' variables */
  int *bucket_of;   /* per user or group: 1 + its place in `buckets`, while they are filled */
  const wsp_links *grouping;
  int *group_of; /* per user, in that grouping; -1 for none */
  int *weights;  /* per step, once a load needs it */
} linearizer;

static int new_variables(linearizer *writer, int count) {
  wsp_formula *formula = writer->formula;
  if (formula->component->priced)
    for (int i = 0; i < count; i++)
      (void)WSP_PUSH(formula->arena, &formula->costs, 0);
  return (formula->variable_count += count) - count;
}

WSP_INLINE void put(linearizer *writer, int literal) {
  (void)WSP_PUSH(writer->formula->arena, &writer->formula->terms, (wsp_term){literal, 1});
}

static void put_variables(linearizer *writer, int first, int count) {
  for (int i = 0; i < count; i++)
    put(writer, wsp_yes(first + i));
}

/* At most `bound` of the literals that were put hold. */
static void end_at_most(linearizer *writer, int bound, wsp_linear_type type) {
  wsp_formula *formula = writer->formula;
  int first = writer->open, excess = formula->terms.count - first - bound;
  if (excess <= 0) {
    formula->terms.count = first;
  } else {
    if (writer->broken >= 0) {
      (void)WSP_PUSH(formula->arena, &formula->terms, (wsp_term){wsp_no(writer->broken), excess});
      bound += excess;
    }
    if (wsp_is_capacity(type) && (bound < 0 || writer->broken >= 0))
      type = WSP_GENERAL;
    formula->only_capacities &= type != WSP_GENERAL;
    formula->only_loads &= type != WSP_GENERAL;
    (void)WSP_PUSH(formula->arena, &formula->linears,
                   (wsp_linear){first, formula->terms.count - first, bound, writer->index, type});
  }
  wsp_tick(formula->arena->context, 10 + 3L * (formula->terms.count - first));
  writer->open = formula->terms.count;
}

static void end_at_least(linearizer *writer, int count, wsp_linear_type type) {
  wsp_formula *formula = writer->formula;
  for (int i = writer->open; i < formula->terms.count; i++)
    formula->terms.items[i].literal ^= 1;
  end_at_most(writer, formula->terms.count - writer->open - count, type);
}

static void end_clause(linearizer *writer) {
  end_at_least(writer, 1, WSP_GENERAL);
}

static int step_at(const linearizer *writer, int position) {
  return writer->formula->component->local_step[writer->rule->steps[position]];
}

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

/* A counting sort by key. Also forbids the users who are in no group. False on failure. */
static bool fill_buckets(linearizer *writer) {
  const int *starts = writer->formula->starts;
  look_up_groups(writer);
  writer->buckets.count = writer->members.count = 0;
  for (int i = 0; i < writer->rule->size; i++) {
    for (int step = step_at(writer, i), x = starts[step]; x < starts[step + 1]; x++) {
      int key = key_of(writer, x);
      if (key < 0) {
        put(writer, wsp_yes(x));
        continue;
      }
      if (!writer->bucket_of[key] &&
          WSP_PUSH(writer->scratch, &writer->buckets, (wsp_bucket){key, -1, 0, 0}))
        writer->bucket_of[key] = writer->buckets.count;
      if (!WSP_PUSH(writer->scratch, &writer->members, 0) || !writer->bucket_of[key])
        return false;
      wsp_bucket *bucket = &writer->buckets.items[writer->bucket_of[key] - 1];
      if (bucket->first != i) /* for now, the last step that added to it */
        bucket->steps++;
      bucket->first = i;
      bucket->count++;
    }
  }
  end_at_most(writer, 0, WSP_OTHER_CAPACITY);
  for (int i = 0, end = 0; i < writer->buckets.count; i++)
    writer->buckets.items[i].first = end += writer->buckets.items[i].count;
  for (int i = writer->rule->size - 1; i >= 0; i--) {
    for (int step = step_at(writer, i), x = starts[step]; x < starts[step + 1]; x++) {
      int key = key_of(writer, x);
      if (key >= 0)
        writer->members.items[--writer->buckets.items[writer->bucket_of[key] - 1].first] = x;
    }
  }
  for (int i = 0; i < writer->buckets.count; i++)
    writer->bucket_of[writer->buckets.items[i].key] = 0;
  return wsp_tick(writer->scratch->context, 10L * writer->members.count);
}

static void put_bucket(linearizer *writer, const wsp_bucket *bucket) {
  for (int i = 0; i < bucket->count; i++)
    put(writer, wsp_yes(writer->members.items[bucket->first + i]));
}

/* Where there are few places to spare, each user must also take nearly all that they can. */
static void write_capacities(linearizer *writer, int bound) {
  int64_t spare = -writer->rule->size;
  for (int i = 0; i < writer->buckets.count; i++)
    spare += WSP_MIN(writer->buckets.items[i].steps, bound);
  for (int i = 0; i < writer->buckets.count; i++) {
    const wsp_bucket *bucket = &writer->buckets.items[i];
    int most = WSP_MIN(bucket->steps, bound);
    if (bucket->steps > bound) {
      put_bucket(writer, bucket);
      end_at_most(writer, bound, writer->rule->links ? WSP_GROUP_CAPACITY : WSP_USER_CAPACITY);
    }
    if (spare >= 0 && most > spare) {
      put_bucket(writer, bucket);
      end_at_least(writer, most - (int)spare, WSP_IMPLIED);
    }
  }
  if (spare < 0)
    end_at_least(writer, 1, WSP_IMPLIED);
}

static void write_loads(linearizer *writer) {
  if (!writer->weights &&
      !(writer->weights = WSP_NEW(writer->scratch, int, writer->formula->step_count)))
    return;
  wsp_write_loads(&(wsp_load_writer){writer->formula, writer->rule, writer->index, writer->broken,
                                     writer->buckets.items, writer->buckets.count,
                                     writer->members.items, writer->weights});
  writer->open = writer->formula->terms.count;
}

/* A variable per bucket says that it is used. */
static void write_at_most(linearizer *writer) {
  const int *step_of = writer->formula->step_of;
  int count = writer->buckets.count, first = new_variables(writer, count);
  for (int i = 0; i < count; i++) {
    const int *members = writer->members.items + writer->buckets.items[i].first;
    for (int at = 0, size = writer->buckets.items[i].count; at < size; at++) {
      put(writer, wsp_yes(members[at]));
      if (at + 1 == size || step_of[members[at + 1]] != step_of[members[at]]) {
        put(writer, wsp_no(first + i));
        end_at_most(writer, 1, WSP_GENERAL);
      }
    }
  }
  put_variables(writer, first, count);
  end_at_most(writer, writer->rule->bound, WSP_GENERAL);
}

static void write_at_least(linearizer *writer) {
  int count = writer->buckets.count, first = new_variables(writer, count);
  for (int i = 0; i < count; i++) {
    put_bucket(writer, &writer->buckets.items[i]);
    put(writer, wsp_no(first + i));
    end_clause(writer);
  }
  put_variables(writer, first, count);
  end_at_least(writer, writer->rule->bound, WSP_GENERAL);
}

/* If `when` holds, or is -1, step `b` has the user of step `a`. */
static void write_follows(linearizer *writer, int when, int a, int b) {
  const wsp_formula *formula = writer->formula;
  for (int x = formula->starts[a]; x < formula->starts[a + 1]; x++) {
    int twin = wsp_find_assignment(formula, b, formula->user_of[x]);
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
  const wsp_formula *formula = writer->formula;
  int same = new_variables(writer, 1);
  write_follows(writer, wsp_yes(same), a, b);
  write_follows(writer, wsp_yes(same), b, a);
  for (int x = formula->starts[a]; x < formula->starts[a + 1]; x++) {
    int twin = wsp_find_assignment(formula, b, formula->user_of[x]);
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
  put_variables(writer, first, rule->bound);
  end_clause(writer);
}

/* A variable per group, of which one is chosen. Groups may overlap. */
static void write_one_group(linearizer *writer) {
  const wsp_links *grouping = writer->rule->links;
  const int *starts = writer->formula->starts;
  int first = new_variables(writer, grouping->group_count), count;
  for (int i = 0; i < writer->rule->size; i++) {
    for (int step = step_at(writer, i), x = starts[step]; x < starts[step + 1]; x++) {
      const wsp_link *groups = wsp_links_of(grouping, writer->formula->user_of[x], &count);
      for (int g = 0; g < count; g++)
        put(writer, wsp_yes(first + groups[g].target));
      put(writer, wsp_no(x));
      end_clause(writer);
    }
  }
  put_variables(writer, first, grouping->group_count);
  end_at_most(writer, 1, WSP_GENERAL);
}

/* Each user of step `a` needs one of their relatives on step `b`, or bars them all from it.
 * `reversed`, unless NULL, receives the pairs of users turned about. */
static void write_relatives(linearizer *writer, const wsp_links *relation, int a, int b,
                            wsp_links *reversed) {
  const wsp_formula *formula = writer->formula;
  for (int x = formula->starts[a], count; x < formula->starts[a + 1]; x++) {
    const wsp_link *links = wsp_links_of(relation, formula->user_of[x], &count);
    for (int i = 0; i < count; i++) {
      int relative = wsp_find_assignment(formula, b, links[i].target);
      if (relative >= 0)
        put(writer, wsp_yes(relative));
      if (relative >= 0 && reversed)
        (void)WSP_PUSH(writer->scratch, &reversed->pairs,
                       (wsp_link){links[i].target, links[i].user});
    }
    if (writer->rule->type == WSP_RULE_RELATED) {
      put(writer, wsp_no(x));
      end_clause(writer);
    } else {
      put(writer, wsp_yes(x));
      end_at_most(writer, 1, WSP_OTHER_CAPACITY);
    }
  }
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
  wsp_links reversed = {0};
  int barred;
  switch (rule->type) {
  case WSP_RULE_SAME:
    if (rule->size > 1)
      for (int i = 0; i < rule->size; i++)
        write_follows(writer, -1, step_at(writer, i), step_at(writer, (i + 1) % rule->size));
    break;
  case WSP_RULE_PATTERNS:
    write_patterns(writer);
    break;
  case WSP_RULE_ONE_GROUP:
    write_one_group(writer);
    break;
  case WSP_RULE_RELATED:
    write_relatives(writer, rule->links, step_at(writer, 0), step_at(writer, 1), &reversed);
    wsp_links_finish(&reversed);
    write_relatives(writer, &reversed, step_at(writer, 1), step_at(writer, 0), NULL);
    break;
  case WSP_RULE_UNRELATED:
    write_relatives(writer, rule->links, step_at(writer, 0), step_at(writer, 1), NULL);
    break;
  case WSP_RULE_BARRED:
    if ((barred = wsp_find_assignment(writer->formula, step_at(writer, 0), rule->bound)) >= 0)
      put(writer, wsp_yes(barred));
    end_at_most(writer, 0, WSP_USER_CAPACITY);
    break;
  default:
    if (!fill_buckets(writer))
      break;
    if (rule->loads)
      write_loads(writer);
    else if (separates(rule) || rule->type == WSP_RULE_MAX_LOAD)
      write_capacities(writer, separates(rule) ? 1 : rule->bound);
    else if (rule->type == WSP_RULE_AT_MOST || rule->type == WSP_RULE_GROUPS_AT_MOST)
      write_at_most(writer);
    else
      write_at_least(writer);
  }
}

/* The rules of one soft constraint follow each other, and it is paid for once. */
static void linearize_rule(linearizer *writer, const wsp_rule *rule, int index) {
  wsp_formula *formula = writer->formula;
  bool continues = writer->broken >= 0 && writer->rule->origin == rule->origin;
  writer->rule = rule;
  writer->index = index;
  if (!rule->soft) {
    writer->broken = -1;
  } else if (!continues) {
    WSP_ASSERT(formula->component->priced);
    writer->broken = new_variables(writer, 1);
    if (wsp_ok(formula->arena->context))
      formula->costs.items[writer->broken] =
          formula->component->problem->workflow->constraints.items[rule->origin].weight;
  }
  write_rule(writer);
}

static void start_variables(wsp_formula *formula) {
  const wsp_component *component = formula->component;
  formula->linears.count = formula->terms.count = formula->costs.count = 0;
  formula->variable_count = formula->assignment_count;
  formula->only_capacities = formula->only_loads = true;
  int64_t terms = formula->assignment_count;
  for (int r = 0; r < component->rules.count; r++) {
    for (int i = 0; i < component->rules.items[r].size; i++) {
      int step = component->local_step[component->rules.items[r].steps[i]];
      terms += formula->starts[step + 1] - formula->starts[step];
    }
  }
  (void)WSP_RESERVE(formula->arena, &formula->terms, terms);
  if (!component->priced || !WSP_RESERVE(formula->arena, &formula->costs, formula->variable_count))
    return;
  for (int x = 0; x < formula->assignment_count; x++)
    formula->costs.items[formula->costs.count++] = wsp_cost_of(
        component->problem->costs, component->steps[formula->step_of[x]], formula->user_of[x]);
}

bool wsp_linearize(wsp_formula *formula) {
  const wsp_component *component = formula->component;
  wsp_arena scratch = wsp_arena_on(formula->arena->context);
  int users = component->problem->workflow->user_count, keys = users;
  for (int i = 0; i < component->rules.count; i++)
    if (component->rules.items[i].links)
      keys = WSP_MAX(keys, component->rules.items[i].links->group_count);
  linearizer writer = {.formula = formula,
                       .scratch = &scratch,
                       .broken = -1,
                       .bucket_of = WSP_NEW(&scratch, int, keys),
                       .group_of = WSP_NEW(&scratch, int, users)};
  wsp_rules cliques = {0};
  start_variables(formula);
  wsp_add_cliques(&scratch, component, &cliques);
  for (int i = cliques.count - 1; i >= 0 && wsp_ok(scratch.context); i--)
    linearize_rule(&writer, &cliques.items[i], -1);
  for (int i = 0; i < component->rules.count && wsp_ok(scratch.context); i++)
    linearize_rule(&writer, &component->rules.items[i], i);
  wsp_arena_free(&scratch);
  return wsp_ok(scratch.context);
}

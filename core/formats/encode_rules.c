/* Patterns, groups and relations, in clauses and counts that either format can say. */
#include "formats/encoder.h"

static void encode_patterns(wsp_encoder *encoder, const wsp_rule *rule) {
  int first = wsp_new_variables(encoder, rule->bound);
  for (int p = 0; p < rule->bound && wsp_ok(encoder->arena->context); p++) {
    const int *labels = WSP_ROW(rule->patterns, p, rule->size);
    for (int i = 1; i < rule->size; i++) {
      for (int j = 0; j < i; j++) {
        int same = wsp_same_variable(encoder, rule->steps[j], rule->steps[i]);
        wsp_clause(encoder, -(first + p), labels[i] == labels[j] ? same : -same, 0);
      }
    }
  }
  wsp_range_literals(encoder, first, rule->bound);
  wsp_end_clause(encoder);
}

/* One variable per group, of which at most `bound` are true; each of the steps' users needs one of
 * their own groups. Returns the first variable. */
static int encode_few_groups(wsp_encoder *encoder, const wsp_links *grouping, const int *steps,
                             int size, int bound) {
  int first = wsp_new_variables(encoder, grouping->group_count);
  for (int i = 0; i < size && wsp_ok(encoder->arena->context); i++) {
    WSP_EACH_BIT(user, wsp_domain(encoder->problem, steps[i]), encoder->problem->user_words) {
      int count;
      const wsp_link *links = wsp_links_of(grouping, user, &count);
      wsp_literal(encoder, -wsp_x(encoder, steps[i], user));
      for (int g = 0; g < count; g++)
        wsp_literal(encoder, first + links[g].target);
      wsp_end_clause(encoder);
    }
  }
  wsp_range_literals(encoder, first, grouping->group_count);
  encoder->dialect->at_most(encoder, bound);
  return first;
}

static void encode_many_groups(wsp_encoder *encoder, const wsp_rule *rule) {
  int groups = rule->links->group_count;
  int *firsts = WSP_NEW(encoder->arena, int, rule->size);
  if (!firsts)
    return;
  for (int i = 0; i < rule->size; i++) {
    firsts[i] = encode_few_groups(encoder, rule->links, &rule->steps[i], 1, 1);
    wsp_range_literals(encoder, firsts[i], groups);
    wsp_end_clause(encoder);
  }
  /* Separation is said directly, as no two steps in one group, because that propagates better. */
  bool all_differ = rule->bound == rule->size;
  int used = all_differ ? 0 : wsp_new_variables(encoder, groups);
  for (int group = 0; group < groups && wsp_ok(encoder->arena->context); group++) {
    wsp_literal(encoder, all_differ ? 0 : -(used + group));
    for (int i = 0; i < rule->size; i++)
      wsp_literal(encoder, firsts[i] + group);
    (all_differ ? encoder->dialect->at_most : encoder->dialect->at_least)(encoder, 1);
  }
  if (!all_differ) {
    wsp_range_literals(encoder, used, groups);
    encoder->dialect->at_least(encoder, rule->bound);
  }
  wsp_rule users_differ = *rule;
  users_differ.type = all_differ ? WSP_RULE_APART : WSP_RULE_AT_LEAST;
  encoder->dialect->rule(encoder, &users_differ);
}

/* Each user of `step` needs a related user on `other`. */
static void encode_support(wsp_encoder *encoder, const wsp_links *relation, int step, int other) {
  wsp_make_single(encoder, step);
  WSP_EACH_BIT(user, wsp_domain(encoder->problem, step), encoder->problem->user_words) {
    int count;
    const wsp_link *links = wsp_links_of(relation, user, &count);
    wsp_literal(encoder, -wsp_x(encoder, step, user));
    for (int i = 0; i < count; i++)
      wsp_literal(encoder, wsp_x(encoder, other, links[i].target));
    wsp_end_clause(encoder);
  }
}

static void encode_relation(wsp_encoder *encoder, const wsp_rule *rule) {
  wsp_links reversed = {0};
  for (int i = 0; i < rule->links->pairs.count; i++) {
    wsp_link link = rule->links->pairs.items[i];
    int first = wsp_x(encoder, rule->steps[0], link.user);
    int second = wsp_x(encoder, rule->steps[1], link.target);
    if (first && second && rule->type == WSP_RULE_UNRELATED)
      wsp_clause(encoder, -first, -second, 0);
    else if (first && second)
      (void)WSP_PUSH(encoder->arena, &reversed.pairs, (wsp_link){link.target, link.user});
  }
  if (rule->type == WSP_RULE_UNRELATED)
    return;
  wsp_links_finish(&reversed);
  encode_support(encoder, rule->links, rule->steps[0], rule->steps[1]);
  encode_support(encoder, &reversed, rule->steps[1], rule->steps[0]);
}

void wsp_encode_common_rule(wsp_encoder *encoder, const wsp_rule *rule) {
  if (rule->type == WSP_RULE_PATTERNS)
    encode_patterns(encoder, rule);
  else if (rule->type == WSP_RULE_ONE_GROUP || rule->type == WSP_RULE_GROUPS_AT_MOST)
    encode_few_groups(encoder, rule->links, rule->steps, rule->size, rule->bound);
  else if (rule->type == WSP_RULE_GROUPS_AT_LEAST)
    encode_many_groups(encoder, rule);
  else
    encode_relation(encoder, rule);
}

/* The pattern encoding, after Karapetyan, Parkes, Gutin and Gagarin (JAIR 66, 2019). After the x
 * come the variables m(s, t), "same user", for t from the second step on and s before t. */
#include "formats/encoder.h"

/* A count over more subsets than this is written with a counter. */
enum { MOST_SUBSETS = 50000 };

static void write_clause(wsp_encoder *encoder) {
  for (int i = 0; i < encoder->pending.count; i++) {
    wsp_put_number(&encoder->body, encoder->pending.items[i]);
    wsp_append(&encoder->body, " ", 1);
  }
  wsp_append(&encoder->body, "0\n", 2);
  wsp_tick(encoder->arena->context, 30L * encoder->pending.count);
  encoder->pending.count = 0;
  encoder->constraints++;
}

/* A sequential counter: variable (i, j) is about j + 1 of the literals up to the i-th. Counting up,
 * it is true if that many are; counting down, only if. */
static void write_counter(wsp_encoder *encoder, int bound, bool up) {
  int count = encoder->pending.count;
  const int *literals = WSP_COPY(encoder->arena, int, encoder->pending.items, count);
  int first = wsp_new_variables(encoder, (int64_t)count * bound);
  encoder->pending.count = 0;
  for (int i = 0; i < count && wsp_ok(encoder->arena->context); i++) {
    int here = first + i * bound, before = here - bound;
    for (int j = 0; j < bound; j++) {
      if (up && i > 0)
        wsp_clause(encoder, -(before + j), here + j, 0);
      if (up && (i > 0 || j == 0))
        wsp_clause(encoder, -literals[i], j ? -(before + j - 1) : 0, here + j);
      if (!up)
        wsp_clause(encoder, -(here + j), i ? before + j : 0, literals[i]);
      if (!up && j > 0)
        wsp_clause(encoder, -(here + j), i ? before + j - 1 : 0, 0);
    }
    if (up && (i > 0 || bound == 0))
      wsp_clause(encoder, -literals[i], bound ? -(before + bound - 1) : 0, 0);
  }
  if (!up)
    wsp_clause(encoder, encoder->variables, 0, 0);
}

static void cnf_at_least(wsp_encoder *encoder, int bound) {
  if (bound > encoder->pending.count) {
    /* Some readers refuse the empty clause. */
    int variable = wsp_new_variables(encoder, 1);
    for (int sign = 1; sign >= -1; sign -= 2) {
      encoder->pending.count = 0;
      wsp_literal(encoder, sign * variable);
      write_clause(encoder);
    }
  } else if (bound == 1) {
    write_clause(encoder);
  } else if (bound > 1) {
    write_counter(encoder, bound, false);
  }
  encoder->pending.count = 0;
}

static void cnf_at_most(wsp_encoder *encoder, int bound) {
  if (bound < 0)
    cnf_at_least(encoder, INT32_MAX);
  else if (bound < encoder->pending.count)
    write_counter(encoder, bound, true);
  encoder->pending.count = 0;
}

static void cnf_start(wsp_encoder *encoder) {
  const wsp_problem *problem = encoder->problem;
  for (int t = 0; t < problem->step_count; t++)
    for (int s = 0; s < t; s++)
      *wsp_same_slot(encoder, s, t) = wsp_new_variables(encoder, 1);
  for (int t = 0; t < problem->step_count; t++) {
    if (problem->skipped[t])
      continue;
    wsp_step_literals(encoder, t);
    wsp_end_clause(encoder);
    for (int s = 0; s < t && wsp_ok(encoder->arena->context); s++) {
      int st = wsp_same_variable(encoder, s, t);
      wsp_define_same(encoder, st, s, t);
      for (int r = 0; r < s; r++) {
        int rs = wsp_same_variable(encoder, r, s), rt = wsp_same_variable(encoder, r, t);
        wsp_clause(encoder, -rs, -st, rt);
        wsp_clause(encoder, -rs, -rt, st);
        wsp_clause(encoder, -st, -rt, rs);
      }
    }
  }
}

static int subsets_up_to_limit(int size, int chosen) {
  int64_t count = 1;
  for (int i = 0; i < chosen && i < size - chosen && count <= MOST_SUBSETS; i++)
    count = count * (size - i) / (i + 1);
  return (int)WSP_MIN(count, MOST_SUBSETS + 1);
}

static bool next_subset(int *subset, int chosen, int size) {
  int i = chosen - 1;
  while (i >= 0 && subset[i] == size - chosen + i)
    i--;
  if (i < 0)
    return false;
  for (subset[i]++; ++i < chosen;)
    subset[i] = subset[i - 1] + 1;
  return true;
}

/* For each set of `chosen` steps: with no selector, some two share a user; else the set's selector
 * makes them all differ. */
static void write_subsets(wsp_encoder *encoder, const wsp_rule *rule, int chosen, int selector) {
  int *subset = WSP_NEW(encoder->arena, int, chosen);
  if (!subset)
    return;
  for (int i = 0; i < chosen; i++)
    subset[i] = i;
  do {
    for (int i = 1; i < chosen; i++) {
      for (int j = 0; j < i; j++) {
        int same = wsp_same_variable(encoder, rule->steps[subset[j]], rule->steps[subset[i]]);
        if (selector)
          wsp_clause(encoder, -selector, -same, 0);
        else
          wsp_literal(encoder, same);
      }
    }
    if (selector)
      selector++;
    else
      wsp_end_clause(encoder);
  } while (next_subset(subset, chosen, rule->size) && wsp_ok(encoder->arena->context));
}

/* One variable per step, true exactly if no earlier step of the scope has its user. Leaves them
 * pending. */
static void write_first_steps(wsp_encoder *encoder, const wsp_rule *rule) {
  int first = wsp_new_variables(encoder, rule->size);
  for (int i = 0; i < rule->size && wsp_ok(encoder->arena->context); i++) {
    for (int j = 0; j < i; j++)
      wsp_clause(encoder, -(first + i), -wsp_same_variable(encoder, rule->steps[j], rule->steps[i]),
                 0);
    for (int j = 0; j < i; j++)
      wsp_literal(encoder, wsp_same_variable(encoder, rule->steps[j], rule->steps[i]));
    wsp_clause(encoder, first + i, 0, 0);
  }
  wsp_range_literals(encoder, first, rule->size);
}

static void write_count(wsp_encoder *encoder, const wsp_rule *rule) {
  bool at_most = rule->type == WSP_RULE_AT_MOST;
  if (at_most ? rule->bound >= rule->size : rule->bound <= 1)
    return;
  int chosen = rule->bound + at_most, subsets = subsets_up_to_limit(rule->size, chosen);
  if (chosen > rule->size) {
    wsp_end_clause(encoder);
  } else if (subsets > MOST_SUBSETS) {
    write_first_steps(encoder, rule);
    (at_most ? cnf_at_most : cnf_at_least)(encoder, rule->bound);
  } else if (at_most) {
    write_subsets(encoder, rule, chosen, 0);
  } else {
    int first = wsp_new_variables(encoder, subsets);
    write_subsets(encoder, rule, chosen, first);
    wsp_range_literals(encoder, first, subsets);
    wsp_end_clause(encoder);
  }
}

static void cnf_rule(wsp_encoder *encoder, const wsp_rule *rule) {
  if (rule->type == WSP_RULE_AT_MOST || rule->type == WSP_RULE_AT_LEAST) {
    write_count(encoder, rule);
    return;
  }
  for (int i = 0; i < rule->size && wsp_ok(encoder->arena->context); i++) {
    for (int j = i + 1; j < rule->size; j++) {
      int same = wsp_same_variable(encoder, rule->steps[i], rule->steps[j]);
      if (rule->type == WSP_RULE_MAX_LOAD)
        wsp_literal(encoder, same);
      else
        wsp_clause(encoder, rule->type == WSP_RULE_SAME ? same : -same, 0, 0);
    }
    if (rule->type == WSP_RULE_MAX_LOAD)
      cnf_at_most(encoder, rule->bound - 1);
  }
}

const wsp_dialect wsp_cnf_dialect = {cnf_at_least, cnf_at_most, wsp_write_adders,
                                     cnf_start,    cnf_rule,    "p cnf %d %lld\n"};

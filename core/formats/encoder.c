#include "formats/encoder.h"

int wsp_new_variables(wsp_encoder *encoder, int64_t count) {
  if (encoder->variables + count >= INT32_MAX / 2) {
    wsp_fail(encoder->arena->context, WSP_INVALID, "the encoding would have too many variables");
    return 1;
  }
  encoder->variables += (int)count;
  return encoder->variables - (int)count + 1;
}

int wsp_x(const wsp_encoder *encoder, int step, int user) {
  const uint64_t *domain = wsp_domain(encoder->problem, step);
  if (!wsp_has(domain, user))
    return 0;
  return WSP_ROW(encoder->before, step, encoder->problem->user_words)[user >> 6] +
         wsp_popcount(domain[user >> 6] & (wsp_bit(user) - 1)) + 1;
}

void wsp_literal(wsp_encoder *encoder, int literal) {
  if (literal)
    (void)WSP_PUSH(encoder->arena, &encoder->pending, literal);
}

void wsp_range_literals(wsp_encoder *encoder, int first, int count) {
  for (int i = 0; i < count; i++)
    wsp_literal(encoder, first + i);
}

void wsp_step_literals(wsp_encoder *encoder, int step) {
  WSP_EACH_BIT(user, wsp_domain(encoder->problem, step), encoder->problem->user_words) {
    wsp_literal(encoder, wsp_x(encoder, step, user));
  }
}

void wsp_end_clause(wsp_encoder *encoder) {
  encoder->dialect->at_least(encoder, 1);
}

void wsp_clause(wsp_encoder *encoder, int a, int b, int c) {
  wsp_literal(encoder, a);
  wsp_literal(encoder, b);
  wsp_literal(encoder, c);
  wsp_end_clause(encoder);
}

void wsp_make_single(wsp_encoder *encoder, int step) {
  if (encoder->single[step])
    return;
  wsp_step_literals(encoder, step);
  encoder->dialect->at_most(encoder, 1);
  encoder->single[step] = true;
}

int *wsp_same_slot(const wsp_encoder *encoder, int s, int t) {
  size_t high = (size_t)WSP_MAX(s, t), low = (size_t)WSP_MIN(s, t);
  return &encoder->same[high * (high - 1) / 2 + low];
}

void wsp_define_same(wsp_encoder *encoder, int same, int s, int t) {
  const wsp_problem *problem = encoder->problem;
  for (int w = 0; w < problem->user_words && wsp_ok(encoder->arena->context); w++) {
    WSP_EACH_IN_WORD(user, wsp_domain(problem, s)[w] | wsp_domain(problem, t)[w], w * 64) {
      int first = wsp_x(encoder, s, user.at), second = wsp_x(encoder, t, user.at);
      if (first)
        wsp_clause(encoder, -same, -first, second);
      if (second)
        wsp_clause(encoder, -same, -second, first);
      if (first && second)
        wsp_clause(encoder, -first, -second, same);
    }
  }
}

int wsp_same_variable(wsp_encoder *encoder, int s, int t) {
  int *same = wsp_same_slot(encoder, s, t);
  if (!*same) {
    *same = wsp_new_variables(encoder, 1);
    wsp_define_same(encoder, *same, s, t);
  }
  return *same;
}

bool wsp_write_encoding(wsp_text *out, const wsp_workflow *workflow, wsp_encoding encoding) {
  wsp_arena *arena = out->arena;
  int steps = wsp_plan_size(workflow);
  size_t words = (size_t)steps * (size_t)workflow->user_words;
  wsp_encoder encoder = {.arena = arena,
                         .dialect = encoding == WSP_OPB ? &wsp_opb_dialect : &wsp_cnf_dialect,
                         .problem = wsp_lower(arena, workflow, false),
                         .body = wsp_text_in(arena)};
  encoder.before = WSP_NEW(arena, int, words);
  if (!encoder.problem)
    return false;
  bool pairs = encoding == WSP_CNF;
  for (int i = 0; i < encoder.problem->rules.count; i++)
    pairs |= encoder.problem->rules.items[i].type == WSP_RULE_PATTERNS;
  encoder.same = WSP_NEW(arena, int, pairs ? (size_t)steps *(size_t)(steps - 1) / 2 : 0);
  encoder.single = WSP_NEW(arena, bool, steps);
  if (!encoder.single)
    return false;
  for (size_t w = 0; w < words; w++)
    encoder.before[w] = wsp_new_variables(&encoder, wsp_popcount(encoder.problem->domains[w])) - 1;
  encoder.dialect->start(&encoder);
  for (int i = 0; i < encoder.problem->rules.count && wsp_ok(arena->context); i++) {
    const wsp_rule *rule = &encoder.problem->rules.items[i];
    if (rule->type <= WSP_RULE_MAX_LOAD)
      encoder.dialect->rule(&encoder, rule);
    else if (rule->loads)
      wsp_encode_load(&encoder, rule);
    else
      wsp_encode_common_rule(&encoder, rule);
  }
  /* Solvers refuse a file with no constraint. */
  if (encoder.constraints == 0)
    wsp_clause(&encoder, wsp_new_variables(&encoder, 1), 0, 0);
  wsp_print(out, encoder.dialect->header, encoder.variables, (long long)encoder.constraints);
  wsp_append(out, wsp_string(&encoder.body), encoder.body.length);
  return wsp_ok(arena->context);
}

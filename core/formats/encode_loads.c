/* Loads with sizes, personal bounds or a minimum: one sum for each user. */
#include "formats/encoder.h"

/* Returns the sum of the weights that it has listed. */
static int list_user_terms(wsp_encoder *encoder, const wsp_rule *rule, int user, int *weights) {
  int total = 0;
  for (int i = 0; i < rule->size; i++) {
    int x = wsp_x(encoder, rule->steps[i], user);
    if (!x)
      continue;
    total += weights[encoder->pending.count] = wsp_weight_at(rule, i);
    wsp_literal(encoder, x);
  }
  return total;
}

static void encode_user_load(wsp_encoder *encoder, const wsp_rule *rule, int user, int *weights) {
  int bound = wsp_load_bound_of(rule, user), total = list_user_terms(encoder, rule, user, weights);
  bool at_least = rule->type == WSP_RULE_LOAD_AT_LEAST;
  if (at_least ? bound == 0 : bound >= total) {
    encoder->pending.count = 0;
  } else if (at_least && bound > total) {
    encoder->pending.count = 0;
    wsp_end_clause(encoder);
  } else if (!rule->loads->weights) {
    (at_least ? encoder->dialect->at_least : encoder->dialect->at_most)(encoder, bound);
  } else {
    for (int i = 0; at_least && i < encoder->pending.count; i++)
      encoder->pending.items[i] *= -1;
    encoder->dialect->sum_at_most(encoder, weights, at_least ? total - bound : bound);
  }
}

void wsp_encode_load(wsp_encoder *encoder, const wsp_rule *rule) {
  int *weights = WSP_NEW(encoder->arena, int, rule->size);
  /* Or else one step could count towards the minimums of several users. */
  for (int i = 0; rule->type == WSP_RULE_LOAD_AT_LEAST && i < rule->size; i++)
    wsp_make_single(encoder, rule->steps[i]);
  for (int user = 0; user < encoder->problem->workflow->user_count &&
                     wsp_tick(encoder->arena->context, 20L + rule->size);
       user++)
    encode_user_load(encoder, rule, user, weights);
}

/* Adds two or three literals, of which `c` may be 0 for false. Returns the variable of their sum's
 * low bit, and the next is the carry. */
static int write_adder(wsp_encoder *encoder, int a, int b, int c) {
  int sum = wsp_new_variables(encoder, 2), carry = sum + 1;
  for (int row = 0; row < (c ? 8 : 4); row++) {
    int ones = wsp_popcount((uint64_t)row);
    wsp_literal(encoder, row & 4 ? -c : c);
    wsp_clause(encoder, row & 1 ? -a : a, row & 2 ? -b : b, ones % 2 ? sum : -sum);
  }
  const int pairs[][2] = {{a, b}, {a, c}, {b, c}};
  for (int i = 0; i < WSP_COUNT_OF(pairs); i++) {
    if (pairs[i][1])
      wsp_clause(encoder, -pairs[i][0], -pairs[i][1], carry);
    wsp_clause(encoder, pairs[i][0], pairs[i][1], -carry);
  }
  return sum;
}

/* Binary adders, whose size follows the digits of the weights. A counter's would follow their sum.
 */
void wsp_write_adders(wsp_encoder *encoder, const int *weights, int bound) {
  enum { SUM_BITS = 31 };
  wsp_arena scratch = wsp_arena_on(encoder->arena->context);
  wsp_ints columns[SUM_BITS + 1] = {0};
  int digits[SUM_BITS] = {0};
  for (int i = 0; i < encoder->pending.count; i++)
    WSP_EACH_IN_WORD(bit, (uint64_t)weights[i], 0)
      (void)WSP_PUSH(&scratch, &columns[bit.at], encoder->pending.items[i]);
  encoder->pending.count = 0;
  for (int bit = 0; bit < SUM_BITS; bit++) {
    wsp_ints *column = &columns[bit];
    int next = 0;
    while (column->count - next > 1 && wsp_ok(scratch.context)) {
      const int *inputs = column->items + next;
      int count = WSP_MIN(column->count - next, 3);
      int sum = write_adder(encoder, inputs[0], inputs[1], count > 2 ? inputs[2] : 0);
      next += count;
      (void)WSP_PUSH(&scratch, column, sum);
      (void)WSP_PUSH(&scratch, &columns[bit + 1], sum + 1);
    }
    digits[bit] = next < column->count ? column->items[next] : 0;
  }
  wsp_arena_free(&scratch);
  /* The sum is too large if it has a 1 where the bound has a 0, and all the bound's higher 1s. */
  for (int bit = 0; bit < SUM_BITS; bit++) {
    bool can_exceed = digits[bit] && !(bound >> bit & 1);
    for (int higher = bit + 1; higher < SUM_BITS; higher++)
      can_exceed &= digits[higher] || !(bound >> higher & 1);
    if (!can_exceed)
      continue;
    for (int higher = bit + 1; higher < SUM_BITS; higher++)
      wsp_literal(encoder, bound >> higher & 1 ? -digits[higher] : 0);
    wsp_clause(encoder, -digits[bit], 0, 0);
  }
}

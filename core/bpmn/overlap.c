/* Proves that two conditions cannot both hold, by finding comparisons that contradict each other.
 * Where it finds none, they are taken to overlap, which is the safe guess. */
#include "bpmn/expression.h"

/* How the left side of a comparison may stand to its right, as bits. */
enum { STANDS_BELOW = 1, STANDS_LEVEL = 2, STANDS_ABOVE = 4, STANDS_ANYHOW = 7 };

typedef struct {
  const wsp_test *test;
  bool is_negated;
} signed_test;

/* With a fact on its left. */
typedef struct {
  wsp_operand left, right;
  unsigned standings;
} plain_comparison;

static plain_comparison make_plain(signed_test one) {
  static const unsigned standings[] = {
      [WSP_EQUALS] = STANDS_LEVEL, [WSP_DIFFERS] = STANDS_BELOW | STANDS_ABOVE,
      [WSP_LESS] = STANDS_BELOW,   [WSP_NO_LESS] = STANDS_LEVEL | STANDS_ABOVE,
      [WSP_MORE] = STANDS_ABOVE,   [WSP_NO_MORE] = STANDS_BELOW | STANDS_LEVEL};
  wsp_operand left = one.test->left, right = one.test->right;
  unsigned own = standings[one.test->type] ^ (one.is_negated ? STANDS_ANYHOW : 0);
  if (right.owner == WSP_CONSTANT || (left.owner != WSP_CONSTANT && left.fact <= right.fact))
    return (plain_comparison){left, right, own};
  unsigned mirrored = (own & STANDS_LEVEL) | (own & STANDS_BELOW ? STANDS_ABOVE : 0) |
                      (own & STANDS_ABOVE ? STANDS_BELOW : 0);
  return (plain_comparison){right, left, mirrored};
}

/* The first one's constant is the smaller. */
static bool leave_no_value(unsigned low, unsigned high) {
  bool up_to_low = (low & (STANDS_BELOW | STANDS_LEVEL)) && (high & STANDS_BELOW);
  return !up_to_low && !(low & STANDS_ABOVE);
}

static bool contradict(plain_comparison a, plain_comparison b) {
  if (a.left.owner == WSP_CONSTANT || a.left.owner != b.left.owner || a.left.fact != b.left.fact ||
      a.right.owner != b.right.owner)
    return false;
  if (a.right.owner != WSP_CONSTANT)
    return a.right.fact == b.right.fact && !(a.standings & b.standings);
  wsp_value first = a.right.constant, second = b.right.constant;
  if (!(wsp_is_number(first) && wsp_is_number(second)) &&
      !(first.type == WSP_TEXT_VALUE && second.type == WSP_TEXT_VALUE))
    return false;
  int order = wsp_compare_values(first, second);
  if (order == 0)
    return !(a.standings & b.standings);
  return order < 0 ? leave_no_value(a.standings, b.standings)
                   : leave_no_value(b.standings, a.standings);
}

static signed_test without_nots(signed_test one) {
  while (one.test->type == WSP_NOT)
    one = (signed_test){one.test->first_part, !one.is_negated};
  return one;
}

static bool is_disjunction(signed_test one) {
  return one.test->type == (one.is_negated ? WSP_AND : WSP_OR);
}

static bool is_conjunction(signed_test one) {
  return one.test->type == (one.is_negated ? WSP_OR : WSP_AND);
}

/* Disjunctions are taken apart first, since each of their parts may meet another contradiction. */
static bool tests_exclude(wsp_context *context, signed_test a, signed_test b) {
  a = without_nots(a);
  b = without_nots(b);
  if (!wsp_tick(context, 30))
    return false;
  bool takes_b = !is_disjunction(a) && (is_disjunction(b) || !is_conjunction(a));
  signed_test whole = takes_b ? b : a, other = takes_b ? a : b;
  bool needs_all = is_disjunction(whole);
  if (!needs_all && !is_conjunction(whole))
    return a.test->type <= WSP_NO_MORE && b.test->type <= WSP_NO_MORE &&
           contradict(make_plain(a), make_plain(b));
  for (const wsp_test *part = whole.test->first_part; part; part = part->next_part)
    if (tests_exclude(context, (signed_test){part, whole.is_negated}, other) != needs_all)
      return !needs_all;
  return needs_all;
}

bool wsp_may_both_hold(wsp_context *context, const wsp_condition *a, const wsp_condition *b) {
  return !tests_exclude(context, (signed_test){a->root, false}, (signed_test){b->root, false});
}

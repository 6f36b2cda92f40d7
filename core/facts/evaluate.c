/* SQL's logic of three values, and a fourth for data that cannot be used. */
#include "facts/condition.h"

#include "base/bits.h"

wsp_value wsp_operand_value(const wsp_operand *operand, wsp_values values) {
  if (operand->owner == WSP_CONSTANT)
    return operand->constant;
  return values.of[operand->owner] ? values.of[operand->owner][operand->fact] : (wsp_value){0};
}

static bool is_unknown_value(wsp_value value) {
  return value.type == WSP_NULL_VALUE || value.type == WSP_NOT_GIVEN;
}

static bool is_unusable_value(wsp_value value) {
  return value.type >= WSP_BLOB_VALUE && value.type <= WSP_NO_COLUMN;
}

static wsp_truth truth_of(bool holds) {
  return holds ? WSP_IS_TRUE : WSP_IS_FALSE;
}

static bool is_flag(const wsp_operand *operand, wsp_value value, wsp_value other) {
  return operand->is_truth || (value.type == WSP_WHOLE_VALUE &&
                               (value.whole == 0 || value.whole == 1) && wsp_is_yes_or_no(other));
}

/* To say that 'yes' differs from TRUE, or that '30,000' comes before '5,000', would let a case pass
 * over an approval. */
static bool can_be_compared(const wsp_test *test, wsp_value left, wsp_value right) {
  bool orders = test->type > WSP_DIFFERS;
  if (wsp_is_number(left) == wsp_is_number(right))
    return !orders || (wsp_sorts_as_meant(left) && wsp_sorts_as_meant(right));
  return !orders && !is_flag(&test->left, left, right) && !is_flag(&test->right, right, left);
}

static wsp_truth evaluate_comparison(const wsp_test *test, wsp_values values) {
  wsp_value left = wsp_operand_value(&test->left, values);
  wsp_value right = wsp_operand_value(&test->right, values);
  if (is_unusable_value(left) || is_unusable_value(right))
    return WSP_IS_FAULTY;
  if (is_unknown_value(left) || is_unknown_value(right))
    return WSP_IS_UNKNOWN;
  if (!can_be_compared(test, left, right))
    return WSP_IS_FAULTY;
  int order = wsp_is_number(left) == wsp_is_number(right) ? wsp_compare_values(left, right) : 1;
  const bool holds[] = {[WSP_EQUALS] = order == 0,
                        [WSP_DIFFERS] = order != 0,
                        [WSP_LESS] = order<0, [WSP_NO_LESS] = order >= 0, [WSP_MORE] = order> 0,
                        [WSP_NO_MORE] = order <= 0};
  return truth_of(holds[test->type]);
}

static wsp_truth evaluate_is_null(wsp_value value) {
  if (value.type == WSP_NO_COLUMN || value.type == WSP_TWO_VALUES)
    return WSP_IS_FAULTY;
  return value.type == WSP_NOT_GIVEN ? WSP_IS_UNKNOWN : truth_of(value.type == WSP_NULL_VALUE);
}

/* WSP_DEEPEST_CONDITION bounds the recursion. */
wsp_truth wsp_evaluate_test(const wsp_test *test, wsp_values values) {
  if (test->type <= WSP_NO_MORE)
    return evaluate_comparison(test, values);
  if (test->type == WSP_IS_NULL)
    return evaluate_is_null(wsp_operand_value(&test->left, values));
  if (test->type == WSP_NOT) {
    wsp_truth truth = wsp_evaluate_test(test->first_part, values);
    return truth <= WSP_IS_TRUE ? truth_of(truth == WSP_IS_FALSE) : truth;
  }
  wsp_truth decisive = truth_of(test->type != WSP_AND), truth = truth_of(test->type == WSP_AND);
  for (const wsp_test *part = test->first_part; part; part = part->next_part) {
    wsp_truth own = wsp_evaluate_test(part, values);
    if (own == decisive)
      return own;
    truth = WSP_MAX(truth, own);
  }
  return truth;
}

static bool is_case_fact(const wsp_operand *operand, int fact) {
  return operand->owner == WSP_OF_CASE && operand->fact == fact;
}

static void list_thresholds(wsp_arena *arena, const wsp_test *test, int fact,
                            wsp_operands *thresholds) {
  for (const wsp_test *part = test->first_part; part; part = part->next_part)
    list_thresholds(arena, part, fact, thresholds);
  if (test->type > WSP_NO_MORE)
    return;
  if (is_case_fact(&test->left, fact) && test->right.owner != WSP_OF_CASE)
    (void)WSP_PUSH(arena, thresholds, test->right);
  if (is_case_fact(&test->right, fact) && test->left.owner != WSP_OF_CASE)
    (void)WSP_PUSH(arena, thresholds, test->left);
}

void wsp_list_thresholds(wsp_arena *arena, const wsp_condition *condition, int fact,
                         wsp_operands *thresholds) {
  list_thresholds(arena, condition->root, fact, thresholds);
}

bool wsp_lacks_a_fact(const wsp_condition *condition, const wsp_value *of_case) {
  WSP_EACH_IN_WORD(fact, condition->facts[WSP_OF_CASE], 0) {
    if (of_case[fact.at].type == WSP_NOT_GIVEN)
      return true;
  }
  return false;
}

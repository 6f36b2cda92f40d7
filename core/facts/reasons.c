/* Why a condition comes out as it does, with the values. */
#include "facts/condition.h"

#include <string.h>

enum { MOST_REASONS = 3 };

typedef struct {
  wsp_text *text;
  const wsp_condition *condition;
  wsp_values values;
  int told;
} reasoning;

static const char *fact_name(const reasoning *out, const wsp_operand *operand) {
  return out->condition->names->names[operand->owner][operand->fact];
}

static void say_operand(const reasoning *out, const wsp_operand *operand) {
  if (operand->owner != WSP_CONSTANT)
    wsp_print(out->text, "the %s%s", fact_name(out, operand),
              strcmp(fact_name(out, operand), "user") == 0 ? " " : " of ");
  if (operand->is_truth)
    wsp_put(out->text, operand->constant.whole ? "true" : "false");
  else
    wsp_say_value(out->text, wsp_operand_value(operand, out->values));
}

static bool say_if_missing(const reasoning *out, const wsp_operand *operand) {
  wsp_value_type type = wsp_operand_value(operand, out->values).type;
  if (type != WSP_NULL_VALUE && type != WSP_NOT_GIVEN)
    return false;
  wsp_print(out->text, "the %s is missing", fact_name(out, operand));
  return true;
}

/* Says what is so: the comparison itself if it `holds`, and else its opposite. Beside a user's
 * fact, the case's comes first and needs no name. */
static void say_comparison(const reasoning *out, const wsp_test *test, bool holds) {
  static const char *const verbs[] = {" is ",           " is not ",  " is under ",
                                      " is not under ", " is over ", " is not over "};
  static const wsp_test_type turned[] = {WSP_EQUALS,  WSP_DIFFERS, WSP_MORE,
                                         WSP_NO_MORE, WSP_LESS,    WSP_NO_LESS};
  if (say_if_missing(out, &test->left) || say_if_missing(out, &test->right))
    return;
  bool turns = test->left.owner > test->right.owner;
  const wsp_operand *first = turns ? &test->right : &test->left;
  const wsp_operand *second = turns ? &test->left : &test->right;
  if (first->owner == WSP_OF_CASE && second->owner == WSP_OF_USER)
    wsp_say_value(out->text, wsp_operand_value(first, out->values));
  else
    say_operand(out, first);
  wsp_put(out->text, verbs[(turns ? turned[test->type] : test->type) ^ !holds]);
  say_operand(out, second);
}

static void say_single_test(reasoning *out, const wsp_test *test, bool holds) {
  if (out->told++ >= MOST_REASONS)
    return;
  if (out->told > 1)
    wsp_put(out->text, " and ");
  if (test->type <= WSP_NO_MORE) {
    say_comparison(out, test, holds);
  } else if (!say_if_missing(out, &test->left)) {
    say_operand(out, &test->left);
    if (test->type == WSP_IS_NULL)
      wsp_put(out->text, " is set");
    else
      wsp_put(out->text, holds ? " is on the list" : " is not on the list");
  }
}

/* WSP_DEEPEST_CONDITION bounds the recursion. */
/* Where one part is enough to make it so, only the first such is told. */
static void say_reasons(reasoning *out, const wsp_test *test) {
  wsp_truth truth = wsp_evaluate_test(test, out->values);
  if (test->type <= WSP_IS_NULL) {
    say_single_test(out, test, truth == WSP_IS_TRUE);
    return;
  }
  bool one_is_enough = truth != (test->type == WSP_AND ? WSP_IS_TRUE : WSP_IS_FALSE);
  for (const wsp_test *part = test->first_part; part; part = part->next_part) {
    if (test->type != WSP_NOT && wsp_evaluate_test(part, out->values) != truth)
      continue;
    say_reasons(out, part);
    if (one_is_enough)
      return;
  }
}

void wsp_say_why_untrue(wsp_text *text, const wsp_condition *condition, wsp_values values) {
  say_reasons(&(reasoning){text, condition, values, 0}, condition->root);
}

static const wsp_test *find_faulty_test(const wsp_test *test, wsp_values values) {
  while (test->first_part) {
    test = test->first_part;
    while (test->next_part && wsp_evaluate_test(test, values) != WSP_IS_FAULTY)
      test = test->next_part;
  }
  return test;
}

wsp_owner wsp_say_why_faulty(wsp_text *text, const wsp_condition *condition, wsp_values values) {
  const reasoning out = {text, condition, values, 0};
  const wsp_test *test = find_faulty_test(condition->root, values);
  const wsp_operand *const sides[] = {&test->left, &test->right};
  for (int i = 0; i < WSP_COUNT_OF(sides); i++) {
    wsp_value_type type = wsp_operand_value(sides[i], values).type;
    if (type == WSP_NO_COLUMN)
      wsp_print(text, "there is no column '%s'; add it, or correct the condition",
                fact_name(&out, sides[i]));
    else if (type == WSP_TWO_VALUES)
      wsp_print(text, "two rows disagree on the %s; keep one", fact_name(&out, sides[i]));
    else if (type == WSP_BLOB_VALUE)
      wsp_print(text, "the %s is a blob; store a number or text", fact_name(&out, sides[i]));
    else
      continue;
    return sides[i]->owner;
  }
  wsp_value left = wsp_operand_value(&test->left, values),
            right = wsp_operand_value(&test->right, values);
  bool both_text = wsp_is_number(left) == wsp_is_number(right);
  int with_text = both_text ? wsp_sorts_as_meant(left) : wsp_is_number(left);
  const wsp_operand *culprit =
      sides[sides[with_text]->owner == WSP_CONSTANT ? !with_text : with_text];
  say_operand(&out, sides[with_text]);
  if (both_text) {
    wsp_put(text, " cannot be put in order; write a number as 30000, and a date as 2027-03-15");
  } else if (test->type <= WSP_DIFFERS) {
    wsp_put(text, " is text; store true or false as 1 or 0");
  } else {
    wsp_put(text, " is not a number, so it cannot be compared with ");
    say_operand(&out, sides[!with_text]);
  }
  return culprit->owner == WSP_OF_USER ? WSP_OF_USER : WSP_OF_CASE;
}

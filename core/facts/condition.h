/* A *condition* is a small part of SQL, over the *facts* of a case and of a user. It is parsed and
 * evaluated here, and nowhere else. */
#ifndef WSP_CONDITION_H
#define WSP_CONDITION_H

#include "facts/value.h"

enum { WSP_LONGEST_CONDITION = 4000, WSP_DEEPEST_CONDITION = 32, WSP_MOST_FACTS = 32 };

typedef enum {
  WSP_OF_CASE,
  WSP_OF_USER,
  WSP_FACT_OWNERS,
  WSP_CONSTANT = WSP_FACT_OWNERS
} wsp_owner;

/* The facts that a workflow's conditions name, numbered as they are met. A user's id is the fact
 * called "user". */
typedef struct {
  const char *names[WSP_FACT_OWNERS][WSP_MOST_FACTS];
  int counts[WSP_FACT_OWNERS];
} wsp_fact_names;

/* Its number, or -1. Letter case does not matter. */
int wsp_find_fact(const wsp_fact_names *names, wsp_owner owner, const char *name);

typedef struct {
  wsp_owner owner;
  int fact;
  wsp_value constant;
  bool is_truth; /* the constant was written as TRUE or FALSE */
} wsp_operand;

/* The comparisons come in pairs of opposites. */
typedef enum {
  WSP_EQUALS,
  WSP_DIFFERS,
  WSP_LESS,
  WSP_NO_LESS,
  WSP_MORE,
  WSP_NO_MORE,
  WSP_IN,      /* one of its parts, which are equalities, holds */
  WSP_IS_NULL, /* of `left` */
  WSP_NOT,
  WSP_AND,
  WSP_OR
} wsp_test_type;

typedef struct wsp_test {
  wsp_test_type type;
  wsp_operand left, right;
  struct wsp_test *first_part, *next_part; /* the second is its sibling */
} wsp_test;

typedef struct {
  const char *text;
  const wsp_test *root;
  const wsp_fact_names *names;
  uint32_t facts[WSP_FACT_OWNERS]; /* a bit for each that it names */
} wsp_condition;

/* parse.c. NULL on failure, and for a bad condition; then `fault` says what is wrong and where. */
const wsp_condition *wsp_parse_condition(wsp_arena *arena, wsp_fact_names *names, const char *text,
                                         size_t length, wsp_text *fault);

/* The values for one evaluation, by owner. Those of the user may be NULL, if none is known. */
typedef struct {
  const wsp_value *of[WSP_FACT_OWNERS];
} wsp_values;

/* With a value that it cannot use, a condition is *faulty*, unless the rest decides it. */
typedef enum { WSP_IS_FALSE, WSP_IS_TRUE, WSP_IS_UNKNOWN, WSP_IS_FAULTY } wsp_truth;

/* evaluate.c */
wsp_truth wsp_evaluate_test(const wsp_test *test, wsp_values values);
wsp_value wsp_operand_value(const wsp_operand *operand, wsp_values values);

static inline wsp_truth wsp_evaluate(const wsp_condition *condition, wsp_values values) {
  return wsp_evaluate_test(condition->root, values);
}

/* Whether it names a fact that is WSP_NOT_GIVEN. */
bool wsp_lacks_a_fact(const wsp_condition *condition, const wsp_value *of_case);

typedef WSP_LIST(wsp_operand) wsp_operands;
/* Adds the constants and the user's facts that it compares that fact of the case with. */
void wsp_list_thresholds(wsp_arena *arena, const wsp_condition *condition, int fact,
                         wsp_operands *thresholds);

/* reasons.c. For a condition that is false or unknown: "30,000 is over the approval_limit of
 * 20,000". */
void wsp_say_why_untrue(wsp_text *text, const wsp_condition *condition, wsp_values values);
/* For a faulty one. Returns whose value is likeliest to be at fault. */
wsp_owner wsp_say_why_faulty(wsp_text *text, const wsp_condition *condition, wsp_values values);

/* The facts of one case, and of a company's users. */
typedef struct {
  const wsp_fact_names *names;
  const wsp_value *of_case, *of_users; /* the second has a row for each listed user */
  int user_count;
} wsp_facts;

static inline wsp_values wsp_values_for(const wsp_facts *facts, int user) {
  wsp_values values = {{facts->of_case, NULL}};
  if (user >= 0 && user < facts->user_count)
    values.of[WSP_OF_USER] =
        facts->of_users + (size_t)user * (size_t)facts->names->counts[WSP_OF_USER];
  return values;
}

#endif

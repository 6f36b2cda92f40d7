/* Recursive descent, with SQL's precedence: a comparison binds tighter than NOT, that than AND, and
 * that than OR. */
#include "facts/condition.h"

#include <string.h>

typedef struct {
  wsp_arena *arena;
  wsp_condition *condition;
  wsp_fact_names *names;
  const char *at, *end;
  int depth;
  wsp_text *fault;
  bool failed;
} condition_parser;

static bool continues_character(char byte) {
  return (byte & 0xC0) == 0x80;
}

/* Says where, by character and by what follows. Returns NULL. */
static void *refuse_condition(condition_parser *parser, const char *problem) {
  enum { BYTES_QUOTED = 20 };
  int place = 1, length = (int)WSP_MIN(parser->end - parser->at, BYTES_QUOTED);
  if (parser->failed)
    return NULL;
  parser->failed = true;
  for (const char *at = parser->condition->text; at < parser->at; at++)
    place += !continues_character(*at);
  while (length > 0 && continues_character(parser->at[length]))
    length--;
  if (parser->at == parser->end)
    wsp_print(parser->fault, "at its end (character %d), %s", place, problem);
  else
    wsp_print(parser->fault, "at character %d (\"%.*s\"), %s", place, length, parser->at, problem);
  return NULL;
}

static void move_on(condition_parser *parser, size_t length) {
  parser->at += length;
  while (wsp_is_space(*parser->at))
    parser->at++;
}

static size_t length_of_word(const char *at) {
  size_t length = 0;
  while (wsp_is_letter(at[length]) || wsp_is_digit(at[length]) || at[length] == '_' ||
         (at[length] & 0x80))
    length++;
  return length;
}

static bool is_at_keyword(const condition_parser *parser, const char *keyword) {
  size_t length = length_of_word(parser->at);
  return length == strlen(keyword) && wsp_is_word(parser->at, length, keyword);
}

static bool take_keyword(condition_parser *parser, const char *keyword) {
  if (!is_at_keyword(parser, keyword))
    return false;
  move_on(parser, strlen(keyword));
  return true;
}

static bool take_symbol(condition_parser *parser, const char *symbol) {
  if (strncmp(parser->at, symbol, strlen(symbol)) != 0)
    return false;
  move_on(parser, strlen(symbol));
  return true;
}

/* A quote mark inside is doubled. */
static const char *take_quoted(condition_parser *parser) {
  wsp_text inside = wsp_text_in(parser->arena);
  char mark = *parser->at;
  for (const char *at = parser->at + 1; *at; at++) {
    if (*at == mark && *++at != mark) {
      move_on(parser, (size_t)(at - parser->at));
      return wsp_string(&inside);
    }
    wsp_append(&inside, at, 1);
  }
  return refuse_condition(parser, "the quote is never closed");
}

static const char *take_name(condition_parser *parser) {
  static const char *const reserved[] = {"and", "or", "not", "in", "is", "otherwise"};
  if (*parser->at == '"')
    return take_quoted(parser);
  size_t length = wsp_is_digit(*parser->at) ? 0 : length_of_word(parser->at);
  for (int i = 0; i < WSP_COUNT_OF(reserved); i++)
    if (is_at_keyword(parser, reserved[i]))
      length = 0;
  if (length == 0)
    return refuse_condition(parser, "a column, a number or 'text' should come");
  char *name = WSP_NEW(parser->arena, char, length + 1);
  if (name)
    memcpy(name, parser->at, length);
  move_on(parser, length);
  return name;
}

int wsp_find_fact(const wsp_fact_names *names, wsp_owner owner, const char *name) {
  for (int fact = 0; fact < names->counts[owner]; fact++)
    if (wsp_same_word(names->names[owner][fact], name))
      return fact;
  return -1;
}

static bool parse_fact(condition_parser *parser, wsp_operand *operand) {
  wsp_fact_names *names = parser->names;
  const char *start = parser->at, *name = "user";
  operand->owner = take_keyword(parser, "user") ? WSP_OF_USER : WSP_OF_CASE;
  if (operand->owner == WSP_OF_CASE || take_symbol(parser, "."))
    name = take_name(parser);
  if (!name)
    return false;
  const char *problem = NULL;
  operand->fact = wsp_find_fact(names, operand->owner, name);
  if (*parser->at == '(')
    problem = "there are no functions; compute the value in a column";
  else if (*parser->at == '.')
    problem = "only user may come before a point; write a fact of the case without one";
  else if (operand->fact < 0 && names->counts[operand->owner] == WSP_MOST_FACTS)
    problem = "the workflow names too many facts: the limit is 32 of a case, and 32 of a user";
  if (problem) {
    parser->at = start;
    return refuse_condition(parser, problem);
  }
  if (operand->fact < 0) {
    operand->fact = names->counts[operand->owner]++;
    names->names[operand->owner][operand->fact] = name;
  }
  parser->condition->facts[operand->owner] |= 1U << operand->fact;
  return true;
}

static wsp_operand truth_constant(bool truth) {
  return (wsp_operand){WSP_CONSTANT, .constant = {WSP_WHOLE_VALUE, .whole = truth},
                       .is_truth = true};
}

static bool parse_operand(condition_parser *parser, wsp_operand *operand) {
  *operand = (wsp_operand){.owner = WSP_CONSTANT};
  size_t length =
      wsp_read_number(parser->at, (size_t)(parser->end - parser->at), &operand->constant);
  if (length > 0 && length_of_word(parser->at + length) > 0)
    return refuse_condition(parser, "a number should be written as 5000 or 2.5");
  if (length > 0) {
    move_on(parser, length);
    return true;
  }
  if (is_at_keyword(parser, "true") || is_at_keyword(parser, "false")) {
    *operand = truth_constant(is_at_keyword(parser, "true"));
    move_on(parser, length_of_word(parser->at));
    return true;
  }
  if (is_at_keyword(parser, "null"))
    return refuse_condition(parser, "no comparison with NULL is ever true; write IS NULL");
  if (*parser->at != '\'')
    return parse_fact(parser, operand);
  const char *start = parser->at, *text = take_quoted(parser);
  if (text)
    operand->constant = wsp_text_value(parser->arena, text, strlen(text));
  if (!text || operand->constant.type != WSP_NULL_VALUE)
    return text != NULL;
  parser->at = start;
  return refuse_condition(parser, "empty text counts as NULL; write IS NULL");
}

static wsp_test *new_test(const condition_parser *parser, wsp_test test) {
  return WSP_COPY(parser->arena, wsp_test, &test, 1);
}

static wsp_test *negate_if(const condition_parser *parser, bool negated, wsp_test *test) {
  return negated && test ? new_test(parser, (wsp_test){WSP_NOT, .first_part = test}) : test;
}

static wsp_test *parse_list(condition_parser *parser, wsp_operand left) {
  wsp_test *list = new_test(parser, (wsp_test){WSP_IN, .left = left});
  if (!list || !take_symbol(parser, "("))
    return refuse_condition(parser, "a list such as ('a', 'b') should come");
  wsp_test **link = &list->first_part;
  do {
    *link = new_test(parser, (wsp_test){WSP_EQUALS, .left = left});
    if (!*link || !parse_operand(parser, &(*link)->right))
      return NULL;
    link = &(*link)->next_part;
  } while (take_symbol(parser, ","));
  return take_symbol(parser, ")") ? list : refuse_condition(parser, "a comma or ) should come");
}

/* An operand alone is true unless it is 0. */
static wsp_test *parse_comparison(condition_parser *parser) {
  static const struct {
    const char *symbol;
    wsp_test_type type;
  } comparisons[] = {{"<=", WSP_NO_MORE}, {">=", WSP_NO_LESS}, {"<>", WSP_DIFFERS},
                     {"!=", WSP_DIFFERS}, {"==", WSP_EQUALS},  {"=", WSP_EQUALS},
                     {"<", WSP_LESS},     {">", WSP_MORE}};
  wsp_test test = {WSP_DIFFERS, .right = truth_constant(false)};
  if (!parse_operand(parser, &test.left))
    return NULL;
  for (int i = 0; i < WSP_COUNT_OF(comparisons); i++) {
    if (take_symbol(parser, comparisons[i].symbol)) {
      test.type = comparisons[i].type;
      return parse_operand(parser, &test.right) ? new_test(parser, test) : NULL;
    }
  }
  bool is = take_keyword(parser, "is"), negated = take_keyword(parser, "not");
  if (is && !take_keyword(parser, "null"))
    return refuse_condition(parser, "NULL or NOT NULL should come");
  if (is)
    return negate_if(parser, negated, new_test(parser, (wsp_test){WSP_IS_NULL, .left = test.left}));
  if (take_keyword(parser, "in"))
    return negate_if(parser, negated, parse_list(parser, test.left));
  return negated ? refuse_condition(parser, "IN should come") : new_test(parser, test);
}

static wsp_test *parse_parts(condition_parser *parser, wsp_test_type joint);

static void *refuse_the_rest(condition_parser *parser, const char *expected) {
  bool in_number = *parser->at == ',' && wsp_is_digit(parser->at[1]);
  if (in_number)
    return refuse_condition(parser, "a number should be written as 5000 or 2.5");
  if (*parser->at && strchr("+-*/%", *parser->at))
    return refuse_condition(parser, "there is no arithmetic; compute the value in a column");
  return refuse_condition(parser, expected);
}

/* WSP_DEEPEST_CONDITION bounds the recursion. */
static wsp_test *parse_part(condition_parser *parser) {
  if (!is_at_keyword(parser, "not") && *parser->at != '(')
    return parse_comparison(parser);
  if (parser->depth == WSP_DEEPEST_CONDITION)
    return refuse_condition(parser, "it is too deep: the limit is 32 parentheses and NOTs");
  wsp_test *test;
  parser->depth++;
  if (take_keyword(parser, "not")) {
    test = negate_if(parser, true, parse_part(parser));
  } else {
    move_on(parser, 1);
    test = parse_parts(parser, WSP_OR);
    if (test && !take_symbol(parser, ")"))
      test = refuse_the_rest(parser, "a comparison, AND, OR or ) should come");
  }
  parser->depth--;
  return test;
}

static wsp_test *parse_parts(condition_parser *parser, wsp_test_type joint) {
  wsp_test *first = NULL, **link = &first;
  do {
    *link = joint == WSP_OR ? parse_parts(parser, WSP_AND) : parse_part(parser);
    if (!*link)
      return NULL;
    link = &(*link)->next_part;
  } while (take_keyword(parser, joint == WSP_OR ? "or" : "and"));
  return first->next_part ? new_test(parser, (wsp_test){joint, .first_part = first}) : first;
}

const wsp_condition *wsp_parse_condition(wsp_arena *arena, wsp_fact_names *names, const char *text,
                                         size_t length, wsp_text *fault) {
  size_t kept = WSP_MIN(length, WSP_LONGEST_CONDITION + 100);
  wsp_condition *condition = WSP_NEW(arena, wsp_condition, 1);
  char *own = WSP_NEW(arena, char, kept + 1);
  if (!own)
    return NULL;
  *condition = (wsp_condition){.text = memcpy(own, text, kept), .names = names};
  condition_parser parser = {arena, condition, names, own, own + kept, .fault = fault};
  if (length > WSP_LONGEST_CONDITION) {
    parser.at += WSP_LONGEST_CONDITION;
    while (parser.at > own && continues_character(*parser.at))
      parser.at--;
    return refuse_condition(&parser, "it is too long: the limit is 4,000 bytes");
  }
  move_on(&parser, 0);
  condition->root = parse_parts(&parser, WSP_OR);
  if (condition->root && parser.at < parser.end)
    return refuse_the_rest(&parser, "a comparison, AND, OR or the end should come");
  return condition->root && wsp_ok(arena->context) ? condition : NULL;
}

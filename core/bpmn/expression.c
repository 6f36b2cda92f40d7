/* Rewrites a simple expression as a condition. What the languages could read in two ways is not
 * simple. */
#include "bpmn/expression.h"

typedef struct {
  const wsp_expression_token *at;
  wsp_text out;
  bool is_code;
  int depth;
} expression_writer;

static bool skip_token(expression_writer *writer, wsp_token_type type) {
  bool is_next = writer->at->type == type;
  writer->at += is_next;
  return is_next;
}

static bool copy_token(expression_writer *writer, wsp_token_type type, const char *format) {
  if (writer->at->type == type)
    wsp_print(&writer->out, format, writer->at->text);
  return skip_token(writer, type);
}

static void put_in_quotes(wsp_text *out, const char *text, const char *quote) {
  wsp_put(out, quote);
  for (; *text; text++) {
    wsp_append(out, text, 1);
    wsp_put(out, *text == *quote ? quote : "");
  }
  wsp_put(out, quote);
}

static bool needs_quotes(const char *name) {
  static const char *const reserved[] = {"user", "in",  "is",   "otherwise", "and",
                                         "or",   "not", "null", "true",      "false"};
  for (const char *at = name; *at; at++)
    if (!wsp_is_letter(*at) && *at != '_' && !(at > name && wsp_is_digit(*at)))
      return true;
  return wsp_which_word(name, reserved, WSP_COUNT_OF(reserved)) >= 0;
}

/* Counts it in `names` if it is one. */
static bool copy_operand(expression_writer *writer, int *names) {
  const wsp_expression_token *token = writer->at;
  if (token->type < WSP_TOKEN_NAME || token->type > WSP_TOKEN_TRUTH)
    return false;
  *names += token->type == WSP_TOKEN_NAME;
  if (token->type == WSP_TOKEN_STRING ||
      (token->type == WSP_TOKEN_NAME && needs_quotes(token->text)))
    put_in_quotes(&writer->out, token->text, token->type == WSP_TOKEN_STRING ? "'" : "\"");
  else
    wsp_put(&writer->out, token->text);
  writer->at++;
  return true;
}

/* A name alone is a test only in code. In prose it is an answer, such as Yes. */
static bool copy_comparison(expression_writer *writer, bool is_negated) {
  int names = 0;
  if (!copy_operand(writer, &names))
    return false;
  if (strcmp(writer->at->text, ".equals") == 0 && skip_token(writer, WSP_TOKEN_OTHER)) {
    wsp_put(&writer->out, " = ");
    return skip_token(writer, WSP_TOKEN_OPEN) && copy_operand(writer, &names) &&
           skip_token(writer, WSP_TOKEN_CLOSE) && names > 0;
  }
  if (!copy_token(writer, WSP_TOKEN_COMPARISON, " %s "))
    return names > 0 && writer->is_code;
  /* Without a mark, `status = approved` may mean the word or a variable. */
  return !is_negated && copy_operand(writer, &names) &&
         (names == 1 || (names == 2 && writer->is_code));
}

static bool copy_expression(expression_writer *writer);

static bool copy_factor(expression_writer *writer) {
  bool is_negated = copy_token(writer, WSP_TOKEN_NOT, "%s ");
  if (!copy_token(writer, WSP_TOKEN_OPEN, "%s"))
    return copy_comparison(writer, is_negated);
  bool is_simple = ++writer->depth < WSP_DEEPEST_CONDITION / 4 && copy_expression(writer) &&
                   copy_token(writer, WSP_TOKEN_CLOSE, "%s");
  writer->depth--;
  return is_simple;
}

/* AND binds more tightly than OR in them all. */
static bool copy_expression(expression_writer *writer) {
  bool is_simple = copy_factor(writer);
  while (is_simple &&
         (copy_token(writer, WSP_TOKEN_AND, " %s ") || copy_token(writer, WSP_TOKEN_OR, " %s ")))
    is_simple = copy_factor(writer);
  return is_simple;
}

const wsp_condition *wsp_translate_expression(wsp_drawing *drawing, const char *text) {
  expression_writer writer = {.out = wsp_text_in(drawing->arena)};
  wsp_fact_names *facts = &drawing->diagram->facts, known = *facts;
  wsp_text fault = wsp_text_in(drawing->arena);
  writer.at = text ? wsp_split_expression(drawing->arena, text, &writer.is_code) : NULL;
  if (!writer.at || !copy_expression(&writer) || writer.at->type != WSP_TOKEN_END)
    return NULL;
  const wsp_condition *condition = wsp_parse_condition(
      drawing->arena, facts, wsp_string(&writer.out), writer.out.length, &fault);
  if (condition && !condition->facts[WSP_OF_USER])
    return condition;
  *facts = known;
  return NULL;
}

#include "bpmn/expression.h"

/* Longer spellings come first. */
static const struct {
  const char *spelling;
  wsp_expression_token token;
} expression_words[] = {{"===", {WSP_TOKEN_COMPARISON, "="}},
                        {"!==", {WSP_TOKEN_COMPARISON, "<>"}},
                        {"==", {WSP_TOKEN_COMPARISON, "="}},
                        {"!=", {WSP_TOKEN_COMPARISON, "<>"}},
                        {"<>", {WSP_TOKEN_COMPARISON, "<>"}},
                        {"<=", {WSP_TOKEN_COMPARISON, "<="}},
                        {">=", {WSP_TOKEN_COMPARISON, ">="}},
                        {"<", {WSP_TOKEN_COMPARISON, "<"}},
                        {">", {WSP_TOKEN_COMPARISON, ">"}},
                        {"=", {WSP_TOKEN_COMPARISON, "="}},
                        {"eq", {WSP_TOKEN_COMPARISON, "="}},
                        {"ne", {WSP_TOKEN_COMPARISON, "<>"}},
                        {"le", {WSP_TOKEN_COMPARISON, "<="}},
                        {"ge", {WSP_TOKEN_COMPARISON, ">="}},
                        {"lt", {WSP_TOKEN_COMPARISON, "<"}},
                        {"gt", {WSP_TOKEN_COMPARISON, ">"}},
                        {"&&", {WSP_TOKEN_AND, "AND"}},
                        {"and", {WSP_TOKEN_AND, "AND"}},
                        {"||", {WSP_TOKEN_OR, "OR"}},
                        {"or", {WSP_TOKEN_OR, "OR"}},
                        {"!", {WSP_TOKEN_NOT, "NOT"}},
                        {"not", {WSP_TOKEN_NOT, "NOT"}},
                        {"true()", {WSP_TOKEN_TRUTH, "TRUE"}},
                        {"false()", {WSP_TOKEN_TRUTH, "FALSE"}},
                        {"true", {WSP_TOKEN_TRUTH, "TRUE"}},
                        {"false", {WSP_TOKEN_TRUTH, "FALSE"}},
                        {"null", {WSP_TOKEN_OTHER, "NULL"}},
                        {"none", {WSP_TOKEN_OTHER, "NULL"}},
                        {"undefined", {WSP_TOKEN_OTHER, "NULL"}},
                        {"empty", {WSP_TOKEN_OTHER, "NULL"}},
                        {"(", {WSP_TOKEN_OPEN, "("}},
                        {")", {WSP_TOKEN_CLOSE, ")"}}};

typedef struct {
  wsp_arena *arena;
  const char *at;
  bool is_code;
  WSP_LIST(wsp_expression_token) tokens;
} expression_scanner;

static bool is_name_character(char c) {
  return wsp_is_letter(c) || wsp_is_digit(c) || c == '_' || (c & 0x80);
}

static bool take_spelling(expression_scanner *scanner, const char *spelling) {
  size_t length = 0;
  while (spelling[length] && wsp_lower_case(scanner->at[length]) == spelling[length])
    length++;
  if (spelling[length] ||
      (is_name_character(spelling[length - 1]) && is_name_character(scanner->at[length])))
    return false;
  scanner->at += length;
  return true;
}

static wsp_expression_token take_text(expression_scanner *scanner, wsp_token_type type,
                                      size_t length) {
  char *text = WSP_NEW(scanner->arena, char, length + 1);
  if (text)
    memcpy(text, scanner->at, length);
  scanner->at += length;
  return (wsp_expression_token){type, text ? text : ""};
}

/* The languages differ in their escapes, so a string with one is not read. */
static wsp_expression_token take_string(expression_scanner *scanner) {
  const char stops[] = {*scanner->at++, '\\', '\0'};
  wsp_expression_token token = take_text(scanner, WSP_TOKEN_STRING, strcspn(scanner->at, stops));
  token.type = *scanner->at == stops[0] ? WSP_TOKEN_STRING : WSP_TOKEN_OTHER;
  scanner->at += *scanner->at != '\0';
  return token;
}

static wsp_expression_token take_number(expression_scanner *scanner) {
  const char *end = scanner->at + 1 + strspn(scanner->at + 1, "0123456789");
  if (*end == '.' && wsp_is_digit(end[1]))
    end += 1 + strspn(end + 1, "0123456789");
  return take_text(scanner,
                   is_name_character(*end) || *end == '.' ? WSP_TOKEN_OTHER : WSP_TOKEN_NUMBER,
                   (size_t)(end - scanner->at));
}

/* Such as getDataObject('amount'). */
static bool take_getter(expression_scanner *scanner, wsp_expression_token *token) {
  static const char *const getters[] = {"bpmn:getdataobject(", "bpmn2:getdataobject(",
                                        "getdataobject(", "execution.getvariable(",
                                        "kcontext.getvariable("};
  for (int i = 0; i < WSP_COUNT_OF(getters); i++) {
    if (!take_spelling(scanner, getters[i]))
      continue;
    *token = *scanner->at == '\'' || *scanner->at == '"'
                 ? take_string(scanner)
                 : (wsp_expression_token){WSP_TOKEN_OTHER, ""};
    token->type = token->type == WSP_TOKEN_STRING && take_spelling(scanner, ")") ? WSP_TOKEN_NAME
                                                                                 : WSP_TOKEN_OTHER;
    scanner->is_code = true;
    return true;
  }
  return false;
}

static wsp_expression_token take_token(expression_scanner *scanner) {
  wsp_expression_token token;
  const char *at = scanner->at;
  if (*at == '\'' || *at == '"')
    return take_string(scanner);
  if (wsp_is_digit(*at) || (*at == '-' && wsp_is_digit(at[1])))
    return take_number(scanner);
  for (int i = 0; i < WSP_COUNT_OF(expression_words); i++)
    if (take_spelling(scanner, expression_words[i].spelling))
      return expression_words[i].token;
  if (take_getter(scanner, &token))
    return token;
  if (take_spelling(scanner, ".equals"))
    return (wsp_expression_token){WSP_TOKEN_OTHER, ".equals"};
  if (*at == '$' && is_name_character(at[1])) { /* XPath's variable */
    at = ++scanner->at;
    scanner->is_code = true;
  }
  while (is_name_character(*at))
    at++;
  return at > scanner->at ? take_text(scanner, WSP_TOKEN_NAME, (size_t)(at - scanner->at))
                          : take_text(scanner, WSP_TOKEN_OTHER, 1);
}

/* Takes off ${ and }, FEEL's =, or Java's return and semicolon. */
static void unwrap_expression(expression_scanner *scanner) {
  size_t length = strlen(scanner->at);
  const char *text = scanner->at;
  wsp_trim(&text, &length);
  scanner->at = text;
  bool is_braced = length > 2 && strchr("$#", text[0]) && text[1] == '{' && text[length - 1] == '}';
  if (is_braced)
    scanner->at += 2;
  scanner->is_code = is_braced || take_spelling(scanner, "=") || take_spelling(scanner, "return");
  length -= (size_t)(scanner->at - text);
  length -= length > 0 && (is_braced || scanner->at[length - 1] == ';');
  scanner->at = take_text(scanner, WSP_TOKEN_OTHER, length).text;
}

const wsp_expression_token *wsp_split_expression(wsp_arena *arena, const char *text,
                                                 bool *is_code) {
  expression_scanner scanner = {.arena = arena,
                                .at = strlen(text) > WSP_LONGEST_CONDITION ? "?" : text};
  unwrap_expression(&scanner);
  while (*(scanner.at += strspn(scanner.at, " \t\r\n")) && wsp_tick(arena->context, 200)) {
    wsp_expression_token token = take_token(&scanner);
    (void)WSP_PUSH(arena, &scanner.tokens, token);
  }
  *is_code = scanner.is_code;
  return WSP_PUSH(arena, &scanner.tokens, (wsp_expression_token){WSP_TOKEN_END, ""}) &&
                 wsp_ok(arena->context)
             ? scanner.tokens.items
             : NULL;
}

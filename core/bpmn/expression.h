/* The tokens of an expression, as far as JUEL, FEEL, XPath, Java and Python agree on them. */
#ifndef WSP_EXPRESSION_H
#define WSP_EXPRESSION_H

#include "bpmn/drawing.h"

typedef enum {
  WSP_TOKEN_END,
  WSP_TOKEN_OTHER,
  WSP_TOKEN_NAME,
  WSP_TOKEN_NUMBER,
  WSP_TOKEN_STRING, /* without its quotes */
  WSP_TOKEN_TRUTH,
  WSP_TOKEN_COMPARISON,
  WSP_TOKEN_AND,
  WSP_TOKEN_OR,
  WSP_TOKEN_NOT,
  WSP_TOKEN_OPEN,
  WSP_TOKEN_CLOSE
} wsp_token_type;

typedef struct {
  wsp_token_type type;
  const char *text; /* an operator or a truth as SQL spells it */
} wsp_expression_token;

/* They end with WSP_TOKEN_END. NULL on failure. `is_code` receives whether the text was marked as
 * an expression, as by ${...}, and so is no prose. */
const wsp_expression_token *wsp_split_expression(wsp_arena *arena, const char *text, bool *is_code);

/* As a condition of wspext's, whose facts join the diagram's. NULL unless it is made of simple
 * comparisons. */
const wsp_condition *wsp_translate_expression(wsp_drawing *drawing, const char *text);

/* overlap.c. For conditions that were translated with the same facts. True if in doubt. */
bool wsp_may_both_hold(wsp_context *context, const wsp_condition *a, const wsp_condition *b);

/* mappings.c. A variable of the expression that one of those activities sets for its inside, or
 * NULL. */
const char *wsp_find_mapped_variable(const wsp_drawing *drawing, const wsp_nesting *nesting,
                                     const char *expression);

#endif

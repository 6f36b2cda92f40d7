/* How many people a multi-instance activity needs. Where that is in doubt, more is the safe side.
 */
#include "bpmn/expression.h"
#include "model/terms.h"

static bool is_token_among(const wsp_expression_token *token, const char *first,
                           const char *second) {
  return token->type == WSP_TOKEN_NAME &&
         (strcmp(token->text, first) == 0 || strcmp(token->text, second) == 0);
}

static bool counts_completed(const wsp_expression_token *token) {
  return is_token_among(token, "nrOfCompletedInstances", "numberOfCompletedInstances");
}

/* In millionths; -1 if it is no number, or is too large to be a count. */
static int64_t millionths_of(const wsp_expression_token *token) {
  const int64_t most = (int64_t)1000000 * WSP_MOST_NEEDED;
  int64_t value = 0, worth = 1000000;
  const char *at = token->text;
  if (token->type != WSP_TOKEN_NUMBER)
    return -1;
  for (; wsp_is_digit(*at) && value <= most; at++)
    value = 10 * value + worth * (*at - '0');
  if (*at == '.')
    for (at++; wsp_is_digit(*at); at++)
      value += (worth /= 10) * (*at - '0');
  return !*at && value <= most ? value : -1;
}

/* The least whole number that meets a comparison with so many millionths; 0 if that is no lower
 * bound. */
static int least_count(const char *comparison, int64_t millionths) {
  if (millionths < 0 || *comparison == '<')
    return 0;
  int64_t count =
      strcmp(comparison, ">") == 0 ? millionths / 1000000 + 1 : (millionths + 999999) / 1000000;
  return (int)WSP_MIN(WSP_MAX(count, 1), WSP_MOST_NEEDED);
}

/* For the tokens from `at` on, as in `nrOfCompletedInstances >= 2`; 0 if they are not like that. */
static int count_in_comparison(const wsp_expression_token *at, int instances, int *length) {
  bool is_share = counts_completed(at) && strcmp(at[1].text, "/") == 0 &&
                  is_token_among(at + 2, "nrOfInstances", "numberOfInstances");
  const wsp_expression_token *comparison = at + (is_share ? 3 : 1);
  *length = (int)(comparison - at) + 2;
  if (comparison->type != WSP_TOKEN_COMPARISON)
    return 0;
  if (counts_completed(comparison + 1) && *comparison->text != '>' &&
      strcmp(comparison->text, "<>") != 0)
    return least_count(strcmp(comparison->text, "<") == 0 ? ">" : ">=", millionths_of(at));
  if (!counts_completed(at) || (is_share && instances <= 0))
    return 0;
  if (!is_share && is_token_among(comparison + 1, "nrOfInstances", "numberOfInstances"))
    return *comparison->text == '<' ? 0 : instances;
  int64_t bound = millionths_of(comparison + 1);
  return least_count(comparison->text, is_share && bound >= 0 ? bound * instances : bound);
}

/* Another part that is joined by OR, such as a rejection, can only end it sooner. */
static int count_to_complete(const wsp_drawing *drawing, const char *text, int instances,
                             bool *is_whole) {
  bool is_code;
  const wsp_expression_token *tokens = wsp_split_expression(drawing->arena, text, &is_code);
  int count = 0, length = 0;
  *is_whole = true;
  for (const wsp_expression_token *at = tokens; at && at->type != WSP_TOKEN_END; at++) {
    bool starts = at == tokens || at[-1].type == WSP_TOKEN_OR || at[-1].type == WSP_TOKEN_OPEN;
    int own = starts && count == 0 ? count_in_comparison(at, instances, &length) : 0;
    if (at->type == WSP_TOKEN_AND || (at->type == WSP_TOKEN_NOT && at[1].type == WSP_TOKEN_OPEN))
      return 0;
    if (own != 0 && (at[length].type == WSP_TOKEN_END || at[length].type == WSP_TOKEN_OR ||
                     at[length].type == WSP_TOKEN_CLOSE)) {
      count = own;
      at += length - 1;
    } else if (at->type != WSP_TOKEN_OPEN && at->type != WSP_TOKEN_CLOSE) {
      *is_whole = false;
    }
  }
  return count;
}

static const char *collection_of(const wsp_drawing *drawing, const wsp_element *loop) {
  const wsp_element *zeebe = wsp_extension_named(loop, "loopCharacteristics");
  const char *named =
      zeebe ? wsp_attribute(zeebe, "inputCollection") : wsp_vendor_attribute(loop, "collection");
  const wsp_element *input = wsp_child_named(loop, "loopDataInputRef");
  const wsp_shape *data = wsp_referent(drawing, input, "loopDataInputRef");
  if (*named)
    return wsp_tidy_name(drawing->arena, named, strlen(named));
  return data && data->label ? data->label : wsp_text_of(drawing, input);
}

/* WSP_NEEDS_ALL if only a case can tell, and then `source` says from what. */
static int count_stated_instances(const wsp_drawing *drawing, const wsp_element *loop,
                                  const char **source) {
  const char *cardinality = wsp_text_of(drawing, wsp_child_named(loop, "loopCardinality"));
  bool is_code;
  const wsp_expression_token *tokens =
      cardinality ? wsp_split_expression(drawing->arena, cardinality, &is_code) : NULL;
  int64_t number = tokens && tokens->type != WSP_TOKEN_END && tokens[1].type == WSP_TOKEN_END
                       ? millionths_of(tokens)
                       : -1;
  *source = cardinality ? cardinality : collection_of(drawing, loop);
  return number > 0 ? least_count("=", number) : *source ? WSP_NEEDS_ALL : 0;
}

int wsp_count_instances(wsp_drawing *drawing, const wsp_shape *activity) {
  const wsp_element *loop = wsp_child_named(activity->element, "multiInstanceLoopCharacteristics");
  if (!loop || !wsp_steps_in(activity))
    return 0;
  const char *source,
      *completion = wsp_text_of(drawing, wsp_child_named(loop, "completionCondition"));
  bool is_whole = true;
  int instances = count_stated_instances(drawing, loop, &source);
  int enough = completion ? count_to_complete(drawing, completion, instances, &is_whole) : 0;
  int needs = enough == 0 ? instances : instances > 0 ? WSP_MIN(enough, instances) : enough;
  if (wsp_steps_in(activity) > 1 || needs == 0) {
    wsp_remark(drawing, activity,
               "runs in several instances, %s; here it may repeat, but once is enough",
               needs ? "and has several steps" : "but the diagram does not say how many");
    return 0;
  }
  if (needs == WSP_NEEDS_ALL)
    wsp_remark(drawing, activity,
               "has as many instances as %s gives, so it is taken to need all to whom "
               "wsp_case_users grants it; for a fixed number, set 'needs' in wsp_step_terms",
               source);
  if (completion && (!is_whole || enough == 0))
    wsp_remark(drawing, activity,
               "may end early by %s, which is carried over only as far as it is a count; a "
               "rejection ends the case",
               completion);
  return needs;
}

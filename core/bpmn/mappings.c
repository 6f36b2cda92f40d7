/* A call or a sub-process may give a variable a value of its own. Inside, that name then does not
 * mean the case's fact. */
#include "bpmn/expression.h"

static bool is_same_name(const char *a, const char *b) {
  return a && strcmp(a, b) == 0;
}

/* Whether it sets the variable to anything but the outer one of that name. */
static bool extension_sets(const wsp_drawing *drawing, const wsp_element *mapping,
                           const char *variable) {
  const char *source = wsp_attribute(mapping, "source");
  if (strcmp(mapping->name, "inputParameter") == 0) /* Camunda 7's */
    return is_same_name(wsp_attribute(mapping, "name"), variable) &&
           !is_same_name(wsp_variable_in(drawing, wsp_string(&mapping->text)), variable);
  if (!is_same_name(wsp_attribute(mapping, "target"), variable))
    return false;
  if (strcmp(mapping->name, "input") == 0) /* Zeebe's, where a source with no = is a text */
    return !is_same_name(wsp_variable_in(drawing, source), variable);
  const char *expression = wsp_attribute(mapping, "sourceExpression");
  return strcmp(mapping->name, "in") == 0 &&
         !is_same_name(*expression ? wsp_variable_in(drawing, expression) : source, variable);
}

static bool some_extension_sets(const wsp_drawing *drawing, const wsp_element *parent,
                                const char *variable) {
  WSP_EACH_CHILD(child, parent) {
    if (wsp_tick(drawing->context, 50) &&
        (extension_sets(drawing, child, variable) || some_extension_sets(drawing, child, variable)))
      return true;
  }
  return false;
}

/* Each instance has its own member of the collection. */
static bool loop_sets(const wsp_element *loop, const char *variable) {
  const wsp_element *zeebe = wsp_extension_named(loop, "loopCharacteristics");
  const wsp_element *item = wsp_child_named(loop, "inputDataItem");
  return is_same_name(wsp_vendor_attribute(loop, "elementVariable"), variable) ||
         (zeebe && is_same_name(wsp_attribute(zeebe, "inputElement"), variable)) ||
         (item && is_same_name(wsp_attribute(item, "name"), variable));
}

static bool child_sets(const wsp_drawing *drawing, const wsp_element *child, const char *variable) {
  if (wsp_is_element(child, "extensionElements"))
    return some_extension_sets(drawing, child, variable);
  if (wsp_is_element(child, "multiInstanceLoopCharacteristics"))
    return loop_sets(child, variable);
  return wsp_is_element(child, "dataInputAssociation") &&
         is_same_name(wsp_name_of_data(drawing, child, "targetRef"), variable) &&
         (wsp_child_named(child, "transformation") ||
          !is_same_name(wsp_name_of_data(drawing, child, "sourceRef"), variable));
}

static bool is_mapped_around(const wsp_drawing *drawing, const wsp_nesting *nesting,
                             const char *variable) {
  for (; nesting; nesting = nesting->outer) {
    WSP_EACH_CHILD(child, nesting->activity->element) {
      if (wsp_tick(drawing->context, 100) && child_sets(drawing, child, variable))
        return true;
    }
  }
  return false;
}

const char *wsp_find_mapped_variable(const wsp_drawing *drawing, const wsp_nesting *nesting,
                                     const char *expression) {
  bool is_code;
  const wsp_expression_token *token =
      nesting && expression ? wsp_split_expression(drawing->arena, expression, &is_code) : NULL;
  for (; token && token->type != WSP_TOKEN_END; token++)
    if (token->type == WSP_TOKEN_NAME && is_mapped_around(drawing, nesting, token->text))
      return token->text;
  return NULL;
}

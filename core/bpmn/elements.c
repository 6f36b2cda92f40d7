/* Looks at BPMN's elements, and names them in messages. */
#include "bpmn/drawing.h"

/* Tools differ in the scheme and in the date of the namespace. */
bool wsp_is_element(const wsp_element *element, const char *name) {
  const char *own = strstr(element->space, "omg.org/spec/BPMN/");
  return (!name || strcmp(element->name, name) == 0) && own && strstr(own, "/MODEL");
}

const wsp_element *wsp_child_named(const wsp_element *element, const char *name) {
  WSP_EACH_CHILD(child, element) {
    if (wsp_is_element(child, name))
      return child;
  }
  return NULL;
}

const char *wsp_attribute(const wsp_element *element, const char *name) {
  for (const char *const *at = element->attributes; *at; at += 2)
    if (strcmp(*at, name) == 0)
      return at[1];
  return "";
}

bool wsp_flag(const wsp_element *element, const char *name, bool otherwise) {
  const char *value = wsp_attribute(element, name);
  size_t length = strlen(value);
  return length ? wsp_is_word(value, length, "true") || wsp_is_word(value, length, "1") : otherwise;
}

static int compare_to_reference(const char *id, const char *reference, size_t length) {
  int order = strncmp(id, reference, length);
  return order ? order : id[length] != '\0';
}

static wsp_shape *find_by_id(const wsp_shapes *shapes, const char *id, size_t length) {
  int low = 0;
  for (int high = shapes->count; low < high;) {
    int middle = low + (high - low) / 2;
    if (compare_to_reference(shapes->items[middle]->id, id, length) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  bool found = low < shapes->count && compare_to_reference(shapes->items[low]->id, id, length) == 0;
  return found ? shapes->items[low] : NULL;
}

/* Some references may have a namespace's prefix. */
wsp_shape *wsp_find_shape(const wsp_drawing *drawing, const char *reference) {
  size_t length = strlen(reference);
  wsp_trim(&reference, &length);
  wsp_shape *found = find_by_id(&drawing->by_id, reference, length);
  const char *colon = memchr(reference, ':', length);
  if (found || !colon)
    return found;
  return find_by_id(&drawing->by_id, colon + 1, length - (size_t)(colon + 1 - reference));
}

wsp_shape *wsp_referent(const wsp_drawing *drawing, const wsp_element *element, const char *name) {
  return wsp_is_element(element, name) ? wsp_find_shape(drawing, wsp_string(&element->text)) : NULL;
}

const char *wsp_describe_shape(const wsp_drawing *drawing, const wsp_shape *shape) {
  wsp_text text = wsp_text_in(drawing->arena);
  wsp_put(&text, shape->element->name);
  if (shape->label)
    wsp_print(&text, " '%s'", shape->label);
  if (shape->id)
    wsp_print(&text, " (id '%s')", shape->id);
  else
    wsp_print(&text, " (line %d)", shape->element->line);
  return wsp_string(&text);
}

bool wsp_refuse_shape(const wsp_drawing *drawing, const wsp_shape *shape, const char *reason) {
  return wsp_fail(drawing->context, WSP_INVALID,
                  "%s %s; change the diagram, or pass {\"flow\":false} to take the steps and roles "
                  "alone",
                  wsp_describe_shape(drawing, shape), reason);
}

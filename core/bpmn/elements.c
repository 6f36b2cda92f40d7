/* Looks at BPMN's elements. */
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

const char *wsp_vendor_attribute(const wsp_element *element, const char *name) {
  for (const char *const *at = element->attributes; *at; at += 2)
    if (strcmp(strchr(*at, ':') ? strchr(*at, ':') + 1 : *at, name) == 0 && *at[1])
      return at[1];
  return "";
}

const wsp_element *wsp_extension_named(const wsp_element *element, const char *name) {
  const wsp_element *extensions = wsp_child_named(element, "extensionElements");
  const wsp_element *extension = extensions ? extensions->first : NULL;
  while (extension && strcmp(extension->name, name) != 0)
    extension = extension->next;
  return extension;
}

const char *wsp_text_of(const wsp_drawing *drawing, const wsp_element *element) {
  return element ? wsp_tidy_name(drawing->arena, wsp_string(&element->text), element->text.length)
                 : NULL;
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

static int compare_to_id(const wsp_shape *shape, int file, const char *id, size_t length) {
  return shape->file != file ? shape->file - file : compare_to_reference(shape->id, id, length);
}

static wsp_shape *find_by_id(const wsp_shapes *shapes, int file, const char *id, size_t length) {
  int low = 0;
  for (int high = shapes->count; low < high;) {
    int middle = low + (high - low) / 2;
    if (compare_to_id(shapes->items[middle], file, id, length) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  bool found = low < shapes->count && compare_to_id(shapes->items[low], file, id, length) == 0;
  return found ? shapes->items[low] : NULL;
}

/* Some references may have a namespace's prefix. */
wsp_shape *wsp_find_shape(const wsp_drawing *drawing, int file, const char *reference) {
  size_t length = strlen(reference);
  wsp_trim(&reference, &length);
  wsp_shape *found = find_by_id(&drawing->by_id, file, reference, length);
  const char *colon = memchr(reference, ':', length);
  if (found || !colon)
    return found;
  return find_by_id(&drawing->by_id, file, colon + 1, length - (size_t)(colon + 1 - reference));
}

wsp_shape *wsp_shape_named_by(const wsp_drawing *drawing, const wsp_element *element,
                              const char *attribute) {
  return wsp_find_shape(drawing, wsp_shape_of(drawing, element)->file,
                        wsp_attribute(element, attribute));
}

wsp_shape *wsp_referent(const wsp_drawing *drawing, const wsp_element *element, const char *name) {
  return element && wsp_is_element(element, name)
             ? wsp_find_shape(drawing, wsp_shape_of(drawing, element)->file,
                              wsp_string(&element->text))
             : NULL;
}

const char *wsp_name_of_data(const wsp_drawing *drawing, const wsp_element *association,
                             const char *end) {
  const wsp_element *reference = wsp_child_named(association, end);
  const wsp_shape *data = wsp_referent(drawing, reference, end);
  return data && data->label ? data->label : wsp_text_of(drawing, reference);
}

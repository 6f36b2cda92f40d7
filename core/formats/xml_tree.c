/* Builds the tree of an XML document, and resolves its prefixes. */
#include "formats/xml.h"

#include <string.h>

typedef struct {
  wsp_arena *arena;
  wsp_xml *xml;
  wsp_element *open;
} tree_builder;

static const char *copy_string(wsp_arena *arena, const char *text) {
  return WSP_COPY(arena, char, text, strlen(text) + 1);
}

static const char *find_namespace(wsp_context *context, const wsp_element *element,
                                  const char *prefix, size_t length) {
  for (; element; element = element->parent)
    for (const char *const *at = element->attributes; *at && wsp_tick(context, 5); at += 2)
      if (strncmp(*at, "xmlns", 5) == 0 &&
          (length ? (*at)[5] == ':' && strncmp(*at + 6, prefix, length) == 0 && !(*at)[6 + length]
                  : !(*at)[5]))
        return at[1];
  return "";
}

static bool add_element(void *state, const wsp_xml_tag *tag) {
  tree_builder *builder = state;
  wsp_arena *arena = builder->arena;
  int count = 0;
  while (tag->attributes[count])
    count++;
  const char **copies = WSP_NEW(arena, const char *, count + 1);
  for (int i = 0; copies && i < count; i++)
    copies[i] = copy_string(arena, tag->attributes[i]);
  const char *local = copy_string(arena, tag->local_name);
  wsp_element *parent = builder->open, *element = WSP_NEW(arena, wsp_element, 1);
  if (!element || !copies)
    return false;
  *element = (wsp_element){.name = local,
                           .attributes = copies,
                           .text = wsp_text_in(arena),
                           .parent = parent,
                           .number = builder->xml->count++,
                           .line = tag->line};
  size_t prefix = tag->local_name == tag->name ? 0 : (size_t)(tag->local_name - tag->name) - 1;
  element->space = find_namespace(arena->context, element, tag->name, prefix);
  if (parent) {
    *(parent->last ? &parent->last->next : &parent->first) = element;
    parent->last = element;
  } else {
    builder->xml->root = element;
  }
  builder->open = element;
  return true;
}

static bool close_element(void *state, int depth) {
  (void)depth;
  tree_builder *builder = state;
  builder->open = builder->open->parent;
  return true;
}

/* Most text is only the indentation between elements. */
static bool add_element_text(void *state, const char *text, size_t length) {
  tree_builder *builder = state;
  const char *start = text;
  size_t rest = length;
  wsp_trim(&start, &rest);
  if (rest || builder->open->text.length)
    wsp_append(&builder->open->text, text, length);
  return true;
}

bool wsp_read_xml(wsp_arena *arena, const wsp_heap *heap, const char *content, wsp_xml *xml) {
  size_t size = strlen(content);
  if (size > WSP_MAX_XML_BYTES)
    return wsp_fail(arena->context, WSP_INVALID, "the XML is too large: the limit is %d MB",
                    WSP_MAX_XML_BYTES >> 20);
  *xml = (wsp_xml){0};
  tree_builder builder = {arena, xml, NULL};
  const wsp_xml_handlers handlers = {add_element, close_element, add_element_text, &builder};
  wsp_source *source = wsp_open_source(arena, (const unsigned char *)content, size, WSP_NOT_PACKED);
  return source &&
         wsp_stream_xml(arena->context, heap, (wsp_xml_file){source, NULL, true}, &handlers);
}

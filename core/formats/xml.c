/* Builds the tree with expat. Prefixes are resolved here, since expat would copy a namespace's URI
 * for every attribute, and its memory could then not be bounded beforehand. */
#include "formats/xml.h"

#ifndef WSP_EXPAT

bool wsp_read_xml(wsp_arena *arena, const wsp_heap *heap, const char *content, wsp_xml *xml) {
  (void)heap, (void)content, (void)xml;
  return wsp_fail(arena->context, WSP_INVALID,
                  "this build cannot read BPMN, since it was made without expat; install expat's "
                  "headers (libexpat1-dev on Debian) and build again");
}

#else

#include <expat.h>
#include <string.h>

/* More than expat takes: it copies the input, and keeps a record for each distinct name. */
enum { EXPAT_PER_BYTE = 6, EXPAT_PER_NAME = 200 };

typedef struct {
  wsp_arena *arena;
  XML_Parser parser;
  wsp_xml *xml;
  wsp_element *open;
  int depth;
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

static bool add_element(tree_builder *builder, const char *name, const char **attributes) {
  wsp_arena *arena = builder->arena;
  int count = 0, line = (int)XML_GetCurrentLineNumber(builder->parser);
  if (++builder->depth > WSP_MAX_XML_DEPTH)
    return wsp_fail(arena->context, WSP_INVALID, "line %d: elements are nested more than %d deep",
                    line, WSP_MAX_XML_DEPTH);
  while (attributes[count])
    count++;
  const char *colon = strchr(name, ':'), **copies = WSP_NEW(arena, const char *, count + 1);
  for (int i = 0; copies && i < count; i++)
    copies[i] = copy_string(arena, attributes[i]);
  const char *local = copy_string(arena, colon ? colon + 1 : name);
  wsp_element *parent = builder->open, *element = WSP_NEW(arena, wsp_element, 1);
  if (!element || !copies)
    return false;
  *element = (wsp_element){.name = local,
                           .attributes = copies,
                           .text = wsp_text_in(arena),
                           .parent = parent,
                           .number = builder->xml->count++,
                           .line = line};
  element->space =
      find_namespace(arena->context, element, name, colon ? (size_t)(colon - name) : 0);
  if (parent) {
    *(parent->last ? &parent->last->next : &parent->first) = element;
    parent->last = element;
  } else {
    builder->xml->root = element;
  }
  builder->open = element;
  return wsp_tick(arena->context, 500);
}

static void XMLCALL start_element(void *data, const char *name, const char **attributes) {
  tree_builder *builder = data;
  if (!wsp_ok(builder->arena->context) || !add_element(builder, name, attributes))
    XML_StopParser(builder->parser, XML_FALSE);
}

static void XMLCALL end_element(void *data, const char *name) {
  (void)name;
  tree_builder *builder = data;
  builder->depth--;
  if (wsp_ok(builder->arena->context))
    builder->open = builder->open->parent;
}

/* Most text is only the indentation between elements. */
static void XMLCALL add_element_text(void *data, const char *text, int length) {
  tree_builder *builder = data;
  const char *start = text;
  size_t rest = (size_t)length;
  wsp_trim(&start, &rest);
  if (!wsp_tick(builder->arena->context, 20 + length))
    XML_StopParser(builder->parser, XML_FALSE);
  else if (rest || builder->open->text.length)
    wsp_append(&builder->open->text, text, (size_t)length);
}

static void XMLCALL refuse_doctype(void *data, const char *name, const char *system_id,
                                   const char *public_id, int has_subset) {
  (void)name, (void)system_id, (void)public_id, (void)has_subset;
  tree_builder *builder = data;
  wsp_fail(builder->arena->context, WSP_INVALID,
           "line %d: a DOCTYPE is not allowed, and BPMN needs none; delete it",
           (int)XML_GetCurrentLineNumber(builder->parser));
  XML_StopParser(builder->parser, XML_FALSE);
}

static void parse_document(tree_builder *builder, const char *content, size_t size,
                           int blank_lines) {
  wsp_context *context = builder->arena->context;
  XML_SetUserData(builder->parser, builder);
  XML_SetElementHandler(builder->parser, start_element, end_element);
  XML_SetCharacterDataHandler(builder->parser, add_element_text);
  XML_SetStartDoctypeDeclHandler(builder->parser, refuse_doctype);
  if (XML_Parse(builder->parser, content, (int)size, XML_TRUE) == XML_STATUS_OK)
    return;
  enum XML_Error error = XML_GetErrorCode(builder->parser);
  if (error == XML_ERROR_NO_MEMORY)
    wsp_fail(context, WSP_NO_MEMORY, "out of memory");
  wsp_fail(context, WSP_INVALID, "line %d: the XML is damaged or cut short: %s",
           blank_lines + (int)XML_GetCurrentLineNumber(builder->parser), XML_ErrorString(error));
}

bool wsp_read_xml(wsp_arena *arena, const wsp_heap *heap, const char *content, wsp_xml *xml) {
  wsp_context *context = arena->context;
  int blank_lines = 0;
  for (; wsp_is_space(*content); content++) /* XML allows nothing before its declaration */
    blank_lines += *content == '\n';
  size_t size = strlen(content), reserved = 0;
  if (size > WSP_MAX_XML_BYTES)
    return wsp_fail(context, WSP_INVALID, "the XML is too large: the limit is %d MB",
                    WSP_MAX_XML_BYTES >> 20);
  for (size_t i = 0; i < size && reserved < SIZE_MAX / 2; i++)
    reserved += EXPAT_PER_BYTE + (content[i] == '<' || content[i] == '=' ? EXPAT_PER_NAME : 0);
  if (!wsp_memory_fits(context, reserved))
    return false;
  const XML_Memory_Handling_Suite suite = {heap->allocate, heap->resize, heap->release};
  tree_builder builder = {arena, XML_ParserCreate_MM("UTF-8", &suite, NULL), xml, NULL, 0};
  if (!builder.parser)
    return wsp_fail(context, WSP_NO_MEMORY, "out of memory");
  *xml = (wsp_xml){0};
  context->memory_used += reserved;
  parse_document(&builder, content, size, blank_lines);
  XML_ParserFree(builder.parser);
  context->memory_used -= reserved;
  return wsp_ok(context);
}

#endif

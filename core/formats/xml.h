/* An XML document as a tree. */
#ifndef WSP_XML_H
#define WSP_XML_H

#include "base/text.h"

enum { WSP_MAX_XML_DEPTH = 100, WSP_MAX_XML_BYTES = 64 << 20 };

typedef struct wsp_element wsp_element;

struct wsp_element {
  const char *space, *name;      /* the namespace's URI, or "", and the local name */
  const char *const *attributes; /* a name as written and its value, and so on until NULL */
  wsp_text text;
  wsp_element *parent, *first, *last, *next;
  int number, line;
};

#define WSP_EACH_CHILD(child, element)                                                             \
  for (const wsp_element *(child) = (element)->first; (child); (child) = (child)->next)

/* expat's allocator takes no context, so it cannot be the host's of wsp_context. */
typedef struct {
  void *(*allocate)(size_t size);
  void *(*resize)(void *memory, size_t size);
  void (*release)(void *memory);
} wsp_heap;

typedef struct {
  const wsp_element *root;
  int count; /* elements are numbered from 0 in the document's order */
} wsp_xml;

/* Reads UTF-8, whatever it declares. Fails in a build without expat. */
bool wsp_read_xml(wsp_arena *arena, const wsp_heap *heap, const char *content, wsp_xml *xml);

#endif

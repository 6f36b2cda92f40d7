/* An XML document as a stream of events, or as a tree. */
#ifndef WSP_XML_H
#define WSP_XML_H

#include "formats/xml_text.h"

enum { WSP_MAX_XML_DEPTH = 100 };

/* expat's allocator takes no context, so it cannot be the host's of wsp_context. */
typedef struct {
  void *(*allocate)(size_t size);
  void *(*resize)(void *memory, size_t size);
  void (*release)(void *memory);
} wsp_heap;

/* A start tag. Its strings last as long as the handler runs. */
typedef struct {
  const char *name, *local_name; /* as written, and without its prefix */
  const char *const *attributes; /* a name as written and its value, and so on until NULL */
  int depth;                     /* the root's is 1 */
  int line;
} wsp_xml_tag;

/* Each returns whether to read on. `text` may be NULL, and gets a text in any number of parts. */
typedef struct {
  bool (*start)(void *state, const wsp_xml_tag *tag);
  bool (*end)(void *state, int depth);
  bool (*text)(void *state, const char *text, size_t length);
  void *state;
} wsp_xml_handlers;

/* `encoding` and `as_text` are as for wsp_decode_file. */
typedef struct {
  wsp_source *source;
  const char *encoding;
  bool as_text;
} wsp_xml_file;

/* xml.c. Holds no more than a piece of the file at a time. Returns whether the context is sound,
 * also if a handler has stopped it. Fails in a build without expat. */
bool wsp_stream_xml(wsp_context *context, const wsp_heap *heap, wsp_xml_file file,
                    const wsp_xml_handlers *handlers);

typedef struct wsp_element wsp_element;

struct wsp_element {
  const char *space, *name;      /* the namespace's URI, or "", and the local name */
  const char *const *attributes; /* as in wsp_xml_tag */
  wsp_text text;
  wsp_element *parent, *first, *last, *next;
  int number, line;
};

#define WSP_EACH_CHILD(child, element)                                                             \
  for (const wsp_element *(child) = (element)->first; (child); (child) = (child)->next)

typedef struct {
  wsp_element *root;
  int count; /* elements are numbered from 0 in the document's order */
} wsp_xml;

/* xml_tree.c. Reads UTF-8, whatever it declares. */
bool wsp_read_xml(wsp_arena *arena, const wsp_heap *heap, const char *content, wsp_xml *xml);

#endif

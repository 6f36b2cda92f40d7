/* An Office Open XML file is a zip file of XML *parts*, which name each other by *relationships*.
 */
#ifndef WSP_OFFICE_PARTS_H
#define WSP_OFFICE_PARTS_H

#include "formats/xml.h"
#include "formats/zip.h"

typedef struct {
  wsp_arena *arena;
  wsp_heap heap;
  wsp_zip zip;
} wsp_package;

/* A reader numbers the elements that it wants from 1. The root's parent is 0. */
typedef struct {
  int element, parent;
  const char *local_name;
} wsp_wanted_element;

/* Only wanted elements reach the handlers, which return whether to read on. `end` may be NULL. */
typedef struct {
  const wsp_wanted_element *wanted;
  int wanted_count;
  bool (*start)(void *state, int element, const wsp_xml_tag *tag);
  bool (*end)(void *state, int element);
  void *state;
  wsp_text *text; /* gains the text of the elements from `first_with_text` on; may be NULL */
  int first_with_text;
} wsp_part_reader;

/* Fails if the part is missing or has another root. */
bool wsp_read_part(wsp_package *package, const char *path, const wsp_part_reader *reader);

typedef struct {
  const char *id, *path;
  const char *type; /* the last word of its URI, which is the same in strict files */
} wsp_relationship;

typedef WSP_LIST(wsp_relationship) wsp_relationships;

/* Those of a part, or with "" of the whole file. There may be none. */
bool wsp_read_relationships(wsp_package *package, const char *path, wsp_relationships *found);
/* The path of the first of that type, or NULL. */
const char *wsp_related_part(const wsp_relationships *relationships, const char *type);

/* By its local name. NULL if the tag has none. */
const char *wsp_tag_attribute(const wsp_xml_tag *tag, const char *name);
bool wsp_tag_flag(const wsp_xml_tag *tag, const char *name);
/* -1 if the text is NULL, or is not a whole number that fits. */
int wsp_whole_number(const char *text);

/* Turns each _xHHHH_ from `start` on into its character. */
void wsp_undo_escapes(wsp_text *text, size_t start);

/* Fails, and returns false. */
bool wsp_workbook_damaged(wsp_context *context, const char *reason);

#endif

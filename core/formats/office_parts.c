#include "formats/office_parts.h"

#include "formats/bytes.h"

#include <limits.h>
#include <string.h>

bool wsp_workbook_damaged(wsp_context *context, const char *reason) {
  return wsp_fail(context, WSP_INVALID,
                  "the workbook is damaged: %s; save it again from a spreadsheet", reason);
}

const char *wsp_tag_attribute(const wsp_xml_tag *tag, const char *name) {
  for (const char *const *at = tag->attributes; *at; at += 2) {
    const char *colon = strchr(*at, ':');
    if (strcmp(colon ? colon + 1 : *at, name) == 0 && strncmp(*at, "xmlns:", 6) != 0)
      return at[1];
  }
  return NULL;
}

bool wsp_tag_flag(const wsp_xml_tag *tag, const char *name) {
  static const char *const yes[] = {"1", "true"};
  return wsp_which_word(wsp_tag_attribute(tag, name), yes, WSP_COUNT_OF(yes)) >= 0;
}

int wsp_whole_number(const char *text) {
  size_t length = text ? strlen(text) : 0;
  wsp_trim(&text, &length);
  int number = 0;
  for (size_t i = 0; i < length; i++) {
    if (!wsp_is_digit(text[i]) || number >= INT_MAX / 10)
      return -1;
    number = number * 10 + (text[i] - '0');
  }
  return length ? number : -1;
}

/* -1 unless the text starts with that many hexadecimal digits. */
static int32_t leading_hex(const char *text, int digits) {
  int32_t number = 0;
  for (int i = 0; i < digits; i++) {
    char digit = wsp_lower_case(text[i]);
    if (wsp_is_digit(digit))
      number = number * 16 + (digit - '0');
    else if (digit >= 'a' && digit <= 'f')
      number = number * 16 + (digit - 'a' + 10);
    else
      return -1;
  }
  return number;
}

enum { OFFICE_ESCAPE_LENGTH = 7 };

/* The UTF-16 unit of an escape at the start of the text, or -1. */
static int32_t escaped_unit(const char *text) {
  int32_t unit = text[0] == '_' && text[1] == 'x' ? leading_hex(text + 2, 4) : -1;
  return unit >= 0 && text[OFFICE_ESCAPE_LENGTH - 1] == '_' ? unit : -1;
}

void wsp_undo_escapes(wsp_text *text, size_t start) {
  char *out = text->bytes ? strchr(text->bytes + start, '_') : NULL;
  if (!out)
    return;
  for (const char *at = out; *at;) {
    int32_t code = escaped_unit(at);
    if (code < 0) {
      *out++ = *at++;
      continue;
    }
    at += OFFICE_ESCAPE_LENGTH;
    int32_t low = escaped_unit(at);
    if (code >= 0xD800 && code < 0xDC00 && low >= 0xDC00 && low < 0xE000) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
      at += OFFICE_ESCAPE_LENGTH;
    } else if (code == 0 || (code >= 0xD800 && code < 0xE000)) {
      code = 0xFFFD;
    }
    out = wsp_put_utf8(out, (uint32_t)code);
  }
  *out = '\0';
  text->length = (size_t)(out - text->bytes);
}

enum { UNWANTED_ELEMENT = -1 };

typedef struct {
  wsp_context *context;
  const wsp_part_reader *reader;
  int depth;
  int elements[WSP_MAX_XML_DEPTH + 1]; /* the open ones, by depth */
  bool is_wrapper[WSP_MAX_XML_DEPTH + 1];
  bool refused; /* by a handler, whose message stands as it is */
} part_walk;

static int wanted_element(const wsp_part_reader *reader, int parent, const char *name) {
  for (int i = 0; i < reader->wanted_count; i++)
    if (reader->wanted[i].parent == parent && strcmp(reader->wanted[i].local_name, name) == 0)
      return reader->wanted[i].element;
  return UNWANTED_ELEMENT;
}

/* A program may offer a Choice in its own markup. The Fallback beside it is for everyone else. */
static bool enter_part_element(void *state, const wsp_xml_tag *tag) {
  part_walk *walk = state;
  const wsp_part_reader *reader = walk->reader;
  int parent = walk->elements[tag->depth - 1];
  int element = wanted_element(reader, parent, tag->local_name);
  if (element == UNWANTED_ELEMENT && tag->depth == 1) {
    walk->refused = true;
    return wsp_fail(walk->context, WSP_INVALID,
                    "the content is an Office file with a <%.40s> where a workbook has a <%s>; "
                    "save the sheet as .xlsx or CSV",
                    tag->local_name, reader->wanted[0].local_name);
  }
  bool is_wrapper =
      element == UNWANTED_ELEMENT && (strcmp(tag->local_name, "AlternateContent") == 0 ||
                                      strcmp(tag->local_name, "Fallback") == 0);
  walk->depth = tag->depth;
  walk->is_wrapper[tag->depth] = is_wrapper;
  walk->elements[tag->depth] = is_wrapper ? parent : element;
  if (element != UNWANTED_ELEMENT)
    walk->refused = !reader->start(reader->state, element, tag);
  return !walk->refused;
}

static bool leave_part_element(void *state, int depth) {
  part_walk *walk = state;
  const wsp_part_reader *reader = walk->reader;
  walk->depth = depth - 1;
  if (reader->end && walk->elements[depth] != UNWANTED_ELEMENT && !walk->is_wrapper[depth])
    walk->refused = !reader->end(reader->state, walk->elements[depth]);
  return !walk->refused;
}

static bool gather_part_text(void *state, const char *text, size_t length) {
  const part_walk *walk = state;
  if (walk->reader->text && walk->elements[walk->depth] >= walk->reader->first_with_text)
    wsp_append(walk->reader->text, text, length);
  return true;
}

/* "line 2" means nothing to someone who passed a workbook. */
static void blame_part(wsp_context *context, const char *path) {
  char reason[WSP_MESSAGE_SIZE];
  if (context->status != WSP_INVALID || !strstr(context->message, "line "))
    return;
  memcpy(reason, context->message, sizeof reason);
  context->status = WSP_OK;
  wsp_fail(context, WSP_INVALID, "the workbook is damaged: in its part %s, %s", path, reason);
}

bool wsp_read_part(wsp_package *package, const char *path, const wsp_part_reader *reader) {
  wsp_context *context = package->arena->context;
  const wsp_zip_member *member = wsp_find_member(&package->zip, path);
  if (!member)
    return wsp_fail(context, WSP_INVALID,
                    "the workbook is damaged: its part %s is missing; save it again from a "
                    "spreadsheet",
                    path);
  wsp_arena scratch = wsp_arena_on(context);
  part_walk walk = {.context = context, .reader = reader};
  const wsp_xml_handlers handlers = {enter_part_element, leave_part_element, gather_part_text,
                                     &walk};
  wsp_xml_file file = {.source = wsp_open_member(&scratch, &package->zip, member)};
  if (file.source && !wsp_stream_xml(context, &package->heap, file, &handlers) && !walk.refused)
    blame_part(context, path);
  wsp_arena_free(&scratch);
  return wsp_ok(context);
}

/* With its last slash. */
static size_t folder_length(const char *path, size_t length) {
  while (length > 0 && path[length - 1] != '/')
    length--;
  return length;
}

/* A target is a URI, relative to the folder of the part that names it. */
static const char *resolve_target(wsp_arena *arena, const char *from, const char *target) {
  size_t length = *target == '/' ? 0 : folder_length(from, strlen(from));
  char *path = WSP_NEW(arena, char, length + strlen(target) + 1);
  if (!path)
    return NULL;
  memcpy(path, from, length);
  while (*target) {
    size_t size = strcspn(target, "/\\");
    const char *next = target + size + (target[size] != '\0');
    if (size == 2 && strncmp(target, "..", 2) == 0) {
      length = length ? folder_length(path, length - 1) : 0;
    } else if (size > 1 || (size == 1 && *target != '.')) {
      memcpy(path + length, target, size);
      length += size;
      if (target[size])
        path[length++] = '/';
    }
    target = next;
  }
  path[length] = '\0';
  return path;
}

typedef struct {
  wsp_arena *arena;
  const char *from;
  wsp_relationships *found;
} relationship_reading;

enum { RELS_ROOT = 1, RELS_ITEM };

static bool add_relationship(void *state, int element, const wsp_xml_tag *tag) {
  const relationship_reading *reading = state;
  wsp_arena *arena = reading->arena;
  const char *id = wsp_tag_attribute(tag, "Id"), *type = wsp_tag_attribute(tag, "Type"),
             *target = wsp_tag_attribute(tag, "Target");
  if (element != RELS_ITEM || !id || !type || !target)
    return true;
  type += folder_length(type, strlen(type));
  wsp_relationship item = {.id = WSP_COPY(arena, char, id, strlen(id) + 1),
                           .type = WSP_COPY(arena, char, type, strlen(type) + 1),
                           .path = resolve_target(arena, reading->from, target)};
  return wsp_tick(arena->context, (int64_t)strlen(reading->from)) &&
         WSP_PUSH(arena, reading->found, item);
}

bool wsp_read_relationships(wsp_package *package, const char *path, wsp_relationships *found) {
  static const wsp_wanted_element wanted[] = {{RELS_ROOT, 0, "Relationships"},
                                              {RELS_ITEM, RELS_ROOT, "Relationship"}};
  *found = (wsp_relationships){0};
  size_t folder = folder_length(path, strlen(path));
  wsp_text name = wsp_text_in(package->arena);
  wsp_print(&name, "%.*s_rels/%s.rels", (int)folder, path, path + folder);
  if (!wsp_find_member(&package->zip, wsp_string(&name)))
    return wsp_ok(package->arena->context);
  relationship_reading reading = {package->arena, path, found};
  const wsp_part_reader reader = {wanted, WSP_COUNT_OF(wanted), add_relationship,
                                  .state = &reading};
  return wsp_read_part(package, wsp_string(&name), &reader);
}

const char *wsp_related_part(const wsp_relationships *relationships, const char *type) {
  WSP_EACH(item, relationships) {
    if (strcmp(item->type, type) == 0)
      return item->path;
  }
  return NULL;
}

/* Streams XML through expat. Its allocator cannot count, so more than it could take is charged to
 * the context beforehand: for the longest stretch that it has had to hold, and for each distinct
 * name. It resolves no prefixes, since it would copy a namespace's URI for every attribute. */
#include "formats/xml.h"

#ifndef WSP_EXPAT

bool wsp_stream_xml(wsp_context *context, const wsp_heap *heap, wsp_xml_file file,
                    const wsp_xml_handlers *handlers) {
  (void)heap, (void)file, (void)handlers;
  return wsp_fail(context, WSP_INVALID,
                  "this build cannot read BPMN, XES or workbooks, since it was made without expat; "
                  "install expat's "
                  "headers (libexpat1-dev on Debian) and build again");
}

#else

#include <expat.h>
#include <limits.h>
#include <string.h>

enum { EXPAT_PER_BYTE = 8, EXPAT_PER_NAME = 200 };
enum { NAME_SLOTS = 512, NAME_SLOT_SIZE = 32 };

/* Text that expat may be holding, since it has not seen the end of a tag or comment. */
typedef struct {
  size_t bytes, attributes;
} held_text;

typedef struct {
  wsp_context *context;
  XML_Parser parser;
  const wsp_xml_handlers *handlers;
  int depth, blank_lines;
  bool started, stopped;
  bool advanced; /* expat has got past something in the latest piece */
  held_text held;
  size_t charged, charged_for_text;
  char (*names)[NAME_SLOT_SIZE]; /* a hash table of some that have been charged for */
  int name_count;
} xml_stream;

static int current_line(const xml_stream *stream) {
  uint64_t line = (uint64_t)stream->blank_lines + XML_GetCurrentLineNumber(stream->parser);
  return (int)WSP_MIN(line, INT_MAX);
}

static bool charge_for_expat(xml_stream *stream, uint64_t bytes) {
  wsp_context *context = stream->context;
  size_t size = (size_t)WSP_MIN(bytes, SIZE_MAX / 2);
  if (!wsp_memory_fits(context, size))
    return false;
  stream->charged += size;
  context->memory_used += size;
  return true;
}

/* A name that does not fit into the table is charged for each time. */
static bool charge_for_name(xml_stream *stream, const char *name) {
  size_t length = 0, slot = 0;
  for (; name[length]; length++)
    slot = slot * 31 + (unsigned char)name[length];
  for (slot %= NAME_SLOTS; *stream->names[slot]; slot = (slot + 1) % NAME_SLOTS)
    if (strcmp(stream->names[slot], name) == 0)
      return true;
  if (length < NAME_SLOT_SIZE && stream->name_count < NAME_SLOTS / 2) {
    memcpy(stream->names[slot], name, length);
    stream->name_count++;
  }
  return charge_for_expat(stream, EXPAT_PER_NAME + (uint64_t)EXPAT_PER_BYTE * length);
}

static void stop_unless(xml_stream *stream, bool goes_on) {
  stream->advanced = true;
  if (stream->stopped || (goes_on && wsp_tick(stream->context, 100)))
    return;
  stream->stopped = true;
  XML_StopParser(stream->parser, XML_FALSE);
}

static bool pass_start_tag(xml_stream *stream, const char *name, const char **attributes) {
  const char *colon = strchr(name, ':');
  wsp_xml_tag tag = {name, colon ? colon + 1 : name, attributes, ++stream->depth,
                     current_line(stream)};
  if (tag.depth > WSP_MAX_XML_DEPTH)
    return wsp_fail(stream->context, WSP_INVALID, "line %d: elements are nested more than %d deep",
                    tag.line, WSP_MAX_XML_DEPTH);
  for (const char **at = attributes; *at; at += 2)
    if (!charge_for_name(stream, *at))
      return false;
  return charge_for_name(stream, name) && stream->handlers->start(stream->handlers->state, &tag);
}

/* expat may call a handler or two after it has been stopped. */
static void XMLCALL start_element(void *data, const char *name, const char **attributes) {
  xml_stream *stream = data;
  stop_unless(stream, !stream->stopped && pass_start_tag(stream, name, attributes));
}

static void XMLCALL end_element(void *data, const char *name) {
  (void)name;
  xml_stream *stream = data;
  stop_unless(stream,
              !stream->stopped && stream->handlers->end(stream->handlers->state, stream->depth--));
}

static void XMLCALL pass_text(void *data, const char *text, int length) {
  xml_stream *stream = data;
  const wsp_xml_handlers *handlers = stream->handlers;
  stop_unless(stream, !stream->stopped && (!handlers->text ||
                                           handlers->text(handlers->state, text, (size_t)length)));
}

static void XMLCALL pass_over_markup(void *data, const char *text, int length) {
  (void)text, (void)length;
  stop_unless(data, true);
}

static void XMLCALL refuse_doctype(void *data, const char *name, const char *system_id,
                                   const char *public_id, int has_subset) {
  (void)name, (void)system_id, (void)public_id, (void)has_subset;
  xml_stream *stream = data;
  stop_unless(stream,
              wsp_fail(stream->context, WSP_INVALID,
                       "line %d: a DOCTYPE is not allowed, and BPMN and XES need none; delete it",
                       current_line(stream)));
}

static bool charge_for_held_text(xml_stream *stream) {
  uint64_t needed = (uint64_t)EXPAT_PER_BYTE * stream->held.bytes +
                    (uint64_t)EXPAT_PER_NAME * stream->held.attributes;
  if (needed <= stream->charged_for_text)
    return true;
  if (!charge_for_expat(stream, needed - stream->charged_for_text))
    return false;
  stream->charged_for_text = (size_t)needed;
  return true;
}

static bool run_expat(xml_stream *stream, const char *text, size_t size, bool is_last) {
  if (XML_Parse(stream->parser, text, (int)size, is_last) == XML_STATUS_OK || stream->stopped)
    return !stream->stopped;
  enum XML_Error error = XML_GetErrorCode(stream->parser);
  if (error == XML_ERROR_NO_MEMORY)
    return wsp_fail(stream->context, WSP_NO_MEMORY, "out of memory");
  return wsp_fail(stream->context, WSP_INVALID, "line %d: the XML is damaged or cut short: %s",
                  current_line(stream), XML_ErrorString(error));
}

static bool parse_piece(xml_stream *stream, const char *text) {
  if (!stream->started) /* XML allows nothing before its declaration */
    for (; wsp_is_space(*text); text++)
      stream->blank_lines += *text == '\n';
  stream->started = true;
  if (stream->held.bytes > WSP_MAX_XML_BYTES && !stream->advanced)
    return wsp_fail(stream->context, WSP_INVALID,
                    "line %d: a tag or a comment is too large: the limit is %d MB",
                    current_line(stream), WSP_MAX_XML_BYTES >> 20);
  held_text piece = {strlen(text), 0};
  for (size_t i = 0; i < piece.bytes; i++)
    piece.attributes += text[i] == '=';
  stream->held.bytes += piece.bytes;
  stream->held.attributes += piece.attributes;
  stream->advanced = false;
  if (!charge_for_held_text(stream) || !run_expat(stream, text, piece.bytes, false))
    return false;
  if (stream->advanced)
    stream->held = piece;
  return true;
}

/* expat scans an unfinished tag again with each piece, so the pieces double until it ends. */
static void parse_pieces(xml_stream *stream, wsp_xml_text *file) {
  wsp_arena scratch = wsp_arena_on(stream->context);
  for (bool more = true; more; wsp_arena_free(&scratch)) {
    const char *text = wsp_next_xml_text(file, &scratch, stream->advanced ? 0 : stream->held.bytes);
    more = text && parse_piece(stream, text);
  }
  if (wsp_ok(stream->context) && !stream->stopped)
    run_expat(stream, "", 0, true);
}

bool wsp_stream_xml(wsp_context *context, const wsp_heap *heap, wsp_xml_file file,
                    const wsp_xml_handlers *handlers) {
  const XML_Memory_Handling_Suite suite = {heap->allocate, heap->resize, heap->release};
  wsp_arena arena = wsp_arena_on(context);
  wsp_xml_text text = {file.source, file.encoding, file.as_text, .bytes = wsp_text_in(&arena)};
  xml_stream stream = {context, .handlers = handlers,
                       .names = wsp_alloc(&arena, NAME_SLOTS, NAME_SLOT_SIZE)};
  stream.parser = stream.names ? XML_ParserCreate_MM("UTF-8", &suite, NULL) : NULL;
  if (stream.parser) {
    XML_SetUserData(stream.parser, &stream);
    XML_SetElementHandler(stream.parser, start_element, end_element);
    XML_SetCharacterDataHandler(stream.parser, pass_text);
    XML_SetDefaultHandlerExpand(stream.parser, pass_over_markup);
    XML_SetStartDoctypeDeclHandler(stream.parser, refuse_doctype);
    parse_pieces(&stream, &text);
    XML_ParserFree(stream.parser);
  } else {
    wsp_fail(context, WSP_NO_MEMORY, "out of memory");
  }
  context->memory_used -= stream.charged;
  wsp_arena_free(&arena);
  return wsp_ok(context);
}

#endif

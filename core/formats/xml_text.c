/* A piece ends after a '>', so no character is cut in two. Each is decoded behind the file's
 * *head*, which holds the byte-order mark and the declaration, and so as the whole file would be.
 */
#include "formats/xml_text.h"

#include "formats/bytes.h"

#include <string.h>

bool wsp_starts_with_tag(const unsigned char *bytes, size_t size) {
  size_t at = 0;
  while (at < size && (!bytes[at] || strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", bytes[at])))
    at++;
  return at < size && bytes[at] == '<';
}

static bool gather_bytes(wsp_xml_text *file, size_t wanted) {
  wsp_context *context = file->bytes.arena->context;
  while (file->bytes.length < wanted && !file->ended && wsp_ok(context)) {
    if (!file->unread_size && !wsp_next_piece(file->source, &file->unread, &file->unread_size)) {
      file->ended = true;
      break;
    }
    size_t size = WSP_MIN(file->unread_size, wanted - file->bytes.length);
    wsp_append(&file->bytes, (const char *)file->unread, size);
    file->unread += size;
    file->unread_size -= size;
  }
  return wsp_tick(context, (int64_t)file->bytes.length);
}

static bool has_character(const wsp_xml_text *file, size_t at, char character) {
  for (size_t i = 0; i < file->width; i++)
    if (file->bytes.bytes[at + i] != (i == file->low ? character : '\0'))
      return false;
  return true;
}

/* The zeros after the first '<' tell UTF-16 and UTF-32. Returns whether the head is there. */
static bool find_head(wsp_xml_text *file) {
  const char *bytes = wsp_string(&file->bytes), *tag = memchr(bytes, '<', file->bytes.length);
  size_t at = tag ? (size_t)(tag - bytes) : 0;
  if (!tag || at + 4 > file->bytes.length)
    return false;
  file->width = 1;
  if (!tag[1])
    file->width = tag[2] || tag[3] ? 2 : 4;
  file->low = at % file->width;
  for (at -= file->low; !file->head && at + file->width <= file->bytes.length; at += file->width)
    if (has_character(file, at, '>'))
      file->head = at + file->width;
  return file->head > 0;
}

/* Where a piece can end, or 0. In the encodings that shift by ESC, only a line's end is safe. */
static size_t find_piece_end(wsp_xml_text *file) {
  if (!file->head && !find_head(file))
    return 0;
  bool shifts = file->width == 1 && memchr(file->bytes.bytes, '\x1B', file->bytes.length);
  size_t end = file->bytes.length - file->bytes.length % file->width;
  while (end > file->head && !has_character(file, end - file->width, shifts ? '\n' : '>'))
    end -= file->width;
  return end > file->head ? end : 0;
}

static int64_t count_line_ends(const char *text) {
  int64_t count = 0;
  for (; (text = strchr(text, '\n')); text++)
    count++;
  return count;
}

/* One name must not be read in two ways, so all pieces must have been taken alike. */
static bool check_one_encoding(wsp_xml_text *file, const char *text, size_t end) {
  const char *bytes = file->bytes.bytes;
  size_t length = strlen(text), mark = end >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
  unsigned char all = 0;
  for (size_t i = 0; i < length; i++)
    all |= (unsigned char)text[i];
  if (all & 0x80)
    *(length == end - mark && memcmp(text, bytes + mark, length) == 0 ? &file->kept
                                                                      : &file->converted) = true;
  return !file->kept || !file->converted ||
         wsp_fail(
             file->bytes.arena->context, WSP_INVALID,
             "after line %lld: the content is partly UTF-8 and partly not; save it as UTF-8, or "
             "name its encoding, as in {\"encoding\":\"windows-1250\"}",
             (long long)file->lines + 1);
}

const char *wsp_next_xml_text(wsp_xml_text *file, wsp_arena *scratch, size_t least) {
  size_t given = file->head, end = 0;
  size_t wanted = file->bytes.length + WSP_MAX(least, WSP_PIECE_SIZE) + file->head;
  for (; !end; wanted *= 2) {
    if (!gather_bytes(file, wanted) || file->bytes.length == given)
      return NULL;
    end = file->ended ? file->bytes.length : find_piece_end(file);
    if (!end && wanted >= WSP_MAX_XML_BYTES) {
      wsp_fail(scratch->context, WSP_INVALID,
               "after line %lld: a tag or a text is too large: the limit is %d MB",
               (long long)file->lines + 1, WSP_MAX_XML_BYTES >> 20);
      return NULL;
    }
  }
  char *bytes = file->bytes.bytes;
  const char *text = wsp_decode_from_line(scratch, (const unsigned char *)bytes, end,
                                          file->encoding, file->as_text, file->lines + 1);
  if (!text || !check_one_encoding(file, text, end))
    return NULL;
  const char *head_end = strchr(text, '>'), *rest = head_end ? head_end + 1 : text;
  file->lines += count_line_ends(rest);
  memmove(bytes + file->head, bytes + end, file->bytes.length - end);
  file->bytes.length -= end - file->head;
  return given ? rest : text;
}

/* Text files as people save them. */
#include "wsp.h"

#include <string.h>

static char *put_utf8(char *out, uint32_t code) {
  int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = (char)(extra ? (0xFF80U >> extra) | code >> (6 * extra) : code);
  while (extra-- > 0)
    *out++ = (char)(0x80 | (code >> (6 * extra) & 0x3F));
  return out;
}

/* `high` is the offset of the more significant byte in each pair. Returns the end of the output. */
static char *from_utf16(char *out, const unsigned char *bytes, size_t size, size_t high) {
  for (size_t at = 0; at + 1 < size; at += 2) {
    uint32_t code = (uint32_t)bytes[at + high] << 8 | bytes[at + 1 - high];
    if ((code & 0xFC00) == 0xD800 && at + 3 < size && (bytes[at + 2 + high] & 0xFC) == 0xDC) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (bytes[at + high] & 3U) << 8 | bytes[at + 1 - high]);
    }
    out = put_utf8(out, (code & ~0x7FFU) == 0xD800 ? 0xFFFD : code);
  }
  return out;
}

char *wsp_decode_bytes(wsp_arena *arena, const unsigned char *bytes, size_t size) {
  /* Without a mark, the zero half of a first ASCII character gives UTF-16 away. */
  bool little = size >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]));
  bool big = size >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]));
  char *text = WSP_NEW(arena, char, (little || big ? size / 2 * 3 : size) + 1);
  if (!text)
    return NULL;
  if ((little || big) && size % 2) {
    wsp_fail(arena->context, WSP_INVALID, "the content is UTF-16 but ends in half a character");
    return NULL;
  }
  if (little || big)
    size = (size_t)(from_utf16(text, bytes, size, little) - text);
  else if (size)
    memcpy(text, bytes, size);
  if (strlen(text) < size) {
    wsp_fail(arena->context, WSP_INVALID,
             "the content holds a NUL character; save it as UTF-8 or UTF-16 text");
    return NULL;
  }
  return strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? text + 3 : text;
}

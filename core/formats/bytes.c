/* Text files as people save them. */
#include "formats/bytes.h"

#include <string.h>

char *wsp_put_utf8(char *out, uint32_t code) {
  int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = (char)(extra ? (0xFF80U >> extra) | code >> (6 * extra) : code);
  while (extra-- > 0)
    *out++ = (char)(0x80 | (code >> (6 * extra) & 0x3F));
  return out;
}

int wsp_utf8_length(const char *text) {
  const unsigned char *bytes = (const unsigned char *)text;
  int length = *bytes < 0x80 ? 1 : *bytes < 0xC2 ? 0 : *bytes < 0xE0 ? 2 : *bytes < 0xF0 ? 3 : 4;
  uint32_t code = *bytes & (0xFFU >> (length + 1));
  for (int i = 1; i < length; i++) {
    if ((bytes[i] & 0xC0) != 0x80)
      return 0;
    code = code << 6 | (bytes[i] & 0x3FU);
  }
  bool sound = length == 3 ? code >= 0x800 && (code & ~0x7FFU) != 0xD800
                           : length < 4 || (*bytes < 0xF5 && code >= 0x10000 && code <= 0x10FFFF);
  return sound ? length : 0;
}

/* `high` is the offset of the more significant byte in each pair. Returns the end of the output. */
static char *from_utf16(char *out, const unsigned char *bytes, size_t size, size_t high) {
  for (size_t at = 0; at + 1 < size; at += 2) {
    uint32_t code = (uint32_t)bytes[at + high] << 8 | bytes[at + 1 - high];
    if ((code & 0xFC00) == 0xD800 && at + 3 < size && (bytes[at + 2 + high] & 0xFC) == 0xDC) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (bytes[at + high] & 3U) << 8 | bytes[at + 1 - high]);
    }
    out = wsp_put_utf8(out, (code & ~0x7FFU) == 0xD800 ? 0xFFFD : code);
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

/* Decides which encoding a file is in. */
#include "formats/bytes.h"

#include <string.h>

static bool is_utf8(const char *text) {
  for (int length; *text; text += length)
    if (!(length = wsp_utf8_length(text)))
      return false;
  return true;
}

static bool is_named(const char *encoding, const char *const *names) {
  for (; encoding && *names; names++)
    if (wsp_is_word(encoding, strlen(encoding), *names))
      return true;
  return false;
}

/* What an XML declaration says, or NULL. */
static const char *declared_encoding(wsp_arena *arena, const char *text) {
  text += strspn(text, " \t\r\n");
  const char *key = strncmp(text, "<?xml", 5) == 0 ? strstr(text, "encoding") : NULL;
  if (!key || key > text + strcspn(text, ">"))
    return NULL;
  const char *value = key + strlen("encoding");
  value += strspn(value, " \t=\"'");
  return wsp_tidy_name(arena, value, strcspn(value, "\"' ?"));
}

static void refuse_doubt(wsp_context *context, const char *text, const char *word) {
  int line = 1, length = 0;
  for (; text < word; text++)
    line += *text == '\n' || (*text == '\r' && text[1] != '\n');
  while (length < 60 && ((word[length] & 0x80) || wsp_is_letter(word[length])))
    length += wsp_utf8_length(word + length);
  wsp_fail(
      context, WSP_INVALID,
      "line %d: the content is not UTF-8, and as Windows-1252 it has '%.*s', which may be "
      "garbled; save it as UTF-8, or name its code page, as in {\"encoding\":\"windows-1250\"}",
      line, length, word);
}

const char *wsp_decode_file(wsp_arena *arena, const unsigned char *bytes, size_t size,
                            const char *encoding) {
  static const char *const unicode[] = {"utf_8", "utf8", "utf_16", "utf_16le", "utf_16be", NULL};
  static const char *const western[] = {"windows_1252", "cp1252",  "1252", "iso_8859_1",
                                        "latin1",       "latin_1", NULL};
  bool named = encoding && !is_named(encoding, unicode) && !is_named(encoding, western);
  if (named && !wsp_decode_named(arena, "", 0, encoding))
    return NULL;
  bool wide = size >= 2 && ((bytes[0] ^ bytes[1]) == 1 && bytes[0] >= 0xFE);
  if (named && !wide && memchr(bytes, 0, size))
    return wsp_decode_named(arena, (const char *)bytes, size, encoding);
  /* Other text is next to never valid UTF-8 by chance, and a driver may have converted it. */
  const char *text = wsp_decode_bytes(arena, bytes, size), *doubt;
  if (!text || is_utf8(text))
    return text;
  if (is_named(encoding, unicode)) {
    wsp_fail(arena->context, WSP_INVALID, "the content is not text in the encoding '%s'", encoding);
    return NULL;
  }
  encoding = encoding ? encoding : declared_encoding(arena, text);
  if (encoding && !is_named(encoding, unicode) && !is_named(encoding, western))
    return wsp_decode_named(arena, text, strlen(text), encoding);
  text = wsp_decode_western(arena, text, &doubt);
  /* An instance file has no names, so only its title and comments could be garbled. */
  if (text && doubt && !is_named(encoding, western) && !wsp_is_instance_file(arena->context, text))
    refuse_doubt(arena->context, text, doubt);
  return wsp_ok(arena->context) ? text : NULL;
}

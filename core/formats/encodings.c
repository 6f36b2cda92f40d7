/* Decides which encoding a file is in. */
#include "formats/bytes.h"

#include <string.h>

static bool is_utf8(const char *text) {
  for (int length; *text; text += length)
    if (!(length = *text & 0x80 ? wsp_utf8_length(text) : 1))
      return false;
  return true;
}

static bool is_named(const char *encoding, const char *const *names) {
  for (; encoding && *names; names++)
    if (wsp_is_word(encoding, strlen(encoding), *names))
      return true;
  return false;
}

static bool names_unicode(const char *encoding) {
  static const char *const names[] = {"utf_8", "utf8", "utf_16", "utf_16le", "utf_16be", NULL};
  return is_named(encoding, names);
}

static bool names_western(const char *encoding) {
  static const char *const names[] = {"windows_1252", "cp1252",  "1252", "iso_8859_1",
                                      "latin1",       "latin_1", NULL};
  return is_named(encoding, names);
}

static bool names_code_page(const char *encoding) {
  return encoding && !names_unicode(encoding) && !names_western(encoding);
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

static void refuse_doubt(wsp_context *context, const char *text, const char *word, int64_t line) {
  int length = 0;
  for (; text < word; text++)
    line += *text == '\n' || (*text == '\r' && text[1] != '\n');
  while (length < 60 && ((word[length] & 0x80) || wsp_is_letter(word[length])))
    length += wsp_utf8_length(word + length);
  wsp_fail(
      context, WSP_INVALID,
      "line %lld: the content is not UTF-8, and as Windows-1252 it has '%.*s', which may be "
      "garbled; save it as UTF-8, or name its code page, as in {\"encoding\":\"windows-1250\"}",
      (long long)line, length, word);
}

static bool has_byte_order_mark(const unsigned char *bytes, size_t size) {
  if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0) /* UTF-32's, which needs its name */
    return false;
  return (size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0) ||
         (size >= 2 && (bytes[0] ^ bytes[1]) == 1 && bytes[0] >= 0xFE);
}

/* For bytes with a NUL and no mark. Only the name gives the order of UTF-16 that does not start in
 * ASCII. */
static const char *decode_wide(wsp_arena *arena, const unsigned char *bytes, size_t size,
                               const char *encoding) {
  if (names_code_page(encoding))
    return wsp_decode_named(arena, (const char *)bytes, size, encoding, NULL);
  bool little = encoding && wsp_is_word(encoding, strlen(encoding), "utf_16le");
  bool big = encoding && wsp_is_word(encoding, strlen(encoding), "utf_16be");
  if (!little && !big)
    return wsp_decode_bytes(arena, bytes, size);
  unsigned char *marked = WSP_NEW(arena, unsigned char, size + 2);
  if (!marked)
    return NULL;
  marked[big] = 0xFF;
  marked[little] = 0xFE;
  memcpy(marked + 2, bytes, size);
  return wsp_decode_bytes(arena, marked, size + 2);
}

static const char *decode_as_western(wsp_arena *arena, const char *bytes, bool named,
                                     int64_t line) {
  const char *doubt, *text = wsp_decode_western(arena, bytes, &doubt);
  /* An instance file has no names, so only its title and comments could be garbled. */
  if (text && doubt && !named && !wsp_is_instance_file(arena->context, text))
    refuse_doubt(arena->context, text, doubt, line);
  return wsp_ok(arena->context) ? text : NULL;
}

/* A name is heeded even if the bytes are valid UTF-8, as short Chinese or Russian words can be by
 * chance. They are UTF-8 after all only if they cannot be what is named. */
static const char *decode_narrow(wsp_arena *arena, const char *bytes, const char *option,
                                 int64_t line) {
  const char *as_utf8 = is_utf8(bytes) ? bytes : NULL;
  const char *encoding = option ? option : declared_encoding(arena, bytes);
  if (names_code_page(encoding)) {
    const char *text = wsp_decode_named(arena, bytes, strlen(bytes), encoding, as_utf8);
    /* A declaration of UCS-2, say, is false if it can be read as ASCII. */
    return text && as_utf8 && !option && !strstr(text, "<?xml") ? as_utf8 : text;
  }
  if (as_utf8 && !names_western(encoding))
    return wsp_ok(arena->context) ? as_utf8 : NULL;
  if (!names_unicode(option))
    return decode_as_western(arena, bytes, names_western(encoding), line);
  wsp_fail(arena->context, WSP_INVALID, "the content is not text in the encoding '%s'", option);
  return NULL;
}

const char *wsp_decode_from_line(wsp_arena *arena, const unsigned char *bytes, size_t size,
                                 const char *encoding, bool as_text, int64_t line) {
  if (names_code_page(encoding) && !wsp_decode_named(arena, "", 0, encoding, NULL))
    return NULL;
  bool marked = has_byte_order_mark(bytes, size);
  if (!marked && size >= 2 && memchr(bytes, 0, size))
    return decode_wide(arena, bytes, size, encoding);
  const char *text = wsp_decode_bytes(arena, bytes, size);
  if (!text || ((marked || as_text) && is_utf8(text)))
    return text;
  return decode_narrow(arena, text, encoding, line);
}

const char *wsp_decode_file(wsp_arena *arena, const unsigned char *bytes, size_t size,
                            const char *encoding, bool as_text) {
  return wsp_decode_from_line(arena, bytes, size, encoding, as_text, 1);
}

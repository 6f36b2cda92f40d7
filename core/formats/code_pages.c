/* Encodings by name, through the system's own converter. */
#include "formats/bytes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* No byte becomes more than one character. */
enum { MOST_BYTES_PER_BYTE = 4 };

typedef enum { CONVERTED, UNKNOWN_ENCODING, INVALID_BYTES } conversion;

#ifdef _WIN32

#define WIN32_LEAN_AND_MEAN
#define NOGDI
#include <windows.h>

static unsigned code_page_number(const char *name) {
  static const struct {
    const char *prefix;
    unsigned base;
  } names[] = {{"windows-", 0},      {"cp", 0},         {"ibm", 0},        {"iso-8859-", 28590},
               {"shift_jis", 932},   {"gbk", 936},      {"euc-kr", 949},   {"big5", 950},
               {"macintosh", 10000}, {"koi8-r", 20866}, {"gb18030", 54936}};
  for (int i = 0; i < WSP_COUNT_OF(names); i++) {
    size_t length = strlen(names[i].prefix);
    if (_strnicmp(name, names[i].prefix, length) == 0)
      return names[i].base + (unsigned)strtoul(name + length, NULL, 10);
  }
  return 0;
}

static conversion convert_bytes(wsp_arena *arena, const char *name, const char *bytes, size_t size,
                                char *out, size_t *length) {
  unsigned page = code_page_number(name);
  wchar_t *wide = WSP_NEW(arena, wchar_t, size + 1);
  if (!page || !IsValidCodePage(page) || !wide)
    return UNKNOWN_ENCODING;
  int count = MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, bytes, (int)size, wide, (int)size);
  *length = (size_t)WideCharToMultiByte(CP_UTF8, 0, wide, count, out, 3 * count, NULL, NULL);
  return count || !size ? CONVERTED : INVALID_BYTES;
}

#else

#include <iconv.h>

static conversion convert_bytes(wsp_arena *arena, const char *name, const char *bytes, size_t size,
                                char *out, size_t *length) {
  iconv_t converter = iconv_open("UTF-8", name);
  if ((intptr_t)converter == -1)
    return UNKNOWN_ENCODING;
  char *from = (char *)bytes, *to = out;
  size_t room = MOST_BYTES_PER_BYTE * size;
  bool whole = iconv(converter, &from, &size, &to, &room) != (size_t)-1 &&
               iconv(converter, NULL, NULL, &to, &room) != (size_t)-1;
  iconv_close(converter);
  *length = (size_t)(to - out);
  wsp_tick(arena->context, 10 * (int64_t)*length);
  return whole ? CONVERTED : INVALID_BYTES;
}

#endif

const char *wsp_decode_named(wsp_arena *arena, const char *bytes, size_t size, const char *encoding,
                             const char *otherwise) {
  char name[40], *text = WSP_NEW(arena, char, MOST_BYTES_PER_BYTE *size + 1);
  size_t length = 0;
  /* A suffix such as //IGNORE would drop text in silence. */
  bool plain = *encoding && !strchr(encoding, '/') &&
               snprintf(name, sizeof name, "%s%s", wsp_is_digit(*encoding) ? "cp" : "", encoding) <
                   (int)sizeof name;
  conversion result =
      text && plain ? convert_bytes(arena, name, bytes, size, text, &length) : UNKNOWN_ENCODING;
  if (result == CONVERTED && strlen(text) < length)
    result = INVALID_BYTES;
  if (result != CONVERTED && otherwise)
    return wsp_ok(arena->context) ? otherwise : NULL;
  if (result == UNKNOWN_ENCODING)
    wsp_fail(arena->context, WSP_INVALID,
             "this system does not know the encoding '%s'; use a name such as windows-1250, "
             "iso-8859-2 or shift_jis, or save the file as UTF-8",
             encoding);
  else if (result == INVALID_BYTES)
    wsp_fail(arena->context, WSP_INVALID,
             "the content is not text in the encoding '%s'; name another, or save it as UTF-8",
             encoding);
  return wsp_ok(arena->context) ? text : NULL;
}

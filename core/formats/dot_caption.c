/* Text for a label: wrapped between words, measured, and escaped so that it stays text. */
#include "formats/dot_graph.h"

#include <string.h>

enum { LETTER_WIDTH = 56, NOT_A_GLYPH = 0xFFFD };

typedef struct {
  uint32_t code;
  int size; /* in bytes */
} caption_glyph;

/* One bad byte would make Graphviz read the whole picture as Latin-1. */
static caption_glyph glyph_at(const char *text) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const caption_glyph bad = {NOT_A_GLYPH, 1};
  const unsigned char *bytes = (const unsigned char *)text;
  if (bytes[0] < 0x80)
    return (caption_glyph){bytes[0], 1};
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
    return bad;
  int size = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
  uint32_t code = bytes[0] & (0x7FU >> size);
  for (int i = 1; i < size; i++) {
    if ((bytes[i] & 0xC0) != 0x80)
      return bad;
    code = code << 6 | (bytes[i] & 0x3FU);
  }
  bool is_barred = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
  return is_barred || code < least[size] || code > 0x10FFFF ? bad : (caption_glyph){code, size};
}

/* Roughly Helvetica's. Accents and joiners have none, so no line starts with one. */
static int glyph_width(uint32_t code) {
  if ((code >= 0x300 && code < 0x370) || code == 0x200D || (code >= 0xFE00 && code < 0xFE10))
    return 0;
  if (code >= 0x2000)
    return 105;
  if (code >= 0x80)
    return 68;
  if (strchr(" !'(),./:;I[]fijlrt|", (int)code))
    return 32;
  if (strchr("%@MWmw", (int)code))
    return 92;
  return code >= 'A' && code <= 'Z' ? 72 : 58;
}

/* Graphviz reads backslashes and character entities in a label. */
static void put_glyph(wsp_text *out, const char *text, caption_glyph glyph) {
  if (glyph.code == '"' || glyph.code == '\\')
    wsp_print(out, "\\%c", *text);
  else if (glyph.code == '&')
    wsp_put(out, "&amp;");
  else if (glyph.code == '\t')
    wsp_put(out, " ");
  else if (glyph.code < ' ')
    wsp_print(out, "&#%d;", 0x2400 + *text); /* a picture of the control */
  else if (glyph.code == NOT_A_GLYPH)
    wsp_put(out, "\xEF\xBF\xBD");
  else
    wsp_append(out, text, (size_t)glyph.size);
}

/* A word may run a little over. One that is longer still is broken, after a sign if it has one. */
static const char *end_of_caption_line(const char *text, int room) {
  const char *at = text, *space = NULL, *sign = NULL;
  for (int width = 0; *at && *at != '\n' && strncmp(at, "\r\n", 2) != 0;) {
    caption_glyph glyph = glyph_at(at);
    if (*at == ' ' && at > text)
      space = at;
    width += glyph_width(glyph.code);
    if (space && width > room)
      return space;
    if (width > room + room / 3)
      return sign ? sign : at;
    if (width > room / 3 && strchr("-_./,(", *at))
      sign = at + 1;
    at += glyph.size;
  }
  return at;
}

static const char *next_caption_line(const char *end) {
  end += strspn(end, " \r");
  return *end == '\n' ? end + 1 : end;
}

void wsp_add_to_caption(wsp_caption *caption, const char *text, int letters, int most_lines) {
  for (int line = 1; *text && line <= most_lines; line++) {
    const char *end = end_of_caption_line(text, letters * LETTER_WIDTH);
    int width = 0;
    if (caption->line_count++ > 0)
      wsp_put(&caption->text, "\\n");
    while (text < end) {
      caption_glyph glyph = glyph_at(text);
      put_glyph(&caption->text, text, glyph);
      width += glyph_width(glyph.code);
      text += glyph.size;
    }
    text = next_caption_line(end);
    if (*text && line == most_lines) {
      wsp_put(&caption->text, "...");
      width += 3 * glyph_width('.');
    }
    caption->width = WSP_MAX(caption->width, width);
  }
}

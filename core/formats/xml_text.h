/* An XML file as UTF-8, a piece at a time, by the rules of wsp_decode_file. */
#ifndef WSP_XML_TEXT_H
#define WSP_XML_TEXT_H

#include "base/text.h"
#include "formats/unpack.h"

/* Of a document that is held whole, and of one tag, comment or text in any. */
enum { WSP_MAX_XML_BYTES = 64 << 20 };

/* All zero but for the first four is a new one. Its arena is left to the caller to free. */
typedef struct {
  wsp_source *source;
  const char *encoding; /* may be NULL */
  bool as_text;
  wsp_text bytes;              /* the head, and what has not been given out */
  const unsigned char *unread; /* of the source's last piece */
  size_t unread_size;
  bool ended;
  size_t head;          /* how many bytes lead up to the end of the first tag */
  size_t width, low;    /* the size of an ASCII character, and which of its bytes is not 0 */
  int64_t lines;        /* that have been given out, after the head */
  bool kept, converted; /* what has become of bytes outside ASCII so far */
} wsp_xml_text;

/* Whether a file that starts with these bytes starts with a tag, in any encoding. */
bool wsp_starts_with_tag(const unsigned char *bytes, size_t size);

/* The next piece, in `scratch`, from at least `least` bytes if there are that many. NULL after the
 * last, and on failure. */
const char *wsp_next_xml_text(wsp_xml_text *file, wsp_arena *scratch, size_t least);

#endif

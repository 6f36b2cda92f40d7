/* What the files that decode text share. */
#ifndef WSP_BYTES_H
#define WSP_BYTES_H

#include "wsp.h"

/* bytes.c. Returns the end of what it wrote. */
char *wsp_put_utf8(char *out, uint32_t code);
/* The length of the well-formed character at `text`, which ends in NUL; or 0. */
int wsp_utf8_length(const char *text);

/* encodings.c. As wsp_decode_file, for bytes that start at that line of a file. */
const char *wsp_decode_from_line(wsp_arena *arena, const unsigned char *bytes, size_t size,
                                 const char *encoding, bool as_text, int64_t line);

/* western.c. Always gives the text as Windows-1252 has it, and sets `doubt` to the first word that
 * seems to be in another code page, or NULL. */
char *wsp_decode_western(wsp_arena *arena, const char *bytes, const char **doubt);

/* code_pages.c. If the encoding is unknown or does not fit the bytes, it gives `otherwise`, and
 * fails if that is NULL. */
const char *wsp_decode_named(wsp_arena *arena, const char *bytes, size_t size, const char *encoding,
                             const char *otherwise);

#endif

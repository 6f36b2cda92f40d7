/* Letters whose accents are written after them, as macOS does. */
#ifndef WSP_ACCENTS_H
#define WSP_ACCENTS_H

#include "base/text.h"

/* Joins Latin, Greek and Cyrillic letters with their accents, as Unicode's form NFC does. Gives
 * `text` itself if there is nothing to join, and NULL for NULL and on failure. */
const char *wsp_join_accents(wsp_arena *arena, const char *text);

#endif

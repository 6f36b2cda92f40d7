/* Where in a sorted column the near misses of an id can lie. */
#ifndef WSP_OUTLINE_H
#define WSP_OUTLINE_H

#include "ids/ids.h"

enum { WSP_LONGEST_BEGINNING = 120, WSP_BEGINNING_SIZE = WSP_LONGEST_BEGINNING + WSP_LETTER_SIZE };

typedef struct {
  const wsp_loose_id *id;
  int length;
  wsp_letter letters[WSP_LONGEST_BEGINNING];
} wsp_outline;

/* False if the id is too long for one. */
bool wsp_draw_outline(const wsp_loose_id *id, wsp_outline *outline);

/* Writes the least beginning of a near miss that sorts after `found`, by bytes or as SQLite's
 * NOCASE does. Returns its length: 0 if there is none, and -1 if it would be too long. */
int wsp_next_beginning(const wsp_outline *outline, wsp_id found, bool nocase, char *beginning);

#endif

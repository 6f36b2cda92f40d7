/* A workbook stores dates, times and padded ids as plain numbers. Only the format tells them apart.
 */
#ifndef WSP_NUMBER_FORMATS_H
#define WSP_NUMBER_FORMATS_H

#include "base/text.h"

typedef struct {
  enum {
    WSP_SHOWS_NUMBER,
    WSP_SHOWS_ID, /* such as 0000 or "E"000 */
    WSP_SHOWS_DATE,
    WSP_SHOWS_DATE_AND_CLOCK,
    WSP_SHOWS_CLOCK,
    WSP_SHOWS_DURATION
  } shows;
  const char *mask;     /* of an id: its text, with a mark in the place of each digit */
  const char *currency; /* that it shows beside a number, or NULL */
} wsp_number_format;

wsp_number_format wsp_built_in_format(int id);
wsp_number_format wsp_parse_number_format(wsp_arena *arena, const char *code);

/* Appends a stored number as text, with dates and times in ISO 8601. Returns NULL, or else what is
 * wrong with it. */
const char *wsp_put_formatted(wsp_text *out, const char *stored, wsp_number_format format,
                              bool counts_from_1904);

#endif

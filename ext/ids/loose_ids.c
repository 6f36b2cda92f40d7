/* The other ways in which programs write one case's or user's id: a UUID with or without its
 * dashes, and a number with other zeros, a sign, a point or an exponent. */
#include "ids/ids.h"

#include <stdio.h>

static int hex_value(char c) {
  c = wsp_lower_case(c);
  return wsp_is_digit(c) ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

bool wsp_read_uuid(wsp_id id, unsigned char bytes[WSP_UUID_BYTES]) {
  bool dashed = id.length == 36;
  if (!dashed && id.length != 32)
    return false;
  for (int i = 0; i < WSP_UUID_BYTES; i++, id.text += 2) {
    if (dashed && i >= 4 && i <= 10 && i % 2 == 0 && *id.text++ != '-')
      return false;
    int high = hex_value(id.text[0]), low = hex_value(id.text[1]);
    if (high < 0 || low < 0)
      return false;
    bytes[i] = (unsigned char)(high * 16 + low);
  }
  return true;
}

/* False if anything but an exponent, or nothing, is left. */
static bool read_exponent(const char *at, const char *end, int *exponent) {
  if (at == end)
    return true;
  if (wsp_lower_case(*at++) != 'e' || at == end)
    return false;
  int sign = *at == '-' ? -1 : 1;
  at += *at == '-' || *at == '+';
  for (bool first = true; first || at < end; first = false, at++) {
    if (at == end || !wsp_is_digit(*at) || *exponent * sign > 99)
      return false;
    *exponent = *exponent * 10 + sign * (*at - '0');
  }
  return true;
}

/* Writes the significant digits, and then an exponent. Nothing is rounded, so long ids stay apart.
 */
static bool spell_as_number(wsp_id id, wsp_loose_id *loose) {
  const char *at = id.text, *end = at + id.length;
  int count = 0, shift = 0, exponent = 0;
  bool negative = *at == '-', point = false, any = false;
  for (at += *at == '-' || *at == '+'; at < end && (wsp_is_digit(*at) || (*at == '.' && !point));
       at++) {
    shift -= point;
    point |= *at == '.';
    any |= *at != '.';
    if (*at != '.' && (*at != '0' || count > 0))
      loose->spelling[count++] = *at;
  }
  if (!any || !read_exponent(at, end, &exponent))
    return false;
  for (; count > 0 && loose->spelling[count - 1] == '0'; count--)
    shift++;
  (void)snprintf(loose->spelling + count, sizeof loose->spelling - (size_t)count, "e%d%s",
                 count ? exponent + shift : 0, count && negative ? "-" : "");
  loose->id = wsp_text_id(loose->spelling);
  loose->letters = count;
  return true;
}

void wsp_loosen_id(wsp_id id, wsp_loose_id *loose) {
  unsigned char uuid[WSP_UUID_BYTES];
  loose->id = id = wsp_trim_id(id);
  loose->letters = id.length;
  loose->shape = WSP_OTHER_SHAPE;
  if (wsp_read_uuid(loose->id, uuid)) {
    loose->letters = 0;
    for (int i = 0; i < id.length; i++)
      if (id.text[i] != '-')
        loose->spelling[loose->letters++] = id.text[i];
    loose->id = (wsp_id){loose->spelling, loose->letters, false};
    loose->shape = WSP_UUID_SHAPE;
  } else if (id.length > 0 && id.length <= WSP_LONGEST_NUMBER && spell_as_number(id, loose)) {
    loose->shape = WSP_NUMBER_SHAPE;
  }
}

/* Dates as people and spreadsheets write them. Whether the day exists is left to the calendar. */
#include "wsp.h"

#include <stdio.h>
#include <string.h>

typedef struct {
  int value, digits; /* a month's name has no digits */
} date_part;

static int take_digits(const char **at, int *value) {
  int digits = 0;
  for (*value = 0; wsp_is_digit(**at) && digits < 5; ++*at, digits++)
    *value = *value * 10 + (**at - '0');
  return digits;
}

/* The place in `words` of the one that comes next, whole or cut to three letters or more; or -1. */
static int take_word(const char **at, const char *const *words) {
  size_t length = 0;
  while (wsp_is_letter((*at)[length]))
    length++;
  for (int i = 0; words[i]; i++) {
    size_t same = 0;
    while (same < length && wsp_lower_case((*at)[same]) == words[i][same])
      same++;
    if (same == length && (length >= 3 || !words[i][length])) {
      *at += length;
      return i;
    }
  }
  return -1;
}

static bool take_date_part(const char **at, date_part *part) {
  static const char *const months[] = {"january",  "february", "march",  "april",     "may",
                                       "june",     "july",     "august", "september", "october",
                                       "november", "december", NULL};
  static const char *const ordinals[] = {"st", "nd", "rd", "th", NULL};
  part->digits = take_digits(at, &part->value);
  if (part->digits)
    take_word(at, ordinals);
  else
    part->value = take_word(at, months) + 1;
  return part->digits || part->value;
}

/* Sets the year, month and day. False also if they could be taken in two ways. */
static bool take_date(const char **at, int date[3]) {
  static const char *const days[] = {"monday", "tuesday",  "wednesday", "thursday",
                                     "friday", "saturday", "sunday",    NULL};
  date_part parts[3];
  bool named_day = take_word(at, days) >= 0;
  for (int i = 0; i < 3; i++) {
    *at += i || named_day ? strspn(*at, "-/., ") : 0;
    if (!take_date_part(at, &parts[i]))
      return false;
  }
  bool year_first = parts[0].digits == 4;
  date_part year = parts[year_first ? 0 : 2], month = parts[year_first],
            day = parts[year_first + 1];
  if (!year_first && month.digits && (!day.digits || month.value > 12)) {
    month = parts[1];
    day = parts[0];
  } else if (!year_first && month.digits && day.value <= 12 && day.value != month.value) {
    return false;
  }
  date[0] = year.value, date[1] = month.value, date[2] = day.value;
  return year.digits == 4 && month.digits <= 2 && day.digits >= 1 && day.digits <= 2;
}

/* ISO 8601 also allows the offsets +01 and +0100, which SQLite does not. */
static bool take_zone(const char **at, char zone[8]) {
  static const char *const names[] = {"z", "utc", "gmt", NULL};
  take_word(at, names);
  if (**at != '+' && **at != '-')
    return true;
  const char *sign = *at, *minutes = sign + 3;
  if (strspn(sign + 1, "0123456789") < 2)
    return false;
  minutes += *minutes == ':';
  bool has_minutes = strspn(minutes, "0123456789") >= 2;
  *at = has_minutes ? minutes + 2 : sign + 3;
  return snprintf(zone, 8, "%.3s:%.2s", sign, has_minutes ? minutes : "00") > 0;
}

static bool respell_clock(const char *at, char *out, size_t room) {
  static const char *const halves[] = {"am", "pm", NULL};
  int clock[3] = {0}, count = 1;
  char zone[8] = "";
  int digits = take_digits(&at, &clock[0]);
  for (; count < 3 && *at == ':'; count++)
    if (at++, take_digits(&at, &clock[count]) != 2)
      return false;
  const char *fraction = count == 3 && (*at == '.' || *at == ',') ? ++at : NULL;
  int places = fraction ? (int)strspn(fraction, "0123456789") : 0;
  at += places;
  at += strspn(at, " ");
  int half = take_word(&at, halves);
  at += strspn(at, " ");
  if (digits < 1 || digits > 2 || count < 2 || (fraction && !places) ||
      (half >= 0 && (clock[0] < 1 || clock[0] > 12)) || !take_zone(&at, zone) || *at)
    return false;
  return snprintf(out, room, "T%02d:%02d:%02d%s%.*s%s",
                  half < 0 ? clock[0] : clock[0] % 12 + 12 * half, clock[1], clock[2],
                  places ? "." : "", places, places ? fraction : "", zone) < (int)room;
}

bool wsp_respell_time(const char *text, size_t length, char iso[WSP_TIME_SIZE]) {
  char copy[WSP_TIME_SIZE] = "";
  const char *at = copy;
  int date[3];
  wsp_trim(&text, &length);
  if (length >= sizeof copy)
    return false;
  memcpy(copy, text, length);
  if (!take_date(&at, date) ||
      snprintf(iso, WSP_TIME_SIZE, "%04d-%02d-%02d", date[0], date[1], date[2]) != WSP_DATE_LENGTH)
    return false;
  size_t gap = strspn(at, "Tt, \t");
  return !*at ||
         (gap && respell_clock(at + gap, iso + WSP_DATE_LENGTH, WSP_TIME_SIZE - WSP_DATE_LENGTH));
}

/* Dates as people and spreadsheets write them. Whether the day exists is left to the calendar. */
#include "formats/calendar.h"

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
  for (int i = 0; length && words[i]; i++) {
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

static wsp_date_order order_of_numbers(int first, int second) {
  if (first > 12)
    return WSP_DAY_FIRST;
  if (second > 12)
    return WSP_MONTH_FIRST;
  return first == second ? WSP_NO_ORDER : WSP_EITHER_FIRST;
}

static bool take_date(const char **at, wsp_written_time *time) {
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
  if (!year_first && month.digits && day.digits)
    time->order = order_of_numbers(month.value, day.value);
  if (!year_first && month.digits && (!day.digits || time->order == WSP_DAY_FIRST)) {
    month = parts[1];
    day = parts[0];
  }
  time->year = year.value, time->month = month.value, time->day = day.value;
  return year.digits == 4 && month.digits <= 2 && day.digits >= 1 && day.digits <= 2;
}

static bool take_two_digits(const char **at, int *value) {
  if (!wsp_is_digit((*at)[0]) || !wsp_is_digit((*at)[1]))
    return false;
  *value = ((*at)[0] - '0') * 10 + (*at)[1] - '0';
  *at += 2;
  return true;
}

/* ISO 8601 also allows the offsets +01 and +0100, which SQLite does not. */
static bool take_zone(const char **at, wsp_written_time *time) {
  static const char *const names[] = {"z", "utc", "gmt", NULL};
  take_word(at, names);
  if (**at != '+' && **at != '-')
    return true;
  time->zone_sign = *(*at)++;
  if (!take_two_digits(at, &time->zone_hours))
    return false;
  const char *minutes = *at + (**at == ':');
  if (take_two_digits(&minutes, &time->zone_minutes))
    *at = minutes;
  return true;
}

static bool read_clock(const char *at, wsp_written_time *time) {
  static const char *const halves[] = {"am", "pm", NULL};
  int clock[3] = {0}, count = 1;
  int digits = take_digits(&at, &clock[0]);
  for (; count < 3 && *at == ':'; count++)
    if (at++, take_digits(&at, &clock[count]) != 2)
      return false;
  if (count == 3 && (*at == '.' || *at == ',')) {
    size_t places = strspn(++at, "0123456789");
    if (!places)
      return false;
    memcpy(time->fraction, at, places);
    at += places;
  }
  at += strspn(at, " ");
  int half = take_word(&at, halves);
  at += strspn(at, " ");
  time->has_clock = true;
  time->hour = half < 0 ? clock[0] : clock[0] % 12 + 12 * half;
  time->minute = clock[1], time->second = clock[2];
  return digits >= 1 && digits <= 2 && count >= 2 &&
         (half < 0 || (clock[0] >= 1 && clock[0] <= 12)) && take_zone(&at, time) && !*at;
}

bool wsp_parse_time(const char *text, size_t length, wsp_written_time *time) {
  char copy[WSP_TIME_SIZE] = "";
  const char *at = copy;
  *time = (wsp_written_time){0};
  wsp_trim(&text, &length);
  if (length >= sizeof copy)
    return false;
  memcpy(copy, text, length);
  if (!take_date(&at, time))
    return false;
  size_t gap = strspn(at, "Tt, \t");
  return !*at || (gap && read_clock(at + gap, time));
}

wsp_date_order wsp_order_of_dates(unsigned orders) {
  bool day_first = orders >> WSP_DAY_FIRST & 1, month_first = orders >> WSP_MONTH_FIRST & 1;
  if (day_first == month_first)
    return WSP_EITHER_FIRST;
  return day_first ? WSP_DAY_FIRST : WSP_MONTH_FIRST;
}

bool wsp_respell_in_order(const char *text, size_t length, wsp_date_order order,
                          char iso[WSP_TIME_SIZE]) {
  wsp_written_time time;
  char zone[32] = "";
  if (!wsp_parse_time(text, length, &time) ||
      (time.order == WSP_EITHER_FIRST && order == WSP_EITHER_FIRST))
    return false;
  bool swapped = time.order == WSP_EITHER_FIRST && order == WSP_DAY_FIRST;
  if (snprintf(iso, WSP_TIME_SIZE, "%04d-%02d-%02d", time.year, swapped ? time.day : time.month,
               swapped ? time.month : time.day) != WSP_DATE_LENGTH)
    return false;
  if (time.zone_sign && snprintf(zone, sizeof zone, "%c%02d:%02d", time.zone_sign, time.zone_hours,
                                 time.zone_minutes) < 0)
    return false;
  int room = WSP_TIME_SIZE - WSP_DATE_LENGTH;
  return !time.has_clock ||
         snprintf(iso + WSP_DATE_LENGTH, (size_t)room, "T%02d:%02d:%02d%s%s%s", time.hour,
                  time.minute, time.second, *time.fraction ? "." : "", time.fraction, zone) < room;
}

bool wsp_respell_time(const char *text, size_t length, char iso[WSP_TIME_SIZE]) {
  return wsp_respell_in_order(text, length, WSP_EITHER_FIRST, iso);
}

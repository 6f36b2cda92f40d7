/* The Gregorian calendar. Its sums start each year in March, so that a leap day comes last. */
#include "formats/calendar.h"

#include <string.h>

enum { DAYS_BEFORE_1970 = 719468, DAYS_IN_400_YEARS = 146097, NANOSECONDS = 1000000000 };

static int days_before_year(int year) {
  return 365 * year + year / 4 - year / 100 + year / 400;
}

int wsp_days_of_date(int year, int month, int day) {
  return days_before_year(year - (month < 3)) + (153 * ((month + 9) % 12) + 2) / 5 + day - 1 -
         DAYS_BEFORE_1970;
}

static int days_in_month(int year, int month) {
  return month == 12 ? 31 : wsp_days_of_date(year, month + 1, 1) - wsp_days_of_date(year, month, 1);
}

static int64_t start_of_year(int year) {
  return (int64_t)wsp_days_of_date(year, 1, 1) * WSP_SECONDS_PER_DAY;
}

static int32_t nanoseconds_of(const char *digits) {
  int32_t sum = 0;
  for (int32_t worth = NANOSECONDS / 10; worth > 0 && *digits; worth /= 10)
    sum += (*digits++ - '0') * worth;
  return sum;
}

bool wsp_moment_of(const wsp_written_time *time, wsp_moment *moment) {
  int32_t nanoseconds = nanoseconds_of(time->fraction);
  bool ends_day = time->hour == 24 && !time->minute && !time->second && !nanoseconds;
  if (time->year < 1 || time->month < 1 || time->month > 12 || time->day < 1 ||
      time->day > days_in_month(time->year, time->month) || (time->hour > 23 && !ends_day) ||
      time->minute > 59 || time->second > 59 || time->zone_hours > 14 || time->zone_minutes > 59)
    return false;
  int offset = (time->zone_hours * 60 + time->zone_minutes) * (time->zone_sign == '-' ? -1 : 1);
  int clock = (time->hour * 60 + time->minute - offset) * 60 + time->second;
  int64_t days = wsp_days_of_date(time->year, time->month, time->day);
  *moment = (wsp_moment){days * WSP_SECONDS_PER_DAY + clock, nanoseconds};
  return moment->seconds >= start_of_year(1) && moment->seconds < start_of_year(10000);
}

bool wsp_read_unix_time(const char *text, wsp_moment *moment) {
  enum { MOST_DIGITS = 13 };
  int64_t whole = 0;
  for (int digits = 0; digits < MOST_DIGITS && wsp_is_digit(*text); digits++)
    whole = whole * 10 + (*text++ - '0');
  if (*text && *text++ != '.')
    return false;
  if (text[strspn(text, "0123456789")])
    return false;
  int32_t fraction = nanoseconds_of(text);
  if (whole >= 100000000 && whole < start_of_year(2200))
    *moment = (wsp_moment){whole, fraction};
  else if (whole >= start_of_year(10000) && whole < 1000 * start_of_year(2200))
    *moment = (wsp_moment){whole / 1000, (int32_t)(whole % 1000) * 1000000 + fraction / 1000};
  else
    return false;
  return true;
}

/* Returns the end of what it wrote. */
static char *put_padded(char *out, int number, int digits, char after) {
  for (int i = digits - 1; i >= 0; i--, number /= 10)
    out[i] = (char)('0' + number % 10);
  out[digits] = after;
  return out + digits + 1;
}

void wsp_spell_moment(wsp_moment moment, char iso[WSP_TIME_SIZE]) {
  int64_t seconds = moment.seconds + (int64_t)DAYS_BEFORE_1970 * WSP_SECONDS_PER_DAY;
  int days = (int)(seconds / WSP_SECONDS_PER_DAY), clock = (int)(seconds % WSP_SECONDS_PER_DAY);
  int year = (int)((int64_t)days * 400 / DAYS_IN_400_YEARS) + 1;
  while (days_before_year(year) > days)
    year--;
  days -= days_before_year(year);
  int months = (5 * days + 2) / 153, month = (months + 2) % 12 + 1;
  char *out = put_padded(iso, year + (month < 3), 4, '-');
  out = put_padded(out, month, 2, '-');
  out = put_padded(out, days - (153 * months + 2) / 5 + 1, 2, 'T');
  out = put_padded(out, clock / 3600, 2, ':');
  out = put_padded(out, clock / 60 % 60, 2, ':');
  int fraction = moment.nanoseconds, digits = 9;
  out = put_padded(out, clock % 60, 2, fraction ? '.' : 'Z');
  for (; fraction && fraction % 1000 == 0; fraction /= 1000)
    digits -= 3;
  if (fraction)
    out = put_padded(out, fraction, digits, 'Z');
  *out = '\0';
}

/* Times. The core decides which spellings are clear enough to accept, and SQLite does the calendar.
 */
#include "formats/calendar.h"
#include "host/call.h"

#include <string.h>

const char wsp_time_advice[] =
    "is ambiguous or not a time; write ISO 8601, such as 2027-03-04 or "
    "2027-03-04T09:30:00+01:00, Unix seconds or milliseconds, or a Julian day";

/* The years 0 to 9999 in Unix seconds. */
#define FIRST_SECOND (-62167219200.0)
#define END_OF_SECONDS 253402300800.0

static bool is_in_calendar(double seconds) {
  return seconds > FIRST_SECOND && seconds < END_OF_SECONDS;
}

/* The days of the years 1 to 9999. As seconds they would be six weeks of 1970. */
static bool is_julian_day(double number) {
  return number >= 1721425.5 && number < 5373484.5;
}

/* To the millisecond, as SQLite keeps them. */
static double julian_day_in_seconds(double day) {
  return (double)((int64_t)(day * 1000 * WSP_SECONDS_PER_DAY + 0.5) - 210866760000000) / 1000;
}

/* Milliseconds are what would be no year as seconds. 20270304 reads as a date to people and as a
 * day of 1970 to machines, and 20270304093000 as one of 2612. */
static wsp_time_unit read_number_as_time(double number, double *seconds) {
  *seconds = number;
  if ((number >= 19000101 && number <= 21991231) || (number >= 19000101e6 && number < 21991232e6))
    return WSP_NO_TIME;
  if (is_julian_day(number)) {
    *seconds = julian_day_in_seconds(number);
    return WSP_JULIAN_DAYS;
  }
  if (is_in_calendar(number))
    return WSP_SECONDS;
  *seconds = number / 1000;
  return is_in_calendar(*seconds) ? WSP_MILLISECONDS : WSP_NO_TIME;
}

/* `shape` has a 9 for each digit. */
static bool has_shape(const char *text, const char *shape) {
  for (; *shape; text++, shape++)
    if (*shape == '9' ? !wsp_is_digit(*text) : *text != *shape)
      return false;
  return true;
}

static bool ask_calendar(wsp_call *call, const char *text, double *seconds) {
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_PARSE_TIME, text);
  bool known = wsp_step(call, statement) && sqlite3_column_type(statement, 0) != SQLITE_NULL;
  if (known)
    *seconds = sqlite3_column_double(statement, 0);
  wsp_reset_helper(statement);
  return known;
}

static int two_digits(const unsigned char *text) {
  return (text[0] - '0') * 10 + text[1] - '0';
}

/* A claim reads every past absence of several people, so the usual spellings skip SQLite's
 * calendar. Days past the 28th go there, since it knows the months. */
static bool read_plain_time(sqlite3_value *value, bool ends, double *seconds) {
  const unsigned char *text =
      sqlite3_value_type(value) == SQLITE_TEXT ? sqlite3_value_text(value) : NULL;
  int length = text ? sqlite3_value_bytes(value) : 0;
  const char *shape = length == WSP_DATE_LENGTH ? "9999-99-99"
                      : length != 19            ? NULL
                      : text[10] == 'T'         ? "9999-99-99T99:99:99"
                                                : "9999-99-99 99:99:99";
  if (!shape || !has_shape((const char *)text, shape))
    return false;
  int year = two_digits(text) * 100 + two_digits(text + 2), month = two_digits(text + 5),
      day = two_digits(text + 8);
  int clock[3] = {0};
  for (int i = 0; length > WSP_DATE_LENGTH && i < 3; i++)
    clock[i] = two_digits(text + 11 + 3 * i);
  if (year < 1900 || month < 1 || month > 12 || day < 1 || day > 28 || clock[0] > 23 ||
      clock[1] > 59 || clock[2] > 59)
    return false;
  int days = wsp_days_of_date(year, month, day);
  *seconds = (double)(days + (ends && length == WSP_DATE_LENGTH)) * WSP_SECONDS_PER_DAY +
             clock[0] * 3600 + clock[1] * 60 + clock[2];
  return true;
}

bool wsp_text_time(wsp_call *call, wsp_id text, bool ends, double *seconds) {
  char iso[WSP_TIME_SIZE];
  if (!wsp_respell_time(text.text, (size_t)text.length, iso) || !ask_calendar(call, iso, seconds))
    return false;
  *seconds += ends && !iso[WSP_DATE_LENGTH] ? WSP_SECONDS_PER_DAY : 0;
  return true;
}

wsp_presence wsp_value_time(wsp_call *call, sqlite3_value *value, bool ends, double *seconds) {
  if (read_plain_time(value, ends, seconds))
    return WSP_PRESENT;
  wsp_presence presence = wsp_value_number(call, value, seconds);
  if (presence == WSP_PRESENT && read_number_as_time(*seconds, seconds) == WSP_NO_TIME)
    return WSP_MALFORMED;
  wsp_digits unused;
  wsp_id id;
  if (presence != WSP_MALFORMED || wsp_value_id(call, value, unused, &id) != WSP_PRESENT)
    return presence;
  return wsp_text_time(call, id, ends, seconds) ? WSP_PRESENT : WSP_MALFORMED;
}

const char *wsp_say_end(wsp_call *call, sqlite3_value *value, double seconds) {
  wsp_text words = wsp_text_in(&call->lasting);
  wsp_digits unused;
  wsp_id id;
  if (sqlite3_value_type(value) == SQLITE_TEXT &&
      wsp_value_id(call, value, unused, &id) == WSP_PRESENT) {
    size_t length = (size_t)id.length;
    wsp_trim(&id.text, &length);
    wsp_put(&words, memchr(id.text, ':', length) ? "" : "the end of ");
    wsp_append(&words, id.text, length);
    return wsp_string(&words);
  }
  sqlite3_stmt *statement = wsp_helper_for(call, WSP_SPELL_TIME, NULL);
  const char *text = statement && wsp_sqlite_ok(call, sqlite3_bind_double(statement, 1, seconds)) &&
                             wsp_step(call, statement)
                         ? wsp_column_text(call, statement, 0)
                         : NULL;
  wsp_put(&words, text ? text : "an unknown time");
  wsp_reset_helper(statement);
  return wsp_string(&words);
}

/* SQLite keeps milliseconds, but programs write finer times. So this takes the seconds from SQLite
 * and the fraction from the text. */
static wsp_sequence exact_time(const char *text, double seconds) {
  int64_t nanoseconds = 0;
  const char *clock = strchr(text, ':'), *digit = clock ? strpbrk(clock, ".,") : NULL;
  for (int64_t worth = 100000000; digit && worth > 0 && wsp_is_digit(*++digit); worth /= 10)
    nanoseconds += (*digit - '0') * worth;
  double fraction = (double)nanoseconds / 1e9, whole = seconds - fraction;
  seconds = (double)(int64_t)(whole + (whole < 0 ? -0.5 : 0.5)) + fraction;
  return (wsp_sequence){seconds, nanoseconds, WSP_TIME_IN_WORDS, seconds};
}

/* Counts are common, so a number is taken for a time only from 1973 on, and a Julian day or
 * milliseconds only before 2200. Counts then lie between any two units. */
static void place_number(double number, wsp_sequence *sequence, unsigned *scales) {
  wsp_time_unit unit = read_number_as_time(number, &sequence->seconds);
  double end = unit == WSP_SECONDS ? 1e11 : 7258118400.0;
  bool recent = unit != WSP_NO_TIME && sequence->seconds >= 1e8;
  sequence->unit = recent && sequence->seconds < end ? unit : WSP_NO_TIME;
  /* Later seconds still compare rightly with a time in words. */
  if (sequence->unit == WSP_NO_TIME && !(recent && unit == WSP_SECONDS))
    *scales |= WSP_A_COUNT;
}

wsp_presence wsp_value_sequence(wsp_call *call, sqlite3_value *value, wsp_sequence *sequence,
                                unsigned *scales) {
  *sequence = (wsp_sequence){0};
  wsp_presence presence = wsp_value_number(call, value, &sequence->value);
  if (presence == WSP_PRESENT) {
    double number = sequence->value;
    place_number(number, sequence, scales);
    if (sqlite3_value_type(value) == SQLITE_INTEGER)
      sequence->rest = sqlite3_value_int64(value) - (number < 9e18 ? (int64_t)number : 0);
  }
  if (presence != WSP_MALFORMED || sqlite3_value_type(value) != SQLITE_TEXT)
    return presence;
  double seconds = 0;
  const char *text = wsp_value_time(call, value, false, &seconds) == WSP_PRESENT
                         ? (const char *)sqlite3_value_text(value)
                         : NULL;
  if (!text)
    return WSP_MALFORMED;
  *sequence = exact_time(text, seconds);
  *scales |= WSP_A_TIME;
  return WSP_PRESENT;
}

bool wsp_current_time(wsp_call *call, double *seconds) {
  return ask_calendar(call, "now", seconds) ||
         wsp_refuse(call, "the system's clock cannot be read; give the option 'at'");
}

/* Numbers stay decimal digits throughout, so neither the locale nor binary rounding can touch them.
 */
#include "formats/number_formats.h"

#include "formats/amounts.h"
#include "formats/calendar.h"

#include <string.h>

/* XML cannot hold this character, so no format has it as text. */
#define DIGIT_PLACE '\1'

enum { LONGEST_ID_MASK = 255 };

wsp_number_format wsp_built_in_format(int id) {
  /* Those from 27 to 36 and from 50 on are East Asian and Thai. */
  static const struct {
    int first, last;
    wsp_number_format format;
  } ranges[] = {
      {14, 17, {.shows = WSP_SHOWS_DATE}},           {18, 21, {.shows = WSP_SHOWS_CLOCK}},
      {22, 22, {.shows = WSP_SHOWS_DATE_AND_CLOCK}}, {27, 31, {.shows = WSP_SHOWS_DATE}},
      {32, 35, {.shows = WSP_SHOWS_CLOCK}},          {36, 36, {.shows = WSP_SHOWS_DATE}},
      {46, 46, {.shows = WSP_SHOWS_DURATION}},       {45, 47, {.shows = WSP_SHOWS_CLOCK}},
      {50, 58, {.shows = WSP_SHOWS_DATE}},           {71, 74, {.shows = WSP_SHOWS_DATE}},
      {79, 79, {.shows = WSP_SHOWS_DURATION}},       {77, 77, {.shows = WSP_SHOWS_DATE_AND_CLOCK}},
      {75, 80, {.shows = WSP_SHOWS_CLOCK}},          {81, 81, {.shows = WSP_SHOWS_DATE}}};
  for (int i = 0; i < WSP_COUNT_OF(ranges); i++)
    if (id >= ranges[i].first && id <= ranges[i].last)
      return ranges[i].format;
  bool is_money = (id >= 5 && id <= 8) || id == 42 || id == 44;
  return (wsp_number_format){.shows = WSP_SHOWS_NUMBER, .currency = is_money ? "$" : NULL};
}

/* What the first section of a format's code holds. That is the one for positive numbers. */
typedef struct {
  wsp_text mask;
  wsp_text unit; /* its text, without spaces and brackets */
  bool names_currency;
  int zeros;
  bool day_or_year, month_or_minute, hour_or_second, elapsed;
  bool starts_with_letters;
  bool measures; /* it has a point, a percent sign, a currency or the like, and so is no id */
} format_signs;

static void add_format_text(format_signs *signs, const char *text, size_t length) {
  wsp_append(&signs->mask, text, length);
  for (size_t i = 0; i < length; i++)
    if (!strchr(" ()-", text[i]))
      wsp_append(&signs->unit, text + i, 1);
  if (length && !signs->zeros && wsp_is_letter(*text))
    signs->starts_with_letters = true;
}

/* Brackets hold a colour, a condition, a locale, a currency or a unit of elapsed time. */
static void read_format_bracket(format_signs *signs, const char *inside, size_t length) {
  if (length && strspn(inside, "hHmMsS") == length)
    signs->elapsed = true;
  else if (length && (strchr("<>=", *inside) || (*inside == '$' && inside[1] != '-')))
    signs->measures = true;
  if (length > 1 && *inside == '$' && inside[1] != '-') {
    wsp_append(&signs->unit, inside + 1, strcspn(inside + 1, "-]"));
    signs->names_currency = true;
  }
}

static void read_format_letter(format_signs *signs, const char *at) {
  char letter = wsp_lower_case(*at);
  if (letter == '0') {
    wsp_append(&signs->mask, (char[]){DIGIT_PLACE}, 1);
    signs->zeros++;
  } else if (letter == 'd' || letter == 'y') {
    signs->day_or_year = true;
  } else if (letter == 'm') {
    signs->month_or_minute = true;
  } else if (letter == 'h' || letter == 's') {
    signs->hour_or_second = true;
  } else if (strchr(".,%?@/$", letter) || (letter == 'e' && (at[1] == '+' || at[1] == '-'))) {
    signs->measures = true;
    if (letter == '$')
      wsp_put(&signs->unit, "$");
  } else if (letter != '#') {
    add_format_text(signs, at, 1);
  }
}

/* Returns what comes after it. */
static const char *read_format_token(format_signs *signs, const char *at) {
  static const char *const general[] = {"general", "standard"};
  if (*at == '"' || *at == '[') {
    size_t length = strcspn(at + 1, *at == '"' ? "\"" : "]");
    if (*at == '"')
      add_format_text(signs, at + 1, length);
    else
      read_format_bracket(signs, at + 1, length);
    return at + 1 + length + (at[1 + length] != '\0');
  }
  if (at[1] && strchr("\\_*", *at)) { /* the next is text, a gap of its width, or a filler */
    if (*at == '\\')
      add_format_text(signs, at + 1, 1);
    return at + 2;
  }
  for (int i = 0; i < WSP_COUNT_OF(general); i++) {
    size_t length = strnlen(at, strlen(general[i]));
    if (wsp_is_word(at, length, general[i])) {
      signs->measures = true;
      return at + length;
    }
  }
  read_format_letter(signs, at);
  return at + 1;
}

static const char *currency_of_format(wsp_arena *arena, format_signs *signs) {
  wsp_amount amount;
  if (wsp_read_currency(wsp_string(&signs->unit), &amount))
    return WSP_COPY(arena, char, amount.currency, sizeof amount.currency);
  bool is_short = signs->unit.length < WSP_CURRENCY_SIZE;
  return signs->names_currency && is_short ? wsp_string(&signs->unit) : NULL;
}

wsp_number_format wsp_parse_number_format(wsp_arena *arena, const char *code) {
  format_signs signs = {.mask = wsp_text_in(arena), .unit = wsp_text_in(arena)};
  while (*code && *code != ';' && wsp_tick(arena->context, 50))
    code = read_format_token(&signs, code);
  wsp_number_format format = {WSP_SHOWS_NUMBER, wsp_string(&signs.mask), NULL};
  bool pads = signs.zeros > 1 || (signs.zeros == 1 && signs.starts_with_letters);
  if (signs.elapsed)
    format.shows = WSP_SHOWS_DURATION;
  else if (signs.hour_or_second)
    format.shows = signs.day_or_year ? WSP_SHOWS_DATE_AND_CLOCK : WSP_SHOWS_CLOCK;
  else if (signs.day_or_year || signs.month_or_minute)
    format.shows = WSP_SHOWS_DATE;
  else if (pads && !signs.measures && signs.mask.length <= LONGEST_ID_MASK)
    format.shows = WSP_SHOWS_ID;
  else
    format.currency = currency_of_format(arena, &signs);
  return format;
}

/* A spreadsheet shows 15 digits. What it stores beyond those is the noise of binary fractions. */
enum { SHOWN_DIGITS = 15, KEPT_DIGITS = 40, LARGEST_STORED_EXPONENT = 400 };

/* 0.digits times ten to the `point`, with no zero at either end of the digits. */
typedef struct {
  char digits[KEPT_DIGITS];
  int count, point;
  bool negative, written_whole;
} stored_number;

static char stored_digit(const stored_number *number, int place) {
  return (char)(place >= 0 && place < number->count ? number->digits[place] : '0');
}

static void drop_last_zeros(stored_number *number) {
  while (number->count && number->digits[number->count - 1] == '0')
    number->count--;
  if (!number->count)
    *number = (stored_number){0};
}

static bool add_stored_exponent(stored_number *number, const char *at) {
  int sign = *at == '-' ? -1 : 1, exponent = 0;
  at += *at == '-' || *at == '+';
  if (!*at)
    return false;
  for (; wsp_is_digit(*at) && exponent <= LARGEST_STORED_EXPONENT; at++)
    exponent = exponent * 10 + (*at - '0');
  number->point += sign * exponent;
  return !*at && exponent <= LARGEST_STORED_EXPONENT;
}

static bool parse_stored_number(const char *at, stored_number *number) {
  *number = (stored_number){.negative = *at == '-'};
  if (strlen(at) > LARGEST_STORED_EXPONENT)
    return false;
  bool past_point = false, has_digit = false;
  for (at += *at == '-' || *at == '+'; wsp_is_digit(*at) || (*at == '.' && !past_point); at++) {
    if (*at == '.') {
      past_point = true;
      continue;
    }
    has_digit = true;
    if (*at == '0' && !number->count) {
      number->point -= past_point;
      continue;
    }
    if (number->count < KEPT_DIGITS)
      number->digits[number->count++] = *at;
    number->point += !past_point;
  }
  number->written_whole = !past_point && !*at;
  if (!has_digit || (*at && (wsp_lower_case(*at) != 'e' || !add_stored_exponent(number, at + 1))))
    return false;
  drop_last_zeros(number);
  return true;
}

/* A long whole number keeps all its digits, since rounding could make two ids one. */
static void round_as_shown(stored_number *number) {
  if (number->count <= SHOWN_DIGITS || number->written_whole || number->point > SHOWN_DIGITS)
    return;
  number->count = SHOWN_DIGITS;
  if (number->digits[SHOWN_DIGITS] >= '5') {
    while (number->count && number->digits[number->count - 1] == '9')
      number->count--;
    if (number->count) {
      number->digits[number->count - 1]++;
    } else {
      number->digits[number->count++] = '1';
      number->point++;
    }
  }
  drop_last_zeros(number);
}

static void put_stored_digits(wsp_text *out, const stored_number *number, int from, int to) {
  for (int place = from; place < to; place++)
    wsp_append(out, (char[]){stored_digit(number, place)}, 1);
}

static void put_plain_number(wsp_text *out, const stored_number *number) {
  if (number->negative)
    wsp_put(out, "-");
  if (number->point <= 0)
    wsp_put(out, "0");
  put_stored_digits(out, number, 0, number->point);
  if (number->count > number->point)
    wsp_put(out, ".");
  put_stored_digits(out, number, number->point, number->count);
}

/* The first place takes all the digits for which the mask has none. */
static void put_masked_number(wsp_text *out, const stored_number *number, const char *mask) {
  int place = number->point;
  for (const char *at = mask; *at; at++)
    place -= *at == DIGIT_PLACE;
  for (int from = WSP_MIN(place, 0); *mask; mask++) {
    if (*mask == DIGIT_PLACE) {
      put_stored_digits(out, number, from, ++place);
      from = place;
    } else {
      wsp_append(out, mask, 1);
    }
  }
}

enum { MILLISECONDS_PER_DAY = 1000 * WSP_SECONDS_PER_DAY, MOST_DAY_DIGITS = 7 };

/* A number of days, to the nearest millisecond. */
static int64_t milliseconds_of_days(const stored_number *number) {
  int64_t days = 0, fraction = 0;
  for (int place = 0; place < number->point; place++)
    days = days * 10 + (stored_digit(number, place) - '0');
  for (int place = number->point; place < number->point + 13; place++)
    fraction = fraction * 10 + (stored_digit(number, place) - '0');
  /* A day has 864 times 10^5 milliseconds, and the fraction counts in 10^-13. */
  return days * MILLISECONDS_PER_DAY + (fraction * 864 + 50000000) / 100000000;
}

static void put_hours(wsp_text *out, int64_t milliseconds) {
  int64_t seconds = milliseconds / 1000;
  wsp_print(out, "%02d:%02d:%02d", (int)(seconds / 3600), (int)(seconds / 60 % 60),
            (int)(seconds % 60));
  if (milliseconds % 1000)
    wsp_print(out, ".%03d", (int)(milliseconds % 1000));
}

/* Day 1 is 1 January 1900, and day 60 is a 29 February that the year did not have. */
static bool put_serial_date(wsp_text *out, int serial, bool counts_from_1904) {
  enum { FALSE_LEAP_DAY = 60 };
  int day = serial + wsp_days_of_date(1904, 1, 1);
  if (!counts_from_1904)
    day = serial + wsp_days_of_date(1899, 12, serial < FALSE_LEAP_DAY ? 31 : 30);
  if (day > wsp_days_of_date(9999, 12, 31) ||
      (!counts_from_1904 && (serial == 0 || serial == FALSE_LEAP_DAY)))
    return false;
  char iso[WSP_TIME_SIZE];
  wsp_spell_moment((wsp_moment){(int64_t)day * WSP_SECONDS_PER_DAY, 0}, iso);
  wsp_append(out, iso, WSP_DATE_LENGTH);
  return true;
}

/* A day or an hour that the format leaves out is still written, or events would change places. */
static bool put_serial_time(wsp_text *out, const stored_number *number, wsp_number_format format,
                            bool counts_from_1904) {
  if (number->negative || number->point > MOST_DAY_DIGITS)
    return false;
  int64_t total = milliseconds_of_days(number), clock = total % MILLISECONDS_PER_DAY;
  if (format.shows == WSP_SHOWS_DURATION || (format.shows == WSP_SHOWS_CLOCK && total == clock)) {
    put_hours(out, total);
    return true;
  }
  if (!put_serial_date(out, (int)(total / MILLISECONDS_PER_DAY), counts_from_1904))
    return false;
  if (clock || format.shows == WSP_SHOWS_DATE_AND_CLOCK) {
    wsp_put(out, "T");
    put_hours(out, clock);
  }
  return true;
}

const char *wsp_put_formatted(wsp_text *out, const char *stored, wsp_number_format format,
                              bool counts_from_1904) {
  stored_number number;
  if (!parse_stored_number(stored, &number))
    return "is stored as a number, but is not one; type it again";
  if (format.shows != WSP_SHOWS_NUMBER && format.shows != WSP_SHOWS_ID)
    return put_serial_time(out, &number, format, counts_from_1904)
               ? NULL
               : "is formatted as a date or a time, but there is no such day; mend the value or "
                 "the format";
  round_as_shown(&number);
  if (format.shows == WSP_SHOWS_ID && !number.negative && number.count <= number.point)
    put_masked_number(out, &number, format.mask);
  else
    put_plain_number(out, &number);
  return NULL;
}

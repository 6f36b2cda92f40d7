#include "facts/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TWO_TO_THE_63 9223372036854775808.0

/* No double depends on digits past the first number, or on an exponent past the second. */
enum { DIGITS_KEPT = 40, LARGEST_EXPONENT = 9999, LONGEST_TEXT_TOLD = 60 };

wsp_value wsp_real_value(double real) {
  if (real >= -TWO_TO_THE_63 && real < TWO_TO_THE_63 && real == (double)(int64_t)real)
    return (wsp_value){WSP_WHOLE_VALUE, .whole = (int64_t)real};
  return (wsp_value){WSP_REAL_VALUE, .real = real};
}

/* A number as digits and a power of ten. Without a decimal point, strtod heeds no locale. */
typedef struct {
  const char *at, *end;
  char digits[DIGITS_KEPT + WSP_NUMBER_SIZE + 2];
  int count;
  int64_t exponent;
  bool any;
} numeral;

static bool take_character(numeral *number, const char *choices) {
  if (number->at == number->end || !*number->at || !strchr(choices, *number->at))
    return false;
  number->at++;
  return true;
}

static bool take_sign(numeral *number) {
  if (take_character(number, "-"))
    return true;
  take_character(number, "+");
  return false;
}

static void add_digits(numeral *number, bool in_fraction) {
  for (; number->at < number->end && wsp_is_digit(*number->at); number->at++) {
    number->any = true;
    if (number->count == DIGITS_KEPT) {
      number->exponent += !in_fraction;
      continue;
    }
    if (number->count > 0 || *number->at != '0')
      number->digits[number->count++] = *number->at;
    number->exponent -= in_fraction;
  }
}

static void take_exponent(numeral *number) {
  const char *start = number->at;
  if (!take_character(number, "eE"))
    return;
  bool negative = take_sign(number);
  const char *first = number->at;
  int64_t exponent = 0;
  for (; number->at < number->end && wsp_is_digit(*number->at); number->at++)
    exponent = WSP_MIN(exponent * 10 + (*number->at - '0'), LARGEST_EXPONENT);
  if (number->at == first)
    number->at = start;
  number->exponent += negative ? -exponent : exponent;
}

static wsp_value value_of_numeral(numeral *number, bool negative) {
  enum { MOST_WHOLE_DIGITS = 19 };
  if (number->exponent == 0 && number->count <= MOST_WHOLE_DIGITS) {
    uint64_t whole = 0;
    for (int i = 0; i < number->count; i++)
      whole = whole * 10 + (uint64_t)(number->digits[i] - '0');
    if (whole <= (uint64_t)INT64_MAX + negative)
      return (wsp_value){WSP_WHOLE_VALUE, .whole = (int64_t)(negative ? -whole : whole)};
  }
  (void)snprintf(number->digits + number->count, sizeof number->digits - (size_t)number->count,
                 "e%lld", (long long)number->exponent);
  double real = number->count ? strtod(number->digits, NULL) : 0;
  return wsp_real_value(negative ? -real : real);
}

size_t wsp_read_number(const char *text, size_t length, wsp_value *value) {
  numeral number = {.at = text, .end = text + length};
  bool negative = take_sign(&number);
  add_digits(&number, false);
  if (take_character(&number, "."))
    add_digits(&number, true);
  if (!number.any)
    return 0;
  take_exponent(&number);
  *value = value_of_numeral(&number, negative);
  return (size_t)(number.at - text);
}

wsp_value wsp_text_value(wsp_arena *arena, const char *text, size_t length) {
  const char *start = text;
  size_t trimmed = length;
  wsp_value value = {0};
  wsp_trim(&start, &trimmed);
  if (wsp_read_number(start, trimmed, &value) == trimmed)
    return value;
  char *copy = memchr(text, '\0', length) ? NULL : WSP_NEW(arena, char, length + 1);
  if (!copy)
    return (wsp_value){.type = WSP_BLOB_VALUE};
  return (wsp_value){WSP_TEXT_VALUE, .text = memcpy(copy, text, length)};
}

/* A real is either beyond all whole numbers, or has a fraction and so is small enough to be exact
 * beside them. */
static int compare_whole_with_real(int64_t whole, double real) {
  return real >= TWO_TO_THE_63 || (real > -TWO_TO_THE_63 && (double)whole < real) ? -1 : 1;
}

int wsp_compare_values(wsp_value a, wsp_value b) {
  if (a.type == WSP_TEXT_VALUE)
    return strcmp(a.text, b.text);
  if (a.type == WSP_WHOLE_VALUE && b.type == WSP_WHOLE_VALUE)
    return (a.whole > b.whole) - (a.whole < b.whole);
  if (a.type == WSP_WHOLE_VALUE)
    return compare_whole_with_real(a.whole, b.real);
  if (b.type == WSP_WHOLE_VALUE)
    return -compare_whole_with_real(b.whole, a.real);
  return (a.real > b.real) - (a.real < b.real);
}

bool wsp_same_value(wsp_value a, wsp_value b) {
  bool comparable = wsp_is_number(a) || a.type == WSP_TEXT_VALUE;
  return a.type == b.type && (!comparable || wsp_compare_values(a, b) == 0);
}

/* Whatever the locale has put between the digits becomes a point. */
static void say_numeral(wsp_text *text, const char *numeral_text) {
  const char *at = numeral_text + (*numeral_text == '-');
  size_t digits = strspn(at, "0123456789");
  wsp_append(text, numeral_text, (size_t)(at - numeral_text));
  for (size_t left = digits; left > 0; left--) {
    wsp_append(text, at++, 1);
    if (left > 1 && left % 3 == 1)
      wsp_put(text, ",");
  }
  size_t point = digits ? strcspn(at, "0123456789e") : 0;
  wsp_print(text, "%s%s", point ? "." : "", at + point);
}

void wsp_say_value(wsp_text *text, wsp_value value) {
  char spelling[48];
  if (value.type == WSP_TEXT_VALUE) {
    int length = (int)strnlen(value.text, LONGEST_TEXT_TOLD);
    while (length > 0 && (value.text[length] & 0xC0) == 0x80)
      length--;
    wsp_print(text, "'%.*s%s'", length, value.text, value.text[length] ? "..." : "");
    return;
  }
  if (value.type == WSP_WHOLE_VALUE)
    (void)snprintf(spelling, sizeof spelling, "%lld", (long long)value.whole);
  else if (value.type == WSP_REAL_VALUE)
    (void)snprintf(spelling, sizeof spelling, "%.15g", value.real);
  else
    (void)snprintf(spelling, sizeof spelling, "%s",
                   value.type == WSP_BLOB_VALUE ? "a blob" : "NULL");
  say_numeral(text, spelling);
}

/* In the pattern, 9 stands for any digit. */
static bool starts_like(const char *text, const char *pattern) {
  for (; *pattern; pattern++, text++)
    if (*pattern == '9' ? *text < '0' || *text > '9' : *text != *pattern)
      return false;
  return true;
}

bool wsp_sorts_as_meant(wsp_value value) {
  if (value.type != WSP_TEXT_VALUE || starts_like(value.text, "9999-99") ||
      starts_like(value.text, "99:99"))
    return true;
  bool after_a_letter = false;
  for (const char *at = value.text; *at; at++) {
    if (starts_like(at, after_a_letter ? "9,9" : "9"))
      return false;
    after_a_letter |= (*at | 0x20) >= 'a' && (*at | 0x20) <= 'z';
  }
  return true;
}

bool wsp_same_word(const char *a, const char *b) {
  for (; *a && wsp_lower_case(*a) == wsp_lower_case(*b); a++)
    b++;
  return *a == *b;
}

bool wsp_is_yes_or_no(wsp_value value) {
  static const char *const words[] = {"true", "false", "t", "f", "yes", "no", "y", "n"};
  for (int i = 0; value.type == WSP_TEXT_VALUE && i < WSP_COUNT_OF(words); i++)
    if (wsp_same_word(value.text, words[i]))
      return true;
  return false;
}

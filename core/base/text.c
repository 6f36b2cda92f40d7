#include "base/text.h"

#include <stdio.h>
#include <string.h>

static bool make_room(wsp_text *text, size_t extra) {
  if (text->length + extra < text->capacity)
    return true;
  size_t capacity = 2 * text->capacity + extra + 100;
  char *bytes = WSP_NEW(text->arena, char, capacity);
  if (!bytes)
    return false;
  memcpy(bytes, wsp_string(text), text->length);
  text->bytes = bytes;
  text->capacity = capacity;
  return true;
}

void wsp_append(wsp_text *text, const char *bytes, size_t length) {
  if (!make_room(text, length))
    return;
  memcpy(text->bytes + text->length, bytes, length);
  text->length += length;
  text->bytes[text->length] = '\0';
}

void wsp_put(wsp_text *text, const char *string) {
  wsp_append(text, string, strlen(string));
}

char *wsp_spell_number(char buffer[WSP_NUMBER_SIZE], int64_t number) {
  char *start = buffer + WSP_NUMBER_SIZE;
  uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
  /* Every integer id that is read comes through here, so it goes two digits at a time. */
#define WSP_TEN(tens)                                                                              \
  tens "0" tens "1" tens "2" tens "3" tens "4" tens "5" tens "6" tens "7" tens "8" tens "9"
  static const char pairs[] = WSP_TEN("0") WSP_TEN("1") WSP_TEN("2") WSP_TEN("3") WSP_TEN("4")
      WSP_TEN("5") WSP_TEN("6") WSP_TEN("7") WSP_TEN("8") WSP_TEN("9");
  for (; rest >= 100; rest /= 100)
    memcpy(start -= 2, pairs + 2 * (rest % 100), 2);
  memcpy(start - 2, pairs + 2 * rest, 2);
  start -= 1 + (rest >= 10);
  if (number < 0)
    *--start = '-';
  return start;
}

void wsp_put_number(wsp_text *text, int64_t number) {
  char buffer[WSP_NUMBER_SIZE];
  const char *start = wsp_spell_number(buffer, number);
  wsp_append(text, start, (size_t)(buffer + WSP_NUMBER_SIZE - start));
}

void wsp_print_with(wsp_text *text, const char *format, va_list arguments) {
  char brief[256];
  va_list again;
  va_copy(again, arguments);
  int length = vsnprintf(brief, sizeof brief, format, arguments);
  if (length < 0)
    wsp_fail(text->arena->context, WSP_NO_MEMORY, "out of memory");
  else if ((size_t)length < sizeof brief)
    wsp_append(text, brief, (size_t)length);
  else if (make_room(text, (size_t)length))
    text->length +=
        (size_t)vsnprintf(text->bytes + text->length, (size_t)length + 1, format, again);
  va_end(again);
}

void wsp_print(wsp_text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(text, format, arguments);
  va_end(arguments);
}

void wsp_put_joint(wsp_text *text, int index, int count) {
  if (index > 0)
    wsp_put(text, index == count - 1 ? " and " : ", ");
}

/* The length of the blank that starts (or with `at_end`, ends) the text, or 0. */
static size_t blank_length(const char *text, size_t length, bool at_end) {
  if (length == 0 || (text[at_end ? length - 1 : 0] > ' ' && text[at_end ? length - 1 : 0] <= '~'))
    return 0;
  if (wsp_is_space(text[at_end ? length - 1 : 0]))
    return 1;
  if (length >= 2 && memcmp(text + (at_end ? length - 2 : 0), "\xC2\xA0", 2) == 0)
    return 2;
  if (length >= 3 && memcmp(text + (at_end ? length - 3 : 0), "\xEF\xBB\xBF", 3) == 0)
    return 3;
  return 0;
}

void wsp_trim(const char **start, size_t *length) {
  for (size_t blank; (blank = blank_length(*start, *length, false)) > 0; *length -= blank)
    *start += blank;
  for (size_t blank; (blank = blank_length(*start, *length, true)) > 0;)
    *length -= blank;
}

const char *wsp_tidy_name(wsp_arena *arena, const char *text, size_t length) {
  wsp_trim(&text, &length);
  char *copy = length ? WSP_NEW(arena, char, length + 1) : NULL;
  for (size_t at = 0, kept = 0; copy && at < length;) {
    size_t blank = blank_length(text + at, length - at, false);
    if (!blank)
      copy[kept++] = text[at++];
    else if (kept && copy[kept - 1] != ' ')
      copy[kept++] = ' ';
    at += blank;
  }
  return copy;
}

bool wsp_is_word(const char *text, size_t length, const char *word) {
  wsp_trim(&text, &length);
  for (size_t i = 0; i < length; i++) {
    bool joint = word[i] == '_' && (text[i] == '-' || text[i] == ' ');
    if (!word[i] || (!joint && wsp_lower_case(text[i]) != word[i]))
      return false;
  }
  return word[length] == '\0';
}

int wsp_which_word(const char *text, const char *const *words, int count) {
  if (!text)
    return -1;
  for (int i = 0; i < count; i++)
    if (words[i] && wsp_is_word(text, strlen(text), words[i]))
      return i;
  return -1;
}

void wsp_cut_text(wsp_text *text, size_t most) {
  static const char dots[] = "...";
  if (text->length <= most)
    return;
  text->length = most - WSP_MIN(most, sizeof dots - 1);
  while (text->length > 0 && (text->bytes[text->length] & 0xC0) == 0x80)
    text->length--;
  wsp_put(text, dots);
}

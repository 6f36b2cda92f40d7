/* A growing string. Failures go to the arena's context, so a run of appends needs one check. */
#ifndef WSP_TEXT_H
#define WSP_TEXT_H

#include "base/arena.h"

typedef struct {
  wsp_arena *arena;
  char *bytes;
  size_t length, capacity;
} wsp_text;

static inline wsp_text wsp_text_in(wsp_arena *arena) {
  return (wsp_text){arena, NULL, 0, 0};
}

/* Never NULL. */
static inline const char *wsp_string(const wsp_text *text) {
  return text->bytes ? text->bytes : "";
}

void wsp_append(wsp_text *text, const char *bytes, size_t length);
void wsp_put(wsp_text *text, const char *string);
void wsp_put_number(wsp_text *text, int64_t number);
void wsp_print(wsp_text *text, const char *format, ...) WSP_PRINTF(2, 3);
void wsp_print_with(wsp_text *text, const char *format, va_list arguments) WSP_PRINTF(2, 0);

/* If it has more than `most` bytes, ends it between two characters with three dots. */
void wsp_cut_text(wsp_text *text, size_t most);

/* Writes what comes before item `index` of `count` in "a, b and c". */
void wsp_put_joint(wsp_text *text, int index, int count);

enum { WSP_NUMBER_SIZE = 21 };

/* Writes a number in decimal at the end of `buffer`, with no NUL, and returns its start. */
char *wsp_spell_number(char buffer[WSP_NUMBER_SIZE], int64_t number);

static inline bool wsp_is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline bool wsp_is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline char wsp_lower_case(char c) {
  return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

static inline bool wsp_is_letter(char c) {
  return wsp_lower_case(c) >= 'a' && wsp_lower_case(c) <= 'z';
}

/* Narrows a stretch of UTF-8 to leave out outer spaces, no-break spaces and byte-order marks. */
void wsp_trim(const char **start, size_t *length);

/* A copy on one line, with single spaces and none at the ends. NULL if nothing is left. */
const char *wsp_tidy_name(wsp_arena *arena, const char *text, size_t length);

/* Whether `text` is the lower-case `word`, give or take letter case, outer spaces, and the
 * difference between '-', '_' and space. */
bool wsp_is_word(const char *text, size_t length, const char *word);
/* The place of `text` among the words, or -1. NULL is no word, on either side. */
int wsp_which_word(const char *text, const char *const *words, int count);

#endif

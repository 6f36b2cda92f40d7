/* The value of a fact, or of a constant in a condition. Text that spells a number is that number.
 */
#ifndef WSP_VALUE_H
#define WSP_VALUE_H

#include "base/text.h"

typedef enum {
  WSP_NULL_VALUE,
  WSP_WHOLE_VALUE,
  WSP_REAL_VALUE,
  WSP_TEXT_VALUE,
  WSP_BLOB_VALUE,
  WSP_TWO_VALUES, /* two rows disagree on it */
  WSP_NO_COLUMN,  /* its table has no such column */
  WSP_NOT_GIVEN   /* there is no case for it to be a fact of */
} wsp_value_type;

typedef struct {
  wsp_value_type type;
  union {
    int64_t whole;
    double real;
    const char *text;
  };
} wsp_value;

static inline bool wsp_is_number(wsp_value value) {
  return value.type == WSP_WHOLE_VALUE || value.type == WSP_REAL_VALUE;
}

/* A number that is whole is held as such, so that each has one form. */
wsp_value wsp_real_value(double real);
/* Reads a number such as 5000, -2.5 or 1e6 at the start of the text. Returns its length, or 0. */
size_t wsp_read_number(const char *text, size_t length, wsp_value *number);
/* Blank text is NULL. Other text that is no number is copied. */
wsp_value wsp_text_value(wsp_arena *arena, const char *text, size_t length);

/* For two numbers, or two texts. */
int wsp_compare_values(wsp_value a, wsp_value b);
bool wsp_same_value(wsp_value a, wsp_value b);

/* False for text that looks like a number or a date in some local form, such as '30,000', '$5' or
 * '15.03.2027'. The alphabet does not order those. */
bool wsp_sorts_as_meant(wsp_value value);
/* Letter case does not matter. */
bool wsp_same_word(const char *a, const char *b);
/* Whether it is a word such as 'true' or 'no'. */
bool wsp_is_yes_or_no(wsp_value value);

/* As in 30,000 or 'EU'. */
void wsp_say_value(wsp_text *text, wsp_value value);

#endif

/* The ways in which people say yes and no in a cell. */
#ifndef WSP_MARKS_H
#define WSP_MARKS_H

#include <stdbool.h>

typedef enum {
  WSP_NO_MARK,
  WSP_MARK_BLANK, /* also a dash, or n/a */
  WSP_MARK_ZERO,
  WSP_MARK_ONE,
  WSP_MARK_NO,
  WSP_MARK_YES,
  WSP_MARK_X,
  WSP_MARK_TICK,  /* also a bullet */
  WSP_MARK_CROSS, /* a no beside ticks, and unclear by itself */
  WSP_MARK_TIMES, /* a no beside ticks, and an x by itself */
  WSP_MARK_RESPONSIBLE,
  WSP_MARK_INVOLVED, /* the other letters of a RACI chart */
  WSP_MARKS
} wsp_mark;

/* A set of marks, as bits. */
#define WSP_MARKED(name) (1U << WSP_MARK_##name)
enum {
  WSP_DIGIT_MARKS = WSP_MARKED(ZERO) | WSP_MARKED(ONE),
  WSP_WORD_MARKS = WSP_MARKED(NO) | WSP_MARKED(YES),
  WSP_SIGN_MARKS = WSP_MARKED(X) | WSP_MARKED(TICK) | WSP_MARKED(CROSS) | WSP_MARKED(TIMES),
  WSP_RACI_MARKS = WSP_MARKED(RESPONSIBLE) | WSP_MARKED(INVOLVED),
  WSP_YES_MARKS = WSP_MARKED(ONE) | WSP_MARKED(YES) | WSP_MARKED(X) | WSP_MARKED(TICK),
  WSP_NO_MARKS = WSP_MARKED(BLANK) | WSP_MARKED(ZERO) | WSP_MARKED(NO)
};

/* NULL is blank. */
wsp_mark wsp_mark_in(const char *cell);

static inline bool wsp_has_mark(const char *cell, unsigned marks) {
  return marks >> wsp_mark_in(cell) & 1;
}

/* Whether it is a mark that nobody would take for a name or a heading, as they might A or Si. */
bool wsp_is_plain_mark(const char *cell);

#endif

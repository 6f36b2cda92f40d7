/* What a sheet says of itself, in its title, corner, legend and comments and in its tab's name.
 * Such words can turn all its marks round, so they are a reason to refuse, and never to guess. */
#ifndef WSP_CAPTIONS_H
#define WSP_CAPTIONS_H

#include "import/survey.h"

/* The senses of a text, as bits. */
enum {
  WSP_SAYS_FORBIDDEN = 1,
  WSP_SAYS_ALLOWED = 2,
  WSP_SAYS_CONFLICT = 4,
  WSP_SAYS_SEGREGATION = 8, /* which is only the topic */
  WSP_SAYS_LINKED = 16,     /* as steps are by their order, or by one person */
  WSP_SAYS_ENDED = 32,      /* as employment or a right has */
  WSP_SAYS_AGAINST = WSP_SAYS_FORBIDDEN | WSP_SAYS_CONFLICT
};

/* senses.c. Of the first `length` bytes, or of a few hundred. */
unsigned wsp_senses_in(const char *text, size_t length);
/* Takes NULL for an empty cell. */
unsigned wsp_senses_of(const char *cell);

/* captions.c */

typedef struct {
  unsigned of_sheet, of_marks; /* the second by a legend */
  /* The first text that says so of either, for a message; or NULL. */
  const char *forbidding, *allowing, *ending;
  bool is_mixed; /* some marks or columns allow, and others forbid */
} wsp_captions;

/* `yes` has the marks that would be read as yes. The survey needs no more than its header. */
wsp_captions wsp_read_captions(const wsp_survey *survey, unsigned yes);
/* Whether it explains a mark, as "x = may" does. */
bool wsp_explains_a_mark(const char *cell);
const char *wsp_quote_caption(const wsp_survey *survey, const char *caption);
/* Refuses to fill a table that gives rights from a sheet that may be about taking them away. */
bool wsp_check_captions(const wsp_survey *survey, wsp_table table, unsigned yes);

#endif

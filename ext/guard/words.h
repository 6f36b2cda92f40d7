/* The words that applications keep in a column of states, and what each means. */
#ifndef WSP_WORDS_H
#define WSP_WORDS_H

#include "host/call.h"

/* The ledger stores these numbers. */
typedef enum {
  WSP_UNDECIDED,
  WSP_DRAFT,
  WSP_APPROVAL,
  WSP_REJECTION,
  WSP_RETURN,
  WSP_CANCELLATION,
  WSP_REOPENING,
  WSP_UNJUDGED, /* the key `states` maps it to null */
  WSP_UNKNOWN_WORD
} wsp_meaning;

/* Of a word that users may write. An empty one is WSP_UNDECIDED. */
wsp_meaning wsp_meaning_of(wsp_id word);
/* The word by which the guard's views show a meaning, and back. That of an act is its state. */
const char *wsp_shown_word(wsp_meaning meaning);
wsp_meaning wsp_shown_meaning(wsp_id word);

/* A view shows an unknown word after this. */
enum { WSP_UNKNOWN_MARK = '?' };
extern const char wsp_word_advice[];

#endif

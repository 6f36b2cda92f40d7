/* Picks out of SQL text the names that may be those of tables. It may find too many, never too few.
 */
#ifndef WSP_SQL_NAMES_H
#define WSP_SQL_NAMES_H

#include "wsp.h"

typedef enum { WSP_IS_READ, WSP_IS_WRITTEN, WSP_IS_REFERENCED } wsp_name_use;

typedef struct {
  const char *start;
  size_t length;
} wsp_token;

/* The first token of the text; empty at its end. */
wsp_token wsp_token_at(const char *text);
bool wsp_token_is(wsp_token token, const char *word);
const char *wsp_unquote(wsp_arena *arena, wsp_token token);

/* Set `at` and `arena`, and leave the rest zero. */
typedef struct {
  const char *at;
  wsp_arena *arena;
  wsp_token last[3]; /* the latest first */
  bool past_from;

  const char *database, *name; /* `database` is NULL if none is given */
  wsp_name_use use;
} wsp_name_reader;

/* False at the end of the text, and on failure. */
bool wsp_next_name(wsp_name_reader *reader);

#endif

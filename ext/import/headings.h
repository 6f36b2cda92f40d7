/* What the headings that people write say about their columns. */
#ifndef WSP_HEADINGS_H
#define WSP_HEADINGS_H

#include "ids/ids.h"

typedef enum {
  WSP_HEADS_ANYTHING,
  /* Of several columns that could name a sheet's rows, the earlier of these wins. */
  WSP_HEADS_STEPS,
  WSP_HEADS_LOGINS,
  WSP_HEADS_PEOPLE,
  WSP_HEADS_ROLES,
  WSP_HEADS_JOBS,
  WSP_HEADS_ADDRESSES,
  WSP_HEADS_NUMBERING,
  WSP_HEADS_GIVEN_NAMES,
  WSP_HEADS_SURNAMES,
  WSP_HEADS_DEPARTMENTS,
  WSP_HEADS_GROUPS,
  WSP_HEADS_MANAGERS,
  WSP_HEADS_DEPUTIES,
  WSP_HEADS_LIMITS,
  WSP_HEADS_STARTS,
  WSP_HEADS_ENDS,
  WSP_HEADS_RETURNS, /* the first day after a period */
  WSP_HEADS_CONFLICTS,
  WSP_HEADS_ACTIVE,
  WSP_HEADS_INACTIVE,
  WSP_HEADS_FLAGS,
  WSP_HEADS_DETAILS,
  WSP_HEADS_TOTALS,
  WSP_HEADS_REMARKS,
  WSP_HEADINGS
} wsp_heading;

/* A set of headings, as bits. */
#define WSP_HEADS(name) (1U << WSP_HEADS_##name)
enum {
  WSP_PERSON_HEADINGS = WSP_HEADS(LOGINS) | WSP_HEADS(PEOPLE),
  WSP_ROLE_HEADINGS = WSP_HEADS(ROLES) | WSP_HEADS(JOBS),
  WSP_GROUP_HEADINGS = WSP_HEADS(DEPARTMENTS) | WSP_HEADS(GROUPS),
  WSP_END_HEADINGS = WSP_HEADS(ENDS) | WSP_HEADS(RETURNS),
  WSP_STATUS_HEADINGS = WSP_HEADS(ACTIVE) | WSP_HEADS(INACTIVE)
};

static inline bool wsp_is_among(wsp_heading heading, unsigned headings) {
  return headings >> heading & 1;
}

/* All of these take NULL for an empty cell. */

wsp_heading wsp_heading_of(const char *cell);
/* Whether both have the same letters and digits, in any case, up to a part in brackets. */
bool wsp_same_heading(const char *a, const char *b);
/* `words` are parted by spaces. The first asks whether the text is one of them, in any letter case,
 * and the second whether it holds one, in which _ stands for a space. */
bool wsp_is_one_of(wsp_id text, const char *words);
bool wsp_mentions(const char *cell, const char *words);
bool wsp_heads_limits(const char *cell);
/* Such as "Duty A", "Task 2" or "First step". */
bool wsp_heads_one_of_a_pair(const char *cell);
/* A column that is only for people to read. */
bool wsp_is_remark(const char *cell);

#endif

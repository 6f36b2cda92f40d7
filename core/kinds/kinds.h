/* The kinds of constraint. A new one is a file in this folder and a row here. */
#ifndef WSP_KINDS_H
#define WSP_KINDS_H

#include "model/meaning.h"

#define WSP_EACH_KIND(ROW)                                                                         \
  ROW(wsp_separation)                                                                              \
  ROW(wsp_binding)                                                                                 \
  ROW(wsp_at_most)                                                                                 \
  ROW(wsp_at_least)                                                                                \
  ROW(wsp_exactly)                                                                                 \
  ROW(wsp_max_load)                                                                                \
  ROW(wsp_min_load)                                                                                \
  ROW(wsp_patterns)                                                                                \
  ROW(wsp_related)                                                                                 \
  ROW(wsp_unrelated)                                                                               \
  ROW(wsp_forget)                                                                                  \
  ROW(wsp_same_owner)                                                                              \
  ROW(wsp_qualified)                                                                               \
  ROW(wsp_limit)

#define WSP_DECLARE_KIND(kind) extern const wsp_kind kind;
WSP_EACH_KIND(WSP_DECLARE_KIND)

/* Ends with NULL. */
extern const wsp_kind *const wsp_kinds[];

const wsp_kind *wsp_find_kind(const char *spelling, size_t length);
/* All of them, for a message. */
const char *wsp_kind_names(wsp_arena *arena);

/* Whether a step of its scope may need several people. */
bool wsp_takes_several_people(const wsp_kind *kind);

/* Sets `forgotten` in each. */
bool wsp_apply_forgetting(wsp_arena *arena, wsp_constraint *constraints, int count);
/* Whether it is a `forget` whose target would not count the step's earlier rounds anyway. */
bool wsp_forgets_in_vain(const wsp_workflow *workflow, const wsp_constraint *constraint, int step);

#endif

/* The set P of patterns, with the one plan that each stands for.
 *
 * A pattern is stored as its min-vector with each block labelled by its first step, not by its
 * rank. The two name the same patterns, but this way adding a block changes no other label. The
 * plan is stored as the pattern that was extended and the user who extended it. */
#ifndef WSP_PATTERNS_H
#define WSP_PATTERNS_H

#include "iterative/iterative.h"

enum { WSP_PATTERN_WORDS = 7 }; /* what 64 labels take */

typedef struct {
  uint64_t assigned;
  int parent, user;
  uint64_t labels[];
} wsp_pattern;

typedef struct {
  wsp_arena *arena;
  int words, count;
  unsigned char word_of[WSP_ITERATIVE_STEPS], shift_of[WSP_ITERATIVE_STEPS];
  WSP_LIST(char *) pages;
  wsp_arena slot_arena;
  uint64_t *slots; /* the upper half of the hash, then the pattern's number plus 1 */
  size_t slot_mask;
} wsp_pattern_set;

/* Starts the set with the empty pattern, as number 0. */
bool wsp_patterns_init(wsp_pattern_set *set, wsp_arena *arena, int step_count);
void wsp_patterns_free(wsp_pattern_set *set);

wsp_pattern *wsp_pattern_at(const wsp_pattern_set *set, int number);

/* Writes the pattern's blocks and returns how many. */
int wsp_pattern_blocks(const wsp_pattern_set *set, const wsp_pattern *pattern, uint64_t *blocks);

/* Adds pattern `parent` with one more block, unless the result is there already. */
bool wsp_patterns_extend(wsp_pattern_set *set, int parent, uint64_t block, int user);

#endif

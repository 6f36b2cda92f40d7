/* Lines 10 to 27 of Algorithm 1: all the ways in which one user can extend one pattern. */
#ifndef WSP_EXTEND_H
#define WSP_EXTEND_H

#include "iterative/patterns.h"

typedef struct {
  uint64_t scope;
  int bound;
  const wsp_rule *rule;
} wsp_scoped_rule;

typedef WSP_LIST(wsp_scoped_rule) wsp_scoped_rules;

/* An at-most rule with steps left and room for only one or two more users. */
typedef struct {
  uint64_t scope, left;
  int room;
} wsp_tight_rule;

typedef struct {
  uint64_t steps;
  int round, user;
} wsp_taker;

enum { WSP_REMEMBERED_TAKERS = 1 << 12 };

typedef struct {
  wsp_context *context;
  const wsp_problem *problem;
  unsigned disabled;
  wsp_pattern_set patterns;
  uint64_t all_steps;
  uint64_t separated[WSP_ITERATIVE_STEPS];
  wsp_scoped_rules at_most, listed;
  wsp_scoped_rules limits; /* at-least and max-load: both cap a user's share of the scope */
  uint64_t *remaining;     /* users still to come */

  /* The round: one user against every pattern. */
  int round, user;
  uint64_t rights;
  wsp_scoped_rules user_limits;
  int useful, super_useful; /* the first of each kind that was seen, or WSP_NOBODY */
  wsp_taker *takers;
  /* Per step, the last 64 rounds whose user could take it, the latest lowest; and by round, how
   * many patterns there were at its start. */
  uint64_t offered[WSP_ITERATIVE_STEPS];
  int known_at[64];

  /* The pattern at hand. */
  int number;
  uint64_t assigned, blocks[WSP_ITERATIVE_STEPS];
  int block_count;
  bool has_caps;
  wsp_scoped_rules caps; /* `bound` is how many more steps of the scope the user may take */
  WSP_LIST(wsp_tight_rule) tight;
  wsp_tight_rule *critical;

  uint64_t last_block; /* when not 0, pattern `number` and this block are a complete plan */
} wsp_iteration;

/* Stops early on a complete plan and on failure. `rounds_seen` marks, as in `offered`, the rounds
 * that have had this pattern already. */
void wsp_extend_pattern(wsp_iteration *iteration, int number, uint64_t rounds_seen);

#endif

/* Lines 10 to 27 of Algorithm 1: every extension of one pattern by one user. */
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
  int stage, user;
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
  wsp_scoped_rules limits; /* at-least and max-load: both limit a user's share of the scope */
  uint64_t *remaining;     /* users still to come */

  /* The stage: one user against every pattern. */
  int stage, user;
  uint64_t rights;
  wsp_scoped_rules user_limits;
  int useful, super_useful; /* the first of each kind that was seen, or WSP_NOBODY */
  wsp_taker *takers;
  /* Per step, the last 64 stages whose user could take it, the latest lowest; and by stage, how
   * many patterns there were at its start. */
  uint64_t able[WSP_ITERATIVE_STEPS];
  int known_at[64];

  /* The pattern at hand. */
  int number;
  uint64_t assigned, blocks[WSP_ITERATIVE_STEPS];
  int block_count;
  bool has_quotas;
  wsp_scoped_rules quotas; /* `bound` is how many more steps of the scope the user may take */
  WSP_LIST(wsp_tight_rule) tight;
  wsp_tight_rule *critical;

  uint64_t last_block; /* when not 0, pattern `number` and this block are a complete plan */
} wsp_iteration;

/* Stops early on a complete plan and on failure. `stages_seen` marks, as in `able`, the stages
 * that have had this pattern already. */
void wsp_extend_pattern(wsp_iteration *iteration, int number, uint64_t stages_seen);

#endif

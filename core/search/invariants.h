/* What the search over patterns keeps true, for asserts alone. Each check also passes once the
 * context has failed, since the trail may then have lost an entry. */
#ifndef WSP_SEARCH_INVARIANTS_H
#define WSP_SEARCH_INVARIANTS_H

#include "search/search.h"

typedef enum {
  WSP_PRUNED_BY_CONFLICT,
  WSP_PRUNED_BY_MERGE,
  WSP_PRUNED_BY_SEPARATION,
  WSP_PRUNED_USERS,
  WSP_PRUNED_TUPLES,
  WSP_PRUNED_BY_PARTNERS,
  WSP_PRUNED_TWINS,
  WSP_PRUNED_BY_COUNTING,
  WSP_PRUNED_BY_HALL_SET,
  WSP_PRUNED_BY_COST,
  WSP_PRUNED_COSTLY_CHOICES,
  WSP_PRUNING_SORTS
} wsp_pruning;

/* The slow checking mode: a test that gives a component one of these is asked after each pruning
 * whether it lost no plan. */
struct wsp_referee {
  bool (*confirm)(struct wsp_referee *self, const wsp_search *search, wsp_pruning pruning);
};

bool wsp_confirmed(const wsp_search *search, wsp_pruning pruning);

bool wsp_is_block(const wsp_search *search, int step);
/* Whether the blocks, the tables and the costs agree, as they must once propagation is done. */
bool wsp_fixpoint_holds(const wsp_search *search);
/* Whether the frames' marks ascend, and the trail reaches the last. */
bool wsp_marks_nest(const wsp_search *search);
bool wsp_plan_fits_blocks(const wsp_search *search);
/* Whether a live tuple stands for the plan. For an at-most rule the plan may join more. */
bool wsp_table_admits(const wsp_search *search, const wsp_propagator *table, const int *users);

/* Whether `matched` sets or more have each a different member of their own. */
bool wsp_matching_valid(const wsp_matching *matching, int count, int words, int matched);
/* Whether the first `count` sets of the queue have fewer members than that between them. */
bool wsp_is_hall_violator(const wsp_matching *matching, int count, int words);

#ifdef WSP_ASSERTS
/* Of the trailed state; 0 for a component so large that this would be slow. */
uint32_t wsp_trailed_checksum(const wsp_search *search);
#else
#define wsp_trailed_checksum(search) 0U
#endif

#endif

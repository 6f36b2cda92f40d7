/* Branch and bound on cost.
 *
 * No plan below the present state costs less than each block's cheapest user plus the soft
 * constraints already broken. What is left of the limit is the slack: a user who costs more than
 * that extra is dropped, and a soft constraint that weighs more is enforced. */
#ifndef WSP_BUDGET_H
#define WSP_BUDGET_H

#include "search/search.h"

/* The trail holds words, so a cost goes on it as its bits. */
typedef union {
  double cost;
  uint64_t bits;
} wsp_cost_word;

enum { WSP_SOFT_OPEN, WSP_SOFT_ENFORCED, WSP_SOFT_BROKEN };

typedef struct {
  int origin;
  double weight;
  uint64_t state; /* trailed */
} wsp_soft_constraint;

struct wsp_budget {
  double limit;                /* plans that cost more are of no interest */
  double found;                /* what the last plan cost */
  double *costs;               /* per step, one for each user; NULL if all are 0 */
  wsp_cost_word *least, *most; /* per block, its cheapest and dearest user's cost */
  wsp_soft_constraint *soft;
  int soft_count;
};

/* The limit under which only plans cheaper than `cost` count. The margin covers rounding. */
static inline double wsp_below(double cost) {
  return cost > 0 ? cost * (1 - 1e-12) : -1;
}

bool wsp_budget_init(wsp_search *search);
int wsp_soft_index(wsp_search *search, const wsp_rule *rule);
void wsp_update_costs(wsp_search *search, int block);
bool wsp_propagate_budget(wsp_search *search);
double wsp_block_cost(const wsp_search *search, int block, int user);
int wsp_cheapest_user(const wsp_search *search, int block);
double wsp_penalty(const wsp_search *search);
double wsp_least_cost(const wsp_search *search);

#endif

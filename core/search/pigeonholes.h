/* Pigeonhole arguments, over cliques and Hall's theorem. Each sees at a glance what branching would
 * take exponential time to find, by trying to put n + 1 things into n places. */
#ifndef WSP_PIGEONHOLES_H
#define WSP_PIGEONHOLES_H

#include "search/search.h"

/* Moves to the front many blocks of which no two can merge. False on failure. */
bool wsp_front_clique(wsp_search *search, int *blocks, int count);
/* Whether some blocks that must all differ are seen to have too few users between them. */
bool wsp_clique_lacks_users(wsp_search *search);
/* Whether one other rule needs more users, or groups, than an at-most rule allows. */
bool wsp_at_most_too_low(wsp_search *search, const wsp_rule *rule);
/* Whether at-most rules over parts of an at-least rule's steps add up to less than it needs. */
bool wsp_at_least_too_high(wsp_search *search, const wsp_rule *rule);
/* Whether `needed` of the blocks can get a user, with no user taken more than `copies` times. */
bool wsp_users_suffice(wsp_search *search, const int *blocks, int count, int copies, int needed);

#endif

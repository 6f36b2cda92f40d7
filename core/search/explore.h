/* Depth-first search with two-way branching, and what it branches on. */
#ifndef WSP_EXPLORE_H
#define WSP_EXPLORE_H

#include "search/search.h"

/* Takes one branch, and propagates. False on a conflict. */
bool wsp_branch(wsp_search *search, const wsp_choice *choice, bool yes);
/* Goes on from where it stopped, for at most `nodes` nodes (0: no limit) and about so much `work`,
 * and leaves the state narrowed: the caller backtracks. WSP_SAT leaves a plan. With a budget it
 * goes on after each plan, and WSP_UNSAT means that none within the limit is left. */
wsp_outcome wsp_explore_tree(wsp_search *search, int64_t nodes, int64_t work);
/* Makes the present state the root of the tree. */
void wsp_restart(wsp_search *search);

/* pairs.c. Returns how urgent the best pair is; 0 if no table is open. */
float wsp_propose_pair(wsp_search *search, wsp_choice *choice);

/* users.c. The first completes the plan, or else proposes a branch and returns false. */
bool wsp_assign_users(wsp_search *search, wsp_choice *choice);
float wsp_propose_user(wsp_search *search, wsp_choice *choice);
int wsp_pick_user(wsp_search *search, int block);
bool wsp_decide_user(wsp_search *search, int block, int user, bool yes);
/* Writes the last plan found into one for the whole problem. */
void wsp_copy_plan(const wsp_search *search, int *plan);

#endif

/* Posting gives a rule to the search, as a propagator. False on a conflict or a failure. */
#ifndef WSP_POST_H
#define WSP_POST_H

#include "search/search.h"

bool wsp_post_at_most(wsp_search *search, const wsp_rule *rule);  /* clique.c */
bool wsp_post_patterns(wsp_search *search, const wsp_rule *rule); /* partitions.c */
bool wsp_post_at_least(wsp_search *search, const wsp_rule *rule); /* counting.c */
bool wsp_post_max_load(wsp_search *search, const wsp_rule *rule);
bool wsp_post_one_group(wsp_search *search, const wsp_rule *rule);      /* teams.c */
bool wsp_post_groups_at_most(wsp_search *search, const wsp_rule *rule); /* groups.c */
bool wsp_post_groups_at_least(wsp_search *search, const wsp_rule *rule);
bool wsp_post_relation(wsp_search *search, const wsp_rule *rule); /* relations.c */
bool wsp_post_barred(wsp_search *search, const wsp_rule *rule);
bool wsp_post_load(wsp_search *search, const wsp_rule *rule); /* loads.c */

/* setup.c */
wsp_propagator *wsp_attach(wsp_search *search, const wsp_rule *rule, const wsp_handler *handler,
                           int bound, int state_words);

#endif

/* What a case's facts decide. A fault goes to its `fact_fault`. */
#ifndef WSP_CASE_FACTS_H
#define WSP_CASE_FACTS_H

#include "cases/case.h"

wsp_truth wsp_truth_in_case(wsp_arena *arena, wsp_case *the_case, const wsp_condition *condition,
                            int user);
/* For a load with a personal bound: whether the user's is sound. */
bool wsp_check_own_bound(wsp_arena *arena, wsp_case *the_case, const wsp_constraint *constraint,
                         int user);
/* Passes over steps, decides choices, and leaves out the rules that lack a fact. */
bool wsp_heed_facts(wsp_arena *arena, wsp_case *the_case);
/* Once it has its acts and rights: looks at the facts of all who could have a part. */
bool wsp_check_facts_of_people(wsp_arena *arena, wsp_case *the_case);

#endif

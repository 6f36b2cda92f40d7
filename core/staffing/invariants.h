/* What only the builds with asserts have: the longer checks, and the hook through which a test
 * confirms each pruning. The checks that take more than one pass accept any large formula. */
#ifndef WSP_STAFFING_INVARIANTS_H
#define WSP_STAFFING_INVARIANTS_H

#include "staffing/cdcl.h"
#include "staffing/dual_bound.h"
#include "staffing/network.h"

/* Literals are in range, weights are positive, and capacities count assignment variables. */
bool wsp_formula_is_well_formed(const wsp_formula *formula);
bool wsp_choices_keep_capacities(const wsp_formula *formula, const int *choices);
/* The same, and the floors and loads. */
bool wsp_choices_keep_loads(const wsp_formula *formula, const int *choices);

/* The first `sent` steps each send a unit, every other node but the sink passes on what it gets,
 * and no arc carries more than its capacity. */
bool wsp_network_carries(const wsp_network *network, int sent);
/* The nodes hold more steps than the arcs out of them have capacity, and not the sink. */
bool wsp_cut_is_short(const wsp_network *network, const int *nodes, int count);

/* Values, levels and slacks match the trail, and each reason precedes and implies its literal. */
bool wsp_cdcl_trail_is_sound(const wsp_cdcl *cdcl);
/* Every clause is watched, and no clause or linear constraint has more to imply. */
bool wsp_cdcl_is_at_fixpoint(const wsp_cdcl *cdcl);
bool wsp_cdcl_conflict_is_real(const wsp_cdcl *cdcl);
/* The learned clause is false. Only its first literal is of the current level, and its second is of
 * the next highest. */
bool wsp_cdcl_learned_is_first_uip(const wsp_cdcl *cdcl);
/* Its first literal has no value, and the rest are false. */
bool wsp_cdcl_learned_is_asserting(const wsp_cdcl *cdcl);
bool wsp_cdcl_satisfies_formula(const wsp_cdcl *cdcl);

/* No multiplier or reduced cost is negative, and each step has a user at no reduced cost. */
bool wsp_dual_is_feasible(const wsp_formula *formula, const wsp_dual_bound *dual);
/* Allows for rounding. */
bool wsp_bound_admits(double bound, double cost);

typedef enum {
  WSP_CLAUSE_LEARNED,    /* it is in `learned` */
  WSP_DUAL_BOUND_RAISED, /* with no `cdcl` */
  WSP_PROBE_OPENED,      /* the trail has just what reduced costs have fixed */
  WSP_PROBE_EXHAUSTED
} wsp_staffing_pruning;

typedef struct wsp_staffing_hook {
  void (*call)(void *data, wsp_staffing_pruning pruning, const wsp_cdcl *cdcl);
  void *data;
} wsp_staffing_hook;

#ifdef WSP_ASSERTS
#define WSP_STAFFING_HOOK(formula, pruning, cdcl)                                                  \
  ((formula)->hook ? (formula)->hook->call((formula)->hook->data, pruning, cdcl) : (void)0)
#else
#define WSP_STAFFING_HOOK(formula, pruning, cdcl) ((void)0)
#endif

#endif

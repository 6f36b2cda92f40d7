/* The longer checks of this folder. They exist only for WSP_ASSERT. */
#ifndef WSP_FLOW_INVARIANTS_H
#define WSP_FLOW_INVARIANTS_H

#include "flow/routes.h"

bool wsp_reach_is_transitive(const wsp_flow *flow);
/* The ranks are a permutation. An arc descends only on a loop, or beside one that terminates. */
bool wsp_ranks_follow_arcs(const wsp_flow *flow);

/* Each token waits at a point, only tokens are fresh, and only inclusive nodes owe one. */
bool wsp_marking_is_valid(const wsp_flow *flow, const uint64_t *marking);

/* Ordered, zero-suppressed and with no node twice, so equal sets have equal numbers. The counts add
 * up. */
bool wsp_zdd_is_canonical(const wsp_route_store *store);

#endif

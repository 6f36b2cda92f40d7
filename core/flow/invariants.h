/* The longer checks of this folder. They exist only for WSP_ASSERT. */
#ifndef WSP_FLOW_INVARIANTS_H
#define WSP_FLOW_INVARIANTS_H

#include "flow/copies.h"

bool wsp_reach_is_transitive(const wsp_flow *flow);
/* The ranks are a permutation. An arc descends only on a loop, or beside one that terminates. */
bool wsp_ranks_follow_arcs(const wsp_flow *flow);

/* Each token waits at a point, only tokens are fresh, and only inclusive nodes owe one. */
bool wsp_marking_is_valid(const wsp_flow *flow, const uint64_t *marking);

/* Ordered, zero-suppressed and with no node twice, so equal sets have equal numbers. The counts add
 * up. */
bool wsp_zdd_is_canonical(const wsp_route_store *store);

bool wsp_component_holds_its_steps(const wsp_lookahead *lookahead,
                                   const wsp_flow_component *component);
/* No two share one of the `open` steps, so each can be staffed alone. */
bool wsp_components_are_apart(const wsp_flow_components *components, const uint64_t *open,
                              int words);
/* Each constraint and act can be traced back, no part that must be exact has a stand-in, and a copy
 * depends on no more than the strategy class allows. */
bool wsp_copies_are_valid(const wsp_copies *copies, wsp_strategy_class strategy);
/* With WSP_COVERED, each of the component's steps depends on all the `relevant` ones before it. */
bool wsp_dependencies_are_full(const wsp_lookahead *lookahead, const wsp_flow_component *component,
                               const uint64_t *relevant);

#endif

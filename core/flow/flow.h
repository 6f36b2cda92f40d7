/* A flow: what follows what. Its *points* are the workflow's steps, under their own numbers, and
 * then the nodes. An *arc* is one row of wsp_flows. */
#ifndef WSP_FLOW_H
#define WSP_FLOW_H

#include "base/text.h"
#include "model/workflow.h"

enum { WSP_OUTSIDE = -1, WSP_MAX_POINTS = 4096, WSP_MAX_ARCS = 8192 };

/* An inclusive node sends a token to a gate on each of its arcs out, which takes that arc or drops
 * the token. So its 2^n choices are n small ones, and each can wait until it is needed. */
typedef enum {
  WSP_AUTOMATIC,
  WSP_INCLUSIVE,
  WSP_PARALLEL,
  WSP_EXCLUSIVE,
  WSP_TERMINATE,
  WSP_STEP,
  WSP_GATE
} wsp_point_kind;

enum { WSP_NODE_KINDS = WSP_STEP };
extern const char *const wsp_node_kind_names[WSP_NODE_KINDS];

typedef struct {
  int source, target; /* either may be WSP_OUTSIDE */
} wsp_arc;

typedef WSP_LIST(wsp_arc) wsp_arcs;

/* Only for people to read. Either may be NULL. */
typedef struct {
  const char *name, *condition;
} wsp_arc_label;

typedef struct {
  wsp_point_kind kind;
  const char *name;
  wsp_ints in, out; /* arcs */
  int rank;         /* ascends along the arcs, but for loops and for what terminates */
  int node;         /* for a gate its inclusive node, else the point itself */
  bool named;       /* by some row of wsp_flows */
  bool is_nameless; /* a node whose `name` is an id that would tell a reader nothing */
  bool loops;       /* arcs lead from it back to it */
  bool endless;     /* no arcs lead from it to an end */
  /* These are for an inclusive join, which waits for all that can still arrive by several arcs. */
  uint64_t *awaits; /* the arcs from which a token can reach some of those, but not all */
  int waiting_arc;  /* -1, or a last arc in, where tokens wait once their own arc is immaterial */
} wsp_point;

typedef struct {
  int step_count, node_count, point_count, point_words;
  wsp_point *points;
  int *by_rank;
  wsp_arcs arcs; /* the stated ones come first, sorted; an inclusive node's leave from its gates */
  int stated_count, arc_words;
  uint64_t *reach;    /* per point, the points that arcs lead to */
  uint64_t **feeders; /* per arc into an inclusive join, the arcs that lead to it directly */
  wsp_ints joins;     /* the inclusive joins: the points with `awaits` */
  bool terminates;    /* it has a terminate node */
  const wsp_arc_label *arc_labels; /* per stated arc; NULL unless labels were read */
} wsp_flow;

/* graph.c. `nodes` needs only kinds and names. Sorts the arcs. NULL on failure. */
wsp_flow *wsp_build_flow(wsp_arena *arena, const wsp_workflow *workflow, const wsp_point *nodes,
                         int node_count, wsp_arcs *arcs);
/* The stated arc, or -1. */
int wsp_find_arc(const wsp_flow *flow, int source, int target);

/* ranks.c. Fills in all that follows from the arcs. */
bool wsp_rank_points(wsp_arena *arena, wsp_flow *flow);

static inline bool wsp_is_start(const wsp_flow *flow, int arc) {
  wsp_arc own = flow->arcs.items[arc];
  return own.source == WSP_OUTSIDE && own.target != WSP_OUTSIDE &&
         flow->points[own.target].waiting_arc != arc;
}

/* As stated, so an inclusive node and not its gate. */
static inline int wsp_source_of(const wsp_flow *flow, int arc) {
  int source = flow->arcs.items[arc].source;
  return source == WSP_OUTSIDE ? source : flow->points[source].node;
}

static inline wsp_arc_label wsp_label_of_arc(const wsp_flow *flow, int arc) {
  return flow->arc_labels && arc < flow->stated_count ? flow->arc_labels[arc] : (wsp_arc_label){0};
}

/* choice_names.c. A choice by its name, or else by the step before it. */
void wsp_say_choice(wsp_text *text, const wsp_flow *flow, int node, char quote);
/* A colon and the names of the flows out of it, if any has one. */
void wsp_say_ways_out(wsp_text *text, const wsp_flow *flow, int node, char quote);

/* The one of lower rank. `a` may be -1, for none. */
static inline int wsp_earlier_point(const wsp_flow *flow, int a, int b) {
  return a >= 0 && flow->points[a].rank < flow->points[b].rank ? a : b;
}

static inline bool wsp_leads_to(const wsp_flow *flow, int from, int to) {
  return wsp_has(WSP_ROW(flow->reach, from, flow->point_words), to);
}

static inline bool wsp_is_before(const wsp_flow *flow, int first, int second) {
  return wsp_leads_to(flow, first, second) && !wsp_leads_to(flow, second, first);
}

typedef enum {
  WSP_NO_FLAW,
  WSP_FALSE_START,
  WSP_TWO_TOKENS,
  WSP_DEADLOCK,
  WSP_LIVELOCK
} wsp_flaw_kind;

/* Where it shows, and the point that the second token comes from, or that a deadlock waits for. */
typedef struct {
  wsp_flaw_kind kind;
  int point, source;
} wsp_flaw;

/* soundness.c. WSP_NO_FLAW also on failure. */
wsp_flaw wsp_find_flaw(wsp_context *context, const wsp_flow *flow);
/* False on failure, and if the flow can deadlock, never end or carry two tokens on one
 * arc; then `fault` says where, and how to mend it. */
bool wsp_flow_is_sound(wsp_context *context, const wsp_flow *flow, wsp_text *fault);

/* graph.c. A step of the flow that a case can come to without passing that one, or -1. */
int wsp_find_step_before(wsp_arena *arena, const wsp_flow *flow, int step);

/* The way that one case goes. Each set is NULL until it has a member, the first two together. */
typedef struct {
  uint64_t *nodes, *arcs; /* the choices that are decided, and the arcs that they take */
  uint64_t *by_facts;     /* those that conditions decide, which binds the past as well */
  uint64_t *waiting;      /* those of them that take no arc yet */
  uint64_t *rework;       /* their arcs that can only lead round to them again */
  uint64_t *passed_over;  /* the steps that it does not need, which are like automatic nodes */
} wsp_decisions;

static inline bool wsp_is_in(const uint64_t *set, int member) {
  return set && wsp_has(set, member);
}

/* graph.c. The points that arcs lead to from this one, itself included, without entering an
 * `avoided` one. Returns whether they lead to an end too. */
bool wsp_walk_flow(wsp_arena *arena, const wsp_flow *flow, int from, const uint64_t *avoided,
                   uint64_t *reached);

/* graph.c. Makes room for `nodes` and `arcs`. */
bool wsp_start_decisions(wsp_arena *arena, const wsp_flow *flow, wsp_decisions *decisions);
/* Adds a stated arc out of an exclusive or inclusive node. Returns another that the node
 * cannot take as well, or -1. */
int wsp_add_decision(wsp_arena *arena, const wsp_flow *flow, wsp_decisions *decisions, int arc);

#endif

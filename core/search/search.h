/* The state of the search over patterns: pattern backtracking, with constraint propagation.
 *
 * The steps are partitioned into blocks. A block's steps get one user, and the block is named by
 * one of them, its root. The search only ever narrows: it merges two blocks, keeps two apart, or
 * takes users from one. Every word that narrowing changes goes on a trail, to be undone. */
#ifndef WSP_SEARCH_H
#define WSP_SEARCH_H

#include "model/component.h"
#include "search/matching.h"
#include "search/vectors.h"
#include "wsp.h"

typedef struct wsp_search wsp_search;
typedef struct wsp_propagator wsp_propagator;
typedef struct wsp_sparse wsp_sparse;
typedef struct wsp_budget wsp_budget;
typedef struct wsp_small_masks wsp_small_masks;

/* A two-way branch. */
typedef struct {
  enum {
    WSP_CHOOSE_PAIR,  /* the blocks of steps `a` and `b` merge, or stay apart */
    WSP_CHOOSE_USER,  /* the block of step `a` gets user `b`, or does not */
    WSP_CHOOSE_CUSTOM /* whatever `a` and `b` mean to `propagator` */
  } type;
  int a, b;
  int propagator;
} wsp_choice;

/* How the engine enforces one type of rule. Functions return false on a conflict. */
typedef struct {
  bool watches_users; /* woken by any change to one of its blocks, not only by their merging */
  bool (*propagate)(wsp_search *search, wsp_propagator *self);
  /* For rules that may not hold yet though propagation is done: proposes a branch, and returns how
   * many alternatives it has, in terms of a table's tuples. Such a rule must be entailed before a
   * plan is accepted. */
  float (*propose)(wsp_search *search, wsp_propagator *self, wsp_choice *choice);
  bool (*decide)(wsp_search *search, wsp_propagator *self, const wsp_choice *choice, bool yes);
} wsp_handler;

typedef enum { WSP_BIT_TABLE, WSP_SMALL_TABLE, WSP_TUPLE_LIST } wsp_table_form;

struct wsp_propagator {
  const wsp_handler *handler;
  int size, bound;
  int *steps;
  int soft_index;  /* index in the budget, or -1 for a hard rule */
  float weight;    /* grows with each conflict that it causes */
  uint64_t *state; /* trailed; the layout is the handler's */

  /* For tables alone; see tables.h. */
  wsp_table_form form;
  int tuple_words; /* the words of live bits, or of a list */
  uint64_t scope;  /* the first word of its steps */
  uint64_t *together, *tuples;
  int *nonzero;
  int *head_blocks;                    /* scratch for pairs.c */
  float per_tuple, tightness, promise; /* likewise */

  const wsp_sparse *matrix;
  const wsp_rule *rule;
};

typedef struct {
  uint64_t *word, old;
} wsp_undo;

typedef struct {
  uint16_t a, b; /* its blocks */
  union {
    int slot;    /* of its score, */
    float merit; /* and once that is complete, this */
  };
} wsp_scored_pair;

typedef struct {
  wsp_choice choice;
  int mark;
  uint32_t checksum; /* of the state at the mark, for asserts */
  double share;      /* of the whole tree that each of its branches counts for */
} wsp_frame;

/* How much of the tree a run has refuted, counting the two branches of a decision as halves. */
typedef struct {
  double share, done; /* below the present node, and refuted */
  int64_t conflicts, next_review;
} wsp_tree_estimate;

struct wsp_search {
  wsp_arena *arena;
  wsp_context *context;
  const wsp_component *component;
  bool avx2;
  bool observing, withheld; /* a soft rule is running, and something that it asked was not done */
  bool users_blamed;        /* some step has a weight */
  bool has_plan;
  int step_count, step_words;
  int user_count, user_words; /* words are a whole number of vectors */
  int propagator_count, rule_words;
  int table_words; /* of a set of propagators, as far as the last table */
  int *user_ids;   /* the problem's numbers; NULL if they are the same */
  int *class_of;   /* per user: only those of one class can trade places; NULL if all can */

  /* Trailed. */
  uint64_t *root;        /* per step */
  uint64_t *blocks;      /* the set of roots */
  uint64_t *fixed;       /* the steps of the blocks that are down to one user */
  uint64_t *members;     /* per block, its steps */
  uint64_t *apart;       /* per block, a step of each block that it must differ from, or more */
  uint64_t *users;       /* per block, who may do all its steps */
  uint64_t *user_counts; /* per block; may be too high while it is dirty */
  uint64_t *touched;     /* per block, the propagators that have one of its steps */
  uint64_t *active;      /* the propagators that are not entailed */
  uint64_t *fixed_to;    /* per user, 1 + a step of the block that is down to that user, or 0 */
  WSP_LIST(wsp_undo) trail;

  wsp_propagator *propagators;
  uint64_t *tables, *watchers, *proposers; /* sets of propagators */
  uint64_t *small_tables, *tuple_lists;
  uint64_t *urgent;   /* the tables that run before the blocks are looked at */
  uint64_t *scopes;   /* per propagator, its steps */
  uint64_t *dirty;    /* blocks that changed since they were looked at */
  uint64_t *grown;    /* those of them that merged */
  uint64_t *pending;  /* propagators to run */
  uint64_t *narrowed; /* tables that changed since partners.c looked at them */
  size_t tuple_bytes;
  const wsp_small_masks *small_masks;
  const wsp_sparse *matrices; /* a linked list */
  wsp_budget *budget;

  float bump;          /* what a conflict adds to a weight */
  float *step_weights; /* conflicts over users */
  float *heat, *pair_scores;
  int pair_mask;
  int clique_delay, clique_wait; /* see wsp_clique_lacks_users */
  WSP_LIST(wsp_frame) frames;
  wsp_tree_estimate estimate;

  /* Scratch, valid only within one function of this folder. */
  int *list, *second_list, *pair_list;
  wsp_propagator **table_list;
  wsp_scored_pair *scored_pairs;
  uint64_t *step_set, *user_set, *second_user_set, *tuple_set;
  wsp_matching matching;

  int *plan; /* the last one found, by local step, in the problem's users */
};

/* WSP_EACH_IN_WORD over a whole set. It is faster than WSP_EACH_BIT, but `break` cannot end it. */
#define WSP_EACH_MEMBER(index, set, words)                                                         \
  for (int index##_word = 0; index##_word < (words); index##_word++)                               \
    WSP_EACH_IN_WORD(index, (set)[index##_word], index##_word * 64)

WSP_INLINE int wsp_root(const wsp_search *search, int step) {
  return (int)search->root[step];
}

WSP_INLINE uint64_t *wsp_members(const wsp_search *search, int block) {
  return WSP_ROW(search->members, block, search->step_words);
}

WSP_INLINE uint64_t *wsp_apart(const wsp_search *search, int block) {
  return WSP_ROW(search->apart, block, search->step_words);
}

/* One word of the steps that the block must differ from and that are not down to one user. */
WSP_INLINE uint64_t wsp_open_neighbours(const wsp_search *search, int block, int word) {
  return wsp_apart(search, block)[word] & ~search->fixed[word];
}

WSP_INLINE uint64_t *wsp_users(const wsp_search *search, int block) {
  return WSP_ROW(search->users, block, search->user_words);
}

WSP_INLINE int wsp_user_count(const wsp_search *search, int block) {
  return (int)search->user_counts[block];
}

WSP_INLINE uint64_t *wsp_touched(const wsp_search *search, int block) {
  return WSP_ROW(search->touched, block, search->rule_words);
}

WSP_INLINE bool wsp_are_apart(const wsp_search *search, int a, int b) {
  if (search->step_words == 1)
    return search->apart[a] & search->members[b];
  return wsp_meet(wsp_apart(search, a), wsp_members(search, b), search->step_words);
}

/* Whether two different blocks could merge. */
WSP_INLINE bool wsp_can_merge(const wsp_search *search, bool avx2, int a, int b) {
  bool shared =
      wsp_vectors_meet(avx2, wsp_users(search, a), wsp_users(search, b), search->user_words);
  return shared & !wsp_are_apart(search, a, b);
}

WSP_INLINE int wsp_user_id(const wsp_search *search, int user) {
  return search->user_ids ? search->user_ids[user] : user;
}

/* The search's number for a rule's step. */
WSP_INLINE int wsp_rule_step(const wsp_search *search, const wsp_rule *rule, int position) {
  return search->component->local_step[rule->steps[position]];
}

/* Changes a trailed word. If the trail cannot grow, the context fails and the search's next tick
 * ends it, so no outcome rests on the lost entry. */
WSP_INLINE void wsp_store(wsp_search *search, uint64_t *word, uint64_t value) {
  (void)WSP_PUSH(search->arena, &search->trail, (wsp_undo){word, *word});
  *word = value;
}

/* The same, for a word that often stays as it is. */
WSP_INLINE void wsp_update(wsp_search *search, uint64_t *word, uint64_t value) {
  if (WSP_PUSH(search->arena, &search->trail, (wsp_undo){word, *word}))
    search->trail.count -= *word == value; /* cheaper than a branch */
  *word = value;
}

/* For a run of changes: the trail's end, with room for that many, or NULL on failure. Nothing else
 * may use the trail until it is closed. */
WSP_INLINE wsp_undo *wsp_open_trail(wsp_search *search, int changes) {
  int64_t needed = (int64_t)search->trail.count + changes;
  if (needed > search->trail.capacity && !WSP_RESERVE(search->arena, &search->trail, 2 * needed))
    return NULL;
  return search->trail.items + search->trail.count;
}

WSP_INLINE void wsp_write(wsp_undo **end, uint64_t *word, uint64_t value) {
  *(*end)++ = (wsp_undo){word, *word};
  *word = value;
}

WSP_INLINE void wsp_close_trail(wsp_search *search, const wsp_undo *end) {
  search->trail.count = (int)(end - search->trail.items);
}

/* Marks the rule as entailed: it holds whatever else happens on this branch. */
WSP_INLINE bool wsp_entail(wsp_search *search, const wsp_propagator *propagator) {
  int index = (int)(propagator - search->propagators);
  if (!search->withheld)
    wsp_store(search, &search->active[index >> 6], search->active[index >> 6] & ~wsp_bit(index));
  return true;
}

/* setup.c. Returns the search with its first propagation done; NULL if that refutes the component,
 * and on failure. */
wsp_search *wsp_search_new(wsp_arena *arena, const wsp_component *component);

/* Writes the distinct blocks of a rule's steps, in ascending order, and returns how many. */
int wsp_rule_blocks(wsp_search *search, const wsp_rule *rule, int *blocks);
/* A rule's steps, in `step_set`. */
uint64_t *wsp_rule_scope(wsp_search *search, const wsp_rule *rule);

/* blocks.c: narrowing. `a`, `b` and `block` are roots. False on a conflict. */
bool wsp_merge(wsp_search *search, int a, int b);
bool wsp_separate(wsp_search *search, int a, int b);
bool wsp_keep_users(wsp_search *search, int block, const uint64_t *users);
bool wsp_drop_users(wsp_search *search, int block, const uint64_t *users);
bool wsp_drop_user(wsp_search *search, int block, int user);
void wsp_backtrack(wsp_search *search, int mark);
/* Writes the distinct blocks of a propagator's steps and returns how many. */
int wsp_list_blocks(wsp_search *search, const wsp_propagator *propagator, int *blocks);

/* propagate.c */
bool wsp_propagate(wsp_search *search);
void wsp_blame_block(wsp_search *search, int block);

#endif

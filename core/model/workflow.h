/* A workflow as its author states it. Plain data: a changed copy is a new question, and may share
 * every array that it does not change. */
#ifndef WSP_WORKFLOW_H
#define WSP_WORKFLOW_H

#include "base/arena.h"
#include "base/bits.h"
#include "facts/condition.h"

enum {
  WSP_NOBODY = -1,
  WSP_MAX_STEPS = 100000,
  WSP_MAX_USERS = 10000000,
  WSP_MAX_CONSTRAINTS = 1000000,
  WSP_MAX_PATTERN_STEPS = 64
};

typedef struct {
  int user, target;
} wsp_link;

typedef WSP_LIST(wsp_link) wsp_link_list;

/* A grouping, which links users to groups, or a relation, which links users to users. */
typedef struct {
  const char *name;
  wsp_link_list pairs; /* sorted, with no repeats */
  int group_count;
  int number; /* among the workflow's groupings, or its relations */
} wsp_links;

/* Sorts the pairs and drops repeats. */
void wsp_links_finish(wsp_links *links);

/* The user's links: returns the first and sets `count`. */
const wsp_link *wsp_links_of(const wsp_links *links, int user, int *count);
bool wsp_linked(const wsp_links *links, int user, int target);

typedef struct {
  int step, user;
  double cost;
} wsp_cost;

typedef struct {
  WSP_LIST(wsp_cost) list;
  int *starts; /* per step */
} wsp_costs;

/* Sorts the list by step and user, and indexes it. */
bool wsp_costs_finish(wsp_arena *arena, wsp_costs *costs, int step_count);
/* 0 for a pair that is not listed, and if `costs` is NULL. */
double wsp_cost_of(const wsp_costs *costs, int step, int user);

static inline bool wsp_among(const int *items, int count, int item) {
  for (int i = 0; i < count; i++)
    if (items[i] == item)
      return true;
  return false;
}

typedef struct wsp_kind wsp_kind; /* see meaning.h */
/* See loads.h. */
typedef struct wsp_load_bound wsp_load_bound;
typedef struct wsp_takers wsp_takers;

typedef struct {
  const char *name;
  const wsp_kind *kind;
  const int *steps; /* distinct */
  int size, bound;
  int first_side; /* once a pair of steps has more than two seats: how many are the first's */
  const wsp_links *grouping, *relation;
  const wsp_condition *condition;
  const wsp_load_bound *load; /* NULL, or what takes the place of `bound` */
  const uint64_t *newcomers;  /* NULL, or whom a minimum of load binds after a repair as well */
  const int *patterns;        /* min-vectors of `size` numbers each */
  int pattern_count;
  bool soft;
  bool stands_in; /* for a constraint over more steps, on a flow's routes */
  double weight;
  int target;         /* the constraint that its argument names */
  wsp_ints forgotten; /* the steps whose earlier rounds do not count */
} wsp_constraint;

static inline bool wsp_in_scope(const wsp_constraint *constraint, int step) {
  return wsp_among(constraint->steps, constraint->size, step);
}

typedef enum {
  WSP_DONE,     /* the step has this user, who needs no right to it */
  WSP_CLAIMED,  /* the step has this user, who needs the right */
  WSP_SIGNED,   /* as done, but the step needs more people in this round */
  WSP_FIXED,    /* as claimed, but asked for and not part of a history */
  WSP_SKIPPED,  /* the step does not run */
  WSP_REOPENED, /* this user did an earlier round */
  WSP_REJECTED, /* this user has said no in this round, and so cannot say yes */
  /* These *spoil* a case: no plan can undo them. */
  WSP_OUT_OF_TURN, /* the step was taken or skipped when it was over */
  WSP_OFF_FLOW,    /* the same, where the flow did not allow it */
  WSP_SECOND_SAY,
  WSP_NO_SAY, /* to take back */
  WSP_OTHER_OPENER,
  WSP_OTHER_CANCELLER,
  WSP_UNDOES_FINAL,
  WSP_AFTER_THE_END,
  WSP_FACTS_DIFFER,
  WSP_ENDS_REJECTED,
  WSP_ENDS_CANCELLED,
  /* Only a history's rows have these. The last two are about no step, and are given step 0. */
  WSP_RELEASED,
  WSP_RETURNED,
  WSP_CANCELLED,
  WSP_CHANGED
} wsp_act_state;

typedef struct {
  wsp_act_state state;
  int step, user;
  int principal;  /* on whose behalf; the same as `user` for an act in the user's own name */
  bool settled;   /* a guard allowed it when it was made, so it stands whatever has changed since */
  bool stale;     /* but not a change of the case's facts that no guard has judged */
  bool may_be_no; /* it is WSP_FIXED, and its user has not said yes */
  bool anonymous; /* a log says that it was done, but not by whom */
} wsp_act;

typedef WSP_LIST(wsp_act) wsp_acts;

static inline wsp_act wsp_claim_of(int step, int user, int principal) {
  return (wsp_act){.state = WSP_FIXED, .step = step, .user = user, .principal = principal};
}

static inline wsp_act wsp_userless_act(wsp_act_state state, int step) {
  return (wsp_act){.state = state, .step = step, .user = WSP_NOBODY, .principal = WSP_NOBODY};
}

static inline bool wsp_share_a_person(const wsp_act *a, const wsp_act *b) {
  return a->user == b->user || a->user == b->principal || a->principal == b->user ||
         a->principal == b->principal;
}

static inline wsp_act wsp_act_as(wsp_act_state state, wsp_act act) {
  act.state = state;
  return act;
}

/* Whether the act is an earlier round of a kind that the constraint counts. */
bool wsp_round_counts(const wsp_constraint *constraint, const wsp_act *act);

int wsp_compare_acts(const wsp_act *a, const wsp_act *b);
void wsp_sort_acts(wsp_act *acts, int count);

static inline bool wsp_act_pins(const wsp_act *act) {
  return act->state <= WSP_FIXED;
}

static inline bool wsp_is_a_no(wsp_act_state state) {
  return state == WSP_REJECTED || state == WSP_RETURNED;
}

static inline bool wsp_act_spoils(const wsp_act *act) {
  return act->state >= WSP_OUT_OF_TURN && act->state <= WSP_ENDS_CANCELLED;
}

/* See model/seats.h. */
typedef struct {
  int step_count;   /* of the steps as stated, which are also their first seats */
  int *step, *next; /* per seat: its step, and that step's next seat or -1 */
} wsp_seating;

typedef struct {
  int step_count;
  int user_count, user_words;
  int listed_count; /* later users have left: they hold no rights but can occur in acts and links */
  uint64_t *rights; /* per step, who may take it now */
  uint64_t *away;   /* per step, who could but is absent; may be NULL. Only for sentences. */
  /* Per step, who may take it on whose behalf. NULL if nobody does so, in any act or plan. */
  wsp_links *deputies;
  const wsp_costs *costs; /* NULL if all are 0 */
  WSP_LIST(wsp_constraint) constraints;
  wsp_acts acts;
  /* Per step, how many people it needs. These two are NULL if it has no terms and no conditions. */
  const int *needs;
  const wsp_facts *facts;
  const int64_t *sizes;            /* per step as stated; NULL if all are 1 */
  const wsp_takers *takers;        /* NULL if it has no minimum of load */
  const wsp_seating *seating;      /* NULL while each of its steps is one as stated */
  const bool *settled;             /* per step, if it is done by a settled act; NULL if none is */
  const struct wsp_sample *sample; /* NULL if it has been shown the whole company */
  const int *origins;              /* if its steps are copies: the sample's step for each */
  const char *name;
  const char *const *step_names, *const *user_names;
} wsp_workflow;

static inline int wsp_stated_steps(const wsp_workflow *workflow) {
  return workflow->seating ? workflow->seating->step_count : workflow->step_count;
}

static inline int wsp_step_of(const wsp_workflow *workflow, int seat) {
  return workflow->seating ? workflow->seating->step[seat] : seat;
}

static inline int wsp_next_seat(const wsp_workflow *workflow, int seat) {
  return workflow->seating ? workflow->seating->next[seat] : -1;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `seat` is declared, and cannot be bracketed */
#define WSP_EACH_SEAT(seat, workflow, step)                                                        \
  for (int seat = (step); seat >= 0; seat = wsp_next_seat(workflow, seat))
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int wsp_people_needed(const wsp_workflow *workflow, int step) {
  return workflow->needs ? workflow->needs[wsp_step_of(workflow, step)] : 1;
}

/* For a constraint that has a condition. */
static inline bool wsp_qualifies(const wsp_workflow *workflow, const wsp_constraint *constraint,
                                 int user) {
  return wsp_evaluate(constraint->condition, wsp_values_for(workflow->facts, user)) == WSP_IS_TRUE;
}

/* A workflow with no rights and no constraints. Refuses sizes past the limits. */
wsp_workflow *wsp_workflow_new(wsp_arena *arena, int64_t steps, int64_t users);

static inline uint64_t *wsp_rights_of(const wsp_workflow *workflow, int step) {
  return WSP_ROW(workflow->rights, step, workflow->user_words);
}

static inline size_t wsp_rights_size(const wsp_workflow *workflow) {
  return (size_t)workflow->step_count * (size_t)workflow->user_words;
}

/* Makes room for more users, who have no rights and no names yet. */
bool wsp_widen_workflow(wsp_arena *arena, wsp_workflow *workflow, int user_count);

/* A plan has each step's user. With deputies it goes on with each step's principal, where
 * WSP_NOBODY also stands for the user. */
static inline int wsp_plan_size(const wsp_workflow *workflow) {
  return workflow->deputies ? 2 * workflow->step_count : workflow->step_count;
}

static inline int wsp_principal(const wsp_workflow *workflow, const int *plan, int step) {
  int principal = workflow->deputies ? plan[workflow->step_count + step] : WSP_NOBODY;
  return principal == WSP_NOBODY ? plan[step] : principal;
}

static inline bool wsp_plan_keeps(const wsp_workflow *workflow, const int *plan,
                                  const wsp_act *act) {
  return plan[act->step] == act->user && wsp_principal(workflow, plan, act->step) == act->principal;
}

static inline void wsp_assign_step(const wsp_workflow *workflow, int *plan, int step, int user,
                                   int principal) {
  plan[step] = user;
  if (workflow->deputies)
    plan[workflow->step_count + step] = principal == user ? WSP_NOBODY : principal;
}

/* deputies.c. Gives the workflow a table of deputies that is its own to change. */
bool wsp_copy_deputies(wsp_arena *arena, wsp_workflow *workflow);
bool wsp_add_act(wsp_arena *arena, wsp_workflow *workflow, wsp_act act);

bool wsp_has_right(const wsp_workflow *workflow, int step, int user, int principal);
/* The same, or the step was done so. */
bool wsp_may_have(const wsp_workflow *workflow, int step, int user, int principal);
/* Gives the workflow rights of its own, among them one to each act that was done. */
bool wsp_add_past_rights(wsp_arena *arena, wsp_workflow *workflow);

/* The step's act in that state, and the first act that no plan can undo. Either may be NULL. */
const wsp_act *wsp_find_act(const wsp_workflow *workflow, int step, wsp_act_state state);
const wsp_act *wsp_spoiling_act(const wsp_workflow *workflow);

/* settled.c. For a workflow whose steps all run: sets `settled`, and takes the steps from each
 * constraint that is wholly about settled acts. */
bool wsp_heed_settled_acts(wsp_arena *arena, wsp_workflow *workflow);

/* The same for conditions, which go act by act: takes from their scopes the settled acts, and where
 * only a yes is bound, the claims. */
bool wsp_exempt_from_conditions(wsp_arena *arena, wsp_workflow *workflow);

static inline bool wsp_is_settled(const wsp_workflow *workflow, int step) {
  return workflow->settled && workflow->settled[step];
}

/* Gives the workflow constraints of its own to change. NULL on failure. */
wsp_constraint *wsp_copy_constraints(wsp_arena *arena, wsp_workflow *workflow);

/* One flag for each place in a plan. */
bool *wsp_skipped_steps(wsp_arena *arena, const wsp_workflow *workflow);

/* The partial plan that the acts make. */
int *wsp_pinned_plan(wsp_arena *arena, const wsp_workflow *workflow);

/* A plan that assigns nobody. */
int *wsp_empty_plan(wsp_arena *arena, int size);

void wsp_sort_ints(int *items, int count);

#endif

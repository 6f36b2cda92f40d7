/* All that differs between kinds of constraint. Outside core/kinds, code asks a kind for a trait or
 * calls a hook, and never asks which kind it is. */
#ifndef WSP_MEANING_H
#define WSP_MEANING_H

#include "base/text.h"
#include "model/problem.h"

/* One constraint under a partial plan, with skipped steps left out. */
typedef struct {
  const wsp_workflow *workflow;
  const wsp_constraint *constraint;
  int size;             /* at least 1 */
  const int *positions; /* in the constraint's scope */
  const int *users;     /* the principals, or WSP_NOBODY */
  const int *actors;    /* those who act for them */
  int open;             /* how many are WSP_NOBODY */
  /* These count groups where the constraint has a grouping whose groups do not overlap. */
  int distinct, heaviest; /* different users so far, and the most steps that one has */
  int unused;             /* further users that the open steps could bring in */
  int settled; /* how many of the steps are, if its kind keeps pairs apart; the counts leave them
                  out */
  bool anyone; /* open steps may go to people who are not in the workflow yet */
  /* Scratch, if a load needs it: a 0 for each user, which must stay so, and a set of users. */
  int64_t *loads;
  uint64_t *people;
} wsp_scope;

/* An act in a constraint's scope, as an audit sees it. */
typedef struct {
  int user, principal;
  int position; /* of its step in the scope */
  int event;    /* its place in the history */
  bool current; /* it is no earlier round */
} wsp_deed;

/* One event of a history, held against one constraint. */
typedef struct {
  const wsp_workflow *workflow;
  const wsp_constraint *constraint;
  /* The deeds that count, in no order. The last is the event's own, if it `is_deed`: otherwise it
   * is a skip or a choice, which can only break a minimum. */
  const wsp_deed *deeds;
  int earlier_count;
  bool is_deed;
  int was_open, open; /* the seats that could still be filled, before it and after */
  int *scratch;       /* two for each deed */
  /* For a minimum of load: the sizes of those seats, and the takers of the steps that had run or
   * still could. `loads` is as in wsp_scope. */
  int64_t was_open_size, open_size;
  uint64_t *were_takers, *takers;
  int64_t *loads;
} wsp_charge;

/* For `was_open` or `open`, where a minimum is not held against the event. */
enum { WSP_ANY_NUMBER_OPEN = INT32_MAX / 2 };

/* What a kind says of a charge, if not the earliest event that it clashes with. */
enum { WSP_BLAMELESS = -2, WSP_BLAMED_ALONE = -1 };

static inline const wsp_deed *wsp_own_deed(const wsp_charge *charge) {
  return &charge->deeds[charge->earlier_count];
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `deed` is declared, and cannot be bracketed */
#define WSP_EACH_EARLIER(deed, charge)                                                             \
  for (const wsp_deed *deed = (charge)->deeds; deed < wsp_own_deed(charge); deed++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline int wsp_earliest(int blame, const wsp_deed *deed) {
  return blame < 0 || deed->event < blame ? deed->event : blame;
}

/* One constraint on its way to becoming rules. */
typedef struct {
  wsp_arena *arena;
  wsp_problem *problem;
  const wsp_constraint *constraint;
  wsp_rule rule;     /* over the principals, filled in but for its type; at least one step */
  const int *actors; /* parallel to the rule's steps: the workflow's own */
} wsp_lowering;

bool wsp_emit(wsp_lowering *lowering, wsp_rule_type type, int bound);

/* The same for the principals, and for the actors. */
bool wsp_emit_for_each_side(wsp_lowering *lowering, wsp_rule_type type, int bound);
/* The same again, and for each actor among the other steps' principals. */
bool wsp_emit_across_sides(wsp_lowering *lowering, wsp_rule_type type, int bound);

/* A rule that always holds. It keeps the steps in one component, where a weight is paid once and a
 * conflict can be traced to the constraint. */
bool wsp_emit_presence(wsp_lowering *lowering);

/* Keeps one user from the rule's step at `position`, as actor and as principal. */
bool wsp_emit_bar(wsp_lowering *lowering, int position, int user);

/* The same, as principal only. */
bool wsp_emit_principal_bar(wsp_lowering *lowering, int position, int user);

typedef enum {
  WSP_NO_ARGUMENT,
  WSP_SOME_PATTERNS,
  WSP_A_RELATION,
  WSP_A_TARGET,
  WSP_A_CONDITION,
  WSP_A_PERSONAL_BOUND /* which may be left out; the kind is a load, as in loads.h */
} wsp_argument;
typedef enum { WSP_NO_GROUPING, WSP_DISJOINT_GROUPS, WSP_OVERLAPPING_GROUPS } wsp_grouping_use;

/* The parts of a scope that can be judged alone. */
typedef enum {
  WSP_WHOLE_SCOPE,
  WSP_PAIRS_APART,
  WSP_PAIRS_TOGETHER,
  WSP_SINGLE_STEPS,
  WSP_NO_PARTS /* it asks nothing of a plan */
} wsp_scope_parts;

/* One constraint of the same kind that implies it on every route of a flow. */
typedef enum {
  WSP_NO_STAND_IN,
  WSP_OVER_ALL_COPIES,  /* a maximum: of all routes' steps at once */
  WSP_OVER_SHARED_STEPS /* a minimum: of the steps that every route holds */
} wsp_stand_in;

/* Once some of its steps have people: where the people for another must come from. */
typedef enum {
  WSP_TO_ANYONE,
  WSP_TO_THE_SAME_PERSON,
  WSP_TO_THE_EARLIER_OWNER,
  WSP_TO_RELATIVES,
  WSP_TO_NON_RELATIVES
} wsp_pointer;

#define WSP_HOLDS_FOR_FEWER NULL

struct wsp_kind {
  /* What its row may hold. The first name is its own, the rest are other spellings. */
  const char *names[7];
  int min_steps, max_steps;
  bool ordered, takes_bound;
  wsp_argument argument;
  wsp_grouping_use grouping;

  bool counts_actors;   /* it holds for the actors as well as for the principals */
  bool counts_rounds;   /* earlier rounds of its steps count too */
  bool only_for_rounds; /* it asks nothing until a step is done again */
  bool binds_only_yes;  /* its condition keeps nobody from a claim, a rejection or a return */
  const wsp_kind *between_rounds; /* what two rounds of one step must meet, or NULL */

  wsp_scope_parts parts;
  wsp_stand_in stand_in;
  wsp_pointer points;
  /* Weakens it to what the other steps must meet, whoever takes the `gone` ones. It is
   * WSP_HOLDS_FOR_FEWER only if a plan that meets it still does with any step left out. */
  void (*relax)(wsp_constraint *constraint, int gone);

  /* For the checker: whether no extension of the plan meets the condition. */
  bool (*violated)(const wsp_scope *scope);
  /* For an audit: whether the event adds to a breach. */
  int (*blame)(const wsp_charge *charge);
  /* For the engines and encoders. */
  bool (*lower)(wsp_lowering *lowering);
  /* For people: what follows the list of steps, such as "must have different users". */
  void (*say)(wsp_text *text, const wsp_constraint *constraint);
  /* For a refusal: what follows its name, without and with a grouping. Each is a format that may
   * take the bound, and then what that counts. */
  const char *needs[2];
};

/* A trait that fell back to zero could give wrong answers in silence. So this takes one argument
 * for each field above, and the build makes it an error to set a field twice. */
#define WSP_KIND(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u)                    \
  { a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u }
#define WSP_TEXTS(...)                                                                             \
  { __VA_ARGS__ }

/* Every pair may share a group though no group holds them all. */
static inline wsp_scope_parts wsp_parts_of(const wsp_constraint *constraint) {
  if (constraint->grouping && constraint->kind->grouping == WSP_OVERLAPPING_GROUPS)
    return WSP_WHOLE_SCOPE;
  return constraint->kind->parts;
}

/* A group can be of any size, so it points to nobody in particular. */
static inline wsp_pointer wsp_pointer_of(const wsp_constraint *constraint) {
  return constraint->grouping ? WSP_TO_ANYONE : constraint->kind->points;
}

static inline bool wsp_holds_for_fewer(const wsp_constraint *constraint) {
  return constraint->kind->relax == WSP_HOLDS_FOR_FEWER;
}

/* Whether the seat is one of those that the act, which is past, is not held against. */
static inline bool wsp_is_own_seat(const wsp_workflow *workflow, const wsp_act *act, int seat) {
  return act->step == (act->state == WSP_REOPENED ? wsp_step_of(workflow, seat) : seat);
}

/* Leaves of each constraint what no later act or skip could mend. */
bool wsp_drop_minimums(wsp_arena *arena, wsp_workflow *workflow);

#endif

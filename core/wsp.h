/* The solver library's public header; cases/case.h adds histories and claims.
 *
 * Steps, users and constraints are numbered from 0. A plan is an array with one user per step, or
 * WSP_NOBODY; see wsp_plan_size for deputies. Every call takes an arena, which owns whatever the
 * call returns. A call that fails returns false, NULL or WSP_UNKNOWN and leaves the cause in the
 * arena's context. */
#ifndef WSP_H
#define WSP_H

#include "base/arena.h"
#include "base/bits.h"
#include "base/context.h"
#include "base/slots.h"
#include "base/text.h"
#include "kinds/kinds.h"
#include "model/check.h"
#include "model/seats.h"

/* ---- Solving ---- */

typedef enum { WSP_UNKNOWN, WSP_SAT, WSP_UNSAT } wsp_outcome;
typedef enum { WSP_ENGINE_AUTO, WSP_ENGINE_ITERATIVE } wsp_engine;
typedef enum { WSP_ANY_PLAN, WSP_FEWEST_USERS, WSP_LEAST_COST } wsp_goal;

/* Speed-ups that can be switched off. The first three belong to the default engine, which needs one
 * of its two searches, and the rest to the iterative one. */
enum {
  WSP_VECTORS = 1,
  WSP_PATTERN_SEARCH = 2,
  WSP_STAFFING_SEARCH = 4,
  WSP_PREPROCESSING = 8,
  WSP_PROPAGATION = 16,
  WSP_PAIRS = 32,
  WSP_USELESS_USERS = 64,
  WSP_DYNAMIC_ORDER = 128
};

enum { WSP_MAX_THREADS = 64, WSP_MAX_PARTS = 4096 };

/* All zero asks for any plan, from the default engine, on the calling thread. */
typedef struct {
  wsp_engine engine;
  wsp_goal goal;
  int threads;
  int part, parts;
  unsigned disabled;
} wsp_settings;

typedef struct {
  wsp_outcome outcome; /* WSP_UNKNOWN until a plan is proven best */
  int *plan;           /* the best plan found, even after a limit; else NULL */
  double objective;    /* its users or cost */
  double bound;        /* no plan is better than this */
} wsp_answer;

wsp_answer wsp_solve(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings);

/* Seats the workflow first. The plan is as wsp_list_plan gives it. */
wsp_outcome wsp_solve_as_acts(wsp_arena *arena, const wsp_workflow *workflow,
                              const wsp_settings *settings, wsp_acts *plan);

/* ---- Analysis ---- */

/* One user set per step as stated: the pairs that occur in some valid plan. */
uint64_t *wsp_candidates(wsp_arena *arena, const wsp_workflow *workflow,
                         const wsp_settings *settings);

typedef struct wsp_plans wsp_plans;
wsp_plans *wsp_plans_start(wsp_arena *arena, const wsp_workflow *workflow,
                           const wsp_settings *settings);
/* The next plan, valid until the following call; NULL after the last one or on failure. */
const int *wsp_plans_next(wsp_plans *plans);

/* Constraints and acts that cannot hold together, of which none can be left out. */
typedef struct {
  wsp_ints constraints, acts;
  wsp_ints steps; /* the open steps involved */
  /* If it comes down to that: steps of which these users cannot take every one between them. */
  wsp_ints short_steps;
  uint64_t *short_users;
} wsp_conflict;

/* Fills `conflict` when the outcome is WSP_UNSAT. It names steps, and no further seats. */
wsp_outcome wsp_explain(wsp_arena *arena, const wsp_workflow *workflow,
                        const wsp_settings *settings, wsp_conflict *conflict);

/* A conflict on some routes of a flow. */
typedef struct {
  wsp_workflow workflow; /* with the conflict's steps that run again reopened */
  wsp_conflict conflict;
  wsp_ints through, around; /* the conflict's steps that only some routes hold: taken, and not */
  bool unstaffable;         /* one route has no plan, even alone */
} wsp_risk;

typedef struct {
  const uint64_t *grantable; /* per step, who may be given the right; NULL for no grants */
  const uint64_t *active;    /* the users to prefer */
  bool drops;
  wsp_link_list deputies;    /* deputy, principal; if any, the workflow must have a table of them */
  wsp_link_list delegations; /* user, delegate */
  const bool *kept;          /* NULL, or per constraint: it is not to be dropped */
} wsp_remedies;

/* Finds a plan with fewest faults, and fills `changes` with them: each is a right to grant or a
 * constraint to drop. WSP_UNSAT means that the remedies cannot help. */
wsp_answer wsp_repair(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                      const wsp_remedies *remedies, wsp_faults *changes);

/* A smallest set of at most `most` users whose absence leaves no plan; empty if there is none. */
bool wsp_blockers(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                  int most, wsp_ints *users);

/* The hard constraints that every plan within the rights meets, whatever the others say. */
bool wsp_idle_constraints(wsp_arena *arena, const wsp_workflow *workflow, wsp_ints *idle);

/* ---- Sentences ---- */

/* For an act that spoils a case, where all sentences have the same words: in those, %U stands for
 * its user and %S for its step. Else NULL. */
const char *wsp_misdeed_wording(const wsp_act *act);
/* A copy in which the step's rights are those of the people who meet its conditions. */
const wsp_workflow *wsp_with_takers_only(wsp_arena *arena, const wsp_workflow *workflow, int step);

void wsp_say_constraint(wsp_text *text, const wsp_workflow *workflow, int constraint);
void wsp_say_act(wsp_text *text, const wsp_workflow *workflow, const wsp_act *act);
void wsp_say_rights(wsp_text *text, const wsp_workflow *workflow, int step);
void wsp_say_shortage(wsp_text *text, const wsp_workflow *workflow, const wsp_conflict *conflict);
void wsp_say_conflict(wsp_text *text, const wsp_workflow *workflow, const wsp_conflict *conflict);
/* The same where there is less room: of the constraints and the steps, only a few names. */
void wsp_sketch_conflict(wsp_text *text, const wsp_workflow *workflow,
                         const wsp_conflict *conflict);
void wsp_say_fault(wsp_text *text, const wsp_workflow *workflow, const int *plan,
                   const wsp_fault *fault);

/* ---- Formats ---- */

/* Turns UTF-8 or UTF-16, with or without a byte-order mark, into NUL-terminated UTF-8. */
char *wsp_decode_bytes(wsp_arena *arena, const unsigned char *bytes, size_t size);

/* The same for a file, which may also be in Windows-1252, or in the encoding that is named or that
 * its XML declares. The result is well formed. `encoding` may be NULL. With `as_text`, the bytes
 * came as a string, so if they are UTF-8 they have been decoded already. */
const char *wsp_decode_file(wsp_arena *arena, const unsigned char *bytes, size_t size,
                            const char *encoding, bool as_text);

enum { WSP_DATE_LENGTH = 10, WSP_TIME_SIZE = 80 };

/* Spells a date or a time that has only one meaning as 2027-01-31 or 2027-01-31T09:30:00+01:00. */
bool wsp_respell_time(const char *text, size_t length, char iso[WSP_TIME_SIZE]);

/* Whether it is meant as the list or the matrix format. */
bool wsp_is_instance_file(wsp_context *context, const char *content);
/* Reads the list or the matrix format. The result has no step or user names. */
wsp_workflow *wsp_read_text(wsp_arena *arena, const char *content);

typedef struct {
  int steps, users;
  double density; /* the percentage of pairs of steps that are separated */
  int at_most, at_least, bound, scope;
  int skew; /* the percentage of users who are authorized for most steps */
  uint64_t seed;
} wsp_testbed;

/* Draws an instance of the paper's testbed. The result has no step or user names. */
wsp_workflow *wsp_generate(wsp_arena *arena, const wsp_testbed *testbed);

typedef enum { WSP_OPB, WSP_CNF } wsp_encoding;

bool wsp_write_text(wsp_text *out, const wsp_workflow *workflow);
bool wsp_write_encoding(wsp_text *out, const wsp_workflow *workflow, wsp_encoding encoding);

/* The checked plan in an outside solver's output for either encoding. */
wsp_answer wsp_read_solution(wsp_arena *arena, const wsp_workflow *workflow, const char *output);

#endif

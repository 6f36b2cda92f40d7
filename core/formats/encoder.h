/* What the OPB and CNF exports share. A literal is a variable's number, negated if false. In both
 * the first variables are x(step, user) for each allowed pair, by step and then by user. */
#ifndef WSP_ENCODER_H
#define WSP_ENCODER_H

#include "model/problem.h"
#include "wsp.h"

typedef struct wsp_encoder wsp_encoder;

/* How one output format says things. Each call uses up the pending literals. */
typedef struct {
  void (*at_least)(wsp_encoder *encoder, int bound);
  void (*at_most)(wsp_encoder *encoder, int bound);
  /* The same with a weight for each, and a bound from 0 to less than their sum. */
  void (*sum_at_most)(wsp_encoder *encoder, const int *weights, int bound);
  /* Writes what holds whatever the rules are. */
  void (*start)(wsp_encoder *encoder);
  /* Writes a rule of a type up to WSP_RULE_MAX_LOAD. */
  void (*rule)(wsp_encoder *encoder, const wsp_rule *rule);
  const char *header; /* a format for the two counts */
} wsp_dialect;

extern const wsp_dialect wsp_opb_dialect, wsp_cnf_dialect;

struct wsp_encoder {
  wsp_arena *arena;
  const wsp_dialect *dialect;
  const wsp_problem *problem;
  wsp_text body;
  int variables;
  int64_t constraints;
  int *before;  /* per word of each step's users, how many x come before it */
  int *same;    /* per pair of steps, or 0 */
  bool *single; /* per step: it is known to have at most one true x */
  wsp_ints pending;
};

/* Reserves `count` variables and returns the first. */
int wsp_new_variables(wsp_encoder *encoder, int64_t count);

/* 0 if the user cannot have the step. */
int wsp_x(const wsp_encoder *encoder, int step, int user);

/* Adds a literal to the next constraint; 0 stands for false and adds nothing. */
void wsp_literal(wsp_encoder *encoder, int literal);
void wsp_range_literals(wsp_encoder *encoder, int first, int count);
void wsp_step_literals(wsp_encoder *encoder, int step);
void wsp_end_clause(wsp_encoder *encoder);
void wsp_clause(wsp_encoder *encoder, int a, int b, int c);

/* Says that the step has at most one true x, unless that is known. */
void wsp_make_single(wsp_encoder *encoder, int step);

int *wsp_same_slot(const wsp_encoder *encoder, int s, int t);
/* The variable for "the two steps have the same user". It is defined on first use. */
int wsp_same_variable(wsp_encoder *encoder, int s, int t);

/* Makes `same` true exactly when the two steps have the same user. */
void wsp_define_same(wsp_encoder *encoder, int same, int s, int t);

/* encode_rules.c: the rule types past WSP_RULE_MAX_LOAD, which read the same in both formats. */
void wsp_encode_common_rule(wsp_encoder *encoder, const wsp_rule *rule);

/* encode_loads.c. The second is `sum_at_most` in clauses. */
void wsp_encode_load(wsp_encoder *encoder, const wsp_rule *rule);
void wsp_write_adders(wsp_encoder *encoder, const int *weights, int bound);

#endif

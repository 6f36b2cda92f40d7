/* The pseudo-Boolean reduction of the paper's section 4, PB1 to PB6. */
#include "formats/encoder.h"

/* Writes `sign` times the sum of the pending literals against `sign` times the bound. A false
 * literal is 1 - x, since not every solver reads "~x". With `weights` NULL, all are 1. */
static void write_weighted(wsp_encoder *encoder, const int *weights, int sign, const char *relation,
                           int64_t bound) {
  wsp_text *out = &encoder->body;
  for (int i = 0; i < encoder->pending.count; i++) {
    int literal = encoder->pending.items[i], weight = weights ? weights[i] : 1;
    bool is_added = (literal > 0) == (sign > 0);
    if (weight == 1)
      wsp_put(out, is_added ? "+1 x" : "-1 x");
    else
      wsp_print(out, "%+d x", is_added ? weight : -weight);
    wsp_put_number(out, literal > 0 ? literal : -literal);
    wsp_put(out, " ");
    if (literal < 0)
      bound -= weight;
  }
  wsp_put(out, relation);
  wsp_put_number(out, sign * bound);
  wsp_put(out, " ;\n");
  wsp_tick(encoder->arena->context, 30L * encoder->pending.count);
  encoder->pending.count = 0;
  encoder->constraints++;
}

static void write_inequality(wsp_encoder *encoder, int sign, const char *relation, int64_t bound) {
  write_weighted(encoder, NULL, sign, relation, bound);
}

static void opb_sum_at_most(wsp_encoder *encoder, const int *weights, int bound) {
  write_weighted(encoder, weights, -1, ">= ", bound);
}

/* The format has no empty sum, so a contradiction needs a variable. */
static void opb_at_least(wsp_encoder *encoder, int bound) {
  if (encoder->pending.count == 0 && bound > 0) {
    int variable = wsp_new_variables(encoder, 1);
    wsp_literal(encoder, variable);
    write_inequality(encoder, 1, ">= ", 1);
    wsp_literal(encoder, -variable);
  }
  if (encoder->pending.count > 0)
    write_inequality(encoder, 1, ">= ", bound);
}

static void opb_at_most(wsp_encoder *encoder, int bound) {
  if (encoder->pending.count > 0)
    write_inequality(encoder, -1, ">= ", bound);
}

/* PB1 */
static void opb_start(wsp_encoder *encoder) {
  for (int step = 0; step < encoder->problem->step_count; step++) {
    encoder->single[step] = true;
    wsp_step_literals(encoder, step);
    if (encoder->pending.count > 0)
      write_inequality(encoder, 1, "= ", 1);
    else if (!encoder->problem->skipped[step])
      opb_at_least(encoder, 1);
  }
}

static void user_literals(wsp_encoder *encoder, const wsp_rule *rule, int user) {
  for (int i = 0; i < rule->size; i++)
    wsp_literal(encoder, wsp_x(encoder, rule->steps[i], user));
}

/* The listed users, and any after them who did a step. */
static int users_to_encode(const wsp_workflow *workflow) {
  int count = workflow->listed_count;
  WSP_EACH(act, &workflow->acts) {
    count = WSP_MAX(count, 1 + WSP_MAX(act->user, act->principal));
  }
  return count;
}

static void opb_rule(wsp_encoder *encoder, const wsp_rule *rule) {
  int users = users_to_encode(encoder->problem->workflow);
  bool counts = rule->type == WSP_RULE_AT_LEAST || rule->type == WSP_RULE_AT_MOST;
  int first = wsp_new_variables(encoder, counts ? users : 0); /* z or y */
  for (int user = 0; user < users && wsp_tick(encoder->arena->context, rule->size); user++) {
    if (rule->type == WSP_RULE_AT_LEAST) { /* PB3 */
      user_literals(encoder, rule, user);
      wsp_clause(encoder, -(first + user), 0, 0);
    } else if (rule->type == WSP_RULE_AT_MOST || rule->type == WSP_RULE_SAME) {
      for (int i = 0; i < rule->size; i++) { /* PB5, or for a binding each step implies the next */
        int x = wsp_x(encoder, rule->steps[i], user), next = rule->steps[(i + 1) % rule->size];
        if (x && (counts || rule->size > 1))
          wsp_clause(encoder, -x, counts ? first + user : wsp_x(encoder, next, user), 0);
      }
    } else { /* PB2, and max-load in the same form */
      int most = rule->type == WSP_RULE_APART ? 1 : rule->bound;
      user_literals(encoder, rule, user);
      if (encoder->pending.count > most)
        opb_at_most(encoder, most);
      encoder->pending.count = 0;
    }
  }
  if (!counts)
    return;
  wsp_range_literals(encoder, first, users); /* PB4 or PB6 */
  (rule->type == WSP_RULE_AT_LEAST ? opb_at_least : opb_at_most)(encoder, rule->bound);
}

const wsp_dialect wsp_opb_dialect = {opb_at_least,    opb_at_most,
                                     opb_sum_at_most, opb_start,
                                     opb_rule,        "* #variable= %d #constraint= %lld\n"};

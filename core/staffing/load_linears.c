/* Each user's sum is first divided by the common divisor of the steps that the user can take. If
 * those are of one size, it is then a count, which the network can hold. If not, the network gets
 * the count that follows from it. */
#include "staffing/load_linears.h"

#include "model/loads.h"

/* One user's part of the rule. */
typedef struct {
  const int *members;
  int count, total, divisor, lightest, heaviest;
} user_share;

static int weight_of_assignment(const wsp_load_writer *writer, int x) {
  return writer->weights[writer->formula->step_of[x]];
}

static user_share share_of(const wsp_load_writer *writer, const wsp_bucket *bucket) {
  user_share share = {writer->members + bucket->first, bucket->count, bucket->count, 1, 1, 1};
  if (!writer->rule->loads->weights)
    return share;
  share.total = share.divisor = share.heaviest = 0;
  share.lightest = INT32_MAX;
  for (int i = 0; i < share.count; i++) {
    int weight = weight_of_assignment(writer, share.members[i]);
    share.total += weight;
    share.divisor = (int)wsp_common_divisor(weight, share.divisor);
    share.lightest = WSP_MIN(share.lightest, weight);
    share.heaviest = WSP_MAX(share.heaviest, weight);
  }
  share.divisor = WSP_MAX(share.divisor, 1);
  return share;
}

/* The user's bound, moved to the nearest sum within it that the divisor allows. */
static int reachable_bound(const wsp_load_writer *writer, const user_share *share, int user) {
  int bound = wsp_load_bound_of(writer->rule, user);
  if (writer->rule->type == WSP_RULE_LOAD_AT_MOST)
    return WSP_MIN(bound - bound % share->divisor, share->total);
  return bound > share->total ? bound
                              : (bound + share->divisor - 1) / share->divisor * share->divisor;
}

/* Ends the constraint whose terms start at `first`, and which they can exceed by `excess`. */
static void end_load_linear(const wsp_load_writer *writer, int first, int bound, int excess,
                            wsp_linear_type type) {
  wsp_formula *formula = writer->formula;
  if (writer->broken >= 0) {
    (void)WSP_PUSH(formula->arena, &formula->terms, (wsp_term){wsp_no(writer->broken), excess});
    bound += excess;
  }
  if (type != WSP_IMPLIED && (bound < 0 || writer->broken >= 0))
    type = WSP_GENERAL;
  formula->only_loads &= type != WSP_GENERAL;
  formula->only_capacities &= type == WSP_IMPLIED || wsp_is_capacity(type);
  (void)WSP_PUSH(formula->arena, &formula->linears,
                 (wsp_linear){first, formula->terms.count - first, bound, writer->index, type});
  wsp_tick(formula->arena->context, 10 + 3L * (formula->terms.count - first));
}

static void write_impossible_load(const wsp_load_writer *writer, wsp_linear_type type) {
  end_load_linear(writer, writer->formula->terms.count, -1, 1, type);
}

/* The sum of the share's weights over `divisor` is at most `bound`, or at least. With a `divisor`
 * of 0, its steps are counted. */
static void write_user_sum(const wsp_load_writer *writer, const user_share *share, int divisor,
                           bool at_least, int bound, wsp_linear_type type) {
  wsp_formula *formula = writer->formula;
  int first = formula->terms.count, total = divisor ? share->total / divisor : share->count;
  if (at_least)
    bound = total - bound;
  if (bound >= total)
    return;
  for (int i = 0; i < share->count; i++) {
    int x = share->members[i];
    (void)WSP_PUSH(formula->arena, &formula->terms,
                   (wsp_term){at_least ? wsp_no(x) : wsp_yes(x),
                              divisor ? weight_of_assignment(writer, x) / divisor : 1});
  }
  end_load_linear(writer, first, bound, total - bound, type);
}

/* `spare` is how far the users can be from their bounds between them. */
static void write_user_load(const wsp_load_writer *writer, const wsp_bucket *bucket,
                            int64_t spare) {
  const user_share share = share_of(writer, bucket);
  bool at_least = writer->rule->type == WSP_RULE_LOAD_AT_LEAST;
  bool is_count = share.lightest == share.heaviest;
  int bound = reachable_bound(writer, &share, bucket->key), divisor = share.divisor;
  if (at_least && bound > share.total) {
    write_impossible_load(writer, WSP_GENERAL);
    return;
  }
  if (!is_count)
    write_user_sum(writer, &share, divisor, at_least, bound / divisor, WSP_USER_LOAD);
  if ((is_count || writer->broken < 0) && at_least)
    write_user_sum(writer, &share, 0, true, (bound + share.heaviest - 1) / share.heaviest,
                   WSP_USER_FLOOR);
  else if (is_count || writer->broken < 0)
    write_user_sum(writer, &share, 0, false, bound / share.lightest, WSP_USER_CAPACITY);
  if (at_least && bound + spare < share.total)
    write_user_sum(writer, &share, divisor, false, (int)(bound + spare) / divisor, WSP_IMPLIED);
  else if (!at_least && bound > spare)
    write_user_sum(writer, &share, divisor, true, (bound - (int)spare + divisor - 1) / divisor,
                   WSP_IMPLIED);
}

void wsp_write_loads(const wsp_load_writer *writer) {
  const wsp_rule *rule = writer->rule;
  bool at_least = rule->type == WSP_RULE_LOAD_AT_LEAST;
  int64_t total = 0, bounds = 0;
  int bound_users = 0;
  for (int i = 0; i < rule->size; i++) {
    writer->weights[writer->formula->component->local_step[rule->steps[i]]] =
        wsp_weight_at(rule, i);
    total += wsp_weight_at(rule, i);
  }
  for (int i = 0; i < writer->bucket_count; i++) {
    const user_share share = share_of(writer, &writer->buckets[i]);
    int bound = reachable_bound(writer, &share, writer->buckets[i].key);
    bounds += bound;
    bound_users += bound > 0;
  }
  /* Someone with a minimum and no variable can take no step, or was set aside as one of more like
   * users than they have steps. */
  if (at_least && bound_users < rule->loads->own.pairs.count) {
    write_impossible_load(writer, WSP_GENERAL);
    return;
  }
  int64_t spare = at_least ? total - bounds : bounds - total;
  for (int i = 0; i < writer->bucket_count && wsp_ok(writer->formula->arena->context); i++)
    write_user_load(writer, &writer->buckets[i], spare < 0 ? total : spare);
  if (spare < 0)
    write_impossible_load(writer, WSP_IMPLIED);
}

#include "model/loads.h"

/* In thousandths. Hours that were worked out from Julian days are off by far less. */
#define AMOUNT_NOISE 0.001

int64_t wsp_amount_of(wsp_value value, wsp_rounding rounding) {
  if (!wsp_is_number(value))
    return -1;
  double exact = (value.type == WSP_WHOLE_VALUE ? (double)value.whole : value.real) * WSP_UNIT;
  if (!(exact >= 0))
    return -1;
  if (exact >= (double)WSP_BEYOND_ALL_LOADS)
    return WSP_BEYOND_ALL_LOADS;
  int64_t nearest = (int64_t)(exact + 0.5);
  if (__builtin_fabs(exact - (double)nearest) <= AMOUNT_NOISE)
    return nearest;
  return rounding == WSP_EXACTLY ? -1 : (int64_t)exact + (rounding == WSP_ROUND_UP);
}

void wsp_say_amount(wsp_text *text, int64_t amount) {
  wsp_put_number(text, amount / WSP_UNIT);
  if (amount % WSP_UNIT != 0)
    wsp_put(text, ".");
  for (int rest = (int)(amount % WSP_UNIT); rest > 0; rest = rest * 10 % WSP_UNIT)
    wsp_put_number(text, rest * 10 / WSP_UNIT);
}

wsp_value wsp_own_bound(const wsp_facts *facts, const wsp_constraint *constraint, int user) {
  const wsp_value *own = facts ? wsp_values_for(facts, user).of[WSP_OF_USER] : NULL;
  return own ? own[constraint->load->fact] : (wsp_value){.type = WSP_NULL_VALUE};
}

int64_t wsp_common_bound(const wsp_constraint *constraint) {
  if (!constraint->load)
    return (int64_t)constraint->bound * WSP_UNIT;
  if (constraint->load->common >= 0)
    return constraint->load->common;
  return wsp_is_least_load(constraint) ? 0 : WSP_BEYOND_ALL_LOADS;
}

int64_t wsp_bound_for(const wsp_workflow *workflow, const wsp_constraint *constraint, int user) {
  if (!wsp_is_personal(constraint))
    return wsp_common_bound(constraint);
  int64_t own = wsp_amount_of(wsp_own_bound(workflow->facts, constraint, user),
                              wsp_rounding_for(constraint->kind));
  return own >= 0 ? own : wsp_common_bound(constraint);
}

const wsp_act *wsp_standing_act(const wsp_workflow *workflow, const wsp_constraint *constraint,
                                int step) {
  if (!wsp_is_personal(constraint) || !wsp_is_settled(workflow, step))
    return NULL;
  return wsp_find_act(workflow, step, WSP_DONE);
}

bool wsp_has_least_load(const wsp_workflow *workflow, bool only_hard) {
  WSP_EACH(constraint, &workflow->constraints)
    if (wsp_is_least_load(constraint) && !(only_hard && constraint->soft))
      return true;
  return false;
}

static void drop_unqualified(wsp_context *context, const wsp_workflow *workflow,
                             const wsp_constraint *constraint, const wsp_takers *takers) {
  for (int i = 0; i < constraint->size; i++) {
    uint64_t *users = WSP_ROW(takers->users, constraint->steps[i], takers->words);
    WSP_EACH_BIT(user, users, takers->words) {
      if (!wsp_tick(context, 20))
        return;
      if (!wsp_qualifies(workflow, constraint, user))
        wsp_remove(users, user);
    }
  }
}

bool wsp_find_takers(wsp_arena *arena, wsp_workflow *workflow) {
  if (!wsp_has_least_load(workflow, false))
    return true;
  WSP_ASSERT(!workflow->origins);
  const wsp_takers takers = {
      workflow->step_count, workflow->user_words,
      WSP_COPY(arena, uint64_t, workflow->rights, wsp_rights_size(workflow))};
  if (!(workflow->takers = WSP_COPY(arena, wsp_takers, &takers, 1)))
    return false;
  WSP_EACH(constraint, &workflow->constraints)
    if (constraint->condition && !constraint->soft)
      drop_unqualified(arena->context, workflow, constraint, &takers);
  return wsp_ok(arena->context);
}

bool wsp_excuse_takers(wsp_arena *arena, wsp_workflow *workflow, const uint64_t *users) {
  if (!workflow->takers)
    return true;
  wsp_takers fewer = *workflow->takers;
  fewer.users =
      WSP_COPY(arena, uint64_t, fewer.users, (size_t)fewer.step_count * (size_t)fewer.words);
  const wsp_takers *own = WSP_COPY(arena, wsp_takers, &fewer, 1);
  if (!own)
    return false;
  for (int step = 0; step < fewer.step_count; step++)
    wsp_subtract(WSP_ROW(fewer.users, step, fewer.words), users, fewer.words);
  workflow->takers = own;
  return true;
}

void wsp_add_takers(const wsp_workflow *workflow, int step, uint64_t *users) {
  const wsp_takers *takers = workflow->takers;
  WSP_ASSERT(takers && takers->words <= workflow->user_words);
  wsp_unite(users, WSP_ROW(takers->users, wsp_origin_of(workflow, step), takers->words),
            takers->words);
}

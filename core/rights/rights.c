#include "rights/rights.h"

typedef struct {
  const wsp_policy *policy;
  wsp_workflow *workflow;
  uint64_t *holders, *denied; /* for the step at hand */
} settlement;

static void gather_users(const settlement *work, wsp_right_sign sign, int step, uint64_t *users) {
  const wsp_company *company = work->policy->company;
  const wsp_link_list *own = sign == WSP_GRANTED ? &work->policy->grants : &work->policy->denials;
  const uint64_t *general = company->users_with(company->source, sign, step);
  wsp_clear(users, work->workflow->user_words);
  if (general && (sign == WSP_DENIED || !wsp_terms_of(work->policy->terms, step).needs_all))
    wsp_assign(users, general, company->user_words);
  for (int i = 0; i < own->count; i++)
    if (own->items[i].target == step)
      wsp_add(users, own->items[i].user);
}

static bool is_owned(const wsp_policy *policy, int step) {
  return policy->has_owner && step == wsp_opening_step(policy->terms);
}

static bool is_kept_away(const wsp_policy *policy, int user) {
  return !policy->ignores_absences && policy->company->absent &&
         wsp_has(policy->company->absent, user);
}

/* The owner may have held the right on loan. No absence keeps them from their own case. */
static void keep_to_owner(const settlement *work, int step) {
  int owner = work->policy->owner, words = work->workflow->user_words;
  uint64_t *const sets[] = {work->holders, wsp_rights_of(work->workflow, step)};
  for (int i = 0; i < WSP_COUNT_OF(sets); i++) {
    bool holds = wsp_has(sets[i], owner);
    wsp_clear(sets[i], words);
    if (holds)
      wsp_add(sets[i], owner);
  }
}

static void settle_deputies(wsp_arena *arena, const settlement *work, int step) {
  const wsp_company *company = work->policy->company;
  wsp_link_list allowed = {0};
  WSP_EACH(pair, &company->deputies.pairs) {
    if (wsp_has(work->holders, pair->target) && !wsp_has(work->denied, pair->user) &&
        !is_kept_away(work->policy, pair->user))
      (void)WSP_PUSH(arena, &allowed, *pair);
  }
  if (work->workflow->deputies || (allowed.count && wsp_copy_deputies(arena, work->workflow)))
    work->workflow->deputies[step].pairs = allowed;
}

static bool settle_step(wsp_arena *arena, const settlement *work, int step) {
  const wsp_company *company = work->policy->company;
  int words = work->workflow->user_words;
  uint64_t *rights = wsp_rights_of(work->workflow, step);
  gather_users(work, WSP_GRANTED, step, work->holders);
  gather_users(work, WSP_DENIED, step, work->denied);
  /* Only a user's own rights pass to a delegate, and a denied user has none to pass. */
  wsp_subtract(work->holders, work->denied, words);
  wsp_assign(rights, work->holders, words);
  bool lends = !wsp_terms_of(work->policy->terms, step).needs_all;
  for (int i = 0; lends && i < company->delegations.count; i++)
    if (wsp_has(work->holders, company->delegations.items[i].user))
      wsp_add(rights, company->delegations.items[i].target);
  wsp_subtract(rights, work->denied, words);
  if (is_owned(work->policy, step))
    keep_to_owner(work, step);
  bool heeds_absences = !work->policy->ignores_absences && !is_owned(work->policy, step);
  for (int w = 0; company->absent && w < company->user_words; w++) {
    uint64_t away = heeds_absences ? rights[w] & company->absent[w] : 0;
    WSP_ROW(work->workflow->away, step, words)[w] = away;
    rights[w] &= ~away;
  }
  settle_deputies(arena, work, step);
  return wsp_tick(arena->context,
                  words + 2L * (company->delegations.count + company->deputies.pairs.count));
}

/* With `chosen` NULL, every step. */
static bool settle_steps(wsp_arena *arena, const wsp_policy *policy, const bool *chosen,
                         wsp_workflow *workflow) {
  settlement work = {policy, workflow, WSP_NEW(arena, uint64_t, workflow->user_words),
                     WSP_NEW(arena, uint64_t, workflow->user_words)};
  bool sound =
      work.holders && work.denied && (!workflow->deputies || wsp_copy_deputies(arena, workflow));
  for (int step = 0; sound && step < workflow->step_count; step++)
    sound = (chosen && !chosen[step]) || settle_step(arena, &work, step);
  return sound;
}

bool wsp_settle_rights(wsp_arena *arena, const wsp_policy *policy, wsp_workflow *workflow) {
  size_t size = wsp_rights_size(workflow);
  workflow->rights = WSP_NEW(arena, uint64_t, size);
  workflow->away = policy->company->absent ? WSP_NEW(arena, uint64_t, size) : NULL;
  return settle_steps(arena, policy, NULL, workflow);
}

static bool is_own_to_case(const wsp_policy *policy, int step) {
  return is_owned(policy, step) || wsp_terms_of(policy->terms, step).needs_all;
}

bool wsp_adjust_rights(wsp_arena *arena, const wsp_policy *policy, wsp_workflow *workflow) {
  bool differs = policy->grants.count + policy->denials.count > 0;
  for (int step = 0; policy->terms && !differs && step < workflow->step_count; step++)
    differs = is_own_to_case(policy, step);
  if (!differs)
    return true;
  size_t size = wsp_rights_size(workflow);
  workflow->rights = WSP_COPY(arena, uint64_t, workflow->rights, size);
  if (workflow->away)
    workflow->away = WSP_COPY(arena, uint64_t, workflow->away, size);
  bool *changed = WSP_NEW(arena, bool, workflow->step_count);
  for (int i = 0; changed && i < policy->grants.count; i++)
    changed[policy->grants.items[i].target] = true;
  for (int i = 0; changed && i < policy->denials.count; i++)
    changed[policy->denials.items[i].target] = true;
  for (int step = 0; changed && step < workflow->step_count; step++)
    changed[step] |= is_own_to_case(policy, step);
  return changed && settle_steps(arena, policy, changed, workflow);
}

static bool is_among(const wsp_company *company, wsp_right_sign sign, int step, int user) {
  const uint64_t *users = company->users_with(company->source, sign, step);
  return users && wsp_has(users, user);
}

static bool holds_grant(const wsp_company *company, int step, int user) {
  return is_among(company, WSP_GRANTED, step, user) && !is_among(company, WSP_DENIED, step, user);
}

bool wsp_loan_doubles(const wsp_company *company, wsp_link loan, int step) {
  return holds_grant(company, step, loan.user) &&
         !is_among(company, WSP_GRANTED, step, loan.target) &&
         !is_among(company, WSP_DENIED, step, loan.target);
}

bool wsp_loan_spans(const wsp_company *company, wsp_link loan, const wsp_constraint *separation,
                    int steps[2]) {
  steps[0] = steps[1] = -1;
  for (int i = 0; loan.user != loan.target && i < separation->size; i++) {
    int step = separation->steps[i];
    if (holds_grant(company, step, loan.user))
      steps[steps[1] < 0 && !is_among(company, WSP_DENIED, step, loan.target)] = step;
  }
  return steps[0] >= 0 && steps[1] >= 0;
}

wsp_denial_reason wsp_find_denial_reason(const wsp_policy *policy, const wsp_workflow *workflow,
                                         int step, int user) {
  const wsp_company *company = policy->company;
  if (user < 0 || user >= workflow->listed_count)
    return WSP_NOT_LISTED;
  if (is_among(company, WSP_DENIED, step, user))
    return WSP_DENIED_ALWAYS;
  for (int i = 0; i < policy->denials.count; i++)
    if (policy->denials.items[i].user == user && policy->denials.items[i].target == step)
      return WSP_DENIED_IN_CASE;
  return is_kept_away(policy, user) ? WSP_AWAY : WSP_ELIGIBLE;
}

uint64_t *wsp_eligible_users(wsp_arena *arena, const wsp_policy *policy,
                             const wsp_workflow *workflow) {
  const wsp_company *company = policy->company;
  settlement work = {policy, &(wsp_workflow){.user_words = workflow->user_words}, NULL, NULL};
  uint64_t *eligible = WSP_NEW(arena, uint64_t, wsp_rights_size(workflow));
  for (int seat = 0; eligible && seat < workflow->step_count; seat++) {
    uint64_t *users = WSP_ROW(eligible, seat, workflow->user_words);
    int step = wsp_step_of(workflow, seat);
    if (wsp_terms_of(policy->terms, step).needs_all) /* one more would be one more to wait for */
      continue;
    gather_users(&work, WSP_DENIED, step, users);
    for (int w = 0; 64 * w < workflow->listed_count; w++) {
      users[w] = wsp_low_bits(workflow->listed_count - 64 * w) &
                 ~(users[w] | (company->absent ? company->absent[w] : 0));
      if (is_owned(policy, step))
        users[w] &= w == policy->owner / 64 ? wsp_bit(policy->owner % 64) : 0;
    }
  }
  return eligible;
}

#include "search/budget.h"
#include "search/invariants.h"

#include <float.h>

bool wsp_budget_init(wsp_search *search) {
  const wsp_component *component = search->component;
  const wsp_problem *problem = component->problem;
  wsp_arena *arena = search->arena;
  wsp_budget *budget = search->budget = WSP_NEW(arena, wsp_budget, 1);
  if (!budget)
    return false;
  budget->limit = DBL_MAX;
  budget->least = WSP_NEW(arena, wsp_cost_word, search->step_count);
  budget->most = WSP_NEW(arena, wsp_cost_word, search->step_count);
  budget->soft = WSP_NEW(arena, wsp_soft_constraint, component->rules.count);
  if (problem->costs)
    budget->costs = WSP_NEW(arena, double, (size_t)search->step_count *(size_t)search->user_count);
  if (!budget->costs)
    return wsp_ok(search->context);
  for (int step = 0; step < search->step_count; step++) {
    double *costs = WSP_ROW(budget->costs, step, search->user_count);
    WSP_EACH_BIT(user, wsp_users(search, step), search->user_words) {
      costs[user] = wsp_cost_of(problem->costs, component->steps[step], wsp_user_id(search, user));
    }
  }
  return true;
}

/* The rules of one constraint are posted one after the other, and it is paid for once. */
int wsp_soft_index(wsp_search *search, const wsp_rule *rule) {
  wsp_budget *budget = search->budget;
  if (budget->soft_count == 0 || budget->soft[budget->soft_count - 1].origin != rule->origin) {
    double weight = search->component->problem->workflow->constraints.items[rule->origin].weight;
    budget->soft[budget->soft_count++] = (wsp_soft_constraint){rule->origin, weight, WSP_SOFT_OPEN};
  }
  return budget->soft_count - 1;
}

double wsp_block_cost(const wsp_search *search, int block, int user) {
  double cost = 0;
  WSP_EACH_MEMBER(step, wsp_members(search, block), search->step_words) {
    cost += WSP_ROW(search->budget->costs, step.at, search->user_count)[user];
  }
  return cost;
}

int wsp_cheapest_user(const wsp_search *search, int block) {
  double least = search->budget->least[block].cost;
  int last = -1;
  WSP_EACH_BIT(user, wsp_users(search, block), search->user_words) {
    if (wsp_block_cost(search, block, user) <= least)
      return user;
    last = user;
  }
  return last;
}

void wsp_update_costs(wsp_search *search, int block) {
  wsp_budget *budget = search->budget;
  if (!budget->costs)
    return;
  double least = DBL_MAX, most = 0;
  WSP_EACH_MEMBER(user, wsp_users(search, block), search->user_words) {
    double cost = wsp_block_cost(search, block, user.at);
    least = WSP_MIN(cost, least);
    most = WSP_MAX(cost, most);
  }
  wsp_update(search, &budget->least[block].bits, (wsp_cost_word){least}.bits);
  wsp_update(search, &budget->most[block].bits, (wsp_cost_word){most}.bits);
  wsp_tick(search->context, search->user_count);
}

double wsp_penalty(const wsp_search *search) {
  const wsp_budget *budget = search->budget;
  double penalty = 0;
  for (int i = 0; i < budget->soft_count; i++)
    if (budget->soft[i].state == WSP_SOFT_BROKEN)
      penalty += budget->soft[i].weight;
  return penalty;
}

double wsp_least_cost(const wsp_search *search) {
  double least = wsp_penalty(search);
  WSP_EACH_BIT(block, search->blocks, search->step_words) {
    least += search->budget->least[block].cost;
  }
  return least;
}

static void enforce_heavy_constraints(wsp_search *search, double slack) {
  wsp_budget *budget = search->budget;
  bool changed = false;
  for (int i = 0; i < budget->soft_count; i++) {
    if (budget->soft[i].state == WSP_SOFT_OPEN && budget->soft[i].weight > slack) {
      wsp_store(search, &budget->soft[i].state, WSP_SOFT_ENFORCED);
      changed = true;
    }
  }
  if (!changed)
    return;
  WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_COSTLY_CHOICES));
  for (int i = 0; i < search->propagator_count; i++)
    if (search->propagators[i].soft_index >= 0)
      wsp_add(search->pending, i);
}

bool wsp_propagate_budget(wsp_search *search) {
  wsp_budget *budget = search->budget;
  double slack = budget->limit - wsp_least_cost(search);
  WSP_ASSERT(slack >= 0 || wsp_confirmed(search, WSP_PRUNED_BY_COST));
  if (slack < 0)
    return false;
  enforce_heavy_constraints(search, slack);
  WSP_EACH_BIT(block, search->blocks, search->step_words) {
    double least = budget->least[block].cost;
    if (budget->most[block].cost - least <= slack)
      continue;
    wsp_clear(search->user_set, search->user_words);
    WSP_EACH_MEMBER(user, wsp_users(search, block), search->user_words) {
      if (wsp_block_cost(search, block, user.at) - least > slack)
        wsp_add(search->user_set, user.at);
    }
    if (!wsp_drop_users(search, block, search->user_set))
      return false;
    WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_COSTLY_CHOICES));
  }
  return true;
}

/* Branch and bound on cost.
 *
 * No plan below the present state costs less than each block's cheapest user plus the soft
 * constraints already broken. What is left of the limit is the slack: a user who costs more than
 * that extra is dropped, and a soft constraint that weighs more is enforced. */
#include "search/search.h"

#include <float.h>
#include <string.h>

static double as_cost(uint64_t bits) {
  double cost;
  memcpy(&cost, &bits, sizeof cost);
  return cost;
}

static uint64_t as_bits(double cost) {
  uint64_t bits;
  memcpy(&bits, &cost, sizeof bits);
  return bits;
}

bool wsp_budget_init(wsp_search *search) {
  const wsp_component *component = search->component;
  const wsp_problem *problem = component->problem;
  wsp_arena *arena = search->arena;
  wsp_budget *budget = search->budget = WSP_NEW(arena, wsp_budget, 1);
  if (!budget)
    return false;
  budget->limit = DBL_MAX;
  budget->floors = WSP_NEW(arena, uint64_t, search->step_count);
  budget->ceilings = WSP_NEW(arena, uint64_t, search->step_count);
  budget->weights = WSP_NEW(arena, double, component->rules.count);
  budget->origins = WSP_NEW(arena, int, component->rules.count);
  budget->fates = WSP_NEW(arena, uint64_t, component->rules.count);
  if (problem->costs)
    budget->costs = WSP_NEW(arena, double, (size_t)search->step_count *(size_t)search->user_count);
  for (int step = 0; budget->costs && step < search->step_count; step++) {
    WSP_EACH_BIT(user, wsp_users(search, step), search->user_words) {
      WSP_ROW(budget->costs, step, search->user_count)
      [user] = wsp_cost_of(problem->costs, component->steps[step], wsp_user_id(search, user));
    }
  }
  return wsp_ok(search->context);
}

/* The rules of one constraint are posted one after the other, and it is paid for once. */
int wsp_price_of(wsp_search *search, const wsp_rule *rule) {
  wsp_budget *budget = search->budget;
  if (budget->soft_count == 0 || budget->origins[budget->soft_count - 1] != rule->origin) {
    const wsp_workflow *workflow = search->component->problem->workflow;
    budget->origins[budget->soft_count] = rule->origin;
    budget->weights[budget->soft_count++] = workflow->constraints.items[rule->origin].weight;
  }
  return budget->soft_count - 1;
}

double wsp_block_cost(const wsp_search *search, int block, int user) {
  double cost = 0;
  for (int w = 0; w < search->step_words; w++) {
    WSP_EACH_IN_WORD(step, wsp_members(search, block)[w], w * 64) {
      cost += WSP_ROW(search->budget->costs, step.at, search->user_count)[user];
    }
  }
  return cost;
}

int wsp_cheapest_user(const wsp_search *search, int block) {
  double least = as_cost(search->budget->floors[block]);
  int last = -1;
  WSP_EACH_BIT(user, wsp_users(search, block), search->user_words) {
    if (wsp_block_cost(search, block, user) <= least)
      return user;
    last = user;
  }
  return last;
}

void wsp_price_block(wsp_search *search, int block) {
  wsp_budget *budget = search->budget;
  if (!budget->costs)
    return;
  double least = DBL_MAX, most = 0;
  for (int w = 0; w < search->user_words; w++) {
    WSP_EACH_IN_WORD(user, wsp_users(search, block)[w], w * 64) {
      double cost = wsp_block_cost(search, block, user.at);
      least = cost < least ? cost : least;
      most = cost > most ? cost : most;
    }
  }
  wsp_update(search, &budget->floors[block], as_bits(least));
  wsp_update(search, &budget->ceilings[block], as_bits(most));
  wsp_tick(search->context, search->user_count);
}

double wsp_paid(const wsp_search *search) {
  const wsp_budget *budget = search->budget;
  double paid = 0;
  for (int i = 0; i < budget->soft_count; i++)
    paid += budget->fates[i] == WSP_PAID ? budget->weights[i] : 0;
  return paid;
}

double wsp_least_cost(const wsp_search *search) {
  double least = wsp_paid(search);
  WSP_EACH_BIT(block, search->blocks, search->step_words) {
    least += as_cost(search->budget->floors[block]);
  }
  return least;
}

static void enforce_dear_constraints(wsp_search *search, double slack) {
  wsp_budget *budget = search->budget;
  bool changed = false;
  for (int i = 0; i < budget->soft_count; i++) {
    if (budget->fates[i] == WSP_UNDECIDED && budget->weights[i] > slack) {
      wsp_store(search, &budget->fates[i], WSP_ENFORCED);
      changed = true;
    }
  }
  for (int i = 0; changed && i < search->rule_count; i++)
    if (search->propagators[i].price >= 0)
      wsp_add(search->pending, i);
}

bool wsp_propagate_budget(wsp_search *search) {
  wsp_budget *budget = search->budget;
  double slack = budget->limit - wsp_least_cost(search);
  if (slack < 0)
    return false;
  enforce_dear_constraints(search, slack);
  WSP_EACH_BIT(block, search->blocks, search->step_words) {
    double least = as_cost(budget->floors[block]);
    if (as_cost(budget->ceilings[block]) - least <= slack)
      continue;
    wsp_clear(search->user_set, search->user_words);
    for (int w = 0; w < search->user_words; w++) {
      WSP_EACH_IN_WORD(user, wsp_users(search, block)[w], w * 64) {
        if (wsp_block_cost(search, block, user.at) - least > slack)
          wsp_add(search->user_set, user.at);
      }
    }
    if (!wsp_drop_users(search, block, search->user_set))
      return false;
  }
  return true;
}

#include "staffing/invariants.h"
#include "staffing/trail.h"

#ifdef WSP_ASSERTS

enum { SMALL_CUT = 64, SMALL_VARIABLE_COUNT = 128, SMALL_TERM_COUNT = 2000 };

bool wsp_formula_is_well_formed(const wsp_formula *formula) {
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    bool capacity = wsp_is_capacity(linear->type);
    if (capacity && (linear->bound < 0 || linear->bound >= linear->count))
      return false;
    for (int i = 0; i < linear->count; i++) {
      wsp_term term = wsp_terms(formula, linear)[i];
      if (term.literal < 0 || term.literal >> 1 >= formula->variable_count || term.weight < 1)
        return false;
      if (capacity &&
          (term.literal & 1 || term.literal >> 1 >= formula->assignment_count || term.weight > 1))
        return false;
    }
  }
  return formula->costs.count == (formula->component->priced ? formula->variable_count : 0);
}

bool wsp_choices_keep_capacities(const wsp_formula *formula, const int *choices) {
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    if (!wsp_is_capacity(linear->type))
      continue;
    int load = 0;
    for (int i = 0; i < linear->count; i++) {
      int x = wsp_terms(formula, linear)[i].literal >> 1;
      if (choices[formula->step_of[x]] == x)
        load++;
    }
    if (load > linear->bound)
      return false;
  }
  return true;
}

bool wsp_choices_keep_loads(const wsp_formula *formula, const int *choices) {
  WSP_EACH(linear, &formula->linears) {
    int64_t sum = 0;
    for (int i = 0; wsp_is_about_loads(linear->type) && i < linear->count; i++) {
      wsp_term term = wsp_terms(formula, linear)[i];
      int x = term.literal >> 1;
      if ((choices[formula->step_of[x]] == x) != (term.literal & 1))
        sum += term.weight;
    }
    if (wsp_is_about_loads(linear->type) && sum > linear->bound)
      return false;
  }
  return true;
}

/* From the formula, and not from the residuals. -1 for a reverse arc. */
static int arc_capacity(const wsp_network *network, int node, int at) {
  if (network->arcs[at].x >= 0)
    return 1;
  int linear = network->linear_of[node];
  if (linear < 0 || at != network->starts[node] || linear == network->linear_of[node - 1])
    return -1;
  return wsp_most_through(&network->formula->linears.items[linear]);
}

bool wsp_network_carries(const wsp_network *network, int sent) {
  for (int node = 0; node < network->node_count; node++) {
    int net_out = 0;
    for (int at = network->starts[node]; at < network->starts[node + 1]; at++) {
      const wsp_network_arc *arc = &network->arcs[at], *back = &network->arcs[arc->reverse];
      int capacity = arc_capacity(network, node, at);
      if (arc->residual < 0 || back->to != node || back->cost != -arc->cost)
        return false;
      if (capacity >= 0 && arc->residual + back->residual != capacity)
        return false;
      net_out += capacity >= 0 ? back->residual : -arc->residual;
    }
    if (net_out != (node == network->sink ? -sent : node < sent))
      return false;
  }
  return true;
}

static bool is_among_nodes(const int *nodes, int count, int node) {
  for (int i = 0; i < count; i++)
    if (nodes[i] == node)
      return true;
  return false;
}

bool wsp_cut_is_short(const wsp_network *network, const int *nodes, int count) {
  if (count > SMALL_CUT)
    return true;
  int64_t steps = 0, places = 0;
  for (int i = 0; i < count; i++) {
    if (nodes[i] < network->sink)
      steps++;
    for (int at = network->starts[nodes[i]]; at < network->starts[nodes[i] + 1]; at++)
      if (!is_among_nodes(nodes, count, network->arcs[at].to))
        places += WSP_MAX(arc_capacity(network, nodes[i], at), 0);
  }
  return places < steps && !is_among_nodes(nodes, count, network->sink);
}

static bool is_small_cdcl(const wsp_cdcl *cdcl) {
  return cdcl->variable_count <= SMALL_VARIABLE_COUNT &&
         cdcl->formula->terms.count + cdcl->clauses.count <= SMALL_TERM_COUNT;
}

static bool holds_before(const wsp_cdcl *cdcl, int literal, int position) {
  return cdcl->values[literal] > 0 && cdcl->assigned[literal >> 1].position < position;
}

static int64_t slack_before(const wsp_cdcl *cdcl, const wsp_cdcl_linear *linear, int position) {
  int64_t slack = linear->bound;
  for (int i = 0; i < linear->count; i++)
    if (holds_before(cdcl, linear->terms[i].literal, position))
      slack -= linear->terms[i].weight;
  return slack;
}

static bool are_false_before(const wsp_cdcl *cdcl, const int *literals, int count, int position) {
  for (int i = 0; i < count; i++)
    if (!holds_before(cdcl, literals[i] ^ 1, position))
      return false;
  return true;
}

static bool reason_implies(const wsp_cdcl *cdcl, wsp_reason reason, int literal, int position) {
  if (reason.type == WSP_BY_LITERAL)
    return holds_before(cdcl, reason.at ^ 1, position);
  if (reason.type == WSP_BY_CLAUSE) {
    const int *clause = cdcl->clauses.items + reason.at, *literals = clause + WSP_CLAUSE_HEADER;
    return literals[0] == literal &&
           are_false_before(cdcl, literals + 1, clause[WSP_CLAUSE_SIZE] - 1, position);
  }
  if (reason.type == WSP_BY_LINEAR) {
    const wsp_cdcl_linear *linear = &cdcl->linears.items[reason.at];
    for (int i = 0; i < linear->count; i++)
      if (linear->terms[i].literal == (literal ^ 1))
        return linear->terms[i].weight > slack_before(cdcl, linear, position);
  }
  return false;
}

bool wsp_cdcl_trail_is_sound(const wsp_cdcl *cdcl) {
  if (!wsp_ok(cdcl->context) || !is_small_cdcl(cdcl))
    return true;
  int level = 0, true_count = 0;
  for (int at = 0; at < cdcl->trail_count; at++) {
    int literal = cdcl->trail[at];
    const wsp_assigned *assigned = &cdcl->assigned[literal >> 1];
    bool decision = level < cdcl->level && cdcl->level_starts[level] == at;
    if (decision)
      level++;
    if (cdcl->values[literal] != 1 || cdcl->values[literal ^ 1] != -1 || assigned->position != at ||
        assigned->level != level)
      return false;
    if (decision && assigned->reason.type != WSP_NO_REASON)
      return false;
    /* The reasons of level 0 are never read, and their clauses may have moved. */
    if (!decision && level > 0 && !reason_implies(cdcl, assigned->reason, literal, at))
      return false;
  }
  for (int literal = 0; literal < 2 * cdcl->variable_count; literal++)
    if (cdcl->values[literal] > 0)
      true_count++;
  for (int l = 0; l < cdcl->linears.count; l++) {
    const wsp_cdcl_linear *linear = &cdcl->linears.items[l];
    if (linear->slack != slack_before(cdcl, linear, cdcl->propagated))
      return false;
  }
  return level == cdcl->level && true_count == cdcl->trail_count;
}

static bool is_watched_by(const wsp_cdcl *cdcl, int place, int literal) {
  for (int i = 0; i < cdcl->watches[literal].count; i++)
    if (cdcl->watches[literal].items[i].clause == place)
      return true;
  return false;
}

static bool clause_is_at_rest(const wsp_cdcl *cdcl, int place) {
  const int *clause = cdcl->clauses.items + place, *literals = clause + WSP_CLAUSE_HEADER;
  if (!is_watched_by(cdcl, place, literals[0]) || !is_watched_by(cdcl, place, literals[1]))
    return false;
  for (int i = 0; i < clause[WSP_CLAUSE_SIZE]; i++)
    if (cdcl->values[literals[i]] > 0)
      return true;
  return cdcl->values[literals[0]] == 0 && cdcl->values[literals[1]] == 0;
}

bool wsp_cdcl_is_at_fixpoint(const wsp_cdcl *cdcl) {
  if (!wsp_ok(cdcl->context) || !is_small_cdcl(cdcl))
    return true;
  for (int at = 0; at < cdcl->clauses.count; at += WSP_CLAUSE_HEADER + cdcl->clauses.items[at])
    if (!clause_is_at_rest(cdcl, at))
      return false;
  for (int at = 0; at < cdcl->trail_count; at++) {
    const wsp_watches *list = &cdcl->watches[cdcl->trail[at] ^ 1];
    for (int i = 0; i < list->count; i++)
      if (list->items[i].clause < 0 && cdcl->values[list->items[i].blocker] <= 0)
        return false;
  }
  for (int l = 0; l < cdcl->linears.count; l++) {
    const wsp_cdcl_linear *linear = &cdcl->linears.items[l];
    if (linear->slack < 0)
      return false;
    for (int i = 0; i < linear->count; i++)
      if (linear->terms[i].weight > linear->slack && cdcl->values[linear->terms[i].literal] == 0)
        return false;
  }
  return cdcl->propagated == cdcl->trail_count;
}

bool wsp_cdcl_conflict_is_real(const wsp_cdcl *cdcl) {
  wsp_reason conflict = cdcl->conflict;
  if (conflict.type == WSP_BY_LITERAL)
    return cdcl->values[conflict.at] < 0 && cdcl->values[cdcl->conflict_literal] < 0;
  if (conflict.type == WSP_BY_LINEAR)
    return slack_before(cdcl, &cdcl->linears.items[conflict.at], cdcl->trail_count) < 0;
  const int *clause = cdcl->clauses.items + conflict.at;
  return conflict.type == WSP_BY_CLAUSE &&
         are_false_before(cdcl, clause + WSP_CLAUSE_HEADER, clause[WSP_CLAUSE_SIZE],
                          cdcl->trail_count);
}

bool wsp_cdcl_learned_is_first_uip(const wsp_cdcl *cdcl) {
  const int *literals = cdcl->learned.items;
  for (int i = 1; i < cdcl->learned.count; i++) {
    int level = cdcl->assigned[literals[i] >> 1].level;
    if (level >= cdcl->level || level > cdcl->assigned[literals[1] >> 1].level)
      return false;
  }
  return cdcl->assigned[literals[0] >> 1].level == cdcl->level &&
         are_false_before(cdcl, literals, cdcl->learned.count, cdcl->trail_count);
}

bool wsp_cdcl_learned_is_asserting(const wsp_cdcl *cdcl) {
  const int *literals = cdcl->learned.items;
  return cdcl->values[literals[0]] == 0 &&
         are_false_before(cdcl, literals + 1, cdcl->learned.count - 1, cdcl->trail_count);
}

bool wsp_cdcl_satisfies_formula(const wsp_cdcl *cdcl) {
  const wsp_formula *formula = cdcl->formula;
  for (int step = 0; step < formula->step_count; step++) {
    int users = 0;
    for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++)
      if (cdcl->values[wsp_yes(x)] > 0)
        users++;
    if (users != 1)
      return false;
  }
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    const wsp_term *terms = wsp_terms(formula, linear);
    int64_t sum = 0;
    for (int i = 0; i < linear->count; i++)
      if (cdcl->values[terms[i].literal] > 0)
        sum += terms[i].weight;
    if (sum > linear->bound)
      return false;
  }
  return true;
}

bool wsp_dual_is_feasible(const wsp_formula *formula, const wsp_dual_bound *dual) {
  const double *reduced = dual->reduced_costs;
  for (int l = 0; l < formula->linears.count; l++)
    if (!(dual->multipliers[l] >= 0))
      return false;
  for (int v = 0; v < formula->variable_count; v++)
    if (WSP_MIN(reduced[wsp_yes(v)], reduced[wsp_no(v)]) != 0)
      return false;
  for (int step = 0; step < formula->step_count; step++) {
    bool has_free_user = false;
    for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++)
      has_free_user |= reduced[wsp_yes(x)] == 0;
    if (!has_free_user)
      return false;
  }
  return true;
}

bool wsp_bound_admits(double bound, double cost) {
  return bound <= cost + cost * 1e-6 + 1e-9;
}
#endif

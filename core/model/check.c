#include "model/check.h"

#include "model/meaning.h"
#include "model/seats.h"

static bool adds_up_loads(const wsp_workflow *workflow) {
  for (int i = 0; i < workflow->constraints.count; i++)
    if (workflow->constraints.items[i].load)
      return true;
  return workflow->sizes || workflow->takers;
}

bool wsp_checker_init(wsp_checker *checker, wsp_arena *arena, const wsp_workflow *workflow) {
  *checker = (wsp_checker){.workflow = workflow, .skipped = wsp_skipped_steps(arena, workflow)};
  if (adds_up_loads(workflow)) {
    checker->loads = WSP_NEW(arena, int64_t, workflow->user_count);
    checker->people = WSP_NEW(arena, uint64_t, workflow->user_words);
  }
  checker->positions = WSP_NEW(arena, int, 4 * workflow->step_count);
  if (!checker->positions)
    return false;
  checker->users = checker->positions + workflow->step_count;
  checker->actors = checker->users + workflow->step_count;
  checker->sorted = checker->actors + workflow->step_count;
  return true;
}

/* Counts the groups, up to `wanted`, that have a listed member and are not among `seen` yet. */
static int unused_groups(const wsp_scope *scope, int *seen, int wanted) {
  const wsp_links *grouping = scope->constraint->grouping;
  int count = scope->distinct;
  for (int i = 0; i < grouping->pairs.count && count - scope->distinct < wanted; i++) {
    wsp_link link = grouping->pairs.items[i];
    if (link.user < scope->workflow->listed_count && !wsp_among(seen, count, link.target))
      seen[count++] = link.target;
  }
  return count - scope->distinct;
}

/* Fills in the scope's counts. False if a user is in no group of the constraint's grouping. */
static bool tally(wsp_scope *scope, int *values) {
  const wsp_links *grouping = scope->constraint->grouping;
  bool by_pairs = scope->constraint->kind->parts == WSP_PAIRS_APART;
  int count = 0, listed = 0;
  for (int i = 0; i < scope->size; i++) {
    int value = scope->users[i], groups = 0;
    if (by_pairs &&
        wsp_is_settled(scope->workflow, scope->constraint->steps[scope->positions[i]])) {
      scope->settled++;
      continue;
    }
    if (value == WSP_NOBODY)
      continue;
    if (grouping) {
      const wsp_link *link = wsp_links_of(grouping, value, &groups);
      if (!link)
        return false;
      value = link->target;
    }
    values[count++] = value;
  }
  scope->open = scope->size - scope->settled - count;
  wsp_sort_ints(values, count);
  for (int i = 0, run = 0; i < count; i++) {
    run = i > 0 && values[i] == values[scope->distinct - 1] ? run + 1 : 1;
    if (run == 1) {
      listed += values[i] < scope->workflow->listed_count;
      values[scope->distinct++] = values[i];
    }
    scope->heaviest = WSP_MAX(scope->heaviest, run);
  }
  int unused = scope->open;
  if (!scope->anyone)
    unused =
        grouping ? unused_groups(scope, values, unused) : scope->workflow->listed_count - listed;
  scope->unused = WSP_MIN(unused, scope->open);
  return scope->distinct + scope->unused > 0 || scope->settled == scope->size ||
         scope->constraint->kind->only_for_rounds;
}

static bool scope_violated(wsp_scope scope, int *scratch) {
  return !tally(&scope, scratch) || scope.constraint->kind->violated(&scope);
}

static bool violates_scope(const wsp_checker *checker, const int *plan,
                           const wsp_constraint *constraint) {
  wsp_scope scope = {.workflow = checker->workflow,
                     .constraint = constraint,
                     .positions = checker->positions,
                     .users = checker->users,
                     .actors = checker->actors,
                     .anyone = checker->anyone,
                     .loads = checker->loads,
                     .people = checker->people};
  bool deputized = false;
  for (int i = 0; i < constraint->size; i++) {
    if (checker->skipped[constraint->steps[i]])
      continue;
    checker->positions[scope.size] = i;
    checker->actors[scope.size] = plan[constraint->steps[i]];
    checker->users[scope.size] = wsp_principal(scope.workflow, plan, constraint->steps[i]);
    deputized |= checker->users[scope.size] != checker->actors[scope.size];
    scope.size++;
  }
  if (scope.size == 0)
    return false;
  if (scope_violated(scope, checker->sorted))
    return true;
  scope.users = scope.actors;
  return deputized && constraint->kind->counts_actors && scope_violated(scope, checker->sorted);
}

bool wsp_violates(const wsp_checker *checker, const int *plan, int index) {
  const wsp_constraint *constraint = &checker->workflow->constraints.items[index];
  if (!constraint->first_side)
    return violates_scope(checker, plan, constraint);
  for (int i = 0, steps[2]; i < wsp_pair_count(constraint); i++) {
    wsp_constraint pair = wsp_pair_of(constraint, i, steps);
    if (violates_scope(checker, plan, &pair))
      return true;
  }
  return false;
}

static wsp_act act_in_plan(const wsp_workflow *workflow, const int *plan, int seat) {
  return wsp_claim_of(seat, plan[seat], wsp_principal(workflow, plan, seat));
}

/* Whether one of the seat's people has another say on its step: in a later seat, or with a no. */
static bool has_second_say(const wsp_workflow *workflow, const int *plan, int seat) {
  const wsp_act own = act_in_plan(workflow, plan, seat);
  if (!workflow->needs || own.user == WSP_NOBODY)
    return false;
  WSP_EACH_SEAT(later, workflow, wsp_next_seat(workflow, seat)) {
    const wsp_act other = act_in_plan(workflow, plan, later);
    if (wsp_share_a_person(&own, &other))
      return true;
  }
  WSP_EACH(act, &workflow->acts)
    if (act->state == WSP_REJECTED && act->step == wsp_step_of(workflow, seat) &&
        wsp_share_a_person(&own, act))
      return true;
  return false;
}

static bool authorized(const wsp_workflow *workflow, const int *plan, int step) {
  return wsp_may_have(workflow, step, plan[step], wsp_principal(workflow, plan, step));
}

bool wsp_plan_valid(const wsp_checker *checker, const int *plan) {
  const wsp_workflow *workflow = checker->workflow;
  for (int step = 0; step < workflow->step_count; step++) {
    if (checker->skipped[step] != (plan[step] == WSP_NOBODY))
      return false;
    if (!checker->skipped[step] &&
        (!authorized(workflow, plan, step) || has_second_say(workflow, plan, step)))
      return false;
  }
  WSP_EACH(act, &workflow->acts) {
    if (wsp_act_pins(act) ? !wsp_plan_keeps(workflow, plan, act) : wsp_act_spoils(act))
      return false;
  }
  for (int i = 0; i < workflow->constraints.count; i++)
    if (!workflow->constraints.items[i].soft && wsp_violates(checker, plan, i))
      return false;
  return true;
}

double wsp_plan_cost(const wsp_checker *checker, const int *plan) {
  const wsp_workflow *workflow = checker->workflow;
  double cost = 0;
  for (int step = 0; workflow->costs && step < workflow->step_count; step++)
    if (plan[step] != WSP_NOBODY)
      cost += wsp_cost_of(workflow->costs, step, wsp_principal(workflow, plan, step));
  for (int i = 0; i < workflow->constraints.count; i++)
    if (workflow->constraints.items[i].soft && wsp_violates(checker, plan, i))
      cost += workflow->constraints.items[i].weight;
  return cost;
}

bool wsp_vouch(wsp_arena *arena, const wsp_workflow *workflow, const int *plan) {
  wsp_checker checker;
  if (!wsp_checker_init(&checker, arena, workflow))
    return false;
  return wsp_plan_valid(&checker, plan) ||
         wsp_fail(arena->context, WSP_INTERNAL,
                  "internal error: the checker refused the engine's plan; please report this");
}

bool wsp_check(wsp_arena *arena, const wsp_workflow *workflow, const int *plan,
               wsp_faults *faults) {
  wsp_checker checker;
  if (!wsp_checker_init(&checker, arena, workflow))
    return false;
  for (int step = 0; step < workflow->step_count; step++)
    if (plan[step] != WSP_NOBODY && !authorized(workflow, plan, step))
      (void)WSP_PUSH(arena, faults, (wsp_fault){WSP_UNAUTHORIZED, -1, step});
  for (int i = 0; i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    const wsp_links *links = constraint->grouping ? constraint->grouping : constraint->relation;
    if (!wsp_tick(arena->context, 20L * constraint->size + (links ? links->pairs.count : 0)))
      return false;
    if (!constraint->soft && wsp_violates(&checker, plan, i))
      (void)WSP_PUSH(arena, faults, (wsp_fault){WSP_VIOLATED, i, -1});
  }
  for (int seat = 0; seat < workflow->step_count; seat++)
    if (has_second_say(workflow, plan, seat))
      (void)WSP_PUSH(arena, faults, (wsp_fault){WSP_VIOLATED, -1, seat});
  for (int step = 0; step < wsp_stated_steps(workflow); step++) {
    bool lacks_someone = false;
    WSP_EACH_SEAT(seat, workflow, step)
      lacks_someone |= plan[seat] == WSP_NOBODY && !checker.skipped[seat];
    if (lacks_someone)
      (void)WSP_PUSH(arena, faults, (wsp_fault){WSP_UNASSIGNED, -1, step});
  }
  return wsp_ok(arena->context);
}

void wsp_min_vector(const int *plan, int count, int *vector) {
  int labels = 0;
  for (int i = 0; i < count; i++) {
    int first = 0;
    while (plan[first] != plan[i])
      first++;
    vector[i] = plan[i] == WSP_NOBODY ? 0 : first < i ? vector[first] : ++labels;
  }
}

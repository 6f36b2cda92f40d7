#include "flow/copies.h"
#include "flow/invariants.h"
#include "model/seats.h"

enum { MOST_COPIED_CONSTRAINTS = 200000, PROJECTIONS_WORTH_A_STAND_IN = 64, FEW_WEIGHTY_STEPS = 6 };

typedef struct {
  wsp_arena *arena;
  const wsp_lookahead *lookahead;
  wsp_copies *copies;
  wsp_strategy_class strategy;
  wsp_routes routes;
  int words;
  uint64_t *optional, *sure, *done;
  /* For the step or part at hand. "Here" is on the routes that have this projection. */
  uint64_t *relevant, *projection, *light;
  int index, *scope;
  const wsp_constraint_part *part;
  const wsp_constraint *constraint;
} copier;

static void too_many_routes(wsp_context *context) {
  wsp_fail(context, WSP_INVALID,
           "too many routes to look ahead: the constraints tie together choices that can go "
           "more than %d ways; decide some in wsp_decisions, or give the option 'route'",
           WSP_MAX_PROJECTIONS);
}

wsp_routes wsp_list_projections(const wsp_lookahead *lookahead, wsp_routes routes,
                                const uint64_t *onto) {
  if (wsp_empty(onto, lookahead->store->words))
    return WSP_EMPTY_ROUTE;
  wsp_routes projections = wsp_project_routes(lookahead->store, routes, onto);
  if (wsp_route_count(lookahead->store, projections) <= WSP_MAX_PROJECTIONS)
    return projections;
  too_many_routes(lookahead->arena->context);
  return WSP_NO_ROUTE;
}

static const uint64_t *copy_key(const wsp_copies *copies, int step, wsp_copy_role role,
                                const uint64_t *route) {
  int words = copies->keys.words - 1;
  copies->key[0] = (uint64_t)step << 2 | role;
  for (int w = 0; w < words; w++)
    copies->key[w + 1] = route ? route[w] & WSP_ROW(copies->dependencies, step, words)[w] : 0;
  return copies->key;
}

int wsp_find_copy(const wsp_copies *copies, int step, wsp_copy_role role, const uint64_t *route) {
  return wsp_find_row(&copies->keys, copy_key(copies, step, role, route));
}

static wsp_copy_role role_here(const copier *work, int step) {
  const wsp_pending *pending = &work->lookahead->pending;
  bool runs = wsp_has(work->projection, step);
  if (step == pending->step && runs == pending->ahead)
    return WSP_PENDING;
  if (runs)
    return WSP_TO_RUN;
  return wsp_has(work->done, step) ? WSP_HAS_RUN : WSP_NEVER_RUNS;
}

static int add_copy(const copier *work, int step, wsp_copy_role role) {
  const wsp_lookahead *lookahead = work->lookahead;
  /* Beside a known claimant, a step's other seats are as free as any step that is to run. */
  bool has_free_seats = role == WSP_PENDING && lookahead->pending.ahead &&
                        !lookahead->pending.users &&
                        wsp_people_needed(lookahead->workflow, step) > 1;
  bool depends = role == WSP_TO_RUN || has_free_seats ||
                 (role == WSP_PENDING && work->strategy == WSP_EACH_ALONE);
  if (work->copies->keys.count == WSP_MAX_STEPS)
    too_many_routes(work->arena->context);
  return wsp_intern_row(&work->copies->keys,
                        copy_key(work->copies, step, role, depends ? work->projection : NULL));
}

static bool is_repeated(const copier *work, int step) {
  return step == work->lookahead->pending.step && role_here(work, step) == WSP_TO_RUN;
}

static void find_relevant_steps(const copier *work, const int *steps, int count) {
  wsp_clear(work->relevant, work->words);
  for (int i = 0; i < count; i++) {
    wsp_add(work->relevant, steps[i]);
    if (work->copies->dependencies)
      wsp_unite(work->relevant, WSP_ROW(work->copies->dependencies, steps[i], work->words),
                work->words);
  }
  wsp_intersect(work->relevant, work->optional, work->words);
}

static bool take_projection(const copier *work, wsp_routes projections, int index) {
  const wsp_route_store *store = work->lookahead->store;
  if (index == wsp_route_count(store, projections) || !wsp_tick(work->arena->context, 200))
    return false;
  wsp_get_route(store, projections, index, work->projection);
  wsp_unite(work->projection, work->sure, store->words);
  return true;
}

static void copy_step_here(const copier *work, int step) {
  if (role_here(work, step) != WSP_NEVER_RUNS)
    add_copy(work, step, role_here(work, step));
  if (is_repeated(work, step))
    add_copy(work, step, WSP_PENDING);
}

static void copy_step(const copier *work, int step) {
  const uint64_t *dependencies = work->copies->dependencies;
  if (dependencies && !wsp_empty(WSP_ROW(dependencies, step, work->words), work->words)) {
    find_relevant_steps(work, &step, 1);
    wsp_routes projections = wsp_list_projections(work->lookahead, work->routes, work->relevant);
    for (int i = 0; take_projection(work, projections, i); i++)
      copy_step_here(work, step);
    return;
  }
  wsp_assign(work->projection, work->sure, work->words);
  copy_step_here(work, step);
  wsp_add(work->projection, step);
  if (wsp_has(work->optional, step))
    copy_step_here(work, step);
}

/* States the part at hand over those copies of steps. NULL on failure. */
static wsp_constraint *state_part(const copier *work, const int *scope, int size) {
  wsp_copies *copies = work->copies;
  wsp_constraint copy = *work->constraint;
  const wsp_ints forgotten = copy.forgotten;
  copy.steps = WSP_COPY(work->arena, int, scope, size);
  copy.size = size;
  copy.forgotten = (wsp_ints){0};
  if (!copy.steps)
    return NULL;
  for (int i = 0; i < size; i++)
    if (wsp_among(forgotten.items, forgotten.count, wsp_copied_step(copies, scope[i])))
      (void)WSP_PUSH(work->arena, &copy.forgotten, scope[i]);
  if (copies->parts.count == MOST_COPIED_CONSTRAINTS + work->lookahead->parts.count)
    too_many_routes(work->arena->context);
  bool added = wsp_ok(work->arena->context) && WSP_PUSH(work->arena, &copies->parts, work->index) &&
               WSP_PUSH(work->arena, &copies->workflow.constraints, copy);
  return added ? &copies->workflow.constraints.items[copies->parts.count - 1] : NULL;
}

/* Where the pending step runs again, the pending act is an earlier round whose user may not be
 * known yet. So what rounds must meet is stated once more, with that act in the step's place. */
static void state_for_pending_round(const copier *work, int at) {
  const wsp_kind *kind = work->constraint->kind->between_rounds;
  const int rounds[] = {add_copy(work, work->lookahead->pending.step, WSP_PENDING),
                        work->scope[at]};
  work->scope[at] = rounds[0];
  if (!state_part(work, work->scope, work->part->size) || !kind)
    return;
  wsp_constraint *between = state_part(work, rounds, 2);
  if (between)
    between->kind = kind;
}

static void copy_part_here(const copier *work) {
  const wsp_constraint_part *part = work->part;
  const wsp_constraint *constraint = work->constraint;
  int present = 0, repeated = -1;
  for (int i = 0; i < part->size; i++)
    present += role_here(work, part->steps[i]) != WSP_NEVER_RUNS;
  if (present < (constraint->grouping ? 1 : constraint->kind->min_steps))
    return;
  for (int i = 0; i < part->size; i++) {
    work->scope[i] = add_copy(work, part->steps[i], role_here(work, part->steps[i]));
    if (is_repeated(work, part->steps[i]))
      repeated = i;
  }
  if (state_part(work, work->scope, part->size) && repeated >= 0 &&
      constraint->kind->counts_rounds &&
      !wsp_among(constraint->forgotten.items, constraint->forgotten.count, part->steps[repeated]))
    state_for_pending_round(work, repeated);
}

/* One stricter constraint can stand in for all of a wide part's projections: see wsp_stand_in. */
static bool state_stand_in(const copier *work) {
  wsp_copies *copies = work->copies;
  if (work->constraint->kind->stand_in == WSP_NO_STAND_IN)
    return false;
  bool is_maximum = work->constraint->kind->stand_in == WSP_OVER_ALL_COPIES;
  wsp_ints scope = {0};
  for (int i = 0; i < work->part->size; i++) {
    int step = work->part->steps[i], before = scope.count;
    for (int copy = 0; copy < copies->keys.count; copy++)
      if (wsp_copied_step(copies, copy) == step && wsp_role_of_copy(copies, copy) != WSP_NEVER_RUNS)
        (void)WSP_PUSH(work->arena, &scope, copy);
    if (!is_maximum && (wsp_has(work->optional, step) || scope.count > before + 1))
      scope.count = before;
    wsp_tick(work->arena->context, copies->keys.count);
  }
  return scope.count > 0 && (is_maximum || scope.count >= work->constraint->bound) &&
         state_part(work, scope.items, scope.count) &&
         WSP_PUSH(work->arena, &copies->stand_ins, work->index);
}

/* The *light* steps are the relevant ones that change no role and no copy by running. */
static void find_light_steps(const copier *work) {
  const uint64_t *dependencies = work->copies->dependencies;
  wsp_assign(work->light, work->relevant, work->words);
  wsp_subtract(work->light, work->done, work->words);
  if (work->lookahead->pending.step >= 0 && !work->lookahead->pending.ahead)
    wsp_remove(work->light, work->lookahead->pending.step);
  if (dependencies)
    for (int i = 0; i < work->part->size; i++)
      wsp_subtract(work->light, WSP_ROW(dependencies, work->part->steps[i], work->words),
                   work->words);
}

/* Subsumption: whether another projection is this one with one more light step, so asks more. */
static bool is_implied(const copier *work, wsp_routes projections) {
  uint64_t *fuller = work->relevant;
  wsp_assign(fuller, work->projection, work->words);
  wsp_subtract(fuller, work->sure, work->words);
  WSP_EACH_BIT(step, work->light, work->words) {
    if (wsp_has(fuller, step))
      continue;
    wsp_add(fuller, step);
    if (wsp_has_route(work->lookahead->store, projections, fuller))
      return true;
    wsp_remove(fuller, step);
  }
  return false;
}

/* As if all the light steps ran, in each projection on the others. False if those are many. */
static bool copy_part_with_light_steps(const copier *work) {
  if (wsp_count(work->relevant, work->words) - wsp_count(work->light, work->words) >
      FEW_WEIGHTY_STEPS)
    return false;
  wsp_subtract(work->relevant, work->light, work->words);
  wsp_routes projections = wsp_list_projections(work->lookahead, work->routes, work->relevant);
  for (int i = 0; take_projection(work, projections, i); i++) {
    wsp_unite(work->projection, work->light, work->words);
    copy_part_here(work);
  }
  return true;
}

static void copy_part(const copier *work) {
  find_relevant_steps(work, work->part->steps, work->part->size);
  bool varies = !wsp_empty(work->relevant, work->words);
  bool holds_for_fewer = wsp_holds_for_fewer(work->constraint);
  wsp_clear(work->light, work->words);
  if (holds_for_fewer)
    find_light_steps(work);
  if (work->strategy == WSP_ALL_BRANCHES &&
      ((!holds_for_fewer && varies && state_stand_in(work)) || copy_part_with_light_steps(work)))
    return;
  wsp_routes projections = WSP_EMPTY_ROUTE;
  if (varies)
    projections = wsp_project_routes(work->lookahead->store, work->routes, work->relevant);
  int64_t count = wsp_route_count(work->lookahead->store, projections);
  if (count > PROJECTIONS_WORTH_A_STAND_IN && !work->part->exact && state_stand_in(work))
    return;
  if (count > WSP_MAX_PROJECTIONS)
    too_many_routes(work->arena->context);
  for (int i = 0; take_projection(work, projections, i); i++)
    if (!is_implied(work, projections))
      copy_part_here(work);
}

/* What an act is to a step in that role. False if it is nothing to it. If the step `runs_again`,
 * the pending act ends the round in hand. */
static bool recast_act(const wsp_flow *flow, const wsp_workflow *stated, wsp_copy_role role,
                       bool runs_again, wsp_act *act) {
  if (role == WSP_NEVER_RUNS || act->state == WSP_SKIPPED)
    return false;
  if (act->state == WSP_REJECTED)
    return role != WSP_HAS_RUN && !runs_again;
  if (act->state == WSP_SIGNED && role == WSP_HAS_RUN)
    act->state = wsp_find_act(stated, act->step, WSP_DONE) ? WSP_REOPENED : WSP_DONE;
  if (role == WSP_HAS_RUN)
    return act->state != WSP_CLAIMED && (act->state != WSP_FIXED || !flow->points[act->step].loops);
  if (act->state == WSP_DONE || (act->state == WSP_SIGNED && runs_again))
    act->state = WSP_REOPENED;
  return true;
}

static bool was_made(const wsp_act *act) {
  return act->state == WSP_DONE || act->state == WSP_SIGNED;
}

static wsp_act skip_on_route(const wsp_route_store *store, int step, int copy) {
  wsp_act skip = wsp_userless_act(WSP_SKIPPED, copy);
  skip.settled = store->bygone && wsp_has(store->bygone, step);
  return skip;
}

static void copy_acts(const copier *work) {
  const wsp_lookahead *lookahead = work->lookahead;
  const wsp_workflow *stated = lookahead->workflow;
  wsp_copies *copies = work->copies;
  bool last_is_claim = lookahead->pending.step >= 0 && !lookahead->pending.users;
  int *firsts = WSP_NEW(work->arena, int, stated->step_count);
  int *nexts = WSP_NEW(work->arena, int, stated->acts.count); /* both hold a number plus 1 */
  if (!nexts)
    return;
  for (int i = stated->acts.count - 1; i >= 0; i--) {
    nexts[i] = firsts[stated->acts.items[i].step];
    firsts[stated->acts.items[i].step] = i + 1;
  }
  for (int copy = 0; copy < copies->keys.count; copy++) {
    wsp_copy_role role = wsp_role_of_copy(copies, copy);
    if (role == WSP_NEVER_RUNS && WSP_PUSH(work->arena, &copies->acts, -1))
      wsp_add_act(work->arena, &copies->workflow,
                  skip_on_route(lookahead->store, wsp_copied_step(copies, copy), copy));
    for (int i = firsts[wsp_copied_step(copies, copy)] - 1; i >= 0; i = nexts[i] - 1) {
      wsp_act act = stated->acts.items[i];
      bool is_claim = last_is_claim && i == stated->acts.count - 1;
      bool runs_again = role == WSP_TO_RUN && act.step == lookahead->pending.step;
      if ((is_claim && role != WSP_PENDING) ||
          !recast_act(lookahead->store->flow, stated, role, runs_again, &act))
        continue;
      act.step = copy;
      if (WSP_PUSH(work->arena, &copies->acts, i))
        wsp_add_act(work->arena, &copies->workflow, act);
    }
  }
}

static bool copy_rights(const copier *work) {
  const wsp_workflow *stated = work->lookahead->workflow;
  wsp_workflow *copied = &work->copies->workflow;
  int count = copied->step_count = work->copies->keys.count, words = stated->user_words;
  copied->rights = WSP_NEW(work->arena, uint64_t, wsp_rights_size(copied));
  copied->away = stated->away ? WSP_NEW(work->arena, uint64_t, wsp_rights_size(copied)) : NULL;
  copied->deputies = stated->deputies ? WSP_NEW(work->arena, wsp_links, count) : NULL;
  int *needs = stated->needs ? WSP_NEW(work->arena, int, count) : NULL;
  int *origins = WSP_NEW(work->arena, int, count);
  const char **names = WSP_NEW(work->arena, const char *, count);
  if (!names)
    return false;
  for (int copy = 0; copy < count; copy++) {
    int step = origins[copy] = wsp_copied_step(work->copies, copy);
    names[copy] = stated->step_names[step];
    wsp_assign(wsp_rights_of(copied, copy), wsp_rights_of(stated, step), words);
    if (copied->away)
      wsp_assign(WSP_ROW(copied->away, copy, words), WSP_ROW(stated->away, step, words), words);
    if (copied->deputies)
      copied->deputies[copy].pairs = stated->deputies[step].pairs;
    if (needs)
      needs[copy] = stated->needs[step];
  }
  copied->step_names = names;
  copied->origins = origins;
  copied->needs = needs;
  copied->sample = stated->sample;
  return wsp_tick(work->arena->context, (int64_t)count * words);
}

/* The pending act is on the first seat. */
static void offer_to_claimants(wsp_copies *copies, const wsp_pending *pending) {
  wsp_workflow *copied = &copies->workflow;
  for (int copy = 0; pending->users && copy < copies->keys.count; copy++) {
    if (wsp_role_of_copy(copies, copy) != WSP_PENDING)
      continue;
    wsp_assign(wsp_rights_of(copied, copy), pending->users, copied->user_words);
    if (copied->deputies)
      copied->deputies[copy].pairs = pending->deputies;
  }
}

static bool start_copies(copier *work) {
  const wsp_workflow *stated = work->lookahead->workflow;
  const uint64_t *dependencies = work->lookahead->dependencies[work->strategy];
  int words = work->words = work->lookahead->store->words;
  *work->copies =
      (wsp_copies){work->lookahead,
                   .workflow = {.user_count = stated->user_count,
                                .user_words = stated->user_words,
                                .listed_count = stated->listed_count,
                                .facts = stated->facts,
                                .sizes = stated->sizes,
                                .takers = stated->takers,
                                .name = stated->name,
                                .user_names = stated->user_names},
                   .keys = {.arena = work->arena, .words = dependencies ? words + 1 : 1},
                   .dependencies = dependencies, .key = WSP_NEW(work->arena, uint64_t, words + 1)};
  uint64_t **sets[] = {&work->optional, &work->sure,  &work->done,
                       &work->relevant, &work->light, &work->projection};
  for (int i = 0; i < WSP_COUNT_OF(sets); i++)
    *sets[i] = WSP_NEW(work->arena, uint64_t, words);
  if (!(work->scope = WSP_NEW(work->arena, int, stated->step_count)))
    return false;
  for (int i = 0; i < stated->acts.count; i++)
    if (was_made(&stated->acts.items[i]))
      wsp_add(work->done, stated->acts.items[i].step);
  return true;
}

/* A stand-in speaks for steps that are not in its scope, so it is never wholly settled. */
static bool seat_copies(const copier *work) {
  wsp_copies *copies = work->copies;
  for (int i = 0; i < copies->parts.count; i++)
    copies->workflow.constraints.items[i].stands_in =
        wsp_among(copies->stand_ins.items, copies->stand_ins.count, copies->parts.items[i]);
  if (!wsp_seat_steps(work->arena, &copies->workflow))
    return false;
  offer_to_claimants(copies, &work->lookahead->pending);
  return true;
}

static bool copy_component(copier *work, const wsp_flow_component *component) {
  WSP_ASSERT(wsp_component_holds_its_steps(work->lookahead, component));
  WSP_EACH_BIT(step, component->steps, work->words) {
    copy_step(work, step);
  }
  for (int i = 0; i < component->parts.count && wsp_ok(work->arena->context); i++) {
    work->index = component->parts.items[i];
    work->part = &work->lookahead->parts.items[work->index];
    work->constraint = &work->lookahead->workflow->constraints.items[work->part->constraint];
    copy_part(work);
  }
  if (copy_rights(work))
    copy_acts(work);
  WSP_ASSERT(!wsp_ok(work->arena->context) || wsp_copies_are_valid(work->copies, work->strategy));
  return wsp_ok(work->arena->context) && seat_copies(work);
}

bool wsp_make_copies(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_strategy_class strategy,
                     wsp_routes routes, const wsp_flow_component *component, wsp_copies *copies) {
  copier work = {arena, lookahead, copies, strategy, .routes = routes};
  if (!start_copies(&work) ||
      !wsp_survey_routes(lookahead->store, routes, work.optional, work.sure))
    return false;
  wsp_subtract(work.optional, work.sure, work.words);
  return copy_component(&work, component);
}

bool wsp_copy_route(wsp_arena *arena, const wsp_lookahead *lookahead, const uint64_t *route,
                    const wsp_flow_component *component, wsp_copies *copies) {
  copier work = {arena, lookahead, copies, .strategy = WSP_ONE_PLAN};
  if (!start_copies(&work))
    return false;
  wsp_assign(work.sure, route, work.words);
  return copy_component(&work, component);
}

bool wsp_follow_route(wsp_arena *arena, const wsp_route_store *store, const uint64_t *route,
                      wsp_workflow *workflow) {
  const wsp_workflow stated = *workflow;
  const wsp_act *acts = workflow->acts.items;
  int count = workflow->acts.count;
  bool *done = WSP_NEW(arena, bool, workflow->step_count);
  workflow->acts.items = NULL;
  workflow->acts.count = workflow->acts.capacity = 0;
  if (!done)
    return false;
  for (int i = 0; i < count; i++)
    done[acts[i].step] |= was_made(&acts[i]);
  for (int i = 0; i < count; i++) {
    wsp_act act = acts[i];
    wsp_copy_role past = done[act.step] ? WSP_HAS_RUN : WSP_NEVER_RUNS;
    if (recast_act(store->flow, &stated, wsp_has(route, act.step) ? WSP_TO_RUN : past, false, &act))
      wsp_add_act(arena, workflow, act);
  }
  for (int step = 0; step < workflow->step_count; step++)
    if (!done[step] && !wsp_has(route, step))
      wsp_add_act(arena, workflow, skip_on_route(store, step, step));
  return wsp_ok(arena->context) && wsp_seat_steps(arena, workflow);
}

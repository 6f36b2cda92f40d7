#include "flow/copies.h"

enum { MOST_COPIED_CONSTRAINTS = 200000, PROJECTIONS_WORTH_A_STAND_IN = 64, FEW_WEIGHTY_STEPS = 6 };

typedef struct {
  wsp_arena *arena;
  const wsp_lookahead *lookahead;
  wsp_copies *copies;
  wsp_routes routes;
  wsp_strategy_class strategy;
  uint64_t *optional, *sure, *done;
  uint64_t *relevant, *projection, *light; /* for the step or part at hand */
} copier;

static bool too_many_routes(wsp_context *context) {
  return wsp_fail(context, WSP_INVALID,
                  "too many routes to look ahead: the constraints tie together choices that can go "
                  "more than %d ways; decide some in wsp_decisions, or give the option 'route'",
                  WSP_MAX_PROJECTIONS);
}

wsp_routes wsp_list_projections(const wsp_lookahead *lookahead, wsp_routes routes,
                                const uint64_t *relevant) {
  if (wsp_empty(relevant, lookahead->store->words))
    return WSP_EMPTY_ROUTE;
  wsp_routes projections = wsp_project_routes(lookahead->store, routes, relevant);
  bool few = wsp_route_count(lookahead->store, projections) <= WSP_MAX_PROJECTIONS ||
             too_many_routes(lookahead->arena->context);
  return few ? projections : WSP_NO_ROUTE;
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
  return runs ? WSP_TO_RUN : wsp_has(work->done, step) ? WSP_HAS_RUN : WSP_NEVER_RUNS;
}

static int add_copy(const copier *work, int step, wsp_copy_role role) {
  bool sees = role == WSP_TO_RUN || (role == WSP_PENDING && work->strategy == WSP_EACH_ALONE);
  if (work->copies->keys.count == WSP_MAX_STEPS)
    too_many_routes(work->arena->context);
  return wsp_intern_row(&work->copies->keys,
                        copy_key(work->copies, step, role, sees ? work->projection : NULL));
}

static bool is_repeated(const copier *work, int step) {
  return step == work->lookahead->pending.step && role_here(work, step) == WSP_TO_RUN;
}

static void find_relevant_steps(const copier *work, const int *steps, int count) {
  int words = work->lookahead->store->words;
  wsp_clear(work->relevant, words);
  for (int i = 0; i < count; i++) {
    wsp_add(work->relevant, steps[i]);
    if (work->copies->dependencies)
      wsp_unite(work->relevant, WSP_ROW(work->copies->dependencies, steps[i], words), words);
  }
  wsp_intersect(work->relevant, work->optional, words);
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
  int words = work->lookahead->store->words;
  if (work->copies->dependencies &&
      !wsp_empty(WSP_ROW(work->copies->dependencies, step, words), words)) {
    find_relevant_steps(work, &step, 1);
    wsp_routes projections = wsp_list_projections(work->lookahead, work->routes, work->relevant);
    for (int i = 0; take_projection(work, projections, i); i++)
      copy_step_here(work, step);
    return;
  }
  wsp_assign(work->projection, work->sure, words);
  copy_step_here(work, step);
  wsp_add(work->projection, step);
  if (wsp_has(work->optional, step))
    copy_step_here(work, step);
}

static bool is_forgotten(const wsp_constraint *constraint, int step) {
  return wsp_among(constraint->forgotten.items, constraint->forgotten.count, step);
}

/* The copy of a constraint over those copies of steps. NULL on failure. */
static wsp_constraint *state_part(const copier *work, int part, const int *scope, int size) {
  wsp_copies *copies = work->copies;
  const wsp_lookahead *lookahead = work->lookahead;
  const wsp_constraint *stated =
      &lookahead->workflow->constraints.items[lookahead->parts.items[part].constraint];
  wsp_constraint copy = *stated;
  copy.steps = WSP_COPY(work->arena, int, scope, size);
  copy.size = size;
  copy.forgotten = (wsp_ints){0};
  for (int i = 0; copy.steps && i < size; i++)
    if (is_forgotten(stated, wsp_copied_step(copies, scope[i])))
      (void)WSP_PUSH(work->arena, &copy.forgotten, scope[i]);
  if (copies->parts.count == MOST_COPIED_CONSTRAINTS + lookahead->parts.count)
    too_many_routes(work->arena->context);
  bool added = wsp_ok(work->arena->context) && WSP_PUSH(work->arena, &copies->parts, part) &&
               WSP_PUSH(work->arena, &copies->workflow.constraints, copy);
  return added ? &copies->workflow.constraints.items[copies->parts.count - 1] : NULL;
}

/* Where the pending step runs again, the pending act is an earlier round whose user may not be
 * known yet. So what rounds must meet is stated once more, with that act in the step's place. */
static void state_for_pending_round(const copier *work, int part, int *scope, int at) {
  int step = work->lookahead->pending.step;
  const int rounds[] = {add_copy(work, step, WSP_PENDING), scope[at]};
  scope[at] = rounds[0];
  const wsp_constraint *again =
      state_part(work, part, scope, work->lookahead->parts.items[part].size);
  const wsp_kind *kind = again ? again->kind->between_rounds : NULL;
  wsp_constraint *between = kind ? state_part(work, part, rounds, 2) : NULL;
  if (between)
    between->kind = kind;
}

static void copy_part_here(const copier *work, int index, int *scope) {
  const wsp_constraint_part *part = &work->lookahead->parts.items[index];
  const wsp_constraint *constraint =
      &work->lookahead->workflow->constraints.items[part->constraint];
  int present = 0, repeated = -1;
  for (int i = 0; i < part->size; i++)
    present += role_here(work, part->steps[i]) != WSP_NEVER_RUNS;
  if (present < (constraint->grouping ? 1 : constraint->kind->min_steps))
    return;
  for (int i = 0; i < part->size; i++) {
    scope[i] = add_copy(work, part->steps[i], role_here(work, part->steps[i]));
    repeated = is_repeated(work, part->steps[i]) ? i : repeated;
  }
  if (state_part(work, index, scope, part->size) && repeated >= 0 &&
      constraint->kind->counts_rounds && !is_forgotten(constraint, part->steps[repeated]))
    state_for_pending_round(work, index, scope, repeated);
}

/* One stricter constraint can stand in for all of a wide part's projections. A maximum holds on
 * every route if it holds for all copies at once, and a minimum does if it holds for the steps that
 * every route shares. */
static bool state_stand_in(const copier *work, int index) {
  const wsp_constraint_part *part = &work->lookahead->parts.items[index];
  const wsp_constraint *constraint =
      &work->lookahead->workflow->constraints.items[part->constraint];
  if (constraint->kind->stand_in == WSP_NO_STAND_IN)
    return false;
  bool is_cap = constraint->kind->stand_in == WSP_OVER_ALL_COPIES;
  wsp_ints scope = {0};
  for (int i = 0; i < part->size; i++) {
    int before = scope.count;
    for (int copy = 0; copy < work->copies->keys.count; copy++)
      if (wsp_copied_step(work->copies, copy) == part->steps[i] &&
          wsp_role_of_copy(work->copies, copy) != WSP_NEVER_RUNS)
        (void)WSP_PUSH(work->arena, &scope, copy);
    if (!is_cap && (wsp_has(work->optional, part->steps[i]) || scope.count > before + 1))
      scope.count = before;
    wsp_tick(work->arena->context, work->copies->keys.count);
  }
  return scope.count > 0 && (is_cap || scope.count >= constraint->bound) &&
         state_part(work, index, scope.items, scope.count) &&
         WSP_PUSH(work->arena, &work->copies->stand_ins, index);
}

/* Of the steps in `relevant`, those that change nothing else by running: no role, and no copy. */
static void find_light_steps(const copier *work, const wsp_constraint_part *part, uint64_t *light) {
  int words = work->lookahead->store->words;
  wsp_assign(light, work->relevant, words);
  wsp_subtract(light, work->done, words);
  if (work->lookahead->pending.step >= 0 && !work->lookahead->pending.ahead)
    wsp_remove(light, work->lookahead->pending.step);
  for (int i = 0; work->copies->dependencies && i < part->size; i++)
    wsp_subtract(light, WSP_ROW(work->copies->dependencies, part->steps[i], words), words);
}

/* Whether one of the projections is this one with more of the `light` steps, and so asks for more.
 */
static bool is_implied(const copier *work, wsp_routes projections, const uint64_t *light) {
  const wsp_route_store *store = work->lookahead->store;
  uint64_t *fuller = work->relevant;
  for (int w = 0; w < store->words; w++)
    fuller[w] = work->projection[w] & ~work->sure[w];
  WSP_EACH_BIT(step, light, store->words) {
    if (wsp_has(fuller, step))
      continue;
    wsp_add(fuller, step);
    if (wsp_has_route(store, projections, fuller))
      return true;
    wsp_remove(fuller, step);
  }
  return false;
}

/* As if all the light steps ran, in each projection of the others. */
static void copy_part_with_light_steps(const copier *work, int index, const uint64_t *light,
                                       int *scope) {
  int words = work->lookahead->store->words;
  wsp_subtract(work->relevant, light, words);
  wsp_routes projections = wsp_list_projections(work->lookahead, work->routes, work->relevant);
  for (int i = 0; take_projection(work, projections, i); i++) {
    wsp_unite(work->projection, light, words);
    copy_part_here(work, index, scope);
  }
}

static void copy_part(const copier *work, int index, int *scope) {
  const wsp_constraint_part *part = &work->lookahead->parts.items[index];
  wsp_route_store *store = work->lookahead->store;
  find_relevant_steps(work, part->steps, part->size);
  wsp_clear(work->light, store->words);
  bool holds_for_fewer =
      wsp_holds_for_fewer(&work->lookahead->workflow->constraints.items[part->constraint]);
  if (holds_for_fewer)
    find_light_steps(work, part, work->light);
  if (work->strategy == WSP_ALL_BRANCHES) {
    if (!holds_for_fewer && !wsp_empty(work->relevant, store->words) && state_stand_in(work, index))
      return;
    wsp_assign(work->projection, work->relevant, store->words);
    wsp_subtract(work->projection, work->light, store->words);
    if (wsp_count(work->projection, store->words) <= FEW_WEIGHTY_STEPS) {
      copy_part_with_light_steps(work, index, work->light, scope);
      return;
    }
  }
  wsp_routes projections = wsp_empty(work->relevant, store->words)
                               ? WSP_EMPTY_ROUTE
                               : wsp_project_routes(store, work->routes, work->relevant);
  int64_t count = wsp_route_count(store, projections);
  if (count > PROJECTIONS_WORTH_A_STAND_IN && !part->exact && state_stand_in(work, index))
    return;
  if (count > WSP_MAX_PROJECTIONS)
    too_many_routes(work->arena->context);
  for (int i = 0; take_projection(work, projections, i); i++)
    if (!is_implied(work, projections, work->light))
      copy_part_here(work, index, scope);
}

/* What an act is to a step in that role. False if it is nothing to it. */
static bool recast_act(const wsp_flow *flow, wsp_copy_role role, wsp_act *act) {
  if (role == WSP_NEVER_RUNS || act->state == WSP_SKIPPED)
    return false;
  if (role == WSP_HAS_RUN)
    return act->state != WSP_CLAIMED && (act->state != WSP_FIXED || !flow->points[act->step].loops);
  act->state = act->state == WSP_DONE ? WSP_REOPENED : act->state;
  return true;
}

static void copy_acts(const copier *work) {
  const wsp_lookahead *lookahead = work->lookahead;
  const wsp_workflow *stated = lookahead->workflow;
  wsp_copies *copies = work->copies;
  int claim =
      lookahead->pending.step >= 0 && !lookahead->pending.users ? stated->acts.count - 1 : -1;
  int *firsts = WSP_NEW(work->arena, int, stated->step_count);
  int *nexts = WSP_NEW(work->arena, int, stated->acts.count); /* both hold a number plus 1 */
  for (int i = stated->acts.count - 1; nexts && i >= 0; i--) {
    nexts[i] = firsts[stated->acts.items[i].step];
    firsts[stated->acts.items[i].step] = i + 1;
  }
  for (int copy = 0; nexts && copy < copies->keys.count; copy++) {
    wsp_copy_role role = wsp_role_of_copy(copies, copy);
    if (role == WSP_NEVER_RUNS && WSP_PUSH(work->arena, &copies->acts, -1))
      wsp_add_act(work->arena, &copies->workflow,
                  (wsp_act){WSP_SKIPPED, copy, WSP_NOBODY, WSP_NOBODY});
    for (int i = firsts[wsp_copied_step(copies, copy)] - 1; i >= 0; i = nexts[i] - 1) {
      wsp_act act = stated->acts.items[i];
      if ((i == claim && role != WSP_PENDING) || !recast_act(lookahead->store->flow, role, &act))
        continue;
      act.step = copy;
      if (WSP_PUSH(work->arena, &copies->acts, i))
        wsp_add_act(work->arena, &copies->workflow, act);
    }
  }
}

static bool copy_rights(const copier *work) {
  const wsp_workflow *stated = work->lookahead->workflow;
  const wsp_pending *pending = &work->lookahead->pending;
  wsp_workflow *copied = &work->copies->workflow;
  int count = copied->step_count = work->copies->keys.count, words = stated->user_words;
  copied->rights = WSP_NEW(work->arena, uint64_t, wsp_rights_size(copied));
  copied->away = stated->away ? WSP_NEW(work->arena, uint64_t, wsp_rights_size(copied)) : NULL;
  copied->deputies = stated->deputies ? WSP_NEW(work->arena, wsp_links, count) : NULL;
  int *origins = WSP_NEW(work->arena, int, count);
  const char **names = WSP_NEW(work->arena, const char *, count);
  for (int copy = 0; names && copy < count; copy++) {
    int step = origins[copy] = wsp_copied_step(work->copies, copy);
    bool anyone = pending->users && wsp_role_of_copy(work->copies, copy) == WSP_PENDING;
    names[copy] = stated->step_names[step];
    wsp_assign(wsp_rights_of(copied, copy), anyone ? pending->users : wsp_rights_of(stated, step),
               words);
    if (copied->away)
      wsp_assign(WSP_ROW(copied->away, copy, words), WSP_ROW(stated->away, step, words), words);
    if (copied->deputies)
      copied->deputies[copy].pairs = anyone ? pending->deputies : stated->deputies[step].pairs;
  }
  copied->step_names = names;
  copied->origins = origins;
  copied->sample = stated->sample;
  return wsp_tick(work->arena->context, (int64_t)count * words);
}

static bool start_copies(copier *work) {
  const wsp_lookahead *lookahead = work->lookahead;
  const wsp_workflow *stated = lookahead->workflow;
  const uint64_t *dependencies = lookahead->dependencies[work->strategy];
  int words = lookahead->store->words;
  *work->copies =
      (wsp_copies){.workflow = {.user_count = stated->user_count,
                                .user_words = stated->user_words,
                                .listed_count = stated->listed_count,
                                .name = stated->name,
                                .user_names = stated->user_names},
                   .keys = {.arena = work->arena, .words = dependencies ? words + 1 : 1},
                   .dependencies = dependencies,
                   .key = WSP_NEW(work->arena, uint64_t, words + 1)};
  uint64_t **sets[] = {&work->optional, &work->sure,  &work->done,
                       &work->relevant, &work->light, &work->projection};
  for (int i = 0; i < WSP_COUNT_OF(sets); i++)
    *sets[i] = WSP_NEW(work->arena, uint64_t, words);
  for (int i = 0; work->projection && i < stated->acts.count; i++)
    if (stated->acts.items[i].state == WSP_DONE)
      wsp_add(work->done, stated->acts.items[i].step);
  return work->projection != NULL;
}

static bool copy_component(const copier *work, const wsp_flow_component *component) {
  int *scope = WSP_NEW(work->arena, int, work->lookahead->workflow->step_count);
  WSP_EACH_BIT(step, component->steps, scope ? work->lookahead->store->words : 0) {
    copy_step(work, step);
  }
  for (int i = 0; i < component->parts.count && wsp_ok(work->arena->context); i++)
    copy_part(work, component->parts.items[i], scope);
  if (copy_rights(work))
    copy_acts(work);
  return wsp_ok(work->arena->context);
}

bool wsp_make_copies(wsp_arena *arena, const wsp_lookahead *lookahead, wsp_strategy_class strategy,
                     wsp_routes routes, const wsp_flow_component *component, wsp_copies *copies) {
  copier work = {.arena = arena,
                 .lookahead = lookahead,
                 .copies = copies,
                 .routes = routes,
                 .strategy = strategy};
  if (!start_copies(&work) ||
      !wsp_survey_routes(lookahead->store, routes, work.optional, work.sure))
    return false;
  wsp_subtract(work.optional, work.sure, lookahead->store->words);
  return copy_component(&work, component);
}

bool wsp_copy_route(wsp_arena *arena, const wsp_lookahead *lookahead, const uint64_t *route,
                    const wsp_flow_component *component, wsp_copies *copies) {
  copier work = {
      .arena = arena, .lookahead = lookahead, .copies = copies, .strategy = WSP_ONE_PLAN};
  if (!start_copies(&work))
    return false;
  wsp_assign(work.sure, route, lookahead->store->words);
  return copy_component(&work, component);
}

bool wsp_follow_route(wsp_arena *arena, const wsp_flow *flow, const uint64_t *route,
                      wsp_workflow *workflow) {
  const wsp_act *acts = workflow->acts.items;
  int count = workflow->acts.count;
  bool *done = WSP_NEW(arena, bool, workflow->step_count);
  workflow->acts.items = NULL;
  workflow->acts.count = workflow->acts.capacity = 0;
  for (int i = 0; done && i < count; i++)
    done[acts[i].step] |= acts[i].state == WSP_DONE;
  for (int i = 0; done && i < count; i++) {
    wsp_act act = acts[i];
    wsp_copy_role past = done[act.step] ? WSP_HAS_RUN : WSP_NEVER_RUNS;
    if (recast_act(flow, wsp_has(route, act.step) ? WSP_TO_RUN : past, &act))
      wsp_add_act(arena, workflow, act);
  }
  for (int step = 0; done && step < workflow->step_count; step++)
    if (!done[step] && !wsp_has(route, step))
      wsp_add_act(arena, workflow, (wsp_act){WSP_SKIPPED, step, WSP_NOBODY, WSP_NOBODY});
  return wsp_ok(arena->context);
}

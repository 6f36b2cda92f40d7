/* No user's load is over their bound. */
#include "kinds/loads.h"

static bool someone_is_overloaded(const wsp_scope *scope) {
  const wsp_workflow *workflow = scope->workflow;
  const wsp_constraint *constraint = scope->constraint;
  for (int i = 0; i < scope->size; i++) {
    int user = scope->users[i], step = constraint->steps[scope->positions[i]];
    if (user != WSP_NOBODY && scope->loads[user] > wsp_bound_for(workflow, constraint, user) &&
        wsp_size_of(workflow, step) > 0 && !wsp_standing_act(workflow, constraint, step))
      return true;
  }
  return false;
}

/* Exact for steps of one size. For others that would take bin packing. */
static bool open_steps_lack_room(const wsp_scope *scope, wsp_open_load open) {
  const wsp_workflow *workflow = scope->workflow;
  if (open.count == 0)
    return false;
  if (scope->anyone)
    return !wsp_is_personal(scope->constraint) &&
           open.largest > wsp_common_bound(scope->constraint);
  int64_t total = 0, widest = 0;
  for (int user = 0; user < workflow->user_count; user++) {
    int64_t room = wsp_bound_for(workflow, scope->constraint, user) - scope->loads[user];
    if (room <= 0 || (user >= workflow->listed_count && scope->loads[user] == 0))
      continue;
    total = WSP_MIN(total + room - room % open.divisor, open.total);
    widest = WSP_MAX(widest, room);
    if (total == open.total && widest >= open.largest)
      return false;
  }
  return true;
}

static bool max_load_violated(const wsp_scope *scope) {
  int64_t bound = scope->constraint->bound;
  if (!scope->workflow->sizes && !scope->constraint->load)
    return scope->heaviest > bound || (scope->distinct + scope->unused) * bound < scope->size;
  wsp_open_load open = wsp_add_up_loads(scope);
  bool violated = someone_is_overloaded(scope) || open_steps_lack_room(scope, open);
  wsp_clear_loads(scope);
  return violated;
}

static int blame_for_overload(const wsp_charge *charge, bool actors) {
  const wsp_deed *own = wsp_own_deed(charge);
  int user = actors ? own->user : own->principal, first = WSP_BLAMED_ALONE;
  int64_t load = wsp_size_at(charge->workflow, charge->constraint, own->position);
  if (load == 0)
    return WSP_BLAMELESS;
  WSP_EACH_EARLIER(deed, charge) {
    int64_t size = wsp_size_at(charge->workflow, charge->constraint, deed->position);
    if (size == 0 || (actors ? deed->user : deed->principal) != user)
      continue;
    load += size;
    first = wsp_earliest(first, deed);
  }
  return load > wsp_bound_for(charge->workflow, charge->constraint, user) ? first : WSP_BLAMELESS;
}

static int blame_for_load(const wsp_charge *charge) {
  int blame = blame_for_overload(charge, false);
  return blame == WSP_BLAMELESS ? blame_for_overload(charge, true) : blame;
}

static int cap_in_weights(int64_t bound, const wsp_weighing *weighing) {
  return (int)WSP_MIN(bound / weighing->unit, weighing->total);
}

/* Per user, the weight of the acts that stand. NULL if there are none, and on failure. */
static const int *weigh_standing_acts(wsp_arena *scratch, const wsp_lowering *side,
                                      const wsp_weighing *weighing) {
  const wsp_workflow *workflow = side->problem->workflow;
  int *loads = workflow->settled ? WSP_NEW(scratch, int, workflow->user_count) : NULL;
  for (int i = 0; loads && i < side->rule.size; i++) {
    const wsp_act *act = wsp_standing_act(workflow, side->constraint, side->actors[i]);
    if (act && wsp_tick(scratch->context, workflow->acts.count))
      loads[side->rule.steps == side->actors ? act->user : act->principal] +=
          weighing->weights ? weighing->weights[i] : 1;
  }
  return loads;
}

static void list_own_caps(const wsp_lowering *side, const wsp_weighing *weighing, int common,
                          wsp_links *own) {
  const wsp_problem *problem = side->problem;
  wsp_arena scratch = wsp_arena_on(side->arena->context);
  const int *standing = weigh_standing_acts(&scratch, side, weighing);
  uint64_t *users = WSP_NEW(&scratch, uint64_t, problem->user_words);
  for (int i = 0; i < side->rule.size && wsp_tick(scratch.context, problem->user_words); i++)
    wsp_unite(users, wsp_domain(problem, side->rule.steps[i]), problem->user_words);
  WSP_EACH_BIT(user, users, users ? problem->user_words : 0) {
    int cap = cap_in_weights(wsp_bound_for(problem->workflow, side->constraint, user), weighing);
    if (standing)
      cap = WSP_MAX(cap, standing[user]);
    if (wsp_tick(scratch.context, 10) && cap != common)
      (void)WSP_PUSH(side->arena, &own->pairs, (wsp_link){user, cap});
  }
  wsp_arena_free(&scratch);
}

/* Steps of one size under one bound are simply counted, which every engine can do. */
static bool lower_caps(wsp_lowering *side, const wsp_weighing *weighing) {
  int common = cap_in_weights(wsp_common_bound(side->constraint), weighing);
  wsp_links own = {0};
  if (wsp_is_personal(side->constraint))
    list_own_caps(side, weighing, common, &own);
  if (own.pairs.count == 0 && !weighing->weights)
    return wsp_emit(side, WSP_RULE_MAX_LOAD, common);
  return wsp_emit_load(side, WSP_RULE_LOAD_AT_MOST, common, weighing->weights, &own);
}

static bool lower_max_load(wsp_lowering *lowering) {
  wsp_weighing weighing;
  if (!lowering->problem->workflow->sizes && !lowering->constraint->load)
    return wsp_emit_for_each_side(lowering, WSP_RULE_MAX_LOAD, lowering->constraint->bound);
  if (!wsp_weigh_steps(lowering, &weighing))
    return false;
  if (weighing.total == 0)
    return wsp_emit_presence(lowering);
  wsp_lowering actors = *lowering;
  actors.rule.steps = lowering->actors;
  return lower_caps(lowering, &weighing) &&
         (lowering->actors == lowering->rule.steps || lower_caps(&actors, &weighing));
}

static void say_max_load(wsp_text *text, const wsp_constraint *constraint) {
  wsp_put(text, "must be shared out with no more than ");
  wsp_say_load_bound(text, constraint);
  wsp_put(text, " to one user");
}

const wsp_kind wsp_max_load =
    WSP_KIND(.names = WSP_TEXTS("max_load"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = true, .argument = WSP_A_PERSONAL_BOUND,
             .grouping = WSP_NO_GROUPING, .counts_actors = true, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_OVER_ALL_COPIES, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = max_load_violated, .blame = blame_for_load,
             .lower = lower_max_load, .say = say_max_load,
             .needs = WSP_TEXTS("allows one person no more than %d of its steps"));

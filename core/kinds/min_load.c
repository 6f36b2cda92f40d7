/* No load is under its user's bound, among the takers of the steps that run. */
#include "kinds/loads.h"

static void start_with_newcomers(const wsp_workflow *workflow, const wsp_constraint *constraint,
                                 uint64_t *users) {
  if (constraint->newcomers)
    wsp_assign(users, constraint->newcomers, workflow->user_words);
  else
    wsp_clear(users, workflow->user_words);
}

/* Exact for steps of one size. For others that would take bin covering. */
static bool min_load_violated(const wsp_scope *scope) {
  const wsp_workflow *workflow = scope->workflow;
  start_with_newcomers(workflow, scope->constraint, scope->people);
  for (int i = 0; i < scope->size; i++)
    wsp_add_takers(workflow, scope->constraint->steps[scope->positions[i]], scope->people);
  wsp_open_load open = wsp_add_up_loads(scope);
  int64_t lacking = 0, steps_needed = 0;
  bool violated = false;
  WSP_EACH_BIT(user, scope->people, workflow->user_words) {
    int64_t lack = wsp_bound_for(workflow, scope->constraint, user) - scope->loads[user];
    if (lack <= 0)
      continue;
    lacking += lack;
    steps_needed += open.count ? (lack + open.largest - 1) / open.largest : 1;
    violated = lacking > open.total || steps_needed > open.count;
    if (violated)
      break;
  }
  wsp_clear_loads(scope);
  return violated;
}

/* How much more those users lack between them than the `open` steps could give. */
static int64_t load_beyond_reach(const wsp_charge *charge, bool actors, int deed_count,
                                 const uint64_t *users, int64_t open) {
  const wsp_workflow *workflow = charge->workflow;
  int64_t lacking = 0;
  for (const wsp_deed *deed = charge->deeds; deed < charge->deeds + deed_count; deed++)
    charge->loads[actors ? deed->user : deed->principal] +=
        wsp_size_at(workflow, charge->constraint, deed->position);
  WSP_EACH_BIT(user, users, workflow->user_words) {
    int64_t lack = wsp_bound_for(workflow, charge->constraint, user) - charge->loads[user];
    lacking = WSP_MIN(lacking + WSP_MAX(lack, 0), INT64_MAX / 2);
  }
  for (const wsp_deed *deed = charge->deeds; deed < charge->deeds + deed_count; deed++)
    charge->loads[actors ? deed->user : deed->principal] = 0;
  return WSP_MAX(lacking - open, 0);
}

static int blame_for_underload(const wsp_charge *charge, bool actors) {
  const wsp_deed *own = wsp_own_deed(charge);
  int count = charge->earlier_count, first = WSP_BLAMED_ALONE, alike = WSP_BLAMED_ALONE;
  /* It could be met until an act touched it, since all its steps might have been skipped. */
  int64_t before = 0;
  if (count > 0 && charge->was_open != WSP_ANY_NUMBER_OPEN)
    before = load_beyond_reach(charge, actors, count, charge->were_takers, charge->was_open_size);
  if (load_beyond_reach(charge, actors, count + charge->is_deed, charge->takers,
                        charge->open_size) <= before)
    return WSP_BLAMELESS;
  WSP_EACH_EARLIER(deed, charge) {
    first = wsp_earliest(first, deed);
    if (charge->is_deed && (actors ? deed->user == own->user : deed->principal == own->principal))
      alike = wsp_earliest(alike, deed);
  }
  return alike < 0 ? first : alike;
}

static int blame_for_min_load(const wsp_charge *charge) {
  if (charge->open == WSP_ANY_NUMBER_OPEN)
    return WSP_BLAMELESS;
  int blame = blame_for_underload(charge, false);
  return blame == WSP_BLAMELESS ? blame_for_underload(charge, true) : blame;
}

static bool lower_min_load(wsp_lowering *lowering) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  uint64_t *takers = WSP_NEW(lowering->arena, uint64_t, workflow->user_words);
  wsp_weighing weighing;
  wsp_links own = {0};
  if (!takers)
    return false;
  start_with_newcomers(workflow, lowering->constraint, takers);
  for (int i = 0; i < lowering->rule.size; i++)
    wsp_add_takers(workflow, lowering->actors[i], takers);
  if (!wsp_weigh_steps(lowering, &weighing))
    return false;
  WSP_EACH_BIT(user, takers, workflow->user_words) {
    int64_t bound = wsp_bound_for(workflow, lowering->constraint, user);
    int64_t least = WSP_MIN((bound + weighing.unit - 1) / weighing.unit, weighing.total + 1);
    if (wsp_tick(lowering->arena->context, 10) && least > 0)
      (void)WSP_PUSH(lowering->arena, &own.pairs, (wsp_link){user, (int)least});
  }
  if (weighing.total == 0 && own.pairs.count > 0) /* which asks for the impossible */
    return wsp_emit(lowering, WSP_RULE_AT_LEAST, lowering->rule.size + 1);
  wsp_lowering actors = *lowering;
  actors.rule.steps = lowering->actors;
  return wsp_emit_load(lowering, WSP_RULE_LOAD_AT_LEAST, 0, weighing.weights, &own) &&
         (lowering->actors == lowering->rule.steps ||
          wsp_emit_load(&actors, WSP_RULE_LOAD_AT_LEAST, 0, weighing.weights, &own));
}

static void ask_for_no_load(wsp_constraint *constraint, int gone) {
  (void)gone;
  constraint->bound = 0;
  constraint->load = NULL;
}

static void say_min_load(wsp_text *text, const wsp_constraint *constraint) {
  wsp_put(text, "must be shared out with at least ");
  wsp_say_load_bound(text, constraint);
  wsp_put(text, " to each user who may take one");
}

const wsp_kind wsp_min_load =
    WSP_KIND(.names = WSP_TEXTS("min_load"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = true, .argument = WSP_A_PERSONAL_BOUND,
             .grouping = WSP_NO_GROUPING, .counts_actors = true, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = ask_for_no_load, .violated = min_load_violated, .blame = blame_for_min_load,
             .lower = lower_min_load, .say = say_min_load,
             .needs = WSP_TEXTS("needs each person to have at least %d of its steps"));

/* No user does more than so many steps of the scope. */
#include "kinds/kinds.h"

static bool max_load_violated(const wsp_scope *scope) {
  int64_t bound = scope->constraint->bound;
  return scope->heaviest > bound || (scope->distinct + scope->unused) * bound < scope->size;
}

static int blame_for_load(const wsp_charge *charge) {
  const wsp_deed *own = wsp_own_deed(charge);
  int blame = WSP_BLAMELESS;
  for (int actors = 0; actors < 2 && blame == WSP_BLAMELESS; actors++) {
    int load = 1, first = WSP_BLAMED_ALONE;
    WSP_EACH_EARLIER(deed, charge) {
      if (actors ? deed->user != own->user : deed->principal != own->principal)
        continue;
      load++;
      first = wsp_earliest(first, deed);
    }
    blame = load > charge->constraint->bound ? first : WSP_BLAMELESS;
  }
  return blame;
}

static bool lower_max_load(wsp_lowering *lowering) {
  return wsp_emit_for_each_side(lowering, WSP_RULE_MAX_LOAD, lowering->constraint->bound);
}

static void say_max_load(wsp_text *text, const wsp_constraint *constraint) {
  wsp_print(text, "must be shared out with no more than %d to one user", constraint->bound);
}

const wsp_kind wsp_max_load =
    WSP_KIND(.names = WSP_TEXTS("max_load"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = true, .argument = WSP_NO_ARGUMENT,
             .grouping = WSP_NO_GROUPING, .counts_actors = true, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_OVER_ALL_COPIES, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = max_load_violated, .blame = blame_for_load,
             .lower = lower_max_load, .say = say_max_load,
             .needs = WSP_TEXTS("allows one person no more than %d of its steps"));

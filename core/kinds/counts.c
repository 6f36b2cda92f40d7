/* At most, at least and exactly so many users, or groups. */
#include "kinds/kinds.h"

static bool too_many(const wsp_scope *scope) {
  return scope->distinct > scope->constraint->bound || scope->constraint->bound == 0;
}

static bool too_few(const wsp_scope *scope) {
  return scope->distinct + scope->unused < scope->constraint->bound;
}

static bool too_many_or_few(const wsp_scope *scope) {
  return too_many(scope) || too_few(scope);
}

/* Whom the deed counts as: a person or a group. WSP_NOBODY for someone who is in no group. */
static int counted_as(const wsp_charge *charge, const wsp_deed *deed, bool actors) {
  int user = actors ? deed->user : deed->principal, groups;
  if (!charge->constraint->grouping)
    return user;
  const wsp_link *link = wsp_links_of(charge->constraint->grouping, user, &groups);
  return link ? link->target : WSP_NOBODY;
}

typedef struct {
  int distinct;     /* among the earlier deeds */
  int first, alike; /* the earliest of them, and the earliest that counts as the event's own does */
  bool is_new, is_outside;
} head_count;

static head_count count_heads(const wsp_charge *charge, bool actors) {
  head_count heads = {0, WSP_BLAMED_ALONE, WSP_BLAMED_ALONE, false, false};
  int own = charge->is_deed ? counted_as(charge, wsp_own_deed(charge), actors) : WSP_NOBODY;
  WSP_EACH_EARLIER(deed, charge) {
    int head = counted_as(charge, deed, actors);
    heads.first = wsp_earliest(heads.first, deed);
    if (head != WSP_NOBODY && head == own)
      heads.alike = wsp_earliest(heads.alike, deed);
    if (head != WSP_NOBODY && !wsp_among(charge->scratch, heads.distinct, head))
      charge->scratch[heads.distinct++] = head;
  }
  heads.is_outside = charge->is_deed && own == WSP_NOBODY;
  heads.is_new = own != WSP_NOBODY && heads.alike < 0;
  return heads;
}

static int blame_for_maximum(const wsp_charge *charge) {
  head_count heads = count_heads(charge, false);
  if (heads.is_outside)
    return WSP_BLAMED_ALONE;
  return heads.is_new && heads.distinct >= charge->constraint->bound ? heads.first : WSP_BLAMELESS;
}

static int blame_for_shortfall(const wsp_charge *charge, bool actors) {
  head_count heads = count_heads(charge, actors);
  int bound = charge->constraint->bound;
  /* It could be met until an act touched it, since all its steps might have been skipped. */
  int before = charge->earlier_count ? WSP_MIN(heads.distinct + charge->was_open, bound) : bound;
  if (heads.is_outside)
    return WSP_BLAMED_ALONE;
  if (heads.distinct + heads.is_new + charge->open >= before)
    return WSP_BLAMELESS;
  return heads.alike < 0 ? heads.first : heads.alike;
}

static int blame_for_minimum(const wsp_charge *charge) {
  int blame = blame_for_shortfall(charge, false);
  return blame == WSP_BLAMELESS ? blame_for_shortfall(charge, true) : blame;
}

static int blame_for_either(const wsp_charge *charge) {
  int blame = blame_for_maximum(charge);
  return blame == WSP_BLAMELESS ? blame_for_shortfall(charge, false) : blame;
}

static bool lower_at_most(wsp_lowering *lowering) {
  return wsp_emit(lowering, lowering->rule.links ? WSP_RULE_GROUPS_AT_MOST : WSP_RULE_AT_MOST,
                  lowering->constraint->bound);
}

static wsp_rule_type at_least_rule(const wsp_lowering *lowering) {
  return lowering->rule.links ? WSP_RULE_GROUPS_AT_LEAST : WSP_RULE_AT_LEAST;
}

static bool lower_at_least(wsp_lowering *lowering) {
  return wsp_emit_for_each_side(lowering, at_least_rule(lowering), lowering->constraint->bound);
}

static bool lower_exactly(wsp_lowering *lowering) {
  return lower_at_most(lowering) &&
         wsp_emit(lowering, at_least_rule(lowering), lowering->constraint->bound);
}

static void say_count(wsp_text *text, const wsp_constraint *constraint) {
  const wsp_kind *kind = constraint->kind;
  const char *limit = kind == &wsp_at_most    ? "at most"
                      : kind == &wsp_at_least ? "at least"
                                              : "exactly";
  const char *plural = constraint->bound == 1 ? "" : "s";
  if (constraint->grouping)
    wsp_print(text, "must have users from %s %d group%s of '%s'", limit, constraint->bound, plural,
              constraint->grouping->name);
  else
    wsp_print(text, "must have %s %d user%s", limit, constraint->bound, plural);
}

static void lower_the_minimum(wsp_constraint *constraint, int gone) {
  constraint->bound = WSP_MAX(constraint->bound - gone, 0);
}

static void keep_the_maximum(wsp_constraint *constraint, int gone) {
  (void)gone;
  constraint->kind = &wsp_at_most;
}

const wsp_kind wsp_at_most =
    WSP_KIND(.names = WSP_TEXTS("at_most", "at_most_k"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = true, .argument = WSP_NO_ARGUMENT,
             .grouping = WSP_DISJOINT_GROUPS, .counts_actors = false, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_OVER_ALL_COPIES, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = too_many, .blame = blame_for_maximum,
             .lower = lower_at_most, .say = say_count,
             .needs = WSP_TEXTS("allows at most %d %s", "allows at most %d %s"));

const wsp_kind wsp_at_least =
    WSP_KIND(.names = WSP_TEXTS("at_least", "at_least_k"), .min_steps = 1,
             .max_steps = WSP_MAX_STEPS, .ordered = false, .takes_bound = true,
             .argument = WSP_NO_ARGUMENT, .grouping = WSP_DISJOINT_GROUPS, .counts_actors = true,
             .counts_rounds = false, .only_for_rounds = false, .binds_only_yes = false,
             .between_rounds = NULL, .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_OVER_SHARED_STEPS,
             .points = WSP_TO_ANYONE, .relax = lower_the_minimum, .violated = too_few,
             .blame = blame_for_minimum, .lower = lower_at_least, .say = say_count,
             .needs = WSP_TEXTS("needs at least %d %s", "needs at least %d %s"));

const wsp_kind wsp_exactly =
    WSP_KIND(.names = WSP_TEXTS("exactly"), .min_steps = 1, .max_steps = WSP_MAX_STEPS,
             .ordered = false, .takes_bound = true, .argument = WSP_NO_ARGUMENT,
             .grouping = WSP_DISJOINT_GROUPS, .counts_actors = false, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = keep_the_maximum, .violated = too_many_or_few, .blame = blame_for_either,
             .lower = lower_exactly, .say = say_count,
             .needs = WSP_TEXTS("needs exactly %d %s", "needs exactly %d %s"));

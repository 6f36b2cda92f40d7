/* Any user-independent constraint, as the list of min-vectors that it allows. */
#include "kinds/kinds.h"
#include "model/check.h"

static bool pattern_fits(const wsp_scope *scope, const int *pattern) {
  uint64_t labels = 0;
  for (int i = 0; i < scope->size; i++) {
    int label = pattern[scope->positions[i]];
    labels |= wsp_bit(label - 1);
    for (int j = 0; j < i && scope->users[i] != WSP_NOBODY; j++)
      if (scope->users[j] != WSP_NOBODY &&
          (scope->users[i] == scope->users[j]) != (label == pattern[scope->positions[j]]))
        return false;
  }
  return wsp_popcount(labels) <= scope->distinct + scope->unused;
}

static bool patterns_violated(const wsp_scope *scope) {
  const wsp_constraint *constraint = scope->constraint;
  for (int i = 0; i < constraint->pattern_count; i++)
    if (pattern_fits(scope, WSP_ROW(constraint->patterns, i, constraint->size)))
      return false;
  return true;
}

/* Whether no pattern fits the deeds up to event `last`, and with `own` the event's own too. */
static bool deeds_break_patterns(const wsp_charge *charge, int last, bool own) {
  int *positions = charge->scratch, *users = positions + charge->earlier_count + 1;
  wsp_scope scope = {.constraint = charge->constraint,
                     .positions = positions,
                     .users = users,
                     .unused = WSP_MAX_PATTERN_STEPS};
  for (int i = 0; i < charge->earlier_count + own; i++) {
    if (i < charge->earlier_count && charge->deeds[i].event > last)
      continue;
    positions[scope.size] = charge->deeds[i].position;
    users[scope.size++] = charge->deeds[i].principal;
  }
  return patterns_violated(&scope);
}

/* It clashes with the act from which on it fits no pattern. */
static int blame_for_patterns(const wsp_charge *charge) {
  int blame = WSP_BLAMED_ALONE;
  if (!deeds_break_patterns(charge, INT32_MAX, true) ||
      (charge->earlier_count > 0 && deeds_break_patterns(charge, INT32_MAX, false)))
    return WSP_BLAMELESS;
  WSP_EACH_EARLIER(deed, charge)
  if (deeds_break_patterns(charge, deed->event, true))
    blame = wsp_earliest(blame, deed);
  return blame;
}

/* The patterns as they look with the skipped steps left out. */
static const int *project_patterns(const wsp_lowering *lowering) {
  const wsp_constraint *constraint = lowering->constraint;
  int size = lowering->rule.size;
  int *projected = WSP_NEW(lowering->arena, int, (size_t)constraint->pattern_count *(size_t)size);
  for (int p = 0; projected && p < constraint->pattern_count; p++) {
    int kept[WSP_MAX_PATTERN_STEPS], count = 0;
    for (int i = 0; i < constraint->size; i++)
      if (!lowering->problem->skipped[constraint->steps[i]])
        kept[count++] = WSP_ROW(constraint->patterns, p, constraint->size)[i];
    if (count > 0)
      wsp_min_vector(kept, count, WSP_ROW(projected, p, size));
  }
  return projected;
}

static bool lower_patterns(wsp_lowering *lowering) {
  const wsp_constraint *constraint = lowering->constraint;
  bool whole = lowering->rule.size == constraint->size;
  lowering->rule.patterns = whole ? constraint->patterns : project_patterns(lowering);
  return wsp_ok(lowering->arena->context) &&
         wsp_emit(lowering, WSP_RULE_PATTERNS, constraint->pattern_count);
}

static void say_patterns(wsp_text *text, const wsp_constraint *constraint) {
  if (constraint->pattern_count == 1)
    wsp_put(text, "must follow the one pattern of users that it lists");
  else
    wsp_print(text, "must follow one of the %d patterns of users that it lists",
              constraint->pattern_count);
}

const wsp_kind wsp_patterns =
    WSP_KIND(.names = WSP_TEXTS("patterns"), .min_steps = 1, .max_steps = WSP_MAX_PATTERN_STEPS,
             .ordered = true, .takes_bound = false, .argument = WSP_SOME_PATTERNS,
             .grouping = WSP_NO_GROUPING, .counts_actors = false, .counts_rounds = false,
             .only_for_rounds = false, .binds_only_yes = false, .between_rounds = NULL,
             .parts = WSP_WHOLE_SCOPE, .stand_in = WSP_NO_STAND_IN, .points = WSP_TO_ANYONE,
             .relax = WSP_HOLDS_FOR_FEWER, .violated = patterns_violated,
             .blame = blame_for_patterns, .lower = lower_patterns, .say = say_patterns,
             .needs = WSP_TEXTS("must hold"));

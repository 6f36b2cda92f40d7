/* At most, at least and exactly so many users, or groups. */
#include "model/meaning.h"

static bool too_many(const wsp_view *view) {
  return view->distinct > view->constraint->bound || view->constraint->bound == 0;
}

static bool too_few(const wsp_view *view) {
  return view->distinct + view->unused < view->constraint->bound;
}

static bool too_many_or_few(const wsp_view *view) {
  return too_many(view) || too_few(view);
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

static const wsp_meaning at_most_meaning = {
    too_many, lower_at_most, say_count, {"allows at most %d %s", "allows at most %d %s"}};
static const wsp_meaning at_least_meaning = {
    too_few, lower_at_least, say_count, {"needs at least %d %s", "needs at least %d %s"}};
static const wsp_meaning exactly_meaning = {
    too_many_or_few, lower_exactly, say_count, {"needs exactly %d %s", "needs exactly %d %s"}};

enum { COUNT_TRAITS = WSP_NEEDS_BOUND | WSP_TAKES_GROUPING };

const wsp_kind wsp_at_most = {
    {"at_most", "at_most_k"}, COUNT_TRAITS, 1, WSP_MAX_STEPS, &at_most_meaning};
const wsp_kind wsp_at_least = {{"at_least", "at_least_k"},
                               COUNT_TRAITS | WSP_COUNTS_ACTORS,
                               1,
                               WSP_MAX_STEPS,
                               &at_least_meaning};
const wsp_kind wsp_exactly = {{"exactly"}, COUNT_TRAITS, 1, WSP_MAX_STEPS, &exactly_meaning};

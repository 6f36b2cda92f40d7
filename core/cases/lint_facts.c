/* Tries new cases with made-up facts. The *cuts* of a fact are the numbers that conditions compare
 * it with. They make its *bands*: band 2i + 1 is cut i itself, and the even ones lie between. */
#include "cases/lint.h"
#include "flow/cover.h"
#include "flow/risks.h"
#include "model/meaning.h"

#include <stdlib.h>

/* Of more bands than this, some are tried, and bisection finds where their outcome changes. */
enum { MOST_BANDS_TRIED = 256, MOST_OPENERS_NAMED = 10 };

typedef struct {
  wsp_value value;
  bool is_stated; /* in a condition, and not someone's own limit */
} fact_cut;

typedef struct {
  const wsp_linting *lint;
  int fact; /* -1 for none, which has one band */
  WSP_LIST(fact_cut) cuts;
  wsp_outcome *outcomes; /* per band */
} banding;

static void add_cut(banding *bands, wsp_value value, bool is_stated) {
  if (wsp_is_number(value))
    (void)WSP_PUSH(bands->lint->arena, &bands->cuts, (fact_cut){value, is_stated});
}

/* `constraint` is NULL for the condition of a step or a flow. */
static void add_cuts_of(banding *bands, const wsp_condition *condition,
                        const wsp_constraint *constraint) {
  const wsp_case *blank = &bands->lint->blank;
  wsp_operands thresholds = {0};
  if (condition)
    wsp_list_thresholds(bands->lint->arena, condition, bands->fact, &thresholds);
  WSP_EACH(threshold, &thresholds) {
    if (threshold->owner == WSP_CONSTANT)
      add_cut(bands, threshold->constant, true);
    for (int i = 0; threshold->owner == WSP_OF_USER && constraint && i < constraint->size; i++)
      WSP_EACH_BIT(user, wsp_rights_of(&blank->workflow, constraint->steps[i]),
                   blank->workflow.user_words)
        add_cut(bands, wsp_operand_value(threshold, wsp_values_for(&blank->facts, user)), false);
  }
}

static int compare_cuts(const void *left, const void *right) {
  const fact_cut *a = left, *b = right;
  int order = wsp_compare_values(a->value, b->value);
  return order ? order : b->is_stated - a->is_stated;
}

static bool find_cuts(banding *bands) {
  const wsp_case *blank = &bands->lint->blank;
  for (int step = 0; step < blank->workflow.step_count; step++)
    add_cuts_of(bands, blank->policy.terms->steps[step].condition, NULL);
  WSP_EACH(one, &blank->policy.terms->flow_conditions)
    add_cuts_of(bands, one->condition, NULL);
  WSP_EACH(constraint, &blank->workflow.constraints)
    add_cuts_of(bands, constraint->soft ? NULL : constraint->condition, constraint);
  fact_cut *cuts = bands->cuts.items;
  int count = 0;
  if (bands->cuts.count > 1)
    qsort(cuts, (size_t)bands->cuts.count, sizeof *cuts, compare_cuts);
  for (int i = 0; i < bands->cuts.count; i++)
    if (count == 0 || !wsp_same_value(cuts[i].value, cuts[count - 1].value))
      cuts[count++] = cuts[i];
  bands->cuts.count = count;
  return count > 0 && (bands->outcomes = WSP_NEW(bands->lint->arena, wsp_outcome, 2 * count + 1));
}

static double real_of_cut(const banding *bands, int cut) {
  wsp_value value = bands->cuts.items[cut].value;
  return value.type == WSP_WHOLE_VALUE ? (double)value.whole : value.real;
}

static wsp_value value_in_band(const banding *bands, int band) {
  int above = band / 2, last = bands->cuts.count - 1;
  if (band % 2)
    return bands->cuts.items[above].value;
  if (above > 0 && above <= last)
    return wsp_real_value(real_of_cut(bands, above - 1) / 2 + real_of_cut(bands, above) / 2);
  double edge = real_of_cut(bands, above ? last : 0), gap = 1 + (edge < 0 ? -edge : edge) / 2;
  return wsp_real_value(above ? edge + gap : edge - gap);
}

/* False also if the made-up value is a fault; then `trial` has the message. */
static bool start_trial(wsp_arena *arena, const banding *bands, int band, wsp_case *trial) {
  int count = wsp_fact_count(trial->policy.terms, WSP_OF_CASE);
  wsp_value *values = WSP_COPY(arena, wsp_value, trial->facts.of_case, count);
  if (!values)
    return false;
  if (bands->fact >= 0)
    values[bands->fact] = value_in_band(bands, band);
  trial->facts.of_case = values;
  return wsp_apply_case(arena, trial, &(wsp_clashes){0}) && !trial->fact_fault.message &&
         wsp_choose_routes(arena, trial, WSP_KEEP_THE_FLOW);
}

static bool has_some_plan(wsp_arena *arena, wsp_case *trial) {
  wsp_lookahead *lookahead = wsp_chosen_routes(trial);
  return lookahead ? wsp_find_staffable(lookahead, lookahead->routes, NULL, NULL)
                   : wsp_cover_case(arena, trial) == WSP_SAT;
}

static wsp_outcome outcome_in_band(const banding *bands, int band) {
  if (bands->outcomes[band] != WSP_UNKNOWN)
    return bands->outcomes[band];
  wsp_arena scratch = wsp_arena_on(bands->lint->arena->context);
  wsp_case trial = bands->lint->blank;
  bands->outcomes[band] =
      start_trial(&scratch, bands, band, &trial) && has_some_plan(&scratch, &trial) ? WSP_SAT
                                                                                    : WSP_UNSAT;
  wsp_arena_free(&scratch);
  return bands->outcomes[band];
}

static void tell_obstacle(wsp_text *message, const wsp_linting *lint, wsp_case *trial,
                          bool started) {
  wsp_text branches = wsp_text_in(message->arena);
  wsp_risk risk;
  const wsp_fact_fault *fault = &trial->fact_fault;
  if (fault->message && fault->user != WSP_NOBODY)
    wsp_print(message, "for %s, ",
              lint->linter->names.name_of(lint->linter->names.data, WSP_A_USER, fault->user));
  if (fault->message)
    wsp_put(message, fault->message);
  if (fault->message || !started ||
      wsp_explain_case(message->arena, trial, &risk, &branches) != WSP_UNSAT)
    return;
  /* In a hopeful trial, the message has said who opens the case. */
  wsp_ints *steps = &risk.conflict.steps;
  int kept = 0;
  for (int i = 0; i < steps->count; i++)
    if (!trial->hopeful || steps->items[i] != trial->policy.terms->opening)
      steps->items[kept++] = steps->items[i];
  steps->count = kept;
  if (kept == 0 && risk.conflict.constraints.count == 1)
    wsp_print(message, "\"%s\" cannot be met",
              lint->linter->names.name_of(lint->linter->names.data, WSP_A_CONSTRAINT,
                                          risk.conflict.constraints.items[0]));
  else
    wsp_tell_risk(message, &risk, lint->linter->names);
}

/* The bands from `first` to `last`, as in "with amount over 5,000 and up to 20,000". */
static void say_bands(wsp_text *text, const banding *bands, int first, int last) {
  bool has_floor = first > 0, has_ceiling = last < 2 * bands->cuts.count;
  wsp_print(text, "with %s%s", has_floor || has_ceiling ? "" : "any ",
            bands->lint->blank.facts.names->names[WSP_OF_CASE][bands->fact]);
  if (has_floor) {
    wsp_put(text, first % 2 == 0 ? " over " : first == last ? " exactly " : " at least ");
    wsp_say_value(text, bands->cuts.items[(first - 1) / 2].value);
  }
  if (has_ceiling && !(first == last && last % 2)) {
    wsp_print(text, "%s %s ", has_floor ? " and" : "", last % 2 ? "up to" : "under");
    wsp_say_value(text, bands->cuts.items[last / 2].value);
  }
}

static void warn_of_bands(const banding *bands, int first, int last) {
  wsp_arena scratch = wsp_arena_on(bands->lint->arena->context);
  wsp_text message = wsp_text_in(&scratch);
  wsp_case trial = bands->lint->blank;
  say_bands(&message, bands, first, last);
  wsp_put(&message, ", ");
  tell_obstacle(&message, bands->lint, &trial, start_trial(&scratch, bands, first, &trial));
  wsp_warn(bands->lint, "wsp_constraints", &message);
  wsp_arena_free(&scratch);
}

/* Those at and beside a stated number are always tried. */
static bool is_worth_trying(const banding *bands, int band) {
  int last = 2 * bands->cuts.count;
  return band % (last / MOST_BANDS_TRIED + 1) == 0 || band == last ||
         bands->cuts.items[band / 2].is_stated ||
         (band > 0 && bands->cuts.items[(band - 1) / 2].is_stated);
}

/* The first band after `low`, up to `high`, whose outcome is that of `high`. */
static int find_change(const banding *bands, int low, int high) {
  while (high - low > 1 && wsp_ok(bands->lint->arena->context)) {
    int middle = low + (high - low) / 2;
    if (outcome_in_band(bands, middle) == outcome_in_band(bands, high))
      high = middle;
    else
      low = middle;
  }
  return high;
}

/* Returns whether some band can be staffed. */
static bool lint_bands(const banding *bands) {
  int last = 2 * bands->cuts.count, start = 0, tried = 0;
  bool staffed = outcome_in_band(bands, 0) == WSP_SAT;
  for (int band = 1; band <= last && wsp_tick(bands->lint->arena->context, 1); band++) {
    if (!is_worth_trying(bands, band))
      continue;
    if (outcome_in_band(bands, band) != outcome_in_band(bands, tried)) {
      int change = find_change(bands, tried, band);
      if (bands->outcomes[band] == WSP_SAT)
        warn_of_bands(bands, start, change - 1);
      start = change;
      staffed = true;
    }
    tried = band;
  }
  if (outcome_in_band(bands, last) == WSP_UNSAT)
    warn_of_bands(bands, start, last);
  return staffed;
}

/* A case at its easiest, which only these users open: nobody is absent, and a step that may be
 * passed over is. */
static bool start_hopeful_trial(wsp_arena *arena, const banding *bands, int band,
                                const uint64_t *openers, wsp_case *trial) {
  *trial = bands->lint->blank;
  wsp_workflow *workflow = &trial->workflow;
  int opening = trial->policy.terms->opening;
  trial->hopeful = true;
  uint64_t *rights = WSP_COPY(arena, uint64_t, workflow->rights, wsp_rights_size(workflow));
  if (!rights || !wsp_drop_minimums(arena, workflow))
    return false;
  if (workflow->away)
    wsp_unite(rights, workflow->away, (int)wsp_rights_size(workflow));
  workflow->rights = rights;
  workflow->away = NULL;
  wsp_assign(wsp_rights_of(workflow, opening), openers, workflow->user_words);
  if (workflow->deputies && wsp_copy_deputies(arena, workflow))
    workflow->deputies[opening].pairs = (wsp_link_list){0};
  return start_trial(arena, bands, band, trial);
}

/* Leaves those of the openers whose case has no plan in any band that is not known to fail. */
static void keep_unanswered(const banding *bands, uint64_t *openers) {
  const wsp_case *blank = &bands->lint->blank;
  int words = blank->workflow.user_words;
  for (int band = 0; band <= 2 * bands->cuts.count && !wsp_empty(openers, words); band++) {
    if (bands->fact >= 0 && bands->outcomes[band] != WSP_SAT)
      continue;
    wsp_arena scratch = wsp_arena_on(bands->lint->arena->context);
    wsp_case trial;
    const uint64_t *candidates = start_hopeful_trial(&scratch, bands, band, openers, &trial)
                                     ? wsp_case_candidates(&scratch, &trial)
                                     : NULL;
    if (candidates)
      wsp_subtract(openers, WSP_ROW(candidates, blank->policy.terms->opening, words), words);
    wsp_arena_free(&scratch);
  }
}

static void warn_of_opener(const banding *bands, int user) {
  const wsp_linting *lint = bands->lint;
  wsp_arena scratch = wsp_arena_on(lint->arena->context);
  wsp_text message = wsp_text_in(&scratch);
  uint64_t *openers = WSP_NEW(&scratch, uint64_t, lint->blank.workflow.user_words);
  int band = 0;
  while (bands->fact >= 0 && bands->outcomes[band] != WSP_SAT)
    band++;
  wsp_case trial;
  if (openers) {
    wsp_add(openers, user);
    wsp_print(&message, "a case that %s opens could never be completed: ",
              lint->linter->names.name_of(lint->linter->names.data, WSP_A_USER, user));
    tell_obstacle(&message, lint, &trial,
                  start_hopeful_trial(&scratch, bands, band, openers, &trial));
    wsp_warn(lint, "wsp_constraints", &message);
  }
  wsp_arena_free(&scratch);
}

/* `warned` has those who have been counted before. If nobody's case has a plan, that is not their
 * doing. */
static void lint_openers(const banding *bands, uint64_t *warned) {
  const wsp_linting *lint = bands->lint;
  const wsp_workflow *workflow = &lint->blank.workflow;
  int words = workflow->user_words, opening = lint->blank.policy.terms->opening;
  uint64_t *openers =
      opening < 0 ? NULL : WSP_COPY(lint->arena, uint64_t, wsp_rights_of(workflow, opening), words);
  if (!openers)
    return;
  if (workflow->away)
    wsp_unite(openers, WSP_ROW(workflow->away, opening, words), words);
  int all = wsp_count(openers, words);
  wsp_subtract(openers, warned, words);
  keep_unanswered(bands, openers);
  if (wsp_count(openers, words) == all)
    return;
  WSP_EACH_BIT(user, openers, words) {
    if (wsp_count(warned, words) >= MOST_OPENERS_NAMED)
      break;
    warn_of_opener(bands, user);
    wsp_add(warned, user);
  }
  wsp_unite(warned, openers, words);
}

bool wsp_lint_facts(const wsp_linting *lint) {
  int words = lint->blank.workflow.user_words;
  uint64_t *warned = WSP_NEW(lint->arena, uint64_t, words);
  bool staffed = false;
  if (!warned)
    return false;
  lint_openers(&(banding){lint, .fact = -1}, warned);
  for (int fact = 0; fact < wsp_fact_count(lint->blank.policy.terms, WSP_OF_CASE); fact++) {
    banding bands = {lint, .fact = fact};
    if (find_cuts(&bands) && lint_bands(&bands)) {
      lint_openers(&bands, warned);
      staffed = true;
    }
  }
  int unnamed = wsp_count(warned, words) - MOST_OPENERS_NAMED;
  if (unnamed > 0) {
    wsp_text message = wsp_text_in(lint->arena);
    wsp_print(&message, "the cases of %d more %s could never be completed either", unnamed,
              unnamed == 1 ? "person" : "people");
    wsp_warn(lint, "wsp_constraints", &message);
  }
  return staffed;
}

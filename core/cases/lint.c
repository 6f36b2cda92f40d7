/* The warnings of wsp_lint about a workflow that has no fault: what seems unintended in it. */
#include "cases/lint.h"
#include "flow/cover.h"
#include "model/loads.h"

WSP_PRINTF(3, 4)
static void warn_of(const wsp_linting *lint, const char *table, const char *format, ...) {
  wsp_arena scratch = wsp_arena_on(lint->arena->context);
  wsp_text message = wsp_text_in(&scratch);
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(&message, format, arguments);
  va_end(arguments);
  wsp_warn(lint, table, &message);
  wsp_arena_free(&scratch);
}

/* The steps that are on some route, and on some that can be staffed. */
typedef struct {
  uint64_t *runs, *staffed;
  wsp_routes staffable;
} route_findings;

static bool find_steps_on_routes(wsp_arena *arena, wsp_lookahead *lookahead,
                                 route_findings *found) {
  wsp_route_store *store = lookahead->store;
  uint64_t *spare = WSP_NEW(arena, uint64_t, store->words);
  found->runs = WSP_NEW(arena, uint64_t, store->words);
  found->staffed = WSP_NEW(arena, uint64_t, store->words);
  found->staffable = wsp_staffable_routes(lookahead, lookahead->routes);
  return wsp_ok(arena->context) &&
         wsp_survey_routes(store, lookahead->routes, found->runs, spare) &&
         wsp_survey_routes(store, found->staffable, found->staffed, spare);
}

/* A decision wins over conditions, so it can open a way that they shut for every case. */
static bool find_steps_by_decision(const wsp_linting *lint, route_findings *found) {
  wsp_case *trial = WSP_COPY(lint->arena, wsp_case, &lint->blank, 1);
  wsp_workflow_terms *terms =
      WSP_COPY(lint->arena, wsp_workflow_terms, lint->blank.policy.terms, 1);
  if (!trial || !terms)
    return false;
  terms->flow_conditions.count = 0;
  trial->policy.terms = terms;
  if (!wsp_apply_case(lint->arena, trial, &(wsp_clashes){0}) ||
      !wsp_choose_routes(lint->arena, trial, WSP_KEEP_THE_FLOW))
    return false;
  wsp_lookahead *lookahead = wsp_chosen_routes(trial);
  return lookahead && find_steps_on_routes(lint->arena, lookahead, found);
}

/* Returns the steps of which no more is to be said, or NULL on failure. */
static const uint64_t *lint_routes(const wsp_linting *lint, wsp_lookahead *lookahead) {
  int count = lookahead->workflow->step_count, words = lookahead->store->words;
  uint64_t *settled = WSP_NEW(lint->arena, uint64_t, words);
  route_findings usual;
  if (!settled || !find_steps_on_routes(lint->arena, lookahead, &usual))
    return NULL;
  route_findings decided = usual;
  if (lint->fresh->decisions.by_facts && wsp_count(usual.runs, words) < count &&
      !find_steps_by_decision(lint, &decided))
    return NULL;
  for (int step = 0; step < count; step++) {
    const route_findings *found = wsp_has(usual.runs, step) ? &usual : &decided;
    const char *name = lookahead->workflow->step_names[step];
    if (wsp_is_in(lint->fresh->decisions.passed_over, step))
      warn_of(lint, "wsp_step_terms", "step '%s' can never run: its condition is always false",
              name);
    else if (!wsp_has(found->runs, step))
      warn_of(lint, "wsp_flows", "step '%s' can never run: no way from a start leads to it", name);
    else if (found->staffable && !wsp_has(found->staffed, step))
      warn_of(lint, "wsp_flows", "nobody can staff the branch through step '%s'", name);
    else if (found == &usual || !usual.staffable)
      continue;
    wsp_add(settled, step);
  }
  if (usual.staffable && !lint->fresh->decisions.by_facts &&
      wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_UNSAT) {
    wsp_text risk = wsp_text_in(lint->arena);
    wsp_say_risk(&risk, lookahead, lookahead->routes);
    warn_of(lint, "wsp_flows", "every new case is at risk: %s", wsp_string(&risk));
  }
  return settled;
}

/* With `some_band`, a case with the right facts can be staffed. */
static void lint_staffing(const wsp_linting *lint, const wsp_workflow *workflow, bool some_band) {
  const wsp_workflow_terms *terms = lint->fresh->policy.terms;
  wsp_lookahead *lookahead = wsp_chosen_routes(lint->fresh);
  const char *table = "wsp_authorizations";
  int words = workflow->user_words;
  const uint64_t *warned = lookahead ? lint_routes(lint, lookahead) : NULL;
  const uint64_t *candidates = wsp_case_candidates(lint->arena, lint->fresh);
  if (!candidates)
    return;
  bool satisfiable = lookahead ? wsp_find_staffable(lookahead, lookahead->routes, NULL, NULL)
                               : !wsp_empty(candidates, words);
  if (!satisfiable && !some_band)
    warn_of(lint, "wsp_constraints", "the workflow is unsatisfiable%s; wsp_explain says why",
            wsp_fact_count(terms, WSP_OF_CASE) ? " for a case that needs every step" : "");
  for (int step = 0; step < workflow->step_count; step++) {
    if (wsp_is_in(warned, step) || lint->by_case[step])
      continue;
    const uint64_t *rights = wsp_rights_of(workflow, step);
    const uint64_t *possible = satisfiable ? WSP_ROW(candidates, step, words) : rights;
    const char *name = workflow->step_names[step];
    if (wsp_empty(possible, words))
      warn_of(lint, table, "step '%s' has no possible user", name);
    if (wsp_count(possible, words) == 1)
      warn_of(lint, table, "step '%s' has only one possible user, '%s'", name,
              workflow->user_names[wsp_next(possible, words, 0)]);
    /* Where a right was not given by name, or the facts decide, it is no slip that it goes unused.
     */
    if (wsp_terms_of(terms, step).anyone || step == wsp_opening_step(terms) ||
        wsp_fact_count(terms, WSP_OF_CASE))
      continue;
    WSP_EACH_BIT(user, rights, words) {
      if (!wsp_has(possible, user))
        warn_of(lint, table, "no valid plan can use the right of '%s' to step '%s'",
                workflow->user_names[user], name);
    }
  }
}

/* A minimum that all of its steps meet together may still bind on a route that leaves some out. */
static void lint_constraints(const wsp_linting *lint, const wsp_workflow *workflow) {
  wsp_ints idle = {0};
  const wsp_workflow *seated = wsp_seated(lint->arena, workflow);
  if (seated)
    wsp_idle_constraints(lint->arena, seated, &idle);
  for (int i = 0; i < idle.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[idle.items[i]];
    if ((!lint->fresh->flow && !lint->fresh->policy.terms) || wsp_holds_for_fewer(constraint))
      warn_of(lint, "wsp_constraints",
              "constraint '%s' can never bind: every plan within the rights meets it",
              constraint->name);
  }
}

/* Among shifts of 7.5 and 12 hours, one that counts as 1 is a slip. */
static void lint_sizes(const wsp_linting *lint, const wsp_policy *policy,
                       const wsp_workflow *workflow) {
  WSP_EACH(one, &workflow->constraints) {
    int missing = 0, first = 0;
    for (int i = one->size - 1; workflow->sizes && wsp_is_load(one) && i >= 0; i--) {
      if (!wsp_terms_of(policy->terms, one->steps[i]).has_size) {
        first = one->steps[i];
        missing++;
      }
    }
    if (missing > 0 && 2 * missing < one->size)
      warn_of(lint, "wsp_step_terms",
              "step '%s' has no size, so constraint '%s' counts it as 1, though most of its steps "
              "have one",
              workflow->step_names[first], one->name);
  }
}

static void lint_forgetting(const wsp_linting *lint, const wsp_workflow *workflow) {
  const wsp_constraint *all = workflow->constraints.items;
  for (const wsp_constraint *one = all; one < all + workflow->constraints.count; one++) {
    const wsp_constraint *target = &all[one->target];
    for (int i = 0; i < one->size && wsp_tick(lint->arena->context, target->size); i++) {
      if (wsp_forgets_in_vain(workflow, one, one->steps[i]))
        warn_of(lint, "wsp_constraints",
                "constraint '%s' has no effect on step '%s', since '%s' does not count "
                "its earlier rounds",
                one->name, workflow->step_names[one->steps[i]], target->name);
    }
  }
}

static void lint_loans(const wsp_linting *lint, const wsp_link_list *loans) {
  const wsp_workflow *workflow = &lint->fresh->workflow;
  WSP_EACH(constraint, &workflow->constraints) {
    for (int i = 0; constraint->kind->parts == WSP_PAIRS_APART && i < loans->count &&
                    wsp_tick(lint->arena->context, 10L * constraint->size);
         i++) {
      wsp_link loan = loans->items[i];
      int steps[2];
      if (wsp_loan_spans(lint->fresh->policy.company, loan, constraint, steps))
        warn_of(lint, "wsp_delegations",
                "the rights of '%s' can cover both '%s' and '%s', which constraint '%s' "
                "separates, since '%s' borrows them and counts as another person; use "
                "wsp_deputies, where both people count",
                workflow->user_names[loan.user], workflow->step_names[steps[1]],
                workflow->step_names[steps[0]], constraint->name,
                workflow->user_names[loan.target]);
    }
  }
}

static void lint_doubling_loans(const wsp_linting *lint, const wsp_link_list *loans) {
  const wsp_workflow *workflow = &lint->fresh->workflow;
  for (int step = 0; step < workflow->step_count; step++) {
    for (int i = 0; wsp_needs_several(lint->fresh->policy.terms, step) && i < loans->count &&
                    wsp_tick(lint->arena->context, 10);
         i++) {
      wsp_link loan = loans->items[i];
      if (wsp_loan_doubles(lint->fresh->policy.company, loan, step))
        warn_of(lint, "wsp_delegations",
                "the right of '%s' can count twice on step '%s', since '%s' borrows it and counts "
                "as another person; use "
                "wsp_deputies, where the two have one say",
                workflow->user_names[loan.user], workflow->step_names[step],
                workflow->user_names[loan.target]);
    }
  }
}

static void lint_steps_for_all(const wsp_linting *lint) {
  const wsp_policy *policy = &lint->blank.policy;
  for (int step = 0; step < lint->blank.workflow.step_count; step++) {
    const uint64_t *holders =
        wsp_terms_of(policy->terms, step).needs_all
            ? policy->company->users_with(policy->company->source, WSP_GRANTED, step)
            : NULL;
    if (holders && !wsp_empty(holders, policy->company->user_words))
      warn_of(lint, "wsp_step_terms",
              "step '%s' needs all whom wsp_case_users names for a case, so its other grants have "
              "no effect",
              lint->blank.workflow.step_names[step]);
  }
}

/* Whom these would bind is not known until a case names its people. */
static bool lift_minimums_by_case(const wsp_linting *lint, wsp_workflow *workflow) {
  if (!wsp_has_least_load(workflow, true))
    return true;
  wsp_constraint *own = wsp_copy_constraints(lint->arena, workflow);
  for (int i = 0; own && i < workflow->constraints.count; i++)
    for (int at = 0; wsp_is_least_load(&own[i]) && at < own[i].size; at++)
      own[i].soft |= lint->by_case[own[i].steps[at]];
  return own != NULL;
}

/* Any listed user could be granted such a step, so it is as if all were. One that needs all is
 * tried with one person. */
static bool assume_grants_by_case(wsp_linting *lint) {
  wsp_case *blank = &lint->blank;
  wsp_workflow *workflow = &blank->workflow;
  const wsp_workflow_terms *stated = blank->policy.terms;
  wsp_workflow_terms *terms = stated ? WSP_COPY(lint->arena, wsp_workflow_terms, stated, 1) : NULL;
  if (terms)
    terms->steps = WSP_COPY(lint->arena, wsp_step_terms, stated->steps, workflow->step_count);
  if (!(workflow->rights =
            WSP_COPY(lint->arena, uint64_t, workflow->rights, wsp_rights_size(workflow))))
    return false;
  for (int step = 0; step < workflow->step_count; step++) {
    if (!wsp_terms_of(stated, step).needs_all &&
        !(lint->linter->by_case && lint->linter->by_case[step]))
      continue;
    for (int w = 0; 64 * w < workflow->listed_count; w++)
      wsp_rights_of(workflow, step)[w] = wsp_low_bits(workflow->listed_count - 64 * w);
    lint->by_case[step] = true;
    if (terms)
      terms->steps[step].needs_all = false;
  }
  blank->policy.terms = terms;
  return lift_minimums_by_case(lint, workflow);
}

void wsp_lint_case(wsp_arena *arena, wsp_case *fresh, const wsp_linter *linter) {
  wsp_linting lint = {arena, linter, *fresh, fresh,
                      WSP_NEW(arena, bool, fresh->workflow.step_count)};
  lint_steps_for_all(&lint);
  if (!lint.by_case || !assume_grants_by_case(&lint))
    return;
  *fresh = lint.blank;
  if (!wsp_apply_case(arena, fresh, &(wsp_clashes){0}) ||
      !wsp_choose_routes(arena, fresh, WSP_KEEP_THE_FLOW))
    return;
  bool some_band = fresh->policy.terms && wsp_lint_facts(&lint);
  lint_staffing(&lint, &fresh->workflow, some_band);
  wsp_lint_choices(&lint);
  lint_constraints(&lint, &fresh->workflow);
  lint_forgetting(&lint, &fresh->workflow);
  lint_sizes(&lint, &fresh->policy, &fresh->workflow);
  lint_loans(&lint, &fresh->policy.company->delegations);
  lint_loans(&lint, &fresh->policy.company->coming_delegations);
  lint_doubling_loans(&lint, &fresh->policy.company->delegations);
  lint_doubling_loans(&lint, &fresh->policy.company->coming_delegations);
}

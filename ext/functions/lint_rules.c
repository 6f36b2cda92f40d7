/* The warnings of wsp_lint about a workflow that has no fault: what seems unintended in it. */
#include "flow/cover.h"
#include "flow/route_analysis.h"
#include "functions/functions.h"

/* Returns the steps that it has warned of, or NULL on failure. */
static const uint64_t *lint_routes(wsp_call *call, wsp_lookahead *lookahead) {
  wsp_route_store *store = lookahead->store;
  uint64_t *runs = WSP_NEW(&call->arena, uint64_t, store->words);
  uint64_t *staffed = WSP_NEW(&call->arena, uint64_t, store->words);
  uint64_t *spare = WSP_NEW(&call->arena, uint64_t, store->words);
  wsp_routes staffable = wsp_staffable_routes(lookahead, lookahead->routes);
  if (!spare || !wsp_survey_routes(store, lookahead->routes, runs, spare) ||
      !wsp_survey_routes(store, staffable, staffed, spare))
    return NULL;
  wsp_clear(spare, store->words);
  for (int step = 0; step < lookahead->workflow->step_count; step++) {
    const char *name = lookahead->workflow->step_names[step];
    if (!wsp_has(runs, step))
      wsp_data_warning(call, "wsp_flows",
                       "step '%s' can never run: no way from a start leads to it", name);
    else if (staffable && !wsp_has(staffed, step))
      wsp_data_warning(call, "wsp_flows", "nobody can staff the branch through step '%s'", name);
    else
      continue;
    wsp_add(spare, step);
  }
  if (staffable && wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_UNSAT) {
    wsp_text risk = wsp_text_in(&call->arena);
    wsp_say_risk(&risk, lookahead, lookahead->routes);
    wsp_data_warning(call, "wsp_flows", "every new case is at risk: %s", wsp_string(&risk));
  }
  return spare;
}

/* The lookahead is NULL if there is no flow. */
static void lint_staffing(wsp_call *call, const wsp_workflow *workflow, wsp_lookahead *lookahead) {
  const char *table = "wsp_authorizations";
  int words = workflow->user_words;
  const uint64_t *warned = lookahead ? lint_routes(call, lookahead) : NULL;
  const uint64_t *candidates =
      lookahead ? wsp_route_candidates(lookahead)
                : wsp_candidates(&call->arena, workflow, &call->options.settings);
  if (!candidates)
    return;
  bool satisfiable = lookahead ? wsp_find_staffable(lookahead, lookahead->routes, NULL, NULL)
                               : !wsp_empty(candidates, words);
  if (!satisfiable)
    wsp_data_warning(call, "wsp_constraints",
                     "the workflow is unsatisfiable; wsp_explain says why");
  for (int step = 0; step < workflow->step_count; step++) {
    if (warned && wsp_has(warned, step))
      continue;
    const uint64_t *rights = wsp_rights_of(workflow, step);
    const uint64_t *possible = satisfiable ? WSP_ROW(candidates, step, words) : rights;
    const char *name = workflow->step_names[step];
    if (wsp_empty(possible, words))
      wsp_data_warning(call, table, "step '%s' has no possible user", name);
    if (wsp_count(possible, words) == 1)
      wsp_data_warning(call, table, "step '%s' has only one possible user, '%s'", name,
                       workflow->user_names[wsp_next(possible, words, 0)]);
    WSP_EACH_BIT(user, rights, words) {
      if (!wsp_has(possible, user))
        wsp_data_warning(call, table, "no valid plan can use the right of '%s' to step '%s'",
                         workflow->user_names[user], name);
    }
  }
}

/* A minimum that all of its steps meet together may still bind on a route that leaves some out. */
static void lint_constraints(wsp_call *call, const wsp_workflow *workflow, bool has_flow) {
  wsp_ints idle = {0};
  wsp_idle_constraints(&call->arena, workflow, &idle);
  for (int i = 0; i < idle.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[idle.items[i]];
    if (!has_flow || wsp_holds_for_fewer(constraint))
      wsp_data_warning(call, "wsp_constraints",
                       "constraint '%s' can never bind: every plan within the rights meets it",
                       constraint->name);
  }
}

static void lint_forgetting(wsp_call *call, const wsp_workflow *workflow) {
  const wsp_constraint *all = workflow->constraints.items;
  for (const wsp_constraint *one = all; one < all + workflow->constraints.count; one++) {
    const wsp_constraint *target = &all[one->target];
    for (int i = 0; i < one->size && wsp_tick(&call->context, target->size); i++) {
      if (wsp_forgets_in_vain(workflow, one, one->steps[i]))
        wsp_data_warning(call, "wsp_constraints",
                         "constraint '%s' has no effect on step '%s', since '%s' does not count "
                         "its earlier rounds",
                         one->name, workflow->step_names[one->steps[i]], target->name);
    }
  }
}

static void lint_loans(const wsp_catalog *catalog, const wsp_link_list *loans) {
  const wsp_workflow *workflow = catalog->workflow;
  for (int c = 0; c < workflow->constraints.count; c++) {
    const wsp_constraint *constraint = &workflow->constraints.items[c];
    for (int i = 0; constraint->kind->parts == WSP_PAIRS_APART && i < loans->count &&
                    wsp_tick(&catalog->call->context, 10L * constraint->size);
         i++) {
      wsp_link loan = loans->items[i];
      int steps[2];
      if (wsp_loan_spans(&catalog->company, loan, constraint, steps))
        wsp_data_warning(catalog->call, "wsp_delegations",
                         "the rights of '%s' can cover both '%s' and '%s', which constraint '%s' "
                         "separates, since '%s' borrows them and counts as another person; use "
                         "wsp_deputies, where both people count",
                         workflow->user_names[loan.user], workflow->step_names[steps[1]],
                         workflow->step_names[steps[0]], constraint->name,
                         workflow->user_names[loan.target]);
    }
  }
}

void wsp_lint_rules(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_stored_case fresh = wsp_start_case(catalog, (wsp_id){0});
  lint_staffing(call, catalog->workflow,
                wsp_look_ahead(&call->arena, &fresh.the_case, &call->options.settings));
  lint_constraints(call, catalog->workflow, catalog->flow != NULL);
  lint_forgetting(catalog->call, catalog->workflow);
  lint_loans(catalog, &catalog->company.delegations);
  lint_loans(catalog, &catalog->coming_delegations);
}
